//! The rules against `explore`, which shares nothing with them: no context may tell a rewritten function from its original.

use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use seqopt_judges_ir::{Module, lift};
use seqopt_llvm::Parsed;

use super::{mergers, without_private_atomics};
use crate::contexts::refute;
use crate::limit::Limit;
use crate::pairing::Side;

/// Enough for the first set of values in every shape.
const WORK: u64 = 1200;

/// An atomic on `%p` with the result `%name`, which is a constant for one that has none.
fn access(name: &'static str) -> impl Strategy<Value = String> {
    let loads = select(&["monotonic", "acquire", "seq_cst"][..])
        .prop_map(move |it| format!("%{name} = load atomic i8, ptr %p {it}, align 1"));
    let stores = (select(&["monotonic", "release", "seq_cst"][..]), 1..9)
        .prop_map(move |(it, value)| format!("store atomic i8 {value}, ptr %p {it}, align 1\n%{name} = add i8 0, 0"));
    let orderings = select(&["monotonic", "acquire", "release", "acq_rel", "seq_cst"][..]);
    let updates = (select(&["add", "sub", "and", "or", "xor", "xchg"][..]), orderings, 1..9)
        .prop_map(move |(operation, it, value)| format!("%{name} = atomicrmw {operation} ptr %p, i8 {value} {it}"));
    prop_oneof![1 => loads, 1 => stores, 2 => updates]
}

/// `@two` runs both accesses, and `@one` has a single atomic.
fn module(prologue: &str, first: &str, second: &str) -> Module {
    let text = format!(
        "define i8 @two(ptr %shared) {{\n{prologue}\n{first}\n{second}\n%high = shl i8 %a, 4\n%r = xor i8 %high, %b\nret i8 %r\n}}\n\
         define void @one() {{\nfence seq_cst\nret void\n}}"
    );
    let loaded = Parsed::new("test", &mut text.into_bytes(), None).unwrap().verify(|| {});
    lift(&loaded.unwrap_or_else(|broken| panic!("{}", broken.complaint)))
}

fn limit() -> Limit {
    Limit::from_now(Duration::from_secs(3600), Some(WORK))
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_context_tells_merged_atomics_apart(first in access("a"), second in access("b")) {
        let module = module("%p = getelementptr i8, ptr %shared, i64 0", &first, &second);
        let side = Side::new(&module);
        let [two, one] = ["two", "one"].map(|name| side.version_alone(module.function_named(name).unwrap()).unwrap());
        let merged = mergers(&two, &one.subject);
        prop_assume!(!merged.is_empty());
        let found = refute([&two, &merged[0].version()], limit());
        prop_assert!(found.is_none(), "{}", found.unwrap());
    }

    #[test]
    fn no_context_tells_private_atomics_from_plain_accesses(first in access("a"), second in access("b")) {
        let module = module("%p = alloca i8\nstore i8 5, ptr %p", &first, &second);
        let side = Side::new(&module);
        let two = side.version_alone(module.function_named("two").unwrap()).unwrap();
        let found = refute([&two, &without_private_atomics(&two).unwrap().version()], limit());
        prop_assert!(found.is_none(), "{}", found.unwrap());
    }
}

/// So the tests above can fail.
#[test]
fn a_context_tells_a_merger_from_other_atomics() {
    let add = |name, value| format!("%{name} = atomicrmw add ptr %shared, i8 {value} monotonic");
    let modules = [1, 2].map(|value| module("", &add("a", 1), &add("b", value)));
    let sides = modules.each_ref().map(Side::new);
    let version = |side: usize, name| sides[side].version_alone(modules[side].function_named(name).unwrap()).unwrap();
    let (source, other) = (version(0, "two"), version(1, "two"));
    assert!(refute([&source, &mergers(&other, &version(1, "one").subject)[0].version()], limit()).is_some());
}
