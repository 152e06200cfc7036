//! `~`, `match`, `sub`, `gsub` and `gensub`.

use std::ops::Range;

use crate::compile::{Program, Reg, Special};
use crate::error::{Result, Warnings, shown};
use crate::regex::{self, Cache, Dialect, Matcher, Style, Which};
use crate::value::{Key, Kind, Value};
use crate::vm::Vm;

/// One run's state for searching.
pub(in crate::vm) struct Matchers {
    /// One for each of the program's regex constants, made at first use.
    constants: Vec<Option<Matcher>>,
    dynamic: Cache,
    groups: Vec<Option<Range<usize>>>,
}

impl Matchers {
    pub fn new(program: &Program) -> Matchers {
        Matchers {
            constants: program.regexes.iter().map(|_| None).collect(),
            dynamic: Cache::new(program.options.dialect, program.options.locale.clone()),
            groups: Vec::new(),
        }
    }

    /// The matcher for `pattern`, which is the text in `register`.
    #[inline(always)]
    pub(super) fn get(
        &mut self,
        program: &Program,
        (register, pattern): (Reg, &Value),
        ignore_case: bool,
        warnings: &mut Warnings,
    ) -> Result<&mut Matcher> {
        let index = Program::regex_index(register);
        match self.constants.get_mut(index) {
            Some(matcher) if !ignore_case => Ok(matcher.get_or_insert_with(|| program.regexes[index].matcher())),
            _ => self.dynamic.get(pattern.bytes(), ignore_case, warnings),
        }
    }
}

/// Borrows only the fields that a matcher needs, so that the caller can go on using the others.
macro_rules! matcher {
    ($vm:expr, $regex:expr) => {
        $vm.matchers.get(
            &$vm.program,
            ($regex, $vm.registers.get($regex)),
            $vm.conversion.ignore_case,
            &mut $vm.warnings,
        )?
    };
}
pub(super) use matcher;

impl Vm {
    #[inline(never)]
    pub(in crate::vm) fn matches(&mut self, subject: Reg, regex: Reg) -> Result<bool> {
        let (subject, regex) = (self.as_text(subject, 0)?, self.as_text(regex, 1)?);
        let found = matcher!(self, regex).is_match(self.registers.get(subject).bytes());
        self.flush_warnings().map(|()| found)
    }

    #[inline(never)]
    pub(in crate::vm) fn record_matches(&mut self, regex: Reg) -> Result<bool> {
        self.refresh_record();
        Ok(matcher!(self, regex).is_match(self.record.text()))
    }

    #[inline(never)]
    pub(in crate::vm) fn builtin_match(&mut self, arguments: &[Reg]) -> Result<usize> {
        self.lint_argument("match", arguments[0], false);
        let (subject, regex) = (self.as_text(arguments[0], 0)?, self.as_text(arguments[1], 1)?);
        let found = match arguments.get(2) {
            Some(&array) => self.match_into(subject, regex, array)?,
            None => matcher!(self, regex).find_at(self.registers.get(subject).bytes(), 0),
        };
        let (start, length) = match found {
            Some(found) if self.measure(subject)?.characters == self.registers.get(subject).bytes().len() => {
                (found.start + 1, found.len() as i64)
            }
            Some(found) => {
                let (text, locale) = (self.registers.get(subject).bytes(), self.conversion.locale());
                (locale.char_count(&text[..found.start]) + 1, locale.char_count(&text[found]) as i64)
            }
            None => (0, -1),
        };
        self.registers.special_mut(Special::Rstart).set_number(start as i64 as f64);
        self.registers.special_mut(Special::Rlength).set_number(length as f64);
        self.flush_warnings().map(|()| start)
    }

    /// Fills an array with the text, start and length of each group that matched.
    #[inline(never)]
    fn match_into(&mut self, subject: Reg, regex: Reg, array: Reg) -> Result<Option<Range<usize>>> {
        let array = self.array_argument(array, "match: third argument")?;
        self.check_writable(&array, "match: third argument")?;
        let separator = self.as_text(Special::Subsep.register(), 2)?;
        let (text, separator) = (self.registers.get(subject).bytes(), self.registers.get(separator).bytes());
        let mut groups = std::mem::take(&mut self.matchers.groups);
        if !matcher!(self, regex).captures_at(text, 0, &mut groups) {
            groups.clear();
        }
        let matched = || groups.iter().enumerate().filter_map(|(number, group)| Some((number, group.clone()?)));
        let (mut array, locale) = (array.borrow_mut(), self.conversion.locale());
        array.clear();
        for (number, group) in matched() {
            array.insert(&Key::index(number), Value::input(&text[group]));
        }
        for (number, group) in matched() {
            let mut prefix = Key::index(number).to_value();
            prefix.append(separator);
            for (name, count) in
                [("start", locale.char_count(&text[..group.start]) + 1), ("length", locale.char_count(&text[group]))]
            {
                let mut key = prefix.clone();
                key.append(name.as_bytes());
                array.set(key.bytes(), Value::number(count as i64 as f64));
            }
        }
        let whole = groups.first().cloned().flatten();
        self.matchers.groups = groups;
        Ok(whole)
    }

    /// `sub` or `gsub` on a register, or else on `$0`. It gives the number of replacements.
    #[inline(never)]
    pub(in crate::vm) fn substitute(
        &mut self,
        global: bool,
        regex: Reg,
        replacement: Reg,
        target: Option<Reg>,
    ) -> Result<usize> {
        let (regex, replacement) = (self.as_text(regex, 1)?, self.as_text(replacement, 2)?);
        let subject = target.map(|target| self.as_text(target, 0)).transpose()?;
        if subject.is_none() {
            self.refresh_record();
        }
        let text = subject.map_or_else(|| self.record.text(), |subject| self.registers.get(subject).bytes());
        let style = if self.dialect() == Dialect::Posix { Style::PosixSub } else { Style::Sub };
        let (replacement, which) =
            (self.registers.get(replacement).bytes(), if global { Which::All } else { Which::Nth(1) });
        self.buffer.clear();
        let count = regex::substitute(matcher!(self, regex), text, replacement, style, which, &mut self.buffer);
        match target {
            _ if count == 0 => {}
            Some(target) => {
                let target = self.registers.get_mut(target);
                target.set_text(&self.buffer, if target.kind() == Kind::Regex { Kind::Regex } else { Kind::String });
            }
            None => {
                self.long_field.forget();
                self.record.swap_text(&mut self.buffer);
            }
        }
        self.flush_warnings().map(|()| count)
    }

    #[inline(never)]
    pub(super) fn gensub(&mut self, dst: Reg, arguments: &[Reg]) -> Result<()> {
        let which = self.which_match(arguments[2])?;
        let (regex, replacement) = (self.as_text(arguments[0], 1)?, self.as_text(arguments[1], 2)?);
        let subject = arguments.get(3).map(|&subject| self.as_text(subject, 0)).transpose()?;
        if subject.is_none() {
            self.refresh_record();
        }
        let text = subject.map_or_else(|| self.record.text(), |subject| self.registers.get(subject).bytes());
        let replacement = self.registers.get(replacement).bytes();
        self.buffer.clear();
        if regex::substitute(matcher!(self, regex), text, replacement, Style::Gensub, which, &mut self.buffer) == 0 {
            crate::guard::append(&mut self.buffer, text);
        }
        self.flush_warnings()?;
        self.store_buffer(dst)
    }

    fn which_match(&mut self, how: Reg) -> Result<Which> {
        if matches!(self.scalar(how)?.bytes(), [b'g' | b'G', ..]) {
            return Ok(Which::All);
        }
        let number = self.number(how)?;
        if number <= 0.0 {
            let how = self.string(how)?;
            self.warnings.warn(format!("gensub: third argument `{}' treated as 1", shown(how.bytes())));
        }
        Ok(Which::Nth((number as usize).max(1)))
    }
}
