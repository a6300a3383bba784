//! `validate` as a second judge of seqopt's own passes.

use std::fs;

use serde_json::Value;

use crate::{Scratch, generator, run, testdata, validate};

fn optimised(text: &str) -> String {
    let scratch = Scratch::new();
    let outcome = run(env!("CARGO_BIN_EXE_seqopt"), &[&scratch.file("in.ll", text), "--target", "none"]);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout
}

/// The reports on the functions that differ.
fn judged(source: &str, target: &str) -> Vec<Value> {
    let scratch = Scratch::new();
    let outcome =
        validate(&[&scratch.file("src.ll", source), &scratch.file("tgt.ll", target), "--json", "--unroll", "2"]);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{}", outcome.stderr));
    report["functions"].as_array().unwrap().iter().filter(|function| function["unchanged"] == false).cloned().collect()
}

fn count(reports: &[Value], verdict: &str) -> usize {
    reports.iter().filter(|report| report["verdict"] == verdict).count()
}

fn name(report: &Value) -> &str {
    report["name"].as_str().unwrap()
}

fn definition<'a>(module: &'a str, name: &str) -> &'a str {
    let name = format!("@{name}(");
    let mut definitions = module.split("define ").skip(1).filter_map(|rest| rest.split("\n}").next());
    definitions.find(|text| text.lines().next().unwrap().contains(&name)).unwrap()
}

/// Whether a branch goes to an earlier label.
fn has_loop(function: &str) -> bool {
    let jumps_back = |line: &str| {
        function.split_once(&format!("\n{line}")).unwrap().1.contains(&format!("label %{}", &line[..line.len() - 1]))
    };
    function.lines().filter(|line| line.ends_with(':')).any(jumps_back)
}

#[test]
fn the_cases_are_valid_unless_they_have_a_loop_a_call_or_a_tag_and_none_is_refuted() {
    for pass in ["slf", "llf", "dse", "licm", "reported"] {
        let source = fs::read_to_string(testdata(&format!("golden/cases-{pass}.ll"))).unwrap();
        let reports = judged(&source, &optimised(&source));
        assert!(!reports.is_empty(), "{pass}: nothing changed");
        for report in reports {
            let text = definition(&source, name(&report));
            let excused = has_loop(text) || text.contains("call ") || text.contains("!tbaa");
            assert!(report["verdict"] == "valid" || (excused && report["verdict"] == "undecided"), "{report:#}");
        }
    }
}

/// `SEQOPT_SEEDS=N` tries N modules instead of one.
#[test]
fn random_functions_are_never_refuted() {
    for seed in 0..std::env::var("SEQOPT_SEEDS").map_or(1, |seeds| seeds.parse().unwrap()) {
        let source = generator::module(seed, 80);
        let target = optimised(&source);
        let reports = judged(&source, &target);
        if let Some(report) = reports.iter().find(|report| report["verdict"] == "invalid") {
            panic!(
                "seed {seed}:\n{}\n{}\n{report:#}",
                definition(&source, name(report)),
                definition(&target, name(report))
            );
        }
        assert!(count(&reports, "valid") >= 20, "seed {seed}: {reports:#?}");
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
    let scratch = Scratch::new();
    let mut arguments = vec![scratch.file("src.ll", &source), scratch.file("tgt.ll", &faulty)];
    arguments.extend(suspects.iter().map(|name| format!("--function={name}")));
    validate(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).stdout.matches(": invalid\n").count()
}

#[test]
fn ignoring_an_acquire_is_found() {
    assert!(faults_when_ignoring("ptr @gate acquire", "ptr @gate monotonic") > 0);
}

#[test]
fn ignoring_a_release_is_found() {
    assert!(faults_when_ignoring("fence release", "call void @nothing()") > 0);
}
