//! Puts batches of pairs to `validate`, and those that it calls valid to the oracles.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value as Json;
use tempfile::TempDir;

use super::syntax::{Function, Pair};
use super::{contexts, mutate, print, refinement};

/// Enough to hide the cost of starting seqopt.
const PAIRS_IN_A_BATCH: u64 = 100;

pub struct Campaign {
    pub seqopt: PathBuf,
    pub seeds: Vec<u64>,
    /// Where the files of each finding are kept.
    pub failures: PathBuf,
}

#[derive(Default)]
pub struct Summary {
    pub pairs: usize,
    pub valid: usize,
    /// The valid pairs whose source is defined on some input.
    pub run: usize,
    /// The valid pairs that were compared in some context of two threads.
    pub explored: usize,
    /// One line for each wrong verdict.
    pub failures: Vec<String>,
}

/// How the pairs of one batch are put to `validate`.
#[derive(Clone, Copy)]
struct Style {
    has_debug_info: bool,
    /// Without the SMT solver only the prover can say `valid`, and a pair costs a fraction as much.
    has_solver: bool,
}

impl Style {
    fn of(seed: u64) -> Self {
        let batch = seed / PAIRS_IN_A_BATCH;
        Self { has_debug_info: batch % 3 == 1, has_solver: batch % 10 == 1 }
    }
}

impl Campaign {
    /// Calls `progress` after each batch.
    pub fn run(&self, mut progress: impl FnMut(&Summary)) -> Result<Summary> {
        let mut summary = Summary::default();
        for seeds in self.seeds.chunk_by(|first, second| first / PAIRS_IN_A_BATCH == second / PAIRS_IN_A_BATCH) {
            let pairs: Vec<_> = seeds.iter().map(|&seed| mutate::pair(seed)).collect();
            self.batch(&pairs, &mut summary).with_context(|| format!("pairs from seed {}", seeds[0]))?;
            progress(&summary);
        }
        Ok(summary)
    }

    fn batch(&self, pairs: &[Pair], summary: &mut Summary) -> Result<()> {
        let folder = TempDir::new()?;
        let (valid, mut concurrent) = (self.validate(folder.path(), pairs)?, Vec::new());
        (summary.pairs, summary.valid) = (summary.pairs + pairs.len(), summary.valid + valid.len());
        for pair in valid {
            let trial = refinement::try_inputs(pair);
            summary.run += usize::from(trial.has_compared);
            match trial.refutation {
                Some(evidence) => summary.failures.push(self.keep(pair, "running it", &evidence, "")?),
                None => concurrent.extend(contexts::applies(pair).then(|| (pair, contexts::draw(pair)))),
            }
        }
        let reports = self.explore(folder.path(), &concurrent)?;
        let mut results = reports.chunks(2).map(|reports| contexts::compare(&reports[0], &reports[1]));
        for (pair, contexts) in &concurrent {
            let compared: Vec<_> = contexts.iter().zip(&mut results).filter_map(|(it, new)| Some((it, new?))).collect();
            summary.explored += usize::from(!compared.is_empty());
            if let Some((context, Some(new))) = compared.iter().find(|(_, new)| new.is_some()) {
                let evidence = format!("with --threads {}, only the target has {new}", contexts::THREADS);
                summary.failures.push(self.keep(pair, "a second thread", &evidence, context)?);
            }
        }
        Ok(())
    }

    /// Gives the pairs that are called valid.
    fn validate<'a>(&self, folder: &Path, pairs: &'a [Pair]) -> Result<Vec<&'a Pair>> {
        write_modules(folder, &pairs.iter().collect::<Vec<_>>(), "")?;
        let solver = if Style::of(pairs[0].seed).has_solver { "z3" } else { "false" };
        let arguments = ["validate", "source.ll", "target.ll", "--json", "--timeout", "2", "--solver", solver];
        let report = self.ask(folder, arguments)?;
        let verdicts = report["functions"].as_array().context("`validate` lists no functions")?;
        let mut valid = Vec::new();
        for pair in pairs {
            let name = print::name(pair.seed);
            let entry =
                verdicts.iter().find(|it| it["name"] == name).with_context(|| format!("@{name} has no verdict"))?;
            valid.extend((entry["verdict"] == "valid").then_some(pair));
        }
        Ok(valid)
    }

    /// Gives two reports for each context: the source's, and then the target's.
    fn explore(&self, folder: &Path, cases: &[(&Pair, Vec<String>)]) -> Result<Vec<Json>> {
        let mut files = Vec::new();
        for (pair, contexts) in cases {
            for (context, function) in contexts.iter().flat_map(|it| [(it, &pair.source), (it, &pair.target)]) {
                files.push(format!("{}.ll", files.len()));
                fs::write(
                    folder.join(&files[files.len() - 1]),
                    print::module([(pair.seed, function)], false) + context,
                )?;
            }
        }
        if files.is_empty() {
            return Ok(Vec::new());
        }
        let options = ["explore", "--model", "psir", "--json", "--max-states", "20000", "--threads", contexts::THREADS];
        let reports: Vec<Json> =
            serde_json::from_value(self.ask(folder, options.into_iter().chain(files.iter().map(|it| &it[..])))?)?;
        ensure!(reports.len() == files.len(), "`explore` gave {} reports for {} files", reports.len(), files.len());
        Ok(reports)
    }

    /// The status is of no use, since it sums up many verdicts.
    fn ask<'a>(&self, folder: &Path, arguments: impl IntoIterator<Item = &'a str>) -> Result<Json> {
        let output = Command::new(std::path::absolute(&self.seqopt)?).args(arguments).current_dir(folder).output();
        let output = output.with_context(|| format!("cannot run {}", self.seqopt.display()))?;
        let complaint = || format!("seqopt ended with {}: {}", output.status, String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).with_context(complaint)
    }

    fn keep(&self, pair: &Pair, oracle: &str, evidence: &str, context: &str) -> Result<String> {
        let folder = self.failures.join(format!("pairs-{}", pair.seed));
        fs::create_dir_all(&folder).with_context(|| format!("{}: cannot make it", folder.display()))?;
        write_modules(&folder, &[pair], context)?;
        fs::write(folder.join("evidence"), format!("{evidence}\n"))?;
        Ok(format!("pairs seed {}: it is called valid, and {oracle} refutes it; see {}", pair.seed, folder.display()))
    }
}

fn write_modules(folder: &Path, pairs: &[&Pair], context: &str) -> Result<()> {
    let write = |name, side: fn(&Pair) -> &Function| {
        let functions = pairs.iter().map(|pair| (pair.seed, side(pair)));
        fs::write(folder.join(name), print::module(functions, Style::of(pairs[0].seed).has_debug_info) + context)
    };
    write("source.ll", |pair| &pair.source)?;
    Ok(write("target.ll", |pair| &pair.target)?)
}

impl Summary {
    pub fn passed(&self) -> bool {
        self.failures.is_empty() && self.run > 0
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { pairs, valid, run, explored, failures } = self;
        failures.iter().try_for_each(|line| writeln!(out, "FAILED: {line}"))?;
        writeln!(out, "pairs: {pairs} cases, {} failed", failures.len())?;
        writeln!(out, "  {valid} called valid, of which {run} were run and {explored} put beside a second thread")?;
        if *run == 0 {
            writeln!(out, "FAILED: pairs gave the oracles nothing to do")?;
        }
        Ok(())
    }
}
