//! Operators on values of any type: which type two operands are brought to, and what comes of it.

use num_bigint::{BigInt, Sign};
use shotbook_circuit::classical::BinaryOp;

use super::{Integer, Kind, Time, Value};
use crate::error::{Fault, Result, Span};
use crate::limits::{MAX_ARRAY_ELEMENTS, MAX_WIDTH};
use crate::lower::Lowering;
use crate::lower::quantum::Qubits;
use crate::syntax::Operator::{self, *};
use crate::syntax::{Prefix, Version};

impl Lowering<'_> {
    /// `is_real` says that the result is to be an angle or a float.
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        (left, right): (Value, Value),
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let is_arithmetic =
            matches!(operator, Add | Subtract | Multiply | Divide | Remainder | Power);
        match (left, right) {
            (left, right) if operator == Concatenate => self.concatenate(left, right, span),
            (left @ Value::Time(_), right) | (left, right @ Value::Time(_)) => {
                self.on_times(operator, left, right, span)
            }
            (Value::Integer(a), Value::Integer(b))
                if !involves_radians(operator, &a, &b, is_real) =>
            {
                let words =
                    |n: &Integer| n.value().map_or(0, BigInt::bits).max(n.kind.width().into()) / 64;
                self.budget.spend(((words(&a) + 1) * (words(&b) + 16) / 16) as usize, span)?;
                let value = if operator == Power || (is_real && is_arithmetic) {
                    self.exactly(operator, a, b, is_real, span)?
                } else {
                    self.on_integers(operator, a, b, is_real, span)?.into()
                };
                match &value {
                    Value::Integer(n) if n.value().is_some_and(|n| n.bits() > MAX_WIDTH.into()) => {
                        Err(too_wide(span))
                    }
                    _ => Ok(value),
                }
            }
            // Radians added to an `angle[n]` make another, so that it can stay in a register.
            (Value::Integer(a @ Integer { kind: Kind::Angle(width), .. }), b)
                if matches!(operator, Add | Subtract) && !is_real =>
            {
                let b = self.angle_of(b, width, span)?;
                self.on_integers(operator, a, b, false, span).map(Value::from)
            }
            (left, right) if is_arithmetic || operator.compares() => {
                let (a, b) = (self.real(left, span)?, self.real(right, span)?);
                on_reals(operator, a, b, span)
            }
            (left, right) => Err(undefined(operator, &left, &right, span)),
        }
    }

    pub(super) fn unary(
        &mut self,
        prefix: Prefix,
        value: Value,
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let integer = match (prefix, value) {
            (Prefix::Not, value) => self.truth(value, span)?.complement(span)?,
            (Prefix::Complement, Value::Integer(integer)) => integer.complement(span)?,
            (Prefix::Complement, other) => return Err(other.unfit("an integer or bits", span)),
            (Prefix::Negate, Value::Time(time)) => {
                return Ok(Value::Time(Time { value: -time.value, ..time }));
            }
            (Prefix::Negate, Value::Integer(integer))
                if !(is_real && matches!(integer.kind, Kind::Angle(_))) =>
            {
                let kind = match integer.kind {
                    kind @ (Kind::Literal | Kind::Int(_) | Kind::Angle(_)) => kind,
                    unsigned => Kind::Int((unsigned.width() + 1).max(Kind::MACHINE)),
                };
                Integer::known(0, kind).apply(
                    BinaryOp::Subtract,
                    &integer.convert(kind, span)?,
                    span,
                )?
            }
            (Prefix::Negate, other) => return Ok(Value::Real(-self.real(other, span)?)),
        };
        Ok(integer.into())
    }

    /// Arithmetic that does not wrap, for powers and for angles.
    fn exactly(
        &mut self,
        operator: Operator,
        a: Integer,
        b: Integer,
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let is_bare = a.kind == Kind::Literal && b.kind == Kind::Literal;
        let (a, b) = (self.known(a, span)?, self.known(b, span)?);
        let is_inexact = operator == Divide && b != BigInt::ZERO && &a % &b != BigInt::ZERO;
        if is_inexact && self.version == Version::Three && is_real {
            self.warn(if is_bare {
                span.fault("this division of integer literals is taken as real, as in OpenQASM 2")
                    .help("other tools may round it down: write `1.0 / 2` for `1 / 2`")
            } else {
                span.fault("this division of integers drops the remainder").help(
                    "Qiskit means real division here: to get it, write `i / 2.0` or `float(i) / n`",
                )
            });
        }
        let is_fraction = (is_inexact && (is_bare || self.version == Version::Two))
            || (operator == Power && b.sign() == Sign::Minus);
        if is_fraction {
            let (a, b) = (Integer::literal(a).into(), Integer::literal(b).into());
            return on_reals(operator, self.real(a, span)?, self.real(b, span)?, span);
        }
        let value = if operator == Power {
            let fits = |&n: &u32| a.bits().saturating_sub(1) * u64::from(n) <= MAX_WIDTH.into();
            let power = a.pow(u32::try_from(&b).ok().filter(fits).ok_or_else(|| too_wide(span))?);
            self.budget.spend(power.bits() as usize / 8, span)?;
            power
        } else {
            let (a, b) = (Integer::literal(a), Integer::literal(b));
            let exact = self.on_integers(operator, a, b, false, span)?;
            self.known(exact, span)?
        };
        // Having a type marks the result as computed from variables, for a division further on.
        let width = u32::try_from(value.bits() + 1).unwrap_or(u32::MAX).max(Kind::MACHINE);
        Ok(Integer::known(value, if is_bare { Kind::Literal } else { Kind::Int(width) }).into())
    }

    fn on_integers(
        &mut self,
        operator: Operator,
        a: Integer,
        b: Integer,
        is_real: bool,
        span: Span,
    ) -> Result<Integer> {
        let op = *BinaryOp::ALL
            .iter()
            .find(|op| op.symbol() == operator.text())
            .expect("powers and concatenations are dealt with before");
        if matches!(operator, ShiftLeft | ShiftRight) {
            return shift(op, a, b, span);
        }
        if matches!(operator, Divide | Remainder) && b.value() == Some(&BigInt::ZERO) {
            return Err(span.fault("division by zero"));
        }
        if operator == BitXor && is_real && (a.kind, b.kind) == (Kind::Literal, Kind::Literal) {
            self.warn(span.fault("`^` is exclusive or in OpenQASM 3").help("a power is `**`"));
        }
        let is_bitwise = matches!(operator, BitAnd | BitOr | BitXor);
        let is_sized = |n: &Integer| !matches!(n.kind, Kind::Literal | Kind::Bool);
        let has_bits = matches!(a.kind, Kind::Bits(_)) || matches!(b.kind, Kind::Bits(_));
        if is_bitwise
            && has_bits
            && is_sized(&a)
            && is_sized(&b)
            && a.kind.width() != b.kind.width()
            && self.version == Version::Three
        {
            let fault = undefined(operator, &a.into(), &b.into(), span);
            return Err(fault.help("its operands must have one width: cast one of them"));
        }
        if operator.compares() {
            self.check_reach(&a, &b, span);
        }
        let kind = common(operator, &a, &b);
        let is_quotient = operator == Divide && matches!(b.kind, Kind::Angle(_));
        let (a, b) = (a.convert(kind, span)?, b.convert(kind, span)?);
        // `bit == 1` and `bit == false` are the bit and its negation.
        if kind == Kind::Bool
            && matches!(operator, Equal | NotEqual)
            && a.is_measured() != b.is_measured()
        {
            let (bit, literal) = if a.is_measured() { (a, b) } else { (b, a) };
            let keeps = (literal == Integer::truth(true)) == (operator == Equal);
            return if keeps { Ok(bit) } else { bit.complement(span) };
        }
        let result = a.apply(op, &b, span)?;
        if is_quotient { result.convert(Kind::Uint(kind.width()), span) } else { Ok(result) }
    }

    fn check_reach(&mut self, a: &Integer, b: &Integer, span: Span) {
        for (measured, other) in [(a, b), (b, a)] {
            if let (None, Some(value)) = (measured.value(), other.value())
                && !measured.kind.holds(value)
            {
                let kind = measured.kind;
                let message = format!("{kind} is never {value}, so this comparison never changes");
                self.warn(span.fault(message));
            }
        }
    }

    fn on_times(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value> {
        let (a, b, unit) = match (operator, left, right) {
            (_, Value::Time(a), Value::Time(b))
                if matches!(operator, Add | Subtract | Divide) || operator.compares() =>
            {
                let mixed = || span.fault("`dt` cannot be combined with a time in seconds");
                let (a, b, unit) = a.alike(b).ok_or_else(mixed)?;
                (a, b, Some(unit).filter(|_| operator != Divide))
            }
            (Multiply | Divide, Value::Time(time), factor)
            | (Multiply, factor, Value::Time(time)) => {
                (time.value, self.real(factor, span)?, Some(time.unit))
            }
            (_, left, right) => return Err(undefined(operator, &left, &right, span)),
        };
        Ok(match (on_reals(operator, a, b, span)?, unit) {
            (Value::Real(value), Some(unit)) => Value::Time(Time { value, unit }),
            (plain, _) => plain,
        })
    }

    fn concatenate(&mut self, left: Value, right: Value, span: Span) -> Result<Value> {
        let mut admit = |length: usize| {
            if length > MAX_ARRAY_ELEMENTS {
                return Err(
                    span.fault(format!("`++` passes the limit of {MAX_ARRAY_ELEMENTS} items"))
                );
            }
            self.budget.spend(length, span)
        };
        match (left, right) {
            (Value::Qubits(a), Value::Qubits(b)) => {
                admit(a.as_slice().len() + b.as_slice().len())?;
                Ok(Value::Qubits(Qubits::Many([a.as_slice(), b.as_slice()].concat().into())))
            }
            (Value::Array(a), Value::Array(b)) => {
                admit(a.len() + b.len())?;
                Ok(Value::Array([a, b].concat().into()))
            }
            (Value::Integer(a), Value::Integer(b))
                if [a.kind, b.kind].iter().all(|k| matches!(k, Kind::Bits(_) | Kind::Bool)) =>
            {
                a.followed_by(b, span).map(Value::from)
            }
            (left, right) => Err(undefined(Concatenate, &left, &right, span)),
        }
    }
}

impl Integer {
    /// These bits, with those of `high` above them.
    pub(super) fn followed_by(self, high: Self, span: Span) -> Result<Self> {
        let (places, width) = (self.kind.width(), self.kind.width() + high.kind.width());
        if width > MAX_WIDTH {
            return Err(too_wide(span));
        }
        let high = high.convert(Kind::Bits(width), span)?;
        let high = high.shift(BinaryOp::ShiftLeft, &Self::literal(places), span)?;
        self.convert(Kind::Bits(width), span)?.apply(BinaryOp::BitOr, &high, span)
    }
}

/// Whether an `angle[n]` among the operands counts as radians, and not as its bits.
fn involves_radians(operator: Operator, a: &Integer, b: &Integer, is_real: bool) -> bool {
    match (matches!(a.kind, Kind::Angle(_)), matches!(b.kind, Kind::Angle(_))) {
        (false, false) => false,
        _ if matches!(operator, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor) => false,
        _ if is_real || operator == Power => true,
        (true, true) => a.kind != b.kind,
        (left, _) => !(operator == Multiply || (left && operator == Divide)),
    }
}

/// The type in which an operator works: the narrowest that holds every value of both operands.
fn common(operator: Operator, a: &Integer, b: &Integer) -> Kind {
    let takes_bools = matches!(operator, BitAnd | BitOr | BitXor | Equal | NotEqual);
    let own = |this: &Integer, other: &Integer| match (this.kind, this.value()) {
        (Kind::Literal, Some(value)) if other.kind.holds(value) => other.kind,
        (Kind::Literal, Some(value)) => {
            let least = if operator.compares() { 1 } else { Kind::MACHINE };
            let bits = value.bits() as u32;
            match value.sign() {
                Sign::Minus => Kind::Int((bits + 1).max(least)),
                _ => Kind::Uint(bits.max(least)),
            }
        }
        (kind, _) => kind,
    };
    match (own(a, b), own(b, a)) {
        (Kind::Bool, Kind::Bool) if takes_bools => Kind::Bool,
        (Kind::Bool, Kind::Bool) if operator.compares() => Kind::Uint(1),
        (Kind::Bool, Kind::Bool) => Kind::Int(Kind::MACHINE),
        (a, b) if a == b => a,
        (angle @ Kind::Angle(_), _) | (_, angle @ Kind::Angle(_)) => angle,
        (Kind::Int(a), Kind::Int(b)) => Kind::Int(a.max(b)),
        (Kind::Int(signed), other) | (other, Kind::Int(signed)) => {
            Kind::Int(signed.max(other.width() + 1))
        }
        (a, b) => Kind::Uint(a.width().max(b.width())),
    }
}

fn shift(op: BinaryOp, value: Integer, places: Integer, span: Span) -> Result<Integer> {
    if places.value().is_some_and(|places| places.sign() == Sign::Minus) {
        return Err(span.fault("cannot shift by a negative number of places"));
    }
    let kind = match (value.kind, value.value()) {
        (Kind::Bool, _) => Kind::Int(Kind::MACHINE),
        (Kind::Literal, Some(value)) if places.is_measured() => {
            Kind::Int((value.bits() as u32 + 1).max(Kind::MACHINE))
        }
        (kind, _) => kind,
    };
    let places =
        if places.kind == Kind::Bool { places.convert(Kind::Uint(1), span)? } else { places };
    value.convert(kind, span)?.shift(op, &places, span)
}

pub(super) fn on_reals(operator: Operator, a: f64, b: f64, span: Span) -> Result<Value> {
    let truth = |value| Ok(Integer::truth(value).into());
    let value = match operator {
        Divide | Remainder if b == 0.0 => return Err(span.fault("division by zero")),
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Remainder => a % b,
        Power => libm::pow(a, b),
        Equal => return truth(a == b),
        NotEqual => return truth(a != b),
        Less => return truth(a < b),
        LessEqual => return truth(a <= b),
        Greater => return truth(a > b),
        GreaterEqual => return truth(a >= b),
        _ => return Err(undefined(operator, &Value::Real(a), &Value::Real(b), span)),
    };
    finite(value, span).map(Value::Real)
}

pub(super) fn finite(value: f64, span: Span) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(span.fault("this is not a finite real number")) }
}

fn undefined(operator: Operator, left: &Value, right: &Value, span: Span) -> Fault {
    let (text, left, right) = (operator.text(), left.describe(), right.describe());
    let fault = span.fault(format!("`{text}` is not defined between {left} and {right}"));
    if operator == BitXor { fault.help("a power is `**` in OpenQASM 3") } else { fault }
}

fn too_wide(span: Span) -> Fault {
    span.fault(format!("this integer passes the limit of {MAX_WIDTH} bits"))
}
