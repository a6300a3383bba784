//! One test under every model: a row for each outcome, and a column for each model.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Value, json};

use super::report::{Report, line, state_to_json};
use super::subject::Subject;
use crate::memory::{AnyModel, Behaviour, Error, State};

pub struct Table {
    file: String,
    name: String,
    condition: String,
    items: Vec<String>,
    columns: Vec<Column>,
    /// Those on which the models disagree come first.
    rows: Vec<Row>,
}

type Column = (AnyModel, Result<Report, Error>);

struct Row {
    state: State,
    /// None for a model that cannot take the test.
    cells: Vec<Option<Cell>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Reached,
    /// Allowed by undefined behaviour, or by a state with undef.
    Covered,
    Forbidden,
}

impl Row {
    fn is_disputed(&self) -> bool {
        let forbids = || self.cells.iter().flatten().map(|&cell| cell == Cell::Forbidden);
        forbids().any(|forbids| forbids) && forbids().any(|forbids| !forbids)
    }
}

impl Table {
    pub(super) fn new(subject: &Subject, columns: Vec<Column>) -> Self {
        let behaviours = || columns.iter().map(|(_, report)| report.as_ref().ok().map(|report| &report.behaviour));
        let states: BTreeSet<State> = behaviours().flatten().flat_map(|found| found.states.clone()).collect();
        let judged: Vec<_> = behaviours().map(|found| found.map(|found| (found, found.forbidden(&states)))).collect();
        let row = |state: State| {
            let cell = |(found, forbidden): &(&Behaviour, Vec<State>)| match forbidden.binary_search(&state) {
                Ok(_) => Cell::Forbidden,
                Err(_) if found.states.contains(&state) => Cell::Reached,
                Err(_) => Cell::Covered,
            };
            Row { cells: judged.iter().map(|judged| judged.as_ref().map(cell)).collect(), state }
        };
        let mut rows: Vec<Row> = states.into_iter().map(row).collect();
        rows.sort_by_key(|row| !row.is_disputed());
        let (file, name, condition) = (subject.file.clone(), subject.name.clone(), subject.condition.to_string());
        Self { file, name, condition, items: subject.shown_names(), columns, rows }
    }

    /// Whether a model's search passed a limit.
    pub fn is_incomplete(&self) -> bool {
        self.columns.iter().any(|(_, report)| report.as_ref().is_err_and(passed_a_limit))
    }

    pub fn to_json(&self) -> Value {
        let column = |(model, report): &Column| match report {
            Ok(report) => report.to_json(),
            Err(error) => {
                let status = if passed_a_limit(error) { 3 } else { 2 };
                json!({ "model": model.name(), "error": error.to_string(), "status": status })
            }
        };
        let row = |row: &Row| {
            let allowed = row.cells.iter().map(|cell| cell.map(|cell| cell != Cell::Forbidden));
            let allowed: Value = self.columns.iter().map(|(model, _)| model.name()).zip(allowed).collect();
            json!({ "state": state_to_json(&self.items, &row.state), "allowed": allowed, "disagree": row.is_disputed() })
        };
        json!({
            "file": self.file,
            "test": self.name,
            "model": "all",
            "condition": self.condition,
            "models": self.columns.iter().map(column).collect::<Value>(),
            "outcomes": self.rows.iter().map(row).collect::<Value>(),
        })
    }

    /// Each note and refusal once, with the models that it is for.
    fn notes(&self) -> Vec<(String, Vec<&str>)> {
        let mut notes: Vec<(String, Vec<&str>)> = Vec::new();
        for (model, report) in &self.columns {
            let refusal = |error: &Error| {
                let reason = error.to_string();
                let unnamed = reason.strip_prefix(&format!("{model} ")).map(|rest| format!("the model {rest}"));
                vec![unnamed.unwrap_or(reason)]
            };
            for note in report.as_ref().map_or_else(refusal, Report::own_notes) {
                match notes.iter_mut().find(|(known, _)| *known == note) {
                    Some((_, models)) => models.push(model.name()),
                    None => notes.push((note, vec![model.name()])),
                }
            }
        }
        notes
    }

    /// The lines of the table, each as its cells.
    fn lines(&self) -> Vec<Vec<String>> {
        let across = |head: &str, cell: &dyn Fn(usize, &Report) -> &'static str| {
            let cells = self.columns.iter().enumerate().map(|(index, (_, report))| match report {
                Ok(report) => cell(index, report),
                Err(error) => in_short(error),
            });
            [head].into_iter().chain(cells).map(str::to_owned).collect()
        };
        let names = self.columns.iter().map(|(model, _)| model.name());
        let mut lines = vec![["Outcome"].into_iter().chain(names).map(str::to_owned).collect()];
        lines.extend(self.rows.iter().map(|row| {
            across(&line(&self.items, &row.state), &|index, _| match row.cells[index] {
                Some(Cell::Reached) => "yes",
                Some(Cell::Covered) => "(yes)",
                Some(Cell::Forbidden) | None => "no",
            })
        }));
        let flags: [fn(&Behaviour) -> bool; 2] = [|found| found.undefined.is_some(), |found| found.aborts];
        for (head, raised) in ["Undefined", "Aborts"].into_iter().zip(flags) {
            if self.columns.iter().flat_map(|(_, report)| report).any(|report| raised(&report.behaviour)) {
                lines.push(across(head, &|_, report| if raised(&report.behaviour) { "yes" } else { "no" }));
            }
        }
        lines.push(across("Observation", &|_, report| report.observation()));
        lines
    }
}

fn passed_a_limit(error: &Error) -> bool {
    !matches!(error, Error::Unsupported(_))
}

/// Why a model cannot take the test, in the width of a column.
fn in_short(error: &Error) -> &'static str {
    match error {
        Error::Unsupported(what) if what.contains("support seq_cst") => "[seq_cst]",
        Error::Unsupported(what) if what.contains("scopes") => "[scopes]",
        Error::Unsupported(_) => "[unsupported]",
        Error::TooManyStates(_) | Error::TooLarge(_) => "[too large]",
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let agreement = match self.rows.iter().filter(|row| row.is_disputed()).count() {
            0 => "on none".to_owned(),
            disputed => format!("on the first {disputed}"),
        };
        writeln!(out, "Test {}\nStates {}, and the models disagree {agreement}", self.name, self.rows.len())?;
        let lines = self.lines();
        let width = |column: usize| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..=self.columns.len()).map(width).collect();
        for cells in &lines {
            let padded: Vec<String> =
                cells.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
            writeln!(out, "{}", padded.join(" ").trim_end())?;
        }
        writeln!(out, "Condition {}", self.condition)?;
        self.notes().iter().try_for_each(|(note, models)| writeln!(out, "Note: under {}: {note}", models.join(", ")))
    }
}
