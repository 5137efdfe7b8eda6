//! What each name stands for. Gates have a table of their own, so a register may be called `x`.

use std::rc::Rc;

use shotbook_circuit::Clbit;

use super::Lowering;
use super::classical::{Value, Variable};
use crate::error::{Fault, Result, Span};
use crate::names::Symbol;
use crate::syntax::{Name, Subroutine};

pub(super) enum Entity {
    /// A constant, an input, an angle of a gate, or qubits.
    Fixed(Value),
    Variable(Box<Variable>),
    /// An alias for bits of registers.
    Bits(Rc<[Clbit]>),
    Subroutine(Rc<Subroutine>),
}

/// The position of a declaration among those in force.
pub(super) type SlotId = usize;

pub(super) struct Slot {
    pub(super) name: Name,
    pub(super) entity: Entity,
    pub(super) is_global: bool,
    shadowed: Option<SlotId>,
}

#[derive(Default)]
pub(super) struct Scopes {
    pub(super) slots: Vec<Slot>,
    /// The innermost declaration of each symbol.
    latest: Vec<Option<SlotId>>,
    /// Where the innermost scope starts, unless it is the global one.
    local_start: Option<SlotId>,
    /// Where the innermost call starts. Of what lies before, it sees only the globals.
    call_start: SlotId,
    pub(super) calls: usize,
}

impl Scopes {
    pub(super) fn is_global(&self) -> bool {
        self.local_start.is_none()
    }

    pub(super) fn find(&self, symbol: Symbol) -> Option<SlotId> {
        let mut id = (*self.latest.get(symbol.index())?)?;
        while !self.sees(id) {
            id = self.slots[id].shadowed?;
        }
        Some(id)
    }

    pub(super) fn entity(&self, symbol: Symbol) -> Option<&Entity> {
        self.find(symbol).map(|id| &self.slots[id].entity)
    }

    /// The variable in a slot that is known to hold one.
    pub(super) fn variable(&mut self, id: SlotId) -> &mut Variable {
        match &mut self.slots[id].entity {
            Entity::Variable(variable) => variable,
            _ => unreachable!("only slots of variables are passed around as such"),
        }
    }

    fn sees(&self, id: SlotId) -> bool {
        id >= self.call_start || self.slots[id].is_global
    }
}

impl Lowering<'_> {
    pub(super) fn bind(&mut self, name: Name, entity: Entity) -> Result<SlotId> {
        let scopes = &mut self.scopes;
        let index = name.symbol.index();
        if scopes.latest.len() <= index {
            scopes.latest.resize(index + 1, None);
        }
        let shadowed = scopes.latest[index];
        if shadowed.is_some_and(|id| id >= scopes.local_start.unwrap_or(0)) {
            let text = self.names.text(name.symbol);
            return Err(name.span.fault(format!("`{text}` is already declared")));
        }
        let id = scopes.slots.len();
        scopes.latest[index] = Some(id);
        scopes.slots.push(Slot { name, entity, is_global: scopes.is_global(), shadowed });
        Ok(id)
    }

    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.scopes.slots.len();
        let outer = self.scopes.local_start.replace(start);
        let result = inner(self);
        for slot in self.scopes.slots.drain(start..) {
            self.scopes.latest[slot.name.symbol.index()] = slot.shadowed;
        }
        self.scopes.local_start = outer;
        result
    }

    /// A scope for the body of a gate or subroutine, which does not see its caller's names.
    pub(super) fn called<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.scopes.call_start, self.scopes.slots.len());
        self.scopes.calls += 1;
        let result = self.without_assumptions(|this| this.scoped(inner));
        self.scopes.calls -= 1;
        self.scopes.call_start = outer;
        result
    }

    pub(super) fn require_global(&self, what: &str, span: Span) -> Result<()> {
        if self.scopes.is_global() {
            return Ok(());
        }
        Err(span.fault(format!("{what} must be at the top level of the file")))
    }

    pub(super) fn undeclared(&self, symbol: Symbol, span: Span) -> Fault {
        let name = self.names.text(symbol);
        let visible = (0..self.scopes.slots.len()).filter(|&id| self.scopes.sees(id));
        let known = visible.map(|id| self.names.text(self.scopes.slots[id].name.symbol));
        span.fault(format!("`{name}` is not declared")).suggest(name, known.chain(["pi", "tau"]))
    }
}
