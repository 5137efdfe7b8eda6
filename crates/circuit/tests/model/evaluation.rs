//! The memory of a shot, and the evaluator against plain big-integer arithmetic.

use std::collections::HashSet;

use num_bigint::BigInt;
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;
use shotbook_circuit::classical::{
    BigUint, BinaryOp, EvalError, Expr, Memory, Register, RegisterId, RegisterRef, Type, UnaryOp,
};

const WIDTHS: [u32; 10] = [1, 2, 7, 32, 63, 64, 65, 127, 128, 200];

/// An expression, and what the model says it is worth: `None` if it has no value.
type Modelled = (Expr, Option<BigInt>);

/// Grows random trees over one register of each width. The model has no fast path and no masks: it
/// takes exact signed results modulo 2^width.
struct Grower {
    rng: Pcg32,
    values: Vec<BigUint>,
}

impl Grower {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    fn number(&mut self, width: u32) -> BigUint {
        let modulus = BigUint::from(2u8).pow(width);
        let number = match self.below(5) {
            0 => self.below(3).into(),
            1 => self.below(210).into(),
            2 => &modulus - 1u8,
            _ => BigUint::new((0..7).map(|_| self.rng.next_u32()).collect()),
        };
        number % modulus
    }

    fn any_integer(&mut self, depth: u32) -> Modelled {
        let which = self.below(WIDTHS.len());
        self.integer(which, depth)
    }

    fn integer(&mut self, which: usize, depth: u32) -> Modelled {
        use BinaryOp::*;
        let ty = Type::Uint(WIDTHS[which]);
        let (expr, exact) = match self.below(if depth == 0 { 2 } else { 10 }) {
            0 => {
                let literal = self.number(ty.width());
                (Expr::value_as(literal.clone(), ty), Some(literal.into()))
            }
            1 => {
                let own = self.below(which + 1);
                let whole = RegisterRef { id: RegisterId(own as u32), ty: Type::Uint(WIDTHS[own]) };
                (Expr::value_as(whole, ty), Some(self.values[own].clone().into()))
            }
            choice @ (2 | 3) => {
                let (operand, value) =
                    if choice == 2 { self.any_integer(depth - 1) } else { self.truth(depth - 1) };
                (Expr::cast(operand, ty), value)
            }
            4 => {
                let (operand, value) = self.integer(which, depth - 1);
                (Expr::bit_not(operand), value.map(|value| -value - 1))
            }
            5 => {
                let op = [ShiftLeft, ShiftRight][self.below(2)];
                let ((left, a), (right, b)) =
                    (self.integer(which, depth - 1), self.any_integer(depth - 1));
                (Expr::binary(op, left, right), model(op, a, b))
            }
            _ => {
                let op = [BitAnd, BitOr, BitXor, Add, Subtract, Multiply, Divide, Remainder]
                    [self.below(8)];
                let ((left, a), (right, b)) =
                    (self.integer(which, depth - 1), self.integer(which, depth - 1));
                (Expr::binary(op, left, right), model(op, a, b))
            }
        };
        let modulus = BigInt::from(2).pow(ty.width());
        (expr.unwrap(), exact.map(|exact| (exact % &modulus + &modulus) % &modulus))
    }

    fn truth(&mut self, depth: u32) -> Modelled {
        use BinaryOp::*;
        let (expr, value) = match self.below(if depth == 0 { 1 } else { 7 }) {
            0 => {
                let which = self.below(WIDTHS.len());
                let index = self.below(WIDTHS[which] as usize) as u32;
                let value = self.values[which].bit(index.into());
                (Expr::value(RegisterId(which as u32).bit(index)), Some(value.into()))
            }
            1 => {
                let ((target, a), (index, b)) = (self.any_integer(depth - 1), self.any_integer(0));
                let at =
                    b.and_then(|b| u32::try_from(b).ok()).filter(|&at| at < target.ty().width());
                (Expr::index(target, index), a.zip(at).map(|(a, at)| (a >> at) % 2))
            }
            2 => {
                let (operand, value) = self.any_integer(depth - 1);
                (Expr::logic_not(operand), value.map(|value| (value == BigInt::ZERO).into()))
            }
            3 => {
                let (operand, value) = self.truth(depth - 1);
                (Expr::unary(UnaryOp::BitNot, operand), value.map(|value| 1 - value))
            }
            4 => {
                let op = [BitAnd, BitOr, BitXor, LogicAnd, LogicOr, Equal, NotEqual][self.below(7)];
                let ((left, a), (right, b)) = (self.truth(depth - 1), self.truth(depth - 1));
                (Expr::binary(op, left, right), model(op, a, b))
            }
            _ => {
                let op = BinaryOp::from_opcode(4 + self.below(8) as u8).unwrap();
                let ((left, a), (right, b)) =
                    (self.any_integer(depth - 1), self.any_integer(depth - 1));
                (Expr::binary(op, left, right), model(op, a, b))
            }
        };
        (expr.unwrap(), value)
    }
}

fn model(op: BinaryOp, a: Option<BigInt>, b: Option<BigInt>) -> Option<BigInt> {
    let (a, zero) = (a?, BigInt::ZERO);
    let power = |b: BigInt| BigInt::from(2).pow(u32::try_from(b.min(999.into())).unwrap());
    Some(match op {
        BinaryOp::BitAnd => a & b?,
        BinaryOp::BitOr => a | b?,
        BinaryOp::BitXor => a ^ b?,
        BinaryOp::LogicAnd => (a != zero && b? != zero).into(),
        BinaryOp::LogicOr => (a != zero || b? != zero).into(),
        BinaryOp::Equal => (a == b?).into(),
        BinaryOp::NotEqual => (a != b?).into(),
        BinaryOp::Less => (a < b?).into(),
        BinaryOp::LessEqual => (a <= b?).into(),
        BinaryOp::Greater => (a > b?).into(),
        BinaryOp::GreaterEqual => (a >= b?).into(),
        BinaryOp::ShiftLeft => a * power(b?),
        BinaryOp::ShiftRight => a / power(b?),
        BinaryOp::Add => a + b?,
        BinaryOp::Subtract => a - b?,
        BinaryOp::Multiply => a * b?,
        BinaryOp::Divide => a / b.filter(|b| *b != zero)?,
        BinaryOp::Remainder => a % b.filter(|b| *b != zero)?,
    })
}

#[test]
fn the_evaluator_agrees_with_big_integers_and_trees_survive_serialising() {
    let mut memory = Memory::new(&WIDTHS.map(|width| Register::output("c", width))).unwrap();
    let mut with_a_value = 0;
    for seed in 0..10_000 {
        let mut grower = Grower { rng: Pcg32::seed_from_u64(seed), values: Vec::new() };
        grower.values = WIDTHS.map(|width| grower.number(width)).into();
        for (id, value) in (0..).zip(&grower.values) {
            memory.set_register(RegisterId(id), value.clone()).unwrap();
        }
        let depth = 1 + grower.below(4) as u32;
        let (expr, expected) =
            if seed % 2 == 0 { grower.any_integer(depth) } else { grower.truth(depth) };
        let found = memory.evaluate(&expr).ok().map(|value| BigUint::from(value).into());
        assert_eq!(found, expected, "seed {seed}: {expr:?}");
        with_a_value += usize::from(expected.is_some());

        let text = serde_json::to_string(&expr).unwrap();
        assert_eq!(serde_json::from_str::<Expr>(&text).unwrap(), expr);
    }
    assert!((7_000..9_900).contains(&with_a_value), "{with_a_value}");
}

#[test]
fn a_failed_evaluation_says_why() {
    for width in [8, 80] {
        let memory = Memory::new(&[Register::output("c", width)]).unwrap();
        let c = RegisterRef { id: RegisterId(0), ty: Type::Uint(width) };
        let why = |expr: Result<Expr, _>| memory.evaluate(&expr.unwrap()).unwrap_err().to_string();
        assert_eq!(why(Expr::divide(1, c)), "division by zero");
        assert_eq!(why(Expr::remainder(1, c)), "division by zero");
        assert!(why(Expr::index(c, u64::from(width))).contains(&format!("no bit {width}")));
        assert!(why(Expr::value(c.id.bit(width))).contains(&format!("no bit {width}")));
        assert!(why(Expr::value(RegisterId(1).bit(0))).contains("no register number 1"));
        let wider = RegisterRef { ty: Type::Uint(width + 1), ..c };
        assert!(why(Expr::value(wider)).contains("is used as a"));
    }
}

#[test]
fn bits_and_registers_are_one_state() {
    let registers = [
        Register::output("a", 3),
        Register::variable("n", Type::Uint(70)),
        Register::output("b", 2),
    ];
    let [a, n, b] = [0, 1, 2].map(RegisterId);
    let zero = Memory::new(&registers).unwrap();
    assert_eq!(zero.counts_key(), "00 000");

    let mut by_bits = zero.clone();
    for (bit, value) in [(a.bit(0), true), (n.bit(69), true), (b.bit(1), true), (a.bit(1), false)] {
        by_bits.set_bit(bit, value).unwrap();
        assert_eq!(by_bits.bit(bit), Ok(value));
    }
    let mut whole = zero.clone();
    whole.set_register(a, 1).unwrap();
    whole.set_register(n, BigUint::from(1u128 << 69)).unwrap();
    whole.store(b.bit(1).into(), &true.into()).unwrap();
    assert_eq!(whole.counts_key(), "10 001");
    assert!(matches!(whole.set_register(a, 8), Err(EvalError::WrongType { .. })));
    assert_eq!(HashSet::from([zero, by_bits, whole.clone()]).len(), 2);

    whole.store(n.into(), &Expr::value_as(5, Type::Uint(70)).unwrap()).unwrap();
    assert_eq!(whole.register(n), Ok(5.into()));
    assert!(Memory::new(&[Register::output("a", 0)]).is_err());
}
