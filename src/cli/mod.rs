//! The command line, over the library's public API.

mod arguments;
mod getopt;
mod report;

use std::ffi::OsStr;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use arguments::{Arguments, Task};
use awk::{Error, Input, Interpreter, Output, Program};
use report::{Failure, Reporter};

/// Does what the command line says, and returns the exit status.
pub fn main(words: &[Vec<u8>]) -> i32 {
    let reporter = Reporter::new(words.first().map_or(b"awk", |name| name));
    perform(words, &reporter).unwrap_or_else(|failure| reporter.conclude(failure))
}

fn perform(words: &[Vec<u8>], reporter: &Reporter) -> Result<i32, Failure> {
    let mut arguments = Arguments::parse(words.get(1..).unwrap_or_default(), reporter)?;
    arguments.options = arguments.options.command_line(words);
    let text = match arguments.task {
        Task::Run => return Ok(run(&arguments, reporter)?),
        Task::Help => reporter.help(),
        Task::Version => format!("GNU Awk 5.4.1, API 4.1 (oxawk {})\n", awk::VERSION),
        _ => return Err(Error::fatal("this option is not built yet").into()),
    };
    std::io::stdout().write_all(text.as_bytes()).map_err(|error| Error::fatal(error.to_string()))?;
    Ok(0)
}

fn run(arguments: &Arguments, reporter: &Reporter) -> awk::Result<i32> {
    // The process is about to end, and freeing large arrays would only delay that.
    let program =
        ManuallyDrop::new(Program::build(&arguments.sources, &arguments.options, |warning| reporter.say(warning))?);
    let mut awk = ManuallyDrop::new(Interpreter::new(&program)?);
    awk.set_input(Input::stdin())?;
    awk.set_output(Output::stdout())?;
    awk.set_diagnostics(Output::stderr())?;
    let warning_reporter = reporter.clone();
    awk.on_warning(move |warning| warning_reporter.say(warning));
    awk.set_arguments(arguments.operands)?;
    for (name, value) in &arguments.assignments {
        awk.assign(&String::from_utf8_lossy(name), value)?;
    }
    let status = awk.run();
    let _ = std::io::stdout().flush();
    status
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}
