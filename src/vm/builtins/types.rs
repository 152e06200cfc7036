//! `typeof`.

use crate::compile::Reg;
use crate::error::Result;
use crate::value::{Array, Value};
use crate::vm::Vm;

/// The name of the layout that gawk would give an array, which its first key decides.
fn array_type(array: &Array) -> &'static str {
    let mut first = None;
    array.for_each(|key, _| _ = first.get_or_insert(key.as_integer().and_then(|key| i32::try_from(key).ok())));
    match first {
        None => "null",
        Some(Some(0..)) => "cint",
        Some(Some(_)) => "int",
        Some(None) => "str",
    }
}

impl Vm {
    #[inline(never)]
    pub(super) fn type_of(&mut self, arguments: &[Reg]) -> Result<Value> {
        let value = self.registers.get(arguments[0]).settled();
        if let Some(&details) = arguments.get(1) {
            let details = self.array_argument(details, "typeof: second argument")?;
            self.check_writable(&details, "typeof: second argument")?;
            let layout = value.as_array().map(|array| array_type(&array.borrow()));
            let mut details = details.borrow_mut();
            details.clear();
            if let Some(layout) = layout {
                details.set("array_type", Value::string(layout));
            }
        }
        Ok(Value::string(self.conversion.type_of(&value).name()))
    }
}
