//! Goes through a list of seeds, and reports each finding that is no known fault.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::build::Build;
use super::case::Case;
use super::source::Source;
use super::{Random, faults};

pub struct Campaign {
    pub seqopt: PathBuf,
    pub seeds: Vec<u64>,
    /// Where the files of each case that is listed are kept.
    pub failures: PathBuf,
}

/// Functions with atomics.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub all: usize,
    pub judged: usize,
}

#[derive(Default)]
pub struct Summary {
    pub compilations: usize,
    pub sources: BTreeMap<Source, usize>,
    pub on_linux: Share,
    pub elsewhere: Share,
    /// How many functions show each known fault.
    pub faults: BTreeMap<&'static str, usize>,
    /// These three have one line a case.
    pub failures: Vec<String>,
    pub unjudged: Vec<String>,
    /// clang or `llc` cannot compile it, with no help from seqopt.
    pub uncompiled: Vec<String>,
}

/// Why a case is listed.
enum Listed {
    Failed(String),
    Unjudged(String),
    Uncompiled(String),
}

impl Campaign {
    /// Calls `progress` after each hundred.
    pub fn run(&self, mut progress: impl FnMut(&Summary)) -> Result<Summary> {
        let seqopt =
            self.seqopt.canonicalize().with_context(|| format!("{}: cannot find it", self.seqopt.display()))?;
        let mut summary = Summary::default();
        for &seed in &self.seeds {
            let mut random = Random::new(seed);
            let mut case = Case::new(seed, Build::draw(&mut random), &seqopt)?;
            let source = Source::draw(&mut random, case.build.triple);
            source.write(&mut case, &mut random).with_context(|| format!("seed {seed}"))?;
            if let Some(listed) = judge(&mut case, &mut summary) {
                let (list, what) = match listed {
                    Listed::Failed(what) => (&mut summary.failures, what),
                    Listed::Unjudged(what) => (&mut summary.unjudged, what),
                    Listed::Uncompiled(what) => (&mut summary.uncompiled, what),
                };
                let folder = self.failures.join(format!("breadth-{seed}"));
                case.keep(&folder)?;
                list.push(format!("breadth seed {seed} for {}: {what}; see {}", case.build.triple, folder.display()));
            }
            summary.compilations += 1;
            *summary.sources.entry(source).or_default() += 1;
            if summary.compilations.is_multiple_of(100) {
                progress(&summary);
            }
        }
        Ok(summary)
    }
}

fn judge(case: &mut Case, summary: &mut Summary) -> Option<Listed> {
    if let Err(error) = case.run(&format!("clang-22 {} -S -emit-llvm source.ll -o in.ll", case.build.clang)) {
        return Some(Listed::Uncompiled(format!("{error:#}")));
    }
    match audit(case, summary) {
        Ok(reason) => reason.map(Listed::Unjudged),
        Err(failure) => Some(match case.run(&format!("llc-22 {} in.ll -o in.s", case.build.llc)) {
            Ok(()) => Listed::Failed(format!("{failure:#}")),
            Err(error) => Listed::Uncompiled(format!("{error:#}")),
        }),
    }
}

/// Gives the first reason for not judging a function with atomics.
fn audit(case: &mut Case, summary: &mut Summary) -> Result<Option<String>> {
    let exact = if case.build.is_exact { "--exact " } else { "" };
    let functions =
        if case.build.is_lowered { lowered(case, exact)? } else { case.audit(&format!("{exact}in.ll"), "")? };
    let with_atomics = || functions.iter().filter(|function| function["atomics"] != 0);
    let share = if case.build.is_for_linux() { &mut summary.on_linux } else { &mut summary.elsewhere };
    share.all += with_atomics().count();
    share.judged += with_atomics().filter(|function| function["verdict"] != "unjudged").count();
    if !case.build.is_lowered && functions.iter().any(is_broken) {
        explain(case, &functions)?.into_iter().for_each(|(_, name)| *summary.faults.entry(name).or_default() += 1);
    }
    Ok(with_atomics().find_map(|function| Some(format!("@{}: {}", name(function), function["reason"].as_str()?))))
}

/// Lowering protects against every known fault, so nothing may be found.
fn lowered(case: &mut Case, exact: &str) -> Result<Vec<Value>> {
    let line = "seqopt in.ll -o out.ll --no-certificate";
    // Under `--strict`, status 1 says that some write cannot be lowered.
    let is_in_order = case.output(&format!("{line} --strict"))?.status.success();
    if !is_in_order {
        case.run(line)?;
    }
    let functions = case.audit(&format!("{exact}{}out.ll", if is_in_order { "--in-order " } else { "" }), "")?;
    if let Some(function) = functions.iter().find(|function| is_broken(function)) {
        bail!("@{} is broken after lowering: {}", name(function), function["findings"][0]["kind"]);
    }
    Ok(functions)
}

/// Each broken function with each of its faults. A finding must look like a fault, and go when that is cured.
fn explain<'a>(case: &mut Case, functions: &'a [Value]) -> Result<BTreeSet<(&'a str, &'static str)>> {
    let (mut found, mut cures) = (BTreeSet::new(), BTreeSet::new());
    for (function, finding) in findings(functions) {
        let fault = faults::resembled_by(finding, case.build.triple);
        let fault =
            fault.with_context(|| format!("@{function} has a finding that is no known fault: {}", finding["kind"]))?;
        found.insert((function, fault.name));
        cures.extend(fault.cure.map(|cure| (cure, fault.name)));
    }
    for (cure, cured) in cures {
        for (function, finding) in findings(&case.audit("in.ll", cure)?) {
            let is_other = faults::resembled_by(finding, case.build.triple).is_some_and(|fault| fault.name != cured);
            ensure!(is_other, "@{function} has a finding that stays with {cure}: {}", finding["kind"]);
        }
    }
    lowered(case, "")?;
    Ok(found)
}

fn name(function: &Value) -> &str {
    function["name"].as_str().unwrap_or_default()
}

fn is_broken(function: &Value) -> bool {
    function["verdict"] == "broken"
}

fn findings(functions: &[Value]) -> impl Iterator<Item = (&str, &Value)> {
    functions
        .iter()
        .flat_map(|it| it["findings"].as_array().into_iter().flatten().map(move |finding| (name(it), finding)))
}

impl Summary {
    pub fn passed(&self) -> bool {
        self.failures.is_empty() && self.shortfall().is_none()
    }

    fn shortfall(&self) -> Option<&'static str> {
        let Share { all, judged } = self.on_linux;
        match () {
            () if all + self.elsewhere.all == 0 => Some("no function with atomics was audited"),
            () if 100 * judged < 99 * all => Some("under 99% of the functions with atomics were judged on Linux"),
            () if 10 * self.uncompiled.len() > self.compilations + 10 => {
                Some("over a tenth of the cases do not compile")
            }
            () => None,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.uncompiled.iter().try_for_each(|line| writeln!(out, "not compiled: {line}"))?;
        self.unjudged.iter().try_for_each(|line| writeln!(out, "not judged: {line}"))?;
        self.failures.iter().try_for_each(|line| writeln!(out, "FAILED: {line}"))?;
        let (failed, uncompiled) = (self.failures.len(), self.uncompiled.len());
        writeln!(out, "breadth: {} cases, {failed} failed, {uncompiled} that LLVM cannot compile", self.compilations)?;
        writeln!(out, "  sources: {:?}", self.sources)?;
        for (place, Share { all, judged }) in [("on Linux", self.on_linux), ("elsewhere", self.elsewhere)] {
            writeln!(out, "  functions with atomics {place}: {judged} of {all} judged")?;
        }
        self.faults.iter().try_for_each(|(name, count)| writeln!(out, "  the fault of {name}: {count} functions"))?;
        self.shortfall().map_or(Ok(()), |shortfall| writeln!(out, "FAILED: {shortfall}"))
    }
}
