//! How PS-na and the PwT models relate to the others, on random programs.

use super::generator::{Flavour, programs};
use super::properties::{assert_inside, escapes};
use super::*;

fn both_flavours(scratch: &Workdir, other: &Workdir) -> Vec<PathBuf> {
    [programs(scratch, Flavour::Mixed, 100), programs(other, Flavour::Dependent, 40)].concat()
}

#[test]
fn each_model_holds_the_stronger_ones() {
    let folders = [Workdir::empty(), Workdir::empty()];
    let files = both_flavours(&folders[0], &folders[1]);
    for model in SEMANTIC_MODELS {
        assert_inside(&files, "sc", model, &[]);
    }
    for (stronger, weaker) in [("psir", "psna"), ("rc11", "pwt-c11"), ("pwt", "pwt-mca2")] {
        assert_inside(&files, stronger, weaker, &[]);
    }
    assert!(!escapes(&files, "psna", "psir", &[]).is_empty(), "no test needs a promise");
    assert!(!escapes(&files, "pwt-c11", "rc11", &[]).is_empty(), "no test has load buffering");
}

/// The papers prove these mappings for loads and stores, and the hardware model is a search of its own.
#[test]
fn armv8_stays_inside_them() {
    let scratch = Workdir::empty();
    let files = programs(&scratch, Flavour::Dependent, 40);
    for model in ["psna", "pwt-mca2", "pwt-c11"] {
        assert_inside(&files, "armv8", model, &[]);
    }
}

#[test]
fn pwt_c11_is_rc11_where_no_write_follows_a_read() {
    let scratch = Workdir::empty();
    let writes_after_reading = |thread: &str| {
        let first_read = ["atomic_load", "= *"].iter().filter_map(|read| thread.find(read)).min();
        let writes = |rest: &str| rest.contains("atomic_store") || rest.contains("  *");
        thread.contains("atomic_fetch") || first_read.is_some_and(|read| writes(&thread[read..]))
    };
    let mut files = litmus_files("shapes");
    files.retain(|file| !fs::read_to_string(file).unwrap().split("\nP").any(writes_after_reading));
    assert!(files.len() > 30, "only {} shapes", files.len());
    files.extend(programs(&scratch, Flavour::SeqCst, 40));
    let reports = |model| reports(&files, &["--model", model]);
    for ((file, c11), rc11) in files.iter().zip(reports("pwt-c11")).zip(reports("rc11")) {
        assert_eq!((states(&c11), &c11["undefined"]), (states(&rc11), &rc11["undefined"]), "{}", file.display());
    }
}

#[test]
fn no_model_invents_a_value() {
    let scratch = Workdir::empty();
    let files = programs(&scratch, Flavour::Dependent, 40);
    for (file, table) in files.iter().zip(reports(&files, &["--model", "all"])) {
        let outcomes = table["outcomes"].as_array().unwrap().iter();
        let mut values = outcomes.flat_map(|outcome| outcome["state"].as_object().unwrap().values());
        assert!(values.all(|value| matches!(value.as_i64(), Some(0..=2))), "{}", fs::read_to_string(file).unwrap());
        assert!(table["models"].as_array().unwrap().iter().all(|report| report["undefined"] == false));
    }
}

#[test]
fn the_passes_add_no_outcome_under_psna() {
    let scratch = Workdir::empty();
    assert_inside(
        &programs(&scratch, Flavour::Mixed, 200),
        "psna",
        "psna",
        &["--after", "--target none --cost-model off --racy-idioms ignore"],
    );
}

/// The counterexamples of the manual.
#[test]
fn three_passes_are_unsound_under_pwt() {
    let scratch = Workdir::empty();
    let pwt = ["pwt", "pwt-mca2", "pwt-scoped"];
    let introduced = "a = load(x, RLX); if (a) { for (i = 1; i < a; i++) s += *d; store(y, 1, RLX); } else if (!*d) store(y, 1, RLX);";
    for (pass, threads, items, unsound) in [
        ("slf", ["*d = 1; a = load(x, ACQ); b = *d;", "c = *d; *d = 2; store(x, 1, REL);"], "0:a; 0:b; 1:c", &pwt[..]),
        ("dse", ["*d = 1; store(x, 1, REL); *d = 2;", "a = load(x, ACQ); b = *d;"], "1:a; 1:b", &pwt),
        ("licm", ["a = load(x, RLX); for (i = 0; i < a; i++) s += *d;", "*d = 1;"], "0:s", &["pwt-c11"]),
        ("licm", [introduced, "b = load(y, RLX); store(x, b, RLX);"], "0:a; 0:s", &SEMANTIC_MODELS[1..]),
    ] {
        let file = [scratch.litmus(pass, &threads, &format!("locations [{items}]"))];
        let options = ["--after", &format!("--target none --cost-model off --racy-idioms ignore --passes {pass}")];
        let escaping = SEMANTIC_MODELS.into_iter().filter(|model| !escapes(&file, model, model, &options).is_empty());
        assert_eq!(escaping.collect::<Vec<_>>(), unsound, "{pass}");
    }
}
