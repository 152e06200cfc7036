//! The pieces that a program is put together from: text, files and the `@` directives.

use std::mem;
use std::sync::Arc;

use super::{Parser, Set};
use crate::error::{Error, ErrorKind, Result, Severity, fatal, shown};
use crate::guard;
use crate::regex::Dialect;
use crate::syntax::ast::{CounterId, Directive};
use crate::syntax::comments::Gap;
use crate::syntax::source::{Input, Pos, SourceFile};
use crate::syntax::token::{Kind, is_identifier, is_reserved};

/// How deeply files may include one another.
const MAX_INCLUDE_DEPTH: usize = 1000;

const DIRECTIVES: [&str; 4] = ["include", "load", "namespace", "nsinclude"];

/// How a file is included.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inclusion {
    /// `@include`: in the `awk` namespace, unless it has been read already.
    Once,
    /// `@nsinclude`: every time, in the current namespace.
    InPlace,
}

/// The identities of the files read so far.
#[derive(Default)]
pub struct FilesRead {
    programs: Set<Vec<u8>>,
    includes: Set<Vec<u8>>,
    depth: usize,
}

impl Parser<'_> {
    pub(super) fn input(&mut self, input: &Input) -> Result<()> {
        match input {
            Input::Text { name, text } => self.source(name.clone(), text.clone(), None),
            Input::File(name) => {
                let file = self.resolver.read(name, false)?;
                if self.files.includes.contains(&file.identity) {
                    return Err(both_included_and_program(name));
                }
                self.files.programs.insert(file.identity.clone());
                self.file(file, None)
            }
            Input::Include(name) => self.include(name.clone(), None, Inclusion::Once),
            Input::Load(name) => {
                self.ast.loads.push(self.record(name.clone(), None));
                Ok(())
            }
        }
    }

    fn record(&self, name: Vec<u8>, pos: Option<Pos>) -> Directive {
        Directive { name, pos, next_item: CounterId(self.ast.counter_count as u32) }
    }

    /// Parses a whole source, then goes back to the one that was being read.
    fn source(&mut self, name: Arc<str>, text: Vec<u8>, namespace: Option<Arc<str>>) -> Result<()> {
        let outer_cursor = self.lexer.enter(name, text)?;
        let outer_namespace = mem::replace(&mut self.namespace, namespace);
        let outer_token = self.token;
        self.advance()?;
        self.items()?;
        (self.lexer.cursor, self.namespace, self.token) = (outer_cursor, outer_namespace, outer_token);
        Ok(())
    }

    fn file(&mut self, file: SourceFile, namespace: Option<Arc<str>>) -> Result<()> {
        let complaint = match file.text.last() {
            None => Some("is empty"),
            Some(b'\n') => None,
            Some(_) => Some("does not end in a newline"),
        };
        if let Some(complaint) = complaint {
            self.lexer.warnings.add(Severity::Lint, None, || format!("source file `{}' {complaint}", file.name));
        }
        self.source(file.name, file.text, namespace)
    }

    fn include(&mut self, name: Vec<u8>, pos: Option<Pos>, inclusion: Inclusion) -> Result<()> {
        let location = pos.map(|pos| self.lexer.sources.location(pos));
        let placed = |error: Error| location.iter().cloned().fold(error, Error::at);
        if self.files.depth == MAX_INCLUDE_DEPTH {
            let message = format!("includes nest more than {MAX_INCLUDE_DEPTH} levels deep");
            return Err(placed(Error::new(ErrorKind::Limit, message)));
        }
        let file = self.resolver.read(&name, pos.is_some()).map_err(placed)?;
        if inclusion == Inclusion::Once && self.files.programs.contains(&file.identity) {
            return Err(placed(both_included_and_program(&name)));
        }
        if !self.files.includes.insert(file.identity.clone()) && inclusion == Inclusion::Once {
            self.lexer.warnings.add(Severity::Lint, location, || format!("`{}' is already included", shown(&name)));
            return Ok(());
        }
        let namespace = self.namespace.clone().filter(|_| inclusion == Inclusion::InPlace);
        self.ast.includes.push(self.record(name, pos));
        self.files.depth += 1;
        guard::with_stack(|| self.file(file, namespace))?;
        self.files.depth -= 1;
        Ok(())
    }

    /// Parses a directive if one starts here, up to the newline or semicolon that ends it.
    pub(super) fn directive(&mut self) -> Result<bool> {
        if !self.at(Kind::At) {
            return Ok(false);
        }
        let Some(word) = DIRECTIVES.into_iter().find(|word| self.lexer.next_word_is(word.as_bytes())) else {
            return Ok(false);
        };
        let pos = self.advance()?;
        if self.dialect != Dialect::Gawk {
            return Err(self.error(pos, format!("syntax error: `@{word}' is a gawk extension")));
        }
        self.lexer.warn(Severity::LintExtension, pos, || format!("`@{word}' is a gawk extension"));
        self.advance()?;
        if !self.at(Kind::Str) {
            return Err(self.unexpected("a name in double quotes"));
        }
        let name = self.lexer.string_value(self.token);
        let earlier_comments = self.take_comments();
        self.advance()?;
        if !matches!(self.token.kind, Kind::Newline | Kind::Semicolon) {
            return Err(self.unexpected("a newline or `;'"));
        }
        self.keep_comments(Gap::AfterDirective(pos));
        self.lexer.comments = earlier_comments;
        match word {
            "namespace" => self.enter_namespace(name, pos)?,
            _ if name.is_empty() => self.lexer.warn(Severity::Lint, pos, || format!("empty name after `@{word}'")),
            "load" => self.ast.loads.push(self.record(name, Some(pos))),
            "include" => self.include(name, Some(pos), Inclusion::Once)?,
            _ => self.include(name, Some(pos), Inclusion::InPlace)?,
        }
        Ok(true)
    }

    fn enter_namespace(&mut self, name: Vec<u8>, pos: Pos) -> Result<()> {
        let text = shown(&name);
        if !is_identifier(&name) {
            return Err(self.error(pos, format!("namespace name `{text}' is not an identifier")));
        }
        if is_reserved(&text, self.dialect) || DIRECTIVES.contains(&&*text) {
            return Err(self.error(pos, format!("the reserved word `{text}' cannot name a namespace")));
        }
        self.namespace = (text != "awk").then(|| text.into());
        self.ast.namespaces.push(self.record(name, Some(pos)));
        Ok(())
    }
}

fn both_included_and_program(name: &[u8]) -> Error {
    fatal!("cannot include `{}' and use it as a program file", shown(name))
}
