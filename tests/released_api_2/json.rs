//! The released exit statuses and JSON fields.
//!
//! An expectation is part of the output: an object may have more keys, and each item of an array must fit some item of
//! the real one. `"?string"`, `"?number"` and `"?boolean"` stand for any value of the type.

use serde_json::{Value, json};

use crate::common::Workdir;

const STRING: &str = "?string";
const NUMBER: &str = "?number";
const BOOLEAN: &str = "?boolean";

fn fits(expected: &Value, found: &Value) -> bool {
    match (expected, found) {
        (Value::Object(expected), Value::Object(found)) => {
            expected.iter().all(|(key, value)| found.get(key).is_some_and(|found| fits(value, found)))
        }
        (Value::Array(expected), Value::Array(found)) => {
            expected.iter().all(|item| found.iter().any(|found| fits(item, found)))
        }
        (_, Value::String(_)) if expected == STRING => true,
        (_, Value::Number(_)) if expected == NUMBER => true,
        (_, Value::Bool(_)) if expected == BOOLEAN => true,
        _ => expected == found,
    }
}

fn assert_prints(folder: &Workdir, line: &str, status: i32, expected: Value) {
    let run = folder.run(line);
    assert_eq!(run.status, status, "{line}: {run:?}");
    let found = serde_json::from_str(&run.stdout).unwrap_or_else(|error| panic!("{line}: {error}: {run:?}"));
    assert!(fits(&expected, &found), "{line}: expected {expected:#}, found {found:#}");
}

const PUBLISH: &str = r#"
target triple = "aarch64-unknown-linux-gnu"
@data = global i32 0
@flag = global i32 0
define i32 @publish() {
  store i32 7, ptr @data
  %seen = load atomic i32, ptr @flag acquire, align 4
  %value = load i32, ptr @data
  store atomic i32 %seen, ptr @flag monotonic, align 4
  ret i32 %value
}
"#;

#[test]
fn check() {
    let folder = Workdir::with_input(&format!(
        "{PUBLISH} define void @f() {{ call void asm \"foo\", \"~{{memory}}\"() ret void }}"
    ));
    let unit = json!({
        "name": STRING, "verdict": "certified", "target": "armv8", "stores": "release", "gap": null,
        "triple": "aarch64-unknown-linux-gnu", "writes_lowered": 1, "validation": { "verdict": STRING, "functions": [] },
        "unlowered": [{ "function": STRING, "what": STRING, "file": null, "line": null, "column": null }],
    });
    let expected = json!({
        "certified": true, "covered": false, "writes_lowered": 1, "places_unlowered": 1, "mixed_targets": [],
        "mixed_stores": [], "passes": [{ "pass": "slf", "edits": NUMBER, "crossed_atomic": NUMBER }], "units": [unit],
    });
    assert_prints(&folder, "seqopt in.ll -o out.ll; seqopt check in.ll out.ll --validate --json", 0, expected);
    let refused = json!({ "certified": false, "units": [{ "verdict": "refused", "reason": STRING }] });
    assert_prints(&folder, "seqopt check in.ll in.ll --certificate out.ll.cert.json --json", 1, refused);
}

#[test]
fn validate() {
    let folder = Workdir::with_input(PUBLISH);
    folder.write("wrong.ll", PUBLISH.replace("ret i32 %value", "ret i32 8"));
    let counterexample = json!({
        "arguments": [], "start": [], "parting": STRING,
        "trace": [{ "source": STRING, "target": STRING, "environment": [] }],
    });
    let function = json!({
        "name": STRING, "verdict": "invalid", "unchanged": false, "seconds": NUMBER, "counterexample": counterexample,
    });
    let expected = json!({
        "verdict": "invalid", "refinement": "advanced", "model": "psir", "unroll": 4, "functions": [function],
    });
    assert_prints(&folder, "seqopt validate in.ll wrong.ll --timeout 300 --json", 1, expected);
    let same = json!({ "verdict": "valid", "functions": [{ "verdict": "valid", "unchanged": true }] });
    assert_prints(&folder, "seqopt validate in.ll in.ll --json", 0, same);
}

#[test]
fn watch() {
    let folder = Workdir::with_input("");
    folder.write(
        "claim.c",
        "int payload, state;
        int claim(void) {
          int before = payload, idle = 0;
          __atomic_compare_exchange_n(&state, &idle, 1, 0, __ATOMIC_RELAXED, __ATOMIC_ACQUIRE);
          return before + payload;
        }",
    );
    let counts = json!({ "valid": NUMBER, "invalid": NUMBER, "undecided": NUMBER, "not_judged": NUMBER });
    let function = json!({ "name": STRING, "verdict": "invalid", "location": STRING });
    let step = json!({ "source": "claim.c", "pass": "EarlyCSEPass", "function": function, "pair": [STRING] });
    let expected = json!({ "total": counts, "passes": { "EarlyCSEPass": counts }, "invalid": [step], "undecided": [] });
    assert_prints(&folder, "seqopt watch --json --timeout 300 clang-22 -O2 -g -c claim.c", 1, expected);
}

#[test]
fn audit() {
    let folder = Workdir::with_input("");
    folder.write(
        "copy.c",
        "int x, y;
        int copy(void) {
          int seen = __atomic_load_n(&x, __ATOMIC_RELAXED);
          __atomic_store_n(&y, 1, __ATOMIC_RELAXED);
          return seen;
        }",
    );
    let access = json!({
        "description": STRING, "function": STRING, "source": [{ "file": STRING, "line": NUMBER }], "ir_line": NUMBER,
        "ir": STRING, "instruction": STRING,
    });
    let finding = json!({
        "kind": "load-buffering", "earlier": access, "later": access, "instructions": [STRING], "explanation": STRING,
    });
    let expected = json!({
        "verdict": "broken", "module": "in.ll", "architecture": STRING, "in_order": true, "strong_writes": 0,
        "functions": [{ "name": STRING, "verdict": "broken", "atomics": 2, "findings": [finding] }],
    });
    let compile = "clang-22 --target=aarch64-linux-gnu -O2 -g -S -emit-llvm copy.c -o in.ll";
    assert_prints(&folder, &format!("{compile} && seqopt audit in.ll --in-order --json"), 1, expected);
    assert_prints(&folder, "seqopt audit in.ll --json", 0, json!({ "verdict": "clean", "in_order": false }));
}

#[test]
fn explore_a_litmus_test() {
    let folder = Workdir::with_input("");
    folder.write("sb.litmus", crate::behaviour::STORE_BUFFERING);
    let state = json!({ "0:r0": 0, "1:r0": 0 });
    let against = json!({
        "model": "sc", "forbidden": [state], "forbids_undefined": false, "forbids_abort": false, "undefined": false,
        "loop_bound_hit": false, "bounds": [],
    });
    let report = json!({
        "file": "sb.litmus", "test": "SB", "model": "rc11", "condition": STRING, "states": [state], "ok": true,
        "observation": "Sometimes", "positive": 1, "negative": 3, "undefined": false, "aborts": false,
        "loop_bound_hit": false, "freeze_sampled": false, "undefined_because": null, "bounds": [], "against": against,
    });
    assert_prints(&folder, "seqopt explore sb.litmus --model rc11 --against sc --json", 1, json!([report]));
    let outcome = json!({ "state": state, "disagree": true, "allowed": { "sc": false, "rc11": true } });
    let table = json!({ "file": "sb.litmus", "model": "all", "models": [{ "model": "psna" }], "outcomes": [outcome] });
    assert_prints(&folder, "seqopt explore sb.litmus --model all --json", 0, json!([table]));
    let failure = json!({ "file": "absent.litmus", "error": STRING, "status": 2 });
    assert_prints(&folder, "seqopt explore absent.litmus --model sc --json", 2, json!([failure]));
}

#[test]
fn explore_a_whole_program() {
    let folder = Workdir::with_input("");
    folder.write(
        "lost.c",
        "#include <assert.h>
        #include <pthread.h>
        _Atomic int x;
        void *add(void *unused) { x = x + 1; return 0; }
        int main(void) { pthread_t t; pthread_create(&t, 0, add, 0); add(0); pthread_join(t, 0); CHECK; }",
    );
    let steps = json!([
        { "step": NUMBER, "thread": NUMBER, "file": STRING, "line": NUMBER, "function": STRING, "action": STRING,
          "text": STRING, "at_fault": BOOLEAN, "ordering": STRING, "variable": "x", "read": STRING, "from": NUMBER },
        { "written": STRING, "overwrites": NUMBER },
        { "other_thread": 1 },
    ]);
    let fault = json!({ "kind": "failed assertion", "message": STRING, "threads": { "0": "main" }, "trace": steps });
    let faulty = json!({
        "file": "lost.c", "model": "sc", "status": 1, "verdict": "faulty", "executions": NUMBER, "blocked": NUMBER,
        "cut": null, "loop_bound": NUMBER, "states": null, "fault": fault,
    });
    let explore = "seqopt explore lost.c --model sc --json";
    assert_prints(&folder, &format!("{explore} --verify -- '-DCHECK=assert(x == 2)'"), 1, json!([faulty]));
    let verified = json!({ "status": 0, "verdict": "verified", "fault": null, "states": [{ "x": 1 }, { "x": 2 }] });
    assert_prints(&folder, &format!("{explore} -- -DCHECK="), 0, json!([verified]));
}
