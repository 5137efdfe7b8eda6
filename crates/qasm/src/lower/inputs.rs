//! Inputs that were given no value, all reported in one error.

use super::Lowering;
use crate::error::{Fault, Result};
use crate::syntax::{Name, Qualifier, Statement, StatementKind};

impl Lowering<'_> {
    /// Whether an input is missing, by this statement or an earlier one. From then on nothing can
    /// be run, and the text is read only to find the others.
    pub(super) fn lacks_input(&mut self, statement: &Statement) -> bool {
        if let StatementKind::Declare(declared) = &statement.kind
            && declared.qualifier == Qualifier::Input
            && !self.parameters.contains_key(self.names.text(declared.name.symbol))
        {
            self.missing_inputs.push(declared.name);
        }
        !self.missing_inputs.is_empty()
    }

    pub(super) fn require_inputs(&self) -> Result<()> {
        match self.missing_inputs.split_first() {
            Some((first, others)) => Err(self.no_value(*first, others)),
            None => Ok(()),
        }
    }

    pub(super) fn no_value(&self, input: Name, others: &[Name]) -> Fault {
        let text = self.names.text(input.symbol);
        let mut help = format!("set it under `parameters:`, or with `--param {text}=VALUE`");
        if !others.is_empty() {
            let quoted = |other: &Name| format!("`{}`", self.names.text(other.symbol));
            help += "; also missing: ";
            help += &others.iter().map(quoted).collect::<Vec<_>>().join(", ");
        }
        input.span.fault(format!("the input `{text}` has no value")).help(help)
    }
}
