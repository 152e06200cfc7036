//! Full control of one run.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::context::HostFunction;
use super::session::Session;
use super::{Array, Context, FromAwk, Input, Output, Program, Scope, Value, extensions, misuse};
use crate::compile::Special;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::regex::Dialect;
use crate::value::{self as vm, Key};
use crate::vm::streams::{OutputId, StandardInput};
use crate::vm::{Config, Interrupt, Outcome, Vm};

/// The status that exit callbacks hear after an error.
const FAILURE_STATUS: i32 = 2;

/// One run of a [`Program`], with its own variables, input and output.
///
/// Until told otherwise it has no input, keeps its output for [`take_output`](Self::take_output), and
/// drops its diagnostics. It stays on the thread that made it.
pub struct Interpreter {
    /// `None` only while the interpreter is dropped.
    vm: Option<Box<Vm>>,
    session: Rc<Session>,
    stage: Stage,
    /// Whether any of the program has run, which begins with loading its extensions.
    loaded: bool,
    /// Whether the input can still come from [`Interpreter::feed`].
    can_be_fed: bool,
    /// Whether the output is the process's own descriptor 1.
    writes_stdout: bool,
    on_failure: Option<FailureHandler>,
}

type FailureHandler = Box<dyn FnOnce(&Error)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unfinished,
    Finished(i32),
    Failed,
}

/// Stops an [`Interpreter`] from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the interpreter stop with [`ErrorKind::Cancelled`], now or when it
    /// next runs. It is safe in a signal handler.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Interpreter {
    /// Prepares a run. Nothing of the program runs yet.
    pub fn new(program: &Program) -> Result<Interpreter> {
        let session = Rc::new(Session::new(program));
        let config = Config { environment_defaults: program.search_paths().to_vec(), ..program.options().config() };
        let mut vm = session.enter(|| Vm::new(program.code().clone(), config).map(Box::new))?;
        vm.set_standard_input(StandardInput::pushed());
        vm.set_standard_output(OutputId::STANDARD, Output::buffer().0);
        vm.set_standard_output(OutputId::ERROR, Output::discard().0);
        Ok(Interpreter {
            vm: Some(vm),
            session,
            stage: Stage::Unfinished,
            loaded: false,
            can_be_fed: true,
            writes_stdout: false,
            on_failure: None,
        })
    }

    /// Sets `ARGV` from element 1 on: input files, and assignments of the form `name=value`.
    /// The program may read these files whatever its permissions.
    pub fn set_arguments(&mut self, arguments: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<()> {
        self.unstarted("the arguments")?;
        self.context().enter(|Context { vm, .. }| {
            vm.config.argv.truncate(1);
            vm.config.argv.extend(arguments.into_iter().map(|argument| argument.as_ref().to_vec()));
            if let Some(argv) = vm.existing_array(Special::Argv) {
                let mut argv = argv.borrow_mut();
                argv.clear();
                for (index, argument) in vm.config.argv.iter().enumerate() {
                    argv.insert(&Key::index(index), vm::Value::input(argument));
                }
            }
            vm.set_global(Special::Argc.into(), vm::Value::number(vm.config.argv.len() as f64))
        })
    }

    /// Sets the program's standard input, which it reads when `ARGV` names no file.
    pub fn set_input(&mut self, input: Input) -> Result<()> {
        self.unstarted("the input")?.set_standard_input(input.0);
        self.can_be_fed = false;
        Ok(())
    }

    /// Sets the program's standard output.
    pub fn set_output(&mut self, output: Output) -> Result<()> {
        let is_stdout = output.is_stdout();
        self.unstarted("the output")?.set_standard_output(OutputId::STANDARD, output.0);
        self.writes_stdout = is_stdout;
        Ok(())
    }

    /// Sets where `/dev/stderr` and the text of warnings go.
    pub fn set_diagnostics(&mut self, output: Output) -> Result<()> {
        self.unstarted("the diagnostics")?.set_standard_output(OutputId::ERROR, output.0);
        Ok(())
    }

    /// Receives warnings as values, instead of as text among the diagnostics.
    pub fn on_warning(&mut self, handler: impl FnMut(&Warning) + 'static) {
        self.context().vm.config.diagnostics = Some(Box::new(handler));
    }

    /// Hears of the error that ends the run at once: before files are closed, commands are waited for and
    /// extensions' exit callbacks run. The call that failed still returns it.
    pub fn on_failure(&mut self, handler: impl FnOnce(&Error) + 'static) {
        self.on_failure = Some(Box::new(handler));
    }

    /// Defines a function for the program to call. An error from it is fatal to the run.
    ///
    /// It is an `Fn` because awk may call it again while it calls awk. Keep its state in a `Cell` or `RefCell`.
    ///
    /// ```
    /// let program = awk::Program::compile("BEGIN { print hypot(3, 4) }")?;
    /// let mut awk = awk::Interpreter::new(&program)?;
    /// awk.define("hypot", |call| Ok(f64::hypot(call.argument(0)?, call.argument(1)?)))?;
    /// awk.run()?;
    /// assert_eq!(awk.take_output(), b"5\n");
    /// # Ok::<(), awk::Error>(())
    /// ```
    pub fn define<R: Into<Value>>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context) -> Result<R> + 'static,
    ) -> Result<()> {
        let body = move |call: &mut Context| function(call).map(Into::into);
        self.context().enter(|awk| {
            let name = awk.checked_name(name)?;
            awk.vm
                .define_function(name, Rc::new(HostFunction { name: name.into(), session: awk.session.clone(), body }))
        })
    }

    /// Reads a global variable. See [`Context::get`].
    pub fn get<T: FromAwk>(&mut self, name: &str) -> Result<T> {
        self.context().get(name)
    }

    /// Sets a global variable. See [`Context::set`].
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        self.context().set(name, value)
    }

    /// Sets a global variable as `-v` does: escapes are decoded, and what looks like a number is a strnum.
    pub fn assign(&mut self, name: &str, text: impl AsRef<[u8]>) -> Result<()> {
        // The kinds give the command gawk's exit statuses.
        let code = self.session.program.code();
        let is_identifier = Vm::split_assignment(format!("{name}=").as_bytes()).is_some_and(|(whole, _)| whole == name);
        if !is_identifier || (name.contains(':') && code.options.dialect != Dialect::Gawk) {
            let kind = if name.contains(':') { ErrorKind::Syntax } else { ErrorKind::Fatal };
            return Err(Error::new(kind, format!("`{name}' is not a legal variable name")));
        }
        if code.function(name).is_some() {
            return Err(Error::new(ErrorKind::Syntax, format!("cannot assign to `{name}', which is a function")));
        }
        self.context().enter(|awk| awk.vm.assign_argument(name, text.as_ref()))
    }

    /// The array in a global variable. See [`Context::array`].
    pub fn array(&mut self, name: &str) -> Result<Array> {
        self.context().array(name)
    }

    /// Calls a function of the program, before, between or after its rules. See [`Context::call`].
    pub fn call<T: FromAwk>(&mut self, function: &str, arguments: &[Value]) -> Result<T> {
        self.calling(|awk| awk.call(function, arguments))
    }

    /// Gives the program more input, and runs it until it needs more. A record may span chunks.
    ///
    /// The first chunk, even an empty one, runs the `BEGIN` rules. [`run`](Self::run) ends the input.
    /// Chunks that come after the program has finished on its own are ignored.
    pub fn feed(&mut self, chunk: impl AsRef<[u8]>) -> Result<()> {
        if !self.can_be_fed {
            return Err(misuse("the input has ended, or comes from somewhere else"));
        }
        self.advance(|vm| _ = vm.push_input(chunk.as_ref())).map(drop)
    }

    /// Runs the program to its end and returns its exit status. Its variables and functions stay usable.
    pub fn run(&mut self) -> Result<i32> {
        self.can_be_fed = false;
        let status = self.advance(Vm::finish_input)?;
        Ok(status.expect("a program whose input has ended never waits for more"))
    }

    /// The exit status, once the program has finished.
    pub fn status(&self) -> Option<i32> {
        if let Stage::Finished(status) = self.stage { Some(status) } else { None }
    }

    /// Delivers all pending output, also to the files and commands that the program has open.
    pub fn flush(&mut self) -> Result<()> {
        self.context().enter(|awk| awk.vm.flush_all().map(drop))
    }

    /// The output since the last call, when it goes to [`Output::buffer`].
    pub fn take_output(&mut self) -> Vec<u8> {
        self.context().vm.take_output(OutputId::STANDARD)
    }

    /// The diagnostics since the last call, when they go to [`Output::buffer`].
    pub fn take_diagnostics(&mut self) -> Vec<u8> {
        self.context().vm.take_output(OutputId::ERROR)
    }

    /// A handle with which another thread can stop this interpreter. Take it before the run starts.
    pub fn canceller(&mut self) -> Canceller {
        self.context().vm.config.cancellable = true;
        Canceller(self.session.cancelled.clone())
    }

    /// Runs `handler` between two steps of the program whenever a thread or a signal handler has set
    /// `raised`, which is then cleared. An error from it is fatal to the run.
    pub fn on_interrupt(
        &mut self,
        raised: Arc<AtomicBool>,
        mut handler: impl FnMut(&mut Context) -> Result<()> + 'static,
    ) {
        let session = self.session.clone();
        let handler = Box::new(move |vm: &mut Vm| handler(&mut Context::new(vm, &session)));
        self.context().vm.config.interrupt = Some(Interrupt { raised, handler });
    }

    /// The VM, for changing something that is fixed once the program has started.
    fn unstarted(&mut self, subject: &str) -> Result<&mut Vm> {
        if self.loaded {
            return Err(misuse(format!("cannot set {subject} after the program has started")));
        }
        Ok(self.context().vm)
    }

    /// Loads the program's extensions, which see what the host has assigned until then.
    pub(super) fn load(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.loaded, true) {
            return Ok(());
        }
        let writes_stdout = self.writes_stdout;
        let loaded =
            self.context().enter(|awk| extensions::load_all(awk.vm, awk.session.program.options(), writes_stdout));
        loaded.inspect_err(|error| self.abandon(error))
    }

    /// Makes a call from outside the run, and delivers what it prints.
    pub(crate) fn calling<T>(&mut self, call: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        self.load()?;
        let result = call(&mut self.context());
        let flushed = self.flush();
        result.and_then(|result| flushed.map(|()| result))
    }

    /// Runs until the program finishes, with a status, or needs input.
    fn advance(&mut self, supply_input: impl FnOnce(&mut Vm)) -> Result<Option<i32>> {
        match self.stage {
            Stage::Failed => return Err(misuse("the program has ended with an error")),
            Stage::Finished(status) => return Ok(Some(status)),
            Stage::Unfinished => {}
        }
        self.load()?;
        let outcome = self.context().enter(|awk| {
            supply_input(awk.vm);
            match awk.vm.run()? {
                Outcome::Finished(status) => {
                    // Like gawk, closing only warns of a failed write. A host must get an error for it.
                    if !awk.vm.config.owns_process {
                        awk.vm.flush_all()?;
                    }
                    awk.vm.shut_down(status).map(Some)
                }
                Outcome::NeedsInput => Ok(None),
            }
        });
        let status = outcome.inspect_err(|error| self.abandon(error))?;
        self.stage = status.map_or(Stage::Unfinished, Stage::Finished);
        Ok(status)
    }

    /// Delivers pending output, closes everything and runs the extensions' exit callbacks, after an error.
    fn abandon(&mut self, error: &Error) {
        self.stage = Stage::Failed;
        // The first error is the one to report, so those of cleaning up are dropped.
        if let Some(handler) = self.on_failure.take() {
            let _ = self.context().enter(|awk| {
                awk.vm.flush_before_diagnostic();
                Ok(())
            });
            handler(error);
        }
        let _ = self.context().enter(|awk| awk.vm.shut_down(FAILURE_STATUS));
    }
}

impl Scope for Interpreter {
    fn context(&mut self) -> Context<'_> {
        Context::new(self.vm.as_mut().expect("the interpreter has not been dropped"), &self.session)
    }
}

/// Closes what the program left open. It does not run the `END` rules.
impl Drop for Interpreter {
    fn drop(&mut self) {
        let status = self.status().unwrap_or(FAILURE_STATUS);
        let _ = self.context().enter(|awk| awk.vm.shut_down(status));
        self.session.release(self.vm.take());
    }
}

impl fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter").field("stage", &self.stage).finish_non_exhaustive()
    }
}
