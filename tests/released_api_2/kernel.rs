//! The released items of `seqopt_kernel`.

mod certificate {
    use crate::shapes::{Auto, Data};
    use seqopt_kernel::certificate::Format;

    constants! {
        Format::CURRENT: Format;
    }
    open_enums! {
        Format { One, Two }
    }
    methods! {
        Format {
            fn numbered(version: u32) -> Option<Self>;
        }
    }
    implements! {
        Format: [Auto + Copy + Data + Eq];
    }
}

mod certificate_v2 {
    use crate::shapes::{Auto, Data, Serde};
    use seqopt_ir::{BlockId, FunctionId, InstId};
    use seqopt_kernel::certificate::v2::{
        Certificate, CopiedEdge, Edit, Flush, FunctionEdits, Options, Owing, Pass, Step, Unlowered,
    };
    use seqopt_kernel::certificate::{Claim, Introduction, Known, Overwritten, Source, Stores, Target};
    use seqopt_kernel::rules::Owed;
    use std::fmt::Display;
    use std::hash::Hash;

    constants! {
        Pass::ALL: &[Pass];
    }
    structs! {
        Certificate {
            format: u32, options: Options, input_sha256: String, output_sha256: String, steps: Vec<Step>,
            unlowered: Option<Vec<Unlowered>>,
        }
        CopiedEdge { from: BlockId, from_copy: bool, to: BlockId }
        FunctionEdits { index: FunctionId, name: String, edits: Vec<Edit> }
        Options { target: Target, stores: Stores, passes: Vec<Pass> }
        Owing { block: BlockId, state: Owed }
        Step { pass: Pass, claim: Claim, functions: Vec<FunctionEdits> }
        Unlowered { index: FunctionId, name: String, instruction: InstId }
    }
    enums! {
        Flush { Before(InstId), Edge { from: BlockId, to: BlockId } }
    }
    open_enums! {
        Edit {
            Forward { load: InstId, value: Source, invariant: Vec<Known>, introduce: Vec<Introduction> },
            RedundantStore { store: InstId, value: Source, invariant: Vec<Known> },
            DeadStore { store: InstId, invariant: Vec<Overwritten> },
            Peel { header: BlockId, blocks: Vec<BlockId>, into_copies: Vec<CopiedEdge> },
            Sink { stores: Vec<InstId>, invariant: Vec<Owing>, flushes: Vec<Flush> }, Release(InstId), Acquire(InstId),
            Branch(InstId), Barrier(InstId), Strong(InstId), Private(InstId),
            Fenced { store: InstId, invariant: Vec<BlockId> }, Ordered { write: InstId, invariant: Vec<BlockId> },
            Awaited(InstId), AwaitedLoad(InstId), BranchOnLoad(InstId), Fence(InstId),
        }
        Pass { Slf, Llf, Dse, Licm, Peel, Pre, Sink, Lower }
    }
    methods! {
        Certificate {
            fn released(self: Self) -> Option<seqopt_kernel::certificate::Certificate>;
        }
        Edit {
            fn released(self: Self) -> Option<seqopt_kernel::certificate::Edit>;
        }
        Options {
            fn steps(self: &Self) -> impl Iterator<Item = Pass>;
        }
        Pass {
            fn released(self: Self) -> Option<seqopt_kernel::certificate::Pass>;
            fn name(self: Self) -> &'static str;
            fn claim(self: Self) -> Claim;
        }
    }
    implements! {
        Certificate: [Auto + Data + From<seqopt_kernel::certificate::Certificate> + Serde];
        CopiedEdge, Flush: [Auto + Copy + Data + Hash + Ord + Serde];
        Edit: [Auto + Data + From<seqopt_kernel::certificate::Edit> + Serde];
        FunctionEdits, Unlowered: [Auto + Data + Serde];
        Options: [Auto + Data + From<seqopt_kernel::certificate::Options> + Serde];
        Owing: [Auto + Copy + Data + Serde];
        Pass: [Auto + Copy + Data + Display + From<seqopt_kernel::certificate::Pass> + Hash + Ord + Serde];
        Step: [Auto + Data + From<seqopt_kernel::certificate::Step> + Serde];
    }
}

mod check {
    use crate::shapes::{Auto, Data};
    use seqopt_ir::{FunctionId, InstId, Module};
    use seqopt_kernel::certificate::Format;
    use seqopt_kernel::certificate::v2::{Edit, Options, Pass, Step, Unlowered};
    use seqopt_kernel::change::Accepted;
    use seqopt_kernel::check::{
        CheckedFunction, Checker, Conclusion, Fault, FunctionChecker, Originals, Refusal, Rejection, Script, Tally,
        UnloweredPlace,
    };
    use std::fmt::{Debug, Display};
    use std::panic::RefUnwindSafe;

    visible_fields! {
        CheckedFunction { originals: Originals }
        Conclusion { accepted: Accepted, tallies: Vec<Tally>, unlowered: Vec<UnloweredPlace> }
        Refusal { pass: Option<Pass>, function: Option<String>, edit: Option<usize>, fault: Fault }
        UnloweredPlace { function: FunctionId, inst: InstId, what: &'static str }
    }
    methods! {
        Checker<'a> {
            fn finish(self: &Self, checked: Vec<CheckedFunction>) -> Result<Conclusion, Refusal>;
            fn sort['c](self: &Self, steps: &'c [Step]) -> Result<Vec<Script<'c>>, Refusal>;
            fn run(self: &Self, script: &Script<'_>) -> Result<CheckedFunction, Refusal>;
            fn for_format(module: &'a Module, options: &Options, format: Format) -> Self;
            fn steps(self: &Self) -> &[Pass];
            fn keeps_to_released_edits(self: &Self) -> bool;
        }
        Conclusion {
            fn unlowered_list(self: &Self, module: &Module) -> Vec<Unlowered>;
            fn confirm(self: &Self, module: &Module, listed: &[Unlowered]) -> Result<(), Refusal>;
        }
        FunctionChecker<'a> {
            fn is_awaited(self: &Self, read: InstId) -> bool;
            fn apply(self: &mut Self, edit: &Edit) -> Result<bool, Refusal>;
        }
        Originals {
            fn of(self: &Self, inst: InstId) -> InstId;
        }
    }
    implements! {
        CheckedFunction: [RefUnwindSafe + Sync];
        Conclusion: [Auto];
        Originals: [Auto + Clone + Debug + Default];
        Refusal: [Auto + Data + Display + Eq + std::error::Error];
        Rejection: [From<Refusal>];
        UnloweredPlace: [Auto + Copy + Data + Eq];
    }
}

mod facts {
    use seqopt_ir::{InstId, TypeId, Value};
    use seqopt_kernel::facts::Facts;

    methods! {
        Facts<'a> {
            fn keeps_type(self: &Self, source: InstId, store: InstId) -> bool;
            fn has_known_bytes(self: &Self, pointer: Value, ty: TypeId) -> bool;
        }
    }
}

mod ir {
    reexports! {
        seqopt_kernel::ir = seqopt_ir { AddedCode, ModuleNotes, Notes }
    }
}

mod rules {
    use crate::shapes::{Auto, Data, Serde};
    use seqopt_ir::{BlockId, InstId};
    use seqopt_kernel::facts::{Facts, Location};
    use seqopt_kernel::rules::{
        Fuel, Obstacle, Owed, can_copy, can_precede, can_redirect, can_split, declares_scope, either, has_address,
        owed_after, synchronises,
    };

    functions! {
        fn can_copy(facts: &Facts<'_>, inst: InstId) -> bool;
        fn can_precede(facts: &Facts<'_>, inst: InstId) -> bool;
        fn can_redirect(facts: &Facts<'_>, block: BlockId) -> bool;
        fn can_split(facts: &Facts<'_>, from: BlockId, to: BlockId) -> bool;
        fn declares_scope(facts: &Facts<'_>, header: BlockId) -> bool;
        fn either(facts: &Facts<'_>, first: Location, second: Location) -> Location;
        fn has_address(facts: &Facts<'_>, location: &Location, block: BlockId, fuel: &Fuel) -> Result<(), Obstacle>;
        fn owed_after(facts: &Facts<'_>, location: &Location, inst: InstId, owed: Owed) -> Result<Owed, Obstacle>;
        fn synchronises(facts: &Facts<'_>, inst: InstId) -> bool;
    }
    open_enums! {
        Owed { Pending, Maybe, Doomed }
    }
    methods! {
        Owed {
            fn join(first: Option<Self>, second: Option<Self>) -> Option<Self>;
        }
    }
    implements! {
        Owed: [Auto + Copy + Data + Ord + Serde];
    }
}
