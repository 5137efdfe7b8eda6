//! The methods of mitigation, and the form in which they are stored.

use serde_json::json;
use shotbook_plan::{MitigationMethod, Plan};

use crate::bell;

fn mitigated(method: &MitigationMethod, mem_shots: Option<u64>) -> Plan {
    let mut plan = bell();
    plan.mitigate(method, mem_shots);
    plan
}

/// Calibrations are found by a hash of this form, so it is frozen.
#[test]
fn each_method_keeps_its_stored_form() {
    for (name, stored) in [
        ("matrix", json!({"mem_shots": 512})),
        ("twirled", json!({"mem_shots": 8192, "twirled": true})),
    ] {
        let method = name.parse().unwrap();
        let json = serde_json::to_value(mitigated(&method, None)).unwrap();
        assert_eq!(json["mitigation"], stored);
        assert_eq!(serde_json::from_value::<Plan>(json).unwrap().mitigations(), [method]);
    }
    assert!(bell().mitigations().is_empty());
}

#[test]
fn a_device_is_given_as_many_calibration_shots_as_are_simulated() {
    for method in MitigationMethod::ALL {
        let plan = mitigated(method, Some(40));
        let blocks = plan.calibration_shots().unwrap();
        let shots: usize = blocks.iter().map(|block| block.len()).sum();
        assert_eq!(plan.calibration_flips().len(), shots * plan.num_qubits());
        assert_eq!(plan.total_shots(), plan.shadow_size + shots as u64);
        let calibration = plan.calibration_from(&blocks).unwrap();
        assert_eq!(calibration.is_twirled(), *method == MitigationMethod::Twirled);
    }
    assert!(bell().calibration_flips().is_empty());
}
