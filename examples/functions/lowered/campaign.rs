//! Goes through a list of seeds, many to a module, and reports each finding by its seed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::compose::module;
use super::cores::{FAMILIES, Family};

/// Enough to hide the cost of starting the tools.
const FUNCTIONS_IN_A_MODULE: usize = 250;

pub struct Campaign {
    pub seqopt: PathBuf,
    pub auditor: PathBuf,
    pub seeds: Vec<u64>,
    /// Part of the name of each core to use.
    pub cores: String,
    /// Where the files of each finding are kept.
    pub failures: PathBuf,
}

#[derive(Default)]
pub struct Summary {
    pub functions: usize,
    /// One for each function and core.
    pub audits: usize,
    /// These three have one line for each function and core.
    pub failures: Vec<String>,
    pub unjudged: Vec<String>,
    /// `llc` cannot compile the function, lowered or not.
    pub uncompiled: Vec<String>,
}

/// A module in a temporary folder.
struct Batch<'a> {
    campaign: &'a Campaign,
    family: &'a Family,
    seeds: &'a [u64],
    folder: tempfile::TempDir,
}

type Core = (&'static str, &'static str);

impl Campaign {
    /// Calls `progress` after each module.
    pub fn run(&self, mut progress: impl FnMut(&Summary)) -> Result<Summary> {
        let mut summary = Summary::default();
        for seeds in self.seeds.chunks(FUNCTIONS_IN_A_MODULE) {
            for family in &FAMILIES {
                let cores: Vec<_> = family.cores.iter().copied().filter(|core| core.0.contains(&self.cores)).collect();
                self.judge(family, &cores, seeds, &mut summary)?;
            }
            summary.functions += seeds.len();
            progress(&summary);
        }
        ensure!(summary.audits > 0 || !summary.failures.is_empty(), "no function was audited");
        Ok(summary)
    }

    fn judge(&self, family: &Family, cores: &[Core], seeds: &[u64], summary: &mut Summary) -> Result<()> {
        if cores.is_empty() {
            return Ok(());
        }
        let batch = Batch { campaign: self, family, seeds, folder: tempfile::tempdir()? };
        if let Some(complaint) = batch.lower()? {
            return batch.narrow_down(cores, &complaint, summary);
        }
        cores.iter().try_for_each(|&core| batch.audit(core, summary))
    }
}

impl Batch<'_> {
    fn module(&self, seeds: &[u64]) -> String {
        module(seeds, self.family.triple)
    }

    fn run(&self, program: &Path, arguments: &str) -> Result<Output> {
        // The command starts in the temporary folder.
        let program = if program.components().count() > 1 { std::path::absolute(program)? } else { program.into() };
        let output = Command::new(&program).args(arguments.split(' ')).current_dir(&self.folder).output();
        output.with_context(|| format!("cannot run {}", program.display()))
    }

    /// A module's text without its comments.
    fn code(&self, name: &str) -> Result<String> {
        let text = fs::read_to_string(self.folder.path().join(name))?;
        Ok(text.lines().filter_map(|line| line.split(';').next()).collect())
    }

    /// Makes `out.ll`, and says what went wrong, if anything did.
    fn lower(&self) -> Result<Option<String>> {
        fs::write(self.folder.path().join("in.ll"), self.module(self.seeds))?;
        let mode = format!("--stores {}", self.family.stores);
        let again = format!("out.ll -o again.ll {mode} --passes none --no-certificate");
        for arguments in [format!("in.ll -o out.ll {mode} --strict"), "check in.ll out.ll".to_owned(), again] {
            let output = self.run(&self.campaign.seqopt, &arguments)?;
            if !output.status.success() || String::from_utf8_lossy(&output.stderr).contains("rejected") {
                return Ok(Some(format!("`seqopt {arguments}`: {}", complaint(&output))));
            }
        }
        let is_stable = self.code("out.ll")? == self.code("again.ll")?;
        Ok((!is_stable).then(|| "lowering the output again changes it".to_owned()))
    }

    /// A tool that fails names no function, so the module is halved until it is one.
    fn narrow_down(&self, cores: &[Core], complaint: &str, summary: &mut Summary) -> Result<()> {
        let count = |summary: &Summary| summary.failures.len() + summary.uncompiled.len();
        let before = count(summary);
        for half in self.seeds.chunks(self.seeds.len().div_ceil(2)).filter(|_| self.seeds.len() > 1) {
            self.campaign.judge(self.family, cores, half, summary)?;
        }
        if count(summary) == before {
            summary.failures.push(self.keep(self.seeds, cores[0], complaint)?);
        }
        Ok(())
    }

    fn audit(&self, core @ (_, flags): Core, summary: &mut Summary) -> Result<()> {
        let audit = |file| self.run(&self.campaign.auditor, &format!("audit --in-order --json {file} -- {flags}"));
        let output = audit("out.ll")?;
        let Ok(report) = serde_json::from_slice::<Value>(&output.stdout) else {
            if self.seeds.len() == 1 && String::from_utf8_lossy(&audit("in.ll")?.stderr).contains("llc failed") {
                summary.uncompiled.push(self.keep(self.seeds, core, &complaint(&output))?);
                return Ok(());
            }
            return self.narrow_down(&[core], &complaint(&output), summary);
        };
        for function in report["functions"].as_array().context("the report lists no functions")? {
            let seed = function["name"].as_str().and_then(|name| name.strip_prefix('f')?.parse::<u64>().ok());
            let Some(seed) = seed else { continue };
            summary.audits += 1;
            let findings = function["findings"].as_array().into_iter().flatten();
            let kinds: BTreeSet<_> = findings.filter_map(|finding| finding["kind"].as_str()).collect();
            if !kinds.is_empty() {
                summary.failures.push(self.keep(&[seed], core, &Vec::from_iter(kinds).join(", "))?);
            } else if function["verdict"] != "clean" {
                summary.unjudged.push(self.keep(&[seed], core, function["reason"].as_str().unwrap_or_default())?);
            }
        }
        Ok(())
    }

    /// Writes the functions out, with the commands that show the failure, and gives its line.
    fn keep(&self, seeds: &[u64], (name, flags): Core, what: &str) -> Result<String> {
        let path = self.campaign.failures.join(format!("functions-{}-{name}.ll", seeds[0]));
        let commands = format!(
            "; seqopt FILE -o out.ll --stores {}\n; seqopt audit --in-order out.ll -- {flags}\n",
            self.family.stores
        );
        fs::create_dir_all(&self.campaign.failures)
            .and_then(|()| fs::write(&path, commands + &self.module(seeds)))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(format!("functions seed {} on {name}: {what}; see {}", seeds[0], path.display()))
    }
}

fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).lines().next().map_or_else(|| output.status.to_string(), str::to_owned)
}

impl Summary {
    pub fn passed(&self) -> bool {
        self.failures.is_empty() && self.judged_enough()
    }

    fn judged_enough(&self) -> bool {
        100 * (self.unjudged.len() + self.uncompiled.len()) <= self.audits
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.uncompiled.iter().try_for_each(|line| writeln!(out, "not compiled: {line}"))?;
        self.unjudged.iter().try_for_each(|line| writeln!(out, "not judged: {line}"))?;
        self.failures.iter().try_for_each(|line| writeln!(out, "FAILED: {line}"))?;
        let [failed, unjudged, uncompiled] = [&self.failures, &self.unjudged, &self.uncompiled].map(Vec::len);
        let Self { functions, audits, .. } = self;
        write!(out, "functions: {functions} cases, {audits} audits, {failed} failed, ")?;
        writeln!(out, "{unjudged} not judged, {uncompiled} that llc cannot compile")?;
        if !self.judged_enough() {
            writeln!(out, "FAILED: under 99% of the functions were judged")?;
        }
        Ok(())
    }
}
