//! An option that this crate has never heard of, on its way to the simulator.

use shotbook_plan::{Difference, Limits, Plan, PlanError};
use shotbook_sim::SimError;

use crate::bell;

fn tuned(value: f64) -> Plan {
    let mut plan = bell();
    plan.engine_options.set("depth", value);
    plan
}

#[test]
fn an_option_tells_plans_apart() {
    assert_ne!(tuned(8.0).digest(), bell().digest());
    assert_ne!(tuned(8.0).digest(), tuned(9.0).digest());
    let differences = tuned(8.0).differences(&bell());
    let expected =
        Difference { field: "engine_options", ours: "depth 8".into(), theirs: "none".into() };
    assert_eq!(differences, [expected]);
    let json = serde_json::to_string(&differences).unwrap();
    assert_eq!(serde_json::from_str::<Vec<Difference>>(&json).unwrap(), differences);

    assert_eq!(tuned(-0.0).digest(), tuned(0.0).digest());
    assert!(tuned(-0.0).differences(&tuned(0.0)).is_empty());
}

#[test]
fn an_option_is_sent_and_stored_and_none_leave_no_trace() {
    let plan = tuned(1e-3);
    let packed = rmp_serde::to_vec_named(&plan).unwrap();
    assert_eq!(rmp_serde::from_slice::<Plan>(&packed).unwrap(), plan);
    let stored = serde_json::to_string(&plan.without_amplitudes()).unwrap();
    assert!(stored.contains(r#""engine_options":{"depth":0.001}"#), "{stored}");
    assert!(!serde_json::to_string(&bell()).unwrap().contains("engine_options"));
}

#[test]
fn an_option_that_no_engine_has_is_never_passed_over() {
    let refusal = PlanError::Sim(SimError::UnknownOption { name: "depth".into() });
    assert_eq!(tuned(8.0).memory_needed().unwrap_err(), refusal);
    assert_eq!(tuned(8.0).prepare().unwrap_err(), refusal);
    assert_eq!(tuned(8.0).settle(&Limits::none()).unwrap_err(), refusal);
}
