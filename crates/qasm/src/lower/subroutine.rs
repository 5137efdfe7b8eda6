//! Calls of subroutines, which are inlined.

use std::rc::Rc;

use shotbook_circuit::Operation;

use super::Lowering;
use super::classical::{Integer, Purpose, Value};
use super::jump::{Flow, Role};
use super::quantum::Qubits;
use super::scope::Entity;
use crate::error::{Result, Span, counted};
use crate::syntax::{BaseType, Expression, Subroutine, TypeName};

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        subroutine: &Subroutine,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Option<Value>> {
        let values = self.arguments(subroutine, arguments, span)?;
        self.expansion.begun += 1;
        let result = self.called(|this| {
            for (((ty, name), value), argument) in
                subroutine.parameters.iter().zip(values).zip(arguments)
            {
                if ty.base == BaseType::Qubit {
                    let qubits = this.qubit_argument(ty, value, argument.span)?;
                    this.bind(*name, Entity::Fixed(Value::Qubits(qubits)))?;
                } else {
                    let ty = this.resolve(ty)?;
                    this.declare_copy(*name, Some(ty), value, argument.span)?;
                }
            }
            let ty = subroutine.result.as_ref().map(|ty| this.resolve(ty)).transpose()?;
            this.open(Role::Call(ty, None), Rc::new([]), span);
            let flow = this.statements(&subroutine.body)?;
            this.close(flow, None)
        })?;
        match result.1 {
            Role::Call(Some(_), None) => {
                let name = self.names.text(subroutine.name.symbol);
                Err(span.fault(format!("`{name}` ends without returning its result")))
            }
            Role::Call(_, value) => Ok(value),
            _ => unreachable!("frames are opened and closed in pairs"),
        }
    }

    fn arguments(
        &mut self,
        subroutine: &Subroutine,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Vec<Value>> {
        if arguments.len() != subroutine.parameters.len() {
            let name = self.names.text(subroutine.name.symbol);
            let (takes, given) =
                (counted(subroutine.parameters.len(), "argument"), arguments.len());
            return Err(span.fault(format!("`{name}` takes {takes}, but was given {given}")));
        }
        let typed = arguments.iter().zip(&subroutine.parameters);
        typed.map(|(argument, (ty, _))| self.value_for(argument, ty.base.is_real())).collect()
    }

    fn qubit_argument(&mut self, ty: &TypeName, value: Value, span: Span) -> Result<Qubits> {
        let Value::Qubits(qubits) = value else { return Err(value.unfit("qubits", span)) };
        let wanted = ty.width.as_ref().map(|width| self.count(width)).transpose()?;
        let (takes, given) = (wanted.unwrap_or(1), qubits.as_slice());
        if given.len() != takes {
            let (takes, given) = (counted(takes, "qubit"), given.len());
            return Err(span.fault(format!("this argument must be {takes}, but is {given}")));
        }
        Ok(if wanted.is_some() { Qubits::Many(given.into()) } else { Qubits::One(given[0]) })
    }

    pub(super) fn leave_subroutine(
        &mut self,
        value: Option<&Expression>,
        span: Span,
    ) -> Result<Flow> {
        let call = self.frames.iter().enumerate().rev().find_map(|(at, frame)| match &frame.role {
            Role::Call(ty, _) => Some((at, ty.clone())),
            _ => None,
        });
        let (target, ty) = call.ok_or_else(|| span.fault("`return` is outside any subroutine"))?;
        let result = match (&ty, value) {
            (None, None) => None,
            (Some(ty), Some(value)) => {
                let result = self.value_for(value, ty.is_real())?;
                let result = self.assignable(result, ty, value.span)?;
                Some(self.result(result, target, span)?)
            }
            (Some(_), None) => return Err(span.fault("this `return` needs a value")),
            (None, Some(_)) => {
                let fault = span.fault("the subroutine is declared without a result");
                return Err(fault.help("give it one, as in `def f() -> bit`"));
            }
        };
        self.frames[target].role = Role::Call(ty, result);
        self.jump(target, Operation::Break, span)
    }

    /// The result as the caller sees it. One that differs between shots goes into a register of the
    /// call's own, since the next call will reuse those of the subroutine.
    fn result(&mut self, value: Value, target: usize, span: Span) -> Result<Value> {
        let is_only = self.is_certain(target) && !self.frames[target].is_left;
        match value {
            Value::Integer(integer) if !is_only || integer.is_measured() => {
                let (kind, call) = (integer.kind, self.frames[target].span);
                let register = self.registers.working(Purpose::Result, kind.ty(), call, target)?;
                self.store(register, &integer, span)?;
                Ok(Integer::measured(self.registers.read(register, span)?, kind).into())
            }
            value if is_only => Ok(value),
            _ => Err(span
                .fault("only an integer or bits can be returned depending on a measurement")
                .help("return the bits, and branch on them where the value is used")),
        }
    }
}
