//! What lowering cannot reach is reported.

use crate::support::{AARCH64, SEQOPT, Scratch, expectations, read_testdata};

#[test]
fn each_is_reported_with_its_function() {
    let code = read_testdata("unlowerable.ll");
    for options in ["--target armv8", "--target power", "--stores strong"] {
        let warnings = Scratch::new(AARCH64, &code).succeed(SEQOPT, &format!("in.ll {options}")).stderr;
        for (name, cause) in expectations(&code, "reported") {
            let warning = warnings.lines().find(|line| line.contains(&format!("in function @{name}:")));
            assert!(warning.map_or(cause == "no", |line| cause != "no" && line.contains(cause)), "{name}: {warnings}");
        }
        assert!(warnings.contains("lock.c:12:3: in function @with_line:"), "{warnings}");
    }
}

#[test]
fn strict_fails_and_writes_nothing() {
    let scratch = Scratch::new(AARCH64, &read_testdata("unlowerable.ll"));
    assert_eq!(scratch.run(SEQOPT, "in.ll -o out.ll --strict").status, 1);
    assert!(!scratch.has("out.ll") && !scratch.has("out.ll.cert.json"));
    scratch.succeed(SEQOPT, "in.ll -o out.ll --strict --target none");
}

#[test]
fn lowered_code_passes_strict() {
    for file in ["unusual.ll", "code-generator.ll"] {
        Scratch::lowered(AARCH64, &read_testdata(file), "--strict");
    }
}
