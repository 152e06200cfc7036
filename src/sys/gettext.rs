//! Message catalogs. libc keeps the folder of each domain for the whole process, so a run's own choice is
//! in force only during its lookups.

use std::ffi::{CStr, CString, c_char, c_int, c_ulong};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::call::c_string;

unsafe extern "C" {
    fn bindtextdomain(domain: *const c_char, folder: *const c_char) -> *const c_char;
    fn dcgettext(domain: *const c_char, text: *const c_char, category: c_int) -> *const c_char;
    fn dcngettext(
        domain: *const c_char,
        singular: *const c_char,
        plural: *const c_char,
        count: c_ulong,
        category: c_int,
    ) -> *const c_char;
}

/// A locale category, such as `LC_MESSAGES`.
#[derive(Clone, Copy)]
pub struct Category(c_int);

impl Category {
    /// The usual one.
    pub const MESSAGES: Category = Category(libc::LC_MESSAGES);

    /// The category with this name.
    pub fn named(name: &[u8]) -> Option<Category> {
        Some(Category(match name {
            b"LC_ALL" => libc::LC_ALL,
            b"LC_COLLATE" => libc::LC_COLLATE,
            b"LC_CTYPE" => libc::LC_CTYPE,
            b"LC_MESSAGES" => libc::LC_MESSAGES,
            b"LC_MONETARY" => libc::LC_MONETARY,
            b"LC_NUMERIC" => libc::LC_NUMERIC,
            b"LC_TIME" => libc::LC_TIME,
            _ => return None,
        }))
    }
}

/// Where translations are looked up.
pub struct Catalog<'a> {
    pub domain: &'a [u8],
    /// The folder to use in place of the process's.
    pub folder: Option<&'a [u8]>,
    pub category: Category,
}

fn lock_bindings() -> MutexGuard<'static, ()> {
    static BINDINGS: Mutex<()> = Mutex::new(());
    BINDINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Binds a domain if given a folder, and returns its folder.
fn bind(domain: &CStr, folder: Option<&CStr>) -> CString {
    // SAFETY: the strings are terminated, and the result is copied at once.
    unsafe {
        let bound = bindtextdomain(domain.as_ptr(), folder.map_or(std::ptr::null(), CStr::as_ptr));
        if bound.is_null() { CString::default() } else { CStr::from_ptr(bound).into() }
    }
}

/// libc builds a catalog's name on the stack, which a longer domain could overflow.
pub fn can_name_file(domain: &[u8]) -> bool {
    domain.len() < libc::PATH_MAX as usize
}

/// The folder that the process has for a domain.
pub fn default_folder(domain: &[u8]) -> Vec<u8> {
    let _lock = lock_bindings();
    bind(&c_string(domain), None).into_bytes()
}

impl Catalog<'_> {
    /// The translation of `text`, or with `plural` the form for that count. Without one, the text itself.
    pub fn translate(&self, text: &[u8], plural: Option<(&[u8], u64)>) -> Vec<u8> {
        let (domain, text, Category(category)) = (c_string(self.domain), c_string(text), self.category);
        let plural = plural.map(|(plural, count)| (c_string(plural), count));
        let _lock = lock_bindings();
        let previous = self.folder.map(|folder| (bind(&domain, None), bind(&domain, Some(&c_string(folder)))).0);
        // SAFETY: the strings are terminated. The result is one of them or lives in a catalog, and is copied at once.
        let translation = unsafe {
            CStr::from_ptr(match &plural {
                Some((plural, count)) => dcngettext(domain.as_ptr(), text.as_ptr(), plural.as_ptr(), *count, category),
                None => dcgettext(domain.as_ptr(), text.as_ptr(), category),
            })
        };
        let translation = translation.to_bytes().to_vec();
        bind(&domain, previous.as_deref());
        translation
    }
}
