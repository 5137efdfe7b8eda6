//! Classical expressions, with every cast written out and brackets in place of precedence.

use std::fmt::{Result, Write};

use shotbook_circuit::RegisterKind;
use shotbook_circuit::classical::{BinaryOp, Clbit, Expr, ExprKind, Leaf};

use super::Printer;

/// At least as many levels as the parser goes through to read the printed expression.
pub(crate) fn nesting(expr: &Expr) -> usize {
    match expr.kind() {
        ExprKind::Leaf(_) => 2,
        ExprKind::Cast { operand, .. } => nesting(operand) + 1,
        ExprKind::Unary { operand, .. } => nesting(operand) + 2,
        ExprKind::Binary { op, left, right } if continues(left, *op) => {
            nesting(left).max(nesting(right) + 2)
        }
        ExprKind::Binary { left, right, .. } | ExprKind::Index { target: left, index: right } => {
            nesting(left).max(nesting(right)) + 2
        }
    }
}

/// Whether `left op right` goes on with a run such as `a ^ b ^ c`, which needs no brackets.
fn continues(left: &Expr, op: BinaryOp) -> bool {
    matches!(left.kind(), ExprKind::Binary { op: inner, .. } if *inner == op)
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Result {
        match expr.kind() {
            ExprKind::Leaf(leaf) => self.leaf(leaf),
            ExprKind::Cast { operand, .. } => self.cast(expr, operand),
            ExprKind::Unary { op, operand } => {
                self.out.push_str(op.symbol());
                self.operand(operand)
            }
            ExprKind::Binary { op, left, right } => {
                match op {
                    _ if continues(left, *op) => self.expression(left),
                    BinaryOp::ShiftLeft | BinaryOp::ShiftRight => self.sized_operand(left),
                    _ if is_integer(right) => self.sized_operand(left),
                    _ => self.operand(left),
                }?;
                write!(self.out, " {op} ")?;
                self.operand(right)
            }
            ExprKind::Index { target, index } => {
                self.sized_operand(target)?;
                self.out.push('[');
                self.expression(index)?;
                self.out.write_char(']')
            }
        }
    }

    pub(super) fn bit(&mut self, bit: Clbit) -> Result {
        self.out.push_str(&self.names[bit.register.index()]);
        match self.circuit.registers()[bit.register.index()].kind {
            RegisterKind::Bool => Ok(()),
            RegisterKind::Output | RegisterKind::Uint => write!(self.out, "[{}]", bit.index),
        }
    }

    fn leaf(&mut self, leaf: &Leaf) -> Result {
        match leaf {
            Leaf::Bool(literal) => write!(self.out, "{literal}"),
            Leaf::Integer(literal) => write!(self.out, "{literal}"),
            Leaf::Bit(bit) => self.bit(*bit),
            Leaf::Register(register) => self.out.write_str(&self.names[register.id.index()]),
        }
    }

    fn cast(&mut self, typed: &Expr, operand: &Expr) -> Result {
        write!(self.out, "{}(", typed.ty())?;
        self.expression(operand)?;
        self.out.write_char(')')
    }

    fn operand(&mut self, expr: &Expr) -> Result {
        if !matches!(expr.kind(), ExprKind::Unary { .. } | ExprKind::Binary { .. }) {
            return self.expression(expr);
        }
        self.out.push('(');
        self.expression(expr)?;
        self.out.write_char(')')
    }

    /// An operand that cannot take its width from the other, so that a literal must state its own.
    fn sized_operand(&mut self, expr: &Expr) -> Result {
        if is_integer(expr) { self.cast(expr, expr) } else { self.operand(expr) }
    }
}

fn is_integer(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::Leaf(Leaf::Integer(_)))
}
