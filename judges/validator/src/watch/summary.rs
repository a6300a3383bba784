//! What became of the steps of a compilation, for people and as JSON.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::report::{FunctionReport, Grade};

pub enum StepVerdict {
    /// Only names or debug info have changed.
    Unchanged,
    Valid,
    NotJudged,
    Found(Box<Finding>),
}

/// A step that is invalid or undecided.
#[derive(Serialize)]
pub struct Finding {
    pub source: String,
    pub pass: String,
    pub function: FunctionReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair: Option<[PathBuf; 2]>,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Counts {
    valid: usize,
    invalid: usize,
    undecided: usize,
    not_judged: usize,
}

#[derive(Default, Serialize)]
pub struct Summary {
    total: Counts,
    passes: BTreeMap<String, Counts>,
    invalid: Vec<Finding>,
    undecided: Vec<Finding>,
    #[serde(skip)]
    has_optimised: bool,
}

impl Summary {
    pub(super) fn new<'a>(outcomes: impl Iterator<Item = (&'a str, StepVerdict)>) -> Self {
        let mut summary = Self { has_optimised: true, ..Self::default() };
        for (pass, outcome) in outcomes.filter(|(_, outcome)| !matches!(outcome, StepVerdict::Unchanged)) {
            let is_invalid =
                matches!(&outcome, StepVerdict::Found(finding) if finding.function.verdict == Grade::Invalid);
            for counts in [&mut summary.total, summary.passes.entry(pass.to_owned()).or_default()] {
                *match outcome {
                    StepVerdict::NotJudged => &mut counts.not_judged,
                    StepVerdict::Found(_) if is_invalid => &mut counts.invalid,
                    StepVerdict::Found(_) => &mut counts.undecided,
                    _ => &mut counts.valid,
                } += 1;
            }
            if let StepVerdict::Found(finding) = outcome {
                if is_invalid { &mut summary.invalid } else { &mut summary.undecided }.push(*finding);
            }
        }
        summary
    }

    pub fn has_invalid_step(&self) -> bool {
        !self.invalid.is_empty()
    }

    /// Whether the optimiser has run, and no step of it got a verdict.
    pub fn judged_nothing(&self) -> bool {
        self.has_optimised && self.total.valid + self.total.invalid + self.total.undecided == 0
    }

    /// Whether no step changed a function that synchronises, as in a link.
    pub fn is_empty(&self) -> bool {
        self.passes.is_empty()
    }
}

/// The path as one word of a command, which is no option.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    shlex::try_quote(&text).map_or(text.clone(), Into::into)
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for Finding { source, pass, function, pair } in &self.invalid {
            let place = function.location.as_ref().unwrap_or(source).escape_debug();
            writeln!(out, "{place}: {} makes an invalid step in {}", pass.escape_debug(), function.symbol)?;
            function.counterexample.iter().try_for_each(|counterexample| write!(out, "{counterexample}"))?;
            for [before, after] in pair.iter().map(|paths| paths.each_ref().map(|path| shell_word(path))) {
                writeln!(out, "  To see it alone:\n    seqopt validate {before} {after}\n")?;
            }
        }
        let width = self.passes.keys().map(String::len).fold("total".len(), usize::max);
        writeln!(out, "{:width$}   valid   invalid   undecided   not judged", "pass")?;
        for (pass, counts) in
            self.passes.iter().map(|(pass, counts)| (pass.as_str(), counts)).chain([("total", &self.total)])
        {
            let Counts { valid, invalid, undecided, not_judged } = counts;
            writeln!(out, "{pass:width$} {valid:7} {invalid:9} {undecided:11} {not_judged:12}")?;
        }
        Ok(())
    }
}
