//! What a source is compiled for, which instructions its atomics become, and which races count.

use super::*;

/// Store buffering, with `STORE` and `LOAD` in each thread.
const BUFFERING: &str = "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n\
    atomic_int cells[2]; int seen[2];\n\
    void *run(void *own) { long i = (long)own; STORE; seen[i] = atomic_load_explicit(&cells[!i], LOAD); return 0; }\n\
    int main(void) { pthread_t t; pthread_create(&t, 0, run, 0), run((void *)1), pthread_join(t, 0); assert(seen[0] | seen[1]); }";

/// Message passing, with `PUBLISH` after the write of the data.
const PASSING: &str = "#include <pthread.h>\n#include <stdatomic.h>\n\
    #define store(value, order) atomic_store_explicit(&flag, value, memory_order_##order)\n\
    atomic_int flag; int data;\nvoid *run(void *unused) { data = 1; PUBLISH; return 0; }\n\
    int main(void) { pthread_t t; pthread_create(&t, 0, run, 0); if (flag == 2) data = 2; pthread_join(t, 0); }";

#[test]
fn the_mapping_follows_the_target_features() {
    let folder = Folder::new();
    folder.0.write("sb.c", BUFFERING);
    let exchange = "'-DSTORE=atomic_exchange(&cells[i], 1)' -DLOAD=memory_order_relaxed";
    let acquire = "'-DSTORE=cells[i] = 1' -DLOAD=memory_order_acquire";
    for (shape, options, flags, mapping, status) in [
        (exchange, "", "-march=armv8.1-a", "lse", 0),
        (exchange, "", "-mno-outline-atomics", "exclusive", 1),
        (exchange, "", "-moutline-atomics", "either", 1),
        (exchange, "--mapping lse", "-mno-outline-atomics", "lse", 0),
        (acquire, "", "-march=armv8.2-a", "lse", 0),
        (acquire, "", "-march=armv8.3-a", "lse+ldapr", 1),
        (acquire, "", "-mcpu=neoverse-n1", "lse+ldapr", 1),
        (acquire, "", "--target=x86_64-linux-gnu", "either+ldapr", 1),
    ] {
        let report = folder.report(&format!("sb.c --model armv8 --verify {options} -- {shape} {flags}"));
        assert_eq!((&report["mapping"], &report["status"]), (&mapping.into(), &status.into()), "{shape} {flags}");
    }
}

#[test]
fn a_litmus_test_keeps_its_mapping_unless_asked() {
    let folder = Folder::new();
    let thread = |name, own, other| {
        format!(
            "{name}(atomic_int *x, atomic_int *y) {{ atomic_store_explicit({own}, 1, memory_order_release);\n\
             int r = atomic_load_explicit({other}, memory_order_acquire); }}\n"
        )
    };
    let threads = thread("P0", "x", "y") + &thread("P1", "y", "x");
    folder.0.write("sb.litmus", format!("C SB\n{{}}\n{threads}exists (0:r=0 /\\ 1:r=0)\n"));
    let text = |options| folder.run(&format!("seqopt explore sb.litmus --model armv8 {options}")).stdout;
    assert!(text("").contains("Never") && !text("").contains("mapping"), "{}", text(""));
    let asked = text("--mapping lse+ldapr");
    assert!(asked.contains("Sometimes") && asked.contains("the mapping is lse+ldapr"), "{asked}");
}

#[test]
fn a_source_is_compiled_for_the_hardware() {
    let folder = Folder::new();
    folder
        .0
        .write("own.cpp", "#include <climits>\n#include <cstdlib>\nint main() { return !(MACRO && CHAR_MIN == 0); }");
    for (model, name) in [("armv8", "__aarch64__"), ("power", "__powerpc64__")] {
        assert_eq!(folder.verdict(&format!("own.cpp --model {model} -- -DMACRO={name}")), "verified");
    }
}

#[test]
fn lowering_hides_no_race_of_the_source() {
    let folder = Folder::new();
    folder.0.write("mp.c", PASSING);
    let verdict = |order| {
        folder.verdict(&format!("mp.c --model armv8 --after '--target armv8' -- '-DPUBLISH=store(2, {order})'"))
    };
    assert_eq!([verdict("relaxed"), verdict("release")], ["data race", "verified"]);
}

#[test]
fn in_cpp20_only_updates_continue_a_release_sequence() {
    let folder = Folder::new();
    folder.0.write("mp.c", PASSING);
    let verdict =
        |model, next| folder.verdict(&format!("mp.c --model {model} -- '-DPUBLISH=store(1, release), {next}'"));
    assert_eq!(verdict("rc11", "store(2, relaxed)"), "verified");
    assert_eq!(verdict("c++20", "store(2, relaxed)"), "data race");
    assert_eq!(verdict("c++20", "atomic_fetch_add_explicit(&flag, 1, memory_order_relaxed)"), "verified");
}
