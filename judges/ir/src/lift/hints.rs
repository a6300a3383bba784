//! All that the lifter drops: debug information, and hints that steer a compiler but change no behaviour.
//!
//! Beside these lists it drops the debug records, `notail`, a variable's `code_model` and its marks for the address
//! sanitisers, named metadata, and the order of uses. `debug.rs` takes names and lines from the debug information.

const ATTRIBUTES: &str = "alwaysinline cold hot inlinehint minsize nodivergencesource noimplicitfloat noinline nomerge \
    nonlazybind noprofile noredzone optdebug optforfuzzing optnone optsize skipprofile uwtable";

const STRING_ATTRIBUTES: &str = "call-inline-cost call-threshold-bonus disable-tail-calls frame-pointer \
    function-inline-cost function-inline-cost-multiplier function-inline-threshold min-legal-vector-width no-inline-line-tables \
    no-jump-tables prefer-vector-width profile-sample-accurate sample-profile-suffix-elision-policy \
    stack-protector-buffer-size tune-cpu use-sample-profile warn-stack-size";

const INSTRUCTION_METADATA: &str = "dbg DIAssignID alloc_token annotation callee_type callsite heapallocsite \
    inline_history irr_loop make.implicit memprof nontemporal nosanitize pcsections prof srcloc unpredictable";

const SYMBOL_METADATA: &str = "dbg annotation associated callback exclude func_sanitize implicit.ref kcfi_type pcsections \
    PGOFuncName PGOName prof section_prefix srcloc type vcall_visibility";

/// Each is the start of names. The others say something of the loop.
const LOOP_PROPERTIES: &str = "llvm.loop.disable_nonforced llvm.loop.distribute. llvm.loop.estimated_trip_count \
    llvm.loop.interleave. llvm.loop.isvectorized llvm.loop.licm_versioning. llvm.loop.peeled. llvm.loop.pipeline. \
    llvm.loop.unroll. llvm.loop.unroll_and_jam. llvm.loop.unswitch. llvm.loop.vectorize. llvm.loop.align llvm.licm.disable";

pub fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

pub fn is_attribute(name: &str, is_string: bool) -> bool {
    lists(if is_string { STRING_ATTRIBUTES } else { ATTRIBUTES }, name)
}

pub fn is_instruction_metadata(kind: &str) -> bool {
    lists(INSTRUCTION_METADATA, kind)
}

pub fn is_symbol_metadata(kind: &str) -> bool {
    lists(SYMBOL_METADATA, kind)
}

pub fn is_loop_property(name: &[u8]) -> bool {
    LOOP_PROPERTIES.split(' ').any(|start| name.starts_with(start.as_bytes()))
}
