//! Compiles as the compiler would, and validates each step of its optimiser on each function that synchronises.
//!
//! The steps are those of the real run: a plugin, `recorder.cpp`, keeps each function before and after each pass.

mod recording;
mod summary;

use std::ffi::OsString;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use seqopt_llvm::{Format, Loaded};

use self::recording::{PassStep, Recording};
pub use self::summary::Summary;
use self::summary::{Finding, StepVerdict};
use crate::modules::validate_one;
use crate::report::Grade;
use crate::settings::Model;
use crate::settings::Settings;

/// The search for a counterexample is given up on a function with more instructions, where it would only use up the time.
const LARGEST_SEARCHED: usize = 120;

/// LLVM recurses along chains of metadata.
const STACK_BYTES: usize = 64 << 20;

/// What `watch` needs from the program that it runs in.
pub struct Host<'a> {
    /// Reads a module, given its name and its bytes.
    pub load: &'a (dyn Fn(&Path) -> Result<Loaded> + Sync),
    /// Writes a whole file, or nothing.
    pub save: &'a (dyn Fn(&Path, &[u8]) -> Result<()> + Sync),
    /// An empty folder, which the host removes.
    pub scratch: &'a Path,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Watch {
    /// Its time limit is for each step.
    pub settings: Settings,
    /// The folder for the pairs of invalid steps. It is made when the first one is found.
    pub pairs: PathBuf,
    /// Whether to keep the pairs of undecided steps too.
    pub keeps_undecided: bool,
}

impl Watch {
    pub fn new(pairs: PathBuf) -> Self {
        // LLVM is known to lose poison in memory, as when it copies bytes through an integer. No C program sees that.
        let mut settings = Settings { defined_inputs: true, largest_searched: LARGEST_SEARCHED, ..Settings::default() };
        // Clang keeps to C's rule, under which a plain store may sink below a relaxed write.
        settings.search.model = Model::PsNa;
        Self { settings, pairs, keeps_undecided: false }
    }

    /// Runs `command`, the compiler first.
    pub fn run(&self, command: &[OsString], host: &Host) -> Result<(ExitStatus, Summary)> {
        let Recording { status, steps } = Recording::of(command, host.scratch)?;
        let Some(steps) = steps else { return Ok((status, Summary::default())) };
        // It draws only on a terminal.
        let progress = ProgressBar::new(steps.len() as u64)
            .with_style(ProgressStyle::with_template("{elapsed} {wide_bar} {pos}/{len} steps")?)
            .with_finish(ProgressFinish::AndClear);
        progress.enable_steady_tick(Duration::from_millis(200));
        let judge = |step: &PassStep| self.judge(step, host).inspect(|_| progress.inc(1));
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()?;
        let outcomes = pool.install(|| steps.par_iter().with_max_len(1).map(judge).collect::<Result<Vec<_>>>())?;
        Ok((status, Summary::new(steps.iter().map(|step| step.pass.as_str()).zip(outcomes))))
    }

    fn judge(&self, step: &PassStep, host: &Host) -> Result<StepVerdict> {
        let Some([before, after]) = &step.modules else { return Ok(StepVerdict::NotJudged) };
        let (Ok(mut before), Ok(mut after)) = ((host.load)(before), (host.load)(after)) else {
            return Ok(StepVerdict::NotJudged);
        };
        let report = validate_one(&mut before, &mut after, &step.function, &self.settings)?;
        let saved = match report.verdict {
            Grade::Valid => return Ok(if report.unchanged { StepVerdict::Unchanged } else { StepVerdict::Valid }),
            Grade::Undecided if !self.keeps_undecided => None,
            _ => Some(self.save(step, [before, after], host)?),
        };
        Ok(StepVerdict::Found(Box::new(Finding {
            source: step.source.clone(),
            pass: step.pass.clone(),
            function: report,
            pair: saved,
        })))
    }

    /// The name follows from the contents, so the jobs of a parallel build cannot disturb each other.
    fn save(&self, step: &PassStep, mut modules: [Loaded; 2], host: &Host) -> Result<[PathBuf; 2]> {
        modules.iter_mut().for_each(|module| module.set_source_file_name(&step.source));
        // The first line names the temporary file.
        let texts = modules.map(|module| {
            module.to_bytes(Format::Text).splitn(2, |&byte| byte == b'\n').last().unwrap_or_default().to_vec()
        });
        let plain =
            |name: &str| name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').take(48).collect::<String>();
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&texts) as u32;
        let stem = format!("{}-{}-{hash:08x}", plain(&step.function), plain(&step.pass));
        std::fs::create_dir_all(&self.pairs)
            .with_context(|| format!("{}: cannot make the folder", self.pairs.display()))?;
        let paths = ["before", "after"].map(|side| self.pairs.join(format!("{stem}.{side}.ll")));
        paths.iter().zip(&texts).try_for_each(|(path, text)| (host.save)(path, text))?;
        Ok(paths)
    }
}
