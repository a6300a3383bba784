//! No mutant of a valid certificate certifies an output that `seqopt validate` refutes. SEQOPT names the binary.
#![no_main]

#[path = "../../tests/robustness/mutator.rs"]
mod mutator;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use mutator::{Mutator, Outcome};

thread_local! {
    static STATE: RefCell<(Mutator, BTreeMap<Outcome, u64>)> = {
        let seqopt = std::env::var_os("SEQOPT").expect("SEQOPT names the seqopt binary");
        let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../testdata");
        RefCell::new((Mutator::new(&testdata, seqopt.into()), BTreeMap::new()))
    };
}

libfuzzer_sys::fuzz_target!(|recipe: &[u8]| {
    STATE.with_borrow_mut(|(mutator, outcomes)| {
        *outcomes.entry(mutator.try_mutant(recipe)).or_default() += 1;
        if outcomes.values().sum::<u64>() % 1000 == 0 {
            eprintln!("outcomes: {outcomes:?}");
        }
    });
});
