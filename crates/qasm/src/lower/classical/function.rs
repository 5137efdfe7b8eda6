//! The built-in functions. Those of real numbers come from `libm`, to give the same bits everywhere.

use num_bigint::BigInt;
use shotbook_circuit::classical::BinaryOp;

use super::operator::finite;
use super::{Integer, Kind, Value};
use crate::error::{Result, Span, counted};
use crate::lower::Lowering;
use crate::lower::scope::Entity;
use crate::names::Symbol;
use crate::syntax::{Expression, Operator};

#[derive(Clone, Copy)]
enum Function {
    Real(fn(f64) -> f64),
    Operator(Operator),
    Rotate { left: bool },
    Popcount,
    Sizeof,
}

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Function::Real(libm::sin)),
    ("cos", Function::Real(libm::cos)),
    ("tan", Function::Real(libm::tan)),
    ("arcsin", Function::Real(libm::asin)),
    ("arccos", Function::Real(libm::acos)),
    ("arctan", Function::Real(libm::atan)),
    ("asin", Function::Real(libm::asin)),
    ("acos", Function::Real(libm::acos)),
    ("atan", Function::Real(libm::atan)),
    ("exp", Function::Real(libm::exp)),
    ("log", Function::Real(libm::log)),
    ("ln", Function::Real(libm::log)),
    ("sqrt", Function::Real(libm::sqrt)),
    ("abs", Function::Real(libm::fabs)),
    ("floor", Function::Real(libm::floor)),
    ("ceiling", Function::Real(libm::ceil)),
    ("mod", Function::Operator(Operator::Remainder)),
    ("pow", Function::Operator(Operator::Power)),
    ("rotl", Function::Rotate { left: true }),
    ("rotr", Function::Rotate { left: false }),
    ("popcount", Function::Popcount),
    ("sizeof", Function::Sizeof),
];

impl Lowering<'_> {
    pub(super) fn function(
        &mut self,
        name: Symbol,
        arguments: &[Expression],
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let Some(Entity::Subroutine(subroutine)) = self.scopes.entity(name) else {
            return self.builtin_function(name, arguments, is_real, span);
        };
        self.call(&subroutine.clone(), arguments, span)?
            .ok_or_else(|| span.fault(format!("`{}` returns no value", self.names.text(name))))
    }

    fn builtin_function(
        &mut self,
        name: Symbol,
        arguments: &[Expression],
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let text = self.names.text(name);
        let Some(&(text, function)) = FUNCTIONS.iter().find(|row| row.0 == text) else {
            let own = self
                .scopes
                .slots
                .iter()
                .filter(|slot| matches!(slot.entity, Entity::Subroutine(_)));
            let known = own.map(|slot| self.names.text(slot.name.symbol));
            let known = known.chain(FUNCTIONS.iter().map(|row| row.0));
            return Err(span.fault(format!("unknown function `{text}`")).suggest(text, known));
        };
        match (function, arguments) {
            (Function::Real(function), [x]) => {
                finite(function(self.angle(x)?), span).map(Value::Real)
            }
            (Function::Operator(operator), [a, b]) => {
                let operands = (self.value_for(a, is_real)?, self.value_for(b, is_real)?);
                self.binary(operator, operands, is_real, span)
            }
            (Function::Rotate { left }, [bits, places]) => {
                self.rotate(bits, places, left).map(Value::from)
            }
            (Function::Popcount, [bits]) => self.popcount(bits).map(Value::from),
            (Function::Sizeof, [whole]) => self.size_of(whole, 0),
            (Function::Sizeof, [whole, dimension]) => {
                let dimension = self.count(dimension)?;
                self.size_of(whole, dimension)
            }
            _ => {
                let takes_two = matches!(function, Function::Operator(_) | Function::Rotate { .. });
                let (takes, given) =
                    (counted(1 + usize::from(takes_two), "argument"), arguments.len());
                Err(span.fault(format!("`{text}` takes {takes}, but was given {given}")))
            }
        }
    }

    fn rotate(&mut self, bits: &Expression, places: &Expression, left: bool) -> Result<Integer> {
        let (value, span) = (self.integer(bits)?, bits.span);
        let (kind, width) = (value.kind, value.kind.width());
        let places = self.small(places)?.rem_euclid(width.into()) as u32;
        let (up, down) = if left { (places, width - places) } else { (width - places, places) };
        let value = value.convert(Kind::Uint(width), span)?;
        let high = value.shift(BinaryOp::ShiftLeft, &Integer::literal(up), span)?;
        let low = value.shift(BinaryOp::ShiftRight, &Integer::literal(down), span)?;
        high.apply(BinaryOp::BitOr, &low, span)?.convert(kind, span)
    }

    fn popcount(&mut self, bits: &Expression) -> Result<Integer> {
        let (value, span) = (self.integer(bits)?, bits.span);
        self.budget.spend(value.kind.width() as usize, span)?;
        let counter = Kind::Uint(Kind::MACHINE);
        let term = |at| value.bit(at, span)?.convert(counter, span);
        let mut terms: Vec<_> = (0..value.kind.width()).map(term).collect::<Result<_>>()?;
        // Adding in pairs keeps the tree shallow.
        while terms.len() > 1 {
            let sum = |pair: &[Integer]| match pair {
                [a, b] => a.apply(BinaryOp::Add, b, span),
                _ => Ok(pair[0].clone()),
            };
            terms = terms.chunks(2).map(sum).collect::<Result<_>>()?;
        }
        Ok(terms.swap_remove(0))
    }

    fn size_of(&mut self, whole: &Expression, dimension: usize) -> Result<Value> {
        let mut value = self.value(whole)?;
        for _ in 0..dimension {
            value = match &value {
                Value::Array(items) if !items.is_empty() => items[0].clone(),
                _ => return Err(whole.span.fault(format!("this has no dimension {dimension}"))),
            };
        }
        let size = match &value {
            Value::Array(items) => items.len(),
            Value::Qubits(qubits) => qubits.as_slice().len(),
            Value::Integer(Integer { kind: Kind::Bits(width), .. }) => *width as usize,
            other => return Err(other.unfit("an array or a register", whole.span)),
        };
        Ok(Integer::known(BigInt::from(size), Kind::Int(Kind::MACHINE)).into())
    }
}
