//! `seqopt validate` and `seqopt watch`, from the command line.

mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod disguises;
mod examples;
mod generator;
mod mutants;
mod passes;
mod real_code;
mod watch;

use std::path::Path;
use std::process::Command;

use common::{Run, SEQOPT, Workdir};
use serde_json::Value;

/// In place of a limit on time, so that a busy machine changes no verdict.
const WORK: [&str; 2] = ["--work", "100000"];

/// A solver that answers nothing, so that only the prover can decide.
const PROVER_ALONE: [&str; 2] = ["--solver", "false"];

fn empty_folder() -> Workdir {
    Workdir::with_input("")
}

fn validate_in(folder: &Workdir, arguments: &[&str]) -> Run {
    let limit = if arguments.contains(&WORK[0]) { &[][..] } else { &WORK };
    folder.output(Command::new(SEQOPT).arg("validate").args(arguments).args(limit))
}

fn validate(arguments: &[&str]) -> Run {
    validate_in(&empty_folder(), arguments)
}

fn between(source: &str, target: &str, options: &[&str]) -> Run {
    let folder = empty_folder();
    folder.write("src.ll", source);
    folder.write("tgt.ll", target);
    validate_in(&folder, &[&["src.ll", "tgt.ll"], options].concat())
}

/// The reports on the functions that differ.
fn judged(source: &str, target: &str, options: &[&str]) -> Vec<Value> {
    let run = between(source, target, &[&["--json"], options].concat());
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
    report["functions"].as_array().unwrap().iter().filter(|function| function["unchanged"] == false).cloned().collect()
}

fn count(reports: &[Value], verdict: &str) -> usize {
    reports.iter().filter(|report| report["verdict"] == verdict).count()
}

/// What a shell line prints, with `module` in `in.ll`.
fn through(line: &str, module: &str) -> String {
    let run = Workdir::with_input(module).run(line);
    assert_eq!(run.status, 0, "{line}: {}", run.stderr);
    run.stdout
}

fn testdata(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path).to_str().unwrap().to_owned()
}
