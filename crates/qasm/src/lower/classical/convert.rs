//! Conversions between types: the casts that a file writes, and those that assignment implies.

use std::cmp::Ordering;
use std::f64::consts::TAU;
use std::rc::Rc;

use num_bigint::BigInt;
use shotbook_circuit::classical::BinaryOp::{ShiftLeft, ShiftRight};

use super::operator::finite;
use super::{Integer, Kind, Ty, Value};
use crate::error::{Result, Span, counted};
use crate::lower::Lowering;
use crate::syntax::Version;

impl Lowering<'_> {
    /// The value as a `ty`. What would lose more than high bits needs a cast.
    pub(in crate::lower) fn assignable(
        &mut self,
        value: Value,
        ty: &Ty,
        span: Span,
    ) -> Result<Value> {
        match (&value, ty) {
            (Value::Real(real), Ty::Integer(kind)) if !matches!(kind, Kind::Angle(_)) => {
                let whole = Integer::literal(self.whole(Value::Real(*real), span)?);
                return self.assignable(whole.into(), ty, span);
            }
            (
                Value::Integer(Integer { kind: given @ Kind::Bits(a), .. }),
                Ty::Integer(kind @ Kind::Bits(b)),
            ) if a != b && self.version == Version::Three => {
                return Err(span.fault(format!("cannot assign {given} to {kind}")));
            }
            (
                Value::Integer(integer),
                Ty::Integer(kind @ (Kind::Bits(_) | Kind::Uint(_) | Kind::Int(_))),
            ) => {
                if let (Kind::Literal, Some(value)) = (integer.kind, integer.value())
                    && !kind.holds(value)
                {
                    let message =
                        format!("{value} does not fit {kind}, so only its low bits are kept");
                    self.warn(span.fault(message));
                }
            }
            _ => {}
        }
        self.cast(value, ty, span)
    }

    pub(super) fn cast(&mut self, value: Value, ty: &Ty, span: Span) -> Result<Value> {
        Ok(match (ty, value) {
            (Ty::Float, value) => Value::Real(self.real(value, span)?),
            (Ty::Angle, value) => Value::Real(self.real(value, span)?.rem_euclid(TAU)),
            (Ty::Time, time @ Value::Time(_)) => time,
            (Ty::Time, other) => return Err(other.unfit("a duration, such as `100ns`", span)),
            (Ty::Array(element, length), value) => self.array_of(value, element, *length, span)?,
            (Ty::Integer(Kind::Bool), value) => self.truth(value, span)?.into(),
            (Ty::Integer(Kind::Angle(width)), value) => self.angle_of(value, *width, span)?.into(),
            (Ty::Integer(kind), Value::Integer(integer)) => integer.convert(*kind, span)?.into(),
            (Ty::Integer(kind), Value::Real(real)) => Integer::known(truncated(real), *kind).into(),
            (Ty::Integer(kind), other) => return Err(other.unfit(&kind.to_string(), span)),
        })
    }

    pub(super) fn truth(&mut self, value: Value, span: Span) -> Result<Integer> {
        match value {
            Value::Integer(integer) => integer.convert(Kind::Bool, span),
            Value::Real(real) => Ok(Integer::truth(real != 0.0)),
            other => Err(other.unfit("a condition", span)),
        }
    }

    pub(super) fn real(&mut self, value: Value, span: Span) -> Result<f64> {
        let integer = match value {
            Value::Real(real) => return Ok(real),
            Value::Integer(integer) => integer,
            other => return Err(other.unfit("a number", span)),
        };
        let kind = integer.kind;
        let whole = self.known(integer, span)?;
        finite(
            match kind {
                Kind::Angle(width) => {
                    let dropped = width.saturating_sub(Kind::MACHINE);
                    TAU * libm::scalbn(nearest(&(whole >> dropped)), -((width - dropped) as i32))
                }
                _ => nearest(&whole),
            },
            span,
        )
    }

    /// An integer that must be known. A float will do if it is whole, as that of `floor` is.
    pub(super) fn whole(&mut self, value: Value, span: Span) -> Result<BigInt> {
        match value {
            Value::Integer(integer) => self.known(integer, span),
            Value::Real(real) if real.fract() == 0.0 => Ok(truncated(real)),
            Value::Real(real) => Err(span.fault(format!("expected an integer, found {real}"))),
            other => Err(other.unfit("an integer", span)),
        }
    }

    /// Bits are taken as they are, and any number as radians.
    pub(super) fn angle_of(&mut self, value: Value, width: u32, span: Span) -> Result<Integer> {
        let kind = Kind::Angle(width);
        match value {
            Value::Integer(bits @ Integer { kind: Kind::Bits(_), .. }) => bits.convert(kind, span),
            Value::Integer(angle @ Integer { kind: Kind::Angle(own), .. }) => {
                let places = Integer::literal(own.abs_diff(width));
                match own.cmp(&width) {
                    Ordering::Equal => Ok(angle),
                    Ordering::Less => angle.convert(kind, span)?.shift(ShiftLeft, &places, span),
                    Ordering::Greater => {
                        angle.shift(ShiftRight, &places, span)?.convert(kind, span)
                    }
                }
            }
            radians => {
                let turns = (self.real(radians, span)? / TAU).rem_euclid(1.0);
                let kept = width.min(Kind::MACHINE);
                let units = truncated(libm::scalbn(turns, kept as i32).round_ties_even());
                Ok(Integer::known(units << (width - kept), kind))
            }
        }
    }

    fn array_of(
        &mut self,
        value: Value,
        element: &Ty,
        length: Option<usize>,
        span: Span,
    ) -> Result<Value> {
        let Value::Array(items) = value else { return Err(value.unfit("an array", span)) };
        if let Some(length) = length.filter(|&length| length != items.len()) {
            let (wanted, given) = (counted(length, "element"), items.len());
            return Err(span.fault(format!("the array must have {wanted}, but has {given}")));
        }
        self.budget.spend(items.len(), span)?;
        let items = items.iter().map(|item| self.element(item.clone(), element, span));
        items.collect::<Result<Rc<[_]>>>().map(Value::Array)
    }

    /// The value as an element of an array, which holds only what is known.
    pub(super) fn element(&mut self, value: Value, ty: &Ty, span: Span) -> Result<Value> {
        match self.assignable(value, ty, span)? {
            Value::Integer(integer) if integer.is_measured() => Err(span
                .fault("an array cannot hold a value that depends on a measurement")
                .help("use a register: `bit[n]`")),
            known => Ok(known),
        }
    }
}

// Wide numbers go through decimal digits, which both sides convert exactly.
fn nearest(whole: &BigInt) -> f64 {
    match i64::try_from(whole) {
        Ok(small) => small as f64,
        Err(_) if whole.bits() > f64::MAX_EXP as u64 => f64::INFINITY,
        Err(_) => whole.to_string().parse().unwrap_or(f64::INFINITY),
    }
}

fn truncated(real: f64) -> BigInt {
    if real.abs() < 1e18 {
        return (real as i64).into();
    }
    format!("{real:.0}").parse().expect("a finite float prints as digits")
}
