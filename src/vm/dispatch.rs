//! The dispatch loop.
//!
//! It handles numbers, short strings and dense arrays in line, and calls out for everything else. Before
//! each call it stores its place, which gives errors their line and lets the callee jump.

use std::cmp::Ordering;

use super::arithmetic::{integer_remainder, whole_part};
use super::streams::Read;
use super::{Outcome, Phase, Vm};
use crate::compile::{Binary, Element, Instruction, Program, Test};
use crate::error::Result;
use crate::syntax::Builtin;
use crate::syntax::ast::Arithmetic;
use crate::value::{Value, truncate};

impl Vm {
    /// Runs from `self.code.next` until the program ends or pauses, or a callback returns.
    pub(super) fn dispatch(&mut self, program: &Program) -> Result<Outcome> {
        use Instruction::*;
        let base = self.registers.base();
        let (mut next, utf8) = (self.code.next, self.conversion.locale().utf8);

        macro_rules! get {
            ($register:expr) => {
                // SAFETY: each use below ends before any register is written.
                unsafe { base.get($register) }
            };
        }
        macro_rules! get_mut {
            ($register:expr) => {
                // SAFETY: each use below is the only reference to a register while it lasts.
                unsafe { base.get_mut($register) }
            };
        }
        macro_rules! call {
            ($call:expr) => {{
                self.code.next = next;
                $call
            }};
        }
        // For what lies off the fast path of a common instruction.
        macro_rules! slow {
            ($call:expr) => {{
                std::hint::cold_path();
                call!($call)
            }};
        }
        macro_rules! step {
            () => {{
                self.fuel -= 1;
                if self.fuel < 0 {
                    slow!(self.refuel())?;
                }
            }};
        }
        macro_rules! jump_if {
            ($condition:expr, $offset:expr) => {
                if $condition {
                    step!();
                    next = next.moved($offset);
                }
            };
        }
        macro_rules! store {
            ($register:expr, $value:expr) => {{
                let (value, slot) = ($value, get_mut!($register));
                if slot.is_counted() { slow!(self.store_over_counted($register, value))? } else { *slot = value }
            }};
        }
        macro_rules! number {
            ($register:expr) => {
                match get!($register).as_number() {
                    Some(number) => number,
                    None => slow!(self.number($register))?,
                }
            };
        }
        macro_rules! arithmetic {
            ($operands:expr, $operator:ident, $read:ident, $fast:expr) => {{
                let Binary { dst, left, right } = *$operands;
                match $read!(left, right).and_then($fast) {
                    Some(result) => store!(dst, Value::number(result)),
                    None => slow!(self.calculate(Arithmetic::$operator, *$operands))?,
                }
            }};
        }
        macro_rules! checked {
            ($left:expr, $right:expr) => {
                Value::both_numbers(get!($left), get!($right))
            };
        }
        macro_rules! proved {
            ($left:expr, $right:expr) => {
                Some((get!($left).number_bits(), get!($right).number_bits()))
            };
        }
        macro_rules! compare {
            ($test:expr, $read:ident, $operator:tt, $holds:expr) => {{
                let Test { left, right, offset, when } = *$test;
                let holds = match $read!(left, right) {
                    Some((left, right)) => left $operator right,
                    None => slow!(self.order(left, right))?.is_some_and($holds),
                };
                jump_if!(holds == when, offset)
            }};
        }

        loop {
            // SAFETY: the compiler aims every jump at an instruction and ends the code with ones that do
            // not fall through. `forget_types` may change an instruction, but no arm below reads its
            // own after a call that can do that.
            let instruction = unsafe { next.instruction() };
            next = next.following();
            match instruction {
                &Move { dst, src } => match get!(src).plain_copy() {
                    Some(value) => store!(dst, value),
                    None => slow!(self.copy(dst, src))?,
                },
                &Share { dst, src } => match get!(src).plain_copy() {
                    Some(value) => store!(dst, value),
                    None => store!(dst, slow!(get_mut!(src).share())),
                },
                &ToNumber { dst, src } => store!(dst, Value::number(number!(src))),
                &Negate { dst, src } => store!(dst, Value::number(-number!(src))),
                &Truncate { dst, src } => store!(dst, Value::number(whole_part(number!(src)))),
                Add(operands) => arithmetic!(operands, Add, checked, |(a, b)| Some(a + b)),
                Subtract(operands) => arithmetic!(operands, Subtract, checked, |(a, b)| Some(a - b)),
                Multiply(operands) => arithmetic!(operands, Multiply, checked, |(a, b)| Some(a * b)),
                Divide(operands) => arithmetic!(operands, Divide, checked, |(a, b)| (b != 0.0).then(|| a / b)),
                Modulo(operands) => arithmetic!(operands, Modulo, checked, |(a, b)| integer_remainder(a, b)),
                AddNumbers(operands) => arithmetic!(operands, Add, proved, |(a, b)| Some(a + b)),
                SubtractNumbers(operands) => arithmetic!(operands, Subtract, proved, |(a, b)| Some(a - b)),
                MultiplyNumbers(operands) => arithmetic!(operands, Multiply, proved, |(a, b)| Some(a * b)),
                DivideNumbers(operands) => arithmetic!(operands, Divide, proved, |(a, b)| (b != 0.0).then(|| a / b)),
                &Power(operands) => call!(self.calculate(Arithmetic::Power, operands))?,

                &Jump(offset) => jump_if!(true, offset),
                &JumpIfTrue { when, src, offset } => {
                    let truth = match get!(src).as_number() {
                        Some(number) => number != 0.0,
                        None => slow!(self.is_true(src))?,
                    };
                    jump_if!(truth == when, offset)
                }
                JumpIfLess(test) => compare!(test, checked, <, Ordering::is_lt),
                JumpIfLessOrEqual(test) => compare!(test, checked, <=, Ordering::is_le),
                JumpIfLessNumbers(test) => compare!(test, proved, <, Ordering::is_lt),
                JumpIfLessOrEqualNumbers(test) => compare!(test, proved, <=, Ordering::is_le),
                JumpIfEqualNumbers(test) => compare!(test, proved, ==, Ordering::is_eq),
                &JumpIfEqual(Test { left, right, offset, when }) => {
                    let equal = match checked!(left, right) {
                        Some((left, right)) => left == right,
                        None => match Value::equal_to_short_string(get!(left), get!(right)) {
                            Some(equal) if !self.conversion.ignore_case => equal,
                            _ => slow!(self.equal(left, right))?,
                        },
                    };
                    jump_if!(equal == when, offset)
                }
                &JumpIfMatch(test) => jump_if!(call!(self.matches(test.left, test.right))? == test.when, test.offset),
                &JumpIfRecordMatches { when, regex, offset } => {
                    jump_if!(call!(self.record_matches(regex))? == when, offset)
                }
                &JumpIfIn(Test { left: key, right: array, offset, when }) => {
                    jump_if!(call!(self.has_element(Element { array, key }))? == when, offset)
                }
                &Count { inclusive, counter, limit, offset } => {
                    let goes_on = match checked!(counter, limit) {
                        Some((old, limit)) => {
                            get_mut!(counter).set_number(old + 1.0);
                            old + 1.0 < limit || inclusive && old + 1.0 == limit
                        }
                        None => slow!(self.count_up(counter, limit, inclusive))?,
                    };
                    jump_if!(goes_on, offset)
                }

                &Concat { dst, parts } => call!(self.concatenate(dst, program.list(parts)))?,
                &Append { dst, tail } => call!(self.append(dst, tail))?,
                &Release { dst } => store!(dst, Value::UNASSIGNED),
                &Take { dst, src } => store!(dst, get_mut!(src).take()),
                &Length { dst, src } => {
                    let length = match get!(src).single_byte_text(utf8) {
                        Some(text) => text.len(),
                        None => call!(self.length(src))?,
                    };
                    store!(dst, Value::number(length as i64 as f64))
                }
                &Substr { to_end, dst, subject, start, length } => {
                    call!(self.substr(dst, subject, start, (!to_end).then_some(length)))?
                }
                &CharAt { dst, subject, start, length } => {
                    let index = get!(start).as_number().map(|start| (truncate(start) as usize).wrapping_sub(1));
                    match index.and_then(|index| get!(subject).single_byte_text(utf8)?.get(index).copied()) {
                        Some(byte) => store!(dst, Value::from_packed(byte.into(), 1)),
                        None => call!(self.substr(dst, subject, start, Some(length)))?,
                    }
                }
                &Substitute { global, in_record, dst, regex, replacement, target } => {
                    let count = call!(self.substitute(global, regex, replacement, (!in_record).then_some(target)))?;
                    store!(dst, Value::number(count as f64))
                }
                &Sprintf { dst, format, arguments } => {
                    call!(self.sprintf(dst, Some(&program.formats[format as usize]), program.list(arguments)))?
                }
                &CallBuiltin { function, dst, arguments } => match (function, program.list(arguments)) {
                    (Builtin::Tolower | Builtin::Toupper, &[subject]) => {
                        call!(self.change_case(function, dst, subject))?
                    }
                    (Builtin::Index, &[text, wanted]) => {
                        store!(dst, Value::number(call!(self.index(text, wanted))? as i64 as f64))
                    }
                    (Builtin::Match, arguments) => {
                        store!(dst, Value::number(call!(self.builtin_match(arguments))? as i64 as f64))
                    }
                    (_, arguments) => call!(self.call_builtin(function, dst, arguments))?,
                },

                &Field { dst, index } => call!(self.get_field(dst, index))?,
                &OwnedField { dst, index } => call!(self.get_owned_field(dst, index))?,
                &NumberField { dst, index } => call!(self.get_number_field(dst, index))?,
                &SetField { index, src } => call!(self.set_field(index, src))?,
                &FieldCount { dst } => store!(dst, Value::number(call!(self.record.field_count()) as i64 as f64)),

                &GetElement { dst, element } => {
                    match Value::with_dense_slot(get!(element.array), get!(element.key), |slot| slot.plain_copy()) {
                        Some(value) => store!(dst, value),
                        None => call!(self.get_element(dst, element))?,
                    }
                }
                &SetElement { src, element } => {
                    let stored = get!(src).plain_copy().and_then(|value| {
                        Value::with_dense_slot(get!(element.array), get!(element.key), |slot| {
                            slot.is_plain().then(|| *slot = value)
                        })
                    });
                    if stored.is_none() {
                        call!(self.set_element(element, src))?
                    }
                }
                &UpdateElement { operator: Arithmetic::Add, postfix, dst, operand, element } => {
                    call!(self.add_to_element(postfix, dst, operand, element))?
                }
                &UpdateElement { operator, postfix, dst, operand, element } => {
                    call!(self.update_element(operator, postfix, dst, operand, element))?
                }
                &ExtendElement { head, tail, element } => call!(self.extend_element(element, head, tail))?,
                &ShareElement { pin, dst, element } => {
                    match Value::with_dense_slot(get!(element.array), get!(element.key), |slot| slot.plain_copy()) {
                        Some(value) if !pin => store!(dst, value),
                        _ => call!(self.share_element(dst, element, pin))?,
                    }
                }
                &ElementLength { dst, element } => {
                    match Value::with_dense_slot(get!(element.array), get!(element.key), |slot| {
                        Some(slot.single_byte_text(utf8)?.len())
                    }) {
                        Some(length) => store!(dst, Value::number(length as i64 as f64)),
                        None => call!(self.element_length(dst, element))?,
                    }
                }
                &Subarray { dst, element } => call!(self.subarray(dst, element))?,
                &DeleteElement(element) => call!(self.delete_element(element))?,
                &StartKeys { array } => call!(self.start_keys(array))?,
                &NextKey { dst, offset } => {
                    if let Some(key) = self.stack.loops.last_mut().and_then(|running| running.keys.next()) {
                        store!(dst, key);
                        jump_if!(true, offset)
                    }
                }

                &Call { function, dst, first, count } => {
                    step!();
                    next = call!(self.enter(program, function, dst, first, count as usize))?
                }
                &Return { src } => {
                    let result = match get!(src).plain_copy() {
                        Some(value) => value,
                        None => slow!(self.scalar(src))?.clone(),
                    };
                    let dst;
                    (next, dst) = self.pop_frame();
                    store!(dst, result)
                }
                &CallNative { name, dst, arguments } => {
                    call!(self.call_named_native(name as usize, dst, program.list(arguments)))?
                }

                &Redirect { how, name, offset } => jump_if!(!call!(self.redirect(how, name))?, offset),
                &Print { redirected, arguments } => call!(self.print(redirected, program.list(arguments)))?,
                &PrintJoined { redirected, parts } => call!(self.print_joined(redirected, program.list(parts)))?,
                &Printf { redirected, format, arguments } => {
                    let format = format.map(|index| &program.formats[index as usize]);
                    call!(self.printf(redirected, format, program.list(arguments)))?
                }
                &NextRecord(offset) => {
                    self.long_field.forget();
                    match call!(self.next_record())? {
                        Read::Done(status) => jump_if!(status > 0, offset),
                        Read::Paused(pause) => match slow!(self.pause(program, pause))? {
                            Some(outcome) => return Ok(outcome),
                            None => next = self.code.next,
                        },
                    }
                }

                // With a wildcard here, every instruction would pay for a range check.
                BigArithmetic(..)
                | BigSign { .. }
                | ReachField { .. }
                | Remember { .. }
                | SpecialChanged(..)
                | InspectElement { .. }
                | Clear { .. }
                | EndKeys
                | Symbols(..)
                | CallIndirect { .. }
                | Getline { .. }
                | EndFileRule
                | Next
                | NextFile
                | Exit { .. }
                | EnterMain
                | EnterEnd
                | Halt
                | Leave
                | Tally(..)
                | Lint(..)
                | TooManyArguments { .. } => {
                    let rare = *instruction;
                    step!();
                    match slow!(self.execute_rare(program, rare))? {
                        Some(outcome) => return Ok(outcome),
                        None => next = self.code.next,
                    }
                }
            }
        }
    }

    /// The instructions whose speed matters less. They may jump by setting `self.code.next`.
    #[inline(never)]
    fn execute_rare(&mut self, program: &Program, instruction: Instruction) -> Result<Option<Outcome>> {
        use Instruction::*;
        match instruction {
            BigArithmetic(operator, Binary { dst, left, right }) => {
                let result = self.big_arithmetic(operator, left, right)?;
                self.store(dst, result)?
            }
            BigSign { negate, dst, src } => {
                let result = self.big_sign(negate, src)?;
                self.store(dst, result)?
            }
            ReachField { index } => self.field_index(index).and_then(|index| self.record.reach_field(index))?,
            Remember { dst, src } => self.remember(dst, src)?,
            SpecialChanged(special) => self.special_changed(special)?,
            InspectElement { dst, element } => self.inspect_element(dst, element)?,
            Clear { array } => self.array(array)?.borrow_mut().clear(),
            EndKeys => self.end_keys(),
            Symbols(access, element) => self.access_symbols(access, element)?,
            CallIndirect { name, dst, arguments } => self.call_indirect(program, name, dst, program.list(arguments))?,
            Getline { source, into_variable, dst, name, target } => {
                if let Some(pause) = self.read_line(source, dst, name, into_variable.then_some(target))? {
                    return self.pause(program, pause);
                }
            }
            EndFileRule => self.leave_file_rule(),
            Next => self.skip_input(program, false)?,
            NextFile => self.skip_input(program, true)?,
            Exit { status } => self.exit(program, status)?,
            EnterMain => self.enter_phase(Phase::Main)?,
            EnterEnd => self.enter_phase(Phase::End)?,
            Halt => {
                self.enter_phase(Phase::Finished)?;
                return Ok(Some(Outcome::Finished(self.exit_status())));
            }
            Leave => return Ok(Some(Outcome::Finished(self.exit_status()))),
            Tally(counter) => self.counts[counter as usize] += 1,
            Lint(check, element) => self.lint(check, element)?,
            TooManyArguments { function } => self.warn_of_extra_arguments(&program.functions[function as usize])?,
            common => unreachable!("the dispatch loop runs {common:?}"),
        }
        self.flush_warnings().map(|()| None)
    }
}
