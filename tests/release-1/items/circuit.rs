//! The public items of `shotbook-circuit` in release 1. Frozen: mend the crate, not this file.

use crate::{Mine, is};
use num_complex::Complex;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_circuit::{Base, Builtin, BuiltinError, Case, Circuit, CircuitError, Control, Duration, Gate, Instruction, Matrix, Operation, Parameter, ParameterKind, Qubit, TimeUnit};
use shotbook_circuit::classical::{BinaryOp, CastKind, Clbit, EvalError, Expr, ExprKind, Leaf, Memory, Operand, Register, RegisterId, RegisterKind, RegisterRef, Target, Type, TypeError, UnaryOp, Value, Visitor};
use shotbook_circuit::diff::{Comparison, Edit};
use std::collections::BTreeMap;
use std::fmt::{Binary, Debug, Display};
use std::hash::Hash;
use std::ops::Index;

use shotbook_circuit::classical::BigUint as _;
use shotbook_circuit::Clbit as _;
use shotbook_circuit::Register as _;
use shotbook_circuit::RegisterId as _;
use shotbook_circuit::RegisterKind as _;
use shotbook_circuit::Target as _;

const _: () = {
    fn _traits() where Operand: Send + Sync + Clone + Debug + PartialEq + Eq + From<Expr> + From<&'static Expr> + From<Leaf> + From<bool> + From<u64> + From<num_bigint::BigUint> + From<Value> + From<Clbit> + From<RegisterRef> {}
    fn _variants(it: &Operand) { match it {
        Operand::Expr(a) => is::<Expr>(a),
        Operand::Leaf(a) => is::<Leaf>(a),
    } }
};

const _: () = {
    fn _traits() where EvalError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &EvalError) { match it {
        EvalError::DivisionByZero => {}
        EvalError::IndexOutOfRange { index, width } => { is::<Value>(index); is::<u32>(width) }
        EvalError::NoSuchRegister { register } => is::<RegisterId>(register),
        EvalError::WrongType { register, declared, used } => { is::<RegisterId>(register); is::<Type>(declared); is::<Type>(used) }
        _ => {}
    } }
    fn help(it: &EvalError) -> String { EvalError::help(it) }
};

const _: () = {
    fn _traits() where TypeError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &TypeError) { match it {
        TypeError::Width { width } => is::<u64>(width),
        TypeError::DoesNotFit { own, wanted } => { is::<Type>(own); is::<Type>(wanted) }
        TypeError::NeedsCast { from, to } => { is::<Type>(from); is::<Type>(to) }
        TypeError::Operands { op, left, right } => { is::<BinaryOp>(op); is::<Type>(left); is::<Type>(right) }
        TypeError::Index { target, index } => { is::<Type>(target); is::<Type>(index) }
        TypeError::TooDeep => {}
        TypeError::TooLarge => {}
        _ => {}
    } }
    fn help(it: &TypeError) -> String { TypeError::help(it) }
};

const _: () = {
    fn _traits() where Expr: Send + Sync + Clone + PartialEq + Eq + Hash + From<bool> + From<Clbit> + Debug + Serialize + DeserializeOwned, Operand: From<Expr> + From<&'static Expr> {}
    fn value(a: impl Into<Leaf>) -> Result<Expr, TypeError> { Expr::value(a) }
    fn value_as(a: impl Into<Leaf>, b: Type) -> Result<Expr, TypeError> { Expr::value_as(a, b) }
    fn cast(a: impl Into<Operand>, b: Type) -> Result<Expr, TypeError> { Expr::cast(a, b) }
    fn coerce(a: impl Into<Operand>, b: Type) -> Result<Expr, TypeError> { Expr::coerce(a, b) }
    fn unary(a: UnaryOp, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::unary(a, b) }
    fn binary(a: BinaryOp, b: impl Into<Operand>, c: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::binary(a, b, c) }
    fn index(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::index(a, b) }
    fn lift_legacy(a: impl Into<Leaf>, b: impl Into<Value>) -> Result<Expr, TypeError> { Expr::lift_legacy(a, b) }
    fn bit_not(a: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::bit_not(a) }
    fn logic_not(a: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::logic_not(a) }
    fn bit_and(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::bit_and(a, b) }
    fn bit_or(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::bit_or(a, b) }
    fn bit_xor(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::bit_xor(a, b) }
    fn logic_and(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::logic_and(a, b) }
    fn logic_or(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::logic_or(a, b) }
    fn equal(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::equal(a, b) }
    fn not_equal(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::not_equal(a, b) }
    fn less(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::less(a, b) }
    fn less_equal(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::less_equal(a, b) }
    fn greater(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::greater(a, b) }
    fn greater_equal(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::greater_equal(a, b) }
    fn shift_left(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::shift_left(a, b) }
    fn shift_right(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::shift_right(a, b) }
    fn wrapping_add(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::wrapping_add(a, b) }
    fn wrapping_sub(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::wrapping_sub(a, b) }
    fn wrapping_mul(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::wrapping_mul(a, b) }
    fn divide(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::divide(a, b) }
    fn remainder(a: impl Into<Operand>, b: impl Into<Operand>) -> Result<Expr, TypeError> { Expr::remainder(a, b) }
    const _: usize = Expr::MAX_DEPTH;
    const _: usize = Expr::MAX_NODES;
    fn ty(it: &Expr) -> Type { Expr::ty(it) }
    fn kind(it: &Expr) -> &ExprKind { Expr::kind(it) }
    fn depth(it: &Expr) -> usize { Expr::depth(it) }
    fn accept<V: Visitor + ?Sized>(it: &Expr, b: &mut V) -> V::Output { Expr::accept::<V>(it, b) }
    fn leaves(it: &Expr) -> impl Iterator<Item = &Leaf> { Expr::leaves(it) }
};

const _: () = {
    fn _traits() where ExprKind: Send + Sync + Clone + Debug + PartialEq + Eq + Hash {}
    fn _variants(it: &ExprKind) { match it {
        ExprKind::Leaf(a) => is::<Leaf>(a),
        ExprKind::Cast { operand, implicit } => { is::<Expr>(operand); is::<bool>(implicit) }
        ExprKind::Unary { op, operand } => { is::<UnaryOp>(op); is::<Expr>(operand) }
        ExprKind::Binary { op, left, right } => { is::<BinaryOp>(op); is::<Expr>(left); is::<Expr>(right) }
        ExprKind::Index { target, index } => { is::<Expr>(target); is::<Expr>(index) }
    } }
};

const _: () = {
    fn _traits() where Leaf: Send + Sync + From<bool> + From<u64> + From<num_bigint::BigUint> + From<Value> + From<Clbit> + From<RegisterRef> + Clone + Debug + PartialEq + Eq + Hash, Operand: From<Leaf> {}
    fn _variants(it: &Leaf) { match it {
        Leaf::Bool(a) => is::<bool>(a),
        Leaf::Integer(a) => is::<Value>(a),
        Leaf::Bit(a) => is::<Clbit>(a),
        Leaf::Register(a) => is::<RegisterRef>(a),
    } }
};

const _: () = {
    fn leaf<It: Visitor>(it: &mut It, b: &Leaf, c: Type) -> It::Output { It::leaf(it, b, c) }
    fn cast<It: Visitor>(it: &mut It, b: &Expr, c: bool, d: Type) -> It::Output { It::cast(it, b, c, d) }
    fn unary<It: Visitor>(it: &mut It, b: UnaryOp, c: &Expr, d: Type) -> It::Output { It::unary(it, b, c, d) }
    fn binary<It: Visitor>(it: &mut It, b: BinaryOp, c: &Expr, d: &Expr, e: Type) -> It::Output { It::binary(it, b, c, d, e) }
    fn index<It: Visitor>(it: &mut It, b: &Expr, c: &Expr) -> It::Output { It::index(it, b, c) }
    impl Visitor for Mine {
        type Output = Mine;
        fn leaf(self: &mut Self, _: &Leaf, _: Type) -> Self::Output { unimplemented!() }
        fn cast(self: &mut Self, _: &Expr, _: bool, _: Type) -> Self::Output { unimplemented!() }
        fn unary(self: &mut Self, _: UnaryOp, _: &Expr, _: Type) -> Self::Output { unimplemented!() }
        fn binary(self: &mut Self, _: BinaryOp, _: &Expr, _: &Expr, _: Type) -> Self::Output { unimplemented!() }
        fn index(self: &mut Self, _: &Expr, _: &Expr) -> Self::Output { unimplemented!() }
    }
};

const _: () = {
    fn _traits() where Memory: Send + Sync + Clone + Debug + PartialEq + Eq + Hash {}
    fn evaluate(it: &Memory, b: &Expr) -> Result<Value, EvalError> { Memory::evaluate(it, b) }
    fn store(it: &mut Memory, b: Target, c: &Expr) -> Result<(), EvalError> { Memory::store(it, b, c) }
    fn new(a: &[Register]) -> Result<Memory, TypeError> { Memory::new(a) }
    fn bit(it: &Memory, b: Clbit) -> Result<bool, EvalError> { Memory::bit(it, b) }
    fn set_bit(it: &mut Memory, b: Clbit, c: bool) -> Result<(), EvalError> { Memory::set_bit(it, b, c) }
    fn register(it: &Memory, b: RegisterId) -> Result<Value, EvalError> { Memory::register(it, b) }
    fn set_register(it: &mut Memory, b: RegisterId, c: impl Into<Value>) -> Result<(), EvalError> { Memory::set_register(it, b, c) }
    fn counts_key(it: &Memory) -> String { Memory::counts_key(it) }
};

const _: () = {
    fn _traits() where BinaryOp: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Display {}
    fn _variants(it: &BinaryOp) { match it {
        BinaryOp::BitAnd => {}
        BinaryOp::BitOr => {}
        BinaryOp::BitXor => {}
        BinaryOp::LogicAnd => {}
        BinaryOp::LogicOr => {}
        BinaryOp::Equal => {}
        BinaryOp::NotEqual => {}
        BinaryOp::Less => {}
        BinaryOp::LessEqual => {}
        BinaryOp::Greater => {}
        BinaryOp::GreaterEqual => {}
        BinaryOp::ShiftLeft => {}
        BinaryOp::ShiftRight => {}
        BinaryOp::Add => {}
        BinaryOp::Subtract => {}
        BinaryOp::Multiply => {}
        BinaryOp::Divide => {}
        BinaryOp::Remainder => {}
    } }
    const _: &'static [BinaryOp] = BinaryOp::ALL;
    fn opcode(it: BinaryOp) -> u8 { BinaryOp::opcode(it) }
    fn from_opcode(a: u8) -> Option<BinaryOp> { BinaryOp::from_opcode(a) }
    fn symbol(it: BinaryOp) -> &'static str { BinaryOp::symbol(it) }
};

const _: () = {
    fn _traits() where UnaryOp: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Display {}
    fn _variants(it: &UnaryOp) { match it {
        UnaryOp::BitNot => {}
        UnaryOp::LogicNot => {}
    } }
    const _: &'static [UnaryOp] = UnaryOp::ALL;
    fn opcode(it: UnaryOp) -> u8 { UnaryOp::opcode(it) }
    fn from_opcode(a: u8) -> Option<UnaryOp> { UnaryOp::from_opcode(a) }
    fn symbol(it: UnaryOp) -> &'static str { UnaryOp::symbol(it) }
};

const _: () = {
    fn _traits() where Clbit: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned, Leaf: From<Clbit>, Operand: From<Clbit>, Expr: From<Clbit>, Target: From<Clbit> {}
    fn _fields(it: &Clbit) { is::<RegisterId>(&it.register); is::<u32>(&it.index); let Clbit { register: _, index: _ } = it; }
};

const _: () = {
    fn _traits() where Register: Send + Sync + Clone + Debug + PartialEq + Eq + Hash {}
    fn _fields(it: &Register) { is::<String>(&it.name); is::<u32>(&it.width); is::<RegisterKind>(&it.kind); let Register { name: _, width: _, kind: _ } = it; }
    fn output(a: impl Into<String>, b: u32) -> Register { Register::output(a, b) }
    fn variable(a: impl Into<String>, b: Type) -> Register { Register::variable(a, b) }
    fn is_output(it: &Register) -> bool { Register::is_output(it) }
    fn ty(it: &Register) -> Type { Register::ty(it) }
};

const _: () = {
    fn _traits() where RegisterId: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + Display, Target: From<RegisterId> {}
    fn _fields(it: &RegisterId) { is::<u32>(&it.0); let RegisterId(_) = it; }
    fn index(it: RegisterId) -> usize { RegisterId::index(it) }
    fn bit(it: RegisterId, b: u32) -> Clbit { RegisterId::bit(it, b) }
};

const _: () = {
    fn _traits() where RegisterKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    fn _variants(it: &RegisterKind) { match it {
        RegisterKind::Output => {}
        RegisterKind::Bool => {}
        RegisterKind::Uint => {}
    } }
};

const _: () = {
    fn _traits() where RegisterRef: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned, Leaf: From<RegisterRef>, Operand: From<RegisterRef> {}
    fn _fields(it: &RegisterRef) { is::<RegisterId>(&it.id); is::<Type>(&it.ty); let RegisterRef { id: _, ty: _ } = it; }
};

const _: () = {
    fn _traits() where Target: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + From<RegisterId> + From<Clbit> {}
    fn _variants(it: &Target) { match it {
        Target::Register(a) => is::<RegisterId>(a),
        Target::Bit(a) => is::<Clbit>(a),
    } }
    fn register(it: Target) -> RegisterId { Target::register(it) }
};

const _: () = {
    fn _traits() where CastKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    fn _variants(it: &CastKind) { match it {
        CastKind::Equal => {}
        CastKind::Implicit => {}
        CastKind::Lossless => {}
        CastKind::Lossy => {}
    } }
};

const _: () = {
    fn _traits() where Type: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + PartialOrd + Display {}
    fn _variants(it: &Type) { match it {
        Type::Bool => {}
        Type::Uint(a) => is::<u32>(a),
    } }
    const _: u32 = Type::MAX_WIDTH;
    fn width(it: Type) -> u32 { Type::width(it) }
    fn is_subtype(it: Type, b: Type) -> bool { Type::is_subtype(it, b) }
    fn is_supertype(it: Type, b: Type) -> bool { Type::is_supertype(it, b) }
    fn greater(it: Type, b: Type) -> Option<Type> { Type::greater(it, b) }
    fn cast_kind(it: Type, b: Type) -> CastKind { Type::cast_kind(it, b) }
};

const _: () = {
    fn _traits() where Value: Send + Sync + Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + From<bool> + From<u64> + From<num_bigint::BigUint> + Display + Binary, Leaf: From<Value>, Operand: From<Value>, num_bigint::BigUint: From<Value> {}
    fn is_true(it: &Value) -> bool { Value::is_true(it) }
    fn bit_length(it: &Value) -> u64 { Value::bit_length(it) }
};

const _: () = {
    fn _traits() where Edit: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord {}
    fn _variants(it: &Edit) { match it {
        Edit::Removed(a) => is::<usize>(a),
        Edit::Added(a) => is::<usize>(a),
        Edit::Replaced(a, b) => { is::<usize>(a); is::<usize>(b) }
        Edit::Turned(a, b) => { is::<usize>(a); is::<usize>(b) }
        Edit::Moved(a) => is::<usize>(a),
    } }
};

const _: () = {
    fn _traits() where Comparison: Send + Sync {}
    fn new(a: &[Operation], b: &[Operation]) -> Comparison { Comparison::new(a, b) }
    fn edits(it: &Comparison) -> Vec<Edit> { Comparison::edits(it) }
    fn cores(it: &Comparison) -> [Vec<usize>; 2] { Comparison::cores(it) }
};

const _: () = {
    fn _traits() where Builtin: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _variants(it: &Builtin) { match it {
        Builtin::Ghz => {}
        Builtin::Bell => {}
        Builtin::W => {}
        Builtin::Qft => {}
        Builtin::Ising => {}
        Builtin::Qaoa => {}
        Builtin::HardwareEfficient => {}
        Builtin::RandomClifford => {}
        _ => {}
    } }
    const _: &'static [Builtin] = Builtin::ALL;
    const _: u64 = Builtin::MAX_GATES;
    fn name(it: Builtin) -> &'static str { Builtin::name(it) }
    fn from_name(a: &str) -> Option<Builtin> { Builtin::from_name(a) }
    fn description(it: Builtin) -> &'static str { Builtin::description(it) }
    fn fixed_qubits(it: Builtin) -> Option<usize> { Builtin::fixed_qubits(it) }
    fn parameters(it: Builtin) -> &'static [Parameter] { Builtin::parameters(it) }
    fn build(it: Builtin, b: usize, c: &BTreeMap<String, f64>) -> Result<Circuit, BuiltinError> { Builtin::build(it, b, c) }
};

const _: () = {
    fn _traits() where BuiltinError: Send + Sync + Clone + Debug + PartialEq + std::error::Error + Display + From<CircuitError> {}
    fn _variants(it: &BuiltinError) { match it {
        BuiltinError::FixedWidth { builtin, fixed, num_qubits } => { is::<Builtin>(builtin); is::<usize>(fixed); is::<usize>(num_qubits) }
        BuiltinError::UnknownParameter { builtin, name } => { is::<Builtin>(builtin); is::<String>(name) }
        BuiltinError::BadValue { builtin, name, value, allowed } => { is::<Builtin>(builtin); is::<&'static str>(name); is::<f64>(value); is::<String>(allowed) }
        BuiltinError::TooManyGates { builtin, gates, parameter } => { is::<Builtin>(builtin); is::<u64>(gates); is::<Option<&'static str>>(parameter) }
        BuiltinError::Circuit(a) => is::<CircuitError>(a),
        _ => {}
    } }
    fn parameter(it: &BuiltinError) -> Option<&str> { BuiltinError::parameter(it) }
    fn help(it: &BuiltinError) -> String { BuiltinError::help(it) }
};

const _: () = {
    fn _traits() where Parameter: Send + Sync + Clone + Copy + Debug + PartialEq {}
    fn _fields(it: &Parameter) { is::<&'static str>(&it.name); is::<f64>(&it.default); is::<&'static str>(&it.description); is::<ParameterKind>(&it.kind); }
};

const _: () = {
    fn _traits() where ParameterKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq {}
    fn _variants(it: &ParameterKind) { match it {
        ParameterKind::Real => {}
        ParameterKind::Repetitions => {}
        ParameterKind::Seed => {}
        ParameterKind::BasisState => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Circuit: Send + Sync + Clone + Debug + PartialEq {}
    fn depth(it: &Circuit) -> usize { Circuit::depth(it) }
    fn is_dynamic(it: &Circuit) -> bool { Circuit::is_dynamic(it) }
    fn split_final_measurements(it: &Circuit) -> (Circuit, Vec<(Qubit, Option<Clbit>)>) { Circuit::split_final_measurements(it) }
    fn without_final_measurements(it: &Circuit) -> Circuit { Circuit::without_final_measurements(it) }
    const _: usize = Circuit::MAX_QUBITS;
    const _: usize = Circuit::MAX_CLBITS;
    const _: usize = Circuit::MAX_NESTING;
    fn new(a: usize) -> Result<Circuit, CircuitError> { Circuit::new(a) }
    fn from_parts(a: usize, b: Vec<Register>, c: Vec<Operation>) -> Result<Circuit, CircuitError> { Circuit::from_parts(a, b, c) }
    fn add_register(it: &mut Circuit, b: Register) -> Result<RegisterId, CircuitError> { Circuit::add_register(it, b) }
    fn push(it: &mut Circuit, b: impl Into<Operation>) -> Result<(), CircuitError> { Circuit::push(it, b) }
    fn num_qubits(it: &Circuit) -> usize { Circuit::num_qubits(it) }
    fn registers(it: &Circuit) -> &[Register] { Circuit::registers(it) }
    fn register_named(it: &Circuit, b: &str) -> Option<RegisterId> { Circuit::register_named(it, b) }
    fn register_ref(it: &Circuit, b: RegisterId) -> Option<RegisterRef> { Circuit::register_ref(it, b) }
    fn memory(it: &Circuit) -> Memory { Circuit::memory(it) }
    fn operations(it: &Circuit) -> &[Operation] { Circuit::operations(it) }
    fn walk(it: &Circuit) -> impl Iterator<Item = &Operation> { Circuit::walk(it) }
    fn size(it: &Circuit) -> usize { Circuit::size(it) }
    fn gate_counts(it: &Circuit) -> BTreeMap<String, usize> { Circuit::gate_counts(it) }
};

const _: () = {
    fn _traits() where Duration: Send + Sync + Clone + Copy + Debug + PartialEq + Display {}
    fn new(a: f64, b: TimeUnit) -> Result<Duration, CircuitError> { Duration::new(a, b) }
    fn value(it: Duration) -> f64 { Duration::value(it) }
    fn unit(it: Duration) -> TimeUnit { Duration::unit(it) }
    fn seconds(it: Duration) -> Option<f64> { Duration::seconds(it) }
};

const _: () = {
    fn _traits() where TimeUnit: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    fn _variants(it: &TimeUnit) { match it {
        TimeUnit::Dt => {}
        TimeUnit::Nanoseconds => {}
        TimeUnit::Microseconds => {}
        TimeUnit::Milliseconds => {}
        TimeUnit::Seconds => {}
    } }
    fn symbol(it: TimeUnit) -> &'static str { TimeUnit::symbol(it) }
};

const _: () = {
    fn _traits() where CircuitError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display, BuiltinError: From<CircuitError> {}
    fn _variants(it: &CircuitError) { match it {
        CircuitError::Width { num_qubits } => is::<usize>(num_qubits),
        CircuitError::QubitCount { gate, found } => { is::<Gate>(gate); is::<usize>(found) }
        CircuitError::AngleCount { gate, found } => { is::<Gate>(gate); is::<usize>(found) }
        CircuitError::AngleNotFinite { gate } => is::<Gate>(gate),
        CircuitError::RepeatedQubit { operation, qubit } => { is::<&'static str>(operation); is::<Qubit>(qubit) }
        CircuitError::NoSuchQubit { operation, qubit, num_qubits } => { is::<&'static str>(operation); is::<Qubit>(qubit); is::<usize>(num_qubits) }
        CircuitError::NoQubits { operation } => is::<&'static str>(operation),
        CircuitError::Duration => {}
        CircuitError::RegisterName { name } => is::<String>(name),
        CircuitError::RepeatedRegister { name } => is::<String>(name),
        CircuitError::RegisterWidth { name, width } => { is::<String>(name); is::<u32>(width) }
        CircuitError::TooManyClbits => {}
        CircuitError::NoSuchRegister { register } => is::<RegisterId>(register),
        CircuitError::NoSuchBit { name, index, width } => { is::<String>(name); is::<u32>(index); is::<u32>(width) }
        CircuitError::RegisterType { name, declared, used } => { is::<String>(name); is::<Type>(declared); is::<Type>(used) }
        CircuitError::StoreType { name, expected, found } => { is::<String>(name); is::<Type>(expected); is::<Type>(found) }
        CircuitError::ConditionType { found } => is::<Type>(found),
        CircuitError::EmptyCase => {}
        CircuitError::RepeatedCase { value } => is::<Value>(value),
        CircuitError::OutsideLoop { operation } => is::<&'static str>(operation),
        CircuitError::TooDeep => {}
        _ => {}
    } }
    fn help(it: &CircuitError) -> String { CircuitError::help(it) }
};

const _: () = {
    fn _traits() where Gate: Send + Sync + Serialize + DeserializeOwned + JsonSchema + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display {}
    fn _variants(it: &Gate) { match it {
        Gate::Id => {}
        Gate::X => {}
        Gate::Y => {}
        Gate::Z => {}
        Gate::H => {}
        Gate::S => {}
        Gate::Sdg => {}
        Gate::T => {}
        Gate::Tdg => {}
        Gate::Sx => {}
        Gate::Sxdg => {}
        Gate::Rx => {}
        Gate::Ry => {}
        Gate::Rz => {}
        Gate::P => {}
        Gate::U => {}
        Gate::R => {}
        Gate::Cx => {}
        Gate::Cy => {}
        Gate::Cz => {}
        Gate::Ch => {}
        Gate::Cs => {}
        Gate::Csdg => {}
        Gate::Csx => {}
        Gate::Csxdg => {}
        Gate::Cp => {}
        Gate::Crx => {}
        Gate::Cry => {}
        Gate::Crz => {}
        Gate::Cu => {}
        Gate::Swap => {}
        Gate::Iswap => {}
        Gate::Pswap => {}
        Gate::Dcx => {}
        Gate::Ecr => {}
        Gate::Rxx => {}
        Gate::Ryy => {}
        Gate::Rzz => {}
        Gate::Rzx => {}
        Gate::XxPlusYy => {}
        Gate::XxMinusYy => {}
        Gate::Ms => {}
        Gate::Cphaseshift00 => {}
        Gate::Ccx => {}
        Gate::Ccz => {}
        Gate::Cswap => {}
        _ => {}
    } }
    const _: &'static [Gate] = Gate::ALL;
    fn name(it: Gate) -> &'static str { Gate::name(it) }
    fn from_name(a: &str) -> Option<Gate> { Gate::from_name(a) }
    fn num_qubits(it: Gate) -> usize { Gate::num_qubits(it) }
    fn num_controls(it: Gate) -> usize { Gate::num_controls(it) }
    fn parameters(it: Gate) -> &'static [&'static str] { Gate::parameters(it) }
    fn description(it: Gate) -> &'static str { Gate::description(it) }
    fn matrix(it: Gate, b: &[f64]) -> Option<Matrix> { Gate::matrix(it, b) }
    fn controlled(it: Gate) -> Option<Gate> { Gate::controlled(it) }
};

const _: () = {
    fn _traits() where Base<'static>: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields<'a>(it: &Base<'a>) { is::<Vec<Control>>(&it.controls); is::<&'a [Qubit]>(&it.targets); is::<Matrix>(&it.matrix); let Base { controls: _, targets: _, matrix: _ } = it; }
};

const _: () = {
    fn _traits() where Control: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    fn _fields(it: &Control) { is::<Qubit>(&it.qubit); is::<bool>(&it.positive); let Control { qubit: _, positive: _ } = it; }
    fn positive(a: Qubit) -> Control { Control::positive(a) }
    fn negative(a: Qubit) -> Control { Control::negative(a) }
};

const _: () = {
    fn _traits() where Instruction: Send + Sync + Clone + Debug + PartialEq, Operation: From<Instruction> {}
    fn new(a: Gate, b: impl AsRef<[Qubit]>, c: impl AsRef<[f64]>) -> Result<Instruction, CircuitError> { Instruction::new(a, b, c) }
    fn controlled(it: Instruction, b: impl IntoIterator<Item = Control>) -> Result<Instruction, CircuitError> { Instruction::controlled(it, b) }
    fn gate(it: &Instruction) -> Gate { Instruction::gate(it) }
    fn params(it: &Instruction) -> &[f64] { Instruction::params(it) }
    fn qubits(it: &Instruction) -> &[Qubit] { Instruction::qubits(it) }
    fn gate_qubits(it: &Instruction) -> &[Qubit] { Instruction::gate_qubits(it) }
    fn controls(it: &Instruction) -> impl ExactSizeIterator<Item = Control> { Instruction::controls(it) }
    fn base(it: &Instruction) -> Base<'_> { Instruction::base(it) }
    fn label(it: &Instruction) -> String { Instruction::label(it) }
    fn inverse(it: &Instruction) -> Instruction { Instruction::inverse(it) }
};

const _: () = {
    fn _traits() where Qubit: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + JsonSchema + Display {}
    fn _fields(it: &Qubit) { is::<u32>(&it.0); let Qubit(_) = it; }
    fn index(it: Qubit) -> usize { Qubit::index(it) }
};

const _: () = {
    fn _traits() where Matrix: Send + Sync + Clone + Debug + PartialEq + Index<(usize, usize), Output = Complex<f64>> {}
    fn dimension(it: &Matrix) -> usize { Matrix::dimension(it) }
};

const _: () = {
    fn _traits() where Case: Send + Sync + Clone + Debug + PartialEq {}
    fn _fields(it: &Case) { is::<Vec<Value>>(&it.values); is::<Vec<Operation>>(&it.body); let Case { values: _, body: _ } = it; }
};

const _: () = {
    fn _traits() where Operation: Send + Sync + Clone + Debug + PartialEq + From<Instruction> {}
    fn _variants(it: &Operation) { match it {
        Operation::Gate(a) => is::<Instruction>(a),
        Operation::Measure { qubit, bit } => { is::<Qubit>(qubit); is::<Option<Clbit>>(bit) }
        Operation::Reset(a) => is::<Qubit>(a),
        Operation::Barrier(a) => is::<Vec<Qubit>>(a),
        Operation::Delay { qubits, duration } => { is::<Vec<Qubit>>(qubits); is::<Duration>(duration) }
        Operation::Store { target, value } => { is::<Target>(target); is::<Expr>(value) }
        Operation::If { condition, then, otherwise } => { is::<Expr>(condition); is::<Vec<Operation>>(then); is::<Vec<Operation>>(otherwise) }
        Operation::While { condition, body } => { is::<Expr>(condition); is::<Vec<Operation>>(body) }
        Operation::Switch { target, cases, default } => { is::<Expr>(target); is::<Vec<Case>>(cases); is::<Vec<Operation>>(default) }
        Operation::Break => {}
        Operation::Continue => {}
    } }
    fn name(it: &Operation) -> &'static str { Operation::name(it) }
    fn qubits(it: &Operation) -> &[Qubit] { Operation::qubits(it) }
    fn blocks(it: &Operation) -> impl DoubleEndedIterator<Item = &[Operation]> { Operation::blocks(it) }
};
