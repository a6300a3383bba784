//! `seqopt cc [OPTIONS] COMPILER ARGS...`: the compiler wrapper.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use crate::options;
use crate::unit::UnitOptions;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    options: UnitOptions,
    /// clang 22 and its arguments
    #[arg(value_name = "COMPILER", required = true, trailing_var_arg = true,
        value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

/// Respells our options among the words after `cc`, and leaves the compiler's alone.
pub fn respell(words: &mut [OsString]) {
    let ours = UnitOptions::augment_args(clap::Command::new("cc"));
    let mut words = words.iter_mut();
    while let Some(word) = words.next() {
        let Some(option) = word.to_str().filter(|word| word.starts_with('-') && *word != "--") else { return };
        let option = options::respell(option).unwrap_or(option.to_owned());
        let named = ours.get_arguments().find(|known| known.get_long() == option.strip_prefix("--"));
        if named.is_some_and(|known| known.get_action().takes_values()) {
            words.next();
        }
        *word = option.into();
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    crate::cc::run(&arguments.options, &arguments.command).map(ExitCode::from)
}
