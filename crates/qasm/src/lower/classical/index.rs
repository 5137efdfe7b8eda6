//! Indices, slices and sets, of qubits, bits and arrays alike.

use shotbook_circuit::classical::{BinaryOp, Clbit, Expr};

use super::integer::beyond;
use super::{Integer, Kind, Value};
use crate::error::{Result, Span};
use crate::lower::Lowering;
use crate::lower::quantum::Qubits;
use crate::lower::scope::Entity;
use crate::syntax::{Expression, ExpressionKind, Selector};

/// The positions that a selector picks, all within range.
pub(super) enum Picked {
    One(usize),
    Many(Vec<usize>),
}

impl Picked {
    pub(super) fn positions(&self) -> &[usize] {
        match self {
            Self::One(at) => std::slice::from_ref(at),
            Self::Many(positions) => positions,
        }
    }

    pub(super) fn of<T: Clone, All: FromIterator<T>>(&self, items: &[T]) -> All {
        self.positions().iter().map(|&at| items[at].clone()).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn indexed(
        &mut self,
        base: &Expression,
        selector: &Selector,
        span: Span,
    ) -> Result<Value> {
        if let ExpressionKind::Name(name) = base.kind
            && let Some(Entity::Bits(bits)) = self.scopes.entity(name)
        {
            return self.indexed_alias(&bits.clone(), selector, span).map(Value::from);
        }
        Ok(match self.value(base)? {
            Value::Qubits(qubits) => match self.pick(selector, qubits.as_slice().len(), span)? {
                Picked::One(at) => Value::Qubits(Qubits::One(qubits.as_slice()[at])),
                many => Value::Qubits(Qubits::Many(many.of(qubits.as_slice()))),
            },
            Value::Array(items) => match self.pick(selector, items.len(), span)? {
                Picked::One(at) => items[at].clone(),
                many => Value::Array(many.of(&items)),
            },
            Value::Integer(integer) => self.indexed_bits(&integer, selector, span)?.into(),
            other => return Err(other.unfit("something with elements or bits", base.span)),
        })
    }

    fn indexed_alias(
        &mut self,
        bits: &[Clbit],
        selector: &Selector,
        span: Span,
    ) -> Result<Integer> {
        match self.pick(selector, bits.len(), span)? {
            Picked::One(at) => self.registers.read_bit(bits[at], span),
            many => self.gathered(&many.of::<_, Vec<_>>(bits), span),
        }
    }

    fn indexed_bits(
        &mut self,
        whole: &Integer,
        selector: &Selector,
        span: Span,
    ) -> Result<Integer> {
        let width = whole.kind.width() as usize;
        let picked = match selector {
            Selector::One(index) if whole.kind != Kind::Bool => {
                let at = self.integer(index)?;
                if at.is_measured() {
                    return measured_index(whole, at, span);
                }
                let at = i64::try_from(self.known(at, index.span)?).unwrap_or(i64::MAX);
                Picked::One(position(at, width, index.span)?)
            }
            _ => self.pick(selector, width, span)?,
        };
        match (&picked, picked.positions()) {
            (Picked::One(at), _) => whole.bit(*at as u32, span),
            (_, run @ [first, _, ..]) if run.windows(2).all(|pair| pair[0] + 1 == pair[1]) => {
                let low = match first {
                    0 => whole.clone(),
                    _ => whole.shift(BinaryOp::ShiftRight, &Integer::literal(*first), span)?,
                };
                low.convert(Kind::Bits(run.len() as u32), span)
            }
            (_, scattered) => {
                let bits = scattered.iter().map(|&at| whole.bit(at as u32, span));
                self.gather(&bits.collect::<Result<Vec<_>>>()?, span)
            }
        }
    }

    /// Single bits as one register, the first of them lowest.
    pub(super) fn gather(&mut self, bits: &[Integer], span: Span) -> Result<Integer> {
        self.width(bits.len(), span)?;
        self.budget.spend(bits.len(), span)?;
        if let [only] = bits {
            return only.clone().convert(Kind::Bits(1), span);
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        self.gather(low, span)?.followed_by(self.gather(high, span)?, span)
    }

    pub(super) fn pick(
        &mut self,
        selector: &Selector,
        length: usize,
        span: Span,
    ) -> Result<Picked> {
        let mut place = |index: &Expression| position(self.small(index)?, length, index.span);
        let range = match selector {
            Selector::One(index) => return place(index).map(Picked::One),
            Selector::Set(items) => {
                return items.iter().map(place).collect::<Result<_>>().map(Picked::Many);
            }
            Selector::Range(range) => range,
        };
        let [first, step, last] = &**range;
        let first = first.as_ref().map(&mut place).transpose()?.map(|at| at as i64);
        let last = last.as_ref().map(&mut place).transpose()?.map(|at| at as i64);
        let step = self.step(step.as_ref())?;
        let ends = if step > 0 { (0, length as i64 - 1) } else { (length as i64 - 1, 0) };
        let written = range;
        let range = stepping(first.unwrap_or(ends.0), step, last.unwrap_or(ends.1));
        if range.len() == 0 && length > 0 {
            self.warn_of_empty(written);
        }
        self.budget.spend(range.len(), span)?;
        Ok(Picked::Many(range.map(|at| at as usize).collect()))
    }

    /// The values of `first:step:last`, with both ends included.
    pub(in crate::lower) fn progression(
        &mut self,
        first: i64,
        step: Option<&Expression>,
        last: i64,
    ) -> Result<impl ExactSizeIterator<Item = i64> + use<>> {
        Ok(stepping(first, self.step(step)?, last))
    }

    /// A range that follows a variable is let be: `[0:i - 1]` is meant to start out empty.
    pub(in crate::lower) fn warn_of_empty(&mut self, range: &[Option<Expression>; 3]) {
        let mut varies = false;
        for part in range.iter().flatten() {
            part.visit(&mut |kind| {
                varies |= matches!(kind, ExpressionKind::Name(name)
                    if matches!(self.scopes.entity(*name), Some(Entity::Variable(_) | Entity::Bits(_))));
            });
        }
        let span = range.iter().flatten().map(|part| part.span).reduce(Span::to);
        if let Some(span) = span.filter(|_| !varies) {
            let help = "a range is `first:step:last`, so `[3:-1:0]` counts down from 3 to 0";
            self.warn(span.fault("this range is empty").help(help));
        }
    }

    fn step(&mut self, step: Option<&Expression>) -> Result<i64> {
        let Some(step) = step else { return Ok(1) };
        match self.small(step)? {
            0 => Err(step.span.fault("the step of a range cannot be 0")),
            step => Ok(step),
        }
    }
}

fn stepping(first: i64, step: i64, last: i64) -> impl ExactSizeIterator<Item = i64> {
    let (first, step) = (i128::from(first), i128::from(step));
    let distance = (i128::from(last) - first) * step.signum();
    let count = if distance < 0 { 0 } else { distance / step.abs() + 1 };
    (0..usize::try_from(count).unwrap_or(usize::MAX))
        .map(move |at| (first + step * at as i128) as i64)
}

/// A negative index counts from the end.
fn position(index: i64, length: usize, span: Span) -> Result<usize> {
    let at = if index < 0 { index + length as i64 } else { index };
    usize::try_from(at).ok().filter(|&at| at < length).ok_or_else(|| {
        span.fault(format!("index {index} is out of range for a size of {length}"))
            .help("indices count from 0, and a range includes its last index")
    })
}

fn measured_index(whole: &Integer, index: Integer, span: Span) -> Result<Integer> {
    let index = match index.kind {
        Kind::Bool => index.convert(Kind::Uint(1), span)?,
        Kind::Int(width) => {
            let kind = Kind::Int(width.max(Kind::MACHINE));
            let is_negative = index.bit(width - 1, span)?.convert(kind, span)?;
            let length = Integer::known(whole.kind.width(), kind);
            let offset = is_negative.apply(BinaryOp::Multiply, &length, span)?;
            index.convert(kind, span)?.apply(BinaryOp::Add, &offset, span)?
        }
        _ => index,
    };
    let bit = Expr::index(whole.expr(span)?, index.expr(span)?).map_err(beyond(span))?;
    Ok(Integer::measured(bit, Kind::Bool))
}
