//! No two sibling modules of a crate import each other, directly or by way of others.

mod circles;
mod modules;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use circles::circles;
use modules::Crate;

/// The root file of each library, program, example and test in the workspace.
fn crate_roots() -> Vec<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    let listing = cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]).output().unwrap();
    assert!(listing.status.success(), "{}", String::from_utf8_lossy(&listing.stderr));
    let workspace: serde_json::Value = serde_json::from_slice(&listing.stdout).unwrap();
    let targets = workspace["packages"].as_array().unwrap().iter().flat_map(|it| it["targets"].as_array().unwrap());
    targets.map(|target| target["src_path"].as_str().unwrap().into()).collect()
}

#[test]
fn no_crate_has_an_import_circle() {
    let roots = crate_roots();
    assert!(roots.iter().any(|root| root.ends_with("kernel/src/lib.rs")), "{roots:?}");
    let report = |root: &PathBuf| {
        let name = root.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap_or(root).display().to_string();
        circles(&Crate::read(root)).into_iter().map(move |circle| format!("{name}: {circle}\n"))
    };
    let found: String = roots.iter().flat_map(report).collect();
    assert!(found.is_empty(), "{found}");
}

fn circles_in(source: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let root: &Path = &folder.path().join("lib.rs");
    fs::write(root, source).unwrap();
    circles(&Crate::read(root))
}

#[test]
fn a_circle_is_found_however_it_is_spelt() {
    for back in [
        "use crate::a::A;",
        "use super::{a::{self as other}};",
        "use crate::a::*;",
        "fn f() { crate::a::A; }",
        "fn f() { use super::a::A; }",
        "fn f() { println!(\"{:?}\", [super::a::A]); }",
        "use crate::Renamed;",
        "use super::*; fn f(_: Renamed) {}",
        "pub use crate::a::A; fn f(_: A) {}",
        "mod inner { use super::super::a::A; }",
        "use crate::c::C;",
    ] {
        let source = format!(
            "pub use a::A as Renamed; mod a {{ use crate::b::B; pub struct A; }} mod b {{ {back} pub struct B; }}
            mod c {{ use crate::a::A; pub struct C; }}"
        );
        assert_eq!(circles_in(&source).len(), 1, "{back}");
    }
}

#[test]
fn parents_tests_and_re_exports_make_no_circle() {
    for back in
        ["use crate::Shared;", "use super::*;", "pub use crate::a::A;", "#[cfg(test)] mod t { use crate::a::A; }"]
    {
        let source = format!(
            "use b::B; struct Shared; mod a {{ use crate::b::B; pub struct A; }} mod b {{ {back} pub struct B; }}"
        );
        assert_eq!(circles_in(&source), [""; 0], "{back}");
    }
}
