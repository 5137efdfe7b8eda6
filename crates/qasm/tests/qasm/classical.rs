//! Classical programs, run on a model of a machine whose qubits only ever flip.
//!
//! Each program is given its inputs twice: as constants, which loading folds, and by measurement,
//! which leaves the work to the circuit. Both must give the same answer.

use rand_core::SeedableRng;
use rand_pcg::Pcg64;
use shotbook_circuit::classical::Memory;
use shotbook_circuit::{Gate, Operation};

use crate::circuit;
use crate::programs::Writer;

/// Runs a block, and returns the `break` or `continue` that left it.
fn run<'a>(
    block: &'a [Operation],
    qubits: &mut [bool],
    memory: &mut Memory,
) -> Option<&'a Operation> {
    for operation in block {
        let mut chosen: &[Operation] = &[];
        match operation {
            Operation::Gate(gate) if gate.gate() == Gate::X => {
                qubits[gate.qubits()[0].index()] ^= true
            }
            Operation::Measure { qubit, bit: Some(bit) } => {
                memory.set_bit(*bit, qubits[qubit.index()]).unwrap();
            }
            Operation::Store { target, value } => memory.store(*target, value).unwrap(),
            Operation::If { condition, then, otherwise } => {
                chosen =
                    if memory.evaluate(condition).unwrap().is_true() { then } else { otherwise };
            }
            Operation::Switch { target, cases, default } => {
                let value = memory.evaluate(target).unwrap();
                let case = cases.iter().find(|case| case.values.contains(&value));
                chosen = case.map_or(default, |case| &case.body);
            }
            Operation::While { condition, body } => {
                while memory.evaluate(condition).unwrap().is_true()
                    && run(body, qubits, memory) != Some(&Operation::Break)
                {}
            }
            Operation::Break | Operation::Continue => return Some(operation),
            other => panic!("the model has no {other:?}"),
        }
        if let Some(jump) = run(chosen, qubits, memory) {
            return Some(jump);
        }
    }
    None
}

/// What the program leaves in `int[32] out`, given `bit[4] m` and the spare qubits `r`.
#[track_caller]
fn answer(program: &str, input: u32) -> i32 {
    let flips: String =
        (0..4).filter(|at| input >> at & 1 == 1).map(|at| format!("x q[{at}];")).collect();
    let [folded, measured] = [format!("\"{input:04b}\""), "measure q".to_owned()].map(|source| {
        let (definitions, body) = program.split_once("main:").unwrap_or(("", program));
        let circuit = circuit(&format!(
            "qubit[4] q; qubit[4] r; bit[32] result; {definitions} {flips}
             {{ bit[4] m = {source}; int[32] out = 0; {body} result = out; }}"
        ));
        let mut memory = circuit.memory();
        run(circuit.operations(), &mut [false; 8], &mut memory);
        u32::from_str_radix(&memory.counts_key(), 2).unwrap() as i32
    });
    assert_eq!(folded, measured, "with {input}: {program}");
    folded
}

#[test]
#[rustfmt::skip]
fn programs_agree_with_rust() {
    fn signed(m: i32) -> i32 { m << 28 >> 28 }
    type Model = fn(i32) -> i32;
    let cases: &[(&str, Model)] = &[
        ("out = int[4](m);", signed),
        ("out = int[4](m) / 3 * 100 + int[4](m) % -3;", |m| signed(m) / 3 * 100 + signed(m) % -3),
        ("out = int[4](m) >> 1;", |m| signed(m) >> 1),
        ("out = int[4](m) < -2 || int[4](m) >= uint[4](m);", |m| i32::from(signed(m) < -2 || signed(m) >= m)),
        ("out = uint[4](m) + 9;", |m| (m + 9) % 16),
        ("out = -m + (1 << m) + m[0] + m[1];", |m| -m + (1 << m) + (m & 1) + (m >> 1 & 1)),
        ("out = m[1:3] ++ m[{0, 0}];", |m| m >> 1 | ((m & 1) * 24)),
        ("out = popcount(m) * 16 + rotr(m, 1);", |m| m.count_ones() as i32 * 16 + (m >> 1 | (m & 1) << 3)),
        ("m[{3, 2, 1, 0}] = m; out = m;", |m| ((m as u8).reverse_bits() >> 4).into()),
        ("out = m[int[2](m[0:1])];", |m| m >> (m & 3) & 1),
        ("out = 3 ** m[0:1];", |m| 3i32.pow(m as u32 & 3)),
        ("out[m] = 1;", |m| 1 << m),
        ("int k = 0; if (m[3]) k = 1; x r[2 * k + m[0]]; out = measure r;", |m| 1 << ((m >> 3) * 2 + (m & 1))),
        ("for int i in [1:m[0:1]] out += i;", |m| (1..=m & 3).sum()),
        ("for bit b in m { m = 0; out = 2 * out + b; }", |m| ((m as u8).reverse_bits() >> 4).into()),
        ("while (m != 0) { m >>= 1; out += 1; }", |m| 32 - m.leading_zeros() as i32),
        ("while (true) { if (out * out >= m) break; out += 1; }", |m| (0..).find(|n| n * n >= m).unwrap()),
        ("int i = 0; while (i < 4) { i += 1; if (m[i - 1]) continue; x r[i - 1]; } out = measure r;", |m| 15 - m),
        ("for int i in [0:3] { if (m[i]) break; out += 1; }", |m| (m | 16).trailing_zeros() as i32),
        ("def low(bit[4] b) -> int { for int i in [0:3] { if (b[i]) return i; } return -1; }
          main: out = 10 * low(m) + low(~m);",
         |m| [(m, 10), (15 - m, 1)].iter().map(|&(b, k)| k * if b == 0 { -1 } else { b.trailing_zeros() as i32 }).sum()),
        ("def flip(qubit a) -> bit { x a; return measure a; }
          main: if (m[0] && flip(r[0])) {} while (flip(r[1])) out += 2; bit b = measure r[0]; out += b;", |m| 2 + (m & 1)),
        ("angle[4] a = angle[4](m); a += pi; a = -a; out = bit[4](a);", |m| (24 - m) % 16),
    ];
    for (program, model) in cases {
        for input in 0..16 {
            assert_eq!(answer(program, input), model(input as i32), "with {input}: {program}");
        }
    }
}

#[test]
fn random_programs_give_one_answer_folded_or_measured_and_read_back_equal() {
    for seed in 0..400 {
        let program = Writer::new(Pcg64::seed_from_u64(seed)).program();
        for input in [seed % 16, (seed / 16 + 7 * seed) % 16] {
            answer(&program, input as u32);
        }
    }
}
