//! Seeded programs in which a loop that polls runs beside another thread. Peeling and sinking add no outcome.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{EVERY_EDIT, Scratch};

const PROGRAMS: usize = 24;

const POLLS: &[&str] =
    &["!LOAD(stop, ACQUIRE)", "LOAD(stop, ACQUIRE) != 2", "!LOAD(stop, RELAXED)", "(i == 1 || !LOAD(stop, ACQUIRE))"];
const WORK: &[&str] = &["sum += i + 1;", "count++;", "if (i & 1) count += 2;", "sum += count;", "if (sum > 4) break;"];
const PUBLISH: &[&str] =
    &["", "if (i == 1) STORE(progress, 1, RELEASE);", "if (i == 0) { STORE(progress, 1, RELEASE); break; }"];
const BEFORE: &[&str] = &["", "if (!LOAD(start, ACQUIRE)) return -1;"];
const OTHER: &[&str] = &[
    "STORE(start, 1, RELAXED); STORE(stop, 1, RELAXED); return 0;",
    "sum = 3; STORE(start, 1, RELEASE); STORE(stop, 2, RELEASE); return 0;",
    "STORE(start, 1, RELEASE); return LOAD(progress, ACQUIRE) ? sum + 10 * count : -1;",
    "STORE(start, 1, RELEASE); if (LOAD(done, ACQUIRE)) return sum + 10 * count; STORE(stop, 1, RELEASE); return -1;",
];

fn program() -> impl Strategy<Value = String> {
    let one = prop::sample::select::<&str>;
    let parts = (one(BEFORE), one(POLLS), prop::collection::vec(one(WORK), 1..3), one(PUBLISH), one(OTHER));
    parts.prop_map(|(before, poll, work, publish, other)| {
        format!(
            "#define LOAD(x, order) __atomic_load_n(&x, __ATOMIC_##order)
             #define STORE(x, v, order) __atomic_store_n(&x, v, __ATOMIC_##order)
             int start, stop, progress, done, sum, count, turns = 3;
             int worker(void) {{
               {before}
               _Pragma(\"nounroll\") for (int i = 0, n = turns; i < n && {poll}; i++) {{ sum++; {} {publish} }}
               STORE(done, 1, RELEASE);
               return 0;
             }}
             int other(void) {{ {other} }}",
            work.join(" ")
        )
    })
}

#[test]
fn peeling_and_sinking_add_no_outcome() {
    let (scratch, mut runner) = (Scratch::new(""), TestRunner::deterministic());
    let options = format!("--target none {EVERY_EDIT}");
    let (mut peeled, mut sunk, mut defined) = (0, 0, 0);
    for _ in 0..PROGRAMS {
        let source = program().new_tree(&mut runner).unwrap().current();
        scratch.write("in.c", &source);
        scratch.succeed(&format!("clang-22 -O2 -S -emit-llvm in.c -o in.ll && seqopt in.ll -o out.ll {options}"));
        let certificate = scratch.read("out.ll.cert.json");
        peeled += usize::from(certificate.contains("{\"peel\":"));
        sunk += usize::from(certificate.contains("{\"sink\":"));
        let run = scratch.run(&format!(
            "seqopt explore in.ll --threads worker,other --model psir --against psir --after '{options}'"
        ));
        assert_eq!(run.status, 0, "{source}\n{}{}", run.stdout, run.stderr);
        defined += usize::from(!run.stdout.contains("Undef"));
    }
    assert!(peeled.min(sunk).min(defined) >= PROGRAMS / 3, "{peeled} peeled, {sunk} sunk, {defined} without a race");
}
