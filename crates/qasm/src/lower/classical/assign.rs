//! Assignments and measurements, to variables, to their bits and to elements of arrays.

use shotbook_circuit::classical::Type;
use shotbook_circuit::{Clbit, Operation, Target};

use super::index::Picked;
use super::{Integer, Kind, Knowledge, Ty, Value};
use crate::error::{Result, Span};
use crate::lower::Lowering;
use crate::lower::scope::{Entity, SlotId};
use crate::syntax::{Expression, ExpressionKind, Operator, Selector};

impl Lowering<'_> {
    pub(in crate::lower) fn assign(
        &mut self,
        target: &Expression,
        operator: Option<Operator>,
        source: &Expression,
        span: Span,
    ) -> Result<()> {
        let variable = self.writable(target)?;
        let ty = variable.map(|id| self.scopes.variable(id).ty.clone());
        let is_whole = matches!(target.kind, ExpressionKind::Name(_));
        // An outcome assigned to a whole number is converted, so the widths need not agree.
        let takes_bits = match ty {
            None | Some(Ty::Integer(Kind::Bool | Kind::Bits(_))) => true,
            Some(Ty::Integer(_)) => !is_whole,
            Some(_) => false,
        };
        if let (ExpressionKind::Measure(qubits), None, true) = (&source.kind, operator, takes_bits)
        {
            let qubits = self.operand(qubits)?;
            let bits = self.bits(target, false)?;
            return self.measure(qubits.as_slice(), Some(&bits), span);
        }
        let is_real = ty.as_ref().is_some_and(Ty::is_real);
        let mut value = self.value_for(source, is_real)?;
        if let Some(operator) = operator {
            let old = self.value(target)?;
            value = self.binary(operator, (old, value), is_real, span)?;
        }
        let Some((id, ty)) = variable.zip(ty) else { return self.assign_bits(target, value, span) };
        let is_known = matches!(self.scopes.variable(id).knowledge, Knowledge::Exact(_))
            && !matches!(&value, Value::Integer(integer) if integer.is_measured());
        let value = if is_whole {
            self.assignable(value, &ty, source.span)?
        } else if is_known || !matches!(ty, Ty::Integer(_)) {
            let old = self.read(id, target.span)?;
            self.updated(old, &ty, &selectors(target), value, span)?
        } else {
            return self.assign_bits(target, value, span);
        };
        self.write(id, value, span)
    }

    /// The variable that `target` is part of, or `None` if it goes through an alias.
    fn writable(&mut self, target: &Expression) -> Result<Option<SlotId>> {
        let span = target.span;
        let symbol = target.root().ok_or_else(|| span.fault("expected a variable or bits"))?;
        let id = self.scopes.find(symbol).ok_or_else(|| self.undeclared(symbol, span))?;
        let name = self.names.text(symbol);
        match &self.scopes.slots[id].entity {
            Entity::Bits(_) => Ok(None),
            Entity::Variable(variable)
                if variable.is_pinned || variable.calls == self.scopes.calls =>
            {
                Ok(Some(id))
            }
            Entity::Variable(_) => Err(span
                .fault(format!("a subroutine cannot change the global variable `{name}`"))
                .help("return the new value instead")),
            Entity::Fixed(qubits @ Value::Qubits(_)) => {
                Err(qubits.unfit("a variable or bits", span))
            }
            Entity::Fixed(_) | Entity::Subroutine(_) => {
                Err(span.fault(format!("`{name}` is constant, so it cannot be changed")))
            }
        }
    }

    /// The bits that `target` names, in their registers, ready to be overwritten.
    pub(super) fn bits(&mut self, target: &Expression, for_alias: bool) -> Result<Vec<Clbit>> {
        let span = target.span;
        if let ExpressionKind::Chain(first, rest) = &target.kind
            && rest.iter().all(|link| link.0 == Operator::Concatenate)
        {
            let mut bits = Vec::new();
            for part in [&**first].into_iter().chain(rest.iter().map(|link| &link.1)) {
                bits.append(&mut self.deeper(span, |this| this.bits(part, for_alias))?);
                self.width(bits.len().max(1), span)?;
            }
            return Ok(bits);
        }
        let variable = self.writable(target)?;
        let alias = match target.root().and_then(|root| self.scopes.entity(root)) {
            Some(Entity::Bits(bits)) => Some(bits.clone()),
            _ => None,
        };
        let kind = match variable.map(|id| &*self.scopes.variable(id)) {
            None => None,
            Some(variable) => match variable.ty {
                Ty::Integer(kind) if variable.is_pinned || !for_alias => Some(kind),
                _ => return Err(span.fault("an alias can name only qubits and global bits")),
            },
        };
        let length =
            kind.map_or(alias.as_ref().map_or(0, |bits| bits.len()), |k| k.width() as usize);
        // Positions are worked out first, so that one bit of a wide register costs one step.
        let mut positions: Option<Vec<usize>> = None;
        for selector in selectors(target) {
            let picked = self.pick(selector, positions.as_ref().map_or(length, Vec::len), span)?;
            positions =
                Some(positions.map_or_else(|| picked.positions().to_vec(), |all| picked.of(&all)));
        }
        let is_whole = positions.is_none();
        let positions = positions.unwrap_or_else(|| (0..length).collect());
        self.budget.spend(positions.len(), span)?;
        let Some((id, kind)) = variable.zip(kind) else {
            return Ok(Picked::Many(positions).of(&alias.unwrap_or_default()));
        };
        if !is_whole {
            self.spill(id, span)?;
        }
        let register = self.register_of(id, kind)?;
        self.forget(&[id]);
        Ok(positions.into_iter().map(|at| register.bit(at as u32)).collect())
    }

    fn assign_bits(&mut self, target: &Expression, value: Value, span: Span) -> Result<()> {
        let bits = self.bits(target, false)?;
        let mut value = self.as_bits(value, bits.len(), span)?;
        if bits.len() > 1 {
            let Value::Integer(copy) = self.copied(value.into(), 0, span)? else {
                unreachable!("a copy has the type of its original");
            };
            value = copy;
        }
        for (at, bit) in bits.into_iter().enumerate() {
            let is_whole = self.registers.ty(bit.register) == Type::Bool;
            let target = if is_whole { bit.register.into() } else { Target::Bit(bit) };
            let value = value.bit(at as u32, span)?.expr(span)?;
            self.emit(Operation::Store { target, value }, span)?;
        }
        Ok(())
    }

    fn as_bits(&mut self, value: Value, count: usize, span: Span) -> Result<Integer> {
        let kind = if count == 1 { Kind::Bool } else { Kind::Bits(self.width(count, span)?) };
        match self.assignable(value, &Ty::Integer(kind), span)? {
            Value::Integer(bits) => Ok(bits),
            other => Err(other.unfit("bits", span)),
        }
    }

    /// The known value `old`, with the part that the selectors lead to replaced.
    fn updated(
        &mut self,
        old: Value,
        ty: &Ty,
        path: &[&Selector],
        new: Value,
        span: Span,
    ) -> Result<Value> {
        let Some((selector, rest)) = path.split_first() else { return self.element(new, ty, span) };
        match (old, ty) {
            (Value::Array(items), Ty::Array(element, _)) => {
                self.budget.spend(items.len() / 8, span)?;
                let mut items = items.to_vec();
                match self.pick(selector, items.len(), span)? {
                    Picked::One(at) => {
                        items[at] = self.updated(items[at].clone(), element, rest, new, span)?
                    }
                    many => {
                        let slice = Ty::Array(element.clone(), Some(many.positions().len()));
                        let part = Value::Array(many.of(&items));
                        if let Value::Array(part) = self.updated(part, &slice, rest, new, span)? {
                            many.positions()
                                .iter()
                                .zip(&*part)
                                .for_each(|(&at, item)| items[at] = item.clone());
                        }
                    }
                }
                Ok(Value::Array(items.into()))
            }
            (Value::Integer(old), &Ty::Integer(kind)) if rest.is_empty() => {
                let picked = self.pick(selector, kind.width() as usize, span)?;
                let new = self.as_bits(new, picked.positions().len(), span)?;
                let (new, mut whole) = (self.known(new, span)?, self.known(old, span)?);
                for (from, &to) in picked.positions().iter().enumerate() {
                    whole.set_bit(to as u64, new.bit(from as u64));
                }
                Ok(Integer::known(whole, kind).into())
            }
            (other, _) => Err(other.unfit("something with elements or bits", span)),
        }
    }
}

/// The selectors of `name[a][b]`, from left to right.
fn selectors(mut target: &Expression) -> Vec<&Selector> {
    let mut path = Vec::new();
    while let ExpressionKind::Index(index) = &target.kind {
        path.insert(0, &index.1);
        target = &index.0;
    }
    path
}
