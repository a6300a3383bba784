//! The options of `explore` that are only for whole programs.

use std::ffi::OsString;
use std::num::NonZero;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, ArgMatches, Args, Command, FromArgMatches, Id};
use seqopt_explorer::programs::Shortcuts;

/// The options of `explore` that mean something else for a whole program when they are left out.
const WATCHED: [&str; 4] = ["loop_bound", "max_states", "against", "condition"];

#[derive(Args)]
pub struct ProgramArguments {
    /// Look for a failed assertion, a data race, a misuse of the heap or a deadlock
    #[arg(long)]
    pub(super) verify: bool,
    /// How many cores to search a whole program on [default: all]
    #[arg(long, value_name = "N")]
    pub(super) jobs: Option<NonZero<usize>>,
    /// Visit executions that differ only in which of some equal threads does what
    #[arg(long)]
    pub(super) no_symmetry: bool,
    /// Search a whole program without these shortcuts. That takes longer, and must change no verdict
    #[arg(long, value_name = "SHORTCUT,...", value_delimiter = ',', value_parser = shortcuts_parser())]
    pub(super) without: Vec<Shortcuts>,
    /// Flags for clang, which compiles a C or C++ source
    #[arg(last = true, value_name = "CLANG-FLAGS")]
    pub(super) flags: Vec<OsString>,
    #[command(flatten)]
    given: Given,
}

fn shortcuts_parser() -> impl TypedValueParser<Value = Shortcuts> {
    let names = Shortcuts::all().iter().map(|shortcut| shortcut.name()).chain(["all"]);
    let named = |name: String| Shortcuts::all().iter().filter(|it| name == "all" || it.name() == name).collect();
    PossibleValuesParser::new(names).map(named)
}

impl ProgramArguments {
    pub(super) fn is_given(&self, option: &str) -> bool {
        self.given.0.iter().any(|given| given == option)
    }
}

/// Those of the watched options that are on the command line. A default value does not join a group.
struct Given(Vec<Id>);

impl Args for Given {
    fn augment_args(command: Command) -> Command {
        command.group(ArgGroup::new("given").args(WATCHED).multiple(true))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.get_many("given").into_iter().flatten().cloned().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}
