//! Turns `RS`, `FS`, `FPAT`, `FIELDWIDTHS` and `IGNORECASE` into a record separator and a field splitter.

use std::cell::RefCell;
use std::rc::Rc;

use crate::compile::Special;
use crate::error::{Result, Severity};
use crate::io::{FieldSplitter, RecordSeparator, SharedMatcher, Widths};
use crate::regex::{Dialect, Regex, RegexOptions};
use crate::value::{Kind, Value};
use crate::vm::Vm;

/// How many regexes are remembered, for programs that keep switching between separators.
const REMEMBERED_REGEXES: usize = 8;

pub(super) struct Separators {
    pub record: RecordSeparator,
    /// `RT`, whenever `record` is a single byte and it was found.
    pub terminator: Value,
    /// Whichever of `FS`, `FPAT` and `FIELDWIDTHS` was assigned last.
    field_rule: Special,
    /// Whether an input parser split the current record.
    pub split_by_parser: bool,
    regexes: Vec<(Value, bool, SharedMatcher)>,
    /// The variables that have had their one warning, a bit each.
    warned: u64,
}

impl Separators {
    pub fn new(csv: bool) -> Separators {
        Separators {
            record: if csv { RecordSeparator::Csv } else { RecordSeparator::Byte(b'\n') },
            terminator: Value::string("\n"),
            field_rule: Special::Fs,
            split_by_parser: false,
            regexes: Vec::new(),
            warned: 0,
        }
    }
}

impl Vm {
    /// Called after an assignment to `FS`, `FPAT`, `FIELDWIDTHS`, `RS`, `IGNORECASE` or `BINMODE`.
    pub(in crate::vm) fn input_setting_changed(&mut self, which: Special) -> Result<()> {
        match which {
            Special::Binmode => Ok(()),
            Special::Ignorecase if self.program.options.csv => Ok(()),
            _ if self.program.options.csv => {
                self.warn_once(which, Severity::Warning, "is ignored under --csv");
                Ok(())
            }
            Special::Rs | Special::Ignorecase => {
                let was_paragraph = self.reads_paragraphs();
                self.choose_record_separator()?;
                let affects_fields = which == Special::Ignorecase || was_paragraph != self.reads_paragraphs();
                if affects_fields { self.choose_field_splitter() } else { Ok(()) }
            }
            _ => {
                if which != Special::Fs {
                    self.warn_once(which, Severity::LintExtension, "is a gawk extension");
                }
                self.streams.separators.field_rule = which;
                self.publish_field_rule();
                self.choose_field_splitter()
            }
        }
    }

    fn warn_once(&mut self, which: Special, severity: Severity, complaint: &str) {
        let (warned, bit) = (&mut self.streams.separators.warned, 1 << which as u32);
        if *warned & bit == 0 && self.warnings.lint.shows(severity) {
            *warned |= bit;
            self.warnings.add(severity, None, || format!("`{}' {complaint}", which.name()));
        }
    }

    /// What `PROCINFO["FS"]` says.
    pub(in crate::vm) fn field_rule_name(&self) -> &'static str {
        let separators = &self.streams.separators;
        if separators.split_by_parser { "API" } else { separators.field_rule.name() }
    }

    pub(super) fn publish_field_rule(&mut self) {
        if let Some(procinfo) = self.existing_array(Special::Procinfo) {
            procinfo.borrow_mut().set("FS", Value::string(self.field_rule_name()));
        }
    }

    fn reads_paragraphs(&self) -> bool {
        matches!(self.streams.separators.record, RecordSeparator::Paragraph)
    }

    fn choose_record_separator(&mut self) -> Result<()> {
        let value = self.string(Special::Rs.register())?;
        let separator = match *value.bytes() {
            [] => RecordSeparator::Paragraph,
            [byte] if value.kind() != Kind::Regex => RecordSeparator::Byte(byte),
            [byte, ..] if self.dialect() == Dialect::Posix => RecordSeparator::Byte(byte),
            _ => {
                self.warn_once(Special::Rs, Severity::LintExtension, "as a regexp is a gawk extension");
                RecordSeparator::Regex(self.separator_matcher(&value)?)
            }
        };
        let streams = &mut self.streams;
        if separator == streams.separators.record {
            return Ok(());
        }
        if let RecordSeparator::Byte(byte) = separator {
            streams.separators.terminator = Value::string([byte]);
        }
        for input in streams.table.inputs().chain([&mut streams.main.input]) {
            input.reader.set_separator(separator.clone());
        }
        streams.separators.record = separator;
        Ok(())
    }

    fn choose_field_splitter(&mut self) -> Result<()> {
        let (rule, utf8) = (self.streams.separators.field_rule, self.conversion.locale().utf8);
        let value = self.string(rule.register())?;
        let splitter = match (rule, value.bytes()) {
            (Special::Fieldwidths, text) => FieldSplitter::Widths(Rc::new(Widths::parse(text, utf8)?)),
            (Special::Fpat, _) => FieldSplitter::Pattern { matcher: self.separator_matcher(&value)?, utf8 },
            (_, []) if self.dialect() == Dialect::Gawk => {
                self.warn_once(rule, Severity::LintExtension, "as an empty string is a gawk extension");
                FieldSplitter::Characters { utf8 }
            }
            (_, []) => FieldSplitter::Widths(Rc::new(Widths::parse(b"*", false)?)),
            (_, b" ") => FieldSplitter::Blanks,
            _ if value.kind() == Kind::Regex => FieldSplitter::regex(self.separator_matcher(&value)?),
            (_, &[byte]) if self.reads_paragraphs() => FieldSplitter::ByteOrNewline(byte),
            (_, &[byte]) => FieldSplitter::Byte(byte),
            _ => {
                self.warn_once(rule, Severity::LintOld, "cannot be a regexp in old awk");
                FieldSplitter::regex(self.separator_matcher(&value)?)
            }
        };
        self.record.set_splitter(splitter);
        Ok(())
    }

    fn separator_matcher(&mut self, pattern: &Value) -> Result<SharedMatcher> {
        let options = RegexOptions { dialect: self.dialect(), ignore_case: self.conversion.ignore_case };
        let regexes = &mut self.streams.separators.regexes;
        let known =
            regexes.iter().find(|(text, case, _)| (text.bytes(), *case) == (pattern.bytes(), options.ignore_case));
        if let Some((_, _, matcher)) = known {
            return Ok(matcher.clone());
        }
        let regex = Regex::new(pattern.bytes(), options, self.conversion.locale(), &mut self.warnings)?;
        let matcher = Rc::new(RefCell::new(regex.matcher()));
        regexes.truncate(REMEMBERED_REGEXES - 1);
        regexes.insert(0, (pattern.clone(), options.ignore_case, matcher.clone()));
        Ok(matcher)
    }
}
