//! The library in terms of the types of certificate format 1, which programs match on and so cannot grow.
//!
//! These entry points follow the current rules and write the current format, with the passes and edits that those types can hold.

use std::fmt;

use anyhow::{Context, Result};
use clap::{ArgMatches, Command};
use seqopt_kernel::certificate::{self, Certificate, FORMAT_VERSION, Pass, Step, Stores, Target, v2};
use seqopt_kernel::check::{Checker, Tally};

use crate::files::Input;
use crate::llvm::LlvmModule;
use crate::options::{PassList, Settings};
use crate::pipeline::{self, Run};
use crate::remarks::{PassRemark, Remark};
use crate::statistics::{LoweringCounts, Totals};

/// [`Settings`] describes each field.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub target: Option<Target>,
    pub stores: Option<Stores>,
    pub cpu: Option<String>,
    pub passes: Option<Passes>,
    pub strict: bool,
}

#[derive(Clone, Debug)]
pub struct Passes(pub Vec<Pass>);

impl Options {
    /// Parses options in the command line's syntax.
    pub fn parse(text: &str) -> Result<Self> {
        crate::options::parse(text)
    }

    /// Fills in the defaults for a module with this triple.
    pub fn resolve(&self, triple: &str) -> certificate::Options {
        released_options(&Settings::from(self.clone()).resolve(triple))
    }
}

fn released_options(&v2::Options { target, stores, ref passes }: &v2::Options) -> certificate::Options {
    certificate::Options { target, stores, passes: passes.iter().filter_map(|pass| pass.released()).collect() }
}

impl From<Options> for Settings {
    fn from(Options { target, stores, cpu, passes, strict }: Options) -> Self {
        let passes = passes.map(|passes| PassList(passes.0.into_iter().map(Into::into).collect()));
        Self { target, stores, cpu, passes, strict, ..Self::default() }
    }
}

impl clap::FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Self::default();
        options.update_from_arg_matches(matches).map(|()| options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut settings = Settings::from(self.clone());
        settings.update_from_arg_matches(matches)?;
        let Settings { target, stores, cpu, passes, strict, cost_model: None, racy_idioms: None } = settings else {
            let message = "--cost-model and --racy-idioms need seqopt::options::Settings\n";
            return Err(clap::Error::raw(clap::error::ErrorKind::UnknownArgument, message));
        };
        let released = |pass: v2::Pass| {
            let message = || format!("the pass `{pass}` needs seqopt::options::Settings\n");
            pass.released().ok_or_else(|| clap::Error::raw(clap::error::ErrorKind::InvalidValue, message()))
        };
        let passes = passes.map(|list| list.0.into_iter().map(released).collect::<Result<_, _>>().map(Passes));
        *self = Self { target, stores, cpu, passes: passes.transpose()?, strict };
        Ok(())
    }
}

impl clap::Args for Options {
    fn group_id() -> Option<clap::Id> {
        Settings::group_id()
    }

    fn augment_args(command: Command) -> Command {
        Settings::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Settings::augment_args_for_update(command)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// In the order in which the passes first ran.
    pub passes: Vec<(Pass, Tally)>,
    pub loads_introduced: usize,
    pub lowering: LoweringCounts,
}

impl Statistics {
    pub fn new(steps: &[Step], tallies: &[Tally]) -> Self {
        let mut statistics = Self::default();
        statistics.add(steps, tallies);
        statistics
    }

    /// Adds a module's steps, with the checker's tally for each.
    pub fn add(&mut self, steps: &[Step], tallies: &[Tally]) {
        let mut totals = self.totals();
        totals.add(&steps.iter().cloned().map(Into::into).collect::<Vec<_>>(), tallies);
        *self = Self::of(totals);
    }

    fn of(Totals { passes, loads_introduced, lowering, .. }: Totals) -> Self {
        let passes = passes.into_iter().filter_map(|(pass, tally)| Some((pass.released()?, tally))).collect();
        Self { passes, loads_introduced, lowering }
    }

    fn totals(&self) -> Totals {
        let passes = self.passes.iter().map(|&(pass, tally)| (pass.into(), tally)).collect();
        Totals { passes, loads_introduced: self.loads_introduced, lowering: self.lowering, ..Totals::default() }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.totals().fmt(out)
    }
}

/// What a run did.
pub struct Report {
    /// With the defaults filled in.
    pub options: certificate::Options,
    pub steps: Vec<Step>,
    pub statistics: Statistics,
    /// Empty unless they were asked for.
    pub remarks: Vec<Remark>,
    /// For standard error, one line each.
    pub warnings: Vec<String>,
    /// How many of the warnings are about a write that cannot be lowered.
    pub unlowered: usize,
    /// How many of the warnings are about a proposal that the checker rejected.
    pub rejected: usize,
}

impl Report {
    pub fn into_certificate(self, input_sha256: String, output_sha256: String) -> Certificate {
        Certificate { format: FORMAT_VERSION, options: self.options, input_sha256, output_sha256, steps: self.steps }
    }
}

/// Optimises and lowers `module` in place. After an error the module must not be used.
pub fn optimise(module: &mut LlvmModule, options: &Options, with_remarks: bool) -> Result<Report> {
    optimise_with(module, options.clone().into(), with_remarks)
}

pub(crate) fn optimise_with(module: &mut LlvmModule, mut settings: Settings, with_remarks: bool) -> Result<Report> {
    let passes = settings.resolve("").passes.into_iter().filter(|pass| pass.released().is_some());
    settings.passes = Some(PassList(passes.collect()));
    let mut run = pipeline::run_with(module, &settings, with_remarks, |module, options| {
        Checker::new(module, &released_options(options))
    })?;
    let remark = |PassRemark { passed, pass, name, function, location, arguments }: PassRemark| {
        Some(Remark { passed, pass: pass.released()?, name, function, location, arguments })
    };
    let remarks = run.remarks.drain(..).filter_map(remark).collect();
    let Run { rejected, .. } = run;
    let (statistics, warnings, unlowered) =
        (Statistics::of(run.totals.clone()), run.warnings.clone(), run.unlowered.len());
    let Certificate { options, steps, .. } = run
        .into_certificate(String::new(), String::new())
        .released()
        .context("internal error: a pass made an edit that the report cannot hold")?;
    Ok(Report { options, steps, statistics, remarks, warnings, unlowered, rejected })
}

/// JSON with one edit on each line.
pub fn to_json(certificate: &Certificate) -> Result<Vec<u8>> {
    crate::certificate::write(&certificate.clone().into())
}

/// `name` is for errors.
pub fn from_json(name: &str, json: &[u8]) -> Result<Certificate> {
    let advice = || format!("{name}: the certificate has edits that need seqopt::certificate::read");
    crate::certificate::read(name, json)?.released().with_context(advice)
}

#[derive(Debug)]
pub enum Verdict {
    /// With a tally for each step.
    Certified(Vec<Tally>),
    /// With the reason.
    Refused(String),
}

/// An error means that a file cannot be used at all.
pub fn check(input: Input, output: Input, certificate: &Certificate) -> Result<Verdict> {
    let verdict = crate::check::verify(input, output, &certificate.clone().into())?;
    Ok(verdict.map_or_else(Verdict::Refused, |certified| Verdict::Certified(certified.tallies)))
}
