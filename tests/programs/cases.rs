//! The small programs in testdata/programs/cases, each of which states its verdict.

use super::*;

fn check(file: &str, flags: &str) {
    let folder = Folder::new();
    folder.compile(&format!("cases/{file}"), flags);
    let source = std::fs::read_to_string(common::testdata("programs/cases").join(file)).unwrap();
    let cases: Vec<_> = source.lines().filter_map(|line| line.strip_prefix("CASE(")?.split_once(", \"")).collect();
    assert!(cases.len() > 5);
    for (name, rest) in cases {
        let verdict = folder.verdict(&format!("program.bc --model rc11 --threads {name}"));
        assert_eq!(verdict, rest.split('"').next().unwrap(), "{name} with {flags}");
    }
}

#[test]
fn memory() {
    check("memory.c", "-O0");
}

#[test]
fn loops() {
    check("loops.c", "-O0");
}

#[test]
fn shortcuts() {
    check("shortcuts.c", "-O0");
}

#[test]
fn lives() {
    check("lives.c", "-O0 -Xclang -fsanitize-address-use-after-scope");
}

#[test]
fn verifiers() {
    check("verifiers.c", "-O0");
}

#[test]
fn library() {
    check("library.c", "-O0");
}

#[test]
fn library_optimised_for_another_target() {
    check("library.c", "-O2 --target=aarch64-linux-gnu");
}

#[test]
fn standard_library() {
    check("standard.cpp", "-O0 -std=c++17");
}
