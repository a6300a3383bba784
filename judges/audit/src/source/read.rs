//! Reads the events from LLVM's own module, in the order in which the probe numbers them.
#![allow(unsafe_code)] // Each block calls LLVM's C API on handles of a live module.

use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;
use llvm_sys::target::{LLVMGetModuleDataLayout, LLVMStoreSizeOfType, LLVMTargetDataRef};
use llvm_sys::{LLVMAtomicOrdering, LLVMAtomicRMWBinOp, LLVMLinkage, LLVMOpcode, LLVMTypeKind};
use rustc_hash::FxHashMap;
use seqopt_llvm::{Loaded, raw};

use super::sharing::{self, Sharing};
use super::{Event, Function, Kind, Order, flow, uses};

use crate::isa::runtime::Library;
use crate::report::Location;

/// Every function of the module, declarations too.
pub fn read(module: &Loaded) -> Vec<Function> {
    let key = "SemanticInterposition";
    let mut reader = Reader {
        layout: unsafe { LLVMGetModuleDataLayout(module.raw()) },
        indices: raw::functions(module.raw()).enumerate().map(|(index, function)| (function, index)).collect(),
        libraries: FxHashMap::default(),
        strong: raw::metadata_kind(module.context(), "seqopt.strong"),
        is_interposable: !unsafe { LLVMGetModuleFlag(module.raw(), key.as_ptr().cast(), key.len()) }.is_null(),
        sharing: Sharing::new(),
    };
    let undefined = raw::functions(module.raw()).filter(|&function| !reader.is_final(function));
    reader.libraries = undefined.filter_map(|it| Some((it, Library::named(&raw::name(it))?))).collect();
    raw::functions(module.raw()).map(|function| reader.function(function)).collect()
}

struct Reader {
    layout: LLVMTargetDataRef,
    indices: FxHashMap<LLVMValueRef, usize>,
    libraries: FxHashMap<LLVMValueRef, Library>,
    strong: u32,
    is_interposable: bool,
    sharing: Sharing,
}

fn is_local(function: LLVMValueRef) -> bool {
    matches!(unsafe { LLVMGetLinkage(function) }, LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage)
}

impl Reader {
    fn is_final(&self, function: LLVMValueRef) -> bool {
        let is_external = unsafe { LLVMGetLinkage(function) } == LLVMLinkage::LLVMExternalLinkage;
        (unsafe { LLVMIsDeclaration(function) }) == 0 && (is_local(function) || is_external && !self.is_interposable)
    }

    fn function(&mut self, function: LLVMValueRef) -> Function {
        let mut events = Vec::new();
        let mut starts = FxHashMap::default();
        for block in raw::blocks(function) {
            let start = events.len();
            starts.insert(block, start);
            events.extend(raw::instructions(block).map(|instruction| self.event(instruction, start)));
        }
        let only_calls = |user| {
            sharing::is_call(user)
                && unsafe { LLVMGetCalledValue(user) } == function
                && raw::operands(user).filter(|&operand| operand == function).count() == 1
        };
        let flow = events.iter().any(Event::is_atomic).then(|| flow::build(&events, &starts));
        if let Some(flow) = &flow {
            uses::find_unused_loads(&mut events, &flow.feasible);
            flow::find_roaming_rmws(&mut events, flow);
        }
        Function {
            name: raw::name(function),
            flow,
            is_emitted: !events.is_empty()
                && unsafe { LLVMGetLinkage(function) } != LLVMLinkage::LLVMAvailableExternallyLinkage,
            is_final: self.is_final(function),
            is_internal: is_local(function) && raw::users(function).all(only_calls),
            events,
        }
    }

    fn event(&mut self, instruction: LLVMValueRef, block: usize) -> Event {
        use LLVMOpcode::*;
        let mut event = Event {
            kind: Kind::Other,
            order: Order::Plain,
            failure: Order::Plain,
            bytes: 0,
            reads: false,
            writes: false,
            is_single_thread: false,
            is_strong: false,
            is_idempotent: false,
            is_used: true,
            is_surely_used: false,
            is_restricted: false,
            address: None,
            roams: false,
            callee: None,
            block,
            instruction,
        };
        let operand = |index| raw::operand(instruction, index);
        match unsafe { LLVMGetInstructionOpcode(instruction) } {
            LLVMLoad => self.access(&mut event, Kind::Load, operand(0), instruction),
            LLVMStore => self.access(&mut event, Kind::Store, operand(1), operand(0)),
            LLVMAtomicRMW => self.access(&mut event, Kind::Update, operand(0), operand(1)),
            LLVMAtomicCmpXchg => self.access(&mut event, Kind::Exchange, operand(0), operand(1)),
            LLVMFence => self.order(&mut event, Kind::Fence),
            LLVMCall | LLVMInvoke | LLVMCallBr => self.call(&mut event),
            LLVMAlloca if !self.sharing.can_change(instruction) => event.kind = Kind::OwnVariable,
            LLVMVAArg => (event.kind, event.reads, event.writes) = (Kind::Call, true, true),
            LLVMMul | LLVMUDiv | LLVMSDiv | LLVMURem | LLVMSRem | LLVMShl | LLVMLShr | LLVMAShr | LLVMFAdd
            | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMFRem | LLVMFCmp | LLVMFPExt | LLVMFPTrunc | LLVMFPToSI
            | LLVMFPToUI | LLVMSIToFP | LLVMUIToFP => event.kind = Kind::Arithmetic,
            _ => {}
        }
        event.is_strong = event.is_atomic() && !unsafe { LLVMGetMetadata(instruction, self.strong) }.is_null();
        event
    }

    fn order(&self, event: &mut Event, kind: Kind) {
        let instruction = event.instruction;
        event.kind = kind;
        (event.order, event.failure) = unsafe {
            match kind {
                Kind::Exchange => (
                    order(LLVMGetCmpXchgSuccessOrdering(instruction)),
                    order(LLVMGetCmpXchgFailureOrdering(instruction)),
                ),
                _ => (order(LLVMGetOrdering(instruction)), order(LLVMGetOrdering(instruction))),
            }
        };
        event.is_single_thread = event.is_atomic() && unsafe { LLVMIsAtomicSingleThread(instruction) } != 0;
    }

    fn access(&mut self, event: &mut Event, kind: Kind, pointer: LLVMValueRef, value: LLVMValueRef) {
        self.order(event, kind);
        let ty = unsafe { LLVMTypeOf(value) };
        use LLVMTypeKind::*;
        // These may be scalable, and then LLVM cannot be asked their size.
        if !matches!(
            unsafe { LLVMGetTypeKind(ty) },
            LLVMScalableVectorTypeKind | LLVMStructTypeKind | LLVMArrayTypeKind | LLVMTargetExtTypeKind
        ) {
            event.bytes = unsafe { LLVMStoreSizeOfType(self.layout, ty) } as u32;
        }
        event.reads =
            kind != Kind::Store && self.sharing.can_change(pointer) && !self.sharing.is_invariant(event.instruction);
        event.writes = kind != Kind::Load && self.sharing.can_change(pointer);
        event.address = Some(sharing::address(pointer, self.layout));
        event.is_used = raw::users(event.instruction).next().is_some();
        event.is_restricted = kind == Kind::Load && !event.is_atomic() && self.sharing.is_restricted(pointer);
        event.is_idempotent = kind == Kind::Update && is_idempotent(event.instruction, value);
    }

    fn call(&mut self, event: &mut Event) {
        let call = event.instruction;
        let (callee, count) = unsafe { (LLVMGetCalledValue(call), LLVMGetNumArgOperands(call)) };
        event.callee = self.indices.get(&callee).copied();
        let orders = |library: &Library| if library.kind == Kind::Exchange { 2 } else { 1 };
        match self.libraries.get(&callee).filter(|library| count > orders(library) + u32::from(library.is_generic())) {
            Some(library) => {
                let is_shared = self.sharing.can_change(raw::operand(call, library.is_generic().into()));
                event.kind = library.kind;
                event.order = weakest_order(raw::operand(call, count - orders(library)), 0);
                event.failure = weakest_order(raw::operand(call, count - 1), 0);
                event.bytes = library.bytes.unwrap_or(0);
                event.reads = is_shared && library.kind != Kind::Store;
                event.writes = is_shared && library.kind != Kind::Load;
            }
            None => {
                event.kind = Kind::Call;
                (event.reads, event.writes) = self.sharing.effects(call);
            }
        }
    }
}

fn order(ordering: LLVMAtomicOrdering) -> Order {
    use LLVMAtomicOrdering::*;
    match ordering {
        LLVMAtomicOrderingNotAtomic => Order::Plain,
        LLVMAtomicOrderingUnordered => Order::Unordered,
        LLVMAtomicOrderingMonotonic => Order::Relaxed,
        LLVMAtomicOrderingAcquire => Order::Acquire,
        LLVMAtomicOrderingRelease => Order::Release,
        LLVMAtomicOrderingAcquireRelease => Order::AcqRel,
        LLVMAtomicOrderingSequentiallyConsistent => Order::SeqCst,
    }
}

/// What a library call's order promises, whichever value it has at run time.
fn weakest_order(value: LLVMValueRef, depth: u32) -> Order {
    if depth < 4 && !unsafe { LLVMIsASelectInst(value) }.is_null() {
        return weakest_order(raw::operand(value, 1), depth + 1).meet(weakest_order(raw::operand(value, 2), depth + 1));
    }
    raw::integer(value).and_then(|value| Order::of_c(value as u64)).unwrap_or(Order::Relaxed)
}

fn is_idempotent(rmw: LLVMValueRef, value: LLVMValueRef) -> bool {
    use LLVMAtomicRMWBinOp::*;
    let Some(constant) = raw::integer(value) else { return false };
    let ones = u128::MAX >> (128 - unsafe { LLVMGetIntTypeWidth(LLVMTypeOf(value)) });
    match unsafe { LLVMGetAtomicRMWBinOp(rmw) } {
        LLVMAtomicRMWBinOpAdd | LLVMAtomicRMWBinOpSub | LLVMAtomicRMWBinOpOr | LLVMAtomicRMWBinOpXor => constant == 0,
        LLVMAtomicRMWBinOpUMax => constant == 0,
        LLVMAtomicRMWBinOpAnd | LLVMAtomicRMWBinOpUMin => constant == ones,
        LLVMAtomicRMWBinOpMin => constant == ones >> 1,
        LLVMAtomicRMWBinOpMax => constant == (ones >> 1) + 1,
        _ => false,
    }
}

/// Where the event is in the source, then where each call was that it was inlined from.
pub fn inlined_locations(event: &Event) -> Vec<Location> {
    let first = raw::non_null(unsafe { LLVMInstructionGetDebugLoc(event.instruction) });
    let chain = std::iter::successors(first, |&inner| raw::non_null(unsafe { LLVMDILocationGetInlinedAt(inner) }));
    let location = |location| unsafe {
        let file = raw::non_null(LLVMDIScopeGetFile(LLVMDILocationGetScope(location)))?;
        let mut length = 0;
        let name = LLVMDIFileGetFilename(file, &mut length);
        let file = raw::lent_string(|out| {
            *out = length as usize;
            name
        });
        Some(Location { file, line: LLVMDILocationGetLine(location) }).filter(|location| location.line != 0)
    };
    chain.filter_map(location).collect()
}
