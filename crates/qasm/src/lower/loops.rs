//! `for` is always unrolled. `while` is unrolled for as long as loading alone decides its course.

use std::rc::Rc;

use num_bigint::BigInt;
use shotbook_circuit::Operation;
use shotbook_circuit::classical::Expr;

use super::Lowering;
use super::classical::{Integer, Kind, Knowledge, Raw, Value};
use super::jump::{Flow, Role};
use super::scope::SlotId;
use crate::error::{Result, Span};
use crate::syntax::{Block, Expression, ForLoop, Selector, Statement, StatementKind};

type Values = Box<dyn ExactSizeIterator<Item = Value>>;

/// What the turns of an unrolled loop have in common.
struct Unrolling {
    variables: Rc<[SlotId]>,
    has_continue: bool,
    span: Span,
}

impl Lowering<'_> {
    pub(super) fn for_loop(&mut self, statement: &Statement, each: &ForLoop) -> Result<Flow> {
        let ty = each.ty.as_ref().map(|ty| self.resolve(ty)).transpose()?;
        let values = self.loop_values(&each.values, statement.span)?;
        self.budget.turns(values.len(), statement.span)?;
        let unrolling = self.unroll(statement, &each.body)?;
        let mut flow = Flow::Next;
        for value in values {
            flow = self.turn(&unrolling, |this| {
                this.scoped(|this| {
                    this.declare_copy(each.variable, ty.clone(), value, each.variable.span)?;
                    this.block(&each.body)
                })
            })?;
            if flow != Flow::Next {
                break;
            }
        }
        Ok(self.close(flow, None)?.0)
    }

    pub(super) fn while_loop(
        &mut self,
        statement: &Statement,
        condition: &Expression,
        body: &Block,
    ) -> Result<Flow> {
        let unrolling = self.unroll(statement, body)?;
        let mut flow = Flow::Next;
        while flow == Flow::Next {
            let start = self.operations.len();
            match self.condition(condition)?.raw {
                Raw::Known(value) if value == BigInt::ZERO => break,
                Raw::Known(_) if self.may_end(&unrolling, condition) => {
                    self.budget.turns(1, statement.span)?;
                    flow = self.turn(&unrolling, |this| this.block(body))?;
                }
                _ => {
                    self.operations.truncate(start);
                    flow = self.keep_loop(&unrolling, condition, body)?;
                    break;
                }
            }
        }
        Ok(self.close(flow, None)?.0)
    }

    /// Whether more unrolling may reach the loop's end: there is a counter, and either the condition
    /// reads it or no `break` has been seen to depend on a measurement.
    fn may_end(&mut self, unrolling: &Unrolling, condition: &Expression) -> bool {
        let is_left = self.frames.last().is_some_and(|frame| frame.is_left);
        unrolling.variables.iter().any(|&id| {
            matches!(self.scopes.variable(id).knowledge, Knowledge::Exact(_))
                && (!is_left || condition.mentions(self.scopes.slots[id].name.symbol))
        })
    }

    fn keep_loop(&mut self, outer: &Unrolling, test: &Expression, body: &Block) -> Result<Flow> {
        let Unrolling { variables, span, .. } = outer;
        self.arrive(variables, &mut None, *span)?;
        self.forget(variables);
        self.open(Role::Kept, variables.clone(), *span);
        self.regions += 1;
        let start = self.operations.len();
        let mut condition = self.condition(test)?.expr(test.span)?;
        // A condition that calls a subroutine has operations of its own, to run before each test.
        if self.operations.len() > start {
            let test = std::mem::replace(&mut condition, true.into());
            if test != condition {
                let condition = Expr::logic_not(test).map_err(|error| span.fault(error))?;
                let (then, otherwise) = (vec![Operation::Break], Vec::new());
                self.emit(Operation::If { condition, then, otherwise }, *span)?;
            }
        }
        let flow = self.block(body)?;
        self.regions -= 1;
        let (flow, _) = self.close(flow, Some(condition))?;
        self.forget(variables);
        Ok(flow)
    }

    fn unroll(&mut self, statement: &Statement, body: &Block) -> Result<Unrolling> {
        let (variables, span) = (Rc::from(self.changed_by(statement)?), statement.span);
        self.open(Role::Unrolled, Rc::clone(&variables), span);
        Ok(Unrolling { variables, has_continue: has_continue(body), span })
    }

    fn turn(
        &mut self,
        unrolling: &Unrolling,
        body: impl FnOnce(&mut Self) -> Result<Flow>,
    ) -> Result<Flow> {
        if !unrolling.has_continue {
            return body(self);
        }
        self.open(Role::Turn, unrolling.variables.clone(), unrolling.span);
        let flow = body(self)?;
        Ok(self.close(flow, None)?.0)
    }

    fn loop_values(&mut self, selector: &Selector, span: Span) -> Result<Values> {
        let values: Vec<Value> = match selector {
            Selector::Range(range) => {
                let [Some(first), step, Some(last)] = &**range else {
                    return Err(span.fault("the range of a loop needs its first and last value"));
                };
                let (first, last) = (self.small(first)?, self.small(last)?);
                let values = self.progression(first, step.as_ref(), last)?;
                if values.len() == 0 {
                    self.warn_of_empty(range);
                }
                return Ok(Box::new(values.map(|value| Integer::literal(value).into())));
            }
            Selector::Set(items) => {
                items.iter().map(|item| self.value(item)).collect::<Result<_>>()?
            }
            Selector::One(whole) => match self.value(whole)? {
                Value::Array(items) => items.to_vec(),
                Value::Integer(bits @ Integer { kind: Kind::Bits(width), .. }) => {
                    let bit = |at| bits.bit(at, whole.span).map(Value::from);
                    (0..width).map(bit).collect::<Result<_>>()?
                }
                other => return Err(other.unfit("a range, a set, an array or bits", whole.span)),
            },
        };
        self.budget.spend(values.len(), span)?;
        // The body may overwrite what was measured, and the loop goes over the values it began with.
        let mut copies = Vec::new();
        for (at, value) in values.into_iter().enumerate() {
            copies.push(self.copied(value, at, span)?);
        }
        Ok(Box::new(copies.into_iter()))
    }
}

fn has_continue(block: &Block) -> bool {
    block.iter().any(|statement| match statement.kind {
        StatementKind::Continue => true,
        StatementKind::While(..) | StatementKind::For(_) => false,
        _ => statement.blocks().into_iter().any(has_continue),
    })
}
