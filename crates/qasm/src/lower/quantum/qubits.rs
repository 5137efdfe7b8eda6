//! Declared and physical qubits.

use std::collections::BTreeMap;
use std::rc::Rc;

use shotbook_circuit::Qubit;

use crate::error::{Fault, Result, Span};
use crate::limits::MAX_QUBITS;
use crate::lower::Lowering;
use crate::lower::classical::Value;
use crate::lower::scope::Entity;
use crate::syntax::{Expression, ExpressionKind, Name, Selector};

#[derive(Clone, PartialEq)]
pub(in crate::lower) enum Qubits {
    One(Qubit),
    Many(Rc<[Qubit]>),
}

impl Qubits {
    pub(in crate::lower) fn as_slice(&self) -> &[Qubit] {
        match self {
            Self::One(qubit) => std::slice::from_ref(qubit),
            Self::Many(qubits) => qubits,
        }
    }
}

#[derive(Default)]
pub(in crate::lower) struct QubitTable {
    pub(in crate::lower) count: usize,
    /// The number that each physical qubit has until the file ends.
    pub(in crate::lower) labels: BTreeMap<u64, Qubit>,
    /// How many barriers and delays are on all qubits, of which more may yet be declared.
    pub(in crate::lower) uses_of_all: usize,
}

impl QubitTable {
    pub(in crate::lower) fn physical(&mut self, label: u64, span: Span) -> Result<Qubit> {
        if let Some(&qubit) = self.labels.get(&label) {
            return Ok(qubit);
        }
        if self.count > self.labels.len() {
            return Err(mixed(span));
        }
        let qubit = Qubit(self.allot(1, span)?);
        self.labels.insert(label, qubit);
        Ok(qubit)
    }

    /// The first of `count` new qubits.
    fn allot(&mut self, count: usize, span: Span) -> Result<u32> {
        if count > MAX_QUBITS - self.count {
            return Err(span.fault(format!("the circuit passes the limit of {MAX_QUBITS} qubits")));
        }
        self.count += count;
        Ok((self.count - count) as u32)
    }
}

fn mixed(span: Span) -> Fault {
    span.fault("declared qubits and physical qubits such as `$0` cannot be mixed")
}

impl Lowering<'_> {
    pub(in crate::lower) fn declare_qubits(
        &mut self,
        name: Name,
        count: Option<&Expression>,
    ) -> Result<()> {
        self.require_global("a declaration of qubits", name.span)?;
        if !self.qubits.labels.is_empty() {
            return Err(mixed(name.span));
        }
        let qubits = match count {
            None => Qubits::One(Qubit(self.qubits.allot(1, name.span)?)),
            Some(expression) => {
                let count = self.count(expression)?;
                let first = self.qubits.allot(count, expression.span)?;
                Qubits::Many((first..first + count as u32).map(Qubit).collect())
            }
        };
        self.bind(name, Entity::Fixed(Value::Qubits(qubits))).map(drop)
    }

    pub(in crate::lower) fn operand(&mut self, operand: &Expression) -> Result<Qubits> {
        // Nearly every operand of a long file is `q[7]`, which needs no general evaluation.
        if let ExpressionKind::Index(index) = &operand.kind
            && let (Expression { kind: ExpressionKind::Name(name), .. }, Selector::One(at)) =
                &**index
            && let ExpressionKind::Integer(at) = at.kind
            && let Some(Entity::Fixed(Value::Qubits(Qubits::Many(all)))) = self.scopes.entity(*name)
            && let Some(&qubit) = usize::try_from(at).ok().and_then(|at| all.get(at))
        {
            return Ok(Qubits::One(qubit));
        }
        match self.value(operand)? {
            Value::Qubits(qubits) => {
                self.budget.spend(qubits.as_slice().len(), operand.span)?;
                Ok(qubits)
            }
            other => Err(other.unfit("qubits", operand.span)),
        }
    }
}
