//! The attributes of functions, call sites, parameters and results.

use std::sync::Arc;

use enumset::{EnumSet, EnumSetType};

use crate::TypeId;

/// The attributes of a function or of a call site.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct AttributeList {
    pub function: Attributes,
    pub result: Attributes,
    /// One for each parameter or argument.
    pub parameters: Box<[Attributes]>,
}

impl AttributeList {
    pub fn sets(&self) -> impl Iterator<Item = &Attributes> {
        [&self.function, &self.result].into_iter().chain(&self.parameters)
    }
}

/// The attributes in one position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Attributes(Arc<[Attribute]>);

macro_rules! attributes {
    ($($variant:ident $word:literal),*; $($others:tt)*) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Attribute { $($variant,)* $($others)* }

        impl Attribute {
            /// The one that is spelt by this word alone.
            pub fn named(word: &str) -> Option<Self> {
                match word { $($word => Some(Self::$variant),)* _ => None }
            }

            /// None for one that has an argument.
            pub fn keyword(&self) -> Option<&'static str> {
                match self { $(Self::$variant => Some($word),)* _ => None }
            }
        }
    };
}

attributes! {
    AllocAlign "allocalign", AllocPointer "allocptr", Builtin "builtin", Convergent "convergent",
    DeadOnReturn "dead_on_return", DeadOnUnwind "dead_on_unwind", Immediate "immarg", InRegister "inreg",
    MustProgress "mustprogress", Naked "naked", Nest "nest", NoAlias "noalias", NoBuiltin "nobuiltin",
    NoCallback "nocallback", NoCreateUndefOrPoison "nocreateundeforpoison", NoDuplicate "noduplicate", NoExtend "noext",
    NoFree "nofree", NonNull "nonnull", NoRecurse "norecurse", NoReturn "noreturn", NoSync "nosync", NoUndef "noundef",
    NoUnwind "nounwind", NullPointerIsValid "null_pointer_is_valid", PresplitCoroutine "presplitcoroutine",
    ReadNone "readnone", ReadOnly "readonly", Returned "returned", ReturnsTwice "returns_twice", SignExtend "signext",
    Speculatable "speculatable", StrictFp "strictfp", WillReturn "willreturn", Writable "writable", WriteOnly "writeonly",
    ZeroExtend "zeroext";

    Align(u64),
    AlignStack(u64),
    AllocKind(EnumSet<AllocKind>),
    /// The parameters whose product is the size.
    AllocSize(u32, Option<u32>),
    ByReference(TypeId),
    ByValue(TypeId),
    Captures(Captures),
    Dereferenceable(u64),
    DereferenceableOrNull(u64),
    ElementType(TypeId),
    /// Half-open intervals of offsets.
    Initializes(Box<[(i64, i64)]>),
    Memory(MemoryEffects),
    /// LLVM's mask of the classes of floats that are ruled out.
    NoFpClass(u32),
    /// A half-open interval that may wrap.
    Range { bits: u32, low: u128, high: u128 },
    StructReturn(TypeId),
    VScaleRange(u32, u32),
    /// A keyword that has the compiler add checks to the function later, such as `sanitize_address` or `ssp`.
    Instrumented(&'static str),
    /// A string attribute whose key the lifter lists, such as `"target-cpu"`.
    Setting(Box<str>, Box<str>),
}

#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType)]
pub enum AllocKind {
    Alloc,
    Realloc,
    Free,
    Uninitialized,
    Zeroed,
    Aligned,
}

/// What `captures(...)` allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Captures {
    pub by_result: EnumSet<Capture>,
    pub otherwise: EnumSet<Capture>,
}

/// `Address` comes with `AddressIsNull`, and `Provenance` with `ReadProvenance`.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType)]
pub enum Capture {
    AddressIsNull,
    Address,
    ReadProvenance,
    Provenance,
}

/// What `memory(...)` allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MemoryEffects {
    pub arguments: Uses,
    /// Memory that the module cannot name.
    pub inaccessible: Uses,
    pub errno: Uses,
    pub other: Uses,
    pub target_state: [Uses; 2],
}

#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType)]
pub enum Use {
    Read,
    Write,
}

pub type Uses = EnumSet<Use>;

impl FromIterator<Attribute> for Attributes {
    fn from_iter<I: IntoIterator<Item = Attribute>>(attributes: I) -> Self {
        let mut sorted: Vec<_> = attributes.into_iter().collect();
        sorted.sort();
        Self(sorted.into())
    }
}

macro_rules! argument_of {
    ($set:expr, $variant:ident) => {
        $set.iter().find_map(|it| if let Attribute::$variant(argument) = it { Some(*argument) } else { None })
    };
}

impl Attributes {
    pub fn iter(&self) -> std::slice::Iter<'_, Attribute> {
        self.0.iter()
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.0.contains(&attribute)
    }

    /// 1 if absent.
    pub fn align(&self) -> u64 {
        argument_of!(self, Align).unwrap_or(1)
    }

    /// 0 if absent.
    pub fn dereferenceable(&self) -> u64 {
        argument_of!(self, Dereferenceable).unwrap_or(0)
    }

    pub fn by_value(&self) -> Option<TypeId> {
        argument_of!(self, ByValue)
    }

    pub fn captures(&self) -> Option<Captures> {
        argument_of!(self, Captures)
    }

    pub fn memory(&self) -> Option<MemoryEffects> {
        argument_of!(self, Memory)
    }

    pub fn initializes(&self) -> bool {
        self.iter().any(|it| matches!(it, Attribute::Initializes(_)))
    }
}
