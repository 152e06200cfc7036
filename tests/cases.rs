//! Runs every case in `tests/cases/`. The format is described in `common/cases.rs`.
//!
//! ```text
//! cargo test --test cases                     all of them
//! cargo test --test cases values::            one file, or any other part of a name
//! TEST_AWK=gawk cargo test --test cases       against another awk, to check the cases themselves
//! ```

mod common;

use common::cases::Subject;

fn main() {
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), Subject::chosen().trials("", "tests/cases")).exit()
}
