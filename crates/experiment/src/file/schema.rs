//! The experiment file as a JSON Schema, for editors. The reader takes more spellings than this.

use serde_json::{Map, Value, json};
use shotbook_plan::MitigationMethod;
use shotbook_shadows::{Estimator, Tailoring};
use shotbook_sim::EngineOption;

/// `metadata` is the schema of that block.
pub fn experiment_schema(metadata: Value) -> Value {
    let typed = |types: &str, about: &str| json!({ "type": Vec::from_iter(types.split(' ')), "description": about });
    let one_of = |words: &[&str], about: &str| json!({ "enum": words, "description": about });
    let object = |keys: &[&str], describe: &dyn Fn(&str) -> Value| {
        let properties = Map::from_iter(keys.iter().map(|&key| (key.into(), describe(key))));
        json!({ "type": "object", "properties": properties, "patternProperties": { "^(x-|<<)": {} }, "additionalProperties": false })
    };
    let run = object(super::entry::KEY_NAMES, &|key| match key {
        "name" => typed("string", "The run's name in results."),
        "reference_slug" => typed("string", "The dataset's name."),
        "circuit" => typed("string", "A built-in circuit, or an OpenQASM file."),
        "num_qubits" => typed("integer", "The circuit's width."),
        "parameters" => typed("object string", "Values by name, or a file of them."),
        "sweep" => typed("object string", "Many points, or a file of them."),
        "study" => typed("string", "The study that the run is appended to."),
        "step" => typed("integer", "Its step in that study."),
        "loss" => typed("number", "The optimiser's loss at that step."),
        "zne" => {
            typed("object array boolean", "Zero-noise extrapolation: its factors, and its fit.")
        }
        "sums" => typed("object", "Weighted Pauli strings, or a file of them, under each name."),
        "entropies" => typed("array string", "The qubits of each subsystem, or a file of them."),
        "fidelity" => {
            typed("array string", "ideal, a built-in circuit, or an OpenQASM or .npy file.")
        }
        "initial_state" => typed("string", "A .npy file of amplitudes."),
        "variant" => one_of(&["v0", "v1"], "v1 corrects readout error."),
        "shadow_size" | "shots" => typed("integer", "The number of shots."),
        "precision" => typed("number", "In place of the shots: the reach of a 95% interval."),
        "shots_per_setting" => typed("integer", "How many shots in a row share their bases."),
        "mitigation" => one_of(
            &Vec::from_iter(MitigationMethod::ALL.iter().map(MitigationMethod::name)),
            "How readout error is corrected.",
        ),
        "mem_shots" => typed("integer", "Calibration shots for each state."),
        "random_seed" => {
            typed("integer string", "The seed, or auto for one that follows from the plan.")
        }
        "scheme" => {
            one_of(&["uniform", "tailored", "counts", "optimized"], "How the bases are chosen.")
        }
        "prior" => one_of(
            &Vec::from_iter(shotbook_shadows::Prior::ALL.iter().map(|it| it.name())),
            "The state for which optimized bases are planned.",
        ),
        "entangling" => typed(
            "boolean object",
            "Whether optimized settings may have two-qubit gates, and which.",
        ),
        "max_settings" => typed("integer", "The most different settings of optimized bases."),
        "tailoring" => one_of(
            &Vec::from_iter(Tailoring::ALL.iter().map(|it| it.name())),
            "The rule for tailored bases.",
        ),
        "backend" => typed("string", "simulator, an engine, or a device as provider:name."),
        "noise" => typed("object string", "A profile, a file or a model."),
        "tags" => typed("array", "Added to default_tags."),
        "observables" | "hamiltonian" => {
            typed("array string", "Weighted Pauli strings, or a file of them.")
        }
        "pauli_order" => one_of(
            &["shotbook", "qiskit"],
            "Whether qubit 0 is the leftmost letter or the rightmost.",
        ),
        "estimator" => one_of(
            &Vec::from_iter(Estimator::ALL.iter().map(|it| it.name())),
            "How estimates are made.",
        ),
        "assert" => typed("object", "What must hold of the circuit."),
        "expect" => typed("object", "The true values of observables."),
        _ => match EngineOption::all().find(|option| option.name == key) {
            Some(option) => typed("number", option.about),
            None => unreachable!("`{key}` has no schema"),
        },
    });
    let mut schema = object(super::KEY_NAMES, &|key| match key {
        "runs" => json!({ "type": "array", "items": run, "minItems": 1 }),
        "metadata" => metadata.clone(),
        "provenance" => {
            typed("object", "Who or what drafted it: agent, model, prompt, prompt_file, parent.")
        }
        "default_tags" => typed("array", "Tags for every run."),
        _ => typed("string", "Recorded in each manifest."),
    });
    schema["required"] = json!(["runs"]);
    schema
}
