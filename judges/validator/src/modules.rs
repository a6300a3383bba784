//! Validates the functions of one module against those of another.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_judges_ir::{Function, FunctionId, Module, Symbol, lift};
use seqopt_llvm::Loaded;

use crate::judge::{Judgement, judge};
use crate::pairing::{Pair, Pairer, Side};
use crate::report::{FunctionReport, Grade, Report};
use crate::settings::Settings;
use crate::verdict::{Assumption, Verdict};

/// A function of the source, by its plain name and its symbol, with its partner. Any other part of a module has an
/// entry only if it has changed.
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
    let modules: Vec<Module> = [source].into_iter().chain(target).map(|loaded| lift(loaded)).collect();
    let sides: Vec<_> = modules.iter().map(Side::new).collect();
    let (source, target) = (&sides[0], &sides[sides.len() - 1]);
    let mut pairer = Pairer::new([source, target]);
    let mut entries = Vec::new();
    for (symbol, old, new) in select(&modules, only)? {
        let missing = || Pair::Incomparable("the target does not define it".to_owned());
        entries.push((
            plain_name(symbol),
            symbol.spelling.as_str(),
            new.map_or_else(missing, |new| pairer.pair([old, new])),
        ));
    }
    if only.is_empty() {
        let changed = |what| Pair::Incomparable(format!("not modelled: the change to {what}"));
        let exports = pairer.changed_exports().into_iter();
        entries.extend(
            exports.map(|it| (plain_name(it), it.spelling.as_str(), changed("a definition that is no function"))),
        );
        if source.module.assembly != target.module.assembly {
            entries.push(("module asm", "module asm", changed("assembly outside functions")));
        }
    }
    act(entries)
}

/// The name without `@` and quotes, or the number of a symbol that has none.
fn plain_name(symbol: &Symbol) -> &str {
    if symbol.name.is_empty() { &symbol.spelling[1..] } else { &symbol.name }
}

/// The functions that have a body, be it unknown.
fn definitions(module: &Module) -> impl Iterator<Item = (FunctionId, &Function)> {
    module.functions.iter().filter(|(_, function)| function.body.as_written().is_some())
}

/// The source's functions to validate, each with its partner in the target.
fn select<'a>(modules: &'a [Module], only: &[String]) -> Result<Vec<(&'a Symbol, FunctionId, Option<FunctionId>)>> {
    let (source, target) = (&modules[0], &modules[modules.len() - 1]);
    let partners: FxHashMap<&str, FunctionId> =
        definitions(target).map(|(id, it)| (it.symbol.spelling.as_str(), id)).collect();
    let (file, other) = (&source.identifier, modules.get(1).map(|module| &module.identifier));
    let mut selected: Vec<_> = match (other, partners.get("@src"), partners.get("@tgt")) {
        (Some(_), ..) => {
            definitions(source).map(|(id, it)| (&it.symbol, id, partners.get(&*it.symbol.spelling).copied())).collect()
        }
        (None, Some(&old), Some(&new)) => vec![(&source.functions[old].symbol, old, Some(new))],
        _ => bail!("{file}: with one file, it must define both @src and @tgt"),
    };
    if let Some(other) = other {
        let paired = selected.iter().any(|(.., partner)| partner.is_some());
        ensure!(
            paired || (selected.is_empty() && partners.is_empty()),
            "{file} and {other} define no function in common"
        );
    }
    let is_named = |name: &str, &(symbol, ..): &(&Symbol, _, _)| name == symbol.spelling || name == plain_name(symbol);
    if let Some(name) = only.iter().find(|name| !selected.iter().any(|entry| is_named(name, entry))) {
        bail!("{file}: no function to validate is named {name}");
    }
    selected.retain(|entry| only.is_empty() || only.iter().any(|name| is_named(name, entry)));
    Ok(selected)
}

fn report((name, symbol, pair): Entry, settings: &Settings, progress: &ProgressBar) -> Result<FunctionReport> {
    let start = Instant::now();
    let Judgement { verdict, location, assumptions } = match &pair {
        Pair::Unchanged => Verdict::Valid.into(),
        Pair::Incomparable(reason) => Verdict::Undecided(reason.clone()).into(),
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
    log::debug!("{symbol}: {verdict:?} {}", reason.as_deref().unwrap_or_default());
    let (unchanged, seconds) = (matches!(pair, Pair::Unchanged), start.elapsed().as_millis() as f64 / 1000.0);
    Ok(FunctionReport {
        name: name.to_owned(),
        symbol: symbol.to_owned(),
        verdict,
        unchanged,
        reason,
        counterexample,
        location,
        assumptions: assumptions.into_iter().map(Assumption::statement).collect(),
        seconds,
    })
}
