//! The words that tell instructions of one shape apart.

use enumset::{EnumSet, EnumSetType};

use crate::Digest;

keywords! {
    BinaryOp {
        Add "add", Sub "sub", Mul "mul", UDiv "udiv", SDiv "sdiv", URem "urem", SRem "srem",
        Shl "shl", LShr "lshr", AShr "ashr", And "and", Or "or", Xor "xor",
    }

    FloatOp { Add "fadd", Sub "fsub", Mul "fmul", Div "fdiv", Rem "frem" }

    Predicate { Eq "eq", Ne "ne", Ugt "ugt", Uge "uge", Ult "ult", Ule "ule", Sgt "sgt", Sge "sge", Slt "slt", Sle "sle" }

    /// As a number, it has a bit for each outcome on which it holds: equal 1, greater 2, less 4, unordered 8.
    FloatPredicate {
        False "false", Oeq "oeq", Ogt "ogt", Oge "oge", Olt "olt", Ole "ole", One "one", Ord "ord",
        Uno "uno", Ueq "ueq", Ugt "ugt", Uge "uge", Ult "ult", Ule "ule", Une "une", True "true",
    }

    CastOp {
        Trunc "trunc", ZExt "zext", SExt "sext", PtrToInt "ptrtoint", PtrToAddr "ptrtoaddr", IntToPtr "inttoptr",
        BitCast "bitcast", AddrSpaceCast "addrspacecast", FpTrunc "fptrunc", FpExt "fpext",
        FpToUi "fptoui", FpToSi "fptosi", UiToFp "uitofp", SiToFp "sitofp",
    }

    RmwOp {
        Xchg "xchg", Add "add", Sub "sub", And "and", Nand "nand", Or "or", Xor "xor",
        Max "max", Min "min", UMax "umax", UMin "umin", FAdd "fadd", FSub "fsub", FMax "fmax", FMin "fmin",
        UIncWrap "uinc_wrap", UDecWrap "udec_wrap", USubCond "usub_cond", USubSat "usub_sat",
        FMaximum "fmaximum", FMinimum "fminimum",
    }

    /// The derived order is that of this list, and not one of strength.
    Ordering {
        NotAtomic "", Unordered "unordered", Monotonic "monotonic",
        Acquire "acquire", Release "release", AcqRel "acq_rel", SeqCst "seq_cst",
    }

    /// The exception handling of Windows and WebAssembly.
    FuncletOp {
        CatchSwitch "catchswitch", CatchPad "catchpad", CleanupPad "cleanuppad",
        CatchReturn "catchret", CleanupReturn "cleanupret",
    }

    BundleTag {
        Align "align", Cold "cold", Dereferenceable "dereferenceable", DereferenceableOrNull "dereferenceable_or_null",
        Ignore "ignore", NonNull "nonnull", NoUndef "noundef", SeparateStorage "separate_storage",
        Deopt "deopt", Funclet "funclet", Kcfi "kcfi", PtrAuth "ptrauth",
    }
}

impl BinaryOp {
    pub fn divides(self) -> bool {
        matches!(self, Self::UDiv | Self::SDiv | Self::URem | Self::SRem)
    }
}

impl Ordering {
    pub fn acquires(self) -> bool {
        matches!(self, Self::Acquire | Self::AcqRel | Self::SeqCst)
    }

    pub fn releases(self) -> bool {
        matches!(self, Self::Release | Self::AcqRel | Self::SeqCst)
    }
}

/// With whom an atomic or a fence synchronises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SyncScope {
    #[default]
    System,
    SingleThread,
    /// One of the target's own. [`Module::scope_name`](crate::Module::scope_name) gives its name.
    Target(Digest),
}

/// Flags whose violation gives poison, and the fast-math flags that let a result change.
#[derive(Debug, Hash, PartialOrd, Ord, EnumSetType)]
pub enum Flag {
    InBounds,
    NoUnsignedWrap,
    /// `nsw`, or `nusw` on a `getelementptr`. `InBounds` comes with it.
    NoSignedWrap,
    Exact,
    Disjoint,
    NonNegative,
    SameSign,
    Reassociate,
    NoNans,
    NoInfinities,
    NoSignedZeros,
    Reciprocal,
    Contract,
    Approximate,
}

pub type Flags = EnumSet<Flag>;

impl Flag {
    pub fn keyword(self) -> &'static str {
        let words = ["inbounds", "nuw", "nsw", "exact", "disjoint", "nneg", "samesign"];
        let fast_math = ["reassoc", "nnan", "ninf", "nsz", "arcp", "contract", "afn"];
        words.into_iter().chain(fast_math).nth(self as usize).expect("each flag has a word")
    }
}
