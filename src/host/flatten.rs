//! Flattened arrays: a C array of all the elements, in which an extension may mark some for deletion.

use foldhash::HashMap;

use super::abi::FlatBlock;
use super::coerce::{Place, ValueType};
use super::door::{Answer, Refusal, Session};
use super::handles::Cookie;
use super::loans::GENERATION_VALUES;
use crate::error::{fatal, shown};
use crate::guard;
use crate::value::{Key, Value};

struct Flat {
    block: FlatBlock,
    array: Cookie,
    /// What the block points into, so that it stays valid whatever happens to the array.
    subscripts: Vec<Value>,
    _values: Vec<Value>,
}

/// The flattened arrays that have not been released, by their addresses.
#[derive(Default)]
pub struct FlatArrays(HashMap<Cookie, Flat>);

/// gawk lists an array that began with integer subscripts with all its other subscripts first.
fn order_like_gawk(subscripts: &mut [Value]) {
    let is_natural =
        |subscript: &Value| Key::of(subscript).and_then(|key| key.as_integer()).is_some_and(|key| key >= 0);
    if subscripts.first().is_some_and(is_natural) && !subscripts.iter().all(is_natural) {
        subscripts.sort_by_cached_key(is_natural);
    }
}

impl Session<'_> {
    /// Returns the address of the block. Like gawk, it refuses an empty array.
    pub fn flatten(&mut self, cookie: Cookie, index_type: ValueType, value_type: ValueType) -> Answer<Cookie> {
        let array = self.array(cookie)?;
        let mut subscripts = array.borrow().keys();
        if subscripts.is_empty() {
            return Err(Refusal::No);
        }
        order_like_gawk(&mut subscripts);
        let mut block = FlatBlock::new(self.api, subscripts.len());
        let mut values = Vec::new();
        guard::reserve(&mut values, subscripts.len());
        for (position, subscript) in subscripts.iter_mut().enumerate() {
            let mut elements = array.borrow_mut();
            let value = Key::of(subscript).and_then(|key| elements.get_mut(&key)).ok_or(Refusal::No)?;
            self.host.prepare(value, value_type, Place::Element);
            subscript.pin();
            let mut lend = |part: &str, item: &Value, wanted: ValueType| {
                let reply = self.lend(item, wanted, Place::Element, None).map_err(|actual| {
                    let (what, subscript) = (self.call.what, shown(subscript.bytes()));
                    let mismatch = format!("{actual:?} where the extension asks for {wanted:?}").to_lowercase();
                    fatal!("{what}: the {part} of element \"{subscript}\" is of type {mismatch}")
                });
                // The text of a number must last as long as the block, which may be longer than a loan.
                values.extend(self.host.loans.borrow_mut().take_latest());
                reply
            };
            block.set(position, lend("index", subscript, index_type)?, lend("value", value, value_type)?);
            values.push(value.clone());
        }
        let address = block.address();
        self.host.flattened.borrow_mut().0.insert(address, Flat { block, array: cookie, subscripts, _values: values });
        Ok(address)
    }

    pub fn release_flattened(&mut self, cookie: Cookie, address: Cookie) -> Answer<()> {
        let mut flattened = self.host.flattened.borrow_mut();
        if flattened.0.get(&address).is_some_and(|flat| flat.array != cookie) {
            return Err(Refusal::Misuse("the flattened array was made from another array"));
        }
        let Flat { block, subscripts, .. } = flattened
            .0
            .remove(&address)
            .ok_or(Refusal::Misuse("the flattened array has been released or was never made"))?;
        if let Ok(array) = self.host.arrays.borrow_mut().writable(cookie) {
            let marked = subscripts.iter().enumerate().filter(|&(position, _)| block.is_marked(position));
            marked.filter_map(|(_, subscript)| Key::of(subscript)).for_each(|key| _ = array.borrow_mut().remove(&key));
        }
        // In gawk the indices belong to the array, so an extension may go on using them.
        if subscripts.len() <= GENERATION_VALUES {
            subscripts.into_iter().for_each(|subscript| self.host.loans.borrow_mut().keep(subscript));
        }
        Ok(())
    }
}
