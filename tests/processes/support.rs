//! A folder with an input for each subcommand, and a `TMPDIR` of its own.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::{Run, SEQOPT, Workdir, testdata};

/// Only the solver can tell these apart, and it does so at once.
const PAIR: &str = "define i32 @src(i32 noundef %a) {\n  %r = mul i32 %a, %a\n  ret i32 %r\n}
define i32 @tgt(i32 noundef %a) {\n  %r = add i32 %a, %a\n  ret i32 %r\n}\n";

pub const MODULE: &str = "target triple = \"aarch64-unknown-linux-gnu\"
define i32 @f(ptr %p, i32 %v) {\n  store i32 %v, ptr %p\n  fence acquire\n  %r = load i32, ptr %p\n  ret i32 %r\n}\n";

/// With `pair.ll`, `in.ll`, `claim.c`, in which clang makes an invalid step, and the empty `tmp`.
pub fn inputs() -> Workdir {
    let folder = Workdir::with_input(MODULE);
    folder.write("pair.ll", PAIR);
    fs::copy(testdata("watch/failed-cas.c"), folder.path("claim.c")).unwrap();
    fs::create_dir(folder.path("tmp")).unwrap();
    folder
}

pub fn add_script(folder: &Workdir, name: &str, lines: &str) {
    // Through a child: a file that this process has open for writing when another test forks cannot be run.
    folder.write("script", format!("#!/bin/bash\n{lines}\n"));
    assert_eq!(folder.output(Command::new("cp").args(["script", name])).status, 0);
    fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

/// Runs a script in which `seqopt` is a program on the path, so that `$!` is its own number.
pub fn run(folder: &Workdir, script: &str) -> Run {
    let path = format!("{}:{}", SEQOPT.trim_end_matches("/seqopt"), std::env::var("PATH").unwrap());
    let mut shell = Command::new("bash");
    folder
        .output(shell.args(["-c", script]).env("PATH", path).env("TMPDIR", folder.path("tmp")).env_remove("SEQOPT_LOG"))
}
