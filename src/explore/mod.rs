//! Explores one litmus test or module under a memory model, and reports what it can do.

mod report;
mod subject;

use anyhow::{Result, bail};
use seqopt_models::litmus::Condition;
use seqopt_models::memory::{self, Behaviour, Limits, Model};

use crate::files::Input;
use crate::options::Options;
pub use report::Report;
use subject::Subject;

pub struct Request {
    pub model: Model,
    pub against: Option<Model>,
    /// What to do to the program first. `against` still sees the original.
    pub after: Option<Options>,
    /// The functions to run, for a module.
    pub threads: Vec<String>,
    /// In place of the test's own.
    pub condition: Option<Condition>,
    pub limits: Limits,
    pub wants_witness: bool,
}

pub fn explore(input: Input, request: &Request) -> Result<Report> {
    let mut subject = Subject::read(input, request)?;
    let run = |subject: &Subject| -> Result<(Behaviour, Option<Behaviour>)> {
        let behaviour = memory::explore(&subject.program(), request.model, request.limits)?;
        let reference = request.against.map(|model| memory::explore(&subject.original(), model, request.limits));
        Ok((behaviour, reference.transpose()?))
    };
    let (mut behaviour, mut reference) = run(&subject).map_err(|error| error.context(subject.file.clone()))?;
    let written = [Some(&behaviour), reference.as_ref()].into_iter().flatten().flat_map(|found| &found.written);
    if subject.observe_parts(written.copied().collect()) {
        (behaviour, reference) = run(&subject).map_err(|error| error.context(subject.file.clone()))?;
    }
    let names: Vec<&str> = subject.items.iter().take(subject.shown).map(|item| item.name.as_str()).collect();
    if let Some(unknown) = subject.condition.proposition.items().into_iter().find(|item| !names.contains(item)) {
        bail!("{}: the condition names `{unknown}`, but the states have only: {}", subject.file, names.join(", "));
    }

    let mut report = Report::new(&subject, request, &behaviour, reference.as_ref());
    let wanted = report.state_to_draw().filter(|_| request.wants_witness);
    let wanted =
        wanted.and_then(|shown| behaviour.states.iter().find(|state| state.starts_with(shown) && subject.keeps(state)));
    if let Some(state) = wanted {
        let title = format!("{} under {}\n{}", subject.name, request.model, report.line(state));
        let picture = memory::witness(&subject.program(), request.model, request.limits, state, &title);
        report.witness = picture.map_err(|error| anyhow::Error::new(error).context(subject.file.clone()))?;
    }
    Ok(report)
}
