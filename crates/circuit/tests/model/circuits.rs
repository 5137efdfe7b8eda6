//! What a circuit accepts, its measures, and its final measurements.

use serde_json::json;
use shotbook_circuit::Operation::{Barrier, Break, Continue, Reset};
use shotbook_circuit::classical::{Expr, RegisterRef, Type, TypeError};
use shotbook_circuit::{
    Case, Circuit, CircuitError, Control, Duration, Gate, Instruction, Operation, Qubit, Register,
    RegisterId, RegisterKind, Target, TimeUnit,
};

const C: RegisterId = RegisterId(0);
const N: RegisterId = RegisterId(1);

fn build(operations: Vec<Operation>) -> Result<Circuit, CircuitError> {
    let registers = vec![Register::output("c", 3), Register::variable("n", Type::Uint(80))];
    Circuit::from_parts(3, registers, operations)
}

fn whole(id: RegisterId, width: u32) -> Expr {
    Expr::value(RegisterRef { id, ty: Type::Uint(width) }).unwrap()
}

fn h(qubit: u32) -> Operation {
    Instruction::new(Gate::H, [Qubit(qubit)], []).unwrap().into()
}

fn measure(qubit: u32, index: u32) -> Operation {
    Operation::Measure { qubit: Qubit(qubit), bit: Some(C.bit(index)) }
}

fn delay(qubit: u32) -> Operation {
    let duration = Duration::new(4.0, TimeUnit::Dt).unwrap();
    Operation::Delay { qubits: vec![Qubit(qubit)], duration }
}

fn store(target: impl Into<Target>, value: impl Into<Expr>) -> Operation {
    Operation::Store { target: target.into(), value: value.into() }
}

fn when(condition: impl Into<Expr>, then: Vec<Operation>) -> Operation {
    Operation::If { condition: condition.into(), then, otherwise: vec![] }
}

fn repeat(body: Vec<Operation>) -> Operation {
    Operation::While { condition: C.bit(2).into(), body }
}

fn switch(cases: Vec<(&[u64], Vec<Operation>)>, default: Vec<Operation>) -> Operation {
    let cases = cases.into_iter().map(|(values, body)| Case {
        values: values.iter().map(|&value| value.into()).collect(),
        body,
    });
    Operation::Switch { target: whole(C, 3), cases: cases.collect(), default }
}

#[test]
fn malformed_operations_are_refused_at_any_depth() {
    #[track_caller]
    fn check(operation: Operation, cause: &str) {
        let mut circuit = build(vec![]).unwrap();
        let error = circuit.push(operation.clone()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(circuit.size(), 0);
        assert_eq!(build(vec![switch(vec![], vec![when(true, vec![operation])])]), Err(error));
    }
    check(h(3), "`h` acts on qubit 3, but the circuit has 3 qubits");
    check(Reset(Qubit(7)), "`reset` acts on qubit 7");
    check(measure(0, 3), "no `c[3]`");
    check(Barrier(vec![]), "names no qubit");
    check(Barrier(vec![Qubit(1), Qubit(0), Qubit(1)]), "names qubit 1 twice");
    check(store(RegisterId(2), true), "no register number 2");
    check(store(C.bit(3), true), "no `c[3]`");
    check(store(C, true), "a bool is stored in `c`, where a uint[3] is needed");
    check(store(C.bit(0), whole(C, 3)), "where a bool is needed");
    check(store(N, whole(C, 80)), "`c` is a uint[3], but is read as a uint[80]");
    check(when(whole(C, 3), vec![]), "must be a bool");
    check(when(C.bit(9), vec![]), "no `c[9]`");
    check(switch(vec![(&[], vec![])], vec![]), "has no value");
    check(switch(vec![(&[1, 2], vec![]), (&[2], vec![])], vec![]), "value 2 twice");
    check(Break, "outside any loop");
    check(Continue, "outside any loop");
    assert!(build(vec![repeat(vec![switch(vec![(&[1], vec![Break])], vec![Continue])])]).is_ok());
}

#[test]
fn malformed_declarations_are_refused() {
    #[track_caller]
    fn check(register: Register, cause: &str) {
        let error = build(vec![]).unwrap().add_register(register).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    for name in ["", "2c", "a b", "a;"] {
        check(Register::output(name, 1), "cannot be the name");
    }
    check(Register::output("n", 1), "declared twice");
    check(Register::output("d", 0), "cannot have 0 bits");
    check(Register::output("d", Type::MAX_WIDTH + 1), "cannot have 65537 bits");
    check(Register { name: "d".into(), width: 2, kind: RegisterKind::Bool }, "cannot have 2 bits");
    let wide = (0..17).map(|k| Register::output(format!("θ_{k}"), Type::MAX_WIDTH));
    assert_eq!(Circuit::from_parts(1, wide.collect(), vec![]), Err(CircuitError::TooManyClbits));
    assert!(Circuit::new(0).is_err() && Circuit::new(1 << 31).is_err());
}

#[test]
fn a_duration_keeps_its_unit() {
    let time = Duration::new(250.0, TimeUnit::Nanoseconds).unwrap();
    assert_eq!((time.to_string().as_str(), time.seconds()), ("250ns", Some(2.5e-7)));
    assert_eq!(Duration::new(8.0, TimeUnit::Dt).unwrap().seconds(), None);
    for value in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Duration::new(value, TimeUnit::Seconds), Err(CircuitError::Duration));
    }
}

#[test]
fn the_deepest_expression_in_the_deepest_block_fits_a_small_stack() {
    let nested = |levels, inner| (0..levels).fold(inner, |inner, _| when(true, vec![inner]));
    let body = move || {
        let sum = (1..Expr::MAX_DEPTH).try_fold(whole(N, 80), |sum, _| Expr::wrapping_add(sum, 1));
        let sum = sum.unwrap();
        assert_eq!(Expr::bit_not(&sum), Err(TypeError::TooDeep));
        assert_eq!(serde_json::from_str::<Expr>(&json!(sum).to_string()).unwrap(), sum);

        let circuit = build(vec![nested(Circuit::MAX_NESTING, store(N, sum.clone()))]).unwrap();
        assert_eq!(circuit.memory().evaluate(&sum), Ok((Expr::MAX_DEPTH as u64 - 1).into()));
        assert_eq!(circuit.without_final_measurements(), circuit.without_final_measurements());
        assert_eq!((circuit.depth(), circuit.size()), (0, Circuit::MAX_NESTING + 1));
        assert!(format!("{circuit:?}").contains("Store"));
        for levels in [Circuit::MAX_NESTING + 1, 100_000] {
            assert_eq!(build(vec![nested(levels, h(0))]), Err(CircuitError::TooDeep));
        }
    };
    // The size that Rust gives to a new thread.
    std::thread::Builder::new().stack_size(2 << 20).spawn(body).unwrap().join().unwrap();
}

#[test]
fn counts_and_size_look_inside_blocks() {
    let x = Instruction::new(Gate::X, [Qubit(0)], []).unwrap();
    let unless = x.clone().controlled([Control::negative(Qubit(1))]).unwrap();
    let choice = switch(vec![(&[0], vec![h(0), x.into()])], vec![unless.into()]);
    let circuit = build(vec![h(1), repeat(vec![choice, Break]), measure(0, 0)]).unwrap();
    assert_eq!(json!(circuit.gate_counts()), json!({"h": 2, "x": 1, "negctrl @ x": 1}));
    let names: Vec<_> = circuit.walk().map(Operation::name).collect();
    assert_eq!(names, ["h", "while", "switch", "h", "x", "x", "break", "measure"]);
    assert_eq!(circuit.size(), 8);
}

#[test]
fn depth_follows_qubits_bits_and_the_longest_branch() {
    let depth = |operations| build(operations).unwrap().depth();
    assert_eq!(depth(vec![h(0), h(1), h(0), delay(0)]), 3);
    assert_eq!(depth(vec![measure(0, 0), measure(1, 1)]), 1);
    assert_eq!(depth(vec![h(0), Barrier(vec![Qubit(0), Qubit(1)]), h(1)]), 2);
    assert_eq!(depth(vec![measure(0, 0), when(C.bit(0), vec![h(1)])]), 2);
    assert_eq!(depth(vec![measure(0, 0), when(C.bit(1), vec![h(1)])]), 1);
    assert_eq!(
        depth(vec![measure(0, 0), store(N.bit(0), C.bit(0)), when(N.bit(0), vec![h(1)])]),
        2
    );
    let choice = switch(vec![(&[0], vec![h(1), h(1)]), (&[1], vec![h(1)])], vec![h(1), h(2)]);
    assert_eq!(depth(vec![measure(0, 0), repeat(vec![choice]), h(1)]), 4);
}

#[test]
fn a_measurement_is_final_when_nothing_later_depends_on_it() {
    #[track_caller]
    fn check(operations: Vec<Operation>, finals: &[usize], is_dynamic: bool) {
        let circuit = build(operations.clone()).unwrap();
        let (rest, measurements) = circuit.split_final_measurements();
        let kept = operations.iter().enumerate().filter(|(at, _)| !finals.contains(at));
        assert_eq!(Ok(rest), build(kept.map(|(_, operation)| operation.clone()).collect()));
        let moved = measurements.into_iter().map(|(qubit, bit)| Operation::Measure { qubit, bit });
        assert!(moved.eq(finals.iter().map(|&at| operations[at].clone())));
        assert_eq!(circuit.is_dynamic(), is_dynamic);
    }
    let unkept = Operation::Measure { qubit: Qubit(0), bit: None };
    check(vec![h(0), measure(0, 0), h(1), Barrier(vec![Qubit(0)]), delay(0)], &[1], false);
    check(vec![measure(0, 0), measure(0, 1), measure(1, 0), unkept], &[0, 1, 2, 3], false);
    check(vec![measure(0, 0), h(0), measure(0, 0)], &[2], true);
    check(vec![measure(0, 0), Reset(Qubit(0))], &[], true);
    check(vec![measure(0, 0), repeat(vec![when(true, vec![h(0)])])], &[], true);
    check(vec![measure(0, 0), repeat(vec![delay(0)])], &[0], true);
    check(vec![measure(0, 0), measure(1, 1), when(C.bit(0), vec![])], &[1], true);
    check(vec![measure(0, 0), switch(vec![], vec![])], &[], true);
    check(vec![measure(0, 0), store(C.bit(0), true)], &[], true);
    check(vec![measure(0, 0), store(C, Expr::value(7).unwrap())], &[], true);
    check(vec![measure(0, 0), measure(1, 0), h(1)], &[], true);
    check(vec![measure(0, 0), measure(0, 1), when(C.bit(1), vec![])], &[], true);
    check(vec![measure(0, 0), when(true, vec![measure(1, 0)])], &[], true);
    check(vec![Reset(Qubit(0))], &[], true);
}

#[test]
fn dropping_final_measurements_drops_idle_registers_and_renumbers_the_rest() {
    let using = |n: RegisterId| {
        let inner = Operation::Measure { qubit: Qubit(1), bit: Some(n.bit(1)) };
        when(n.bit(0), vec![store(n, Expr::bit_not(whole(n, 80)).unwrap()), inner])
    };
    let bare = build(vec![using(N), measure(0, 0)]).unwrap().without_final_measurements();
    let registers = vec![Register::variable("n", Type::Uint(80))];
    assert_eq!((bare.register_named("c"), bare.register_named("n")), (None, Some(RegisterId(0))));
    assert_eq!(Ok(bare), Circuit::from_parts(3, registers, vec![using(RegisterId(0))]));
}
