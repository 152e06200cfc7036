//! Runs one set of cases for the twelve standard extensions three ways:
//!
//! - `gawk::` the system's gawk with its own extension files, which shows that the cases are right;
//! - `hosted::` oxawk with those same files;
//! - `bundled::` oxawk with its own, and no file of gawk's on any path. Only these run the marked cases.

#[path = "../common/mod.rs"]
mod common;
mod embedded;

use common::cases::Subject;
use common::{Run, Scratch, trial};
use libtest_mimic::Arguments;

const CASES: &str = "tests/standard_extensions";
const NAMES: [&str; 12] = [
    "filefuncs",
    "fnmatch",
    "fork",
    "inplace",
    "intdiv",
    "ordchr",
    "readdir",
    "readfile",
    "revoutput",
    "revtwoway",
    "rwarray",
    "time",
];

/// How many of gawk's extension files oxawk maps into memory when it loads all twelve.
fn files_in_use(library_path: &std::path::Path) -> usize {
    let scratch = Scratch::new();
    let mut oxawk = scratch.command(common::oxawk());
    oxawk.env("AWKLIBPATH", library_path).args(NAMES.iter().flat_map(|name| ["-l", name]));
    let maps = oxawk.args(["1", "/proc/self/maps"]).run().success();
    NAMES.iter().filter(|name| maps.contains(&format!("{name}.so"))).count()
}

fn main() {
    let theirs = common::gawk_extension_folder();
    let their_library = Scratch::new().gawk([r#"BEGIN { printf "%s", ENVIRON["AWKPATH"] }"#]).success();
    let hosted = Subject::oxawk().unmarked_only().with("AWKLIBPATH", &theirs).with("AWKPATH", their_library);
    let bundled = Subject::oxawk().with("AWKLIBPATH", ".").with("AWKPATH", ".");

    let mut trials = Subject::new(common::gawk()).unmarked_only().trials("gawk::", CASES);
    trials.extend(hosted.trials("hosted::", CASES));
    trials.extend(bundled.trials("bundled::", CASES));
    trials.extend([
        trial("each way runs the extensions that it names", move || {
            assert_eq!(files_in_use(&theirs), NAMES.len());
            assert_eq!(files_in_use(".".as_ref()), 0);
        }),
        trial("embedded::each interpreter has its own hooks", embedded::each_interpreter_has_its_own_hooks),
        trial("embedded::sleep can be cancelled", embedded::sleep_can_be_cancelled),
    ]);
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
