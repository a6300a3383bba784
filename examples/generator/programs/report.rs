//! Goes through a list of seeds, many to a unit, and reports each finding by its seed.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use anyhow::Result;

use super::build::{Build, unit_of};
use super::judge::{Blame, Finding, Judge};
use super::syntax::Program;
use super::{generate, reduce};

pub struct Campaign {
    pub seqopt: PathBuf,
    pub seeds: Vec<u64>,
    /// Where the files of each finding are kept.
    pub failures: PathBuf,
    /// Whether to shrink each program that has a finding.
    pub reduces: bool,
}

#[derive(Default)]
pub struct Summary {
    pub programs: usize,
    /// One line for each program that fails.
    pub failures: Vec<String>,
    /// One line for each program that plain clang gets wrong.
    pub clang_differs: Vec<String>,
    /// For each pass, its edits and how many of them crossed an atomic.
    pub edits: BTreeMap<String, [u64; 2]>,
}

impl Campaign {
    /// Calls `progress` after each unit.
    pub fn run(&self, mut progress: impl FnMut(&Summary)) -> Result<Summary> {
        let (mut judge, mut summary) = (Judge::new(&self.seqopt)?, Summary::default());
        let mut seeds = self.seeds.clone();
        seeds.sort_by_key(|&seed| unit_of(seed));
        for seeds in seeds.chunk_by(|&first, &second| unit_of(first) == unit_of(second)) {
            let programs: Vec<_> = seeds.iter().map(|&seed| generate(seed)).collect();
            self.unit(&mut judge, &programs, &mut summary)?;
            progress(&summary);
        }
        Ok(summary)
    }

    fn unit(&self, judge: &mut Judge, programs: &[Program], summary: &mut Summary) -> Result<()> {
        let verdict = judge.judge(programs)?;
        // A tool that fails names no program, so the unit is halved until it is one.
        let unit_failure = verdict.findings.iter().find(|finding| finding.seed.is_none());
        if let Some(finding) = unit_failure.filter(|_| programs.len() > 1) {
            let before = summary.failures.len();
            programs.chunks(programs.len().div_ceil(2)).try_for_each(|half| self.unit(judge, half, summary))?;
            if summary.failures.len() == before {
                summary.failures.push(self.keep(judge, programs, finding)?);
            }
            return Ok(());
        }
        summary.programs += programs.len();
        for (pass, [all, across]) in verdict.edits {
            let total = summary.edits.entry(pass).or_default();
            *total = [total[0] + all, total[1] + across];
        }
        for program in programs {
            let Some(finding) = verdict.findings.iter().find(|it| it.seed.is_none_or(|seed| seed == program.seed))
            else {
                continue;
            };
            let line = self.isolate(judge, program, programs, finding)?;
            if finding.blame == Blame::Clang { &mut summary.clang_differs } else { &mut summary.failures }.push(line);
        }
        Ok(())
    }

    /// Keeps the program alone if the finding shows there too, and else its whole unit.
    fn isolate(&self, judge: &mut Judge, program: &Program, unit: &[Program], finding: &Finding) -> Result<String> {
        if finding.blame == Blame::Clang && unit.len() > 1 && !self.reduces {
            return Ok(describe(program.seed, finding));
        }
        let alone = judge.judge(std::slice::from_ref(program))?;
        let Some(finding) = alone.findings.iter().find(|found| found.blame == finding.blame) else {
            return self.keep(judge, unit, finding);
        };
        if !self.reduces {
            return self.keep_last(judge, std::slice::from_ref(program), finding);
        }
        let shrunk = reduce::reduce(judge, program.clone(), finding)?;
        self.keep(judge, &[shrunk], finding)
    }

    fn keep(&self, judge: &mut Judge, programs: &[Program], finding: &Finding) -> Result<String> {
        judge.judge(programs)?;
        self.keep_last(judge, programs, finding)
    }

    /// The programs must be those that were judged last.
    fn keep_last(&self, judge: &Judge, programs: &[Program], finding: &Finding) -> Result<String> {
        let seed = finding.seed.unwrap_or(programs[0].seed);
        let folder = self.failures.join(format!("programs-{seed}"));
        judge.keep(&programs[0], &folder)?;
        let company = if programs.len() > 1 { ", only in a unit with other seeds" } else { "" };
        Ok(format!("{}{company}; see {}", describe(seed, finding), folder.display()))
    }
}

fn describe(seed: u64, finding: &Finding) -> String {
    let what = match finding.blame {
        Blame::Miscompiled => "seqopt changes the result",
        Blame::SeqoptFailed => "seqopt's output is missing, not certified or unusable",
        Blame::Invalid => "the generated program is not valid",
        Blame::Clang => "plain clang changes the result",
    };
    format!("programs seed {seed}: {}, {what} ({})", Build::of(seed), finding.detail)
}

impl Summary {
    pub fn passed(&self) -> bool {
        self.failures.is_empty() && self.has_edits()
    }

    fn has_edits(&self) -> bool {
        self.edits.iter().any(|(pass, [all, _])| pass != "lower" && *all > 0)
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.clang_differs.iter().try_for_each(|line| writeln!(out, "not compared: {line}"))?;
        self.failures.iter().try_for_each(|line| writeln!(out, "FAILED: {line}"))?;
        let (programs, failed, apart) = (self.programs, self.failures.len(), self.clang_differs.len());
        writeln!(out, "programs: {programs} cases, {failed} failed, {apart} where plain clang differs from -O0")?;
        for (pass, [all, across]) in &self.edits {
            writeln!(out, "  {pass:6}{all:8} edits,{across:8} across an atomic")?;
        }
        if !self.has_edits() {
            writeln!(out, "FAILED: programs gave the passes nothing to do")?;
        }
        Ok(())
    }
}
