//! Runs the program on the process's own streams.

use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, Ordering};

use awk::{Error, ErrorKind, Input, Interpreter, Output, Program, Result};

use super::arguments::Arguments;
use super::output::OutputFile;
use super::report::{ERROR_STATUS, Reporter};
use crate::sys::signal;

/// An interpreter with its streams, operands and assignments in place. It is never freed: the process is
/// about to end, and freeing large arrays would only delay that.
pub fn prepare(arguments: &Arguments, reporter: &Reporter) -> Result<&'static mut Interpreter> {
    let program = Program::build(&arguments.sources, &arguments.options, |warning| reporter.say(warning))?;
    let awk = Box::leak(Box::new(Interpreter::new(&program)?));
    // Whoever checks an extension with valgrind should not find the interpreter among the leaks.
    static REACHABLE: AtomicPtr<Interpreter> = AtomicPtr::new(std::ptr::null_mut());
    std::hint::black_box(&REACHABLE).store(awk, Ordering::Relaxed);
    awk.set_input(Input::stdin())?;
    awk.set_output(Output::stdout())?;
    awk.set_diagnostics(Output::stderr())?;
    let reporter = reporter.clone();
    awk.on_warning(move |warning| reporter.say(warning));
    for (name, value) in &arguments.assignments {
        awk.assign(&String::from_utf8_lossy(name), value)?;
    }
    awk.set_arguments(arguments.operands)?;
    Ok(awk)
}

/// Returns the program's exit status.
pub fn run(arguments: &Arguments, reporter: &Reporter) -> Result<i32> {
    let awk = prepare(arguments, reporter)?;
    let status = match arguments.profile_file {
        Some(name) => run_profiled(awk, OutputFile::create(name, reporter))?,
        None => awk.run()?,
    };
    if let Some(name) = arguments.variables_file {
        OutputFile::create(name, reporter).write(&awk.dump_variables()?)?;
    }
    Ok(status)
}

/// Writes the profile at the end, and whenever a signal asks for it.
fn run_profiled(awk: &mut Interpreter, file: OutputFile) -> Result<i32> {
    let (file, wanted) = (Rc::new(file), signal::watch_profile_signals(awk.canceller()));
    let same_file = file.clone();
    awk.on_interrupt(wanted.clone(), move |awk| {
        same_file.write(&awk.profile()?)?;
        if signal::has_hung_up() { Err(Error::new(ErrorKind::Cancelled, "hung up")) } else { Ok(()) }
    });
    let (status, is_due) = match awk.run() {
        Err(error) if error.kind() == ErrorKind::Cancelled => (ERROR_STATUS, wanted.load(Ordering::Relaxed)),
        status => (status?, true),
    };
    if is_due {
        file.write(&awk.profile()?)?;
    }
    Ok(status)
}
