//! Right code that looks wrong, and the least change that makes it wrong.

use crate::common::Workdir;
use crate::support::*;

const FOR_ARM: &str = "--target=aarch64-linux-gnu -O2";
const FOR_X86: &str = "--target=x86_64-linux-gnu -O2";

/// The file, clang's flags, llc's, and a change to its assembly that must be found.
const CASES: [(&str, &str, &str, (&str, &str)); 15] = [
    ("static-local-at-O0.cpp", "--target=x86_64-linux-gnu -O0", "-O0", ("cmp byte", "cmp dword")),
    ("merged-stores.ll", "", "", ("stlr ", "str ")),
    ("windows-cleanup.cpp", "--target=x86_64-pc-windows-msvc -O2", "", ("lock  dec", "dec")),
    ("windows-cleanup.cpp", "--target=aarch64-pc-windows-msvc -O2", "", ("stlxr", "stxr")),
    ("wide-idle-rmw.ll", "", "", ("casp ", "ldp ")),
    ("idle-rmw-on-private-variable.c", FOR_ARM, "", ("", "")),
    ("loop-with-constant-branch.ll", "", "", ("qword", "dword")),
    ("pseudo-probes.c", "--target=x86_64-linux-gnu -O2 -fpseudo-probe-for-profiling", "", ("dword", "word")),
    ("asm-goto.c", FOR_ARM, "", ("ldar ", "ldr ")),
    ("asm-goto.c", "--target=powerpc64le-linux-gnu -O0", "-O0", ("lwsync", "nop")),
    ("asm-goto.c", FOR_X86, "", ("dword", "word")),
    ("stack-protector.c", "--target=x86_64-linux-gnu -O0 -fstack-protector-all", "-O0", ("xchg", "mov")),
    ("stack-protector.c", "--target=aarch64-linux-android -O0 -fstack-protector-all", "-O0", ("stlr", "str")),
    ("stack-protector.c", "--target=aarch64-w64-windows-gnu -O2 -fstack-protector-all", "", ("stlr", "str")),
    ("branch-before-unreachable.ll", "", "", ("dmb ish", "dmb ishld")),
];

/// The verdict on the listing `in.s`, once `old` has become `new` throughout.
fn verdict_with(folder: &Workdir, arguments: &str, (old, new): (&str, &str)) -> String {
    let listing = folder.read("in.s");
    assert!(listing.contains(old), "no `{old}` in {listing}");
    folder.write("changed.s", listing.replace(old, new));
    report(folder, &format!("{arguments} --listing changed.s"))["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn it_is_clean_until_it_is_damaged() {
    for (file, clang, llc, damage) in CASES {
        let folder = folder_with(&format!("right/{file}"), clang);
        assert_clean(&report(&folder, &format!("in.ll --exact --save-listing in.s -- {llc}")), file);
        assert!(damage.0.is_empty() || verdict_with(&folder, "in.ll", damage) == "broken", "{file} {clang}");
    }
}

#[test]
fn a_dependency_outlives_a_call_only_in_a_register_that_the_call_preserves() {
    let folder = folder_with("right/branch-after-helper.ll", "");
    succeed(&folder, "seqopt in.ll -o out.ll");
    assert_clean(&report(&folder, "--in-order out.ll --save-listing in.s"), "lowered");
    assert_eq!(verdict_with(&folder, "--in-order out.ll", (" preserves=0", "")), "broken");
}

#[test]
fn the_hardware_orders_some_loads_without_a_barrier() {
    let folder = folder_with("hardware-orders.ll", "");
    for (flags, own) in [(ARM, "arm"), (POWER, "power")] {
        for function in functions(&report(&folder, &format!("--in-order in.ll -- {flags}"))) {
            let clean_on = function["name"].as_str().unwrap().split('_').next().unwrap();
            let expected = if ["both", own].contains(&clean_on) { "clean" } else { "broken" };
            assert_eq!(function["verdict"], expected, "{flags}: {function:#}");
        }
    }
}

#[test]
fn the_atomics_library_is_known_however_it_is_called() {
    let folder = folder_with("right/aix-library.c", "--target=x86_64-linux-gnu -O2 -fPIC -fno-plt");
    for model in ["small", "large"] {
        assert_clean(&report(&folder, &format!("in.ll -- -relocation-model=pic -code-model={model}")), model);
    }
}

#[test]
fn an_outlined_atomic_is_followed_through_its_register() {
    for level in ["-O0", "-O2"] {
        let folder =
            folder_with("variety.cpp", &format!("--target=aarch64-linux-gnu {level} -moutline-atomics -fPIC -fno-plt"));
        let report = report(&folder, &format!("in.ll --save-listing in.s -- {level} -relocation-model=pic"));
        let judged = functions(&report).iter().filter(|it| it["verdict"] == "clean" && it["atomics"] != 0);
        assert!(judged.count() >= 30 && findings(&report).is_empty(), "{report:#}");
        assert_eq!(verdict_with(&folder, "in.ll", ("ldadd4_acq_rel", "ldadd4_relax")), "broken");
    }
}

#[test]
fn an_access_that_is_merged_into_another_is_judged_where_that_is() {
    let report = report(&folder_with("merged-accesses.c", &format!("{FOR_X86} -march=x86-64-v3")), "in.ll");
    let verdicts: Vec<_> = functions(&report).iter().map(|function| &function["verdict"]).collect();
    assert_eq!(verdicts, ["unjudged", "unjudged", "clean"]);
}

#[test]
fn a_load_whose_use_may_be_folded_away_is_no_finding() {
    let folder = Workdir::with_input(
        "define i32 @f(ptr %p) {
          %before = load i32, ptr %p
          fence acquire
          %after = load i32, ptr %p
          %odd = and i32 %after, 1
          %none = and i32 %odd, 2
          %sum = add i32 %before, %none
          ret i32 %sum
        }",
    );
    assert_eq!(report(&folder, &format!("in.ll -- {ARM}"))["verdict"], "unjudged");
}

#[test]
fn a_system_that_is_not_known_is_never_called_broken() {
    let aix = report(&folder_with("right/aix-library.c", "--target=powerpc64-ibm-aix -O2"), "in.ll");
    assert_ne!(aix["verdict"], "broken");
    let folder = folder_with("torn-store.ll", "");
    for (triple, verdict) in
        [("x86_64-linux-android", "broken"), ("x86_64-haiku", "unjudged"), ("x86_64-uefi", "unjudged")]
    {
        assert_eq!(report(&folder, &format!("in.ll -- -mtriple={triple}"))["verdict"], verdict, "{triple}");
    }
}

#[test]
fn a_pair_that_only_reads_writes_back_what_it_read() {
    let exchange = "define void @f(ptr %p, i128 %old, i128 %new) {
          %pair = cmpxchg ptr %p, i128 %old, i128 %new seq_cst seq_cst
          ret void
        }";
    let load = "define i128 @f(ptr %p) {
          %value = load atomic i128, ptr %p acquire, align 16
          ret i128 %value
        }";
    for (code, level) in [(exchange, "-O2"), (exchange, "-O0"), (load, "-O2"), (load, "-O0")] {
        let folder = Workdir::with_input(code);
        assert_clean(&report(&folder, &format!("in.ll --save-listing in.s -- {ARM} {level}")), code);
        let listing = folder.read("in.s");
        let operands = |line: &str| Some(line.split_once("xp ")?.1.split_once(", [")?.0.to_owned());
        let read = listing.lines().find_map(operands).unwrap();
        let (low, high) = read.split_once(", ").unwrap();
        let written = listing.lines().filter_map(operands).skip(1).find(|it| it.ends_with(&read)).unwrap();
        for wrong in [format!("{low}, xzr"), format!("{high}, {low}")] {
            let change = (&written[..], &written.replace(&read, &wrong)[..]);
            assert_eq!(verdict_with(&folder, "in.ll", change), "broken", "{level} {wrong}: {code}");
        }
    }
}
