//! The released items of `seqopt_ir`.

use crate::shapes::{Auto, Data};
use cranelift_entity::SecondaryMap;
use seqopt_ir::{
    AddedCode, AttributesId, BlockId, Body, ConstId, FunctionId, GlobalId, ModuleNotes, Notes, Op, TypeId, Value,
};
use std::fmt::Debug;

reexports! {
    seqopt_ir = seqopt_kernel::ir {
        Access, Attribute, AttributeList, Attributes, AttributesId, BinaryOp, BlockId, BlockList, Body, Call, CallKind,
        Callee, CastOp, ConstId, Constant, ConstantKind, Flag, Flags, Function, FunctionId, GepStep, Global, GlobalId,
        Inst, InstId, Linkage, MemoryEffects, Metadata, MetadataId, Module, Op, Ordering, Predicate, RmwOp, TbaaTag,
        TbaaType, TbaaTypeId, Type, TypeId, TypeKind, Use, Uses, Value,
    }
}
visible_fields! {
    Body { notes: Notes }
    ModuleNotes {
        placed: cranelift_entity::EntitySet<GlobalId>, in_data: cranelift_entity::EntitySet<FunctionId>,
        not_duplicable: cranelift_entity::EntitySet<AttributesId>,
        lane_types: SecondaryMap<TypeId, Option<TypeId>>, booleans: Option<[ConstId; 2]>,
    }
    Notes {
        added_code: AddedCode, no_builtins: bool, is_preemptible: bool, optimise_for_size: bool,
        module: std::sync::Arc<ModuleNotes>,
    }
}
open_enums! {
    AddedCode { Harmless, Unknown, Hook }
}
methods! {
    Body {
        fn add_successor(self: &mut Self, block: BlockId, successor: BlockId);
    }
    Op {
        fn map_operands(self: &mut Self, map: impl FnMut(Value) -> Value);
    }
}
implements! {
    AddedCode: [Auto + Copy + Data + Default + Ord];
    ModuleNotes, Notes: [Auto + Clone + Debug + Default];
}
