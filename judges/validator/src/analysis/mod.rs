//! What can be read off one function or one module without running it. None of it comes from seqopt's kernel.

mod attributes;
mod effects;
mod flow;
mod inlining;
mod library;
mod likeness;
mod looseness;
mod pointers;

use std::sync::OnceLock;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_ir::{FunctionId, GlobalId, InstId, Module};

pub use self::attributes::{CallAttributes, any_has};
pub use self::effects::{Area, Effects, LOCK_BYTES, Root, is_as_strong};
pub use self::flow::{Flow, reverse_postorder};
pub use self::inlining::{ENTERED, Inlined, RETURNED};
pub use self::library::{
    Library, classify, is_deallocation, is_ordering_assembly, is_trusted_allocation, order_arguments,
};
pub use self::likeness::Neighbourhoods;
pub use self::looseness::Looseness;
pub use self::pointers::Leaks;
use crate::claims::Claims;
use crate::subject::Subject;

/// What the IR leaves out of a module.
#[derive(Default)]
pub struct Surroundings {
    /// The variables that name their section, where other symbols may reach them.
    pub sectioned: FxHashSet<GlobalId>,
    /// The internal variables whose address is used only to access them.
    pub unexposed: FxHashSet<GlobalId>,
    /// The functions to which, going by their attributes, the code generator adds nothing.
    pub uninstrumented: FxHashSet<FunctionId>,
    pub summaries: OnceLock<SecondaryMap<FunctionId, Option<Effects>>>,
}

impl Surroundings {
    /// What a call can do, going by the callee's body. None if that body need not be the one that runs.
    pub fn summary(&self, module: &Module, function: FunctionId) -> Option<&Effects> {
        self.summaries.get_or_init(|| effects::summarise(module, self))[function].as_ref()
    }
}

/// One function of a pair, with all that is known about it.
pub struct Version<'a> {
    pub subject: Subject<'a>,
    pub claims: SecondaryMap<InstId, Claims>,
    pub surroundings: &'a Surroundings,
    /// The small functions that it calls, directly or not, and whose bodies are final.
    pub callees: FxHashMap<FunctionId, Version<'a>>,
    /// Where each instruction comes from, as `file:line:column`. Only small functions have this.
    pub locations: SecondaryMap<InstId, Option<String>>,
}
