//! Decides what a word is: reserved or not, and in which namespace.

use super::Parser;
use crate::error::Result;
use crate::regex::Dialect;
use crate::syntax::ast::Name;
use crate::syntax::token::{Kind, is_all_upper_case, is_identifier};

impl Parser<'_> {
    /// The kind of the current token, which is a word.
    pub(super) fn classify_word(&self) -> Result<Kind> {
        let word = self.lexer.ascii(self.token);
        if let Some((namespace, name)) = split_qualified(word) {
            return self.classify_qualified(namespace, name);
        }
        let kind = Kind::of_word(word, self.dialect);
        let in_namespace = self.namespace.is_some() && matches!(kind, Kind::Builtin(_));
        let shadowed = kind.is_gawk_only() && (in_namespace || self.parameters.contains(word));
        Ok(if shadowed { Kind::Name } else { kind })
    }

    fn classify_qualified(&self, namespace: &str, name: &str) -> Result<Kind> {
        let refuse = |reason: String| Err(self.error(self.pos(), format!("`{namespace}::{name}': {reason}")));
        if name.contains(':') {
            return refuse("a name may have only one `::'".into());
        }
        if !is_identifier(name.as_bytes()) {
            return refuse("a name must follow `::' directly".into());
        }
        let is_standard = |kind: Kind| kind != Kind::Name && !kind.is_gawk_only();
        if is_standard(Kind::of_word(namespace, Dialect::Gawk)) {
            return refuse(format!("the reserved word `{namespace}' cannot name a namespace"));
        }
        match Kind::of_word(name, Dialect::Gawk) {
            kind if is_standard(kind) => refuse(format!("the reserved word `{name}' cannot follow `::'")),
            _ if namespace != "awk" => Ok(Kind::Name),
            Kind::Keyword(_) => refuse(format!("the reserved word `{name}' cannot follow `awk::'")),
            kind => Ok(kind),
        }
    }

    /// Consumes a name and returns its full form.
    pub(super) fn name(&mut self, wanted: &str) -> Result<Name> {
        let word = self.lexer.ascii(self.token);
        let name = match (split_qualified(word), &self.namespace) {
            (Some(("awk", name)), _) => name.into(),
            (None, Some(namespace)) if !is_all_upper_case(word) && !self.parameters.contains(word) => {
                format!("{namespace}::{word}").into()
            }
            _ => word.into(),
        };
        self.expect(Kind::Name, wanted)?;
        Ok(name)
    }

    /// Whether the current token is a name with `(` directly after it.
    pub(super) fn at_call(&self) -> bool {
        self.at(Kind::Name) && self.lexer.rest().starts_with(b"(")
    }
}

fn split_qualified(word: &str) -> Option<(&str, &str)> {
    let colon = word.bytes().position(|byte| byte == b':')?;
    Some((&word[..colon], word.get(colon + 2..)?))
}
