//! The table of gates. Adding a row adds the gate to circuits, messages and engines alike.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::matrix::{
    Matrix, axis, cis, dcx, ecr, exchange, h, id, iswap, mix, p, phase_on_zeros, s, swap, sx, t, u,
    x, y, z,
};

/// Each row reads `Variant "name" (parameters) on controls + targets = matrix, "description";`,
/// where the matrix is the one on the targets. A new row also needs its inverse in `Instruction`.
macro_rules! gates {
    ($(
        $variant:ident $name:literal ($($parameter:ident),*) on $controls:literal + $targets:literal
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
                match self { $(Self::$variant => $controls + $targets,)* }
            }

            /// How many of its qubits are controls. The other one or two are its targets.
            pub fn num_controls(self) -> usize {
                match self { $(Self::$variant => $controls,)* }
            }

            /// The names of the gate's angles, in order. Angles are in radians.
            pub fn parameters(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$(stringify!($parameter)),*],)* }
            }

            /// What the gate does, in one line.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }

            /// The unitary on the targets alone, or `None` if the number of angles is wrong.
            pub(crate) fn target_matrix(self, angles: &[f64]) -> Option<Matrix> {
                match (self, angles) {
                    $((Self::$variant, &[$($parameter),*]) => Some($matrix),)*
                    _ => None,
                }
            }
        }
    };
}

gates! {
    Id "id" () on 0 + 1 = id(), "The identity.";
    X "x" () on 0 + 1 = x(), "Pauli X, the bit flip.";
    Y "y" () on 0 + 1 = y(), "Pauli Y.";
    Z "z" () on 0 + 1 = z(), "Pauli Z, the phase flip.";
    H "h" () on 0 + 1 = h(), "Hadamard: exchanges the X and Z axes.";
    S "s" () on 0 + 1 = s(), "The square root of Z: diag(1, i).";
    Sdg "sdg" () on 0 + 1 = s().adjoint(), "The inverse of `s`.";
    T "t" () on 0 + 1 = t(), "The square root of S: diag(1, exp(i pi/4)).";
    Tdg "tdg" () on 0 + 1 = t().adjoint(), "The inverse of `t`.";
    Sx "sx" () on 0 + 1 = sx(), "The square root of X.";
    Sxdg "sxdg" () on 0 + 1 = sx().adjoint(), "The inverse of `sx`.";
    Rx "rx" (theta) on 0 + 1 = x().rotation(theta), "Rotation about X: exp(-i theta X/2).";
    Ry "ry" (theta) on 0 + 1 = y().rotation(theta), "Rotation about Y: exp(-i theta Y/2).";
    Rz "rz" (theta) on 0 + 1 = z().rotation(theta), "Rotation about Z: exp(-i theta Z/2).";
    P "p" (lambda) on 0 + 1 = p(lambda), "Phase shift: diag(1, exp(i lambda)).";
    U "u" (theta, phi, lambda) on 0 + 1 = u(theta, phi, lambda),
        "Any one-qubit gate: p(lambda), then ry(theta), then p(phi).";
    R "r" (theta, phi) on 0 + 1 = axis(phi).rotation(theta),
        "Rotation about the axis cos(phi) X + sin(phi) Y.";

    Cx "cx" () on 1 + 1 = x(), "Controlled X, or CNOT.";
    Cy "cy" () on 1 + 1 = y(), "Controlled Y.";
    Cz "cz" () on 1 + 1 = z(), "Controlled Z.";
    Ch "ch" () on 1 + 1 = h(), "Controlled Hadamard.";
    Cs "cs" () on 1 + 1 = s(), "Controlled `s`.";
    Csdg "csdg" () on 1 + 1 = s().adjoint(), "The inverse of `cs`.";
    Csx "csx" () on 1 + 1 = sx(), "Controlled `sx`.";
    Csxdg "csxdg" () on 1 + 1 = sx().adjoint(), "The inverse of `csx`.";
    Cp "cp" (lambda) on 1 + 1 = p(lambda), "Controlled phase shift.";
    Crx "crx" (theta) on 1 + 1 = x().rotation(theta), "Controlled rotation about X.";
    Cry "cry" (theta) on 1 + 1 = y().rotation(theta), "Controlled rotation about Y.";
    Crz "crz" (theta) on 1 + 1 = z().rotation(theta), "Controlled rotation about Z.";
    Cu "cu" (theta, phi, lambda, gamma) on 1 + 1 = u(theta, phi, lambda).times(cis(gamma)),
        "Controlled exp(i gamma) u(theta, phi, lambda).";

    Swap "swap" () on 0 + 2 = swap(), "Exchanges two qubits.";
    Iswap "iswap" () on 0 + 2 = iswap(), "Exchanges two qubits, with a factor i where they differ.";
    Pswap "pswap" (theta) on 0 + 2 = exchange(cis(theta)),
        "Exchanges two qubits, with a factor exp(i theta) where they differ.";
    Dcx "dcx" () on 0 + 2 = dcx(), "`cx` from the first qubit to the second, then `cx` back.";
    Ecr "ecr" () on 0 + 2 = ecr(), "Echoed cross-resonance: (XI - YX)/sqrt(2).";
    Rxx "rxx" (theta) on 0 + 2 = x().beside(x()).rotation(theta),
        "XX coupling: exp(-i theta XX/2).";
    Ryy "ryy" (theta) on 0 + 2 = y().beside(y()).rotation(theta),
        "YY coupling: exp(-i theta YY/2).";
    Rzz "rzz" (theta) on 0 + 2 = z().beside(z()).rotation(theta),
        "ZZ coupling: exp(-i theta ZZ/2).";
    Rzx "rzx" (theta) on 0 + 2 = z().beside(x()).rotation(theta),
        "ZX coupling: exp(-i theta ZX/2).";
    XxPlusYy "xx_plus_yy" (theta, beta) on 0 + 2 = mix([1, 2], theta, beta),
        "exp(-i theta (XX + YY)/4), after rz(beta) and before rz(-beta) on the first qubit.";
    XxMinusYy "xx_minus_yy" (theta, beta) on 0 + 2 = mix([0, 3], theta, beta),
        "exp(-i theta (XX - YY)/4), after rz(-beta) and before rz(beta) on the second qubit.";
    Ms "ms" (phi0, phi1, theta) on 0 + 2 = axis(phi0).beside(axis(phi1)).rotation(theta),
        "Molmer-Sorensen: `rxx(theta)` with each qubit's X turned to cos(phi) X + sin(phi) Y.";
    Cphaseshift00 "cphaseshift00" (lambda) on 0 + 2 = phase_on_zeros(lambda),
        "A factor exp(i lambda) where both qubits are 0.";

    Ccx "ccx" () on 2 + 1 = x(), "Toffoli: X under two controls.";
    Ccz "ccz" () on 2 + 1 = z(), "Z under two controls.";
    Cswap "cswap" () on 1 + 2 = swap(), "Fredkin: a controlled swap.";
}

impl Gate {
    pub(crate) const MAX_PARAMETERS: usize = 4;

    /// The gate's unitary on all its qubits, or `None` if the number of angles is wrong.
    pub fn matrix(self, angles: &[f64]) -> Option<Matrix> {
        let on_targets = self.target_matrix(angles)?;
        Some((0..self.num_controls()).fold(on_targets, |matrix, _| matrix.controlled()))
    }

    /// The table gate that is this one under one more control. Any further angle of it is 0.
    pub fn controlled(self) -> Option<Self> {
        Some(match self {
            Self::X => Self::Cx,
            Self::Y => Self::Cy,
            Self::Z => Self::Cz,
            Self::H => Self::Ch,
            Self::S => Self::Cs,
            Self::Sdg => Self::Csdg,
            Self::Sx => Self::Csx,
            Self::Sxdg => Self::Csxdg,
            Self::P => Self::Cp,
            Self::Rx => Self::Crx,
            Self::Ry => Self::Cry,
            Self::Rz => Self::Crz,
            Self::U => Self::Cu,
            Self::Swap => Self::Cswap,
            Self::Cx => Self::Ccx,
            Self::Cz => Self::Ccz,
            _ => return None,
        })
    }
}

impl fmt::Display for Gate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
