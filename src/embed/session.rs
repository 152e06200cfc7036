//! What an interpreter shares with its array handles and host functions.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Program;
use crate::error::Result;
use crate::guard::{self, Guard};

pub struct Session {
    pub program: Program,
    pub cancelled: Arc<AtomicBool>,
    guard: Guard,
    entered: Cell<bool>,
}

impl Session {
    pub fn new(program: &Program) -> Session {
        let cancelled = Arc::new(AtomicBool::new(false));
        let guard = Guard::new(program.options().memory_limit, cancelled.clone());
        Session { program: program.clone(), cancelled, guard, entered: Cell::new(false) }
    }

    /// Runs `work` within this interpreter's limits, and turns a stop or a panic into an error. Calls may nest.
    pub fn enter<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.entered.replace(true) {
            return guard::catch(work);
        }
        let result = self.guard.enter(work);
        self.entered.set(false);
        result
    }

    /// Drops something of the VM's, so that its memory goes back to this interpreter's allowance.
    pub fn release<T>(&self, owned: T) {
        // Only a host function's own destructor can fail here, and nobody is left to tell.
        let _ = self.enter(|| {
            drop(owned);
            Ok(())
        });
    }
}
