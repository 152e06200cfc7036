//! Creating, running and freeing interpreters leaks nothing. It has a process of its own, since it counts
//! the whole process's memory and descriptors.

use awk::{Interpreter, Limit, Options, Permissions, Program};

/// One program in eleven does not compile, which leaves 100,000 interpreters.
const CYCLES: usize = 110_000;
/// Compiling costs far more than running, so each compiled program serves this many cycles.
const RUNS_EACH: usize = 10;
/// What the allocator's own caches may vary by. It is under one byte a cycle.
const SLACK: usize = 64 << 10;

/// Each program, and whether it runs to its end.
const PROGRAMS: &[(&str, bool)] = &[
    ("{ seen[$1][NR] = $0 $0 $0 $0 $0 } END { for (k in seen) print k }", true),
    (r#"$0 ~ $2 { gsub(/[a-z]+/, "<&>"); printf "%5s\n", twice($1) }"#, true),
    (r#"BEGIN { getline < "/dev/null"; print 1 > "/dev/null"; exit 1 }"#, true),
    (r#"function f(a, n) { a[n] = n; return n ? f(a, n - 1) : 1 / n } { print > "/dev/null"; f(x, 3) }"#, false),
    ("{ for (k in PROCINFO) twice() }", false),
    ("BEGIN { while (1) a[n++ % 3] = n }", false),
    (r#"BEGIN { s = "0123456789abcdef"; s = sprintf("%*s", 1e9, s) }"#, false),
    (r#"BEGIN { system("true") }"#, false),
    ("BEGIN { print (1 +", false),
    (r#"BEGIN { print match("a", "(") }"#, false),
    ("@load \"ordchr\"\nBEGIN { print ord(\"a\") / 0 ^ 1 }", false),
];

fn cycle(program: &awk::Result<Program>) -> awk::Result<i32> {
    let mut awk = Interpreter::new(program.as_ref().map_err(Clone::clone)?)?;
    awk.define("twice", |call| Ok(call.argument::<String>(0)?.repeat(2)))?;
    awk.array("given")?.subarray(&mut awk, 1)?;
    awk.feed("alpha a\nbe")?;
    awk.run()
}

fn bytes_and_descriptors() -> (usize, usize) {
    // SAFETY: it only reads the allocator's statistics.
    let heap = unsafe { libc::mallinfo2() };
    (heap.uordblks + heap.hblkhd, std::fs::read_dir("/proc/self/fd").unwrap().count())
}

#[test]
fn cycles_grow_neither_memory_nor_descriptors() {
    let options = Options::new().allow(Permissions::ALL - Permissions::COMMANDS);
    let options = options.limit(Limit::Steps, 50).limit(Limit::Memory, 1 << 20);
    let run = |count| {
        for &(source, succeeds) in PROGRAMS.iter().cycle().take(count / RUNS_EACH) {
            let program = Program::with_options(source, &options);
            (0..RUNS_EACH).for_each(|_| assert_eq!(cycle(&program).is_ok(), succeeds, "{source}"));
        }
    };
    run(PROGRAMS.len() * RUNS_EACH);
    let before = bytes_and_descriptors();
    run(CYCLES);
    let after = bytes_and_descriptors();
    assert!(after.0 <= before.0 + SLACK && after.1 == before.1, "{before:?} grew to {after:?}");
}
