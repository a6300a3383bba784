//! The faults of LLVM 22 that docs/llvm-faults.md lists.

use crate::support::*;

const FOR_ARM: &str = "--target=aarch64-linux-gnu -march=armv8.1-a -O2 -g";
const FOR_POWER: &str = "--target=powerpc64le-linux-gnu -O2";

/// The file, clang's flags, lowering's target, and what is found before lowering.
const FAULTS: [(&str, &str, &str, &[&str]); 14] = [
    ("pairing.c", FOR_ARM, "armv8", &["receive moved", "hand_over moved", "take moved"]),
    ("pairing-one-pointer.c", FOR_ARM, "armv8", &["store moved"]),
    ("pairing-narrowed.c", FOR_ARM, "armv8", &["take moved"]),
    ("forwarding.c", FOR_ARM, "armv8", &["ask moved"]),
    ("wide-seq-cst.ll", "", "armv8", &["side unenforced"]),
    ("failed-exchange.c", FOR_POWER, "power", &["announce_and_look unenforced"]),
    ("power-max-skips-store.c", FOR_POWER, "power", &["publish missing"]),
    ("power-reloaded-byte.c", "--target=powerpc64le-linux-gnu -O2 -mcpu=pwr9", "power", &[]),
    ("reservation.ll", "", "power", &[]),
    ("torn-store.ll", "", "x86-64", &["publish torn"]),
    ("idle-rmw.ll", "", "x86-64", &["meet unenforced"]),
    ("wide-load-torn.c", "--target=x86_64-linux-gnu -O2 -march=x86-64-v3", "x86-64", &["snapshot torn"]),
    ("wide-crossed.ll", "", "x86-64", &["hand_back moved"]),
    ("streaming.ll", "", "x86-64", &["publish unenforced"]),
];

#[test]
fn each_fault_is_found_and_lowering_removes_it() {
    for (file, flags, target, expected) in FAULTS {
        let folder = folder_with(file, flags);
        assert_eq!(findings(&report(&folder, "in.ll")), expected, "{file}");
        for stores in if target == "x86-64" { &["strong"][..] } else { &["release", "strong"] } {
            succeed(&folder, &format!("seqopt in.ll -o out.ll --passes none --target {target} --stores {stores}"));
            assert_clean(&report(&folder, "--in-order out.ll"), &format!("{file}, {stores}"));
        }
    }
}

#[test]
fn what_only_breaks_strong_mode_is_found_in_order() {
    for (file, function) in [("hoisted-store.ll", "count"), ("merged-comparisons.ll", "same")] {
        let folder = folder_with(file, "");
        assert_clean(&report(&folder, "in.ll"), file);
        assert_eq!(findings(&report(&folder, "--in-order in.ll"))[0], format!("{function} moved"));
        folder.write("in.ll", folder.read("in.ll").replace(", !seqopt.strong !{}", ""));
        succeed(&folder, "seqopt in.ll -o out.ll --passes none --target power --stores strong");
        assert_clean(&report(&folder, "--in-order out.ll"), file);
    }
}

#[test]
fn an_acquire_into_the_zero_register_is_counted_and_lowering_removes_it() {
    for core in ["-march=armv8-a -mno-outline-atomics", "-march=armv8.3-a+nolse -mno-outline-atomics"] {
        let folder = folder_with("unused-acquire.c", &format!("--target=aarch64-linux-gnu -O2 {core}"));
        assert_eq!(report(&folder, "in.ll")["discarded_acquires"], 3, "{core}");
        for stores in ["release", "strong"] {
            succeed(&folder, &format!("seqopt in.ll -o out.ll --stores {stores} && seqopt check in.ll out.ll"));
            let lowered = report(&folder, "--in-order out.ll");
            assert!(lowered["verdict"] == "clean" && lowered["discarded_acquires"] == 0, "{core}: {lowered}");
        }
    }
}

#[test]
fn validate_refutes_what_gvn_does_to_a_failed_exchange() {
    let folder = folder_with("failed-cas.c", "-O2 -Xclang -disable-llvm-passes");
    succeed(&folder, "opt-22 -S -passes=sroa in.ll -o before.ll && opt-22 -S -passes=gvn before.ll -o after.ll");
    assert_eq!(folder.run("seqopt validate before.ll after.ll").status, 1);
}

#[test]
fn a_load_may_leave_a_loop_only_if_no_one_else_may_write_there() {
    let folder = folder_with("restricted.ll", "");
    assert_clean(&report(&folder, "in.ll --save-listing hoisted.s"), "noalias");
    folder.write("in.ll", folder.read("in.ll").replace("ptr noalias", "ptr"));
    assert_eq!(findings(&report(&folder, "in.ll --listing hoisted.s")), ["copy_while_set moved"]);
}

#[test]
fn without_the_pass_that_pairs_nothing_is_found() {
    for file in ["pairing.c", "pairing-one-pointer.c", "pairing-narrowed.c", "forwarding.c"] {
        assert_clean(&report(&folder_with(file, FOR_ARM), "in.ll -- -aarch64-enable-ldst-opt=false"), file);
    }
}

#[test]
fn a_streaming_store_needs_a_barrier_before_a_release() {
    let folder = folder_with("streaming.ll", "");
    assert_eq!(findings(&report(&folder, "in.ll")), ["publish unenforced"]);
    let fenced = folder.read("in.ll").replace("  store atomic", "  call void @llvm.x86.sse.sfence()\n  store atomic");
    folder.write("fenced.ll", fenced);
    assert_clean(&report(&folder, "fenced.ll"), "with sfence");
}

#[test]
fn pairing_is_found_where_variables_share_a_stack_slot() {
    assert_eq!(findings(&report(&folder_with("shared-slot.c", FOR_ARM), "in.ll")), ["receive moved"]);
}

#[test]
fn load_buffering_counts_only_in_order() {
    let folder = folder_with("load-buffering.c", FOR_POWER);
    assert_clean(&report(&folder, "in.ll"), "as C11");
    assert_eq!(findings(&report(&folder, "--in-order in.ll")), ["f load-buffering"]);
}

#[test]
fn a_finding_names_both_accesses_their_lines_and_the_instructions() {
    let folder = folder_with("pairing.c", FOR_ARM);
    let finding = &report(&folder, "in.ll")["functions"][0]["findings"][0];
    for (side, description, line) in [("earlier", "acquire load of 8 bytes", 8), ("later", "plain load of 8 bytes", 9)]
    {
        assert_eq!(finding[side]["description"], description);
        assert_eq!(finding[side]["source"], serde_json::json!([{ "file": "pairing.c", "line": line }]));
        let text = folder.read("in.ll");
        let ir = text.lines().nth(finding[side]["ir_line"].as_u64().unwrap() as usize - 1).unwrap();
        assert!(ir.contains(" = load ") && ir.contains("acquire") == (side == "earlier"), "{ir}");
    }
    let instructions = finding["instructions"].as_array().unwrap();
    let mnemonics: Vec<_> = instructions.iter().filter_map(|it| it.as_str()?.split(' ').next()).collect();
    assert_eq!(mnemonics, ["ldp", "add", "ldar"]);

    let text = folder.run("seqopt audit in.ll").stdout;
    for part in
        ["@receive: ", "pairing.c:8: ldar", "pairing.c:9: ldp", "| add ", "moved above the acquire, so it can miss"]
    {
        assert!(text.contains(part), "{part}: {text}");
    }
}
