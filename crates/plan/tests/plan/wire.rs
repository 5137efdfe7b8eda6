//! Runs as other programs send them.

use shotbook_plan::{Limits, Plan, Run};

#[test]
fn a_run_written_by_hand_needs_few_fields() {
    let json = r#"{"slug": "a", "plan": {"shadow_size": 5,
        "circuit": {"num_qubits": 1, "qasm": "qubit q;"}}}"#;
    let run: Run = serde_json::from_str(json).unwrap();
    assert_eq!(run.plan, Plan::new(run.plan.circuit.clone(), 5));
    assert!(run.settle(&Limits::none()).is_ok());
    let misspelt = json.replace("5,", "5, \"seed\": 1,");
    assert!(serde_json::from_str::<Run>(&misspelt).is_err());
}
