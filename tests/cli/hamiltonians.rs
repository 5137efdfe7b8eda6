//! Hamiltonians: their files, and energies from `exact`, `run` and `estimate`.

use serde_json::json;

use crate::estimates::covers;
use crate::lab::{Lab, text};

/// Qubit 0 is 1, and the other two are a Bell pair. No term but the identity is its own mirror image.
const STATE: &str =
    "OPENQASM 3.0; include \"stdgates.inc\"; qubit[3] q; x q[0]; h q[1]; cx q[1], q[2];";
const LINES: &str = "-2 III\n0.5 ZII\n0.25 IXX\n-1e-1 IYY\n";
const ENERGY: f64 = -2.0 - 0.5 + 0.25 + 0.1;

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("state.qasm", STATE);
    lab.write("h.txt", LINES);
    lab
}

#[test]
fn every_form_gives_the_same_energy() {
    let lab = lab();
    let qiskit = "--pauli-order qiskit";
    for (name, flags, content) in [
        ("h.txt", "", LINES),
        ("h.txt", "", "\u{feff}# after\r\niii -2\r\nZ0 0.5\r\n\r\nX1 X2\t0.25\r\nIYY -0.1"),
        ("h.txt", "", "III\n(-2+0j)\nZII\n(0.5-0j)\nIXX\n(0.25+1e-17j)\nIYY\n(-1e-01+0j)\n"),
        ("h.txt", "", "-2\nIII\n0.5\nZII\n0.25\nIXX\n-0.1\nIYY\n"),
        ("h.txt", "", "-2 * III\n+ 0.5 * ZII\n+ (0.25+0j) * IXX\n- 0.1 * IYY\n"),
        ("h.csv", "", "Pauli,Coefficient\n\"III\",-2\n\"ZII\",0.5\n\"X1 X2\",0.25\nIYY,\"-0.1\"\n"),
        (
            "h.csv",
            "",
            ",pauli,coefficient,note\n0,III,-2,x\n1,ZII,0.5,\n2,X1 X2,(0.25+0j),y\n3,IYY,-0.1,z\n",
        ),
        ("h.csv", "", "coeff;term\n-2;III\n0.5;ZII\n;\n;0.25;IXX\n-0.1;IYY\n"),
        ("h.txt", "", "(-2+0j) [] +\n0.5 [Z0] +\n(0.25+0j) [X1 X2] +\n-0.1 [Y1 Y2]\n"),
        ("h.csv", "", "pauli;coefficient\nIII;-2,000\nZII;0,5\nIXX;0,25\nIYY;-1,0E-1\n"),
        (
            "h.csv",
            "",
            "# index,coefficient,pauli\n0,-2,III\n1,\"0,5\",ZII\n2,0.25,IXX\n3,-0.1,IYY\n",
        ),
        ("h.txt", "", "  (-2) [I0]\n+ (0.5) [Z0]\n+ (0.25) [X1 X2]\n+ (-0.1) [Y1 Y2]\n"),
        (
            "h.txt",
            "",
            "-2 * I([0, 1, 2]) + 0.5 * Z(0) + (0.25 * X(1)) @ X(2) + -1e-01 * (Y(1) @ Y(2))",
        ),
        (
            "h.txt",
            "",
            "(\n    -2 * I()\n  + (0.5+0j) * Z(0)\n  + 0.05 * (5 * X(1) @ X(2) + -2 * Y(1) @ Y(2))\n)",
        ),
        (
            "h.txt",
            "",
            "# a sentence\n-2 * I\n+ 0.5 * PauliZ(wires=[0])\n+ 0.25 * X(1) @ X(2)\n- 0.1 * Y(1) @ Y(2)",
        ),
        ("h.json", qiskit, r#"[["III", -2], ["IIZ", 0.5], ["XXI", 0.25], ["YYI", -0.1]]"#),
        (
            "h.txt",
            qiskit,
            "[('III', (-2+0j)), ('IIZ', np.complex128(0.5+0j)),\n ('XXI', 0.25), ('YYI', -0.1)]",
        ),
    ] {
        lab.write(name, content);
        let found = lab.json(&format!("exact state.qasm Z0 --hamiltonian {name} {flags}"));
        let energy = &found["estimates"][1];
        assert_eq!(energy["observable"], "energy");
        assert!((energy["value"].as_f64().unwrap() - ENERGY).abs() < 1e-12, "{content}: {energy}");
    }
}

#[test]
fn pennylanes_own_printing_gives_its_own_energy() {
    let lab = lab();
    let theirs = lab.python("tests/python/pennylane_sum.py", "").json();
    for name in ["str.txt", "repr.txt", "sentence.txt"] {
        let ours = &lab.json(&format!("exact state.qasm --hamiltonian {name}"))["estimates"][0];
        assert!(
            (ours["value"].as_f64().unwrap() - theirs.as_f64().unwrap()).abs() < 1e-12,
            "{name}"
        );
    }
}

#[test]
fn an_operator_as_qiskit_prints_it_is_refused_with_the_form_to_use() {
    let lab = Lab::new();
    lab.write("h.txt", "SparsePauliOp(['IZ', 'XX'],\n              coeffs=[0.5+0.j, 0.3+0.j])");
    lab.shotbook("exact bell --hamiltonian h.txt").exits(2).says(&["h.txt:1", "to_list()"]);
}

#[test]
fn pairs_as_qiskit_prints_them_draw_a_warning_unless_their_order_is_stated() {
    let lab = lab();
    lab.write("e.yml", "runs: [{circuit: state.qasm, hamiltonian: pairs.txt, shots: 10}]");
    let warns =
        |command: &str| lab.shotbook(command).exits(0).stderr.contains("`pauli_order: qiskit`");
    for pairs in ["[('IIZ', (0.5+0j))]", r#"[["IIZ", 0.5]]"#] {
        lab.write("pairs.txt", pairs);
        assert!(warns("run e.yml") && warns("exact state.qasm --hamiltonian pairs.txt"));
        assert!(!warns("exact state.qasm --hamiltonian pairs.txt --pauli-order shotbook"));
    }
    lab.write("pairs.txt", "[('ZIZ', 1), ('Z0 X1', 1)]");
    assert!(!warns("run e.yml"));
}

#[test]
fn faults_in_a_hamiltonian_have_their_line() {
    let lab = lab();
    for (content, said) in [
        ("1 ZII\n(0.5+0.25j) IXX\n", ["bad.txt:2", "imaginary"]),
        ("ZII\n0.5\nIXX\nIYY\n0.5\n", ["bad.txt:3", "alternate"]),
        ("ZII\n0.5\nIXX\n", ["bad.txt:3", "alternate"]),
        ("1 ZII\n1 IXX\n0,5;IYY\n", ["bad.txt:3", "decimal point"]),
        ("1 ZII\n1 [X0 X3]\n", ["bad.txt:2", "qubit 3"]),
        ("[('ZII', 1),\n('IXX', 0.5", ["bad.txt:2", "cut short"]),
        ("ZII,1\nIXX,(0.5)\n", ["bad.txt:2", "brackets"]),
        ("ZII,1\nIXX,#DIV/0!\n", ["bad.txt:2", "spreadsheet's error"]),
        ("ZII,1\nIXX,\n", ["bad.txt:2", "no coefficient"]),
        ("0.5 * Z(0)\n+ 0.3 * X('a')", ["bad.txt:2", "map_wires"]),
        ("0.5 * Z(0)\n+ 0.3 * (X(1) @ Hadamard(0))", ["bad.txt:2", "expected a number"]),
        ("0.5 * Z(0)\n+ 0.3 * X(1) @ Z(1)", ["bad.txt:2", "qubit 1"]),
        ("0.5 * Z(0)\n+ 0.3 * (X(1) @ Z(2)", ["bad.txt:2", "`)`"]),
        ("ZII,1\nIXX,((0.5))\n", ["bad.txt:2", "brackets"]),
        (",pauli,coefficient\n0,ZII,0,5\n", ["bad.txt:2", "decimal point"]),
        ("pauli,coefficient\n", ["bad.txt", "no terms"]),
        ("1e308 ZII\n1e308 IXX\n", ["coefficients", "too large"]),
    ] {
        lab.write("bad.txt", content);
        lab.shotbook("exact state.qasm --hamiltonian bad.txt").exits(2).says(&said);
    }
}

#[test]
fn a_runs_energy_is_stored_verified_and_estimated_again() {
    let lab = lab();
    let experiment = |hamiltonian| {
        let run = json!({
            "circuit": "state.qasm", "hamiltonian": hamiltonian, "shots": 20_000,
            "variant": "v1", "noise": "readout_5e-2",
        });
        lab.write("e.json", json!({ "runs": [run] }).to_string());
        lab.run("e.json")
    };
    let run = experiment(json!("h.txt"));
    let (slug, estimates) = (text(&run["slug"]), &run["estimates"]);
    assert!(covers(&estimates[0], ENERGY) && !covers(&estimates[0], ENERGY + 0.05), "{estimates}");
    assert_eq!(
        estimates[0]["terms"],
        json!({"total": 4, "unmeasured": 0, "unmeasured_weight": 0.0})
    );

    let inline =
        json!(["-2 III", ["ZII", 0.5], {"pauli": "X1 X2", "coefficient": 0.25}, "IYY -0.1"]);
    let replay = experiment(inline);
    assert_eq!((text(&replay["status"]), &replay["estimates"]), ("replayed", estimates));
    assert_eq!(lab.json(&format!("estimate {slug}"))["estimates"], *estimates);
    assert_eq!(
        lab.json(&format!("estimate {slug} Z0 --hamiltonian h.txt"))["estimates"][1],
        estimates[0]
    );
    assert_eq!(lab.json(&format!("verify {slug}"))["ok"], true);
}

#[test]
fn terms_that_no_shot_measured_are_reported() {
    let lab = lab();
    let run = lab.run("state.qasm --scheme counts");
    let found = lab.json(&format!("estimate {} --hamiltonian h.txt", text(&run["slug"])));
    let energy = &found["estimates"][0];
    assert_eq!((&energy["value"], &energy["terms"]["unmeasured"]), (&json!(-2.5), &json!(2)));
    assert!(covers(energy, ENERGY));
}

#[test]
fn tailored_shots_all_count_on_every_engine_and_can_be_drawn_again() {
    let lab = lab();
    lab.write("e.yml", "runs: [{circuit: state.qasm, hamiltonian: h.txt, shots: 9000}]");
    let width = |run: &serde_json::Value| {
        let ci = &run["estimates"][0]["ci"];
        ci[1].as_f64().unwrap() - ci[0].as_f64().unwrap()
    };
    let tailored = lab.run("e.yml --scheme tailored");
    let (slug, energy) = (text(&tailored["slug"]), &tailored["estimates"][0]);
    assert!(slug.ends_with("-tailored"));
    assert!((energy["value"].as_f64().unwrap() - ENERGY).abs() < 1e-12 && energy["shots"] == 9000);
    assert!(2.0 * width(&tailored) < width(&lab.run("e.yml")));

    for engine in ["statevector", "density_matrix"] {
        let flags = format!("--backend {engine} --slug {engine} --shard-size 1000");
        let other = lab.run(&format!("e.yml --scheme tailored {flags}"));
        assert_eq!(other["digest"], tailored["digest"], "{engine}");
    }
    assert_eq!(lab.run("e.yml --scheme tailored")["status"], "replayed");
    assert_eq!(lab.json(&format!("verify {slug} --regenerate"))["ok"], true);
    lab.shotbook(&format!("estimate {slug} --estimator inverse")).exits(2).says(&["uniformly"]);

    lab.write("h.txt", "1 XXX");
    let replay = lab.try_json(&format!("run e.yml --scheme tailored --slug {slug}"));
    assert!(text(&replay["runs"][0]["error"]).contains("scheme"), "{replay}");
}
