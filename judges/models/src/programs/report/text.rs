//! A report as text and as JSON.

use std::fmt::{self, Display, Formatter};

use serde_json::{Map, Value, json};

use crate::memory::{Observed, State};
use crate::programs::fault::{Fault, FaultKind, Source, TraceStep};
use crate::programs::{Goal, Report};

/// The text shows the end of a trace that is longer.
const MAX_STEPS: usize = 400;

impl Report {
    /// `verified`, `faulty` or `undecided`.
    pub fn verdict(&self) -> &'static str {
        match (&self.fault, &self.cut) {
            (Some(_), _) => "faulty",
            (None, Some(_)) => "undecided",
            (None, None) => "verified",
        }
    }

    pub fn to_json(&self, file: &str) -> Value {
        let value = |value: &Observed| match value {
            &Observed::Integer(integer) => {
                i64::try_from(integer).map_or_else(|_| json!(integer.to_string()), Value::from)
            }
            Observed::Address(name) => json!(format!("&{name}")),
            Observed::Undef => json!("undef"),
        };
        let state = |state: &State| self.items.iter().cloned().zip(state.iter().map(value)).collect::<Map<_, _>>();
        json!({
            "file": file,
            "model": self.exact_model().name(),
            "mapping": self.mapping.map(|mapping| mapping.to_string()),
            "verdict": self.verdict(),
            "fault": self.fault,
            "cut": self.cut,
            "executions": self.executions,
            "blocked": self.blocked,
            "loop_bound": self.loop_bound,
            "states": (self.goal == Goal::States).then(|| self.states.iter().map(state).collect::<Vec<_>>()),
        })
    }

    pub fn to_text(&self, file: &str) -> String {
        let count = if self.executions == 1 { "1 execution".into() } else { format!("{} executions", self.executions) };
        let (model, mut lines) = (self.exact_model(), Vec::new());
        if self.goal == Goal::States {
            lines.push(format!("States {}", self.states.len()));
            let item = |(name, value): (&String, &Observed)| format!("{name}={value};");
            lines.extend(
                self.states.iter().map(|state| self.items.iter().zip(state).map(item).collect::<Vec<_>>().join(" ")),
            );
            lines.extend(self.fault.iter().filter(|fault| fault.kind.is_undefined()).map(|_| "Flag *undef*".into()));
            lines.extend(
                self.fault.iter().filter(|fault| fault.kind == FaultKind::Assertion).map(|_| "Flag *abort*".into()),
            );
            lines.extend(self.cut.iter().filter(|_| self.fault.is_some()).map(|cut| format!("Note: {cut}")));
        }
        lines.push(match (&self.fault, &self.cut) {
            (Some(fault), _) => format!("{file}: {} under {model}: {fault}", fault.kind.name()),
            (None, Some(cut)) => format!("{file}: undecided under {model}: no fault in {count}, but {cut}"),
            (None, None) => format!("{file}: verified under {model}: no fault in {count}"),
        });
        lines.extend(self.mapping.map(|mapping| format!("Note: {}", mapping.describe())));
        // Names come from the module, and must not steer the terminal.
        lines.join("\n").replace(|it: char| it.is_control() && it != '\n', " ")
    }
}

impl Display for Source {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match self {
            Self { file: Some(file), line: Some(line), .. } => write!(formatter, "{file}:{line}"),
            Self { function: Some(function), .. } => write!(formatter, "{function}()"),
            _ => formatter.write_str("-"),
        }
    }
}

impl TraceStep {
    /// Its text with its ordering.
    pub(super) fn label(&self) -> String {
        match self.ordering.filter(|&ordering| ordering != "plain") {
            Some(ordering) => format!("{} ({ordering})", self.text),
            None => self.text.clone(),
        }
    }
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let hidden = self.trace.len().saturating_sub(MAX_STEPS);
        let row = |step: &TraceStep| {
            let from = match step.from {
                Some(0) if step.read.is_some() => ", the initial value".into(),
                Some(0) | None => String::new(),
                Some(from) if step.read.is_some() => format!(", from step {from}"),
                Some(from) => format!(", after step {from}"),
            };
            let place = step.source.to_string();
            let place = place.rsplit('/').next().unwrap_or_default().to_owned();
            let mark = if step.at_fault { "> " } else { "" };
            [
                format!("{mark}{}", step.step),
                format!("{} {}", step.thread, self.threads[&step.thread]),
                place,
                step.label() + &from,
            ]
        };
        let shown = self.trace.iter().filter(|step| step.step > hidden || step.at_fault);
        let rows: Vec<_> =
            [["step", "thread", "source", ""].map(String::from)].into_iter().chain(shown.map(row)).collect();
        let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        writeln!(formatter, "{}", self.message)?;
        if hidden > 0 {
            write!(formatter, "\nThe first {hidden} steps are left out; --json has them.")?;
        }
        for [step, thread, place, text] in rows {
            write!(formatter, "\n{}", format!("  {step:>a$}  {thread:b$}  {place:c$}  {text}").trim_end())?;
        }
        Ok(())
    }
}
