//! Reads what the IR leaves out of a module.

use seqopt_llvm::Lifted;

use super::outline::Outline;
use super::syntax::{self, is_numbered};
use crate::analysis::Surroundings;
use crate::lanes::Lanes;

/// The attributes of a function for which the code generator adds no access and no call that returns.
const INERT: &str = "allockind allocsize alwaysinline cold convergent hot inlinehint memory minsize mustprogress nocallback \
    nocreateundeforpoison nofree noimplicitfloat noinline nomerge nonlazybind noprofile norecurse noredzone noreturn nosync \
    nounwind optsize speculatable ssp sspreq sspstrong uwtable vscale_range willreturn";

const INERT_STRINGS: &str = "alloc-family approx-func-fp-math branch-target-enforcement denormal-fp-math frame-pointer \
    min-legal-vector-width no-builtins no-infs-fp-math no-nans-fp-math no-signed-zeros-fp-math no-trapping-math \
    prefer-vector-width sign-return-address sign-return-address-key stack-protector-buffer-size target-cpu \
    target-features tune-cpu unsafe-fp-math";

fn is_inert(attribute: &str) -> bool {
    let name = syntax::tokens(attribute).next().unwrap_or_default();
    let names = if name.starts_with('"') { INERT_STRINGS } else { INERT };
    attribute == r#""probe-stack"="inline-asm""#
        || name.starts_with("\"no-builtin-")
        || names.split(' ').any(|inert| inert == name.trim_matches('"'))
}

pub fn of(lifted: &Lifted, outline: &Outline) -> Surroundings {
    let (module, mut surroundings) = (&lifted.module, Surroundings::default());
    for ((id, name), unexposed) in
        module.globals.keys().zip(&outline.variables).zip(lifted.handles.unexposed_variables())
    {
        let line = outline.symbols[name];
        // `#pragma clang section` gives a variable attributes.
        let sectioned = (line.contains(", section \"") || line.contains(" #"))
            && syntax::tokens(line).any(|it| it == "section" || is_numbered(it, '#'));
        surroundings.sectioned.extend(sectioned.then_some(id));
        surroundings.unexposed.extend((unexposed && !sectioned).then_some(id));
    }
    for (id, ..) in module.definitions() {
        let inert = syntax::tokens(outline.functions[id].header).all(|token| match outline.definitions.get(token) {
            Some(group) if token.starts_with('#') => {
                syntax::split(group.trim_matches(['{', '}', ' ']), " ").into_iter().all(is_inert)
            }
            _ => !["prologue", "gc"].contains(&token),
        });
        surroundings.uninstrumented.extend(inert.then_some(id));
    }
    surroundings
}
