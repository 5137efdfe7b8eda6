//! The table gates that `stdgates.inc` lacks, in terms of those it has.
//!
//! Each is exact, global phase included, and avoids `U` and `u3`, whose phases tools disagree on.
//! This text is hashed into stored datasets: add to it, but never change it.

use shotbook_circuit::Gate::{self, *};

/// The body of the gate, on the qubits `q0`, `q1`, ... and with the angles `p0`, `p1`, ...
pub(super) fn body(gate: Gate) -> Option<&'static str> {
    Some(match gate {
        Sxdg => "h q0; sdg q0; h q0;",
        U => "p(p2) q0; ry(p0) q0; p(p1) q0;",
        R => "rz(-p1) q0; rx(p0) q0; rz(p1) q0;",
        Cs => "cp(pi / 2) q0, q1;",
        Csdg => "cp(-pi / 2) q0, q1;",
        Csx => "h q1; cp(pi / 2) q0, q1; h q1;",
        Csxdg => "h q1; cp(-pi / 2) q0, q1; h q1;",
        Iswap => "s q0; s q1; cz q0, q1; swap q0, q1;",
        Pswap => "cx q0, q1; p(p0) q1; cx q1, q0; cx q0, q1;",
        Dcx => "cx q0, q1; cx q1, q0;",
        Ecr => "h q1; cx q0, q1; rz(pi / 2) q1; cx q0, q1; h q1; x q0;",
        Rxx => "cx q0, q1; rx(p0) q0; cx q0, q1;",
        Ryy => "cy q0, q1; ry(p0) q0; cy q0, q1;",
        Rzz => "cx q0, q1; rz(p0) q1; cx q0, q1;",
        Rzx => "cz q0, q1; rx(p0) q1; cz q0, q1;",
        XxPlusYy => "cx q1, q0; rz(-p1) q1; crx(p0) q0, q1; rz(p1) q1; cx q1, q0;",
        XxMinusYy => "cx q1, q0; x q0; rz(-p1) q1; crx(p0) q0, q1; rz(p1) q1; x q0; cx q1, q0;",
        Ms => "rz(-p0) q0; rz(-p1) q1; cx q0, q1; rx(p2) q0; cx q0, q1; rz(p0) q0; rz(p1) q1;",
        Cphaseshift00 => "x q0; x q1; cp(p0) q0, q1; x q0; x q1;",
        Ccz => "h q2; ccx q0, q1, q2; h q2;",
        _ => return None,
    })
}
