//! Runs the examples of `docs/parallel.md`, on this machine only.

mod common;

use std::{env, fs};

use common::{Run, Scratch};

fn sorted_lines(text: &[u8]) -> Vec<&[u8]> {
    let mut lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    lines.sort();
    lines
}

#[test]
fn the_examples_give_what_one_process_gives() {
    common::tool("parallel");
    let scratch = Scratch::new();
    let sales: String = (0..20_000).map(|line| format!("item{},{}\n", line * 7 % 53, line * 31 % 500)).collect();
    scratch.write("sales.csv", sales);

    let page = fs::read_to_string(common::repo("docs/parallel.md")).unwrap();
    let script: String = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    // The page's blocks would hold this small input whole, and nothing would be split.
    let script = script.replace("--block 100M", "--block 50K").replace("--block 10M", "--block 50K");
    let path = format!("{}:{}", common::oxawk().parent().unwrap().display(), env::var("PATH").unwrap());
    let mut shell = scratch.command("bash");
    shell.env("PATH", path).env("HOME", scratch.path()).env("PARALLEL", "--jobs 3");
    shell.args(["-e", "-c", &script]).run().success();

    assert_eq!(scratch.read("large.csv"), scratch.oxawk(["-F,", "$2 > 400", "sales.csv"]).stdout);
    let totals = scratch.oxawk(["-f", "total.awk", "sales.csv"]).stdout;
    assert_eq!(sorted_lines(&totals).len(), 53);
    for name in ["totals.csv", "piped.csv", "spread.csv"] {
        assert_eq!(sorted_lines(&scratch.read(name)), sorted_lines(&totals), "{name}");
    }
}
