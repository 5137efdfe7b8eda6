//! Random classical programs that are valid and come to an end.

use rand_core::RngCore;
use rand_pcg::Pcg64;

const VARIABLES: &[&str] = &["a", "b", "c", "d", "out"];
const DECLARATIONS: &str = "int[6] a = -3; uint[5] b = 9; bool c; int d = 2;";

pub(crate) struct Writer {
    random: Pcg64,
    loops: usize,
    in_subroutine: bool,
}

impl Writer {
    pub(crate) fn new(random: Pcg64) -> Self {
        Self { random, loops: 0, in_subroutine: true }
    }

    pub(crate) fn program(mut self) -> String {
        let subroutine = self.block(3);
        self.in_subroutine = false;
        let (first, second) = (self.block(3), self.block(2));
        format!(
            "def f(bit[4] m, int[32] out) -> int[8] {{ {DECLARATIONS} {subroutine} return out + a; }}
             main: {DECLARATIONS} {first} {second} out += a + 64 * d + 7 * int(b) + c;"
        )
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    fn block(&mut self, depth: usize) -> String {
        (0..=self.below(3)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let value = self.expression(2);
        match self.below(if depth == 0 { 5 } else { 10 }) {
            0 if self.loops > 0 => format!("if ({value}) {};", self.one_of(&["break", "continue"])),
            1 if self.in_subroutine => format!("if (m[{}]) return {value};", self.below(4)),
            2 => format!("b[{}] = {value};", self.below(5)),
            3 if self.loops > 0 && self.below(3) == 0 => {
                self.one_of(&["break;", "continue;"]).into()
            }
            0..5 => format!("{} {} {value};", self.one_of(VARIABLES), self.one_of(&["=", "+="])),
            5 | 6 => format!(
                "if ({value}) {{ {} }} else {{ {} }}",
                self.block(depth - 1),
                self.block(depth - 1)
            ),
            7 => {
                let (first, other) = (self.block(depth - 1), self.block(depth - 1));
                format!("switch ({value}) {{ case -1, 0 {{ {first} }} default {{ {other} }} }}")
            }
            kind => {
                self.loops += 1;
                let body = self.block(depth - 1);
                self.loops -= 1;
                let bound = self.one_of(&["2", "m[1:2]", "2 && !m[0]"]);
                match kind {
                    8 => format!("for int i in [0:1] {{ out += i; {body} }}"),
                    _ => format!("{{ int n = 0; while (n < {bound}) {{ n += 1; {body} }} }}"),
                }
            }
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            let leaves =
                ["uint[4](m)", "m[0]", "m[3]", "int[3](m[1:3])", "1", "0", "-5", "40", "true"];
            return if self.below(2) == 0 { self.one_of(VARIABLES) } else { self.one_of(&leaves) }
                .into();
        }
        let (left, right) = (self.expression(depth - 1), self.expression(depth - 1));
        match self.below(9) {
            0 => left,
            1 => format!("{}({left})", self.one_of(&["-", "!", "~", "bool", "int[3]", "uint[70]"])),
            2 => format!("(int[9]({left}) {} uint[2]({right}))", self.one_of(&["<<", ">>"])),
            3 => format!("({left} {} (int[4]({right}) | 1))", self.one_of(&["/", "%"])),
            4 if !self.in_subroutine && self.loops == 0 => format!("f(m, {left})"),
            _ => {
                let operators = ["+", "-", "*", "&", "|", "^", "&&", "||", "==", "!=", "<", ">="];
                format!("({left} {} {right})", self.one_of(&operators))
            }
        }
    }
}
