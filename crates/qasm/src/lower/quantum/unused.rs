//! Arguments that a gate never reads.
//!
//! Qiskit writes a body for the very values it was given, and then passes those values all the
//! same, be they complex amplitudes or labels.

use std::collections::HashSet;

use super::definition::Callee;
use crate::error::Result;
use crate::lower::Lowering;
use crate::names::Symbol;
use crate::syntax::{
    Expression, ExpressionKind, GateCall, GateDefinition, Modifier, Statement, StatementKind,
};

impl Lowering<'_> {
    /// Whether each parameter is unused. An opaque gate may use them all.
    pub(super) fn unused_parameters(&self, gate: &GateDefinition) -> Vec<bool> {
        let Some(body) = &gate.body else { return Vec::new() };
        let mut read = HashSet::new();
        self.names_read(body, &mut read);
        gate.parameters.iter().map(|name| !read.contains(&name.symbol)).collect()
    }

    /// The angles of a call, with 0 for what is neither real nor used.
    pub(super) fn angles(&mut self, call: &GateCall, callee: &Callee) -> Result<Vec<f64>> {
        let angle = |(at, argument)| {
            // Anything else is evaluated even if unused: it may call a subroutine, or hold a slip.
            if callee.ignores(at) && self.is_label_or_complex(argument) {
                return Ok(0.0);
            }
            self.angle(argument)
        };
        call.arguments.iter().enumerate().map(angle).collect()
    }

    fn is_label_or_complex(&self, argument: &Expression) -> bool {
        if let ExpressionKind::Name(symbol) = argument.kind {
            return self.scopes.find(symbol).is_none();
        }
        let (mut is_unreal, mut calls) = (false, false);
        argument.visit(&mut |part| {
            is_unreal |= matches!(part, ExpressionKind::Imaginary | ExpressionKind::Sign);
            calls |= matches!(part, ExpressionKind::Call(..));
        });
        is_unreal && !calls
    }

    fn names_read(&self, body: &[Statement], read: &mut HashSet<Symbol>) {
        for statement in body {
            let mut note = |part: &ExpressionKind| {
                if let ExpressionKind::Name(symbol) = part {
                    read.insert(*symbol);
                }
            };
            match &statement.kind {
                StatementKind::Gate(call) => self.visit_call(call, &mut note),
                StatementKind::Delay(length, _) => length.visit(&mut note),
                StatementKind::For(each) => {
                    each.values.visit(&mut note);
                    each.ty.iter().for_each(|ty| ty.visit(&mut note));
                }
                _ => {}
            }
            statement.blocks().into_iter().for_each(|block| self.names_read(block, read));
        }
    }

    fn visit_call(&self, call: &GateCall, note: &mut dyn FnMut(&ExpressionKind)) {
        let callee = self.callee(call.name);
        for (at, argument) in call.arguments.iter().enumerate() {
            // To hand a parameter on to a gate that ignores it is no use of it.
            let is_handed_on = matches!(argument.kind, ExpressionKind::Name(_))
                && callee.as_ref().is_some_and(|callee| callee.ignores(at));
            if !is_handed_on {
                argument.visit(note);
            }
        }
        for modifier in &call.modifiers {
            if let Modifier::Power(value) | Modifier::Control { count: Some(value), .. } = modifier
            {
                value.visit(note);
            }
        }
    }
}
