//! `bindtextdomain`, `dcgettext` and `dcngettext`.

use std::collections::BTreeMap;

use crate::compile::{Reg, Special};
use crate::error::{Result, fatal, shown};
use crate::guard;
use crate::sys::gettext::{self, Catalog, Category};
use crate::value::Value;
use crate::vm::Vm;

/// The folder that this run has chosen for each text domain.
#[derive(Default)]
pub(in crate::vm) struct TextDomains(BTreeMap<Vec<u8>, Value>);

impl Vm {
    fn text_domain(&mut self, function: &str, argument: Option<&Reg>) -> Result<Value> {
        self.string_argument(function, argument.copied().unwrap_or(Special::Textdomain.register()))
    }

    pub(super) fn bind_text_domain(&mut self, arguments: &[Reg]) -> Result<Value> {
        let folder = self.string_argument("bindtextdomain", arguments[0])?;
        let domain = self.text_domain("bindtextdomain", arguments.get(1))?;
        let (folders, domain) = (&mut self.text_domains.0, domain.bytes());
        if !folder.bytes().is_empty() && !domain.is_empty() {
            if !folders.contains_key(domain) {
                guard::charge(domain.len() + size_of::<(Vec<u8>, Value)>());
            }
            folders.insert(domain.to_vec(), Value::string(folder.bytes()));
        }
        Ok(folders.get(domain).cloned().unwrap_or_else(|| Value::string(gettext::default_folder(domain))))
    }

    pub(super) fn translate(&mut self, arguments: &[Reg]) -> Result<Value> {
        let text = self.string_argument("dcgettext", arguments[0])?;
        self.look_up("dcgettext", &arguments[1..], text.bytes(), None)
    }

    pub(super) fn translate_plural(&mut self, arguments: &[Reg]) -> Result<Value> {
        let singular = self.string_argument("dcngettext", arguments[0])?;
        let plural = self.string_argument("dcngettext", arguments[1])?;
        let count = self.number_argument("dcngettext", arguments[2])? as i64 as u64;
        self.look_up("dcngettext", &arguments[3..], singular.bytes(), Some((plural.bytes(), count)))
    }

    /// `place` holds the domain and the category, as far as they were given.
    fn look_up(&mut self, function: &str, place: &[Reg], text: &[u8], plural: Option<(&[u8], u64)>) -> Result<Value> {
        let domain = self.text_domain(function, place.first())?;
        let mut category = Category::MESSAGES;
        if let Some(&name) = place.get(1) {
            let name = self.string_argument(function, name)?;
            category = Category::named(name.bytes())
                .ok_or_else(|| fatal!("{function}: `{}' is not a valid locale category", shown(name.bytes())))?;
        }
        if !self.config.may_read_locale_files() || !gettext::can_name_file(domain.bytes()) {
            return Ok(Value::string(plural.filter(|&(_, count)| count != 1).map_or(text, |(plural, _)| plural)));
        }
        let folder = self.text_domains.0.get(domain.bytes()).map(Value::bytes);
        Ok(Value::string(Catalog { domain: domain.bytes(), folder, category }.translate(text, plural)))
    }
}
