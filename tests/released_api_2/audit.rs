//! The released items of `seqopt_audit`.

use crate::shapes::{Auto, Data};
use seqopt_audit::{Access, Audit, Fault, Finding, FunctionReport, Generator, Location, Report, Verdict};
use seqopt_llvm::Loaded;
use serde::Serialize;
use std::ffi::{OsStr, OsString};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

visible_fields! {
    Access {
        description: String, function: String, source: Vec<Location>, ir_line: Option<usize>, ir: Option<String>,
        instruction: Option<String>,
    }
    Finding { kind: Fault, earlier: Access, later: Access, instructions: Vec<String>, explanation: &'static str }
    FunctionReport { name: String, verdict: Verdict, atomics: usize, reason: Option<String>, findings: Vec<Finding> }
    Location { file: String, line: u32 }
    Report {
        verdict: Verdict, module: String, architecture: &'static str, in_order: bool, strong_writes: usize,
        functions: Vec<FunctionReport>,
    }
}
open_enums! {
    Fault { Torn, Missing, Moved, Unenforced, LoadBuffering }
    Verdict { Clean, Unjudged, Broken }
}
methods! {
    Audit<'a> {
        fn new(name: &'a str, module: &'a Loaded, bytes: &'a [u8], in_order: bool) -> Self;
        fn of_job['b](self: &Self, program: &OsStr, arguments: impl IntoIterator<Item = &'b OsStr>)
            -> anyhow::Result<Report>;
        fn judge(self: &Self, listing: &str, unmarked: Option<&str>) -> anyhow::Result<Report>;
    }
    Generator {
        fn llc(program: Option<&Path>, flags: &[OsString]) -> Self;
        fn clang_job['c](program: &OsStr, arguments: impl IntoIterator<Item = &'c OsStr>) -> Self;
        fn listing(self: &Self, module: &[u8]) -> anyhow::Result<String>;
        fn unmarked_listing(self: &Self, module: &[u8]) -> anyhow::Result<String>;
    }
    Report {
        fn count(self: &Self, verdict: Verdict) -> usize;
    }
}
implements! {
    Access: [Auto + Data + Default + Eq + Serialize];
    Audit<'a>: [RefUnwindSafe + Unpin + UnwindSafe];
    Fault: [Auto + Copy + Data + Eq + Hash + Serialize];
    Finding, FunctionReport: [Auto + Clone + Debug + Serialize];
    Generator: [Auto + Clone + Debug];
    Location: [Auto + Data + Display + Eq + Serialize];
    Report: [Auto + Clone + Debug + Display + Serialize];
    Verdict: [Auto + Copy + Data + Ord + Serialize];
}
