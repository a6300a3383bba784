//! `seqopt explore` on a whole program.

mod compile;
mod input;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use seqopt_explorer::memory::{AnyModel, Model};
use seqopt_explorer::programs::{self, Goal, Program, Report, Request};
use serde_json::json;

use super::{Status, explore};
use crate::files::{Output, is_standard_stream};

pub fn applies(arguments: &explore::Arguments) -> bool {
    let explore::Arguments { files, threads, program, .. } = arguments;
    program.verify
        || !program.flags.is_empty()
        || files.iter().any(|file| input::is_source(file))
        || threads.is_empty() && files.iter().all(|file| input::is_module(file))
}

/// A file that fails does not stop the rest. The status is the gravest of them all.
pub fn run(arguments: &explore::Arguments) -> Result<Status> {
    let model = match arguments.one_model() {
        Some(AnyModel::Basic(model)) => model,
        Some(AnyModel::Cpp20) => Model::Rc11,
        _ => {
            let known = Model::ALL.map(Model::name).join(", ");
            bail!("a whole program cannot run under {}; its models are {known}, c++20", arguments.model_name())
        }
    };
    let draws_to_stdout = arguments.witness.as_deref().is_some_and(is_standard_stream);
    if let Some(option) = ["against", "condition"].into_iter().find(|option| arguments.program.is_given(option)) {
        bail!("--{option} is for litmus tests and modules with --threads; a whole program asks by its assertions");
    } else if arguments.witness.is_some() && arguments.files.len() > 1 || draws_to_stdout && arguments.json {
        bail!("--witness draws one execution, so it takes one FILE, and cannot share the standard output with --json");
    }
    let (mut statuses, mut entries) = (Vec::new(), Vec::new());
    for path in &arguments.files {
        let file = path.to_string_lossy();
        let report = match examine(path, model, arguments) {
            Ok(report) => report,
            Err(error) => {
                eprintln!("seqopt: error: {error:#}");
                entries.push(json!({ "file": file, "error": format!("{error:#}"), "status": Status::BadInput as u8 }));
                statuses.push(Status::BadInput);
                continue;
            }
        };
        let is_faulty = arguments.program.verify && report.fault.is_some();
        let status = if is_faulty {
            Status::Negative
        } else {
            report.cut.as_ref().map_or(Status::Success, |_| Status::Undecided)
        };
        statuses.push(status);
        entries.push(report.to_json(&file));
        entries.last_mut().into_iter().for_each(|entry| entry["status"] = json!(status as u8));
        if !arguments.json && !draws_to_stdout {
            writeln!(io::stdout(), "{}", report.to_text(&file))?;
        }
        match (&arguments.witness, &report.fault) {
            (Some(witness), Some(fault)) => {
                let picture = fault.to_dot(&format!("{file}: {} under {}", fault.kind.name(), report.exact_model()));
                Output::with_bytes(witness, picture.as_bytes())?.commit()?;
            }
            (Some(witness), None) => {
                eprintln!("seqopt: warning: there is no fault to draw, so {} is not written", witness.display())
            }
            (None, _) => {}
        }
    }
    if arguments.json {
        writeln!(io::stdout(), "{:#}", json!(entries))?;
    }
    let mut by_gravity = [Status::BadInput, Status::Negative, Status::Undecided].into_iter();
    Ok(by_gravity.find(|grave| statuses.contains(grave)).unwrap_or(Status::Success))
}

fn examine(path: &Path, model: Model, arguments: &explore::Arguments) -> Result<Report> {
    let input::Versions { original, changed } = input::read(path, model, arguments)?;
    let bar = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("{elapsed} {human_pos} executions")?)
        .with_finish(ProgressFinish::AndClear);
    let progress = |executions| bar.set_position(executions);

    let own = &arguments.program;
    let mut request = Request::new(model, if own.verify { Goal::Faults } else { Goal::States });
    (request.loop_bound, request.deepens) = (arguments.loop_bound, !own.is_given("loop_bound"));
    (request.uses_symmetry, request.progress) = (!own.no_symmetry, &progress);
    request.shortcuts = own.without.iter().fold(request.shortcuts, |left, &off| left - off);
    (request.is_cpp20, request.mapping) = (arguments.one_model() == Some(AnyModel::Cpp20), arguments.mapping);
    request.jobs = own.jobs.unwrap_or(request.jobs);
    if own.is_given("max_states") {
        request.max_graphs = arguments.max_states;
    }
    let search = |program: &Program, request: Request| {
        programs::explore(program, &request).map_err(|error| anyhow!("{}: {error}", path.display()))
    };
    let Some(changed) = changed else { return search(&original, request) };
    // The passes and lowering may hide what is wrong with the source, such as a race on a store that they strengthen.
    let mut of_source = request;
    of_source.goal = Goal::Undefined;
    if input::hardware(model).is_some() {
        of_source.model = Model::Rc11;
    }
    let mut before = search(&original, of_source)?;
    if before.fault.is_some() && own.verify {
        before.model = model;
        return Ok(before);
    }
    // They may also add a load that races, and whose value is not used.
    request.allows_racy_reads = true;
    let mut report = search(&changed, request)?;
    (report.fault, report.cut) = (before.fault.or(report.fault), report.cut.or(before.cut));
    Ok(report)
}
