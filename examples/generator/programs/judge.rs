//! Builds and runs one unit of programs, and compares what each prints.
//!
//! | Build | Steps | Each program must |
//! | --- | --- | --- |
//! | reference | `-O0` with UBSan, for the host | end well, or the generator is at fault |
//! | with seqopt | clang's optimiser, seqopt, `seqopt check`, the backend | print what the reference does |
//! | without | the same IR, straight to the backend | (only to lay the blame for a difference) |
//!
//! One reference serves every machine: all are little-endian with 64-bit `long`, and no program uses plain `char`,
//! `long double`, or a product that could be fused with a sum.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use super::build::{Build, Machine};
use super::flavour::Flavour;
use super::print;
use super::syntax::Program;

const RUNTIME: [(&str, &str); 2] = [("runtime.h", include_str!("runtime.h")), ("runtime.c", include_str!("runtime.c"))];
const MODULES: [&str; 3] = ["in.bc", "out.bc", "out.bc.cert.json"];
/// The options that make seqopt withhold no sound edit.
const EVERY_EDIT: [(&str, &str); 2] = [("--cost-model", "off"), ("--racy-idioms", "ignore")];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Blame {
    /// Plain clang agrees with the reference, and seqopt changes the result.
    Miscompiled,
    /// seqopt failed, warned of a rejected proposal, or did not certify its output.
    SeqoptFailed,
    /// The reference does not build or run.
    Invalid,
    /// Plain clang differs from the reference already.
    Clang,
}

#[derive(Clone, Debug)]
pub struct Finding {
    /// None if a tool failed on the whole unit.
    pub seed: Option<u64>,
    pub blame: Blame,
    pub detail: String,
}

#[derive(Default)]
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// For each pass, its edits and how many of them crossed an atomic.
    pub edits: BTreeMap<String, [u64; 2]>,
}

pub struct Judge {
    seqopt: PathBuf,
    /// Those of [`EVERY_EDIT`] that this seqopt has.
    every_edit: String,
    folder: TempDir,
    /// The commands that the last unit ran.
    log: String,
}

/// What each seed printed.
type Results = BTreeMap<u64, String>;

impl Judge {
    pub fn new(seqopt: &Path) -> Result<Self> {
        let seqopt = seqopt.canonicalize().with_context(|| format!("{}: cannot find it", seqopt.display()))?;
        let mut judge = Self { seqopt, every_edit: String::new(), folder: TempDir::new()?, log: String::new() };
        RUNTIME.iter().try_for_each(|(name, text)| fs::write(judge.file(name), text))?;
        let (help, _) = judge.run(judge.seqopt.clone(), "--help")?;
        for (option, value) in EVERY_EDIT.iter().filter(|(option, _)| help.contains(option)) {
            judge.every_edit += &format!(" {option} {value}");
        }
        Ok(judge)
    }

    /// The programs must be of one unit.
    pub fn judge(&mut self, programs: &[Program]) -> Result<Verdict> {
        let (flavour, build) = (programs[0].flavour, Build::of(programs[0].seed));
        let source = flavour.source_name();
        [Machine::Host, build.machine].into_iter().try_for_each(|machine| self.prepare(machine))?;
        self.log.clear();
        MODULES.iter().for_each(|stale| drop(fs::remove_file(self.file(stale))));
        fs::write(self.file(source), print::unit(programs))?;
        let whole_unit = |blame, error| Verdict {
            findings: vec![Finding { seed: None, blame, detail: format!("{error:#}") }],
            ..Verdict::default()
        };

        let sanitised = format!("-O0 -fsanitize=undefined -fno-sanitize-recover=all {source}");
        let (reference, complaints) = match self.execute(flavour, Machine::Host, &sanitised) {
            Ok(run) => run,
            Err(error) => return Ok(whole_unit(Blame::Invalid, error)),
        };
        let Build { machine, core, level, backend, .. } = build;
        self.clang(flavour, machine, &format!("{core} {level} -c -emit-llvm {source} -o in.bc"))?;
        let finish = |module| format!("{core} {} {module}", backend.clang_flags());
        let with =
            self.optimise(build).and_then(|edits| Ok((edits, self.execute(flavour, machine, &finish("out.bc"))?)));
        let (edits, (with, _)) = match with {
            Ok(run) => run,
            Err(error) => return Ok(whole_unit(Blame::SeqoptFailed, error)),
        };

        let ended_well = |seed: &u64| reference.get(seed).is_some_and(|result| result.starts_with("hash"));
        let (valid, invalid): (Vec<_>, Vec<_>) = programs.iter().map(|program| program.seed).partition(ended_well);
        let invalid = invalid.into_iter().map(|seed| (seed, Blame::Invalid, complaints.clone()));
        let differing: Vec<_> = valid.into_iter().filter(|seed| with.get(seed) != reference.get(seed)).collect();
        let without =
            if differing.is_empty() { Results::new() } else { self.execute(flavour, machine, &finish("in.bc"))?.0 };
        let differing = differing.into_iter().map(|seed| {
            let [right, without, with] =
                [&reference, &without, &with].map(|it| it.get(&seed).map_or("nothing", |it| it));
            let blame = if without == right { Blame::Miscompiled } else { Blame::Clang };
            (seed, blame, format!("reference: {right}; without seqopt: {without}; with it: {with}"))
        });
        let findings =
            invalid.chain(differing).map(|(seed, blame, detail)| Finding { seed: Some(seed), blame, detail });
        Ok(Verdict { findings: findings.collect(), edits })
    }

    /// Copies what is needed to repeat the last unit, which had this program.
    pub fn keep(&self, program: &Program, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("{}: cannot make it", folder.display()))?;
        let runtimes = [Machine::Host, Build::of(program.seed).machine].map(runtime_object);
        let sources = [program.flavour.source_name(), "runtime.h", "runtime.c"];
        for name in runtimes.iter().map(String::as_str).chain(sources).chain(MODULES) {
            if self.file(name).exists() {
                fs::copy(self.file(name), folder.join(name))?;
            }
        }
        Ok(fs::write(folder.join("commands"), &self.log)?)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Builds the machine's runtime, once. A tool that is missing stops the run here, and is not blamed on a seed.
    fn prepare(&mut self, machine: Machine) -> Result<()> {
        let (flags, object) = (machine.clang_flags(), runtime_object(machine));
        if self.file(&object).exists() {
            return Ok(());
        }
        self.run("clang-22", &format!("-w {flags} -O1 -fexceptions -c runtime.c -o {object}"))?;
        machine.emulator().map_or(Ok(()), |emulator| self.run(emulator, "--version").map(drop))
    }

    /// Gives each pass's edits.
    fn optimise(&mut self, build: Build) -> Result<BTreeMap<String, [u64; 2]>> {
        let (seqopt, every_edit) = (self.seqopt.clone(), if build.every_edit { &self.every_edit } else { "" });
        let (_, warnings) = self.run(&seqopt, &format!("in.bc -o out.bc {}{every_edit}", build.lowering))?;
        if warnings.contains("checker rejected") {
            bail!("{warnings}");
        }
        let tally = |row: &str| match row.split_whitespace().collect::<Vec<_>>()[..] {
            [pass, all, across, ..] => Some((pass.to_owned(), [all.parse().ok()?, across.parse().unwrap_or(0)])),
            _ => None,
        };
        Ok(self.run(&seqopt, "check in.bc out.bc")?.0.lines().filter_map(tally).collect())
    }

    /// Builds a program and runs it. Gives its standard error too.
    fn execute(&mut self, flavour: Flavour, machine: Machine, arguments: &str) -> Result<(Results, String)> {
        let link = format!("{} -fuse-ld=lld -Wl,--threads=1 -pthread -o program", runtime_object(machine));
        self.clang(flavour, machine, &format!("{arguments} {link}"))?;
        let (output, errors) = match machine.emulator() {
            Some(emulator) => self.run(emulator, "./program")?,
            None => self.run(self.file("program"), "")?,
        };
        let result =
            |line: &str| line.split_once(' ').and_then(|(seed, result)| Some((seed.parse().ok()?, result.into())));
        Ok((output.lines().filter_map(result).collect(), errors))
    }

    fn clang(&mut self, flavour: Flavour, machine: Machine, arguments: &str) -> Result<()> {
        let driver = if flavour.cpp { "clang++-22" } else { "clang-22" };
        self.run(driver, &format!("-w {} {} {arguments}", machine.clang_flags(), flavour.clang_flags.join(" ")))
            .map(drop)
    }

    /// Gives standard output and standard error.
    fn run(&mut self, tool: impl AsRef<Path>, arguments: &str) -> Result<(String, String)> {
        let (tool, arguments): (_, Vec<_>) = (tool.as_ref(), arguments.split_whitespace().collect());
        let shown = tool.strip_prefix(&self.folder).map_or(tool.to_owned(), |name| Path::new(".").join(name));
        let line = format!("{} {}", shown.display(), arguments.join(" "));
        self.log += &format!("{line}\n");
        let output = Command::new(tool).args(arguments).current_dir(&self.folder).output();
        let output = output.with_context(|| format!("cannot run {}", tool.display()))?;
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        if !output.status.success() {
            bail!("`{line}` ended with {}: {}", output.status, (stderr + &stdout).trim_end());
        }
        Ok((stdout, stderr))
    }
}

fn runtime_object(machine: Machine) -> String {
    format!("runtime-{machine:?}.o")
}
