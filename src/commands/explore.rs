//! `seqopt explore`: what a concurrent test can do under a memory model.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use seqopt_explorer::explore::{Report, Request, Table, compare_all, explore};
use seqopt_explorer::litmus::Condition;
use seqopt_explorer::memory::{self, AnyModel, Limits, Mapping};
use serde_json::{Value, json};

use super::Status;
use crate::explore::{Reading, read};
use crate::files::{Input, Output, is_standard_stream};
use crate::options::Settings;

#[derive(clap::Args)]
pub struct Arguments {
    /// C litmus tests in herd7's format, or LLVM modules
    #[arg(value_name = "FILE", default_value = "-")]
    pub(super) files: Vec<PathBuf>,
    /// The memory model, or `all` for a table of them
    #[arg(long, value_parser = models_parser())]
    model: Models,
    /// What atomics become under armv8: lse, exclusive or either, and then +ldapr [default: as the module says]
    #[arg(long, value_parser = parse_mapping)]
    pub(super) mapping: Option<Mapping>,
    /// The function that each thread runs, for an LLVM module
    #[arg(long, value_name = "F,G,...", value_delimiter = ',')]
    pub(super) threads: Vec<String>,
    /// Optimise and lower the program first, with these options of seqopt
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true, value_parser = Settings::parse)]
    pub(super) after: Option<Settings>,
    /// List the outcomes that this model forbids for the original program, and exit with 1 if there are any
    #[arg(long, value_name = "MODEL", value_parser = model_parser())]
    against: Option<AnyModel>,
    /// A condition on the final states, such as 'exists (0:f=1 /\ x=2)', in place of the test's own
    #[arg(long, value_parser = Condition::parse)]
    condition: Option<Condition>,
    /// Where the threads run, such as '(gpu (cta P0 P1) (cta P2))', in place of the test's own scopes
    #[arg(long, value_name = "TREE")]
    scopes: Option<String>,
    /// Draw one execution that reaches the condition, as Graphviz DOT
    #[arg(long, value_name = "FILE")]
    pub(super) witness: Option<PathBuf>,
    /// Print a JSON array with an object for each file
    #[arg(long)]
    pub(super) json: bool,
    /// How often a loop that waits on shared memory may turn back
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.loop_bound)]
    pub(super) loop_bound: u32,
    /// Give up with status 3 after this many states
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.states)]
    pub(super) max_states: u64,
    #[command(flatten)]
    pub(super) program: super::program_arguments::ProgramArguments,
}

#[derive(Clone, Copy)]
enum Models {
    One(AnyModel),
    All,
}

impl Arguments {
    pub(super) fn model_name(&self) -> &'static str {
        self.one_model().map_or("all", AnyModel::name)
    }

    pub(super) fn one_model(&self) -> Option<AnyModel> {
        if let Models::One(model) = self.model { Some(model) } else { None }
    }
}

fn parse_mapping(name: &str) -> Result<Mapping, String> {
    let known = || Mapping::all().map(|mapping| mapping.to_string()).collect::<Vec<_>>().join(", ");
    Mapping::all().find(|mapping| mapping.to_string() == name).ok_or_else(|| format!("the mappings are {}", known()))
}

fn model_names() -> impl Iterator<Item = &'static str> {
    AnyModel::all().chain([AnyModel::Cpp20]).map(AnyModel::name)
}

fn model_parser() -> impl TypedValueParser<Value = AnyModel> {
    PossibleValuesParser::new(model_names()).try_map(|name| AnyModel::named(&name).ok_or("no such model"))
}

fn models_parser() -> impl TypedValueParser<Value = Models> {
    let names = model_names().chain(["all"]);
    PossibleValuesParser::new(names).map(|name| AnyModel::named(&name).map_or(Models::All, Models::One))
}

/// A file that fails does not stop the rest. The status is the gravest of them all.
pub fn run(arguments: &Arguments) -> Result<Status> {
    if arguments.one_model().is_none() && (arguments.witness.is_some() || arguments.against.is_some()) {
        bail!("--witness and --against take one model, not `all`");
    }
    if let Some(witness) = &arguments.witness {
        if arguments.files.len() > 1 {
            bail!("--witness draws one execution, so it takes one FILE");
        } else if arguments.json && is_standard_stream(witness) {
            bail!("--witness and --json cannot share the standard output");
        }
    }
    let (mut statuses, mut entries) = (Vec::new(), Vec::new());
    for file in &arguments.files {
        let mut show = |text: &dyn Display, entry: &dyn Fn() -> Value| {
            if arguments.json {
                entries.push(entry());
            } else if !arguments.witness.as_deref().is_some_and(is_standard_stream) {
                writeln!(io::stdout(), "{text}")?;
            }
            io::Result::Ok(())
        };
        match answer(file, arguments) {
            Ok(Answer::Report(report)) => {
                statuses.extend(report.has_forbidden().then_some(Status::Negative));
                show(&report, &|| report.to_json())?;
                arguments.witness.iter().try_for_each(|path| write_witness(&report, path))?;
            }
            Ok(Answer::Table(table)) => {
                statuses.extend(table.is_incomplete().then_some(Status::Undecided));
                show(&table, &|| table.to_json())?;
            }
            Err(error) => {
                let (status, message) = describe(&error);
                eprintln!("seqopt: error: {message}");
                statuses.push(status);
                entries.push(json!({ "file": file.to_string_lossy(), "error": message, "status": status as u8 }));
            }
        }
    }
    if arguments.json {
        writeln!(io::stdout(), "{:#}", json!(entries))?;
    }
    let gravest =
        [Status::BadInput, Status::Negative, Status::Undecided].into_iter().find(|grave| statuses.contains(grave));
    Ok(gravest.unwrap_or(Status::Success))
}

enum Answer {
    Report(Box<Report>),
    Table(Table),
}

fn answer(file: &Path, arguments: &Arguments) -> Result<Answer> {
    let reading =
        Reading { threads: &arguments.threads, after: arguments.after.as_ref(), model: arguments.one_model() };
    let mut subject = read(Input::read(file)?.decoded()?, &reading)?;
    arguments.condition.iter().for_each(|condition| subject.ask(condition.clone()));
    arguments.mapping.iter().for_each(|&mapping| subject.map_by(mapping));
    arguments.scopes.iter().try_for_each(|scopes| subject.place(scopes))?;
    let limits = Limits { loop_bound: arguments.loop_bound, states: arguments.max_states };
    let Some(model) = arguments.one_model() else { return compare_all(subject, limits).map(Answer::Table) };
    let mut request = Request::new(model, limits);
    (request.against, request.wants_witness) = (arguments.against, arguments.witness.is_some());
    explore(subject, &request).map(Box::new).map(Answer::Report)
}

fn describe(error: &anyhow::Error) -> (Status, String) {
    match error.downcast_ref() {
        Some(memory::Error::TooManyStates(_)) => (Status::Undecided, format!("{error:#}; --max-states raises it")),
        Some(memory::Error::TooLarge(_)) => (Status::Undecided, format!("{error:#}")),
        Some(memory::Error::Unsupported(_)) | None => (Status::BadInput, format!("{error:#}")),
    }
}

fn write_witness(report: &Report, path: &Path) -> Result<()> {
    match &report.witness {
        Some(picture) => Output::with_bytes(path, picture.as_bytes())?.commit()?,
        None => eprintln!("seqopt: warning: no execution reaches the condition, so {} is not written", path.display()),
    }
    Ok(())
}
