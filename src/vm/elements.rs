//! The instructions on array elements.

use super::Vm;
use super::arithmetic::apply;
use super::diagnostics::{array_as_scalar, scalar_as_array};
use crate::compile::{Element, Reg, SCRATCH};
use crate::error::{Error, Result};
use crate::guard;
use crate::syntax::ast::Arithmetic;
use crate::value::{Array, ArrayRef, Conversion, Key, Value};

/// A running `for (key in array)` loop.
pub(super) struct KeyLoop {
    pub keys: std::vec::IntoIter<Value>,
    /// Under lint, the array and its size at the start.
    watched: Option<(ArrayRef, usize)>,
    charged: usize,
}

impl Drop for KeyLoop {
    fn drop(&mut self) {
        guard::refund(self.charged);
    }
}

impl Vm {
    /// Runs `action` on an array and a subscript, making them so first if need be.
    #[inline(always)]
    pub(super) fn with_element<T>(
        &mut self,
        element: Element,
        action: impl FnOnce(&mut Array, &Key, &Conversion) -> T,
    ) -> Result<T> {
        let mut key = element.key;
        loop {
            if let Some(array) = self.registers.get(element.array).settled_array()
                && let Some(key) = Key::of(self.registers.get(key))
            {
                return Ok(action(&mut array.borrow_mut(), &key, &self.conversion));
            }
            key = self.prepare_element(element)?;
        }
    }

    /// Tries `action` on an element that is quick to find. If it is not, or `action` gives `None`, the
    /// instruction takes the general way, which costs several times as much.
    #[inline(always)]
    fn quickly<T>(&self, element: Element, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        Value::with_quick_slot(self.registers.get(element.array), self.registers.get(element.key), action)
    }

    #[cold]
    fn prepare_element(&mut self, Element { array, key }: Element) -> Result<Reg> {
        self.array(array)?;
        self.as_text(key, SCRATCH.len() - 1)
    }

    #[cold]
    fn not_a_scalar(&self, element: Element) -> Error {
        array_as_scalar(self.describe_element(element))
    }

    #[inline(never)]
    pub(super) fn get_element(&mut self, dst: Reg, element: Element) -> Result<()> {
        match self.quickly(element, |slot| slot.plain_copy()) {
            Some(value) => self.store(dst, value),
            None => self.get_any_element(dst, element),
        }
    }

    #[inline(never)]
    fn get_any_element(&mut self, dst: Reg, element: Element) -> Result<()> {
        let found = self.with_element(element, |array, key, _| {
            let slot = array.entry(key);
            (slot.is_plain() || slot.use_as_scalar()).then(|| slot.clone())
        })?;
        match found {
            Some(value) => self.store(dst, value),
            None => Err(self.not_a_scalar(element)),
        }
    }

    #[inline(never)]
    pub(super) fn set_element(&mut self, element: Element, src: Reg) -> Result<()> {
        let value = self.scalar(src)?.clone();
        let stored = self.with_element(element, |array, key, _| {
            let slot = array.entry(key);
            (!slot.is_counted() || slot.use_as_scalar()).then(|| *slot = value)
        })?;
        stored.ok_or_else(|| self.not_a_scalar(element))
    }

    /// `element += operand`. `dst` gets the new number, or the old one if `postfix`.
    #[inline(never)]
    pub(super) fn add_to_element(&mut self, postfix: bool, dst: Reg, operand: Reg, element: Element) -> Result<()> {
        let added = self.registers.get(operand).as_number().and_then(|operand| {
            self.quickly(element, |slot| {
                let old = slot.as_number()?;
                slot.set_number(old + operand);
                Some(if postfix { old } else { old + operand })
            })
        });
        match added {
            Some(result) => self.store(dst, Value::number(result)),
            None => self.update_element(Arithmetic::Add, postfix, dst, operand, element),
        }
    }

    #[inline(never)]
    pub(super) fn update_element(
        &mut self,
        operator: Arithmetic,
        postfix: bool,
        dst: Reg,
        operand: Reg,
        element: Element,
    ) -> Result<()> {
        let operand = self.number(operand)?;
        let updated = self.with_element(element, |array, key, conversion| {
            let slot = array.entry(key);
            let old = match slot.as_number() {
                Some(number) => number,
                None => slot.use_as_scalar().then(|| conversion.number(slot))?,
            };
            Some(apply(operator, old, operand).map(|new| {
                slot.set_number(new);
                if postfix { old } else { new }
            }))
        })?;
        match updated {
            Some(result) => self.store(dst, Value::number(result?)),
            None => Err(self.not_a_scalar(element)),
        }
    }

    #[inline(never)]
    pub(super) fn extend_element(&mut self, element: Element, head: Reg, tail: Reg) -> Result<()> {
        let (head, tail) = (self.as_text(head, 0)?, self.string(tail)?);
        let mut text = self.registers.get_mut(head).take();
        let stored = self.with_element(element, |array, key, _| {
            let slot = array.entry(key);
            slot.use_as_scalar().then(|| {
                // The element's own reference would keep the text from growing in place.
                drop(slot.take());
                text.append(tail.bytes());
                *slot = text;
            })
        })?;
        stored.ok_or_else(|| self.not_a_scalar(element))
    }

    #[inline(never)]
    pub(super) fn share_element(&mut self, dst: Reg, element: Element, pin: bool) -> Result<()> {
        let value = self.with_element(element, |array, key, _| {
            let slot = array.entry(key);
            if pin {
                slot.pin();
            }
            slot.share()
        })?;
        self.store(dst, value)
    }

    pub(super) fn inspect_element(&mut self, dst: Reg, element: Element) -> Result<()> {
        let value = self.with_element(element, |array, key, _| array.entry(key).settled())?;
        self.store(dst, value)
    }

    #[inline(never)]
    pub(super) fn element_length(&mut self, dst: Reg, element: Element) -> Result<()> {
        let length = self.with_element(element, |array, key, conversion| {
            let slot = array.entry(key);
            if !slot.has_text() {
                slot.settle();
            }
            conversion.length(slot)
        })?;
        self.store(dst, Value::number(length as f64))
    }

    #[inline(never)]
    pub(super) fn subarray(&mut self, dst: Reg, element: Element) -> Result<()> {
        let found = self.with_element(element, |array, key, _| array.entry(key).use_as_array())?;
        // The register is a temporary, so there is no variable to protect.
        *self.registers.get_mut(dst) =
            Value::array(found.ok_or_else(|| scalar_as_array(self.describe_element(element)))?);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn has_element(&mut self, element: Element) -> Result<bool> {
        self.with_element(element, |array, key, _| array.get(key).is_some())
    }

    #[inline(never)]
    pub(super) fn delete_element(&mut self, element: Element) -> Result<()> {
        self.with_element(element, |array, key, _| _ = array.remove(key))
    }

    #[inline(never)]
    pub(super) fn start_keys(&mut self, array: Reg) -> Result<()> {
        let array = self.array(array)?;
        let keys = self.keys_in_loop_order(&array)?;
        guard::reserve(&mut self.stack.loops, 1);
        let watched = self.warnings.lint.is_on().then_some((array, keys.len()));
        let charged = keys.len() * size_of::<Value>();
        guard::charge(charged);
        self.stack.loops.push(KeyLoop { keys: keys.into_iter(), watched, charged });
        Ok(())
    }

    pub(super) fn end_keys(&mut self) {
        if let Some((array, before)) = self.stack.loops.pop().and_then(|mut ended| ended.watched.take()) {
            let after = array.borrow().len();
            if after != before {
                self.warnings
                    .lint(|| format!("for loop: the array changed size from {before} to {after} during the loop"));
            }
        }
    }
}
