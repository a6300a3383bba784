//! Locks, queues and the like, as people write them.

use super::*;

/// Those whose failed turns write.
const RETRYING: [&str; 3] = ["hazard-stack", "hazard-queue", "counting-lock"];

#[test]
fn each_structure_verifies_and_its_weakened_twin_is_caught() {
    let folder = Folder::new();
    for name in ["tas-lock", "mcs-lock", "rw-lock", "seqlock", "treiber-stack", "ms-queue", "chase-lev"]
        .into_iter()
        .chain(RETRYING)
    {
        let source = std::fs::read_to_string(common::testdata(&format!("programs/structures/{name}.c"))).unwrap();
        let (_, fault) = source.lines().next().unwrap().trim_end_matches('.').split_once("Weakened: ").unwrap();
        let program = format!("$P/structures/{name}.c --model rc11");
        assert_eq!(folder.verdict(&program), "verified", "{name}");
        assert_eq!(folder.verdict(&format!("{program} -- -DWEAKENED")), fault, "{name}");
        assert_eq!(folder.verdict(&format!("{program} -- -DWEAKENED -O2")), fault, "{name}");
    }
}

#[test]
fn the_examples_do_what_their_first_lines_say() {
    let folder = Folder::new();
    for model in ["rc11", "vrc11", "armv8", "power"] {
        for name in ["ticket-lock", "last-reference"] {
            let program = format!("$P/examples/{name}.c --model {model}");
            assert_eq!(folder.verdict(&program), "verified", "{program}");
            assert_eq!(folder.verdict(&format!("{program} -- -DORDER=memory_order_relaxed")), "data race", "{program}");
        }
        assert_eq!(folder.verdict(&format!("$P/examples/lock-order.c --model {model}")), "deadlock");
    }
}

#[test]
fn load_buffering_shows_on_hardware_until_it_is_lowered() {
    let folder = Folder::new();
    folder.compile("examples/load-buffering.cpp", "-O0");
    for model in ["armv8", "power"] {
        assert_eq!(folder.verdict(&format!("program.bc --model {model}")), "failed assertion");
        assert_eq!(folder.verdict(&format!("program.bc --model {model} --after '--target none'")), "failed assertion");
        assert_eq!(folder.verdict(&format!("program.bc --model {model} --after '--target {model}'")), "verified");
        assert_eq!(folder.verdict(&format!("program.bc --model {model}s --after '--stores strong'")), "verified");
    }
    assert_eq!(folder.verdict("program.bc --model vrc11"), "verified");
}

#[test]
fn a_queue_from_boost_verifies_unchanged() {
    assert_eq!(Folder::new().verdict("$P/examples/boost-spsc.cpp --model rc11"), "verified");
}

/// Each of three threads takes the lock twice, so there are 6! / 2!^3 orders.
#[test]
fn each_execution_is_visited_once() {
    assert_eq!(Folder::new().report("$P/structures/tas-lock.c --model rc11 --verify")["executions"], 90);
}

#[test]
fn equal_threads_are_visited_in_one_order_and_cores_share_the_rest() {
    let folder = Folder::new();
    folder.0.write(
        "in.ll",
        "@x = global i32 0\ndefine void @f() {\n  atomicrmw add ptr @x, i32 1 monotonic\n  ret void\n}\n",
    );
    let executions = |options| {
        folder.report(&format!("in.ll --model rc11 --verify --threads f,f,f,f,f,f,f {options}"))["executions"].clone()
    };
    assert_eq!(executions(""), 1);
    assert_eq!(executions("--no-symmetry --jobs 1"), 5040);
    assert_eq!(executions("--no-symmetry --jobs 3"), 5040);
}

/// The optimiser peels the first compare-exchange off each loop, and tests a range by an addition.
#[test]
fn optimised_retries_and_ranges_are_recognised() {
    let folder = Folder::new();
    assert_eq!(folder.verdict("$P/structures/treiber-stack.c --model rc11 --max-states 200000 -- -O2"), "verified");
    folder.compile("cases/loops.c", "-O2");
    for (case, verdict) in [
        ("small_range", "verified"),
        ("fault_in_small_range", "failed assertion"),
        ("retry_acquires_less", "data race"),
        ("retry_remembers", "failed assertion"),
    ] {
        assert_eq!(folder.verdict(&format!("program.bc --model rc11 --threads {case}")), verdict, "{case}");
    }
}
