//! The course of a run: its phases, `next` and `exit`, pauses for input, limits and the end.

use std::sync::atomic::Ordering;

use super::Vm;
use super::calls::Height;
use super::streams::{Pause, Read};
use crate::compile::{DISCARD, InputSource, Program, Reg};
use crate::error::{Error, ErrorKind, Result, fatal};
use crate::guard;
use crate::value::{Value, truncate};

/// Steps between looks at the cancellation flag. One step can be slow, so there are few.
const ATTENTIVE_STEPS: u64 = 32;

/// Which rules are running, or will run next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Begin,
    Main,
    End,
    Finished,
    /// A fatal error ended the run.
    Failed,
}

/// Why [`Vm::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The program has ended with this status. [`Vm::shut_down`] is still to come.
    Finished(i32),
    /// Pushed input has run dry. Run again when there is more, or when it has ended.
    NeedsInput,
}

#[derive(Default)]
pub(super) struct Control {
    phase: Phase,
    /// How many dispatch loops are on the native stack.
    running: usize,
    /// The `BEGINFILE` or `ENDFILE` rules that are running, and the stacks below them.
    file_rule: Option<(Pause, Height)>,
    status: i32,
    /// `exit` ran inside a callback, and the native frames are still being left.
    exiting: bool,
    steps: u64,
}

impl Control {
    pub fn is_running(&self) -> bool {
        self.running > 0
    }

    #[inline]
    pub fn check_exit(&self) -> Result<()> {
        if self.exiting {
            Err(Error::new(ErrorKind::Exit, format!("exit with status {}", self.status)))
        } else {
            Ok(())
        }
    }

    fn rule_name(&self) -> &'static str {
        match (self.file_rule, self.phase) {
            (Some((Pause::BeginFile, _)), _) => "BEGINFILE",
            (Some(_), _) => "ENDFILE",
            (None, Phase::Begin) => "BEGIN",
            (None, _) => "END",
        }
    }
}

impl Vm {
    pub fn phase(&self) -> Phase {
        self.control.phase
    }

    /// Whether awk code is running further up the native stack.
    pub fn is_running(&self) -> bool {
        self.control.is_running()
    }

    /// The status of the latest `exit`, or 0.
    pub fn exit_status(&self) -> i32 {
        self.control.status
    }

    /// Runs the program, or goes on from where it paused.
    pub fn run(&mut self) -> Result<Outcome> {
        match self.control.phase {
            _ if self.is_running() => return Err(Error::new(ErrorKind::Usage, "the program is already running")),
            Phase::Failed => return Err(Error::new(ErrorKind::Usage, "the program has ended with an error")),
            Phase::Finished => return Ok(Outcome::Finished(self.control.status)),
            Phase::Begin if self.code.running() == 0 => self.list_identifiers(),
            _ => {}
        }
        let program = self.program.clone();
        loop {
            if std::mem::take(&mut self.control.exiting) {
                self.leave_rules(&program);
            }
            match self.run_code(|vm| vm.dispatch(&program)) {
                Err(error) if self.control.exiting && error.kind() != ErrorKind::Cancelled => {}
                Err(error) => {
                    self.control.phase = Phase::Failed;
                    self.unwind_to(Height::default());
                    return Err(error);
                }
                outcome => return outcome,
            }
        }
    }

    /// Runs bytecode, and gives whatever stops it a place.
    pub(super) fn run_code(&mut self, run: impl FnOnce(&mut Vm) -> Result<Outcome>) -> Result<Outcome> {
        self.control.running += 1;
        let outcome = guard::catch(|| run(self)).map_err(|error| {
            // Warnings that came before the error are still worth having.
            let fatal_lint = self.flush_warnings().err();
            self.locate(fatal_lint.unwrap_or(error))
        });
        self.control.running -= 1;
        outcome
    }

    /// Closes every stream and runs the exit callbacks, also after an error. It gives the final status.
    pub fn shut_down(&mut self, status: i32) -> Result<i32> {
        let mut closed = guard::catch(|| self.close_streams());
        let status = if status == 0 && !matches!(closed, Ok(true)) { 1 } else { status };
        while let Some(callback) = self.exit_callbacks.pop() {
            let called = guard::catch(|| callback(self, status));
            closed = closed.and_then(|intact| called.map(|()| intact));
        }
        self.flush_warnings()?;
        closed.map(|_| status)
    }

    pub(super) fn enter_phase(&mut self, phase: Phase) -> Result<()> {
        self.control.phase = phase;
        self.check_added_operands()
    }

    pub(super) fn exit(&mut self, program: &Program, status: Option<Reg>) -> Result<()> {
        if let Some(status) = status {
            self.control.status = truncate(self.number(status)?) as i32;
        }
        if self.stack.callbacks > 0 {
            self.control.exiting = true;
            return self.control.check_exit();
        }
        self.leave_rules(program);
        Ok(())
    }

    fn leave_rules(&mut self, program: &Program) {
        self.unwind_to(Height::default());
        self.control.file_rule = None;
        self.code.jump_to(if matches!(self.control.phase, Phase::Begin | Phase::Main) {
            program.end
        } else {
            program.halt
        });
    }

    /// `next` or, if `whole_file`, `nextfile`, from anywhere.
    pub(super) fn skip_input(&mut self, program: &Program, whole_file: bool) -> Result<()> {
        let statement = if whole_file { "nextfile" } else { "next" };
        if self.stack.callbacks > 0 {
            return Err(fatal!("`{statement}' cannot be used in a function that a sort or the host has called"));
        }
        match (self.control.file_rule, self.control.phase) {
            (Some((Pause::BeginFile, _)), _) if whole_file => self.leave_file_rule(),
            (None, Phase::Main) => {
                self.unwind_to(Height::default());
                self.code.jump_to(program.next_record);
            }
            _ => return Err(fatal!("`{statement}' cannot be called from a `{}' rule", self.control.rule_name())),
        }
        if whole_file { self.skip_file() } else { Ok(()) }
    }

    pub(super) fn leave_file_rule(&mut self) {
        if let Some((_, height)) = self.control.file_rule.take()
            && let Some(resume) = self.unwind_to(height)
        {
            self.code.next = resume;
        }
    }

    /// Arranges for the running instruction to run again once the cause of the pause is dealt with.
    #[cold]
    pub(super) fn pause(&mut self, program: &Program, pause: Pause) -> Result<Option<Outcome>> {
        let rules = match pause {
            Pause::BeginFile => program.begin_file,
            Pause::EndFile => program.end_file,
            Pause::NeedInput if self.stack.callbacks > 0 => {
                return Err(fatal!("cannot wait for pushed input in a function that a sort or the host has called"));
            }
            Pause::NeedInput => None,
        };
        self.code.next = self.code.next.preceding();
        let Some(rules) = rules else { return Ok((pause == Pause::NeedInput).then_some(Outcome::NeedsInput)) };
        self.control.file_rule = Some((pause, self.stack.height()));
        self.enter_with(program, rules, DISCARD, &mut []).map(|()| None)
    }

    pub(super) fn is_in_file_rule(&self) -> bool {
        self.control.file_rule.is_some()
    }

    /// Runs the `BEGINFILE` or `ENDFILE` rules to their end, from inside a native function.
    pub(super) fn run_file_rules(&mut self, which: Pause) -> Result<()> {
        let rules = if which == Pause::BeginFile { self.program.begin_file } else { self.program.end_file };
        let Some(rules) = rules else { return Ok(()) };
        self.control.file_rule = Some((which, self.stack.height()));
        let called = self.call(rules, &mut []);
        self.control.file_rule = None;
        called.map(drop)
    }

    /// `Instruction::Getline`
    #[inline(never)]
    pub(super) fn read_line(
        &mut self,
        source: InputSource,
        dst: Reg,
        name: Reg,
        target: Option<Reg>,
    ) -> Result<Option<Pause>> {
        if source == InputSource::Main && self.control.file_rule.is_some() {
            return Err(fatal!(
                "`getline' without a redirection cannot be used in a `{}' rule",
                self.control.rule_name()
            ));
        }
        match target {
            Some(target) => _ = self.scalar(target)?,
            None => self.long_field.forget(),
        }
        let read = self.getline(source, name, target)?;
        self.flush_warnings()?;
        match read {
            Read::Done(status) => self.store(dst, Value::number(status.into())).map(|()| None),
            Read::Paused(pause) => Ok(Some(pause)),
        }
    }

    /// Looks at everything that can stop a run from outside, and allows it some more steps.
    #[cold]
    pub(super) fn refuel(&mut self) -> Result<()> {
        guard::poll();
        let attentive = self.config.cancellable || self.config.interrupt.is_some();
        let mut allowed = if attentive { ATTENTIVE_STEPS } else { u64::from(u32::MAX) };
        if let Some(limit) = self.config.limits.steps {
            allowed = allowed.min(limit.saturating_sub(self.control.steps));
            if allowed == 0 {
                return Err(Error::new(ErrorKind::Limit, format!("step limit of {limit} exceeded")));
            }
        }
        self.control.steps += allowed;
        self.fuel = allowed as i64 - 1;
        let raised = |interrupt: &mut super::Interrupt| interrupt.raised.swap(false, Ordering::Relaxed);
        let Some(mut interrupt) = self.config.interrupt.take_if(raised) else { return Ok(()) };
        let handled = (interrupt.handler)(self);
        self.config.interrupt = Some(interrupt);
        handled
    }
}
