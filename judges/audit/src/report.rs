//! What an audit found, for people and as JSON.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

/// In rising order of weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    Clean,
    Unjudged,
    Broken,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The gravest of the functions' verdicts.
    pub verdict: Verdict,
    pub module: String,
    pub architecture: &'static str,
    pub in_order: bool,
    /// How many writes were taken to follow earlier loads because they are tagged `!seqopt.strong`.
    pub strong_writes: usize,
    /// How many of AArch64's loads into the zero register were taken to acquire, which Arm's manual does not promise.
    pub discarded_acquires: usize,
    pub functions: Vec<FunctionReport>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FunctionReport {
    pub name: String,
    pub verdict: Verdict,
    /// How many atomic accesses and fences it has in the IR.
    pub atomics: usize,
    /// Why it could not be judged in full.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fault {
    /// An atomic access is not one access of its width.
    Torn,
    /// An atomic access or a fence has no instruction.
    Missing,
    /// The code generator moved an access across an atomic.
    Moved,
    /// The processor may move one.
    Unenforced,
    /// The processor may break a condition of `--in-order`.
    LoadBuffering,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    pub kind: Fault,
    /// In the order of the IR. A torn or missing access is both.
    pub earlier: Access,
    pub later: Access,
    /// From the one that runs first to the other.
    pub instructions: Vec<String>,
    pub explanation: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Access {
    pub description: String,
    pub function: String,
    /// Its line in the source, then those of the calls that it was inlined from. Empty without debug info.
    pub source: Vec<Location>,
    /// Its line in the module, if that is text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ir_line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ir: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instruction: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Location {
    pub file: String,
    pub line: u32,
}

/// Names come from the module, and must not steer a terminal.
struct Printable<'a>(&'a str);

impl Display for Printable<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|it| {
            if it.is_control() { write!(out, "{}", it.escape_default()) } else { write!(out, "{it}") }
        })
    }
}

impl Display for Location {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}:{}", Printable(&self.file), self.line)
    }
}

impl Access {
    /// Such as "plain load of 4 bytes at a.c:3".
    pub(crate) fn placed(&self, module: &str, function: &str) -> String {
        let place = match (self.source.as_slice(), self.ir_line) {
            ([only], _) => format!(" at {only}"),
            ([inner, .., outer], _) => format!(" at {inner}, inlined at {outer}"),
            ([], Some(line)) => format!(" at {}:{line}", Printable(module)),
            ([], None) => String::new(),
        };
        let elsewhere =
            if self.function == function { String::new() } else { format!(" in @{}", Printable(&self.function)) };
        format!("{}{elsewhere}{place}", self.description)
    }
}

impl Report {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    fn write_finding(&self, out: &mut Formatter, function: &str, finding: &Finding) -> fmt::Result {
        /// Of a longer path, only the two ends are shown.
        const MOST_LINES: usize = 24;
        let title = match finding.kind {
            Fault::Torn => "an atomic access is torn",
            Fault::Missing => "an atomic is missing",
            Fault::Moved => "an access was moved across an atomic",
            Fault::Unenforced => "an ordering is not enforced",
            Fault::LoadBuffering => "load buffering is possible",
        };
        writeln!(out, "@{}: {title}", Printable(function))?;
        let is_one = matches!(finding.kind, Fault::Torn | Fault::Missing);
        let both = [(if is_one { "access:" } else { "earlier:" }, &finding.earlier), ("later:", &finding.later)];
        for (label, access) in &both[..if is_one { 1 } else { 2 }] {
            write!(out, "  {label:9}{}", access.placed(&self.module, function))?;
            match access.instruction.as_ref().filter(|_| !is_one) {
                Some(instruction) => writeln!(out, ": {}", Printable(instruction))?,
                None => writeln!(out)?,
            }
        }
        let skipped = MOST_LINES / 2..finding.instructions.len().saturating_sub(MOST_LINES / 2);
        for (index, instruction) in finding.instructions.iter().enumerate() {
            if !skipped.contains(&index) {
                writeln!(out, "    | {}", Printable(instruction))?;
            } else if index == skipped.start {
                writeln!(out, "    | ... {} more", skipped.len())?;
            }
        }
        writeln!(out, "  {}", finding.explanation)
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for function in &self.functions {
            function.findings.iter().try_for_each(|finding| self.write_finding(out, &function.name, finding))?;
            if let Some(reason) = &function.reason {
                writeln!(out, "@{}: not judged: {}", Printable(&function.name), Printable(reason))?;
            }
        }
        let [clean, broken, unjudged] = [Verdict::Clean, Verdict::Broken, Verdict::Unjudged].map(|it| self.count(it));
        write!(
            out,
            "{}: {clean} clean, {broken} broken, {unjudged} not judged ({}",
            Printable(&self.module),
            self.architecture
        )?;
        write!(out, "{}", if self.in_order { ", in order" } else { "" })?;
        if self.strong_writes > 0 {
            write!(out, ", trusting the processor for {} strong writes", self.strong_writes)?;
        }
        if self.discarded_acquires > 0 {
            write!(out, ", trusting the processor for {} acquires into the zero register", self.discarded_acquires)?;
        }
        writeln!(out, ")")
    }
}
