//! Large, awkward functions. Their time and memory are measured by `ci/bench scale`.

use crate::support::{EVERY_EDIT, Scratch};

/// Runs on a small stack, and gives the output and the remarks.
fn optimise(shape: &str, size: u32, options: &str) -> (String, String) {
    let scratch = Scratch::new("");
    scratch.succeed(&format!("'{}/ci/generate-shape' {shape} {size} >in.ll", env!("CARGO_MANIFEST_DIR")));
    let run = format!("seqopt in.ll -o out.ll --remarks remarks {options} && seqopt check in.ll out.ll");
    scratch.succeed(&format!("ulimit -s 512; export RUST_MIN_STACK=262144; {run}"));
    (scratch.read("out.ll"), scratch.read("remarks"))
}

#[test]
fn the_budget_gives_up_optimisations_but_never_lowering() {
    for shape in ["flat", "diamonds", "nest"] {
        let (output, remarks) = optimise(shape, 3000, "--racy-idioms ignore");
        assert!(remarks.contains("OverBudget") && remarks.contains("Name:            Load"), "{shape}");
        let spared = remarks.matches("needs no barrier").count() + remarks.matches("FenceBeforeLoop").count();
        assert!(output.matches("monotonic").count() <= spared && spared < 10, "{shape}");
    }
}

#[test]
fn at_a_modest_size_every_load_goes() {
    for shape in ["flat", "diamonds"] {
        let (output, remarks) = optimise(shape, 100, EVERY_EDIT);
        assert!(!output.contains("= load") && !remarks.contains("OverBudget"), "{shape}");
    }
}

#[test]
fn summaries_reach_down_a_deep_call_chain() {
    let (output, _) = optimise("callers", 3000, EVERY_EDIT);
    assert_eq!((output.matches("store i32 1,").count(), output.matches("store i32 2,").count()), (0, 3000));
}
