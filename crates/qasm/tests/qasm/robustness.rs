//! No input may panic the reader, or overflow a stack of 2 MB.

use shotbook_qasm::limits::{MAX_BLOCK_NESTING, MAX_EXPRESSION_NESTING};

use crate::mutation::{CORPUS, examine, mutant};
use crate::{circuit, load};

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2_000_000).spawn(test).unwrap().join().unwrap();
}

#[test]
fn damaged_files_are_refused_or_read_back() {
    on_small_stack(|| {
        CORPUS.iter().for_each(|text| drop(circuit(text)));
        let loaded = (0..3000).filter(|&seed| examine(&mutant(seed))).count();
        assert!(loaded > 200, "only {loaded} mutants got as far as the printer");
    });
}

#[test]
fn nesting_of_every_kind_ends_at_a_limit() {
    on_small_stack(|| {
        for (before, open, middle, close, after) in [
            ("rz(", "(", "1", ")", ") q;"),
            ("rz(", "-", "1", "", ") q;"),
            ("rz(", "1 ** ", "1", "", ") q;"),
            ("rz(", "cos(", "1", ")", ") q;"),
            ("c = ", "~", "c", "", ";"),
            ("c = c", " + 1 - c", "", "", ";"),
            ("c = ", "int[8](uint[9](", "c", "))", ";"),
            ("c = ", "c[", "0", "]", ";"),
            ("c = ", "(", "c", "[:][:][:][:][:][:][:][:])", ";"),
            ("", "{", "", "}", ""),
            ("", "if (c) ", "x q;", "", ""),
            ("", "if (c) x q; else ", "x q;", "", ""),
            ("", "while (c) ", "x q;", "", ""),
            ("", "for int i in {0} ", "x q;", "", ""),
            ("", "switch (c) { default {", "", "}}", ""),
        ] {
            let text = |depth: usize| {
                let (open, close) = (open.repeat(depth), close.repeat(depth));
                format!("qubit q; bit[2] c; {before}{open}{middle}{close}{after}")
            };
            for depth in [30, MAX_BLOCK_NESTING, MAX_EXPRESSION_NESTING - 3, 255] {
                examine(&text(depth));
            }
            assert!(load(&text(20_000)).unwrap_err().message().contains("limit"), "{open}");
        }
    });
}

#[test]
fn recursion_of_every_kind_ends_at_a_limit() {
    on_small_stack(|| {
        let chain = |modifier: &str| -> String {
            let links = (1..999).map(|n| format!("gate g{n} a {{ {modifier} g{} a; }}", n - 1));
            format!("gate g0 a {{}} {} g998 q;", links.collect::<String>())
        };
        for program in [
            &chain(""),
            &chain("inv @"),
            "def f() { f(); } f();",
            "def f() -> int { return f(); } f();",
            "def f() -> int { int a = f(); } f();",
            "def f() -> int { c[f()] = 1; } f();",
            "def f() -> int { x q[0:f()]; } f();",
            "def f() -> int { ctrl(f()) @ x q; } f();",
            "def f() -> int { array[int, 1] a; a[0][f()] = 1; } f();",
            "def f() -> int { while (f()) {} } f();",
            "def f() { while (c) f(); } f();",
            "def f() { for int i in [0:c[0]] { f(); continue; } } f();",
            "def f() { switch (c) { case 1 { f(); } } } f();",
        ] {
            let error = load(&format!("qubit q; bit[2] c; {program}")).unwrap_err();
            assert!(error.message().contains("limit"), "{error}");
        }
    });
}

#[test]
fn long_runs_are_not_nesting() {
    on_small_stack(|| {
        let parity: String = (1..400).map(|at| format!(" ^ c[{at}]")).collect();
        circuit(&format!("qubit q; bit[400] c; if (c[0]{parity}) x q;"));
        circuit(&format!("qubit q; rz(0{}) q;", " + 1 - 0.5".repeat(10_000)));
    });
}
