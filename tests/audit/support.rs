//! Running `audit`, and reading its report.

use serde_json::Value;

use crate::common::Workdir;

pub const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/audit");

pub const ARM: &str = "-mtriple=aarch64-linux-gnu";
pub const POWER: &str = "-mtriple=powerpc64le-linux-gnu";
pub const X86: &str = "-mtriple=x86_64-linux-gnu";

pub fn succeed(folder: &Workdir, line: &str) {
    let run = folder.run(line);
    assert_eq!(run.status, 0, "{line}: {run:?}");
}

/// A folder with a file of the test data as `in.ll`. C and C++ go through clang with `flags`.
pub fn folder_with(file: &str, flags: &str) -> Workdir {
    let folder = Workdir::with_input("");
    let line = match file.ends_with(".ll") {
        true => format!("cp '{DATA}/{file}' in.ll"),
        false => format!("cp '{DATA}/{file}' . && clang-22 -w {flags} -S -emit-llvm *.c* -o in.ll"),
    };
    succeed(&folder, &line);
    folder
}

/// The report of `seqopt audit --json ARGUMENTS`, whose status must agree with its verdict.
pub fn report(folder: &Workdir, arguments: &str) -> Value {
    let run = folder.run(&format!("seqopt audit --json {arguments}"));
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{arguments}: {run:?}"));
    let verdicts = [(0, "clean"), (1, "broken"), (3, "unjudged")];
    assert!(verdicts.iter().any(|&(status, verdict)| run.status == status && report["verdict"] == verdict), "{run:?}");
    report
}

pub fn functions(report: &Value) -> &[Value] {
    report["functions"].as_array().unwrap()
}

/// Each finding as "function kind".
pub fn findings(report: &Value) -> Vec<String> {
    let of = |function: &Value| -> Vec<String> {
        let name = function["name"].as_str().unwrap();
        function["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{name} {}", it["kind"].as_str().unwrap()))
            .collect()
    };
    functions(report).iter().flat_map(of).collect()
}

pub fn assert_clean(report: &Value, context: &str) {
    let others: Vec<_> = functions(report).iter().filter(|function| function["verdict"] != "clean").collect();
    assert!(others.is_empty() && !functions(report).is_empty(), "{context}: {others:#?}");
}
