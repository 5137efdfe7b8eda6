//! The order of types, and the trees that the constructors build or refuse.

use std::cmp::Ordering;

use shotbook_circuit::classical::BinaryOp::{self, *};
use shotbook_circuit::classical::Type::{self, Bool, Uint};
use shotbook_circuit::classical::{
    BigUint, CastKind, Clbit, Expr, Leaf, Operand, RegisterId, RegisterRef, TypeError, UnaryOp,
    Visitor,
};

const BIT: Clbit = Clbit { register: RegisterId(0), index: 0 };

fn reg(width: u32) -> RegisterRef {
    RegisterRef { id: RegisterId(0), ty: Uint(width) }
}

/// Spells a tree with the type of each node: `b` for `Bool`, or the width.
struct Spelling;

fn typed(text: String, ty: Type) -> String {
    if ty == Bool { format!("{text}:b") } else { format!("{text}:{}", ty.width()) }
}

impl Visitor for Spelling {
    type Output = String;

    fn leaf(&mut self, leaf: &Leaf, ty: Type) -> String {
        let text = match leaf {
            Leaf::Bool(literal) => literal.to_string(),
            Leaf::Integer(literal) => literal.to_string(),
            Leaf::Bit(_) => "bit".into(),
            Leaf::Register(_) => "reg".into(),
        };
        typed(text, ty)
    }

    fn cast(&mut self, operand: &Expr, implicit: bool, ty: Type) -> String {
        let word = if implicit { "implicit" } else { "cast" };
        typed(format!("{word}({})", operand.accept(self)), ty)
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, ty: Type) -> String {
        typed(format!("({op}{})", operand.accept(self)), ty)
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, ty: Type) -> String {
        typed(format!("({} {op} {})", left.accept(self), right.accept(self)), ty)
    }

    fn index(&mut self, target: &Expr, index: &Expr) -> String {
        format!("{}[{}]", target.accept(self), index.accept(self))
    }
}

#[track_caller]
fn check(built: Result<Expr, TypeError>, tree: &str) {
    assert_eq!(built.unwrap().accept(&mut Spelling), tree);
}

#[track_caller]
fn refused(built: Result<Expr, TypeError>, cause: &str) {
    let error = built.unwrap_err();
    let text = format!("{error}; {}", error.help());
    assert!(text.contains(cause), "{text}");
}

#[test]
fn integers_are_ordered_by_width_and_bool_stands_apart() {
    use Ordering::{Equal, Greater, Less};
    for (left, right, order, greater, cast) in [
        (Uint(4), Uint(9), Some(Less), Some(Uint(9)), CastKind::Lossless),
        (Uint(9), Uint(4), Some(Greater), Some(Uint(9)), CastKind::Lossy),
        (Uint(4), Uint(4), Some(Equal), Some(Uint(4)), CastKind::Equal),
        (Bool, Bool, Some(Equal), Some(Bool), CastKind::Equal),
        (Bool, Uint(1), None, None, CastKind::Lossless),
        (Uint(1), Bool, None, None, CastKind::Implicit),
    ] {
        assert_eq!(left.partial_cmp(&right), order);
        assert_eq!(left.is_subtype(right), matches!(order, Some(Less | Equal)));
        assert_eq!(left.is_supertype(right), matches!(order, Some(Greater | Equal)));
        assert_eq!((left < right, left > right), (order == Some(Less), order == Some(Greater)));
        assert_eq!((left.greater(right), left.cast_kind(right)), (greater, cast));
    }
}

#[test]
fn a_leaf_takes_its_narrowest_type_or_a_supertype() {
    check(Expr::value(reg(4)), "reg:4");
    check(Expr::value(BIT), "bit:b");
    check(Expr::value(true), "true:b");
    check(Expr::value(false), "false:b");
    check(Expr::value(0), "0:1");
    check(Expr::value(15), "15:4");
    check(Expr::value(BigUint::from(1u128 << 64)), "18446744073709551616:65");
    check(Expr::value_as(6, Uint(9)), "6:9");
    check(Expr::value_as(reg(4), Uint(9)), "reg:9");
    refused(Expr::value_as(16, Uint(4)), "uint[5] does not fit the type uint[4]");
    refused(Expr::value_as(reg(4), Uint(3)), "does not fit");
    refused(Expr::value_as(1, Bool), "does not fit");
    refused(Expr::value_as(true, Uint(1)), "does not fit");
}

#[test]
fn only_an_explicit_cast_may_drop_bits() {
    check(Expr::cast(reg(4), Uint(4)), "cast(reg:4):4");
    check(Expr::cast(reg(9), Uint(4)), "cast(reg:9):4");
    check(Expr::cast(reg(9), Bool), "cast(reg:9):b");
    check(Expr::coerce(reg(4), Uint(4)), "reg:4");
    check(Expr::coerce(reg(4), Uint(9)), "cast(reg:4):9");
    check(Expr::coerce(reg(4), Bool), "implicit(reg:4):b");
    check(Expr::coerce(BIT, Uint(2)), "cast(bit:b):2");
    refused(Expr::coerce(reg(9), Uint(4)), "only by an explicit cast");
}

#[test]
fn old_conditions_are_lifted() {
    check(Expr::lift_legacy(reg(4), 2), "(reg:4 == 2:4):b");
    check(Expr::lift_legacy(reg(4), 15), "(reg:4 == 15:4):b");
    check(Expr::lift_legacy(reg(4), 100), "(implicit(reg:4):7 == 100:7):b");
    check(Expr::lift_legacy(BIT, true), "bit:b");
    check(Expr::lift_legacy(BIT, false), "(!bit:b):b");
}

#[test]
fn bitwise_not_keeps_the_type_and_logical_operators_make_bools() {
    check(Expr::bit_not(reg(4)), "(~reg:4):4");
    check(Expr::bit_not(BIT), "(~bit:b):b");
    check(Expr::logic_not(reg(4)), "(!implicit(reg:4):b):b");
    check(Expr::logic_not(BIT), "(!bit:b):b");
    for op in [LogicAnd, LogicOr] {
        check(Expr::binary(op, reg(4), BIT), &format!("(implicit(reg:4):b {op} bit:b):b"));
        check(Expr::binary(op, true, 6), &format!("(true:b {op} implicit(6:3):b):b"));
        check(Expr::binary(op, BIT, false), &format!("(bit:b {op} false:b):b"));
    }
}

#[test]
fn bare_integers_take_the_width_that_bitwise_and_arithmetic_operators_need() {
    for op in [BitAnd, BitOr, BitXor, Add, Subtract, Multiply, Divide, Remainder] {
        check(Expr::binary(op, reg(6), 63), &format!("(reg:6 {op} 63:6):6"));
        check(Expr::binary(op, reg(6), 2), &format!("(reg:6 {op} 2:6):6"));
        check(Expr::binary(op, 2, reg(6)), &format!("(2:6 {op} reg:6):6"));
        check(Expr::binary(op, 2, 63), &format!("(2:6 {op} 63:6):6"));
        check(Expr::binary(op, 63, 2), &format!("(63:6 {op} 2:6):6"));
        check(Expr::binary(op, 0, 0), &format!("(0:1 {op} 0:1):1"));
        refused(Expr::binary(op, reg(6), 64), "does not fit");
        refused(Expr::binary(op, 64, reg(6)), "does not fit");
        refused(Expr::binary(op, reg(6), reg(7)), "same width");
        refused(Expr::binary(op, reg(6), Expr::value(2).unwrap()), "same width");
        refused(Expr::binary(op, reg(1), BIT), "not defined between uint[1] and bool");
        refused(Expr::binary(op, true, reg(1)), "not defined between bool and uint[1]");
    }
    for op in [BitAnd, BitOr, BitXor] {
        check(Expr::binary(op, true, BIT), &format!("(true:b {op} bit:b):b"));
        check(Expr::binary(op, BIT, false), &format!("(bit:b {op} false:b):b"));
    }
    refused(Expr::wrapping_add(BIT, BIT), "takes two integers");
}

#[test]
fn comparisons_widen_the_narrower_side_and_never_mix_kinds() {
    for op in [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual] {
        check(Expr::binary(op, reg(6), 40), &format!("(reg:6 {op} 40:6):b"));
        check(Expr::binary(op, 9, reg(6)), &format!("(cast(9:4):6 {op} reg:6):b"));
        check(Expr::binary(op, reg(2), 40), &format!("(cast(reg:2):6 {op} 40:6):b"));
        refused(Expr::binary(op, BIT, reg(6)), "not defined");
        refused(Expr::binary(op, reg(6), true), "not defined");
        refused(Expr::binary(op, 1, true), "not defined");
        match op {
            Equal | NotEqual => {
                check(Expr::binary(op, BIT, true), &format!("(bit:b {op} true:b):b"))
            }
            _ => refused(Expr::binary(op, BIT, BIT), "takes two integers"),
        }
    }
}

#[test]
fn shifts_and_indices_take_integers_of_any_widths() {
    check(Expr::shift_left(reg(6), 200), "(reg:6 << 200:8):6");
    check(Expr::shift_right(5, reg(6)), "(5:3 >> reg:6):3");
    check(Expr::index(reg(6), 2), "reg:6[2:2]");
    refused(Expr::shift_left(BIT, 1), "takes two integers");
    refused(Expr::shift_right(reg(6), true), "takes two integers");
    refused(Expr::index(BIT, 0), "bool cannot be indexed");
    refused(Expr::index(reg(6), BIT), "indexed by bool");
}

#[test]
fn a_bare_operand_builds_what_its_leaf_would() {
    let leaves: [Leaf; 4] = [reg(4).into(), BIT.into(), false.into(), 9.into()];
    let lifted = |leaf: &Leaf| Operand::from(Expr::value(leaf.clone()).unwrap());
    for left in &leaves {
        for &op in UnaryOp::ALL {
            assert_eq!(Expr::unary(op, left.clone()), Expr::unary(op, lifted(left)));
        }
        for (right, &op) in leaves.iter().flat_map(|r| BinaryOp::ALL.iter().map(move |op| (r, op)))
        {
            let bare = Expr::binary(op, left.clone(), right.clone());
            assert_eq!(bare, Expr::binary(op, lifted(left), right.clone()));
            assert_eq!(bare, Expr::binary(op, left.clone(), lifted(right)));
            assert_eq!(bare, Expr::binary(op, lifted(left), lifted(right)));
        }
    }
}

#[test]
fn width_and_size_are_limited() {
    refused(Expr::value(reg(0)), "cannot have 0 bits");
    refused(Expr::cast(BIT, Uint(0)), "cannot have 0 bits");
    refused(Expr::cast(BIT, Uint(Type::MAX_WIDTH + 1)), "cannot have 65537 bits");
    refused(Expr::value(BigUint::from(1u8) << Type::MAX_WIDTH), "cannot have 65537 bits");
    let doubled = (0..64).try_fold(Expr::from(BIT), |expr, _| Expr::bit_xor(&expr, &expr));
    assert_eq!(doubled, Err(TypeError::TooLarge));
}
