//! The expression tree, and the rules that each of its nodes obeys.

use std::fmt;
use std::sync::Arc;

use super::{BinaryOp, Clbit, RegisterId, RegisterRef, Target, Type, TypeError, UnaryOp, Value};

/// A well-typed expression. It is immutable, and clones share their nodes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expr(Arc<Node>);

/// The top node of an expression. Every conversion between types is a node of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// A literal, a bit or a register.
    Leaf(Leaf),
    /// A conversion to the type of this node.
    Cast {
        /// What is converted.
        operand: Expr,
        /// Whether the context implies it, so that it need not be written.
        implicit: bool,
    },
    /// An operator with one operand.
    Unary {
        /// The operator.
        op: UnaryOp,
        /// Its operand.
        operand: Expr,
    },
    /// An operator with two operands.
    Binary {
        /// The operator.
        op: BinaryOp,
        /// Its left operand.
        left: Expr,
        /// Its right operand.
        right: Expr,
    },
    /// One bit of an integer, as a `Bool`.
    Index {
        /// The integer.
        target: Expr,
        /// The bit's position, from 0 for the least significant.
        index: Expr,
    },
}

/// An expression without operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// `true` or `false`.
    Bool(bool),
    /// An integer literal.
    Integer(Value),
    /// One bit of a register, as a `Bool`.
    Bit(Clbit),
    /// A whole register.
    Register(RegisterRef),
}

/// A computation with one method for each kind of node; `ty` is always the node's own type.
///
/// A method goes deeper by calling [`Expr::accept`] on the operands that it cares about.
pub trait Visitor {
    /// What a visit gives.
    type Output;

    /// Visits a literal, a bit or a register.
    fn leaf(&mut self, leaf: &Leaf, ty: Type) -> Self::Output;
    /// Visits a conversion to `ty`.
    fn cast(&mut self, operand: &Expr, implicit: bool, ty: Type) -> Self::Output;
    /// Visits an operator with one operand.
    fn unary(&mut self, op: UnaryOp, operand: &Expr, ty: Type) -> Self::Output;
    /// Visits an operator with two operands.
    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, ty: Type) -> Self::Output;
    /// Visits an indexing, whose type is `Bool`.
    fn index(&mut self, target: &Expr, index: &Expr) -> Self::Output;
}

#[derive(PartialEq, Eq, Hash)]
struct Node {
    ty: Type,
    depth: usize,
    /// Shared operands count each time they occur, since every walk meets them that often.
    nodes: usize,
    /// The greatest width in the tree.
    widest: u32,
    kind: ExprKind,
}

impl Expr {
    /// The most nodes on a path from the root to a leaf. It keeps recursion within any stack.
    pub const MAX_DEPTH: usize = 512;

    /// The most nodes in a tree. Without it, sharing could make a walk take exponential time.
    pub const MAX_NODES: usize = 1 << 18;

    /// The type of its value.
    pub fn ty(&self) -> Type {
        self.0.ty
    }

    /// Its top node.
    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    /// The number of nodes on the longest path from the root to a leaf.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Calls the visitor's method for the top node.
    pub fn accept<V: Visitor + ?Sized>(&self, visitor: &mut V) -> V::Output {
        let ty = self.ty();
        match self.kind() {
            ExprKind::Leaf(leaf) => visitor.leaf(leaf, ty),
            ExprKind::Cast { operand, implicit } => visitor.cast(operand, *implicit, ty),
            ExprKind::Unary { op, operand } => visitor.unary(*op, operand, ty),
            ExprKind::Binary { op, left, right } => visitor.binary(*op, left, right, ty),
            ExprKind::Index { target, index } => visitor.index(target, index),
        }
    }

    /// Its leaves, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            loop {
                match waiting.pop()?.kind() {
                    ExprKind::Leaf(leaf) => return Some(leaf),
                    kind => waiting.extend(kind.operands().rev()),
                }
            }
        })
    }

    /// The bits and registers that it mentions.
    pub(crate) fn reads(&self) -> impl Iterator<Item = Target> {
        self.leaves().filter_map(|leaf| match leaf {
            Leaf::Bool(_) | Leaf::Integer(_) => None,
            Leaf::Bit(bit) => Some(Target::Bit(*bit)),
            Leaf::Register(register) => Some(Target::Register(register.id)),
        })
    }

    /// The same tree with register `k` replaced by `new_ids[k]`.
    pub(crate) fn renumbered(&self, new_ids: &[RegisterId]) -> Self {
        let mut kind = self.kind().clone();
        match &mut kind {
            ExprKind::Leaf(Leaf::Bool(_) | Leaf::Integer(_)) => return self.clone(),
            ExprKind::Leaf(
                Leaf::Bit(Clbit { register: id, .. }) | Leaf::Register(RegisterRef { id, .. }),
            ) => *id = new_ids[id.index()],
            ExprKind::Cast { operand, .. } | ExprKind::Unary { operand, .. } => {
                *operand = operand.renumbered(new_ids);
            }
            ExprKind::Binary { left, right, .. }
            | ExprKind::Index { target: left, index: right } => {
                *left = left.renumbered(new_ids);
                *right = right.renumbered(new_ids);
            }
        }
        Self(Arc::new(Node { kind, ..*self.0 }))
    }

    /// Whether every value in the tree fits a `u64`.
    pub(super) fn is_narrow(&self) -> bool {
        self.0.widest <= u64::BITS
    }

    /// Makes a node without inserting any cast. Every expression comes from here.
    ///
    /// `wanted` is the type of a cast or a leaf; the other nodes take theirs from their operands.
    pub(super) fn node(kind: ExprKind, wanted: Option<Type>) -> Result<Self, TypeError> {
        let ty = kind.result(wanted)?.checked()?;
        let (mut depth, mut nodes, mut widest) = (1, 1, ty.width());
        for Self(operand) in kind.operands() {
            depth = depth.max(operand.depth + 1);
            nodes += operand.nodes;
            widest = widest.max(operand.widest);
        }
        if depth > Self::MAX_DEPTH {
            return Err(TypeError::TooDeep);
        }
        if nodes > Self::MAX_NODES {
            return Err(TypeError::TooLarge);
        }
        Ok(Self(Arc::new(Node { ty, depth, nodes, widest, kind })))
    }

    fn bool_leaf(leaf: Leaf) -> Self {
        let kind = ExprKind::Leaf(leaf);
        Self(Arc::new(Node { ty: Type::Bool, depth: 1, nodes: 1, widest: 1, kind }))
    }
}

impl ExprKind {
    pub(super) fn operands(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        let operands = match self {
            Self::Leaf(_) => [None, None],
            Self::Cast { operand, .. } | Self::Unary { operand, .. } => [Some(operand), None],
            Self::Binary { left, right, .. } => [Some(left), Some(right)],
            Self::Index { target, index } => [Some(target), Some(index)],
        };
        operands.into_iter().flatten()
    }

    fn result(&self, wanted: Option<Type>) -> Result<Type, TypeError> {
        match self {
            Self::Leaf(leaf) => {
                let own = leaf.narrowest_type()?;
                let wanted = wanted.unwrap_or(own).checked()?;
                if own <= wanted { Ok(wanted) } else { Err(TypeError::DoesNotFit { own, wanted }) }
            }
            Self::Cast { operand, implicit } => {
                let from = operand.ty();
                let to = wanted.unwrap_or(from);
                let may_be_implicit = from < to || (from != Type::Bool && to == Type::Bool);
                if *implicit && !may_be_implicit {
                    return Err(TypeError::NeedsCast { from, to });
                }
                Ok(to)
            }
            Self::Unary { op, operand } => match (op, operand.ty()) {
                (UnaryOp::BitNot, ty) | (UnaryOp::LogicNot, ty @ Type::Bool) => Ok(ty),
                (UnaryOp::LogicNot, from) => Err(TypeError::NeedsCast { from, to: Type::Bool }),
            },
            Self::Binary { op, left, right } => {
                let (op, left, right) = (*op, left.ty(), right.ty());
                op.result(left, right).ok_or(TypeError::Operands { op, left, right })
            }
            Self::Index { target, index } => match (target.ty(), index.ty()) {
                (Type::Uint(_), Type::Uint(_)) => Ok(Type::Bool),
                (target, index) => Err(TypeError::Index { target, index }),
            },
        }
    }
}

impl Leaf {
    pub(super) fn narrowest_type(&self) -> Result<Type, TypeError> {
        match self {
            Self::Bool(_) | Self::Bit(_) => Ok(Type::Bool),
            Self::Integer(value) => Type::uint(value.bit_length().max(1)),
            Self::Register(register) => register.ty.checked(),
        }
    }
}

impl From<bool> for Expr {
    fn from(literal: bool) -> Self {
        Self::bool_leaf(Leaf::Bool(literal))
    }
}

impl From<Clbit> for Expr {
    fn from(bit: Clbit) -> Self {
        Self::bool_leaf(Leaf::Bit(bit))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind(), self.ty())
    }
}
