//! `validate` as a second judge of seqopt's own passes.

use std::fs;

use serde_json::Value;

use crate::{PROVER_ALONE, between, count, generator, judged, testdata, through};

fn optimised(text: &str) -> String {
    through("seqopt in.ll --target none --cost-model off --racy-idioms ignore", text)
}

fn name(report: &Value) -> &str {
    report["name"].as_str().unwrap()
}

fn definition<'a>(module: &'a str, name: &str) -> &'a str {
    let name = format!("@{name}(");
    let mut definitions = module.split("define ").skip(1).filter_map(|rest| rest.split("\n}").next());
    definitions.find(|text| text.lines().next().unwrap().contains(&name)).unwrap()
}

#[test]
fn the_cases_are_proved_with_no_solver() {
    let mut reports = Vec::new();
    for pass in ["slf", "llf", "dse", "licm", "reported"] {
        let source = fs::read_to_string(testdata(&format!("golden/cases-{pass}.ll"))).unwrap();
        reports.extend(judged(&source, &optimised(&source), &PROVER_ALONE));
    }
    let open: Vec<_> = reports.iter().filter(|report| report["verdict"] != "valid").collect();
    assert!(reports.len() >= 50 && 20 * open.len() <= reports.len(), "{open:#?}");
}

#[test]
fn lowered_output_is_proved() {
    let source = generator::module(1, 40);
    for (target, triple) in [("armv8", "aarch64-linux-gnu"), ("power", "powerpc64le-linux-gnu")] {
        let source = format!("target triple = \"{triple}\"\n{source}");
        let lowered = through(&format!("seqopt in.ll --target {target} --passes none"), &source);
        let reports = judged(&source, &lowered, &PROVER_ALONE);
        assert!(reports.len() >= 10 && count(&reports, "valid") == reports.len(), "{target}: {reports:#?}");
    }
}

/// `SEQOPT_SEEDS=N` tries N modules instead of one.
#[test]
fn random_functions_are_never_refuted() {
    for seed in 0..std::env::var("SEQOPT_SEEDS").map_or(1, |seeds| seeds.parse().unwrap()) {
        let source = generator::module(seed, 80);
        let target = optimised(&source);
        let reports = judged(&source, &target, &["--unroll", "2"]);
        if let Some(report) = reports.iter().find(|report| report["verdict"] == "invalid") {
            panic!(
                "seed {seed}:\n{}\n{}\n{report:#}",
                definition(&source, name(report)),
                definition(&target, name(report))
            );
        }
        assert!(reports.len() >= 20 && 10 * count(&reports, "valid") >= 9 * reports.len(), "seed {seed}: {reports:#?}");
    }
}

/// Optimises with `instruction` disguised as one that the rules ignore, and counts the refutations.
fn faults_when_ignoring(instruction: &str, disguise: &str) -> usize {
    const FUNCTIONS: usize = 400;
    let source = generator::module(0, FUNCTIONS);
    let faulty = optimised(&source.replace(instruction, disguise)).replace(disguise, instruction);
    // Only where the disguise made a difference is there anything to find.
    let sound = optimised(&source);
    let names = (0..FUNCTIONS).map(|index| format!("f{index}"));
    let suspects: Vec<_> = names.filter(|name| definition(&faulty, name) != definition(&sound, name)).take(6).collect();
    assert!(!suspects.is_empty());
    let options: Vec<_> = suspects.iter().map(|name| format!("--function={name}")).collect();
    between(&source, &faulty, &options.iter().map(String::as_str).collect::<Vec<_>>())
        .stdout
        .matches(": invalid\n")
        .count()
}

#[test]
fn ignoring_an_acquire_is_found() {
    assert!(faults_when_ignoring("ptr @gate acquire", "ptr @gate monotonic") > 0);
}

#[test]
fn ignoring_a_release_is_found() {
    assert!(faults_when_ignoring("fence release", "call void @nothing()") > 0);
}
