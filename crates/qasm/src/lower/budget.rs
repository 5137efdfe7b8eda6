//! The running totals that the limits apply to.

use shotbook_circuit::Operation;

use super::Lowering;
use crate::error::{Fault, Result, Span};
use crate::limits::{MAX_INLINED_NESTING, MAX_LOOP_TURNS, MAX_OPERATIONS, MAX_STEPS};

#[derive(Default)]
pub(super) struct Budget {
    steps: usize,
    pub(super) bytes: usize,
    turns: usize,
    depth: usize,
    /// The operations inside blocks that are closed, which the open list no longer shows.
    enclosed: usize,
}

impl Budget {
    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS + 2 * self.bytes {
            return Err(span.fault(format!("loading passes the limit of {MAX_STEPS} steps")));
        }
        Ok(())
    }

    pub(super) fn turns(&mut self, turns: usize, span: Span) -> Result<()> {
        self.turns = self.turns.saturating_add(turns);
        if self.turns > MAX_LOOP_TURNS {
            let message = format!("loops pass the limit of {MAX_LOOP_TURNS} unrolled turns");
            return Err(span.fault(message).help("check that the loop comes to an end"));
        }
        Ok(())
    }
}

impl Lowering<'_> {
    /// Runs one level of recursion, which costs a step.
    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.budget.spend(1, span)?;
        if self.budget.depth == MAX_INLINED_NESTING {
            return Err(too_deep(span));
        }
        self.budget.depth += 1;
        let result = inner(self);
        self.budget.depth -= 1;
        result
    }

    /// Checks that `count` more operations will fit.
    pub(super) fn reserve(&self, count: usize, span: Span) -> Result<()> {
        if count.saturating_add(self.operations.len() + self.budget.enclosed) > MAX_OPERATIONS {
            let message = format!("the circuit expands past the limit of {MAX_OPERATIONS} gates");
            return Err(span.fault(message));
        }
        Ok(())
    }

    pub(super) fn emit(&mut self, operation: Operation, span: Span) -> Result<()> {
        self.reserve(1, span)?;
        self.operations.push(operation);
        Ok(())
    }

    /// Takes the operations from `start` on, to be the body of another.
    pub(super) fn enclose(&mut self, start: usize) -> Vec<Operation> {
        self.budget.enclosed += self.operations.len() - start;
        self.operations.split_off(start)
    }
}

fn too_deep(span: Span) -> Fault {
    span.fault(format!("calls and blocks nest past the limit of {MAX_INLINED_NESTING} levels"))
        .help("calls are inlined, so recursion must end on values known before any measurement")
}
