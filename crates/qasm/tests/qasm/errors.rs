//! Error messages alone: what they say, and what they point at.

use crate::load;

/// Each case is a text, the part that is pointed at, and words of the message or its help.
#[track_caller]
pub(crate) fn check(cases: &[(&str, &str, &str)]) {
    for (text, pointed, words) in cases {
        let text = format!("qubit[2] q; bit[2] c;\n{text}");
        let Err(error) = load(&text) else { panic!("accepted: {text}") };
        let said = format!("{}; {}", error.message(), error.help().unwrap_or_default());
        assert!(said.contains(words), "{text}\nsaid: {said}");
        assert_eq!((error.file(), &text[error.span()]), ("main.qasm", *pointed), "{said}");
    }
}

#[test]
#[rustfmt::skip]
fn syntax() {
    check(&[
        ("h q[0]\nx q[1];", "]", "expected `;`, found `x`"),
        ("rz(1 +) q;", ")", "expected a value, found `)`"),
        ("h q[0", "0", "found the end of the file"),
        ("if (c) { x q;", "{", "never closed"),
        ("/* x q;", "/*", "never closed"),
        ("h q; €", "€", "expected a statement"),
        ("int input = 1;", "input", "reserved word"),
        ("OPENQASM 3;", "OPENQASM", "first statement"),
        ("for int i in [3] x q;", "]", "a range is"),
        ("c = \"12\";", "\"12\"", "bits 0 and 1"),
        ("rz(1e999) q;", "1e999", "out of range"),
    ]);
    assert_eq!(load("OPENQASM 4.0;").unwrap_err().message(), "OpenQASM 4.0 is not supported");
    assert_eq!(load("").unwrap_err().message(), "the file has no qubits");
}

#[test]
#[rustfmt::skip]
fn names() {
    check(&[
        ("sawp q[0], q[1];", "sawp", "unknown gate `sawp`; did you mean `swap`?"),
        ("H q;", "H", "did you mean `h`?"),
        ("float theta; rz(thetta) q;", "thetta", "did you mean `theta`?"),
        ("rz(sqr(2)) q;", "sqr(2)", "did you mean `sqrt`?"),
        ("int q;", "q", "already declared"),
        ("{ int k; } rz(k) q;", "k", "not declared"),
        ("include \"stdgates.inc\"; gate cp(t) a, b {}", "cp", "already defined by `stdgates.inc`"),
        ("gate g a { g a; }", "g", "in terms of itself"),
        ("gate g a { x q; }", "q", "not one of the qubits of `g`"),
        ("gate g a { measure a; }", "measure a", "only gates"),
        ("input float theta;", "theta", "--param theta="),
        ("include \"gone.inc\";", "include \"gone.inc\"", "`gone.inc`: no such file"),
    ]);
}

#[test]
#[rustfmt::skip]
fn uses() {
    check(&[
        ("cx q[0];", "cx", "acts on 2 qubits, but was given 1"),
        ("rx q;", "rx", "takes 1 angle, but was given 0"),
        ("ctrl(2) @ x q[0], q[1];", "x", "controls act on 3 qubits"),
        ("cx q[1], q[-1];", "q[-1]", "same qubit twice"),
        ("x q[2];", "2", "index 2 is out of range"),
        ("qubit[3] r; cx q, r;", "r", "3 qubits, but the one before has 2"),
        ("x c;", "c", "expected qubits, found `bit[2]`"),
        ("x $0;", "$0", "cannot be mixed"),
        ("c[0] = measure q;", "c[0] = measure q", "2 qubits into 1 bit"),
        ("bit[3] d; if (c & d) x q;", "c & d", "between `bit[2]` and `bit[3]`"),
        ("c = \"101\";", "\"101\"", "cannot assign `bit[3]` to `bit[2]`"),
        ("rz(pi ^ 2) q;", "pi ^ 2", "a power is `**`"),
        ("rz(1 / 0) q;", "1 / 0", "division by zero"),
        ("rz(log(0)) q;", "log(0)", "not a finite"),
        ("const int n = 1; n = 2;", "n", "is constant"),
        ("break;", "break", "outside any loop"),
        ("switch (c) { case 1, 1 {} }", "1", "lists 1 twice"),
        ("def f() -> int {} rz(f()) q;", "f()", "without returning"),
        ("int n; def f() { n = 1; } f();", "n", "global variable"),
        ("delay[1dt + 1ns] q;", "1dt + 1ns", "`dt` cannot be combined"),
    ]);
}

#[test]
#[rustfmt::skip]
fn what_is_not_run_is_refused_by_name() {
    check(&[
        ("extern f(int) -> int;", "extern", "`extern` is not supported"),
        ("defcal x $0 { play(d0, w); }", "defcal", "`defcal` is not supported"),
        ("cal { }", "cal", "`cal` is not supported"),
        ("defcalgrammar \"openpulse\";", "defcalgrammar", "`defcalgrammar` is not supported"),
        ("complex[float] z;", "complex", "`complex`"),
        ("delay[durationof({x q;})] q;", "durationof", "`durationof`"),
        ("opaque magic a; magic q;", "magic q", "`magic` is opaque"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "#pragma braket noise bit_flip(0.1) q[0]", "`braket noise`"),
        ("if (c) end;", "end", "`end` is not supported"),
        ("bit[9] w; rz(w) q;", "w", "depends on a measurement"),
        ("float t; if (c) t = 1; rz(t) q;", "t", "`t` depends on a measurement"),
    ]);
}

#[test]
#[rustfmt::skip]
fn limits() {
    check(&[
        ("qubit[65535] r;", "65535", "limit of 65536 qubits"),
        ("bit[65537] d;", "65537", "limit of 65536 bits"),
        ("for int i in [0:1 << 40] {}", "for", "limit of 2000000 unrolled turns"),
        ("gate g a { h a; t a; } pow(1e9) @ g q[0];", "pow(1e9) @ g q[0]", "limit of 4000000 gates"),
        ("int n = 2 ** 2 ** 30;", "2 ** 2 ** 30", "limit of 65536 bits"),
        ("array[int, 9999, 9999] a;", "array[int, 9999, 9999]", "limit"),
        ("def f() { f(); } f();", "f()", "limit of 256 levels"),
    ]);
    let doublings = (1..80).map(|n| format!("gate g{n} a {{ g{0} a; g{0} a; }}", n - 1));
    let bomb = format!("gate g0 a {{}} {} g79 q;", doublings.collect::<String>());
    check(&[(&bomb, "g79 q", "limit of 4000000 gates")]);
}
