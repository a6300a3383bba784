//! What a function's attributes ask the code generator to add. An attribute adds nothing only if it is listed here.

use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashSet;
use seqopt_ir::{AddedCode, Notes};

use super::Lifter;
use crate::{raw, shim};

/// The stack protector only reads its guard, and calls out only after undefined behaviour.
const HARMLESS: &str = "alignstack allockind allocsize alwaysinline builtin cold convergent coro_elide_safe \
    coro_only_destroy_when_complete disable_sanitizer_instrumentation hot inlinehint jumptable memory minsize \
    mustprogress naked nobuiltin nocallback nocf_check nocreateundeforpoison nodivergencesource noduplicate nofree \
    noimplicitfloat noinline nomerge nonlazybind noprofile norecurse noredzone noreturn nosanitize_bounds \
    nosanitize_coverage nosync nounwind null_pointer_is_valid optdebug optforfuzzing optnone optsize presplitcoroutine \
    returns_twice shadowcallstack skipprofile speculatable speculative_load_hardening ssp sspreq sspstrong strictfp \
    uwtable vscale_range willreturn";

const HARMLESS_STRINGS: &str = "alloc-family alloc-variant-zeroed approx-func-fp-math backchain \
    branch-protection-pauth-lr branch-target-enforcement denormal-fp-math denormal-fp-math-f32 disable-tail-calls \
    fmv-features frame-pointer function-inline-cost-multiplier guarded-control-stack less-precise-fpmad \
    min-legal-vector-width no-builtins no-infs-fp-math no-inline-line-tables no-jump-tables no-nans-fp-math \
    no-signed-zeros-fp-math no-stack-arg-probe no-trapping-math prefer-vector-width profile-sample-accurate \
    ptrauth-auth-traps ptrauth-calls ptrauth-indirect-gotos ptrauth-returns reciprocal-estimates \
    sample-profile-suffix-elision-policy sign-return-address sign-return-address-key stack-probe-size \
    stack-protector-buffer-size stackrealign target-abi target-cpu target-features tune-cpu unsafe-fp-math \
    use-sample-profile warn-stack-size zero-call-used-regs";

/// Prefixes. Only old certificates need these told from the unknown.
const HOOKS: &str = "instrument-function- counting-function fentry-call function-instrument xray-instruction-threshold \
    patchable-function probe-stack split-stack";

/// Prefixes of the functions that the kernel knows by name.
const KNOWN_FUNCTIONS: &str = "pthread_ mtx_ sem_ malloc calloc realloc aligned_alloc memalign valloc strdup strndup";

pub struct Tables {
    harmless: FxHashSet<u32>,
    harmless_strings: FxHashSet<&'static str>,
    for_size: [u32; 2],
}

impl Tables {
    pub fn new() -> Self {
        Self {
            harmless: HARMLESS.split(' ').map(raw::attribute_kind).collect(),
            harmless_strings: HARMLESS_STRINGS.split(' ').collect(),
            for_size: ["optsize", "minsize"].map(raw::attribute_kind),
        }
    }

    fn added_by(&self, key: &str, value: &str) -> AddedCode {
        match (key, value) {
            ("probe-stack", "inline-asm")
            | ("function-instrument", "xray-never")
            | ("patchable-function-entry" | "patchable-function-prefix", "0")
            | ("fentry-call", "false") => AddedCode::Harmless,
            _ if self.harmless_strings.contains(key) || key.starts_with("no-builtin-") => AddedCode::Harmless,
            _ if starts_with_any(key, HOOKS) => AddedCode::Hook,
            _ => AddedCode::Unknown,
        }
    }
}

fn starts_with_any(name: &str, prefixes: &str) -> bool {
    prefixes.split(' ').any(|prefix| name.starts_with(prefix))
}

impl Lifter {
    pub fn notes(&self, function: LLVMValueRef) -> Notes {
        let (tables, mut notes, mut attributes) = (&self.note_tables, Notes::default(), Vec::new());
        raw::AttributeOwner::function(function).read(LLVMAttributeFunctionIndex, &mut attributes);
        for attribute in attributes {
            let added = if let Some((key, value)) = raw::string_attribute(attribute) {
                let names_known = |name| starts_with_any(name, KNOWN_FUNCTIONS);
                notes.no_builtins |= key == "no-builtins" || key.strip_prefix("no-builtin-").is_some_and(names_known);
                tables.added_by(&key, &value)
            } else {
                let kind = unsafe { LLVMGetEnumAttributeKind(attribute) };
                notes.optimise_for_size |= tables.for_size.contains(&kind);
                if tables.harmless.contains(&kind) { AddedCode::Harmless } else { AddedCode::Unknown }
            };
            notes.added_code = notes.added_code.max(added);
        }
        notes.is_preemptible = shim::is_preemptible(function);
        // Prologue data runs as code, and a collector may poll.
        if unsafe { LLVMHasPrologueData(function) != 0 || !LLVMGetGC(function).is_null() } {
            notes.added_code = AddedCode::Hook;
        }
        notes
    }
}
