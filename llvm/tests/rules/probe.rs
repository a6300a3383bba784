//! Asks a rule about one instruction.

use std::fmt::Debug;

use seqopt_kernel::certificate::{Format, Stores, Target, v2};
use seqopt_kernel::check::Checker;
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::{Body, InstId};
use seqopt_kernel::rules::lowering::Mapping;
use seqopt_kernel::rules::{Obstacle, Step};
use seqopt_llvm::Parsed;

pub const RELAXED_LOAD: &str = "%r = load atomic i32, ptr @flag monotonic, align 4";
/// Every atomic write counts as a release.
pub const RELAXED_STORE: &str = "store atomic i32 1, ptr @flag monotonic, align 4";
pub const ACQUIRE: &str = "%r = load atomic i32, ptr @flag acquire, align 4";
pub const RELEASE: &str = "store atomic i32 1, ptr @flag release, align 4";
pub const ARITHMETIC: &str = "%r = add i32 1, 2";
pub const UNKNOWN_CALL: &str = "call void @unknown()";
pub const MAY_STALL: &str = "call void @unknown() nosync nofree nounwind memory(none)";
pub const MAY_UNWIND: &str = "call void @unknown() nosync nofree willreturn memory(none)";

/// A store to `%x`, and the instruction after it. `%other` may alias `%x`; `@flag` and `@y` are too small to.
pub struct Probe<'a> {
    pub facts: &'a Facts<'a>,
    pub mapping: Option<Mapping>,
    pub store: InstId,
    pub location: Location,
    pub inst: InstId,
}

pub fn on_target<T>(target: Target, lines: &str, ask: impl FnOnce(Probe) -> T) -> T {
    let architecture = if target == Target::Power { "powerpc64le" } else { "aarch64" };
    let text = format!(
        "target triple = \"{architecture}-unknown-linux-gnu\"
         @flag = global i32 0
         @y = global i32 0
         declare void @unknown()
         declare void @take(i32 noundef) nosync nofree nounwind willreturn memory(none)
         define void @f(ptr %x, ptr %other) {{
           store i64 0, ptr %x
           {lines}
           ret void
         }}
         !0 = !{{}}"
    );
    let parsed = Parsed::new("probe", &mut text.into_bytes(), None).unwrap();
    let mut loaded = parsed.verify(|| {}).expect(lines);
    let module = loaded.lift().module;
    let options = v2::Options { target, stores: Stores::Release, passes: Vec::new() };
    let checker = Checker::for_format(&module, &options, Format::CURRENT);
    let function = checker.function(module.definitions().next().unwrap().0).unwrap();
    let facts = function.facts();
    let store = facts.body().first(Body::ENTRY).unwrap();
    let (location, inst) = (facts.location(store).unwrap(), facts.body().next(store).unwrap());
    ask(Probe { facts, mapping: checker.mapping, store, location, inst })
}

pub fn probe<T>(lines: &str, ask: impl FnOnce(Probe) -> T) -> T {
    on_target(Target::None, lines, ask)
}

/// The name of an obstacle's kind.
pub fn kind(obstacle: Obstacle) -> String {
    format!("{obstacle:?}").split('(').next().unwrap().into()
}

/// `Settled`, the need with which the walk goes on, or the obstacle's kind.
pub fn cell<Need: Debug>(step: Result<Step<Need>, Obstacle>) -> String {
    match step {
        Ok(Step::Settled) => "Settled".into(),
        Ok(Step::Onwards(need)) => format!("{need:?}").replace("()", "Onwards"),
        Err(obstacle) => kind(obstacle),
    }
}

#[track_caller]
pub fn assert_table<const N: usize>(rows: &[(&str, [&str; N])], row: impl Fn(&str) -> [String; N]) {
    let wrong: Vec<_> =
        rows.iter().map(|&(lines, cells)| (lines, cells, row(lines))).filter(|it| it.2 != it.1).collect();
    assert!(wrong.is_empty(), "instruction, expected, found: {wrong:#?}");
}
