//! What LLVM says of a function and its module beyond the fields of [`Function`] and [`Module`], which are fixed.

use std::sync::Arc;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::*;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Notes {
    pub added_code: AddedCode,
    /// `no-builtins`, or that of a threading function: such names may be the user's own.
    pub no_builtins: bool,
    /// The module is for a shared library, and calls to this function go through the dynamic linker.
    pub is_preemptible: bool,
    /// `optsize` or `minsize`.
    pub optimise_for_size: bool,
    /// The terminators that have `!prof` weights, in order, with one for each successor. They only steer the passes.
    #[doc(hidden)]
    pub branch_weights: Vec<(InstId, Box<[u64]>)>,
    pub module: Arc<ModuleNotes>,
}

/// What may run in a function beside its body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AddedCode {
    /// Every attribute is known to add nothing that the program can see.
    #[default]
    Harmless,
    Unknown,
    /// A call to a hook, or room to patch one in.
    Hook,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModuleNotes {
    /// The variables that have a section of their own choosing.
    pub placed: EntitySet<GlobalId>,
    /// The functions that may be defined elsewhere, and whose address is part of a constant, such as a variable's initialiser.
    pub in_data: EntitySet<FunctionId>,
    /// The sets of attributes that hold `convergent` or `noduplicate`.
    pub not_duplicable: EntitySet<AttributesId>,
    /// The type of each fixed vector type's lanes.
    pub lane_types: SecondaryMap<TypeId, Option<TypeId>>,
    /// `false` and `true`.
    pub booleans: Option<[ConstId; 2]>,
}
