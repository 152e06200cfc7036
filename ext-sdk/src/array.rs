//! Handles to awk arrays.
//!
//! gawk frees a subarray when it is deleted, whatever handles point to it, and two arguments can be an array
//! and its own subarray. Lifetimes cannot see that, so the live handles are counted, and a deletion that
//! would leave one dangling is refused.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::hash::{BuildHasherDefault, Hasher};

use crate::awk::Awk;
use crate::convert::{FromValue, ToValue};
use crate::error::{Error, Result};
use crate::sys::{self, awk_array_t, awk_value_t};
use crate::table::call;
use crate::value::{Value, lent_text};

/// An awk array, for the length of one call. As in awk, a clone is the same array.
///
/// A subscript is anything that implements [`ToValue`]. A change fails if it would delete a subarray to which
/// an `Array` still refers. It also fails for `SYMTAB` and `FUNCTAB`, and may for `ARGV` and `ENVIRON`.
pub struct Array<'a> {
    awk: &'a Awk,
    cookie: awk_array_t,
}

impl<'a> Array<'a> {
    /// The number of elements.
    pub fn len(&self) -> usize {
        let mut count = 0;
        // SAFETY: the cookie is alive while `self` is.
        unsafe { call!(self.awk, api_get_element_count(self.cookie, &mut count)) };
        count
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// An element's value, or `None` if there is no such element or it cannot be a `T`.
    pub fn get<T: FromValue<'a>>(&self, key: impl ToValue) -> Option<T> {
        let key = key.to_value().give(self.awk).ok()?;
        // SAFETY: the cookie is alive, and the key is ours to give.
        unsafe { self.awk.fetch(|wanted, out| call!(self.awk, api_get_array_element(self.cookie, &key, wanted, out))) }
    }

    /// Whether there is such an element.
    pub fn contains(&self, key: impl ToValue) -> bool {
        self.peek(&key.to_value()).is_some()
    }

    /// Creates or replaces an element.
    pub fn set(&self, key: impl ToValue, value: impl ToValue) -> Result<()> {
        self.check_writable()?;
        let (key, value) = (key.to_value(), value.to_value());
        // An array is about to be refused as the value, so nothing is deleted for it.
        if self.subarray_cookie(&key).is_some() && !matches!(value, Value::Array(_)) {
            self.remove(&key)?;
        }
        let (value, key) = (value.give(self.awk)?, key.give(self.awk)?);
        // SAFETY: the cookie is alive, and both values are ours to give.
        permitted(unsafe { call!(self.awk, api_set_array_element(self.cookie, &key, &value)) })
    }

    /// The subarray at `key`. If there is none, an empty one takes the place of whatever is there.
    pub fn subarray(&self, key: impl ToValue) -> Result<Array<'a>> {
        let key = key.to_value();
        if let Some(cookie) = self.subarray_cookie(&key) {
            // SAFETY: the cookie has just come from the host.
            return Ok(unsafe { Array::new(self.awk, cookie) });
        }
        self.check_writable()?;
        let (key, value) = (self.as_text(key)?.give(self.awk)?, Array::create(self.awk));
        // SAFETY: the cookie is alive, both values are ours to give, and a stored array keeps its cookie.
        unsafe {
            permitted(call!(self.awk, api_set_array_element(self.cookie, &key, &value)))
                .inspect_err(|_| Array::discard(self.awk, &value))?;
            self.awk.handles.set_flat(self.cookie, false);
            let subarray = Array::new(self.awk, value.u.a);
            self.awk.handles.set_flat(subarray.cookie, true);
            Ok(subarray)
        }
    }

    /// Deletes an element, and says whether there was one.
    pub fn remove(&self, key: impl ToValue) -> Result<bool> {
        self.check_writable()?;
        let key = key.to_value();
        let Some(element) = self.peek(&key) else { return Ok(false) };
        self.refuse_if_held(cookie_of(&element).into_iter().collect())?;
        let key = key.give(self.awk)?;
        // SAFETY: the cookie is alive, the key is ours to give, and no handle refers to what is deleted.
        permitted(unsafe { call!(self.awk, api_del_array_element(self.cookie, &key)) }).map(|()| true)
    }

    /// Deletes every element.
    pub fn clear(&self) -> Result<()> {
        self.check_writable()?;
        if self.awk.handles.count() > 1 && !self.awk.handles.is_flat(self.cookie) {
            let mut subarrays = Vec::new();
            // SAFETY: the cookie is alive.
            unsafe { for_each(self.awk, self.cookie, |element| subarrays.extend(cookie_of(&element.value))) };
            self.refuse_if_held(subarrays)?;
        }
        // SAFETY: the cookie is alive, and no handle refers to what is deleted.
        permitted(unsafe { call!(self.awk, api_clear_array(self.cookie)) })?;
        self.awk.handles.set_flat(self.cookie, true);
        Ok(())
    }

    /// A copy of every subscript and value, in no promised order.
    pub fn entries(&self) -> Vec<(Vec<u8>, Value<'a>)> {
        self.collect(|element| {
            // SAFETY: the host filled in both, and they are copied before it is called again.
            unsafe { (lent_text(&element.index).to_vec(), Value::borrow(self.awk, &element.value).detach()) }
        })
    }

    /// A copy of every subscript, in no promised order.
    pub fn keys(&self) -> Vec<Vec<u8>> {
        // SAFETY: the host filled in the subscript as a string.
        self.collect(|element| unsafe { lent_text(&element.index) }.to_vec())
    }

    /// gawk lets an extension change these two arrays, which corrupts it.
    pub(crate) fn protect_symbol_tables(awk: &Awk) {
        let cookie = |name| awk.get::<Array>(name).map(|array| array.cookie).unwrap_or_default();
        awk.read_only.set([cookie("SYMTAB"), cookie("FUNCTAB")]);
    }

    #[inline]
    fn check_writable(&self) -> Result<()> {
        permitted((!self.awk.read_only.get().contains(&self.cookie)).into())
    }

    /// Before API 4.1, gawk crashes on a subarray whose subscript is not a string.
    fn as_text<'k>(&self, key: Value<'k>) -> Result<Value<'k>> {
        if key.as_bytes().is_some() || self.awk.api_version() >= (4, 1) {
            return Ok(key);
        }
        // Only awk knows how to convert a number, so the element holds it for a moment.
        self.set(&key, &key)?;
        Ok(Value::String(self.get::<Vec<u8>>(&key).unwrap_or_default().into()))
    }

    fn collect<T>(&self, copy: impl Fn(&sys::awk_element_t) -> T) -> Vec<T> {
        let mut items = Vec::with_capacity(self.len());
        // SAFETY: the cookie is alive.
        unsafe { for_each(self.awk, self.cookie, |element| items.push(copy(element))) };
        items
    }

    fn peek(&self, key: &Value<'_>) -> Option<awk_value_t> {
        let (key, mut value) = (key.to_value().give(self.awk).ok()?, awk_value_t::default());
        // SAFETY: the cookie is alive, and the key is ours to give.
        let found =
            unsafe { call!(self.awk, api_get_array_element(self.cookie, &key, sys::AWK_UNDEFINED, &mut value)) };
        (found != 0).then_some(value)
    }

    #[inline]
    fn subarray_cookie(&self, key: &Value<'_>) -> Option<awk_array_t> {
        if self.awk.handles.is_flat(self.cookie) { None } else { cookie_of(&self.peek(key)?) }
    }

    /// Fails if there is a handle to one of these subarrays of `self`, or to anything inside them.
    fn refuse_if_held(&self, mut doomed: Vec<awk_array_t>) -> Result<()> {
        if self.awk.handles.count() == 1 {
            return Ok(());
        }
        while let Some(cookie) = doomed.pop() {
            if self.awk.handles.contains(cookie) {
                return Err(Error::fatal("cannot delete a subarray that is still in use"));
            }
            // SAFETY: the cookie came from the host, and nothing has been deleted since.
            unsafe { for_each(self.awk, cookie, |element| doomed.extend(cookie_of(&element.value))) };
        }
        Ok(())
    }

    /// # Safety
    /// The cookie is one of this host's, and alive.
    #[inline]
    pub(crate) unsafe fn new(awk: &'a Awk, cookie: awk_array_t) -> Array<'a> {
        awk.handles.0.borrow_mut().entry(cookie.addr()).or_default().holders += 1;
        Array { awk, cookie }
    }

    /// A new array that is not stored anywhere yet.
    pub(crate) fn create(awk: &Awk) -> awk_value_t {
        let mut value = awk_value_t { val_type: sys::AWK_ARRAY, ..Default::default() };
        // SAFETY: the call takes only the id.
        value.u.a = unsafe { call!(awk, api_create_array()) };
        value
    }

    /// # Safety
    /// The value came from [`Array::create`], and the host has not taken it.
    pub(crate) unsafe fn discard(awk: &Awk, value: &awk_value_t) {
        if let Some(destroy) = awk.table.entries.api_destroy_array {
            // SAFETY: the caller's promise.
            unsafe { destroy(awk.table.id, value.u.a) };
        }
    }
}

impl Clone for Array<'_> {
    fn clone(&self) -> Self {
        // SAFETY: the cookie is alive while `self` is.
        unsafe { Array::new(self.awk, self.cookie) }
    }
}

impl Drop for Array<'_> {
    fn drop(&mut self) {
        let mut handles = self.awk.handles.0.borrow_mut();
        if let Some(handle) = handles.get_mut(&self.cookie.addr()) {
            handle.holders -= 1;
            if handle.holders == 0 {
                handles.remove(&self.cookie.addr());
            }
        }
    }
}

impl fmt::Debug for Array<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Array").field("len", &self.len()).finish_non_exhaustive()
    }
}

#[inline]
fn permitted(done: sys::awk_bool_t) -> Result<()> {
    if done == 0 { Err(Error::fatal("this array cannot be changed")) } else { Ok(()) }
}

fn cookie_of(value: &awk_value_t) -> Option<awk_array_t> {
    // SAFETY: the tag says which member of the union is in use.
    if value.val_type == sys::AWK_ARRAY { Some(unsafe { value.u.a }) } else { None }
}

/// # Safety
/// The cookie is alive, and `visit` does not change the array.
unsafe fn for_each(awk: &Awk, cookie: awk_array_t, visit: impl FnMut(&sys::awk_element_t)) {
    let mut flat = std::ptr::null_mut();
    // SAFETY: on success the host lends `count` elements until they are released.
    unsafe {
        if call!(awk, api_flatten_array_typed(cookie, &mut flat, sys::AWK_STRING, sys::AWK_UNDEFINED)) != 0 {
            let elements = (&raw const (*flat).elements).cast::<sys::awk_element_t>();
            std::slice::from_raw_parts(elements, (*flat).count).iter().for_each(visit);
            call!(awk, api_release_flattened_array(cookie, flat));
        }
    }
}

/// The arrays to which an [`Array`] refers, by cookie.
#[derive(Default)]
pub(crate) struct Handles(RefCell<HashMap<usize, Handle, BuildHasherDefault<CookieHasher>>>);

#[derive(Default)]
struct Handle {
    holders: usize,
    /// Known to have no subarrays, so that `set` need not look before it writes.
    is_flat: bool,
}

impl Handles {
    /// Drops the counts of leaked handles at the end of a call, before awk can change their arrays.
    #[inline]
    pub fn forget_all(&self) {
        if self.count() > 0 {
            self.reset();
        }
    }

    #[cold]
    fn reset(&self) {
        self.0.take();
    }

    #[inline]
    fn count(&self) -> usize {
        self.0.borrow().len()
    }

    fn contains(&self, cookie: awk_array_t) -> bool {
        self.0.borrow().contains_key(&cookie.addr())
    }

    #[inline]
    fn is_flat(&self, cookie: awk_array_t) -> bool {
        self.0.borrow().get(&cookie.addr()).is_some_and(|handle| handle.is_flat)
    }

    fn set_flat(&self, cookie: awk_array_t, is_flat: bool) {
        self.0.borrow_mut().entry(cookie.addr()).and_modify(|handle| handle.is_flat = is_flat);
    }
}

/// Cookies are addresses or serial numbers, which one multiplication spreads well enough.
#[derive(Default)]
struct CookieHasher(u64);

impl Hasher for CookieHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    #[inline]
    fn write_usize(&mut self, cookie: usize) {
        self.0 = (self.0 ^ cookie as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
