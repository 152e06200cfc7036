//! What the caller decides about one run.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Vm;
use crate::error::{Result, Warning};

/// What a program may do to the world outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permissions {
    /// `system`, pipes and coprocesses.
    pub commands: bool,
    /// `getline < file`, and input files that the program adds to `ARGV`.
    pub read_files: bool,
    pub write_files: bool,
    /// `/inet` files.
    pub network: bool,
}

impl Default for Permissions {
    fn default() -> Permissions {
        Permissions { commands: true, read_files: true, write_files: true, network: true }
    }
}

/// Bounds on one run. Memory is bounded by the `Guard` around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// A step is a jump, a call or a record, so every loop takes at least one an iteration.
    pub steps: Option<u64>,
    pub call_depth: Option<usize>,
    /// The bytes written to all outputs together.
    pub output: Option<u64>,
}

/// Runs between two instructions after its flag was raised, as by a signal handler.
pub struct Interrupt {
    pub raised: Arc<AtomicBool>,
    pub handler: InterruptHandler,
}

type InterruptHandler = Box<dyn FnMut(&mut Vm) -> Result<()>>;

/// Receives warnings as they arise.
pub type Diagnostics = Box<dyn FnMut(&Warning)>;

#[derive(Default)]
pub struct Config {
    /// `ARGV`, from element 0.
    pub argv: Vec<Vec<u8>>,
    /// `PROCINFO["argv"]`
    pub command_line: Vec<Vec<u8>>,
    /// `ENVIRON` starts as the process's environment if this is `None`.
    pub environment: Option<Vec<(Vec<u8>, Vec<u8>)>>,
    /// Added to `ENVIRON` where it has no such name, or an empty one.
    pub environment_defaults: Vec<(Vec<u8>, Vec<u8>)>,
    /// Whether `name=value` among the operands is a file name, as under `-E`.
    pub no_operand_assignments: bool,
    pub permissions: Permissions,
    pub limits: Limits,
    /// Whether another thread may cancel the run, so that it must call `guard::poll` often.
    pub cancellable: bool,
    /// Whether the process exists for this run alone, so that the run may close inherited descriptors and
    /// hold back the keyboard's signals during `system`, and no embedding program sees its variables.
    pub owns_process: bool,
    /// Without it, warnings are written to the run's standard error.
    pub diagnostics: Option<Diagnostics>,
    pub interrupt: Option<Interrupt>,
}

impl Config {
    /// Whether the program may choose message catalogs and zone files. As in gawk, `--sandbox` lets it.
    pub(super) fn may_read_locale_files(&self) -> bool {
        self.permissions.read_files || self.owns_process
    }
}
