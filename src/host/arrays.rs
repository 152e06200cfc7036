//! An extension's access to arrays and their elements.

use super::coerce::{Place, ValueType};
use super::door::{Answer, Refusal, Session};
use super::handles::Cookie;
use super::values::{CValue, Reply};
use crate::compile::Special;
use crate::value::{ArrayRef, Key, Value};

impl Session<'_> {
    /// An array to read. `SYMTAB` is brought up to date.
    pub(super) fn array(&mut self, cookie: Cookie) -> Answer<ArrayRef> {
        let array = self.host.arrays.borrow_mut().readable(cookie)?;
        if self.vm.symbol_table(&array) == Some(Special::Symtab) {
            self.vm.global(Special::Symtab.into())?;
        }
        Ok(array)
    }

    #[inline(always)]
    fn with_key<T>(&mut self, index: CValue, work: impl FnOnce(&mut Self, &Key) -> T) -> Answer<T> {
        let mut converted;
        let key = match &index {
            CValue::Text(_, text) => Key::text(text.bytes()),
            CValue::Array(_) | CValue::Bool(_) => return Err(Refusal::Misuse("an index must be a string or a number")),
            _ => {
                converted = self.accept(index)?;
                if Key::of(&converted).is_none() {
                    converted = self.vm.conversion.string(&converted);
                }
                Key::of(&converted).ok_or(Refusal::No)?
            }
        };
        Ok(work(self, &key))
    }

    pub fn element_count(&mut self, cookie: Cookie) -> Answer<usize> {
        Ok(self.array(cookie)?.borrow().len())
    }

    pub fn element(&mut self, cookie: Cookie, index: CValue, wanted: ValueType) -> Answer<Reply> {
        let array = self.array(cookie)?;
        let reply = self.with_key(index, |session, key| {
            let mut elements = array.borrow_mut();
            let value = elements.get_mut(key).ok_or(ValueType::Undefined)?;
            session.host.prepare(value, wanted, Place::Element);
            session.lend(value, wanted, Place::Element, None)
        })?;
        self.consume(index);
        Ok(reply)
    }

    #[inline(always)]
    pub fn set_element(&mut self, cookie: Cookie, index: CValue, given: CValue) -> Answer<()> {
        let array = self.host.arrays.borrow_mut().writable(cookie)?;
        let value = self.accept(given)?;
        if value.is_array() {
            self.check_for_cycle(cookie, &array, &value)?;
        }
        self.with_key(
            index,
            #[inline(always)]
            |_, key| array.borrow_mut().insert(key, value),
        )?;
        self.consume_both(index, given);
        Ok(())
    }

    fn check_for_cycle(&self, cookie: Cookie, parent: &ArrayRef, value: &Value) -> Answer<()> {
        // A loose parent is inside nothing, which spares the search when a tree is built from its leaves.
        let parent_is_loose = self.host.arrays.borrow_mut().loose(cookie).is_ok();
        match value.as_array() {
            Some(child) if child.identity() == parent.identity() || (!parent_is_loose && child.encloses(parent)) => {
                Err(Refusal::Misuse("an array cannot be put inside itself"))
            }
            _ => Ok(()),
        }
    }

    /// Like gawk, and unlike its manual, this succeeds also if there is no such element.
    pub fn delete_element(&mut self, cookie: Cookie, index: CValue) -> Answer<()> {
        let array = self.host.arrays.borrow_mut().writable(cookie)?;
        self.with_key(index, |_, key| array.borrow_mut().remove(key))?;
        self.consume(index);
        Ok(())
    }

    pub fn clear_array(&mut self, cookie: Cookie) -> Answer<()> {
        self.host.arrays.borrow_mut().writable(cookie)?.borrow_mut().clear();
        Ok(())
    }

    pub fn destroy_array(&mut self, cookie: Cookie) -> Answer<()> {
        let mut cookies = self.host.arrays.borrow_mut();
        cookies.loose(cookie)?.borrow_mut().clear();
        cookies.give_up(cookie);
        Ok(())
    }
}
