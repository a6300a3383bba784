//! The verdicts on the functions of two modules, for people and as JSON.

use std::fmt;

use serde::Serialize;

use crate::settings::{Model, Refinement, Settings};
use crate::verdict::Counterexample;

/// In rising order of weight for the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Valid,
    Undecided,
    Invalid,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FunctionReport {
    pub name: String,
    /// As LLVM prints it, which is safe for a terminal.
    #[serde(skip)]
    pub symbol: String,
    pub verdict: Grade,
    pub unchanged: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// Where the counterexample is in the source code, as `file:line:column`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    /// What a proof takes on trust beyond the model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<&'static str>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The worst of the functions'.
    pub verdict: Grade,
    refinement: &'static str,
    model: &'static str,
    unroll: u32,
    pub functions: Vec<FunctionReport>,
}

impl Report {
    pub(crate) fn new(functions: Vec<FunctionReport>, Settings { search, .. }: &Settings) -> Self {
        Self {
            verdict: functions.iter().map(|function| function.verdict).max().unwrap_or(Grade::Valid),
            refinement: if search.refinement == Refinement::Simple { "simple" } else { "advanced" },
            model: if search.model == Model::PsIr { "psir" } else { "psna" },
            unroll: search.unroll,
            functions,
        }
    }

    pub fn changed(&self) -> impl Iterator<Item = &FunctionReport> {
        self.functions.iter().filter(|function| !function.unchanged)
    }

    /// How many of the changed functions have this verdict.
    pub fn count(&self, grade: Grade) -> usize {
        self.changed().filter(|function| function.verdict == grade).count()
    }
}

impl fmt::Display for FunctionReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let symbol = &self.symbol;
        match (&self.reason, &self.counterexample) {
            (Some(reason), _) => writeln!(out, "{symbol}: undecided: {reason}"),
            (_, Some(counterexample)) => {
                writeln!(out, "{symbol}: invalid")?;
                self.location.iter().try_for_each(|location| writeln!(out, "  At {}", location.escape_debug()))?;
                writeln!(out, "{counterexample}")
            }
            _ if self.unchanged => writeln!(out, "{symbol}: valid (unchanged)"),
            _ => {
                writeln!(out, "{symbol}: valid")?;
                self.assumptions.iter().try_for_each(|it| writeln!(out, "  This assumes that {it}."))
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.functions.iter().try_for_each(|function| function.fmt(out))?;
        if self.functions.len() == 1 {
            return Ok(());
        }
        write!(out, "{} functions", self.functions.len())?;
        // A grade with no function goes unmentioned, so that a search of the output for it finds only real verdicts.
        for (grade, word) in [(Grade::Valid, "valid"), (Grade::Invalid, "invalid"), (Grade::Undecided, "undecided")] {
            match self.functions.iter().filter(|function| function.verdict == grade).count() {
                0 => {}
                count => write!(out, ", {count} {word}")?,
            }
        }
        writeln!(out)
    }
}
