//! The command line, over the library's public API.

mod arguments;
mod crash;
mod getopt;
mod output;
mod report;
mod run;
mod sys;

pub use crash::out_of_memory;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use arguments::{Arguments, Task};
use awk::{Program, Warning};
use output::{OutputFile, STDOUT};
use report::{Failure, Reporter};

const COPYRIGHT: &str = "\
Copyright (c) the oxawk authors.
oxawk is free software under the MIT licence or the Apache License 2.0, as you prefer.
It comes with no warranty, and it is not part of GNU Awk.
";

/// Does what the command line says, and returns the exit status.
pub fn main(words: &[Vec<u8>]) -> i32 {
    let reporter = Reporter::new(words.first().map_or(b"awk", |name| name));
    crash::watch(&reporter);
    perform(words, &reporter).unwrap_or_else(|failure| reporter.conclude(failure))
}

fn perform(words: &[Vec<u8>], reporter: &Reporter) -> Result<i32, Failure> {
    let mut arguments = Arguments::parse(words.get(1..).unwrap_or_default(), reporter)?;
    arguments.options = arguments.options.command_line(words).owns_process(true);
    let Arguments { sources, options, .. } = &arguments;
    let warn = |warning: &Warning| reporter.say(warning);
    let (file, text) = match arguments.task {
        Task::Run => return Ok(run::run(&arguments, reporter)?),
        Task::Help => (STDOUT, reporter.help().into()),
        Task::Copyright => (STDOUT, COPYRIGHT.into()),
        Task::Version => (STDOUT, version(&arguments, reporter)?.into()),
        Task::GenPot => (STDOUT, Program::gettext_template(sources, options, warn)?),
        Task::PrettyPrint(file) => (file, Program::pretty_print(sources, options, warn)?),
        Task::ExtensionInfo => (STDOUT, lines(run::prepare(&arguments, reporter)?.describe_extensions()?).into()),
    };
    OutputFile::create(file, reporter).write(&text)?;
    Ok(0)
}

/// Where the command stands in for gawk, the first line has gawk's shape, because configure scripts look for it.
fn version(arguments: &Arguments, reporter: &Reporter) -> awk::Result<String> {
    let (major, minor) = awk::EXTENSION_API_VERSION;
    let (ours, level) = (awk::VERSION, format!("{}, API {major}.{minor}", awk::GAWK_VERSION));
    let heading = match &*reporter.name {
        "awk" | "gawk" => format!("GNU Awk {level}, as implemented by oxawk {ours}"),
        _ => format!("oxawk {ours}, implementing GNU Awk {level}"),
    };
    let extensions = lines(run::prepare(arguments, reporter)?.extension_versions()?);
    Ok(format!("{heading}\n{extensions}{COPYRIGHT}"))
}

fn lines(texts: Vec<String>) -> String {
    texts.iter().map(|text| format!("{}\n", text.trim_end())).collect()
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}
