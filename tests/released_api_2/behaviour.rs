//! Small programs that use the released library, and what they got from it.

use seqopt::check::verify;
use seqopt::files::{Input, digest};
use seqopt::llvm::{Format, LlvmModule};
use seqopt::options::Settings;
use seqopt_audit::{Audit, Generator};
use seqopt_models::memory::{self, AnyModel, Limits, Model, Observed};
use seqopt_models::programs::{self, FaultKind, Goal};
use seqopt_models::{explore, litmus, scalars};
use seqopt_validator::Grade;

pub const STORE_BUFFERING: &str = "C SB
{ x = 0; y = 0; }
P0(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(y, memory_order_relaxed);
}
P1(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(x, memory_order_relaxed);
}
exists (0:r0=0 /\\ 1:r0=0)
";

const PUBLISH: &str = r#"
source_filename = "publish"
target triple = "aarch64-unknown-linux-gnu"
@data = global i32 0
@flag = global i32 0
define i32 @publish() {
  store i32 7, ptr @data
  %seen = load atomic i32, ptr @flag monotonic, align 4
  %value = load i32, ptr @data
  store atomic i32 1, ptr @flag monotonic, align 4
  ret i32 %value
}
"#;

fn input(text: &str) -> Input {
    Input { name: "in.ll".to_owned(), bytes: text.into() }
}

fn load(text: &str) -> LlvmModule {
    input(text).load().unwrap()
}

#[test]
fn a_module_is_optimised_checked_validated_and_audited() {
    let mut module = load(PUBLISH);
    let run = seqopt::pipeline::run(&mut module, &Settings::default(), false).unwrap();
    assert!(run.unlowered.is_empty() && run.rejected == 0);
    let output = String::from_utf8(module.to_bytes(Format::Text)).unwrap();
    assert!(output.contains("ret i32 7"), "{output}");

    let sha256 = |text: &str| digest(text.as_bytes()).unwrap();
    let written = seqopt::certificate::write(&run.into_certificate(sha256(PUBLISH), sha256(&output))).unwrap();
    let certificate = seqopt::certificate::read("certificate", &written).unwrap();
    assert!(verify(input(PUBLISH), input(&output), &certificate).unwrap().unwrap().unlowered.is_empty());

    let mut settings = seqopt_validator::Settings::default();
    settings.search.timeout = std::time::Duration::from_secs(300);
    for (result, grade) in [("ret i32 7", Grade::Valid), ("ret i32 8", Grade::Invalid)] {
        let (mut source, mut target) = (load(PUBLISH), load(&PUBLISH.replace("ret i32 %value", result)));
        assert_eq!(seqopt_validator::validate(&mut source, Some(&mut target), &[], &settings).unwrap().verdict, grade);
    }

    for (text, verdict) in [(PUBLISH, seqopt_audit::Verdict::Broken), (&output, seqopt_audit::Verdict::Clean)] {
        let listing = Generator::llc(None, &[]).listing(text.as_bytes()).unwrap();
        let report = Audit::new("in.ll", &load(text), text.as_bytes(), true).judge(&listing, None).unwrap();
        assert_eq!(report.verdict, verdict);
    }
}

#[test]
fn a_litmus_test_is_explored_and_compared() {
    let subject = || {
        let test = litmus::parse(STORE_BUFFERING.as_bytes()).unwrap();
        let module = load(&test.to_llvm(""));
        explore::Subject::litmus("sb".to_owned(), test, &module).unwrap()
    };
    let mut request = explore::Request::new(AnyModel::Psna, Limits::DEFAULT);
    (request.against, request.wants_witness) = (Some(Model::Sc.into()), true);
    let report = explore::explore(subject(), &request).unwrap();
    assert!(report.has_forbidden() && report.witness.is_some());
    assert_eq!(report.to_json()["observation"], "Sometimes");
    assert!(!explore::compare_all(subject(), Limits::DEFAULT).unwrap().is_incomplete());
}

#[test]
fn vectors_are_explored_as_scalars() {
    let module = scalars::lift_as_scalars(&load(
        "@pair = global [2 x i32] [i32 3, i32 4], align 8
        define i32 @second() {
          %both = load <2 x i32>, ptr @pair
          %second = extractelement <2 x i32> %both, i32 1
          ret i32 %second
        }",
    ))
    .unwrap();
    let threads = [module.definitions().next().unwrap().0];
    let items = [memory::Item { name: "r".to_owned(), place: memory::Place::Result { thread: 0 }, signed: true }];
    let program = memory::Program { module: &module, threads: &threads, items: &items, lowered: false };
    let behaviour = memory::explore(&program, Model::Sc, Limits::DEFAULT).unwrap();
    assert_eq!(Vec::from_iter(behaviour.states), [[Observed::Integer(4)]]);
}

#[test]
fn a_race_is_found_in_a_whole_program() {
    let module = load(PUBLISH);
    for (threads, fault) in [(1, None), (2, Some(FaultKind::Race))] {
        let program = programs::Program::new(&module, &vec!["publish".to_owned(); threads], false).unwrap();
        let report = programs::explore(&program, &programs::Request::new(Model::Rc11, Goal::Faults)).unwrap();
        assert_eq!(report.fault.map(|fault| fault.kind), fault);
    }
}
