//! The rules that a register or an operation must obey to enter a circuit.

use std::collections::BTreeSet;

use crate::classical::{Clbit, Expr, Leaf, Register, RegisterId, Target, Type};
use crate::instruction::repeated;
use crate::{Case, Circuit, CircuitError, Operation};

type Checked = Result<(), CircuitError>;

impl Circuit {
    pub(super) fn check_register(&self, register: &Register) -> Checked {
        let (name, width, ty) = (|| register.name.clone(), register.width, register.ty());
        if !is_identifier(&register.name) {
            Err(CircuitError::RegisterName { name: name() })
        } else if self.ids.contains_key(&register.name) {
            Err(CircuitError::RepeatedRegister { name: name() })
        } else if ty.checked().is_err() || ty.width() != width {
            Err(CircuitError::RegisterWidth { name: name(), width })
        } else if self.num_clbits + width as usize > Self::MAX_CLBITS {
            Err(CircuitError::TooManyClbits)
        } else {
            Ok(())
        }
    }

    pub(super) fn check(&self, operation: &Operation) -> Checked {
        self.check_nested(operation, 0, false)
    }

    fn check_nested(&self, operation: &Operation, nesting: usize, in_loop: bool) -> Checked {
        self.check_qubits(operation)?;
        if matches!(operation, Operation::Gate(_)) {
            return Ok(());
        }
        self.check_classical(operation, in_loop)?;
        let in_loop = in_loop || matches!(operation, Operation::While { .. });
        for block in operation.blocks() {
            if nesting == Self::MAX_NESTING {
                return Err(CircuitError::TooDeep);
            }
            for inner in block {
                self.check_nested(inner, nesting + 1, in_loop)?;
            }
        }
        Ok(())
    }

    fn check_qubits(&self, operation: &Operation) -> Checked {
        let (qubits, num_qubits) = (operation.qubits(), self.num_qubits);
        if let Some(&qubit) = qubits.iter().find(|qubit| qubit.index() >= num_qubits) {
            return Err(CircuitError::NoSuchQubit {
                operation: operation.name(),
                qubit,
                num_qubits,
            });
        }
        if let Operation::Barrier(_) | Operation::Delay { .. } = operation {
            let operation = operation.name();
            if qubits.is_empty() {
                return Err(CircuitError::NoQubits { operation });
            }
            if let Some(qubit) = repeated(qubits) {
                return Err(CircuitError::RepeatedQubit { operation, qubit });
            }
        }
        Ok(())
    }

    fn check_classical(&self, operation: &Operation, in_loop: bool) -> Checked {
        operation.expr().map_or(Ok(()), |expr| self.check_reads(expr))?;
        match operation {
            Operation::Measure { bit: Some(bit), .. } => self.check_bit(*bit),
            Operation::Store { target, value } => {
                let register = self.declared(target.register())?;
                let expected = match *target {
                    Target::Register(_) => register.ty(),
                    Target::Bit(bit) => self.check_bit(bit).map(|()| Type::Bool)?,
                };
                if value.ty() == expected {
                    return Ok(());
                }
                let name = register.name.clone();
                Err(CircuitError::StoreType { name, expected, found: value.ty() })
            }
            Operation::If { condition, .. } | Operation::While { condition, .. } => {
                match condition.ty() {
                    Type::Bool => Ok(()),
                    found => Err(CircuitError::ConditionType { found }),
                }
            }
            Operation::Switch { cases, .. } => check_cases(cases),
            Operation::Break | Operation::Continue if !in_loop => {
                Err(CircuitError::OutsideLoop { operation: operation.name() })
            }
            Operation::Gate(_)
            | Operation::Measure { bit: None, .. }
            | Operation::Reset(_)
            | Operation::Barrier(_)
            | Operation::Delay { .. }
            | Operation::Break
            | Operation::Continue => Ok(()),
        }
    }

    fn check_reads(&self, expr: &Expr) -> Checked {
        expr.leaves().try_for_each(|leaf| match leaf {
            Leaf::Bool(_) | Leaf::Integer(_) => Ok(()),
            Leaf::Bit(bit) => self.check_bit(*bit),
            Leaf::Register(used) => match self.declared(used.id)? {
                register if register.ty() == used.ty => Ok(()),
                register => Err(CircuitError::RegisterType {
                    name: register.name.clone(),
                    declared: register.ty(),
                    used: used.ty,
                }),
            },
        })
    }

    fn check_bit(&self, Clbit { register, index }: Clbit) -> Checked {
        let Register { name, width, .. } = self.declared(register)?;
        if index < *width {
            return Ok(());
        }
        Err(CircuitError::NoSuchBit { name: name.clone(), index, width: *width })
    }

    fn declared(&self, register: RegisterId) -> Result<&Register, CircuitError> {
        self.registers.get(register.index()).ok_or(CircuitError::NoSuchRegister { register })
    }
}

/// Drops refused operations without recursion, since they may be nested to any depth.
pub(super) fn discard(mut operations: Vec<Operation>) {
    while let Some(mut operation) = operations.pop() {
        operation.blocks_mut().for_each(|block| operations.append(block));
    }
}

fn check_cases(cases: &[Case]) -> Checked {
    if cases.iter().any(|case| case.values.is_empty()) {
        return Err(CircuitError::EmptyCase);
    }
    let mut seen = BTreeSet::new();
    match cases.iter().flat_map(|case| &case.values).find(|&value| !seen.insert(value)) {
        Some(value) => Err(CircuitError::RepeatedCase { value: value.clone() }),
        None => Ok(()),
    }
}

fn is_identifier(name: &str) -> bool {
    let is_letter = |c: char| c == '_' || c.is_alphabetic();
    name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit())
}
