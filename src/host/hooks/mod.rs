//! Input parsers, output wrappers and two-way processors: which one takes a file, and how it is handed over.

mod get_file;
mod input;
mod output;

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::os::fd::RawFd;
use std::rc::{Rc, Weak};

use awk_ext::sys::{awk_input_parser_t, awk_output_wrapper_t, awk_two_way_processor_t};

use self::input::{InputBuffer, ParsedInput};
use self::output::{OutputBuffer, WrappedOutput};
use super::Host;
use super::door::{Answer, Door, Refusal, Session};
use super::extension::Extension;
use crate::error::{Result, Severity, fatal, shown};
use crate::sys::fd::Descriptor;
use crate::vm::Vm;
use crate::vm::streams::{InputHook, IoHooks, OutputHook};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Parser,
    Wrapper,
    Processor,
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Role::Parser => "input parser",
            Role::Wrapper => "output wrapper",
            Role::Processor => "two-way processor",
        }
    }
}

/// The three kinds of record are alike: a name and two callbacks.
struct Hook {
    role: Role,
    extension: Rc<Extension>,
    name: String,
    record: *const c_void,
    can_take: *const c_void,
    take: *const c_void,
}

/// The hooks of one interpreter, in the order of registration.
#[derive(Default)]
pub struct Hooks(RefCell<Vec<Rc<Hook>>>);

macro_rules! registration {
    ($method:ident, $record:ty, $role:expr, $can_take:ident) => {
        /// # Safety
        /// `record` must be valid, and last as long as the extension.
        pub unsafe fn $method(&mut self, record: *mut $record) -> Answer<()> {
            // SAFETY: the caller's promise.
            unsafe {
                let callbacks = (*record).$can_take.zip((*record).take_control_of);
                let (can_take, take) = callbacks.ok_or(Refusal::Misuse("a callback is null"))?;
                self.register($role, record.cast(), (*record).name, can_take as _, take as _);
            }
            Ok(())
        }
    };
}

impl Session<'_> {
    registration!(register_parser, awk_input_parser_t, Role::Parser, can_take_file);
    registration!(register_wrapper, awk_output_wrapper_t, Role::Wrapper, can_take_file);
    registration!(register_processor, awk_two_way_processor_t, Role::Processor, can_take_two_way);

    unsafe fn register(
        &mut self,
        role: Role,
        record: *const c_void,
        name: *const c_char,
        can_take: *const c_void,
        take: *const c_void,
    ) {
        let Door { host, extension } = self.call.door;
        let mut hooks = host.hooks.0.borrow_mut();
        if hooks.iter().any(|hook| hook.record == record) {
            return;
        }
        let name = if name.is_null() {
            extension.name.clone()
        } else {
            // SAFETY: a record's name is a C string.
            unsafe { CStr::from_ptr(name) }.to_string_lossy().into()
        };
        extension.contents.borrow_mut().push((role.noun(), name.clone()));
        hooks.push(Rc::new(Hook { role, extension: extension.clone(), name, record, can_take, take }));
        self.vm.set_io_hooks(Rc::new(Offers(Rc::downgrade(host))));
    }
}

/// A hook, with the way into its extension.
struct Candidate {
    hook: Rc<Hook>,
    door: Door,
}

impl Candidate {
    /// # Safety
    /// `words` must be what `callback` takes.
    unsafe fn ask(&self, vm: &mut Vm, what: &str, callback: *const c_void, words: &[usize]) -> Result<bool> {
        // SAFETY: the record is the one that was registered, and the caller vouches for the rest.
        let answer =
            unsafe { awk_ext::hosting::with_hook(self.hook.record, || self.door.call(vm, what, callback, words)) };
        Ok(answer? as u32 != 0)
    }

    /// Calls `take_control_of`, and warns if that fails.
    ///
    /// # Safety
    /// `words` must be what that takes in this role.
    unsafe fn take(&self, vm: &mut Vm, name: &[u8], words: &[usize]) -> Result<bool> {
        // SAFETY: the caller's promise.
        let taken = unsafe { self.ask(vm, "take_control_of", self.hook.take, words) }?;
        if !taken {
            let Hook { role, name: hook, .. } = &*self.hook;
            vm.warn(Severity::Warning, format!("{} `{hook}' failed to open `{}'", role.noun(), shown(name)))?;
        }
        Ok(taken)
    }
}

/// The hook that wants a file. It is an error for two to want it.
///
/// # Safety
/// `subject` must be what the `can_take` callback of the candidates takes.
unsafe fn choose(vm: &mut Vm, candidates: Vec<Candidate>, name: &[u8], subject: usize) -> Result<Option<Candidate>> {
    let mut chosen: Option<Candidate> = None;
    for candidate in candidates {
        // SAFETY: the caller's promise.
        if unsafe { candidate.ask(vm, "can_take_file", candidate.hook.can_take, &[subject]) }? {
            if let Some(Candidate { hook: first, .. }) = chosen {
                let (noun, second) = (first.role.noun(), &candidate.hook.name);
                return Err(fatal!("{noun} `{second}' conflicts with {noun} `{}' over `{}'", first.name, shown(name)));
            }
            chosen = Some(candidate);
        }
    }
    Ok(chosen)
}

/// Whether a name stands for a descriptor that the process or the embedding program owns.
fn is_borrowed(name: &[u8]) -> bool {
    name == b"-" || name.starts_with(b"/dev/std") || name.starts_with(b"/dev/fd/")
}

/// A descriptor that a hook may close.
fn own(name: &[u8], descriptor: RawFd) -> RawFd {
    if is_borrowed(name) && descriptor > libc::STDERR_FILENO {
        // SAFETY: duplicating a descriptor touches no memory.
        unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) }
    } else {
        descriptor
    }
}

struct Offers(Weak<Host>);

impl Offers {
    fn candidates(&self, role: Role) -> Vec<Candidate> {
        let Some(host) = self.0.upgrade() else { return Vec::new() };
        let candidate = |hook: &Rc<Hook>| Candidate {
            hook: hook.clone(),
            door: Door { host: host.clone(), extension: hook.extension.clone() },
        };
        host.hooks.0.borrow().iter().filter(|hook| hook.role == role).map(candidate).collect()
    }
}

impl IoHooks for Offers {
    fn offer_input(&self, vm: &mut Vm, name: &[u8], descriptor: Option<RawFd>) -> Result<Option<Rc<dyn InputHook>>> {
        let candidates = self.candidates(Role::Parser);
        if candidates.is_empty() {
            return Ok(None);
        }
        let buffer = InputBuffer::new(name, descriptor);
        // SAFETY: both of a parser's callbacks take the buffer.
        let Some(parser) = (unsafe { choose(vm, candidates, name, buffer.address() as usize) })? else {
            return Ok(None);
        };
        let owned = descriptor.map(|descriptor| own(name, descriptor));
        buffer.set_descriptor(owned);
        // SAFETY: as above.
        let taken = unsafe { parser.take(vm, name, &[buffer.address() as usize]) };
        if !matches!(taken, Ok(true)) && owned != descriptor {
            _ = buffer.close_descriptor();
        }
        Ok(taken?.then(|| Rc::new(ParsedInput { door: parser.door, buffer }) as _))
    }

    fn offer_output(
        &self,
        vm: &mut Vm,
        name: &[u8],
        append: bool,
        descriptor: Option<RawFd>,
    ) -> Result<Option<Rc<dyn OutputHook>>> {
        let candidates = self.candidates(Role::Wrapper);
        if candidates.is_empty() {
            return Ok(None);
        }
        let buffer = OutputBuffer::new(name, append);
        // A `FILE` cannot be let go without closing its descriptor, so it gets a copy.
        descriptor.map(|descriptor| buffer.open_copy(vm, descriptor)).transpose()?;
        // SAFETY: both of a wrapper's callbacks take the buffer.
        let taker = unsafe {
            choose(vm, candidates, name, buffer.address() as usize).and_then(|chosen| match chosen {
                Some(wrapper) => Ok(wrapper.take(vm, name, &[buffer.address() as usize])?.then_some(wrapper.door)),
                None => Ok(None),
            })
        };
        let Ok(Some(door)) = taker else {
            buffer.close_file();
            return taker.map(|_| None);
        };
        let original = descriptor.filter(|&raw| raw > libc::STDERR_FILENO && !is_borrowed(name)).map(Descriptor::adopt);
        Ok(Some(Rc::new(WrappedOutput::new(door, buffer, original))))
    }

    fn offer_two_way(&self, vm: &mut Vm, name: &[u8]) -> Result<Option<(Rc<dyn InputHook>, Rc<dyn OutputHook>)>> {
        let (input, output) = (InputBuffer::new(name, None), OutputBuffer::new(name, false));
        let words = [input.name.as_ptr() as usize, input.address() as usize, output.address() as usize];
        // SAFETY: a processor is asked with the name, and then given the name and both buffers.
        let door = match unsafe { choose(vm, self.candidates(Role::Processor), name, words[0]) }? {
            // SAFETY: as above.
            Some(processor) if unsafe { processor.take(vm, name, &words) }? => processor.door,
            _ => return Ok(None),
        };
        Ok(Some((
            Rc::new(ParsedInput { door: door.clone(), buffer: input }),
            Rc::new(WrappedOutput::new(door, output, None)),
        )))
    }
}
