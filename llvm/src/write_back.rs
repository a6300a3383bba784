//! Write-back: makes accepted changes in the LLVM module, in place, so that all else survives untouched.

use std::ffi::CString;
use std::ptr::null_mut;

use anyhow::{Result, anyhow};
use cranelift_entity::{EntityRef, PrimaryMap};
use llvm_sys::core::*;
use llvm_sys::debuginfo::{
    LLVMDIBuilderCreateDebugLocation, LLVMGetSubprogram, LLVMInstructionGetDebugLoc, LLVMInstructionSetDebugLoc,
};
use llvm_sys::prelude::*;
use llvm_sys::target::{LLVMGetModuleDataLayout, LLVMSizeOfTypeInBits};
use seqopt_ir::*;
use seqopt_kernel::change::{Accepted, Action, Change};

use super::{Handles, Lifted, Listing, raw, shim};

/// The metadata whose violation makes a load's result poison.
const POISONING_METADATA: [&str; 4] = ["range", "nonnull", "align", "nofpclass"];

impl Lifted<'_> {
    /// Makes the changes, which must have been accepted for this module, and runs LLVM's verifier.
    pub fn write_back(self, accepted: &Accepted) -> Result<()> {
        let Self { module, handles } = self;
        // The IR is no longer needed, and another core can free it.
        rayon::spawn(move || drop(module));
        handles.write_back(accepted)
    }
}

impl Handles<'_> {
    fn write_back(self, accepted: &Accepted) -> Result<()> {
        let context = self.llvm.context();
        let builder = unsafe { LLVMCreateBuilderInContext(context) };
        for (function, actions) in accepted.actions() {
            let Listing { function, blocks, insts, .. } = self.listing(*function);
            let mut writer = Writer {
                module: self.llvm.raw,
                context,
                builder,
                constants: &self.constants,
                types: &self.types,
                function,
                blocks,
                insts,
            };
            actions.iter().for_each(|action| writer.act(action));
        }
        unsafe { LLVMDisposeBuilder(builder) };
        // The input verified, and changes stay within their functions. But one function's debug info can reach all
        // of the module's, and then a single run over the module is cheaper.
        let verifies_alone = |&(id, _): &(FunctionId, _)| {
            let function = self.functions[id];
            unsafe { LLVMGetSubprogram(function) }.is_null() && raw::function_verifies(function)
        };
        if accepted.actions().iter().all(verifies_alone) {
            return Ok(());
        }
        let name = self.llvm.identifier();
        self.llvm
            .verify()
            .map_err(|complaint| anyhow!("{name}: internal error: the edited module does not verify: {complaint}"))
    }
}

/// Edits one function, and keeps the IR's indices pointing at the right handles.
pub(super) struct Writer<'a> {
    pub module: LLVMModuleRef,
    pub context: LLVMContextRef,
    pub builder: LLVMBuilderRef,
    pub function: LLVMValueRef,
    constants: &'a PrimaryMap<ConstId, LLVMValueRef>,
    types: &'a PrimaryMap<TypeId, LLVMTypeRef>,
    pub blocks: PrimaryMap<BlockId, LLVMBasicBlockRef>,
    pub insts: PrimaryMap<InstId, LLVMValueRef>,
}

pub(super) const UNNAMED: *const std::ffi::c_char = c"".as_ptr();

impl Writer<'_> {
    pub fn value(&self, value: Value) -> LLVMValueRef {
        match value {
            Value::Inst(inst) => self.insts[inst],
            Value::Argument(index) => unsafe { LLVMGetParam(self.function, index) },
            Value::Constant(constant) => self.constants[constant],
        }
    }

    /// New code has no source line of its own: it runs where the program did not ask for it.
    pub fn position_before(&self, next: LLVMValueRef) {
        unsafe {
            LLVMPositionBuilderBeforeInstrAndDbgRecords(self.builder, next);
            LLVMSetCurrentDebugLocation2(self.builder, null_mut());
        }
    }

    /// Gives `added` the next index, and a name after the load that it serves, if that has one.
    pub fn register(&mut self, added: LLVMValueRef, like: Option<(InstId, &str)>) {
        let id = self.insts.push(added);
        if let Some((name, role)) = like.map(|(like, role)| (raw::name(self.insts[like]), role))
            && !name.is_empty()
            && !unsafe { LLVMIsAInstruction(added) }.is_null()
        {
            raw::set_name(added, &format!("{name}.{role}{}", id.index()));
        }
    }

    fn act(&mut self, action: &Action) {
        match *action {
            Action::Change(ref change) => self.apply(change),
            Action::StripLoad { load, keep } => self.strip_load(self.insts[load], keep),
            Action::AddRepeated { next, byte, like } => self.add_repeated(next, self.value(byte), like),
            Action::AddLane { next, vector, lane, like } => self.add_lane(next, self.value(vector), lane, like),
            Action::AddConstant { next, pointer, offset, like } => {
                self.add_constant(next, self.value(pointer), offset, like)
            }
            Action::AddUnalignedLoad { next, pointer, like } => {
                self.add_unaligned_load(next, self.value(pointer), like)
            }
            Action::AddPhi { block, ty } => unsafe {
                self.position_before(LLVMGetFirstInstruction(self.blocks[block]));
                self.register(LLVMBuildPhi(self.builder, self.types[ty], UNNAMED), None);
            },
            Action::ClearFlags(phi) => shim::clear_flags(self.insts[phi]),
            Action::EmptyPhi(phi) => shim::empty_phi(self.insts[phi]),
            Action::AddStore { next, access, value, like, tagged } => {
                self.add_store(next, &access, value, like, tagged)
            }
            Action::Guard { jump, condition, otherwise } => self.guard(jump, self.value(condition), otherwise),
            Action::CopyBlocks { header, ref blocks, ref insts } => self.copy_blocks(header, blocks, insts),
            Action::SetSuccessors { block, ref successors } => self.set_successors(block, successors),
            Action::Reroute { old, ref values } => self.reroute(old, values),
            Action::DropTag(inst) => self.drop_tag(self.insts[inst]),
            Action::SplitFallThrough(goto) => self.add_pin(shim::split_fall_through(self.insts[goto])),
            Action::SplitLandingPad(pad) => shim::split_landing_pad(self.blocks[pad]),
            Action::DropInitializes(site) => self.drop_initializes(site.map(|site| self.insts[site])),
            Action::DropMemory(site) => self.drop_attributes(site.map(|site| self.insts[site]), "memory speculatable"),
            Action::DropRange(parameter) => self.drop_range(parameter as u32),
            Action::AddFence(next, ordering) => self.add_fence(self.insts[next], ordering),
            Action::AddCompilerBarrierAfter(atomic) => self.add_compiler_barrier_after(self.insts[atomic]),
            Action::AddPin(arm) => self.add_pin(self.blocks[arm]),
            Action::AddLeadingLoad(load) => self.add_leading_load(self.insts[load]),
            Action::HideOperand(inst, operand) => self.hide_operand(self.insts[inst], operand),
            Action::HideResult(load) => self.hide_result(self.insts[load]),
            Action::AddUse(load) => self.add_use(self.insts[load]),
            Action::AddStoreFence(block) => self.add_store_fence(self.blocks[block]),
            Action::DropStreamingHint(store) => self.drop_streaming_hint(self.insts[store]),
            Action::MakeExchangeLoop(rmw, ordering) => {
                self.insts[rmw] = self.make_exchange_loop(self.insts[rmw], ordering)
            }
            Action::SetFailureOrdering(inst, ordering) => self.set_failure_ordering(self.insts[inst], ordering),
        }
    }

    fn apply(&mut self, change: &Change) {
        let (builder, context) = (self.builder, self.context);
        match *change {
            Change::SplitEdge { from, to, ref phis } => self.split_edge(from, to, phis),
            Change::AddIndexed { next, base, index, scale } => {
                self.add_gep(
                    next,
                    unsafe { LLVMArrayType2(LLVMInt8TypeInContext(context), scale) },
                    base,
                    self.value(index),
                );
            }
            Change::AddOffset { next, base, bytes, index_bits } => unsafe {
                let bytes = bytes & (u64::MAX >> 64u32.saturating_sub(index_bits));
                self.add_gep(
                    next,
                    LLVMInt8TypeInContext(context),
                    base,
                    LLVMConstInt(LLVMIntTypeInContext(context, index_bits), bytes, 0),
                );
            },
            Change::AddThreadLocal { next, global } => self.add_thread_local(next, global),
            Change::AddLoad { next, pointer, like } => unsafe {
                self.position_before(self.insts[next]);
                let load = LLVMBuildLoad2(builder, LLVMTypeOf(self.insts[like]), self.value(pointer), UNNAMED);
                LLVMSetAlignment(load, LLVMGetAlignment(self.insts[like]).max(1));
                self.register(load, Some((like, "hoisted")));
            },
            Change::AddPart { source, whole, shift, like } => self.add_part(source, whole, shift, like),
            Change::AddPhi { block, like } => unsafe {
                self.position_before(LLVMGetFirstInstruction(self.blocks[block]));
                self.register(LLVMBuildPhi(builder, LLVMTypeOf(self.insts[like]), UNNAMED), Some((like, "phi")));
            },
            Change::FillPhi { phi, ref incoming } => {
                let poison = unsafe { LLVMGetPoison(LLVMTypeOf(self.insts[phi])) };
                for &(block, value) in incoming {
                    raw::add_incoming(
                        self.insts[phi],
                        self.blocks[block],
                        value.map_or(poison, |value| self.value(value)),
                    );
                }
            }
            Change::DropPromises(load) => {
                for kind in POISONING_METADATA {
                    unsafe { LLVMSetMetadata(self.insts[load], raw::metadata_kind(context, kind), null_mut()) };
                }
            }
            Change::ReplaceLoad { load, value } => self.replace_load(self.insts[load], self.value(value)),
            Change::RemoveStore(store) => unsafe { LLVMInstructionEraseFromParent(self.insts[store]) },
            Change::SetOrdering(inst, ordering) => self.set_ordering(self.insts[inst], ordering),
            Change::RaiseOrderArgument { call, argument, order } => {
                self.raise_order_argument(self.insts[call], argument as u32, order)
            }
            Change::AddFakeBranch(rmw, branch) => self.add_fake_branch(self.insts[rmw], branch),
            Change::AddCompilerBarrier(write) => self.add_compiler_barrier(self.insts[write]),
            Change::TagStrong(inst) => self.tag_strong(self.insts[inst]),
            Change::DropNoSync(site) => self.drop_attributes(site.map(|site| self.insts[site]), "nosync"),
        }
    }

    fn replace_load(&self, load: LLVMValueRef, value: LLVMValueRef) {
        unsafe {
            // A call that becomes direct needs a debug location if both functions have debug info.
            let scope = LLVMGetSubprogram(self.function);
            if !scope.is_null() && !LLVMIsAFunction(value).is_null() {
                for user in raw::users(load).filter(|&user| LLVMInstructionGetDebugLoc(user).is_null()) {
                    LLVMInstructionSetDebugLoc(
                        user,
                        LLVMDIBuilderCreateDebugLocation(self.context, 0, 0, scope, null_mut()),
                    );
                }
            }
            LLVMReplaceAllUsesWith(load, value);
            LLVMInstructionEraseFromParent(load);
        }
    }

    fn add_gep(&mut self, next: InstId, element: LLVMTypeRef, base: Value, mut index: LLVMValueRef) {
        self.position_before(self.insts[next]);
        self.register(unsafe { LLVMBuildGEP2(self.builder, element, self.value(base), &mut index, 1, UNNAMED) }, None);
    }

    fn add_thread_local(&mut self, next: InstId, global: Value) {
        const INTRINSIC: &str = "llvm.threadlocal.address";
        self.position_before(self.insts[next]);
        let mut global = self.value(global);
        let address = unsafe {
            let id = LLVMLookupIntrinsicID(INTRINSIC.as_ptr().cast(), INTRINSIC.len());
            let callee = LLVMGetIntrinsicDeclaration(self.module, id, &mut LLVMTypeOf(global), 1);
            LLVMBuildCall2(self.builder, LLVMGlobalGetValueType(callee), callee, &mut global, 1, UNNAMED)
        };
        self.register(address, None);
    }

    /// The integer type with as many bits as `ty`.
    pub(super) fn bits_type(&self, ty: LLVMTypeRef) -> LLVMTypeRef {
        unsafe {
            LLVMIntTypeInContext(self.context, LLVMSizeOfTypeInBits(LLVMGetModuleDataLayout(self.module), ty) as u32)
        }
    }

    fn add_part(&mut self, source: InstId, whole: Value, shift: u32, like: InstId) {
        let (builder, whole) = (self.builder, self.value(whole));
        let part = unsafe {
            self.position_before(LLVMGetNextInstruction(self.insts[source]));
            let (wide, ty) = (self.bits_type(LLVMTypeOf(whole)), LLVMTypeOf(self.insts[like]));
            let mut bits = LLVMBuildBitCast(builder, whole, wide, UNNAMED);
            if shift != 0 {
                bits = LLVMBuildLShr(builder, bits, LLVMConstInt(wide, shift.into(), 0), UNNAMED);
            }
            LLVMBuildBitCast(builder, LLVMBuildTrunc(builder, bits, self.bits_type(ty), UNNAMED), ty, UNNAMED)
        };
        self.register(part, Some((like, "part")));
    }

    fn split_edge(&mut self, from: BlockId, to: BlockId, phis: &[InstId]) {
        let (from, to) = (self.blocks[from], self.blocks[to]);
        let target_name = raw::c_string(unsafe { LLVMGetBasicBlockName(to) });
        let name =
            if target_name.is_empty() { target_name } else { format!("{target_name}.enter{}", self.blocks.len()) };
        let middle =
            unsafe { LLVMInsertBasicBlockInContext(self.context, to, CString::new(name).unwrap_or_default().as_ptr()) };
        self.blocks.push(middle);
        unsafe {
            let terminator = LLVMGetBasicBlockTerminator(from);
            for (_, index) in raw::targets(terminator).zip(0..).filter(|&(target, _)| target == to) {
                LLVMSetSuccessor(terminator, index, middle);
            }
            LLVMPositionBuilderAtEnd(self.builder, middle);
            LLVMSetCurrentDebugLocation2(self.builder, LLVMInstructionGetDebugLoc(terminator));
            self.register(LLVMBuildBr(self.builder, to), None);
        }
        for &phi in phis {
            self.insts[phi] = self.reroute_phi(self.insts[phi], from, middle);
        }
    }

    /// The C API cannot change a phi's blocks, so this builds it again.
    fn reroute_phi(&self, old: LLVMValueRef, from: LLVMBasicBlockRef, middle: LLVMBasicBlockRef) -> LLVMValueRef {
        self.position_before(old);
        unsafe {
            let new = LLVMBuildPhi(self.builder, LLVMTypeOf(old), UNNAMED);
            let mut rerouted = false;
            for (block, value) in raw::incoming(old) {
                if block != from {
                    raw::add_incoming(new, block, value);
                } else if !std::mem::replace(&mut rerouted, true) {
                    raw::add_incoming(new, middle, value);
                }
            }
            LLVMInstructionSetDebugLoc(new, LLVMInstructionGetDebugLoc(old));
            for (kind, node) in raw::attachments(old) {
                LLVMSetMetadata(new, kind, LLVMMetadataAsValue(self.context, node));
            }
            if LLVMCanValueUseFastMathFlags(old) != 0 {
                LLVMSetFastMathFlags(new, LLVMGetFastMathFlags(old));
            }
            let name = raw::name(old);
            LLVMReplaceAllUsesWith(old, new);
            LLVMInstructionEraseFromParent(old);
            raw::set_name(new, &name);
            new
        }
    }
}
