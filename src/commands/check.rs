//! `seqopt check IN OUT`: verifies a certificate.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::Status;
use crate::certificate;
use crate::check::{Verdict, check};
use crate::files::Input;
use crate::statistics::Statistics;

#[derive(clap::Args)]
pub struct Arguments {
    /// The module that seqopt was given
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The module that it wrote
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The certificate [default: OUT.cert.json]
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let (input, output) = (Input::read(&arguments.input)?, Input::read(&arguments.output)?);
    let stored =
        Input::read(&arguments.certificate.clone().unwrap_or_else(|| certificate::default_path(&arguments.output)))?
            .decoded()?;
    let certificate = certificate::from_json(&stored.name, &stored.bytes)?;
    let name = output.name.clone();
    match check(input, output, &certificate)? {
        Verdict::Certified(tallies) => {
            let (options, statistics) = (&certificate.options, Statistics::new(&certificate.steps, &tallies));
            write!(
                std::io::stdout(),
                "{name}: certified (target {}, stores {})\n{statistics}",
                options.target,
                options.stores
            )?;
            Ok(Status::Success)
        }
        Verdict::Refused(reason) => {
            writeln!(std::io::stderr(), "seqopt: {}: refused: {reason}", stored.name)?;
            Ok(Status::Negative)
        }
    }
}
