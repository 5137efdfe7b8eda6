//! The serialised form of an expression: its nodes in postfix order.
//!
//! A flat list is read with a stack and no recursion, so the depth limit applies before a deep
//! input can do harm, and no format's own nesting limit refuses a valid expression.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{
    BigUint, BinaryOp, Clbit, Expr, ExprKind, Leaf, RegisterRef, Type, TypeError, UnaryOp,
};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Wire {
    version: u32,
    nodes: Vec<Node>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Node {
    Bool(bool),
    Integer {
        /// Decimal digits, since JSON readers round large numbers.
        value: String,
        width: u32,
    },
    Bit(Clbit),
    Register {
        register: RegisterRef,
        #[serde(rename = "type")]
        ty: Type,
    },
    Cast {
        #[serde(rename = "type")]
        ty: Type,
        implicit: bool,
    },
    Unary(u8),
    Binary(u8),
    Index,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the expression has format version {0}, but only version {VERSION} is known")]
    Version(u32),
    #[error("there is no operator with the opcode {0}")]
    Opcode(u8),
    #[error("an integer literal is not a decimal number that fits its width")]
    Literal,
    #[error("the nodes do not form exactly one expression")]
    Shape,
    #[error(transparent)]
    Type(#[from] TypeError),
}

impl Serialize for Expr {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Root, right, left is postfix order backwards.
        let (mut nodes, mut waiting) = (Vec::new(), vec![self]);
        while let Some(expr) = waiting.pop() {
            nodes.push(Node::of(expr));
            waiting.extend(expr.kind().operands());
        }
        nodes.reverse();
        Wire { version: VERSION, nodes }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Expr {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Wire::deserialize(deserializer)?.build().map_err(D::Error::custom)
    }
}

impl Wire {
    fn build(self) -> Result<Expr, Fault> {
        if self.version != VERSION {
            return Err(Fault::Version(self.version));
        }
        let mut stack = Vec::new();
        for node in self.nodes {
            let expr = node.build(&mut stack)?;
            stack.push(expr);
        }
        stack.pop().filter(|_| stack.is_empty()).ok_or(Fault::Shape)
    }
}

impl Node {
    fn of(expr: &Expr) -> Self {
        let ty = expr.ty();
        match *expr.kind() {
            ExprKind::Leaf(Leaf::Bool(literal)) => Self::Bool(literal),
            ExprKind::Leaf(Leaf::Integer(ref value)) => {
                Self::Integer { value: value.to_string(), width: ty.width() }
            }
            ExprKind::Leaf(Leaf::Bit(bit)) => Self::Bit(bit),
            ExprKind::Leaf(Leaf::Register(register)) => Self::Register { register, ty },
            ExprKind::Cast { implicit, .. } => Self::Cast { ty, implicit },
            ExprKind::Unary { op, .. } => Self::Unary(op.opcode()),
            ExprKind::Binary { op, .. } => Self::Binary(op.opcode()),
            ExprKind::Index { .. } => Self::Index,
        }
    }

    fn build(self, stack: &mut Vec<Expr>) -> Result<Expr, Fault> {
        let mut pop = || stack.pop().ok_or(Fault::Shape);
        let (kind, ty) = match self {
            Self::Bool(literal) => return Ok(literal.into()),
            Self::Bit(bit) => return Ok(bit.into()),
            Self::Integer { value, width } => {
                let ty = Type::Uint(width).checked()?;
                (ExprKind::Leaf(decimal(&value, width)?.into()), Some(ty))
            }
            Self::Register { register, ty } => (ExprKind::Leaf(register.into()), Some(ty)),
            Self::Cast { ty, implicit } => (ExprKind::Cast { operand: pop()?, implicit }, Some(ty)),
            Self::Unary(opcode) => {
                let op = UnaryOp::from_opcode(opcode).ok_or(Fault::Opcode(opcode))?;
                (ExprKind::Unary { op, operand: pop()? }, None)
            }
            Self::Binary(opcode) => {
                let op = BinaryOp::from_opcode(opcode).ok_or(Fault::Opcode(opcode))?;
                let (right, left) = (pop()?, pop()?);
                (ExprKind::Binary { op, left, right }, None)
            }
            Self::Index => {
                let (index, target) = (pop()?, pop()?);
                (ExprKind::Index { target, index }, None)
            }
        };
        Ok(Expr::node(kind, ty)?)
    }
}

fn decimal(digits: &str, width: u32) -> Result<BigUint, Fault> {
    // Parsing takes quadratic time, and a digit is worth more than three bits.
    let short = digits.len() <= width as usize / 3 + 1;
    if !short || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Fault::Literal);
    }
    digits.parse().map_err(|_| Fault::Literal)
}
