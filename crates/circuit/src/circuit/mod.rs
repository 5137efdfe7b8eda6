//! Qubits, classical registers, and the operations on them.

mod check;
mod depth;
mod final_measurements;
mod folding;

use std::collections::BTreeMap;

use crate::classical::{Memory, Register, RegisterId, RegisterRef};
use crate::{CircuitError, Duration, Instruction, Operation, operation};

/// Operations that are applied in order to qubits that start in |0> and registers that start at 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    num_qubits: usize,
    registers: Vec<Register>,
    operations: Vec<Operation>,
    /// This and `num_clbits` follow from `registers`, and keep adding one cheap.
    ids: BTreeMap<String, RegisterId>,
    num_clbits: usize,
}

impl Circuit {
    /// The widest circuit. It keeps per-qubit lists small, whatever a message claims.
    pub const MAX_QUBITS: usize = 65_536;

    /// The most bits in all registers together. It keeps the memory of a shot small.
    pub const MAX_CLBITS: usize = 1 << 20;

    /// The most blocks around an operation. It keeps recursion within any stack.
    pub const MAX_NESTING: usize = 128;

    /// An empty circuit on 1 to [`Self::MAX_QUBITS`] qubits.
    pub fn new(num_qubits: usize) -> Result<Self, CircuitError> {
        if !(1..=Self::MAX_QUBITS).contains(&num_qubits) {
            return Err(CircuitError::Width { num_qubits });
        }
        Ok(Self::empty(num_qubits))
    }

    /// A whole circuit, checked as by [`Self::add_register`] and [`Self::push`].
    pub fn from_parts(
        num_qubits: usize,
        registers: Vec<Register>,
        operations: Vec<Operation>,
    ) -> Result<Self, CircuitError> {
        let checked = Self::new(num_qubits).and_then(|mut circuit| {
            registers.into_iter().try_for_each(|new| circuit.add_register(new).map(drop))?;
            operations.iter().try_for_each(|operation| circuit.check(operation))?;
            Ok(circuit)
        });
        match checked {
            Ok(circuit) => Ok(Self { operations, ..circuit }),
            Err(error) => {
                check::discard(operations);
                Err(error)
            }
        }
    }

    /// Declares a register, unless its name is taken or no identifier, or its width is impossible.
    pub fn add_register(&mut self, register: Register) -> Result<RegisterId, CircuitError> {
        self.check_register(&register)?;
        Ok(self.declare(register))
    }

    /// Appends an operation, unless it or one inside it breaks a rule that [`Operation`] states, or
    /// names a qubit or a bit that the circuit does not have.
    pub fn push(&mut self, operation: impl Into<Operation>) -> Result<(), CircuitError> {
        let operation = operation.into();
        if let Err(error) = self.check(&operation) {
            check::discard(vec![operation]);
            return Err(error);
        }
        self.operations.push(operation);
        Ok(())
    }

    /// The number of qubits, idle ones included.
    pub fn num_qubits(&self) -> usize {
        self.num_qubits
    }

    /// The registers in the order of their declaration, which is that of their ids.
    pub fn registers(&self) -> &[Register] {
        &self.registers
    }

    /// The register with this name.
    pub fn register_named(&self, name: &str) -> Option<RegisterId> {
        self.ids.get(name).copied()
    }

    /// A whole register as an operand of expressions.
    pub fn register_ref(&self, id: RegisterId) -> Option<RegisterRef> {
        self.registers.get(id.index()).map(|register| RegisterRef { id, ty: register.ty() })
    }

    /// The classical state in which every shot starts.
    pub fn memory(&self) -> Memory {
        Memory::zeroed(&self.registers)
    }

    /// The top-level operations, in the order they are applied.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// Every operation at any depth, in program order: each before the contents of its blocks.
    pub fn walk(&self) -> impl Iterator<Item = &Operation> {
        operation::walk(&self.operations)
    }

    /// The number of operations at any depth, control flow itself included.
    pub fn size(&self) -> usize {
        self.walk().count()
    }

    /// The length of every delay, at any depth.
    pub fn delays(&self) -> impl Iterator<Item = Duration> {
        self.walk().filter_map(|operation| match operation {
            Operation::Delay { duration, .. } => Some(*duration),
            _ => None,
        })
    }

    /// How often each gate is written, at any depth, by its [`Instruction::label`].
    pub fn gate_counts(&self) -> BTreeMap<String, usize> {
        // Labels are spelled once for each kind of gate, not once for each gate.
        let mut kinds: BTreeMap<_, (&Instruction, usize)> = BTreeMap::new();
        for operation in self.walk() {
            if let Operation::Gate(instruction) = operation {
                let kind = (instruction.gate(), instruction.control_counts());
                kinds.entry(kind).or_insert((instruction, 0)).1 += 1;
            }
        }
        kinds.into_values().map(|(example, count)| (example.label(), count)).collect()
    }

    fn empty(num_qubits: usize) -> Self {
        let (registers, operations, ids) = Default::default();
        Self { num_qubits, registers, operations, ids, num_clbits: 0 }
    }

    fn declare(&mut self, register: Register) -> RegisterId {
        // Every register has a bit, so `MAX_CLBITS` bounds their number too.
        let id = RegisterId(self.registers.len() as u32);
        self.ids.insert(register.name.clone(), id);
        self.num_clbits += register.width as usize;
        self.registers.push(register);
        id
    }
}
