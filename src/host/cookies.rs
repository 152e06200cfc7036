//! The cookies of arrays and of scalar variables. Each has one cookie for as long as it lives.

use foldhash::HashMap;

use super::door::{Answer, Refusal};
use super::handles::{self, Cookie, Handles};
use crate::value::{ArrayRef, WeakArray};
use crate::vm::Global;

const BAD_ARRAY: Refusal = Refusal::Misuse("the array cookie is stale or was never given out");
/// Cookies of dead arrays are swept out when there are this many more than twice the survivors of the last sweep.
const SWEEP_SLACK: usize = 64;

struct KnownArray {
    array: WeakArray,
    /// An array from `create_array` belongs to the extension until it is put somewhere.
    loose: Option<ArrayRef>,
    read_only: bool,
}

#[derive(Default)]
pub struct ArrayCookies {
    handles: Handles<KnownArray, { handles::ARRAY }>,
    by_identity: HashMap<usize, Cookie>,
    survivors: usize,
}

impl ArrayCookies {
    pub fn cookie_of(&mut self, array: &ArrayRef) -> Cookie {
        if let Some(&cookie) = self.by_identity.get(&array.identity()) {
            return cookie;
        }
        if self.by_identity.len() >= 2 * self.survivors + SWEEP_SLACK {
            self.sweep();
        }
        let cookie = self.handles.insert(KnownArray { array: array.downgrade(), loose: None, read_only: false });
        self.by_identity.insert(array.identity(), cookie);
        cookie
    }

    fn sweep(&mut self) {
        self.by_identity.retain(|_, &mut cookie| {
            let alive = self.handles.get(cookie).is_some_and(|known| known.array.upgrade().is_some());
            alive || self.handles.remove(cookie).is_none()
        });
        self.survivors = self.by_identity.len();
    }

    pub fn create(&mut self) -> Cookie {
        let array = ArrayRef::new();
        let cookie = self.cookie_of(&array);
        if let Some(known) = self.handles.get(cookie) {
            known.loose = Some(array);
        }
        cookie
    }

    #[inline]
    pub fn readable(&mut self, cookie: Cookie) -> Answer<ArrayRef> {
        self.handles.get(cookie).and_then(|known| known.array.upgrade()).ok_or(BAD_ARRAY)
    }

    #[inline]
    pub fn writable(&mut self, cookie: Cookie) -> Answer<ArrayRef> {
        match self.handles.get(cookie) {
            Some(known) if known.read_only => Err(Refusal::No),
            known => known.and_then(|known| known.array.upgrade()).ok_or(BAD_ARRAY),
        }
    }

    pub fn make_read_only(&mut self, array: &ArrayRef) {
        let cookie = self.cookie_of(array);
        if let Some(known) = self.handles.get(cookie) {
            known.read_only = true;
        }
    }

    /// An array that has been created and not yet put anywhere.
    pub fn loose(&mut self, cookie: Cookie) -> Answer<ArrayRef> {
        self.readable(cookie)?;
        let loose = self.handles.get(cookie).and_then(|known| known.loose.clone());
        loose.ok_or(Refusal::Misuse("the array belongs to a variable or to another array"))
    }

    /// Ends the extension's ownership. The array then lives only as long as something else holds it.
    pub fn give_up(&mut self, cookie: Cookie) {
        if let Some(known) = self.handles.get(cookie) {
            known.loose = None;
        }
    }
}

#[derive(Default)]
pub struct ScalarCookies {
    handles: Handles<Global, { handles::SCALAR }>,
    by_variable: HashMap<Global, Cookie>,
}

impl ScalarCookies {
    pub fn cookie_of(&mut self, variable: Global) -> Cookie {
        *self.by_variable.entry(variable).or_insert_with(|| self.handles.insert(variable))
    }

    #[inline]
    pub fn variable(&mut self, cookie: Cookie) -> Answer<Global> {
        self.handles.get(cookie).copied().ok_or(Refusal::Misuse("the scalar cookie was never given out"))
    }
}
