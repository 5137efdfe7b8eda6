//! What a run says about its own circuit and its own results.

use shotbook_circuit::Operation;
use shotbook_plan::{Bounds, Check, CheckStatus, PlanError, Run};
use shotbook_shadows::Estimate;

/// A claim that is met but for rounding is met.
const ROUNDING: f64 = 1e-9;

/// One check for each assertion about the circuit. They need no simulation.
pub fn assertions(run: &Run) -> Result<Vec<Check>, PlanError> {
    let (claims, circuit) = (&run.checks, run.plan.circuit.circuit()?);
    let within = |name: &str, bounds: Bounds, found: f64| {
        let holds = bounds.meets([found - ROUNDING, found + ROUNDING]);
        Check::that(name, holds, format!("it is {found}, and must be {bounds}"))
    };
    let gates = |least_qubits| {
        let is_counted = |step: &&Operation| matches!(step, Operation::Gate(gate) if gate.qubits().len() >= least_qubits);
        circuit.walk().filter(is_counted).count()
    };
    let mut checks = Vec::new();
    let mut count = |name, bounds: Option<Bounds>, found: &dyn Fn() -> usize| {
        checks.extend(bounds.map(|bounds| within(name, bounds, found() as f64)));
    };
    count("qubits", claims.qubits, &|| circuit.num_qubits());
    count("gates", claims.gates, &|| gates(1));
    count("two_qubit_gates", claims.two_qubit_gates, &|| gates(2));
    count("depth", claims.depth, &|| circuit.depth());

    if claims.allowed_gates.is_some() || !claims.gate_counts.is_empty() {
        let counts = circuit.gate_counts();
        for (gate, &bounds) in &claims.gate_counts {
            let found = counts.get(gate).copied().unwrap_or(0);
            checks.push(within(&format!("count of {gate}"), bounds, found as f64));
        }
        checks.extend(claims.allowed_gates.as_ref().map(|allowed| {
            let others = Vec::from_iter(counts.into_keys().filter(|gate| !allowed.contains(gate)));
            let detail = match others.is_empty() {
                true => "it has no others".into(),
                false => format!("it also has {}", others.join(", ")),
            };
            Check::that("allowed_gates", others.is_empty(), detail)
        }));
    }
    for (name, &bounds) in &claims.parameters {
        let title = format!("parameter {name}");
        checks.push(match run.labels.parameters.get(name) {
            Some(&value) => within(&title, bounds, value),
            None => Check::that(title, false, "the circuit has no such parameter"),
        });
    }
    Ok(checks)
}

/// One check for each expected value, which fails if the estimate's interval rules it out.
pub fn expectations(run: &Run, estimates: &[Estimate]) -> Vec<Check> {
    let check = |estimate: &Estimate, bounds: Bounds| {
        let (name, [low, high]) = (format!("expect {}", estimate.observable), estimate.ci);
        let holds = bounds.meets([low - ROUNDING, high + ROUNDING]);
        match estimate.value {
            None if holds => Check::new(name, CheckStatus::Skipped, "no shot measured it"),
            _ => Check::that(
                name,
                holds,
                format!("the shots allow {low:.4} to {high:.4}, and it must be {bounds}"),
            ),
        }
    };
    let claims = run.checks.expect.iter();
    claims.filter_map(|claim| Some(check(estimates.get(claim.estimate)?, claim.bounds))).collect()
}
