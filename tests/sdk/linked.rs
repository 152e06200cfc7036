//! An extension that is linked into its host serves many interpreters without mixing them up.

use std::io::Cursor;
use std::sync::atomic::{AtomicUsize, Ordering};

use awk::{Interpreter, Options, Program};
use awk_ext::{Awk, Extension, Input, InputParser, Reader, Result, State};

static COUNTERS_ALIVE: AtomicUsize = AtomicUsize::new(0);

struct Counter(u32);

impl Default for Counter {
    fn default() -> Counter {
        COUNTERS_ALIVE.fetch_add(1, Ordering::Relaxed);
        Counter(0)
    }
}

impl Drop for Counter {
    fn drop(&mut self) {
        COUNTERS_ALIVE.fetch_sub(1, Ordering::Relaxed);
    }
}

fn count(mut counter: State<Counter>) -> u32 {
    counter.0 += 1;
    counter.0
}

/// The file `status:` holds the interpreter's variable `owner` and its count.
struct Status;

impl InputParser for Status {
    fn accepts(&self, _: &Awk, input: &Input) -> bool {
        input.name().as_os_str() == "status:"
    }

    fn open(&self, awk: &Awk, _: &Input) -> Result<Reader> {
        let owner: String = awk.get("owner").unwrap();
        Ok(Reader::bytes(Cursor::new(format!("{owner} {}", awk.state::<Counter>().0))))
    }
}

fn setup(extension: &mut Extension) -> Result<()> {
    extension.input_parser(Status);
    Ok(())
}

awk_ext::extension! {
    fn load;
    name: "linked",
    functions: [count],
    setup: setup,
}

const PROGRAM: &str = r#"
    @load "linked"
    function step(line) { count(); getline line < "status:"; close("status:"); return line }
    BEGIN { getline < "status:"; print 1 / owner }
"#;

/// Steps two interpreters in turn on this thread. One ends by a fatal error, with a file open.
fn interleave(program: &Program, thread: usize) {
    let mut pair = ["first", "second"].map(|name| {
        let (mut awk, owner) = (Interpreter::new(program).unwrap(), format!("{name}{thread}"));
        awk.set("owner", owner.as_str()).unwrap();
        (awk, owner)
    });
    for step in 1..=50 {
        for (awk, owner) in &mut pair {
            assert_eq!(awk.call::<String>("step", &[]).unwrap(), format!("{owner} {step}"));
        }
    }
    assert!(pair[0].0.run().is_err());
    assert_eq!(pair[1].0.call::<String>("step", &[]).unwrap(), format!("second{thread} 51"));
}

pub fn each_interpreter_has_its_own_state() {
    // SAFETY: awk-ext made `load`, and keeps no state in globals.
    let options = unsafe { Options::new().linked_extension("linked", load) };
    let program = &Program::with_options(PROGRAM, &options).unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            scope.spawn(move || interleave(program, thread));
        }
    });
    assert_eq!(COUNTERS_ALIVE.load(Ordering::Relaxed), 0);
}

pub fn an_unknown_host_is_refused() {
    for major_version in [2, 5] {
        let table = awk_ext::sys::gawk_api_t { major_version, ..Default::default() };
        // SAFETY: the table's entries are all absent, so a call to one would panic rather than jump.
        assert_eq!(unsafe { load(&table, std::ptr::null_mut()) }, 0);
    }
}
