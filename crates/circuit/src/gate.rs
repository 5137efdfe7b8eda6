//! The table of gates. Adding a row adds the gate to circuits, messages and engines alike.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::matrix::{Matrix, h, id, iswap, p, s, swap, sx, t, u, x, y, z};

/// Each row reads `Variant "name" (parameters) on qubits = matrix, "description";`.
macro_rules! gates {
    ($(
        $variant:ident $name:literal ($($parameter:ident),*) on $qubits:literal
            = $matrix:expr, $description:literal;
    )*) => {
        /// A standard gate, without its qubits and angles. Controls come first among its qubits.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize, JsonSchema)]
        #[non_exhaustive]
        pub enum Gate {
            $(#[doc = $description] #[serde(rename = $name)] $variant,)*
        }

        impl Gate {
            /// Every gate, in the order of the table.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The gate's name in messages and in OpenQASM.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The gate with exactly this name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            /// How many qubits the gate acts on.
            pub fn num_qubits(self) -> usize {
                match self { $(Self::$variant => $qubits,)* }
            }

            /// The names of the gate's angles, in order. Angles are in radians.
            pub fn parameters(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$(stringify!($parameter)),*],)* }
            }

            /// What the gate does, in one line.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }

            /// The gate's unitary, or `None` if the number of angles is wrong.
            pub fn matrix(self, angles: &[f64]) -> Option<Matrix> {
                match (self, angles) {
                    $((Self::$variant, &[$($parameter),*]) => Some($matrix),)*
                    _ => None,
                }
            }
        }
    };
}

gates! {
    Id "id" () on 1 = id(), "The identity.";
    X "x" () on 1 = x(), "Pauli X, the bit flip.";
    Y "y" () on 1 = y(), "Pauli Y.";
    Z "z" () on 1 = z(), "Pauli Z, the phase flip.";
    H "h" () on 1 = h(), "Hadamard: exchanges the X and Z axes.";
    S "s" () on 1 = s(), "The square root of Z: diag(1, i).";
    Sdg "sdg" () on 1 = s().adjoint(), "The inverse of `s`.";
    T "t" () on 1 = t(), "The square root of S: diag(1, exp(i pi/4)).";
    Tdg "tdg" () on 1 = t().adjoint(), "The inverse of `t`.";
    Sx "sx" () on 1 = sx(), "The square root of X.";
    Sxdg "sxdg" () on 1 = sx().adjoint(), "The inverse of `sx`.";
    Rx "rx" (theta) on 1 = x().rotation(theta), "Rotation about X: exp(-i theta X/2).";
    Ry "ry" (theta) on 1 = y().rotation(theta), "Rotation about Y: exp(-i theta Y/2).";
    Rz "rz" (theta) on 1 = z().rotation(theta), "Rotation about Z: exp(-i theta Z/2).";
    P "p" (lambda) on 1 = p(lambda), "Phase shift: diag(1, exp(i lambda)).";
    U "u" (theta, phi, lambda) on 1 = u(theta, phi, lambda),
        "Any one-qubit gate: p(lambda), then ry(theta), then p(phi).";

    Cx "cx" () on 2 = x().controlled(), "Controlled X, or CNOT.";
    Cy "cy" () on 2 = y().controlled(), "Controlled Y.";
    Cz "cz" () on 2 = z().controlled(), "Controlled Z.";
    Ch "ch" () on 2 = h().controlled(), "Controlled Hadamard.";
    Cp "cp" (lambda) on 2 = p(lambda).controlled(), "Controlled phase shift.";
    Crx "crx" (theta) on 2 = x().rotation(theta).controlled(), "Controlled rotation about X.";
    Cry "cry" (theta) on 2 = y().rotation(theta).controlled(), "Controlled rotation about Y.";
    Crz "crz" (theta) on 2 = z().rotation(theta).controlled(), "Controlled rotation about Z.";
    Swap "swap" () on 2 = swap(), "Exchanges two qubits.";
    Iswap "iswap" () on 2 = iswap(), "Exchanges two qubits, with a factor i where they differ.";
    Rxx "rxx" (theta) on 2 = x().on_both().rotation(theta), "XX coupling: exp(-i theta XX/2).";
    Ryy "ryy" (theta) on 2 = y().on_both().rotation(theta), "YY coupling: exp(-i theta YY/2).";
    Rzz "rzz" (theta) on 2 = z().on_both().rotation(theta), "ZZ coupling: exp(-i theta ZZ/2).";

    Ccx "ccx" () on 3 = x().controlled().controlled(), "Toffoli: X under two controls.";
    Cswap "cswap" () on 3 = swap().controlled(), "Fredkin: a controlled swap.";
}

impl fmt::Display for Gate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
