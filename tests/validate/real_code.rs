//! Code that has been through the real compiler.

use std::fs;

use crate::{PROVER_ALONE, count, judged, testdata, through};

/// Each `NAME.wrong.ll` is what an earlier seqopt made of `NAME.ll`, and miscompiles it.
#[test]
fn no_known_miscompilation_is_proved() {
    let paths = fs::read_dir(testdata("validate/miscompiled")).unwrap().map(|entry| entry.unwrap().path());
    let stems: Vec<String> =
        paths.filter_map(|path| Some(path.to_str()?.strip_suffix(".wrong.ll")?.to_owned())).collect();
    assert!(stems.len() >= 9);
    for stem in stems {
        let [source, target] =
            [".ll", ".wrong.ll"].map(|ending| fs::read_to_string(format!("{stem}{ending}")).unwrap());
        let reports = judged(&source, &target, &[]);
        assert!(count(&reports, "valid") < reports.len(), "{stem}: {reports:#?}");
    }
}

#[test]
fn polling_loops_with_their_fields_in_registers_are_proved() {
    let compile =
        |flags| through(&format!("clang-22 -O1 -S -emit-llvm {flags} {} -o -", testdata("validate/polling.c")), "");
    let reports = judged(&compile(""), &compile("-DBY_HAND"), &PROVER_ALONE);
    assert_eq!((reports.len(), count(&reports, "valid")), (2, 2), "{reports:#?}");
}

/// At `-O2` the loop that publishes is unrolled, so it has two counters that agree, and stores that die across a release.
#[test]
fn what_seqopt_makes_of_polling_loops_is_proved() {
    let source = through(&format!("clang-22 -O2 -S -emit-llvm {} -o -", testdata("validate/publishing.c")), "");
    for passes in ["--passes dse", "--passes sink", ""] {
        let reports = judged(
            &source,
            &through(&format!("seqopt in.ll --target none {passes} --cost-model off --racy-idioms ignore"), &source),
            &PROVER_ALONE,
        );
        assert!(!reports.is_empty() && count(&reports, "valid") == reports.len(), "{passes}: {reports:#?}");
    }
}
