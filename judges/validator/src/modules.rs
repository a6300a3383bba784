//! Validates the functions of one module against those of another.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_ir::FunctionId;
use seqopt_llvm::Loaded;

use crate::judge::{Judgement, judge};
use crate::lanes::Lanes;
use crate::pairing::{Pair, Pairer, Side};
use crate::report::{FunctionReport, Grade, Report};
use crate::seq::Verdict;
use crate::settings::Settings;

/// A function of the source, by its plain name and its symbol, with its partner.
type Entry<'a> = (&'a str, &'a str, Pair<'a>);

/// Does each function of `target` refine its namesake in `source`? Without a target, does `@tgt` refine `@src`?
///
/// If `only` names any functions, the others are left out. The functions are judged in parallel, with progress on a terminal.
pub fn validate(
    source: &mut Loaded,
    target: Option<&mut Loaded>,
    only: &[String],
    settings: &Settings,
) -> Result<Report> {
    with_pairs(source, target, only, |pairs| {
        let changed = pairs.iter().filter(|(.., pair)| matches!(pair, Pair::Changed(_))).count();
        let progress = ProgressBar::new(changed as u64)
            .with_style(ProgressStyle::with_template("{elapsed} {pos}/{len} changed functions {wide_msg}")?)
            .with_finish(ProgressFinish::AndClear);
        progress.enable_steady_tick(Duration::from_millis(200));
        let functions = pairs.into_par_iter().with_max_len(1).map(|entry| report(entry, settings, &progress));
        Ok(Report::new(functions.collect::<Result<_>>()?, settings))
    })
}

/// The verdict on one function, on this thread.
pub(crate) fn validate_one(
    source: &mut Loaded,
    target: &mut Loaded,
    name: &str,
    settings: &Settings,
) -> Result<FunctionReport> {
    with_pairs(source, Some(target), &[name.to_owned()], |mut pairs| {
        report(pairs.remove(0), settings, &ProgressBar::hidden())
    })
}

fn with_pairs<T>(
    source: &mut Loaded,
    target: Option<&mut Loaded>,
    only: &[String],
    act: impl FnOnce(Vec<Entry>) -> Result<T>,
) -> Result<T> {
    let lifted: Vec<_> = [source].into_iter().chain(target).map(Loaded::lift_with_initializers).collect();
    let texts: Vec<_> = lifted.iter().map(|lifted| lifted.handles.text()).collect();
    let sides: Vec<_> = lifted.iter().zip(&texts).map(|(lifted, text)| Side::new(lifted, text)).collect();
    let files: Vec<_> = lifted.iter().map(|lifted| lifted.handles.loaded().identifier()).collect();
    let (source, target) = (&sides[0], &sides[sides.len() - 1]);
    let mut pairer = Pairer::new(source, target);
    let pairs = select(&files, source, target, only)?.into_iter().map(|(symbol, old, new)| {
        let missing = || Pair::Incomparable("the target does not define it".to_owned());
        (source.plain_name(old), symbol, new.map_or_else(missing, |new| pairer.pair([old, new])))
    });
    act(pairs.collect())
}

/// The source's functions to validate, each with its symbol and its partner in the target.
fn select<'a>(
    files: &[String],
    source: &'a Side,
    target: &Side,
    only: &[String],
) -> Result<Vec<(&'a str, FunctionId, Option<FunctionId>)>> {
    let partners: FxHashMap<&str, FunctionId> = target.definitions().map(|(id, symbol)| (symbol, id)).collect();
    let file = &files[0];
    let mut selected: Vec<_> = match (files.get(1), partners.get("@src"), partners.get("@tgt")) {
        (Some(_), ..) => source.definitions().map(|(id, symbol)| (symbol, id, partners.get(symbol).copied())).collect(),
        (None, Some(&old), Some(&new)) => vec![("@src", old, Some(new))],
        _ => bail!("{file}: with one file, it must define both @src and @tgt"),
    };
    if let Some(other) = files.get(1) {
        let paired = selected.iter().any(|(.., partner)| partner.is_some());
        ensure!(
            paired || (selected.is_empty() && partners.is_empty()),
            "{file} and {other} define no function in common"
        );
    }
    let is_named =
        |name: &str, &(symbol, id, _): &(&str, FunctionId, _)| name == symbol || name == source.plain_name(id);
    if let Some(name) = only.iter().find(|name| !selected.iter().any(|entry| is_named(name, entry))) {
        bail!("{file}: no function to validate is named {name}");
    }
    selected.retain(|entry| only.is_empty() || only.iter().any(|name| is_named(name, entry)));
    Ok(selected)
}

fn report((name, symbol, pair): Entry, settings: &Settings, progress: &ProgressBar) -> Result<FunctionReport> {
    let start = Instant::now();
    let Judgement { verdict, location } = match &pair {
        Pair::Unchanged => Judgement { verdict: Verdict::Valid, location: None },
        Pair::Incomparable(reason) => Judgement { verdict: Verdict::Undecided(reason.clone()), location: None },
        Pair::Changed(versions) => {
            progress.set_message(symbol.to_owned());
            let judgement = judge(versions.each_ref(), settings)?;
            progress.inc(1);
            judgement
        }
    };
    let (verdict, reason, counterexample) = match verdict {
        Verdict::Valid => (Grade::Valid, None, None),
        Verdict::Undecided(reason) => (Grade::Undecided, Some(reason), None),
        Verdict::Invalid(counterexample) => (Grade::Invalid, None, Some(counterexample)),
    };
    let (unchanged, seconds) = (matches!(pair, Pair::Unchanged), start.elapsed().as_millis() as f64 / 1000.0);
    Ok(FunctionReport {
        name: name.to_owned(),
        symbol: symbol.to_owned(),
        verdict,
        unchanged,
        reason,
        counterexample,
        location,
        seconds,
    })
}
