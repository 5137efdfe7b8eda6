//! `if` and `switch`, and the `switch` that we write when an angle or index was measured.
//!
//! Every path that reaches the end of a branch first stores the variables that the statement may
//! change. Afterwards a variable is known only if all those paths agree on it.

use std::collections::HashSet;

use num_bigint::{BigInt, BigUint};
use shotbook_circuit::classical::{Expr, Leaf, Memory};
use shotbook_circuit::{Case, Operation};

use super::Lowering;
use super::classical::{Integer, Kind, Knowledge, Raw};
use super::jump::Flow;
use super::scope::SlotId;
use crate::error::{Fault, Result, Span};
use crate::limits::MAX_EXPANDED_BITS;
use crate::syntax::{Block, Expression, Statement, StatementKind};

/// The state of lowering one statement again for each value of the bits that it must know.
#[derive(Default)]
pub(super) struct Expansion {
    assumed: Vec<(Leaf, u64)>,
    assumed_bits: u32,
    /// What the error on its way up would not have happened without.
    wanted: Option<Leaf>,
    /// Counts statements and calls, to tell whether any began inside another.
    pub(super) begun: usize,
}

/// The paths of one branching statement.
struct Fork {
    variables: Vec<SlotId>,
    before: Vec<Knowledge>,
    after: Option<Vec<Knowledge>>,
    span: Span,
}

impl Lowering<'_> {
    pub(super) fn conditional(
        &mut self,
        statement: &Statement,
        arms: &[(Expression, Block)],
        last: &Block,
    ) -> Result<Flow> {
        for (at, (condition, block)) in arms.iter().enumerate() {
            let condition = match self.condition(condition)?.raw {
                Raw::Known(value) if value == BigInt::ZERO => continue,
                Raw::Known(_) => return self.block(block),
                Raw::Measured(condition) => condition,
            };
            let mut fork = self.fork(statement)?;
            let then = self.path(&mut fork, |this| this.block(block))?;
            let otherwise = self.path(&mut fork, |this| match &arms[at + 1..] {
                [] => this.block(last),
                rest => this.deeper(statement.span, |this| this.conditional(statement, rest, last)),
            })?;
            return self.join(fork, Operation::If { condition, then, otherwise });
        }
        self.block(last)
    }

    pub(super) fn switch(
        &mut self,
        statement: &Statement,
        target: &Expression,
        arms: &[(Vec<Expression>, Block)],
        default: &Block,
    ) -> Result<Flow> {
        let mut value = self.integer(target)?;
        if value.kind == Kind::Bool {
            value = value.convert(Kind::Uint(1), target.span)?;
        }
        let labels = self.labels(arms)?;
        let arms = labels.iter().zip(arms).map(|(labels, arm)| (labels, &arm.1));
        let target = match value.raw {
            Raw::Known(known) => {
                let chosen = arms.into_iter().find(|(labels, _)| labels.contains(&known));
                return self.block(chosen.map_or(default, |arm| arm.1));
            }
            Raw::Measured(target) => target,
        };
        let mut fork = self.fork(statement)?;
        let mut cases = Vec::new();
        for (labels, block) in arms {
            let possible = labels.iter().filter(|label| value.kind.holds(label));
            let values: Vec<_> = possible.map(|label| value.kind.pattern(label).into()).collect();
            if !values.is_empty() {
                cases.push(Case { values, body: self.path(&mut fork, |this| this.block(block))? });
            }
        }
        let default = self.path(&mut fork, |this| this.block(default))?;
        self.join(fork, Operation::Switch { target, cases, default })
    }

    fn labels(&mut self, arms: &[(Vec<Expression>, Block)]) -> Result<Vec<Vec<BigInt>>> {
        let mut seen = HashSet::new();
        let mut label = |label: &Expression| {
            let Raw::Known(value) = self.integer(label)?.raw else {
                return Err(label.span.fault("a `case` cannot depend on a measurement"));
            };
            if !seen.insert(value.clone()) {
                return Err(label.span.fault(format!("the `switch` lists {value} twice")));
            }
            Ok(value)
        };
        arms.iter().map(|arm| arm.0.iter().map(&mut label).collect()).collect()
    }

    /// Lowers a statement, once for each value of any measured bits that it turns out to need.
    pub(super) fn expanding(&mut self, statement: &Statement) -> Result<Flow> {
        self.expansion.begun += 1;
        let (start, begun) = (self.operations.len(), self.expansion.begun);
        let result = self.run(statement);
        // Starting again is sound only if nothing has happened yet, and if the statement reads its
        // bits once and declares nothing for those after it.
        let can_restart = self.expansion.begun == begun
            && self.operations.len() == start
            && !self.gates.is_expanding()
            && !matches!(
                statement.kind,
                StatementKind::While(..)
                    | StatementKind::Declare(_)
                    | StatementKind::Alias(..)
                    | StatementKind::Qubits(..)
            );
        match self.expansion.wanted.take().map(|leaf| (self.bits_in_use(&leaf), leaf)) {
            Some((bits, leaf))
                if can_restart && self.expansion.assumed_bits + bits <= MAX_EXPANDED_BITS =>
            {
                self.for_each_value(statement, &leaf, bits)
            }
            _ => result,
        }
    }

    fn for_each_value(&mut self, statement: &Statement, leaf: &Leaf, bits: u32) -> Result<Flow> {
        let mut fork = self.fork(statement)?;
        let mut cases = Vec::new();
        self.expansion.assumed_bits += bits;
        for value in 0..1 << bits {
            self.expansion.assumed.push((leaf.clone(), value));
            let body = self.path(&mut fork, |this| this.statement(statement));
            let body = body.map_err(|fault| blame_value(fault, value))?;
            self.expansion.assumed.pop();
            cases.push(Case { values: vec![value.into()], body });
        }
        self.expansion.assumed_bits -= bits;
        let target = Expr::value(leaf.clone()).map_err(|error| statement.span.fault(error))?;
        let operation = match cases.as_mut_slice() {
            [zero, one] if target.ty() == Kind::Bool.ty() => Operation::If {
                condition: target,
                then: std::mem::take(&mut one.body),
                otherwise: std::mem::take(&mut zero.body),
            },
            _ => Operation::Switch { target, cases, default: Vec::new() },
        };
        self.join(fork, operation)
    }

    /// The value of an integer that the circuit cannot take at run time.
    pub(super) fn known(&mut self, integer: Integer, span: Span) -> Result<BigInt> {
        let expr = match integer.raw {
            Raw::Known(value) => return Ok(value),
            Raw::Measured(expr) => expr,
        };
        let assumed = &self.expansion.assumed;
        let is_open = |leaf: &&Leaf| {
            matches!(leaf, Leaf::Bit(_) | Leaf::Register(_))
                && assumed.iter().all(|a| a.0 != **leaf)
        };
        if let Some(open) = expr.leaves().find(is_open) {
            self.expansion.wanted = Some(open.clone());
            let message = "this value depends on a measurement, but is needed while loading";
            return Err(span.fault(message).help(format!(
                "an angle or index can read measured bits directly, up to a limit of \
                 {MAX_EXPANDED_BITS}; otherwise use `if` or `switch`"
            )));
        }
        self.budget.spend(self.registers.list().len(), span)?;
        let mut memory = Memory::new(self.registers.list()).map_err(|error| span.fault(error))?;
        for (leaf, value) in assumed {
            match leaf {
                Leaf::Bit(bit) => memory.set_bit(*bit, *value == 1),
                Leaf::Register(register) => memory.set_register(register.id, *value),
                Leaf::Bool(_) | Leaf::Integer(_) => Ok(()),
            }
            .map_err(|error| span.fault(error))?;
        }
        let pattern = memory.evaluate(&expr).map_err(|error| span.fault(error))?;
        Ok(integer.kind.wrap(BigInt::from(BigUint::from(pattern))))
    }

    /// Runs statements that may change the bits about which something is assumed.
    pub(super) fn without_assumptions<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let assumed = std::mem::take(&mut self.expansion.assumed);
        let bits = std::mem::take(&mut self.expansion.assumed_bits);
        let result = inner(self);
        (self.expansion.assumed, self.expansion.assumed_bits) = (assumed, bits);
        result
    }

    fn fork(&mut self, statement: &Statement) -> Result<Fork> {
        let variables = self.changed_by(statement)?;
        let before = self.knowledge_of(&variables);
        Ok(Fork { variables, before, after: None, span: statement.span })
    }

    fn path(
        &mut self,
        fork: &mut Fork,
        inner: impl FnOnce(&mut Self) -> Result<Flow>,
    ) -> Result<Vec<Operation>> {
        let start = self.operations.len();
        self.regions += 1;
        let flow = inner(self)?;
        self.regions -= 1;
        if flow == Flow::Next {
            self.arrive(&fork.variables, &mut fork.after, fork.span)?;
        }
        self.assume(&fork.variables, fork.before.clone());
        Ok(self.enclose(start))
    }

    fn join(&mut self, fork: Fork, operation: Operation) -> Result<Flow> {
        if let Some(after) = fork.after {
            self.assume(&fork.variables, after);
        }
        self.emit(operation, fork.span)?;
        Ok(Flow::Next)
    }
}

/// Explains a fault that came of assuming `value`. One met at the first value is most likely a
/// fault for all values, unless it is an index out of range.
fn blame_value(fault: Fault, value: u64) -> Fault {
    if value == 0 && !fault.message().contains("out of range") {
        return fault;
    }
    fault.help(
        "the statement depends on measured bits, and every value of those bits is tried, even \
         one that an `if` rules out; make it valid for all (an index can take `% size`), or \
         write the cases out with `switch`",
    )
}
