//! Forged certificates have correct digests, so they can be refused only on their logic.

use serde_json::{Value, json};

use crate::support::{EVERY_EDIT, Scratch};

const MODULE: &str = r#"
target triple = "aarch64-unknown-linux-gnu"
@x = global i32 0
@w = global i32 0
@y = global i32 0
@z = global i32 0

define i32 @forward(i1 %c, i32 %v) {
entry:
  store i32 5, ptr @w
  store i32 %v, ptr @x
  br i1 %c, label %wait, label %join
wait:
  %first = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  br label %join
join:
  %second = load atomic i32, ptr @z monotonic, align 4
  %a = load i32, ptr @x
  ret i32 %a
}

define void @dead(i1 %c) {
entry:
  store i32 1, ptr @x
  fence release
  br label %next
next:
  %third = load atomic i32, ptr @z monotonic, align 4
  store i32 2, ptr @x
  store atomic i32 3, ptr @y monotonic, align 4
  ret void
}

define void @hoist(ptr align 4 dereferenceable(4) %p, i1 %c) {
entry:
  br label %head
head:
  br i1 %c, label %body, label %exit
body:
  %b = load i32, ptr %p
  fence release
  br label %head
exit:
  ret void
}
"#;

pub struct Forgery {
    scratch: Scratch,
    certificate: Value,
}

impl Forgery {
    fn new() -> Self {
        Self::of(MODULE)
    }

    pub fn of(module: &str) -> Self {
        let scratch = Scratch::new(module);
        scratch.succeed(&format!("seqopt in.ll -o out.ll {EVERY_EDIT}"));
        Self { certificate: scratch.certificate(), scratch }
    }

    pub fn replace(self, files: &[&str], old: &str, new: &str) -> Self {
        for file in files {
            let text = self.scratch.read(file);
            assert!(text.contains(old), "{file} lacks {old}");
            self.scratch.write(file, text.replace(old, new));
        }
        self
    }

    pub fn set(mut self, pointer: &str, value: Value) -> Self {
        *self.certificate.pointer_mut(pointer).unwrap() = value;
        self
    }

    fn verdict(mut self) -> crate::support::Run {
        for (field, file) in [("input_sha256", "in.ll"), ("output_sha256", "out.ll")] {
            self.certificate[field] = self.scratch.succeed(&format!("sha256sum {file}")).stdout[..64].into();
        }
        self.scratch.write("out.ll.cert.json", self.certificate.to_string());
        self.scratch.run("seqopt check in.ll out.ll")
    }

    #[track_caller]
    pub fn assert_refused(self, reason: &str) {
        let run = self.verdict();
        assert_eq!(run.status, 1, "{}", run.stderr);
        assert!(run.stderr.contains(reason), "{}", run.stderr);
    }
}

pub const BOTH: &[&str] = &["in.ll", "out.ll"];
const FORWARD: &str = "/steps/0/functions/0/edits/0/forward";
const DEAD: &str = "/steps/2/functions/0/edits/0/dead-store";
const HOIST: &str = "/steps/3/functions/0/edits/0/forward";

#[test]
fn a_harmless_change_is_no_forgery() {
    let run = Forgery::new()
        .replace(BOTH, "store i32 5", "store i32 6")
        .replace(&["out.ll"], "\n}", "\n} ; a comment")
        .verdict();
    assert_eq!(run.status, 0, "{}", run.stderr);
}

#[test]
fn a_witness_may_list_more_than_it_needs() {
    let mut forgery = Forgery::new();
    let claims = forgery.certificate.pointer_mut(&format!("{DEAD}/invariant")).unwrap().as_array_mut().unwrap();
    claims.insert(0, json!({"block": 0, "state": claims[0]["state"]}));
    let run = forgery.verdict();
    assert_eq!(run.status, 0, "{}", run.stderr);
}

#[test]
fn an_ordering_changed_to_acquire() {
    Forgery::new()
        .replace(BOTH, "%second = load atomic i32, ptr @z monotonic", "%second = load atomic i32, ptr @z acquire")
        .assert_refused("pass slf, function @forward, edit 0: the invariant is too weak");
    Forgery::new()
        .replace(BOTH, "%second = load atomic i32, ptr @z monotonic", "%second = load atomic i32, ptr @z acquire")
        .set(&format!("{FORWARD}/invariant/1/state"), json!("held"))
        .assert_refused("instruction 4 releases");
    Forgery::new()
        .replace(BOTH, "%third = load atomic i32, ptr @z monotonic", "%third = load atomic i32, ptr @z acquire")
        .assert_refused("pass dse, function @dead, edit 0: the invariant does not hold: instruction 3 acquires");
}

#[test]
fn another_address() {
    Forgery::new()
        .replace(&["in.ll"], "%a = load i32, ptr @x", "%a = load i32, ptr @w")
        .assert_refused("pass slf, function @forward, edit 0");
    Forgery::new()
        .replace(BOTH, "store i32 2, ptr @x", "store i32 2, ptr @w")
        .assert_refused("pass dse, function @dead, edit 0");
    let other_store = json!({"access": 0});
    Forgery::new()
        .replace(&["out.ll"], "ret i32 %v", "ret i32 5")
        .set(&format!("{FORWARD}/value"), other_store.clone())
        .set(&format!("{FORWARD}/invariant/1/value"), other_store)
        .assert_refused("instruction 0 is not a plain access to the same location");
}

#[test]
fn a_weakened_invariant() {
    Forgery::new().set(&format!("{FORWARD}/invariant/0/state"), json!("given")).assert_refused("too weak at block 0");
    Forgery::new()
        .set(&format!("{DEAD}/invariant/0/state"), json!("dead-unless-released"))
        .assert_refused("too weak at block 1");
    Forgery::new().set(&format!("{FORWARD}/invariant"), json!([])).assert_refused("says nothing of block");
    Forgery::new().set(&format!("{FORWARD}/value"), json!({"phi": 1})).assert_refused("wrong value at block 2");
    Forgery::new().set(&format!("{FORWARD}/value"), json!({"access": 7})).assert_refused("cannot stand for itself");
}

#[test]
fn a_write_left_unlowered() {
    let mut forgery = Forgery::new();
    let lowered = forgery.certificate.pointer_mut("/steps/7/functions").unwrap().as_array_mut().unwrap();
    lowered.retain(|function| function["name"] != "dead");
    forgery
        .replace(&["out.ll"], "i32 3, ptr @y release", "i32 3, ptr @y monotonic")
        .assert_refused("pass lower, function @dead: instruction 5 is an atomic write that is left unlowered");
    Forgery::new()
        .replace(&["out.ll"], "i32 3, ptr @y release", "i32 3, ptr @y monotonic")
        .assert_refused("in function @dead, expected `store atomic i32 3, ptr @y release, align 4`");
}

#[test]
fn an_edit_that_the_certificate_does_not_list() {
    Forgery::new()
        .replace(&["out.ll"], "  store i32 5, ptr @w, align 4\n", "")
        .assert_refused("in function @forward, expected `store i32 5");
    Forgery::new()
        .replace(&["out.ll"], "@w = global i32 0", "@w = global i32 1")
        .assert_refused("found `@w = global i32 1`");
    Forgery::new().set("/steps/2/functions", json!([])).assert_refused("expected `store i32 1, ptr @x");
}

#[test]
fn an_edit_hidden_in_a_string_that_llvm_prints_raw() {
    Forgery::new()
        .replace(BOTH, "define void @dead(i1 %c)", r#"define void @dead(i1 %c) "a"="b""#)
        .replace(&["out.ll"], r#""a"="b""#, r#""a\22=\22b\22 };" "target-cpu"="apple-m1""#)
        .assert_refused("hides what it holds");
}

#[test]
fn a_load_introduced_where_it_may_fault() {
    Forgery::new().replace(BOTH, " dereferenceable(4)", "").assert_refused("pass licm, function @hoist, edit 0");
    Forgery::new()
        .set(&format!("{HOIST}/introduce/0/safety"), json!("always-valid"))
        .assert_refused("not always valid");
    Forgery::new()
        .set(&format!("{HOIST}/introduce/0/safety"), json!({"certain": [2, 3]}))
        .assert_refused("leaves the function first");
    Forgery::new()
        .replace(BOTH, "%p, i1 %c)", "%p, i1 %c) sanitize_thread")
        .assert_refused("no load may be introduced");
}

#[test]
fn steps_that_do_not_fit() {
    Forgery::new().set("/steps/2/claim", json!("simple-refinement")).assert_refused("another claim");
    Forgery::new().set("/options/passes", json!(["slf"])).assert_refused("not those that the options name");
    Forgery::new().set("/steps/0/functions/0/index", json!(99)).assert_refused("no such function");
    Forgery::new().set(&format!("{FORWARD}/load"), json!(4_294_967_295u32)).assert_refused("does not exist");
    Forgery::new().set(&format!("{FORWARD}/load"), json!(6)).assert_refused("not a plain access");
    Forgery::new().replace(BOTH, "i32 %v) {", "i32 %v) noinline optnone {").assert_refused("it is optnone");
}

#[test]
fn a_changed_file_under_the_old_digest() {
    let scratch = Forgery::new().replace(&["out.ll"], "\n}", "\n} ").scratch;
    let run = scratch.run("seqopt check in.ll out.ll");
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("out.ll is not the certificate's output"), "{}", run.stderr);
}
