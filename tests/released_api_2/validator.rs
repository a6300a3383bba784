//! The released items of `seqopt_validator`.

use crate::shapes::{Auto, Data};
use seqopt_llvm::Loaded;
use seqopt_validator::seq::{Counterexample, Options};
use seqopt_validator::{FunctionReport, Grade, Report, Settings, validate};
use serde::Serialize;
use std::fmt::{Debug, Display};

functions! {
    fn validate(source: &mut Loaded, target: Option<&mut Loaded>, only: &[String], settings: &Settings)
        -> anyhow::Result<Report>;
}
visible_fields! {
    FunctionReport {
        name: String, symbol: String, verdict: Grade, unchanged: bool, reason: Option<String>,
        counterexample: Option<Counterexample>, location: Option<String>, seconds: f64,
    }
    Report { verdict: Grade, functions: Vec<FunctionReport> }
    Settings { search: Options, strict_traces: bool }
}
enums! {
    Grade { Valid, Undecided, Invalid }
}
methods! {
    Report {
        fn changed(self: &Self) -> impl Iterator<Item = &FunctionReport>;
        fn count(self: &Self, grade: Grade) -> usize;
    }
}
implements! {
    FunctionReport, Report: [Auto + Clone + Debug + Display + Serialize];
    Grade: [Auto + Copy + Data + Ord + Serialize];
    Settings: [Auto + Clone + Debug + Default];
}

mod seq {
    use seqopt_validator::seq::{Details, InstDetails, Options, SolverError, Subject, Verdict, validate};

    reexports! {
        seqopt_validator::seq = seqopt_models::seq {
            Counterexample, Details, InstDetails, Interface, Lane, Layout, Literal, Model, Options, Refinement, Row,
            SolverError, Subject, Symbols, Verdict,
        }
    }
    functions! {
        fn validate(source: &Subject<'_>, target: &Subject<'_>, options: &Options) -> Result<Verdict, SolverError>;
    }
    implements! {
        Details, InstDetails: [Clone];
    }
}

mod watch {
    use crate::shapes::Auto;
    use seqopt_llvm::Loaded;
    use seqopt_validator::Settings;
    use seqopt_validator::watch::{Host, Summary, Watch};
    use serde::Serialize;
    use std::ffi::OsString;
    use std::fmt::{Debug, Display};
    use std::path::{Path, PathBuf};

    structs! {
        Host<'a> {
            load: &'a (dyn Fn(&Path) -> anyhow::Result<Loaded> + Sync),
            save: &'a (dyn Fn(&Path, &[u8]) -> anyhow::Result<()> + Sync), scratch: &'a Path,
        }
    }
    visible_fields! {
        Watch { settings: Settings, pairs: PathBuf, keeps_undecided: bool }
    }
    methods! {
        Summary {
            fn has_invalid_step(self: &Self) -> bool;
            fn is_empty(self: &Self) -> bool;
        }
        Watch {
            fn new(pairs: PathBuf) -> Self;
            fn run(self: &Self, command: &[OsString], host: &Host<'_>)
                -> anyhow::Result<(std::process::ExitStatus, Summary)>;
        }
    }
    implements! {
        Host<'a>: [Send + Sync + Unpin];
        Summary: [Auto + Default + Display + Serialize];
        Watch: [Auto + Clone + Debug];
    }
}
