//! `seqopt IN -o OUT`: the main job.

use std::path::PathBuf;

use anyhow::Result;

use super::Status;
use crate::files::{Input, Output};

#[derive(clap::Args)]
pub struct Arguments {
    /// LLVM IR, as text or bitcode
    #[arg(value_name = "IN", default_value = "-")]
    input: PathBuf,
    /// Where the result goes
    #[arg(short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut module = Input::read(&arguments.input)?.load()?;
    module.lift();
    let output = Output::create(&arguments.output)?;
    module.print_to(output.staging_path())?;
    output.commit()?;
    Ok(Status::Success)
}
