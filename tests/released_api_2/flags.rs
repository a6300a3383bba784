//! The released subcommands, flags and their values.

use clap::Parser;
use seqopt::commands::Cli;

const OPTIMISER: &str = "--target armv8 | --target power | --target x86-64 | --target none | --stores release \
    | --stores strong | --cpu apple-m1 | --passes slf,llf,dse,licm,pre,peel,sink | --passes none | --strict | --stats";

const MODELS: &str = "sc rc11 vrc11 psir armv8 armv8s power powers psna pwt pwt-mca2 pwt-c11 pwt-scoped";

/// Each of `choices`, which bars part, must parse in place of the `_` in `line`.
fn assert_parses(line: &str, choices: &str) {
    for choice in choices.split('|').chain([""]) {
        let line = format!("seqopt {}", line.replace('_', choice));
        if let Err(error) = Cli::try_parse_from(line.split_whitespace()) {
            panic!("{line}: {error}");
        }
    }
}

#[test]
fn the_optimiser_and_the_wrapper_take_their_flags() {
    assert_parses("in.ll _", OPTIMISER);
    assert_parses("_", "in.ll | -o out | --output out | -S | --certificate c | --no-certificate | --remarks r");
    assert_parses("cc _ clang -O2 -c a.c", OPTIMISER);
    assert_parses("cc _ clang -O2 -c a.c", "--keep folder | --audit");
    assert_parses("check in.ll out.ll _", "--certificate c | --strict | --validate | --json");
    assert_parses("check folder _", "--strict | --validate | --json");
}

#[test]
fn the_judges_take_their_flags() {
    assert_parses(
        "validate a.ll _",
        "b.ll | --refinement simple | --refinement advanced | --model psir | --model psna | --strict-traces \
        | --unroll 2 | --timeout 5 | --function f --function g | --solver z3 | --json",
    );
    assert_parses("watch _ clang -O2 -c a.c", "--timeout 5 | --pairs folder | --save-undecided | --solver z3 | --json");
    assert_parses(
        "audit in.ll _",
        "--in-order | --json | --exact | --llc llc | --save-listing a.s | --listing a.s | -- -O3 -mattr=+lse",
    );
    assert_parses(
        "explore --model sc _",
        "a.c b.c | --threads f,g | --after=--passes=slf | --condition exists(x=1) | --scopes (gpu) | --witness w.dot \
        | --json | --loop-bound 2 | --max-states 9 | --verify | --jobs 2 | --no-symmetry | a.c -- -O2 -DN=2",
    );
    for model in MODELS.split(' ') {
        assert_parses(&format!("explore --model {model} _"), &format!("--against {model}"));
    }
    assert_parses("explore --model all _", "--json");
}
