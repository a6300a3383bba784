//! Each function, lifted and printed, is read back by LLVM as the same function, apart from what is dropped or unknown.

mod compare;

use std::path::{Path, PathBuf};
use std::process::Command;

use compare::{RoundTrip, load, round_trip};

fn testdata() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata")
}

fn modules_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| if path.is_dir() { modules_under(&path) } else { vec![path] };
    entries.flat_map(within).filter(|path| path.extension().is_some_and(|it| it == "ll")).collect()
}

fn of_text(text: &str) -> RoundTrip {
    round_trip(&load("test", text.into()).unwrap())
}

fn assert_whole(result: &RoundTrip, subject: &str) {
    assert_eq!(result.differences, [""; 0], "{subject}");
    assert_eq!(result.unknown, [], "{subject}");
    assert!(result.same > 0, "{subject}");
}

#[test]
fn the_stored_modules_come_back() {
    let mut same = 0;
    for path in modules_under(&testdata()) {
        // Some are there to be refused.
        let Ok(module) = load("test", std::fs::read(&path).unwrap()) else { continue };
        let result = round_trip(&module);
        assert_eq!(result.differences, [""; 0], "{}", path.display());
        same += result.same;
    }
    assert!(same > 2000, "{same}");
}

#[test]
fn every_listed_construct_comes_back() {
    assert_whole(&of_text(include_str!("everything.ll")), "everything.ll");
}

#[test]
fn what_compilers_emit_comes_back_with_nothing_unknown() {
    let clang = ["-S", "-emit-llvm", "-o", "-"];
    let rustc = ["--edition=2021", "--crate-type=lib", "--emit=llvm-ir=-"];
    for (compiler, flags, source, levels) in [
        ("clang-22", &clang[..], testdata().join("kernels/kernels.c"), ["-O0", "-O2"]),
        (
            "clang++-22",
            &clang[..],
            Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/round_trip/sample.cpp"),
            ["-O0", "-O2"],
        ),
        (
            "rustc",
            &rustc[..],
            Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/round_trip/sample.rs"),
            ["-Copt-level=0", "-O"],
        ),
    ] {
        for options in [&[levels[0], "-g"][..], &[levels[1]], &[levels[1], "-g"]] {
            let output = Command::new(compiler).args(flags).args(options).arg(&source).output().expect(compiler);
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            assert_whole(&round_trip(&load("compiled", output.stdout).unwrap()), &format!("{compiler} {options:?}"));
        }
    }
}

#[test]
fn what_is_not_listed_is_unknown() {
    for (header, inst, what) in [
        ("", "%v = load i8, ptr %p, !odd !{}", "the metadata !odd"),
        ("", "fence seq_cst, !mmra !{!\"a\", !\"b\"}", "the metadata !mmra"),
        ("", "call void %p() \"odd\"", "the attribute \"odd\""),
        ("", "call void %p(ptr swiftself %p)", "the attribute swiftself"),
        ("", "call void %p() [ \"odd\"(ptr %p) ]", "the operand bundle \"odd\""),
        ("", "call void asm \"\\FF\", \"\"()", "a string that is not UTF-8"),
        ("", "%s = alloca inalloca i8", "the keyword inalloca"),
        ("", "store ptr no_cfi @f, ptr %p", "the constant `ptr no_cfi @f`"),
        ("\"odd\"=\"1\"", "", "the attribute \"odd\""),
        ("prologue i8 0", "", "prologue data"),
        ("gc \"shadow-stack\"", "", "a garbage collector"),
        ("!odd !{}", "", "the metadata !odd"),
    ] {
        let result = of_text(&format!("define void @f(ptr %p) {header} {{\n{inst}\nret void\n}}"));
        assert_eq!(result.unknown, [("@f".to_owned(), what.to_owned())]);
    }
}
