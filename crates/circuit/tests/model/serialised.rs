//! The stored form of expressions.

use serde_json::{Value, json};
use shotbook_circuit::classical::{BinaryOp, Expr, RegisterId, RegisterRef, Type, UnaryOp};

#[test]
fn opcodes_and_their_constructors_are_frozen() {
    let unary = UnaryOp::ALL.iter().map(|op| format!("{}{op}", op.opcode()));
    let binary = BinaryOp::ALL.iter().map(|op| format!("{}{op}", op.opcode()));
    assert_eq!(
        unary.chain(binary).collect::<Vec<_>>().join(" "),
        "1~ 2! 1& 2| 3^ 4&& 5|| 6== 7!= 8< 9<= 10> 11>= 12<< 13>> 14+ 15- 16* 17/ 18%"
    );
    let named = [
        Expr::bit_and,
        Expr::bit_or,
        Expr::bit_xor,
        Expr::logic_and,
        Expr::logic_or,
        Expr::equal,
        Expr::not_equal,
        Expr::less,
        Expr::less_equal,
        Expr::greater,
        Expr::greater_equal,
        Expr::shift_left,
        Expr::shift_right,
        Expr::wrapping_add,
        Expr::wrapping_sub,
        Expr::wrapping_mul,
        Expr::divide,
        Expr::remainder,
    ];
    for (opcode, build) in (1..).zip(named) {
        assert_eq!(build(6u64, 2u64), Expr::binary(BinaryOp::from_opcode(opcode).unwrap(), 6, 2));
    }
}

#[test]
fn every_kind_of_node_has_a_frozen_form() {
    let stored = json!({"version": 1, "nodes": [
        {"register": {"register": {"id": 0, "type": {"uint": 3}}, "type": {"uint": 3}}},
        {"integer": {"value": "2", "width": 2}},
        "index",
        {"bit": {"register": 1, "index": 4}},
        {"cast": {"type": "bool", "implicit": false}},
        {"binary": 3},
        {"bool": true},
        {"unary": 2},
        {"binary": 5},
    ]});
    let indexed = Expr::index(RegisterRef { id: RegisterId(0), ty: Type::Uint(3) }, 2).unwrap();
    let parity = Expr::bit_xor(indexed, Expr::cast(RegisterId(1).bit(4), Type::Bool).unwrap());
    let expr = Expr::logic_or(parity.unwrap(), Expr::logic_not(true).unwrap()).unwrap();
    assert_eq!(json!(expr), stored);
    assert_eq!(serde_json::from_value::<Expr>(stored).unwrap(), expr);

    let widened =
        Expr::lift_legacy(RegisterRef { id: RegisterId(0), ty: Type::Uint(1) }, 9).unwrap();
    assert_eq!(serde_json::from_value::<Expr>(json!(widened)).unwrap(), widened);
}

#[test]
fn what_the_constructors_refuse_cannot_be_read_either() {
    #[track_caller]
    fn check(nodes: Value, cause: &str) {
        let error = serde_json::from_value::<Expr>(json!({"version": 1, "nodes": nodes}));
        let error = error.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let int = |value: &str, width: u32| json!({"integer": {"value": value, "width": width}});
    let yes = json!({"bool": true});
    check(json!([]), "exactly one expression");
    check(json!([yes, yes]), "exactly one expression");
    check(json!([yes, {"binary": 1}]), "exactly one expression");
    check(json!([yes, {"unary": 3}]), "opcode 3");
    check(json!([yes, yes, {"binary": 19}]), "opcode 19");
    check(json!([int("4", 2)]), "does not fit");
    check(json!([int("-1", 8)]), "not a decimal number");
    check(json!([int("", 8)]), "not a decimal number");
    check(json!([int("0", 0)]), "cannot have 0 bits");
    check(json!([{"text": "1"}]), "unknown variant");
    check(json!([int("1", 2), int("1", 3), {"binary": 6}]), "not defined");
    check(json!([int("1", 2), int("1", 2), {"binary": 4}]), "not defined");
    check(json!([int("1", 2), {"unary": 2}]), "explicit cast");
    check(json!([int("1", 2), {"cast": {"type": {"uint": 1}, "implicit": true}}]), "explicit cast");
    check(
        [yes.clone()].into_iter().chain(vec![json!({"unary": 1}); 9_999]).collect(),
        "levels deep",
    );

    let future = serde_json::from_value::<Expr>(json!({"version": 2, "nodes": [yes]}));
    assert!(future.unwrap_err().to_string().contains("version 2"));
}
