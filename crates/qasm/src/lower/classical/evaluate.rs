//! Expressions to values.

use std::f64::consts::{E, PI, TAU};

use num_bigint::BigInt;
use shotbook_circuit::classical::BinaryOp;
use shotbook_circuit::{Clbit, Operation};

use super::{Integer, Kind, Purpose, Raw, Time, Value};
use crate::error::{Result, Span};
use crate::lower::Lowering;
use crate::lower::quantum::Qubits;
use crate::lower::scope::Entity;
use crate::names::Symbol;
use crate::syntax::{Expression, ExpressionKind as Syntax, Operator, Prefix, TypeName};

impl Lowering<'_> {
    pub(in crate::lower) fn value(&mut self, expression: &Expression) -> Result<Value> {
        self.value_for(expression, false)
    }

    /// `is_real` says that the result is to be an angle or a float.
    pub(in crate::lower) fn value_for(
        &mut self,
        expression: &Expression,
        is_real: bool,
    ) -> Result<Value> {
        let span = expression.span;
        self.deeper(span, |this| match &expression.kind {
            Syntax::Unary(prefix, operand) => this.prefixed(*prefix, operand, is_real, span),
            Syntax::Chain(first, rest) => this.chain(first, rest, is_real),
            Syntax::Index(index) => this.indexed(&index.0, &index.1, span),
            Syntax::Cast(cast) => this.written_cast(&cast.0, &cast.1, span),
            Syntax::Call(name, arguments) => this.function(*name, arguments, is_real, span),
            Syntax::Array(items) => this.array(items, is_real),
            Syntax::Measure(operand) => this.outcome(operand, span),
            leaf => this.leaf(leaf, span),
        })
    }

    pub(in crate::lower) fn angle(&mut self, expression: &Expression) -> Result<f64> {
        let value = self.value_for(expression, true)?;
        self.real(value, expression.span)
    }

    pub(in crate::lower) fn condition(&mut self, expression: &Expression) -> Result<Integer> {
        let value = self.value(expression)?;
        self.truth(value, expression.span)
    }

    pub(in crate::lower) fn integer(&mut self, expression: &Expression) -> Result<Integer> {
        match self.value(expression)? {
            Value::Integer(integer) => Ok(integer),
            other => self.whole(other, expression.span).map(Integer::literal),
        }
    }

    /// An index or the bound of a range.
    pub(in crate::lower) fn small(&mut self, expression: &Expression) -> Result<i64> {
        let value = self.value(expression)?;
        let whole = self.whole(value, expression.span)?;
        i64::try_from(whole).map_err(|_| expression.span.fault("this passes the limit of 63 bits"))
    }

    /// A width, a length or a number of controls.
    pub(in crate::lower) fn count(&mut self, expression: &Expression) -> Result<usize> {
        let count = self.small(expression)?;
        usize::try_from(count)
            .map_err(|_| expression.span.fault(format!("a size cannot be {count}")))
    }

    fn leaf(&mut self, leaf: &Syntax, span: Span) -> Result<Value> {
        Ok(match leaf {
            Syntax::Integer(value) => Integer::literal(*value).into(),
            Syntax::WideInteger(value) => Integer::literal((**value).clone()).into(),
            Syntax::Bits(value, width) => {
                Integer::known((**value).clone(), Kind::Bits(*width)).into()
            }
            Syntax::Bool(value) => Integer::truth(*value).into(),
            Syntax::Real(value) => Value::Real(*value),
            Syntax::Duration(value, unit) => Value::Time(Time { value: *value, unit: *unit }),
            Syntax::Physical(label) => {
                Value::Qubits(Qubits::One(self.qubits.physical(*label, span)?))
            }
            Syntax::Imaginary => {
                return Err(span.fault("`complex` numbers are not supported").help(
                    "one may only be passed to a gate whose body does not use that parameter",
                ));
            }
            Syntax::Sign => return Err(span.fault("expected a value, found only a sign")),
            Syntax::Name(symbol) => return self.named(*symbol, span),
            _ => unreachable!("`value_for` keeps what has operands for itself"),
        })
    }

    fn named(&mut self, symbol: Symbol, span: Span) -> Result<Value> {
        let Some(id) = self.scopes.find(symbol) else {
            return match self.names.text(symbol) {
                "pi" | "\u{3c0}" => Ok(Value::Real(PI)),
                "tau" | "\u{3c4}" => Ok(Value::Real(TAU)),
                "euler" | "\u{2107}" => Ok(Value::Real(E)),
                _ => Err(self.undeclared(symbol, span)),
            };
        };
        match &self.scopes.slots[id].entity {
            Entity::Fixed(value) => Ok(value.clone()),
            Entity::Variable(_) => self.read(id, span),
            Entity::Bits(bits) => self.gathered(&bits.clone(), span).map(Value::from),
            Entity::Subroutine(_) => {
                let name = self.names.text(symbol);
                Err(span.fault(format!("`{name}` is a subroutine: call it with brackets")))
            }
        }
    }

    pub(super) fn gathered(&mut self, bits: &[Clbit], span: Span) -> Result<Integer> {
        let bits: Vec<_> =
            bits.iter().map(|&bit| self.registers.read_bit(bit, span)).collect::<Result<_>>()?;
        self.gather(&bits, span)
    }

    fn prefixed(
        &mut self,
        prefix: Prefix,
        operand: &Expression,
        is_real: bool,
        span: Span,
    ) -> Result<Value> {
        let operand = self.value_for(operand, is_real)?;
        self.unary(prefix, operand, is_real, span)
    }

    fn chain(
        &mut self,
        first: &Expression,
        rest: &[(Operator, Expression)],
        is_real: bool,
    ) -> Result<Value> {
        let mut left = self.value_for(first, is_real)?;
        for (operator, operand) in rest {
            let span = first.span.to(operand.span);
            left = if matches!(operator, Operator::And | Operator::Or) {
                self.logical(*operator == Operator::And, left, operand, span)?.into()
            } else {
                let right = self.value_for(operand, is_real)?;
                self.binary(*operator, (left, right), is_real, span)?
            };
        }
        Ok(left)
    }

    /// `&&` or `||`, whose right side runs only where the left leaves the answer open.
    fn logical(
        &mut self,
        is_and: bool,
        left: Value,
        right: &Expression,
        span: Span,
    ) -> Result<Integer> {
        let left = self.truth(left, span)?;
        let decides = |value: &BigInt| (*value == BigInt::ZERO) == is_and;
        match left.value() {
            Some(value) if decides(value) => return Ok(left),
            Some(_) => return self.condition(right),
            None => {}
        }
        let start = self.operations.len();
        let right = self.condition(right)?;
        if self.operations.len() > start {
            let is_open = if is_and { left.clone() } else { left.complement(span)? };
            let (then, otherwise) = (self.enclose(start), Vec::new());
            self.emit(Operation::If { condition: is_open.expr(span)?, then, otherwise }, span)?;
        }
        match &right.raw {
            Raw::Known(value) => Ok(if decides(value) { right } else { left }),
            Raw::Measured(_) if is_and => left.apply(BinaryOp::LogicAnd, &right, span),
            Raw::Measured(_) => left.apply(BinaryOp::LogicOr, &right, span),
        }
    }

    fn written_cast(&mut self, ty: &TypeName, operand: &Expression, span: Span) -> Result<Value> {
        let ty = self.resolve(ty)?;
        let value = self.value_for(operand, ty.is_real())?;
        self.cast(value, &ty, span)
    }

    fn array(&mut self, items: &[Expression], is_real: bool) -> Result<Value> {
        let items = items.iter().map(|item| self.value_for(item, is_real));
        items.collect::<Result<_>>().map(Value::Array)
    }

    /// A measurement whose outcome is not written straight into bits of the file's.
    fn outcome(&mut self, operand: &Expression, span: Span) -> Result<Value> {
        let (qubits, kind) = match self.value(operand)? {
            Value::Qubits(one @ Qubits::One(_)) => (one, Kind::Bool),
            Value::Qubits(many) => {
                let width = self.width(many.as_slice().len(), span)?;
                (many, Kind::Bits(width))
            }
            other => return Err(other.unfit("qubits", operand.span)),
        };
        let register =
            self.registers.working(Purpose::Copy(0), kind.ty(), span, self.scopes.calls)?;
        let bits: Vec<_> = (0..kind.width()).map(|at| register.bit(at)).collect();
        self.measure(qubits.as_slice(), Some(&bits), span)?;
        Ok(Integer::measured(self.registers.read(register, span)?, kind).into())
    }
}
