//! Reads a litmus test or a module for `explore`, and runs the pipeline of `--after` on it.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use seqopt_explorer::explore::Subject;
use seqopt_explorer::litmus;
use seqopt_explorer::memory::{AnyModel, Model};
use seqopt_kernel::certificate::Target;

use crate::files::Input;
use crate::llvm::{Format, LlvmModule};
use crate::options::Settings;
use crate::pipeline;

/// How to read an input.
pub struct Reading<'a> {
    /// The functions to run, for a module.
    pub threads: &'a [String],
    /// What to do to the program first.
    pub after: Option<&'a Settings>,
    /// The model, whose hardware is a litmus test's default target.
    pub model: Option<AnyModel>,
}

pub fn read(input: Input, reading: &Reading) -> Result<Subject> {
    let (file, is_module) = (input.name.clone(), is_module(&input, reading));
    let (mut subject, mut llvm) = if is_module {
        if reading.threads.is_empty() {
            bail!("{file}: an LLVM module needs --threads, with the function that each thread runs");
        }
        let llvm = input.load()?;
        (Subject::module(file.clone(), &llvm, reading.threads)?, llvm)
    } else {
        let test = litmus::parse(&input.bytes).map_err(|error| anyhow!("{file}:{error}"))?;
        let llvm = LlvmModule::load(&file, test.to_llvm(litmus_triple(reading)).into_bytes())?;
        (Subject::litmus(file.clone(), test, &llvm)?, llvm)
    };
    let Some(mut options) = reading.after.cloned() else { return Ok(subject) };
    if !is_module {
        // A litmus test has no triple of its own to warn about.
        options.target = Some(options.resolve(&llvm.triple()).target);
    }
    let report = pipeline::run(&mut llvm, &options, false)?;
    report.warnings.iter().try_for_each(|warning| writeln!(io::stderr(), "seqopt: warning: {warning}"))?;
    if options.strict && !report.unlowered.is_empty() {
        bail!("{file}: --strict: {} of the writes cannot be lowered", report.unlowered.len());
    }
    // What was written back is lifted afresh, so that the models see the very module that a user would get.
    subject.change_to(&llvm, report.options.target != Target::None)?;
    Ok(subject)
}

/// That of the target in `--after`, or else of the model's hardware. The fake branch needs it.
fn litmus_triple(reading: &Reading) -> &'static str {
    let hardware = match reading.model {
        Some(AnyModel::Basic(Model::Armv8 | Model::Armv8S)) => Some(Target::Armv8),
        Some(AnyModel::Basic(Model::Power | Model::PowerS)) => Some(Target::Power),
        _ => None,
    };
    match reading.after.and_then(|options| options.target.or(hardware)) {
        Some(Target::Armv8) => "aarch64-unknown-linux-gnu",
        Some(Target::Power) => "powerpc64le-unknown-linux-gnu",
        Some(Target::X86_64) => "x86_64-unknown-linux-gnu",
        _ => "",
    }
}

/// Tells by content where it can, so that a malformed input gets the error of its own kind.
fn is_module(input: &Input, reading: &Reading) -> bool {
    let text = String::from_utf8_lossy(&input.bytes);
    let starts_a_line = |start| text.lines().any(|line| line.trim_start_matches('\u{feff}').starts_with(start));
    match Path::new(&input.name).extension().and_then(|extension| extension.to_str()) {
        _ if Format::of(&input.bytes) == Format::Bitcode || starts_a_line("define ") => true,
        _ if starts_a_line("C ") => false,
        Some("ll" | "bc") => true,
        Some("litmus") => false,
        _ => !reading.threads.is_empty(),
    }
}
