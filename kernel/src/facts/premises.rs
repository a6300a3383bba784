//! What the facts take for granted about LLVM, the linker and the C library, and where they must not.
//!
//! Each method is today's answer. They form a trait so that an old certificate can be held to the premises of its day.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::library::{self, Known};
use super::objects::is_declared;
use super::{Facts, Origin};
use crate::ir::*;

/// A smaller variable is not taken for an allocator's arena.
pub(crate) const SMALLEST_ARENA: u64 = 64;

pub(crate) struct Today;

impl Premises for Today {}

pub(crate) trait Premises: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What a function's name says of it.
    fn classify(&self, module: &Module, function: &Function) -> Option<Known> {
        library::classify(module, function)
    }

    /// Whether the code generator may give a function an effect that its body lacks.
    fn may_add_code(&self, notes: &Notes) -> bool {
        notes.added_code != AddedCode::Harmless
    }

    /// Whether the dynamic linker may send calls to another definition.
    fn may_be_preempted(&self, notes: &Notes) -> bool {
        notes.is_preemptible
    }

    /// A callee may give memory a new type by a store that LLVM has since dropped, so its tags do not bind callers.
    fn tag_for_callers(&self, _in_callee: Option<TbaaTag>) -> Option<TbaaTag> {
        None
    }

    /// Whether storing back what was loaded may give the bytes a new type.
    fn may_retype(&self, facts: &Facts, store: InstId) -> bool {
        facts.is_bytewise(facts.tag(store))
    }

    /// Whether a call returns memory that nothing else can name. `noalias` alone does not show it: clang puts that on
    /// `operator new`, which a program may replace with one that hands out parts of a variable.
    fn allocates(&self, facts: &Facts, call: &Call) -> bool {
        facts.context.result_flags(call).contains(Attribute::NoAlias) && facts.builtin(call) == Some(Known::Allocator)
    }

    /// Whether only this parameter reaches its object. C++ builds a returned object in place, and that may be a variable.
    fn is_own_object(&self, parameter: &Attributes) -> bool {
        parameter.has(Attribute::NoAlias) && !parameter.unmodelled.contains(&"sret")
    }

    /// Whether nothing writes a parameter's object. LLVM also infers `readonly` once it has turned a callee's write into
    /// one to a variable, so the pointer must stay here.
    fn is_read_only(&self, facts: &Facts, object: Origin, parameter: &Attributes) -> bool {
        parameter.flags.is_superset(Attribute::NoAlias | Attribute::ReadOnly) && !facts.escapes(object)
    }

    /// Whether LLVM may put this pointer in the place of one that it compares equal to.
    fn may_stand_in(&self, facts: &Facts, pointer: Value) -> bool {
        !matches!(pointer, Value::Constant(it) if facts.module.constants[it].kind == ConstantKind::Zero)
    }

    /// Whether a pointer of unknown origin may be based on an argument, and so be bound by that one's attributes.
    fn may_be_based_on_arguments(&self, origin: Origin) -> bool {
        origin == Origin::Unknown
    }

    /// Whether a parameter promises that its object is written before it is read.
    fn is_written_first(&self, parameter: &Attributes) -> bool {
        parameter.has(Attribute::Initializes)
    }

    /// Whether, at `inst`, an argument or an allocation may be part of a variable.
    fn may_be_in(&self, facts: &Facts, variable: Origin, object: Origin, inst: InstId) -> bool {
        let may_be = match object {
            Origin::Argument(index) => !facts.parameter(index).has(Attribute::ByValue),
            Origin::Heap(_) => {
                facts.global(variable).is_some_and(|it| !(1..SMALLEST_ARENA).contains(&it.size.unwrap_or(0)))
            }
            _ => false,
        };
        may_be && !facts.is_private_at(object, inst)
    }

    /// Whether a walk from the variable `start` may reach the variable `other`.
    fn may_reach(&self, facts: &Facts, start: Origin, other: Origin) -> bool {
        let may_have_section = || facts.is_placed(other) || facts.global(other).is_some_and(is_declared);
        facts.is_marker(start) || (facts.is_placed(start) && may_have_section())
    }

    /// A linker's labels have no size or a reserved name. The names that C++ and Rust mangle are not among them.
    fn looks_like_label(&self, declared: &Global) -> bool {
        let name = declared.name.trim_start_matches('\x01');
        let is_reserved = name.starts_with('_') && !name.starts_with("_Z") && !name.starts_with("_R");
        declared.size.unwrap_or(0) == 0
            || is_reserved
            || name.contains('$')
            || matches!(name, "end" | "etext" | "edata")
    }
}
