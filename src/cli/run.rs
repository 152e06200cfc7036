//! Runs the program on the process's own streams.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use awk::{Error, ErrorKind, Input, Interpreter, Output, Program, Result};

use super::arguments::Arguments;
use super::output::OutputFile;
use super::report::{Reporter, status_after};
use super::sys::{signal, startup};

/// An interpreter with its streams, operands and assignments in place.
pub fn prepare(arguments: &Arguments, reporter: &Reporter) -> Result<&'static mut Interpreter> {
    let program = Program::build(&arguments.sources, &arguments.options, |warning| reporter.say(warning))?;
    let awk = startup::keep_until_exit(Interpreter::new(&program)?);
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

/// Returns the exit status.
pub fn run(arguments: &Arguments, reporter: &Reporter) -> Result<i32> {
    let awk = prepare(arguments, reporter)?;
    let failure_reporter = reporter.clone();
    awk.on_failure(move |error| failure_reporter.report(error));
    let profiler = arguments.profile_file.map(|name| Profiler::start(awk, OutputFile::create(name, reporter)));
    let outcome = awk.run();
    if let Some(profiler) = profiler.filter(|profiler| outcome.is_ok() || profiler.wanted.load(Ordering::Relaxed)) {
        profiler.file.write(&awk.profile()?)?;
    }
    if let Some(name) = arguments.variables_file.filter(|_| outcome.is_ok()) {
        OutputFile::create(name, reporter).write(&awk.dump_variables()?)?;
    }
    Ok(outcome.unwrap_or_else(|error| status_after(&error)))
}

struct Profiler {
    file: Rc<OutputFile>,
    /// A signal has asked for the profile, and has not been answered.
    wanted: Arc<AtomicBool>,
}

impl Profiler {
    fn start(awk: &mut Interpreter, file: OutputFile) -> Profiler {
        let profiler = Profiler { file: Rc::new(file), wanted: signal::watch_profile_signals(awk.canceller()) };
        let file = profiler.file.clone();
        awk.on_interrupt(profiler.wanted.clone(), move |awk| {
            file.write(&awk.profile()?)?;
            if signal::has_hung_up() { Err(Error::new(ErrorKind::Cancelled, "hung up")) } else { Ok(()) }
        });
        profiler
    }
}
