//! On seeded whole programs, no shortcut changes a verdict or a final state, and the search for litmus tests agrees.
//!
//! `SEQOPT_EXPLORE_SEED` is the first seed, and `SEQOPT_EXPLORE_CASES` the number of programs. `SEQOPT` names another
//! binary to hold against this build's searches without shortcuts. `FAILURES` names a folder for the programs that differ.

mod generator;

use std::collections::BTreeSet;
use std::path::Path;

use seqopt_explorer::programs::Shortcuts;

use super::*;

/// The programs that one command takes. They have the same threads and the same model.
const BATCH: u64 = 25;
const THREADS: [&[usize]; 4] = [&[0, 1], &[0, 0, 1], &[0, 1], &[0, 1, 2]];
const MODELS: [&str; 7] = ["rc11", "rc11", "c++20", "rc11", "sc", "rc11", "armv8"];

/// What one search has found.
struct Findings {
    is_undefined: bool,
    is_faulty: bool,
    is_complete: bool,
    states: BTreeSet<String>,
}

impl Findings {
    fn states_of(report: &Value) -> BTreeSet<String> {
        let shown = |state: &Value| {
            ["x", "y", "lock", "r0", "r1", "r2"].map(|name| format!("{name}={}", state[name])).join(" ")
        };
        report["states"].as_array().into_iter().flatten().map(shown).collect()
    }

    fn of_program(report: &Value) -> Self {
        assert!(report["error"].is_null(), "{report}");
        let kind = report["fault"]["kind"].as_str();
        let (is_undefined, is_complete) = (kind.is_some_and(|kind| kind != "deadlock"), report["cut"].is_null());
        Self { is_undefined, is_faulty: kind.is_some(), is_complete, states: Self::states_of(report) }
    }

    /// That search has no deadlocks, and races only under RC11. What it cannot tell is taken from `other`.
    fn of_litmus(report: &Value, has_races: bool, other: &Self) -> Self {
        assert!(report["error"].is_null() || report["status"] == 3, "{report}");
        let is_undefined = if has_races { report["undefined"] == true } else { other.is_undefined };
        let (is_faulty, is_complete) = (is_undefined || other.is_faulty, report["loop_bound_hit"] == false);
        Self { is_undefined, is_faulty, is_complete, states: Self::states_of(report) }
    }

    /// What this search should have found, since the other has.
    fn misses(&self, other: &Self) -> Option<String> {
        match other.states.difference(&self.states).next() {
            _ if !self.is_complete || self.is_undefined => None,
            _ if other.is_undefined => Some("undefined behaviour".into()),
            _ if other.is_faulty && !self.is_faulty => Some("a deadlock".into()),
            state => state.map(|state| format!("the state {state}")),
        }
    }
}

#[derive(Default)]
struct Tally {
    differences: Vec<String>,
    complete: usize,
    verified: usize,
    undefined: usize,
    with_litmus: usize,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

fn reports(folder: &Folder, binary: &str, files: &[&String], options: &str) -> Vec<Value> {
    let files: Vec<&str> = files.iter().map(|file| file.as_str()).collect();
    let run = folder.run(&format!("'{binary}' explore {} --json --loop-bound 2 {options}", files.join(" ")));
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{files:?} {options}: {}", run.stderr))
}

fn run_batch(batch: u64, seeds: std::ops::Range<u64>, tally: &mut Tally) {
    let (folder, other_binary) = (Folder::new(), setting("SEQOPT"));
    let threads = THREADS[batch as usize % THREADS.len()];
    // An older binary may lack the model.
    let is_known = |model: &&str| {
        other_binary.iter().all(|it| folder.run(&format!("'{it}' explore --help")).stdout.contains(model))
    };
    let model = Some(MODELS[batch as usize % MODELS.len()]).filter(is_known).unwrap_or("rc11");
    let programs: Vec<_> = seeds.map(|seed| (format!("{seed}.ll"), generator::generate(seed, threads))).collect();
    programs.iter().for_each(|(file, program)| folder.0.write(file, &program.text));
    let files: Vec<&String> = programs.iter().map(|(file, _)| file).collect();
    let search = |binary: &str, more: &str| -> Vec<Findings> {
        let options = format!("--model {model} --jobs 1 --max-states 2000 {more}");
        reports(&folder, binary, &files, &options).iter().map(Findings::of_program).collect()
    };
    let found = search(other_binary.as_deref().unwrap_or("seqopt"), "");
    let mut compare = |file: &String, own: &Findings, other: &Findings, name: &str| {
        let missed = own.misses(other).map(|what| format!("misses {what}, which is found {name}"));
        let Some(what) = missed.or(other.misses(own).map(|what| format!("finds {what}, which is missed {name}")))
        else {
            return;
        };
        tally.differences.push(format!("{file} under {model} {what}"));
        if let Some(kept) = setting("FAILURES") {
            std::fs::create_dir_all(&kept).unwrap();
            std::fs::copy(folder.0.path(file), Path::new(&kept).join(file)).unwrap();
        }
    };
    // The cache and privacy only make a search slow, which would leave it too few states.
    let names: Vec<_> = Shortcuts::all().iter().map(|shortcut| shortcut.name()).collect();
    let most: Vec<_> = names.iter().copied().filter(|name| !["cache", "privacy"].contains(name)).collect();
    let single = |offset: usize| names[(2 * batch as usize + offset) % names.len()].to_owned();
    for off in [most.join(","), single(0), single(1)] {
        let name = format!("without {off}");
        for ((file, own), other) in files.iter().zip(&found).zip(search("seqopt", &format!("--without {off}"))) {
            compare(file, own, &other, &name);
        }
    }
    let small: Vec<_> = programs.iter().zip(&found).filter(|((_, program), _)| program.is_small).collect();
    if !small.is_empty() {
        let functions: Vec<_> = threads.iter().map(|function| format!("t{function}")).collect();
        let options = format!("--model {model} --max-states 2000 --threads {}", functions.join(","));
        let files: Vec<&String> = small.iter().map(|((file, _), _)| file).collect();
        for (((file, _), own), report) in small.iter().zip(reports(&folder, "seqopt", &files, &options)) {
            compare(
                file,
                own,
                &Findings::of_litmus(&report, ["rc11", "c++20"].contains(&model), own),
                "as a litmus test",
            );
            tally.with_litmus += usize::from(report["error"].is_null());
        }
    }
    tally.complete += found.iter().filter(|it| it.is_complete).count();
    tally.verified += found.iter().filter(|it| it.is_complete && !it.is_faulty).count();
    tally.undefined += found.iter().filter(|it| it.is_undefined).count();
}

#[test]
fn no_shortcut_changes_what_is_found() {
    let number = |name, default| setting(name).map_or(default, |value: String| value.parse::<u64>().unwrap());
    let (first, count) = (number("SEQOPT_EXPLORE_SEED", 0), number("SEQOPT_EXPLORE_CASES", 7 * BATCH));
    let mut tally = Tally::default();
    for batch in first / BATCH..(first + count).div_ceil(BATCH) {
        let known = tally.differences.len();
        run_batch(batch, first.max(batch * BATCH)..(first + count).min((batch + 1) * BATCH), &mut tally);
        tally.differences[known..].iter().for_each(|difference| println!("FAILED: {difference}"));
        if (batch + 1).is_multiple_of(40) {
            println!("explore: up to seed {}", (batch + 1) * BATCH);
        }
    }
    let Tally { differences, complete, verified, undefined, with_litmus } = tally;
    println!(
        "explore: {count} programs, {} differences; {complete} searched in full, {verified} verified, {undefined} with \
         undefined behaviour, {with_litmus} also run as litmus tests",
        differences.len()
    );
    assert!(differences.is_empty());
    assert!(
        count < 100 || [verified, undefined, with_litmus].iter().all(|&it| it as u64 > count / 30),
        "too much alike"
    );
}
