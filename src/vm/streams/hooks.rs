//! How extensions take over files: input parsers, output wrappers and two-way processors.
//!
//! Every method gets the VM, and no part of the VM is borrowed while it runs.

use std::any::Any;
use std::io;
use std::os::fd::RawFd;
use std::rc::Rc;

use crate::error::Result;
use crate::io::Widths;
use crate::vm::Vm;

/// The outer error is fatal. The inner one is a failure of the I/O, which awk code may handle.
pub type HookResult<T> = Result<io::Result<T>>;

/// Is offered each file as it is opened. Whoever takes a file owns its descriptor, and closes it
/// unless it is 0, 1 or 2. There is no descriptor if the file could not be opened.
pub trait IoHooks {
    /// Offers a file, a pipe from a command or the reading end of a coprocess.
    fn offer_input(&self, vm: &mut Vm, name: &[u8], descriptor: Option<RawFd>) -> Result<Option<Rc<dyn InputHook>>>;

    /// Offers a file or the writing end of a coprocess.
    fn offer_output(
        &self,
        vm: &mut Vm,
        name: &[u8],
        append: bool,
        descriptor: Option<RawFd>,
    ) -> Result<Option<Rc<dyn OutputHook>>>;

    /// Offers the name after `|&`, before it is run as a command.
    fn offer_two_way(&self, vm: &mut Vm, name: &[u8]) -> Result<Option<TwoWay>>;
}

type TwoWay = (Rc<dyn InputHook>, Rc<dyn OutputHook>);

/// One record from an input parser. The buffers are empty at the start of each call.
#[derive(Default)]
pub struct ParsedRecord {
    pub text: Vec<u8>,
    /// `RT`
    pub terminator: Vec<u8>,
    /// Whether `widths` says where the fields are.
    pub has_widths: bool,
    /// Set its `utf8` if they count characters, whatever the locale.
    pub widths: Widths,
}

/// An input that an extension has taken.
pub trait InputHook: Any {
    /// Whether it is read by `read_record` and not by `read`.
    fn cuts_records(&self) -> bool;

    /// Gives the next record, or false at the end. Widths are of use only if `wants_widths`.
    fn read_record(&self, vm: &mut Vm, wants_widths: bool, record: &mut ParsedRecord) -> HookResult<bool>;

    /// Gives some bytes, or none at the end.
    fn read(&self, vm: &mut Vm, buffer: &mut [u8]) -> HookResult<usize>;

    /// The descriptor that `READ_TIMEOUT` waits on before `read`.
    fn descriptor(&self) -> Option<RawFd>;

    fn close(&self, vm: &mut Vm) -> HookResult<()>;
}

/// An output that an extension has taken.
pub trait OutputHook: Any {
    /// Takes one argument or separator of `print`, or the whole text of `printf`.
    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> HookResult<()>;

    fn flush(&self, vm: &mut Vm) -> HookResult<()>;

    fn close(&self, vm: &mut Vm) -> HookResult<()>;
}

impl Vm {
    /// Has every file that is opened from now on offered to `hooks`.
    pub fn set_io_hooks(&mut self, hooks: Rc<dyn IoHooks>) {
        self.streams.hooks = Some(hooks);
    }
}
