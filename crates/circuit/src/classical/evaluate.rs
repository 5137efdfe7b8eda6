//! The evaluator. A subtree in which nothing is wider than 64 bits runs on machine words, without
//! allocation; only the nodes above a wider value use big integers.

use super::{
    BigUint, BinaryOp, EvalError, Expr, ExprKind, Leaf, Memory, Target, Type, UnaryOp, Value,
};

impl Memory {
    /// The value of an expression, which always fits the expression's type.
    pub fn evaluate(&self, expr: &Expr) -> Result<Value, EvalError> {
        if expr.is_narrow() {
            self.word(expr).map(Value::from)
        } else {
            self.big(expr).map(Value::from)
        }
    }

    /// Evaluates an expression and writes the result to `target`. On an error nothing changes.
    pub fn store(&mut self, target: Target, expr: &Expr) -> Result<(), EvalError> {
        let value = self.evaluate(expr)?;
        match target {
            Target::Register(register) => self.set_register(register, value),
            Target::Bit(bit) => self.set_bit(bit, value.is_true()),
        }
    }

    fn word(&self, expr: &Expr) -> Result<u64, EvalError> {
        let unmasked = match expr.kind() {
            ExprKind::Leaf(leaf) => self.word_leaf(leaf)?,
            ExprKind::Cast { operand, .. } => {
                let value = self.word(operand)?;
                if expr.ty() == Type::Bool { (value != 0).into() } else { value }
            }
            // The mask leaves one bit of a `Bool`, so the two negations are the same.
            ExprKind::Unary { op: UnaryOp::BitNot | UnaryOp::LogicNot, operand } => {
                !self.word(operand)?
            }
            ExprKind::Binary { op, left, right } => match self.word(left)? {
                left if decides(*op, left != 0) => left,
                left => word_binary(*op, left, self.word(right)?)?,
            },
            ExprKind::Index { target, index } => {
                self.word(target)? >> position(self.word(index)?.into(), target.ty())?
            }
        };
        Ok(unmasked & u64::MAX >> (u64::BITS - expr.ty().width()))
    }

    fn word_leaf(&self, leaf: &Leaf) -> Result<u64, EvalError> {
        Ok(match leaf {
            Leaf::Bool(literal) => (*literal).into(),
            Leaf::Integer(literal) => literal.to_u64().expect("a literal fits its narrow type"),
            Leaf::Bit(bit) => self.bit(*bit)?.into(),
            Leaf::Register(register) => self.words_of(*register)?[0],
        })
    }

    fn big(&self, expr: &Expr) -> Result<BigUint, EvalError> {
        if expr.is_narrow() {
            return self.word(expr).map(BigUint::from);
        }
        let ty = expr.ty();
        match expr.kind() {
            ExprKind::Leaf(leaf) => self.big_leaf(leaf),
            ExprKind::Cast { operand, .. } => self.big(operand).map(|value| match ty {
                Type::Bool => (value != BigUint::ZERO).into(),
                Type::Uint(_) => value & ones(ty),
            }),
            ExprKind::Unary { op: UnaryOp::BitNot | UnaryOp::LogicNot, operand } => {
                self.big(operand).map(|value| value ^ ones(ty))
            }
            ExprKind::Binary { op, left, right } => match self.big(left)? {
                left if decides(*op, left != BigUint::ZERO) => Ok(left),
                left => big_binary(*op, left, self.big(right)?, ty),
            },
            ExprKind::Index { target, index } => {
                let value = self.big(target)?;
                Ok(value.bit(position(self.evaluate(index)?, target.ty())?).into())
            }
        }
    }

    fn big_leaf(&self, leaf: &Leaf) -> Result<BigUint, EvalError> {
        match leaf {
            Leaf::Bool(_) | Leaf::Bit(_) => self.word_leaf(leaf).map(BigUint::from),
            Leaf::Integer(literal) => Ok(literal.clone().into()),
            Leaf::Register(register) => {
                self.words_of(*register)?;
                self.register(register.id).map(BigUint::from)
            }
        }
    }
}

/// Whether the left operand is already the result. Skipping the right lets `b != 0 && a / b > 1`
/// guard its own division.
fn decides(op: BinaryOp, left: bool) -> bool {
    matches!((op, left), (BinaryOp::LogicAnd, false) | (BinaryOp::LogicOr, true))
}

fn position(index: Value, target: Type) -> Result<u64, EvalError> {
    let width = target.width();
    let within = index.to_u64().filter(|&index| index < width.into());
    within.ok_or(EvalError::IndexOutOfRange { index, width })
}

/// The result modulo 2^64.
fn word_binary(op: BinaryOp, left: u64, right: u64) -> Result<u64, EvalError> {
    let places = u32::try_from(right).unwrap_or(u32::MAX);
    Ok(match op {
        BinaryOp::BitAnd | BinaryOp::LogicAnd => left & right,
        BinaryOp::BitOr | BinaryOp::LogicOr => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Equal => (left == right).into(),
        BinaryOp::NotEqual => (left != right).into(),
        BinaryOp::Less => (left < right).into(),
        BinaryOp::LessEqual => (left <= right).into(),
        BinaryOp::Greater => (left > right).into(),
        BinaryOp::GreaterEqual => (left >= right).into(),
        BinaryOp::ShiftLeft => left.unbounded_shl(places),
        BinaryOp::ShiftRight => left.unbounded_shr(places),
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Subtract => left.wrapping_sub(right),
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::Divide => left.checked_div(right).ok_or(EvalError::DivisionByZero)?,
        BinaryOp::Remainder => left.checked_rem(right).ok_or(EvalError::DivisionByZero)?,
    })
}

fn big_binary(op: BinaryOp, left: BigUint, right: BigUint, ty: Type) -> Result<BigUint, EvalError> {
    // Shifting by the width already clears every bit, and more could exhaust the memory.
    let places = u32::try_from(&right).unwrap_or(u32::MAX).min(ty.width());
    let unmasked = match op {
        BinaryOp::BitAnd | BinaryOp::LogicAnd => left & right,
        BinaryOp::BitOr | BinaryOp::LogicOr => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Equal => (left == right).into(),
        BinaryOp::NotEqual => (left != right).into(),
        BinaryOp::Less => (left < right).into(),
        BinaryOp::LessEqual => (left <= right).into(),
        BinaryOp::Greater => (left > right).into(),
        BinaryOp::GreaterEqual => (left >= right).into(),
        BinaryOp::ShiftLeft => left << places,
        BinaryOp::ShiftRight => left >> places,
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left + (right ^ ones(ty)) + 1u8,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide | BinaryOp::Remainder if right == BigUint::ZERO => {
            return Err(EvalError::DivisionByZero);
        }
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left % right,
    };
    Ok(unmasked & ones(ty))
}

fn ones(ty: Type) -> BigUint {
    (BigUint::from(1u8) << ty.width()) - 1u8
}
