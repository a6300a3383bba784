//! `--after`: the passes add no outcome, and lowered programs stay inside the source model on hardware.

use seqopt::llvm::LlvmModule;
use seqopt::options::Options;
use seqopt::pipeline;
use seqopt_models::litmus;

use super::modules::compile;
use super::properties::{assert_inside, corpus, escapes, race_free};
use super::*;

/// Each hardware model, and the options that are to keep it inside vRC11.
const LOWERINGS: [(&str, &str); 4] = [
    ("armv8", "--target armv8"),
    ("power", "--target power"),
    ("armv8s", "--target armv8 --stores strong"),
    ("powers", "--target power --stores strong"),
];

/// How many edits each step of the pipeline makes to these tests, by the step's name.
fn edits(files: &[PathBuf], options: &str) -> Vec<(&'static str, usize)> {
    let options = Options::parse(options).unwrap();
    let mut totals: Vec<_> = options.resolve("").steps().map(|pass| (pass.name(), 0)).collect();
    for file in files {
        let text = litmus::parse(&fs::read(file).unwrap()).unwrap().to_llvm("");
        let report = pipeline::optimise(&mut LlvmModule::load("test", text.into_bytes()).unwrap(), &options, false);
        for ((_, total), step) in totals.iter_mut().zip(report.unwrap().steps) {
            *total += step.functions.iter().map(|function| function.edits.len()).sum::<usize>();
        }
    }
    totals
}

/// Racy tests count too, since PS-IR gives a racy read a meaning.
#[test]
fn the_passes_add_no_outcome_under_psir() {
    let scratch = Workdir::empty();
    let files = race_free(corpus(&scratch, 400), "psir");
    assert_inside(&files, "psir", "psir", &["--after", "--target none --cost-model off --racy-idioms ignore"]);
    let edits = edits(&files, "--target none");
    assert!(edits.iter().all(|&(_, count)| count >= 5), "a pass hardly ran: {edits:?}");
}

#[test]
fn lowered_programs_stay_inside_vrc11() {
    let scratch = Workdir::empty();
    let files = race_free(corpus(&scratch, 400), "vrc11");
    for (model, options) in LOWERINGS {
        assert_inside(&files, model, "vrc11", &["--after", options]);
    }
    for model in ["armv8", "power"] {
        let escaping = escapes(&files, model, "vrc11", &["--after", "--target none"]);
        assert!(escaping.iter().any(|test| test.starts_with("C LB\n")), "LB passes without lowering");
        assert!(escaping.iter().any(|test| test.starts_with("C random")), "no random test needs lowering");
    }
}

/// Load buffering, with everything between a thread's read and its write that lowering might save a barrier on.
#[test]
fn barrier_savings_keep_load_buffering_out() {
    let reads = ["a = load(x, RLX);", "a = load(x, ACQ);", "a = add(x, 0, RLX);", "a = 5; cas(x, &a, 6, BOTH, RLX);"];
    let before = ["", "fence(REL);", "store(z, 1, REL);"];
    let between = [
        "",
        "fence(ACQ);",
        "fence(REL);",
        "fence(SC);",
        "store(z, 2, RLX);",
        "store(z, 2, REL);",
        "add(z, 2, REL);",
        "r = 5; cas(z, &r, 6, REL, RLX);",
        "if (load(w, RLX)) fence(REL);",
        "load(w, ACQ);",
    ];
    let writes = ["store(y, 1, RLX);", "swap(y, 1, ACQ);"];
    let (scratch, mut files) = (Workdir::empty(), Vec::new());
    for code in [&before[..], &reads, &between, &writes].iter().fold(vec![String::new()], |starts, parts| {
        starts.iter().flat_map(|start| parts.iter().map(move |part| format!("{start} {part}"))).collect()
    }) {
        let threads = [code.as_str(), "b = load(y, RLX); store(x, b, RLX);"];
        files.push(scratch.litmus(&format!("saving{}", files.len()), &threads, "exists (0:a=1 /\\ 1:b=1)"));
    }
    for (model, options) in LOWERINGS {
        assert_inside(&files, model, "vrc11", &["--after", options]);
    }
    let misapplied = escapes(&files, "armv8", "vrc11", &["--after", "--target power"]);
    assert!(!misapplied.is_empty(), "Power's savings are wrong on Armv8, and these tests should show it");
}

#[test]
fn the_check_fails_for_load_buffering_unless_it_is_lowered_for_the_model() {
    let file = [testdata("paper/LB.litmus")];
    for (model, options, status) in [
        ("armv8", "--target none", 1),
        ("armv8", "--target armv8", 0),
        ("armv8", "--target armv8 --stores strong", 1),
        ("armv8s", "--target armv8 --stores strong", 0),
        ("armv8s", "--target none", 0),
        ("power", "--target none", 1),
        ("power", "", 0),
    ] {
        let run = explore(&file, &["--model", model, "--against", "vrc11", "--after", options]);
        assert_eq!((run.status, run.stderr.as_str()), (status, ""), "{model} after {options}");
    }
}

#[test]
fn lowering_keeps_a_plain_write_behind_a_read_modify_write() {
    let scratch = Workdir::empty();
    let threads = ["a = add(x, 0, RLX); *y = 1;", "b = *y; store(x, 1, REL);"];
    let file = scratch.litmus("fake-branch", &threads, "exists (0:a=1 /\\ 1:b=1)");
    for (model, options) in LOWERINGS {
        assert_eq!(report(&file, &["--model", model])["ok"], true, "{model}");
        assert_eq!(report(&file, &["--model", model, "--after", options])["ok"], false, "{model}");
    }
}

#[test]
fn clangs_modules_stay_inside_vrc11_once_lowered() {
    let scratch = Workdir::empty();
    let files = ["BUFFERING", "MESSAGE", "STACK", "MUTEX"].map(|example| compile(&scratch, example)).concat();
    assert_inside(&files, "armv8", "vrc11", &["--threads", "left,right", "--after", ""]);
    assert_eq!(explore(&files[..2], &["--model", "armv8", "--against", "vrc11", "--threads", "left,right"]).status, 1);
}
