//! The answer for one pair of functions.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug)]
pub enum Verdict {
    Valid,
    Invalid(Counterexample),
    /// With the reason.
    Undecided(String),
}

/// What LLVM's passes take on trust, though a program can break it. A proof that needs one says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assumption {
    IdleStoreKeepsType,
    PoisonFillsValue,
    RepeatedCall,
}

pub type Assumptions = std::collections::BTreeSet<Assumption>;

impl Assumption {
    pub fn statement(self) -> &'static str {
        match self {
            Self::IdleStoreKeepsType => {
                "a store of the value that memory already holds does not change the memory's type"
            }
            Self::PoisonFillsValue => {
                "private memory that is loaded and stored back holds poison in all its bytes or in none"
            }
            Self::RepeatedCall => "a call that only reads gives the same result each time, until memory changes",
        }
    }
}

/// One run of both functions against the same environment.
#[derive(Clone, Debug, Serialize)]
pub struct Counterexample {
    pub arguments: Vec<String>,
    /// The permission for each location that plain accesses use, and its value.
    pub start: Vec<String>,
    pub trace: Vec<Row>,
    /// Where the traces part, and how.
    pub parting: String,
}

/// A step of either function or of both, and what the environment does in it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    pub source: Option<String>,
    pub target: Option<String>,
    pub environment: Vec<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (title, items) in [("Arguments", &self.arguments), ("At the start", &self.start)] {
            if !items.is_empty() {
                writeln!(out, "  {title}:")?;
                items.iter().try_for_each(|item| writeln!(out, "    {item}"))?;
            }
        }
        if self.trace.is_empty() {
            return self.parting.lines().try_for_each(|line| writeln!(out, "  {line}"));
        }
        let sources = self.trace.iter().filter_map(|row| row.source.as_deref());
        let width = sources.map(|text| text.chars().count()).fold("source".len(), usize::max).min(100);
        writeln!(out, "  Traces:\n    {:width$} | target", "source")?;
        for row in &self.trace {
            let [source, target] = [&row.source, &row.target].map(|text| text.as_deref().unwrap_or_default());
            writeln!(out, "{}", format!("    {source:width$} | {target}").trim_end())?;
            row.environment.iter().try_for_each(|deed| writeln!(out, "      the environment {deed}"))?;
        }
        writeln!(out, "  Where they part:\n    {}", self.parting)
    }
}
