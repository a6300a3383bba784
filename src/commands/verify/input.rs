//! From a source, a module or a litmus test to a program, before and after `--after`.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use seqopt_explorer::litmus;
use seqopt_explorer::memory::Model;
use seqopt_explorer::programs::Program;
use seqopt_kernel::certificate::Target;

use super::compile::compile;
use crate::commands::explore::Arguments;
use crate::files::Input;
use crate::llvm::{Format, LlvmModule};
use crate::pipeline;

const SOURCE_EXTENSIONS: [&str; 8] = ["c", "i", "cc", "cpp", "cxx", "c++", "C", "ii"];

pub struct Versions {
    pub original: Program,
    pub changed: Option<Program>,
}

/// Only a regular file can be looked at and then read again.
fn peek(path: &Path) -> Option<Input> {
    path.is_file().then(|| Input::read(path).and_then(Input::decoded).ok()).flatten()
}

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|&known| extension == known))
        && peek(path).is_none_or(|input| litmus::parse(&input.bytes).is_err())
}

pub fn is_module(path: &Path) -> bool {
    peek(path).is_some_and(|input| holds_module(&input))
}

fn holds_module(input: &Input) -> bool {
    Format::of(&input.bytes) == Format::Bitcode
        || input.bytes.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"define "))
}

pub fn read(path: &Path, model: Model, arguments: &Arguments) -> Result<Versions> {
    let (input, flags) = (Input::read(path)?, &arguments.program.flags);
    let (file, mut threads, mut after) = (input.name.clone(), arguments.threads.clone(), arguments.after.clone());
    let mut module = if is_source(path) {
        LlvmModule::load(&file, compile(path, flags, hardware(model)).context(file.clone())?)?
    } else if !flags.is_empty() {
        bail!("{file}: the flags after `--` are for a C or C++ source, whose name ends in .c or .cpp");
    } else {
        let input = input.decoded()?;
        match litmus::parse(&input.bytes) {
            Ok(test) => {
                threads = test.threads();
                LlvmModule::load(&file, test.to_llvm("").into_bytes())?
            }
            Err(error) if file.ends_with(".litmus") && !holds_module(&input) => return Err(anyhow!("{file}:{error}")),
            Err(_) => input.load()?,
        }
    };
    let original = Program::new(&module, &threads, false).context(file.clone())?;
    let Some(options) = &mut after else { return Ok(Versions { original, changed: None }) };
    // A module need not have been compiled for the hardware that the user is asking about.
    options.target = options.target.or(hardware(model));
    let report = pipeline::run(&mut module, options, false)?;
    report.warnings.iter().for_each(|warning| crate::process::warn(warning));
    if options.strict && !report.unlowered.is_empty() {
        bail!("{file}: --strict: {} of the writes cannot be lowered", report.unlowered.len());
    }
    let changed = Program::new(&module, &threads, report.options.target != Target::None).context(file)?;
    Ok(Versions { original, changed: Some(changed) })
}

pub fn hardware(model: Model) -> Option<Target> {
    match model {
        Model::Armv8 | Model::Armv8S => Some(Target::Armv8),
        Model::Power | Model::PowerS => Some(Target::Power),
        _ => None,
    }
}
