//! Explores one litmus test or module under one memory model or under all, and reports what it can do.

mod report;
mod subject;
mod table;
mod version;

use anyhow::{Context, Result};

use crate::memory::{AnyModel, Findings, Limits};
pub use report::Report;
use subject::Stage;
pub use subject::Subject;
pub use table::Table;

/// What to find out about a subject.
#[non_exhaustive]
pub struct Request {
    pub model: AnyModel,
    /// A second model, for the original program.
    pub against: Option<AnyModel>,
    pub limits: Limits,
    pub wants_witness: bool,
}

impl Request {
    pub fn new(model: AnyModel, limits: Limits) -> Self {
        Self { model, against: None, limits, wants_witness: false }
    }
}

pub fn explore(mut subject: Subject, request: &Request) -> Result<Report> {
    let Request { model, limits, .. } = *request;
    let run = |subject: &Subject| -> Result<(Findings, Option<Findings>)> {
        let found = subject.explore(Stage::Final, model, limits).context(subject.file.clone())?;
        let reference = request.against.map(|model| subject.explore(Stage::Original, model, limits));
        Ok((found, reference.transpose().context(subject.file.clone())?))
    };
    let (mut found, mut reference) = run(&subject)?;
    if subject.observe_parts([&found].into_iter().chain(&reference)) {
        (found, reference) = run(&subject)?;
    }
    subject.check_condition()?;

    let mut report = Report::new(&subject, request, &found, reference.as_ref());
    let wanted = report.state_to_draw().filter(|_| request.wants_witness);
    let mut states = found.behaviour.states.iter();
    if let Some(state) = wanted.and_then(|shown| states.find(|state| state.starts_with(shown) && subject.keeps(state)))
    {
        let title = format!("{} under {model}\n{}", subject.name, report.line(state));
        report.witness = subject.witness(model, limits, state, &title).context(subject.file.clone())?;
    }
    Ok(report)
}

/// Fails only if no model can take the subject.
pub fn compare_all(mut subject: Subject, limits: Limits) -> Result<Table> {
    let run = |subject: &Subject| -> Vec<_> {
        AnyModel::all().map(|model| (model, subject.explore(Stage::Final, model, limits))).collect()
    };
    let mut results = run(&subject);
    if subject.observe_parts(results.iter().flat_map(|(_, found)| found)) {
        results = run(&subject);
    }
    if let [(_, Err(error)), ..] = &results[..]
        && results.iter().all(|(_, found)| found.is_err())
    {
        return Err(error.clone()).context(subject.file);
    }
    subject.check_condition()?;
    let report = |model, found| Report::new(&subject, &Request::new(model, limits), &found, None);
    let columns = results.into_iter().map(|(model, found)| (model, found.map(|found| report(model, found))));
    Ok(Table::new(&subject, columns.collect()))
}
