//! `break`, `continue` and `return`, out of loops and calls that the circuit no longer has.
//!
//! A jump that every shot takes just ends the lowering of a block. For one that depends on a
//! measurement, the code it leaves is wrapped in `while (true) { ...; break; }`, and the jump becomes
//! a `break`. To leave several wrappers it sets a flag, which is tested after each inner one.

use std::rc::Rc;

use shotbook_circuit::classical::{Expr, Type};
use shotbook_circuit::{Operation, RegisterId};

use super::Lowering;
use super::classical::{Knowledge, Purpose, Ty, Value};
use super::scope::SlotId;
use crate::error::{Result, Span};

/// Where control goes after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    /// To the end of this frame, in every shot that entered the frame.
    To(usize),
    /// Elsewhere, by a jump that the circuit makes.
    Gone,
}

pub(super) enum Role {
    /// A loop that stays a loop.
    Kept,
    Unrolled,
    /// One turn of an unrolled loop that has a `continue`.
    Turn,
    /// The type of a subroutine's result, and its value once there is one.
    Call(Option<Ty>, Option<Value>),
}

/// Something that a jump can leave.
pub(super) struct Frame {
    pub(super) role: Role,
    pub(super) span: Span,
    /// Whether a jump in the circuit leaves it.
    pub(super) is_left: bool,
    start: usize,
    regions: usize,
    /// The outer variables that it may change, and what the jumps to its end know of them.
    variables: Rc<[SlotId]>,
    arrivals: Option<Vec<Knowledge>>,
    /// Set by jumps to its end from frames further in.
    flag: Option<RegisterId>,
    /// The flags of jumps that go on beyond it.
    passing: Vec<RegisterId>,
}

impl Lowering<'_> {
    pub(super) fn open(&mut self, role: Role, variables: Rc<[SlotId]>, span: Span) {
        self.frames.push(Frame {
            role,
            span,
            is_left: false,
            start: self.operations.len(),
            regions: self.regions,
            variables,
            arrivals: None,
            flag: None,
            passing: Vec::new(),
        });
    }

    /// Ends the innermost frame, whose own code ended in `flow`. `condition` is for a kept loop.
    pub(super) fn close(&mut self, flow: Flow, condition: Option<Expr>) -> Result<(Flow, Role)> {
        let mut frame = self.frames.pop().expect("frames are opened and closed in pairs");
        let mut flow = if flow == Flow::To(self.frames.len()) { Flow::Next } else { flow };
        if condition.is_none() && !frame.is_left {
            return Ok((flow, frame.role));
        }
        let span = frame.span;
        if flow == Flow::Next {
            self.arrive(&frame.variables, &mut frame.arrivals, span)?;
        }
        if condition.is_none() && !matches!(self.operations.last(), Some(Operation::Break)) {
            self.emit(Operation::Break, span)?;
        }
        if condition.is_some() || frame.arrivals.is_some() {
            flow = Flow::Next;
        }
        if let Some(arrivals) = frame.arrivals {
            self.assume(&frame.variables, arrivals);
        }
        let body = self.enclose(frame.start);
        if let Some(flag) = frame.flag {
            self.emit(Operation::Store { target: flag.into(), value: false.into() }, span)?;
        }
        self.emit(Operation::While { condition: condition.unwrap_or(true.into()), body }, span)?;
        for flag in frame.passing {
            let condition = self.registers.read(flag, span)?;
            let (then, otherwise) = (vec![Operation::Break], Vec::new());
            self.emit(Operation::If { condition, then, otherwise }, span)?;
        }
        Ok((flow, frame.role))
    }

    pub(super) fn leave_loop(&mut self, for_good: bool, span: Span) -> Result<Flow> {
        let target = self.frames.iter().rposition(|frame| match frame.role {
            Role::Turn => !for_good,
            Role::Kept | Role::Unrolled | Role::Call(..) => true,
        });
        match target.map(|target| (target, &self.frames[target].role)) {
            None | Some((_, Role::Call(..))) => {
                let keyword = if for_good { "break" } else { "continue" };
                Err(span.fault(format!("`{keyword}` is outside any loop")))
            }
            Some((target, Role::Kept)) if !for_good => self.jump(target, Operation::Continue, span),
            Some((target, _)) => self.jump(target, Operation::Break, span),
        }
    }

    /// Whether every shot that entered the frame, and has not come to its end yet, gets here.
    pub(super) fn is_certain(&self, target: usize) -> bool {
        self.frames[target].regions == self.regions
            && !matches!(self.frames[target].role, Role::Kept)
            && self.frames[target + 1..].iter().all(|inner| !inner.is_left)
    }

    pub(super) fn jump(&mut self, target: usize, leave: Operation, span: Span) -> Result<Flow> {
        if self.is_certain(target) {
            return Ok(Flow::To(target));
        }
        let frame = &mut self.frames[target];
        frame.is_left = true;
        let (variables, mut arrivals) = (frame.variables.clone(), frame.arrivals.take());
        let (place, known_flag) = (frame.span, frame.flag);
        self.arrive(&variables, &mut arrivals, span)?;
        self.frames[target].arrivals = arrivals;
        if target + 1 < self.frames.len() {
            let flag = match known_flag {
                Some(flag) => flag,
                None => self.registers.working(Purpose::Flag, Type::Bool, place, target)?,
            };
            self.frames[target].flag = Some(flag);
            for inner in &mut self.frames[target + 1..] {
                inner.is_left = true;
                if !inner.passing.contains(&flag) {
                    inner.passing.push(flag);
                }
            }
            self.emit(Operation::Store { target: flag.into(), value: true.into() }, span)?;
        }
        self.emit(leave, span)?;
        Ok(Flow::Gone)
    }
}
