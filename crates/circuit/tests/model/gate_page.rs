//! Writes the gate reference from the gate table.

use std::{env, fs};

use shotbook_circuit::{Gate, Instruction, Qubit};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/gates.md");
const COMMAND: &str = "UPDATE_DOCS=1 cargo test -p shotbook-circuit gate_page";

const INTRODUCTION: &str = "\
# Gates

Each of these gates runs as one step, so gate noise follows it once. The OpenQASM reader knows
further names, which it turns into these.

- Angles are in radians. Controls come first among a gate's qubits.
- In a product such as ZX, the first letter acts on the first qubit.
- Global phases are as stated, which matters under a control. A gate that Qiskit has under the same
  name has Qiskit's matrix.
- Any gate takes any number of further controls, positive (`ctrl @`) or negative (`negctrl @`). Where
  the table has the controlled gate, the two are the same instruction: `ctrl @ x` is `cx`.
- The inverse of a gate is one gate of the table, exact in its phase too.

| Gate | Controls | Targets | Meaning | Under `ctrl @` | Inverse |
| --- | --- | --- | --- | --- | --- |
";

#[test]
fn the_gate_page_matches_the_table() {
    let rows: String = Gate::ALL.iter().map(|&gate| row(gate)).collect();
    let page = format!(
        "{INTRODUCTION}{rows}\nThis page is generated from the gate table by\n`{COMMAND}`.\n"
    );
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PAGE, &page).unwrap();
    }
    assert!(fs::read_to_string(PAGE).is_ok_and(|stored| stored == page), "stale: run `{COMMAND}`");
}

fn row(gate: Gate) -> String {
    // Angle k is given the value k + 1, by which it is recognised wherever it ends up.
    let angles: Vec<_> = (1..=gate.parameters().len()).map(|k| k as f64).collect();
    let qubits: Vec<_> = (0..gate.num_qubits() as u32).map(Qubit).collect();
    let plain = Instruction::new(gate, &qubits, angles).unwrap();
    let spell = |instruction: &Instruction| {
        let angles = instruction.params().iter().map(|&angle| match angle {
            0.0 => "0".to_owned(),
            std::f64::consts::PI => "pi".to_owned(),
            _ => {
                let sign = if angle < 0.0 { "-" } else { "" };
                format!("{sign}{}", gate.parameters()[angle.abs() as usize - 1])
            }
        });
        let angles = angles.collect::<Vec<_>>().join(", ");
        format!("`{}({angles})`", instruction.gate()).replace("()", "")
    };
    let inverse = plain.inverse();
    format!(
        "| {} | {} | {} | {} | {} | {}{} |\n",
        spell(&plain),
        gate.num_controls(),
        gate.num_qubits() - gate.num_controls(),
        gate.description(),
        gate.controlled().map_or(String::new(), |gate| format!("`{gate}`")),
        spell(&inverse),
        if inverse.qubits() == qubits { "" } else { " with its qubits exchanged" },
    )
}
