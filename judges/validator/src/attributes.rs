//! What the attributes of a call or of a function promise.

use seqopt_judges_ir::*;
use smallvec::{SmallVec, smallvec};

/// The attributes at one position: those of a function, or those of a call site together with its callee's.
#[derive(Clone)]
pub struct AttributesAt<'a>(SmallVec<[&'a Attributes; 2]>);

impl<'a> AttributesAt<'a> {
    pub fn of(set: &'a Attributes) -> Self {
        Self(smallvec![set])
    }

    pub fn iter(&self) -> impl Iterator<Item = &'a Attribute> {
        self.0.iter().flat_map(|set| set.iter())
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.iter().any(|it| *it == attribute)
    }

    pub fn align(&self) -> u64 {
        self.0.iter().fold(1, |align, set| set.align().max(align))
    }

    pub fn dereferenceable(&self) -> u64 {
        self.0.iter().fold(0, |bytes, set| set.dereferenceable().max(bytes))
    }

    /// Whether it is `byval`.
    pub fn is_copied(&self) -> bool {
        self.0.iter().any(|set| set.by_value().is_some())
    }

    pub fn initializes(&self) -> bool {
        self.0.iter().any(|set| set.initializes())
    }

    /// Whether a `captures` lets no provenance out, though it may let the address out.
    pub fn hides_provenance(&self) -> bool {
        let mut promises = self.0.iter().filter_map(|set| set.captures());
        promises.any(|it| !(it.by_result | it.otherwise).contains(Capture::ReadProvenance))
    }

    /// Whether memory must not be used in this way through the pointer.
    pub fn bars(&self, used: Use) -> bool {
        self.has(Attribute::ReadNone)
            || self.has(if used == Use::Read { Attribute::WriteOnly } else { Attribute::ReadOnly })
    }

    /// What `memory` allows, if there is one.
    pub fn memory(&self) -> Option<MemoryUses> {
        let coarse = |it: MemoryEffects| MemoryUses {
            arguments: it.arguments,
            inaccessible: it.inaccessible | it.target_state[0] | it.target_state[1],
            other: it.other | it.errno,
        };
        self.0.iter().filter_map(|set| set.memory()).map(coarse).reduce(|a, b| MemoryUses {
            arguments: a.arguments & b.arguments,
            inaccessible: a.inaccessible & b.inaccessible,
            other: a.other & b.other,
        })
    }
}

#[derive(Clone, Copy)]
pub struct MemoryUses {
    pub arguments: Uses,
    /// Memory that the module cannot name, and the target's state.
    pub inaccessible: Uses,
    /// All other memory, `errno` included.
    pub other: Uses,
}

impl MemoryUses {
    pub fn anywhere(self) -> Uses {
        self.arguments | self.inaccessible | self.other
    }
}

/// The attributes of a call site together with those of its callee.
pub struct CallAttributes<'a>(SmallVec<[&'a AttributeList; 2]>);

impl<'a> CallAttributes<'a> {
    pub fn new(module: &'a Module, call: &'a Call) -> Self {
        Self::of(module, call, if let Callee::Direct(callee) = call.callee { Some(callee) } else { None })
    }

    pub fn of(module: &'a Module, call: &'a Call, callee: Option<FunctionId>) -> Self {
        Self([&call.attributes].into_iter().chain(callee.map(|callee| &module.functions[callee].attributes)).collect())
    }

    pub fn function(&self) -> AttributesAt<'a> {
        AttributesAt(self.0.iter().map(|list| &list.function).collect())
    }

    pub fn result(&self) -> AttributesAt<'a> {
        AttributesAt(self.0.iter().map(|list| &list.result).collect())
    }

    pub fn parameter(&self, index: usize) -> AttributesAt<'a> {
        AttributesAt(self.0.iter().filter_map(|list| list.parameters.get(index)).collect())
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.function().has(attribute)
    }

    pub fn memory(&self) -> MemoryUses {
        let all = Uses::all();
        self.function().memory().unwrap_or(MemoryUses { arguments: all, inaccessible: all, other: all })
    }

    /// Those at every position.
    pub fn all(&self) -> impl Iterator<Item = &'a Attribute> {
        self.0.iter().flat_map(|list| list.sets()).flat_map(Attributes::iter)
    }

    /// Whether the call does more than give a result, even if it touches no memory.
    pub fn is_tied_to_its_place(&self) -> bool {
        self.all().any(|it| matches!(it, Attribute::NoAlias | Attribute::ByValue(_) | Attribute::Convergent))
    }
}

/// Whether the bounded search checks the attribute, or no run can break it, or it only says how values are passed.
pub fn is_checked_or_idle(attribute: &Attribute) -> bool {
    use Attribute::*;
    let is_checked = matches!(
        attribute,
        Align(_)
            | Captures(_)
            | Dereferenceable(_)
            | Memory(_)
            | MustProgress
            | NoFree
            | NonNull
            | NoReturn
            | NoSync
            | NoUndef
            | NoUnwind
            | ReadNone
            | ReadOnly
            | WillReturn
            | WriteOnly
    );
    let is_idle = matches!(
        attribute,
        AlignStack(_)
            | Builtin
            | Immediate
            | InRegister
            | Instrumented(_)
            | NoBuiltin
            | NoCallback
            | NoDuplicate
            | NoExtend
            | NoRecurse
            | Setting(..)
            | SignExtend
            | ZeroExtend
    );
    is_checked || is_idle
}
