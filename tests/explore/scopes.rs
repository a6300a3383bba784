//! Scopes and the placing of threads. The verdicts are model-labelled, from the draft's definitions.

use super::*;

const APART: &str = "scopes: (sys (gpu (cta P0) (cta P1)))";
const TOGETHER: &str = "scopes: (sys (gpu (cta P0 P1)))";
const TWO_GPUS: &str = "scopes: (sys (gpu (cta P0)) (gpu (cta P1)))";

#[test]
fn only_scopes_that_include_each_other_synchronise() {
    let accesses = "*x = 1; store(y, 1, REL, S); || a = load(y, ACQ, S); b = *x;";
    let fences = "*x = 1; fence(REL, S); store(y, 1, RLX); || a = load(y, RLX); fence(ACQ, S); b = *x;";
    let flag = "*x = 1; fence(REL); store(y, 1, RLX, S); || a = load(y, RLX, S); fence(ACQ); b = *x;";
    let buffering =
        "store(x, 1, RLX); fence(SC, S); a = load(y, RLX); || store(y, 1, RLX); fence(SC, S); b = load(x, RLX);";
    let updates = "a = add(x, 1, RLX, S); || b = add(x, 1, RLX, S);";
    let (stale, zeroes) = ("1:a=1 /\\ 1:b=0", "0:a=0 /\\ 1:b=0");
    for (code, condition) in [(accesses, stale), (fences, stale), (flag, stale), (buffering, zeroes), (updates, zeroes)]
    {
        for (scope, placement, verdict) in [
            ("CTA", TOGETHER, "-pwt-scoped"),
            ("CTA", APART, "+pwt-scoped"),
            ("CTA", "", "+pwt-scoped"),
            ("GPU", APART, "-pwt-scoped"),
            ("GPU", TWO_GPUS, "+pwt-scoped"),
            ("memory_scope_all_svm_devices", TWO_GPUS, "-pwt-scoped"),
        ] {
            let (code, clauses) =
                (code.replace(", S)", &format!(", {scope})")), format!("{placement} exists ({condition})"));
            assert_verdicts(&[("t", &code, &clauses, verdict)]);
        }
    }
}

#[test]
fn a_module_uses_syncscope() {
    let text = "@x = global i32 0\n@y = global i32 0\n\
        define void @f() {\nstore i32 1, ptr @x\nstore atomic i32 1, ptr @y syncscope(\"workgroup\") release, align 4\nret void\n}\n\
        define i32 @g() {\n%a = load atomic i32, ptr @y syncscope(\"workgroup-one-as\") acquire, align 4\n%b = load i32, ptr @x\n\
        %stale = sub i32 %a, %b\nret i32 %stale\n}\n";
    let scratch = Workdir::empty();
    let (file, unknown) =
        (scratch.file("mp.ll", text), scratch.file("wave.ll", text.replace("workgroup", "wavefront")));
    let options = |more: &[&'static str]| [&["--threads", "f,g", "--condition", "1:g=1", "--model"], more].concat();
    let apart =
        report(&file, &options(&["pwt-scoped", "--after", "--target none --cost-model off --racy-idioms ignore"]));
    assert_eq!(states(&apart), ["1:g=-1 x=1 y=1", "1:g=0 x=1 y=1", "1:g=1 x=1 y=1"]);
    assert_eq!(report(&file, &options(&["pwt-scoped", "--scopes", "(cta P0 P1)"]))["ok"], false);
    assert_eq!(report(&file, &options(&["armv8"]))["ok"], false);
    for (file, more, message) in [
        (&file, &["pwt"][..], "pwt does not support scopes; pwt-scoped supports them"),
        (&file, &["pwt-scoped", "--scopes", "(cta P0)"], "--scopes: 1:1: the scopes leave out `P1`"),
        (&file, &["pwt-scoped", "--scopes", "(cta 0 1 0)"], "`0` is placed twice"),
        (&file, &["pwt-scoped", "--scopes", "(cta 0 1 2)"], "expected one of the threads"),
        (&file, &["pwt-scoped", "--scopes", "(cta (gpu 0 1))"], "each inside the one before"),
        (&unknown, &["pwt-scoped"], "in @f: pwt-scoped has no scopes but"),
    ] {
        let run = explore(&[file], &options(more));
        assert!(run.status == 2 && run.stderr.contains(message), "{more:?}: {}", run.stderr);
    }
}
