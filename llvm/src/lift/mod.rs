//! Lifting: reads an LLVM module into the IR. It accepts every valid module.

mod attributes;
mod constants;
mod instructions;
mod metadata;
mod notes;
mod types;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use llvm_sys::{LLVMLinkage, LLVMVisibility};
use rustc_hash::FxHashMap;
use seqopt_ir::*;

pub(crate) use self::metadata::HINTS;
use super::{Listing, Loaded, raw};

/// A module in the IR, tied to the LLVM module that it came from.
pub struct Lifted<'a> {
    pub module: Module,
    pub handles: Handles<'a>,
}

/// What LLVM knows the IR's functions, constants and types by.
pub struct Handles<'a> {
    pub(super) functions: PrimaryMap<FunctionId, LLVMValueRef>,
    pub(super) llvm: &'a mut Loaded,
    pub(super) constants: PrimaryMap<ConstId, LLVMValueRef>,
    pub(super) types: PrimaryMap<TypeId, LLVMTypeRef>,
}

impl Handles<'_> {
    pub fn loaded(&self) -> &Loaded {
        self.llvm
    }

    pub fn listing(&self, function: FunctionId) -> Listing<'_> {
        Listing::of(self.functions[function])
    }

    pub fn function(&self, function: FunctionId) -> LLVMValueRef {
        self.functions[function]
    }

    pub fn constant(&self, constant: ConstId) -> LLVMValueRef {
        self.constants[constant]
    }

    pub fn ty(&self, ty: TypeId) -> LLVMTypeRef {
        self.types[ty]
    }
}

impl Loaded {
    pub fn lift(&mut self) -> Lifted<'_> {
        Lifter::new(self).finish(self)
    }

    /// Also lifts the initialisers of globals, which only a model that runs the program needs.
    pub fn lift_with_initializers(&mut self) -> Lifted<'_> {
        let mut lifter = Lifter::new(self);
        for (global, id) in raw::globals(self.raw).zip(lifter.module.globals.keys()) {
            let is_set_elsewhere =
                lifter.module.globals[id].constant && unsafe { LLVMIsExternallyInitialized(global) } != 0;
            let initializer = raw::non_null(unsafe { LLVMGetInitializer(global) }).filter(|_| !is_set_elsewhere);
            lifter.module.globals[id].initializer = initializer.map(|value| lifter.initializer(value, 0));
        }
        lifter.finish(self)
    }
}

struct Lifter {
    module: Module,
    context: LLVMContextRef,
    target_data: LLVMTargetDataRef,
    layout: String,
    functions: PrimaryMap<FunctionId, LLVMValueRef>,
    types: Interned<LLVMTypeRef, TypeId>,
    constants: Interned<LLVMValueRef, ConstId>,
    attributes: attributes::Tables,
    metadata: metadata::Tables,
    note_tables: notes::Tables,
    module_notes: ModuleNotes,
    /// The arguments and instructions of the function being lifted.
    locals: FxHashMap<LLVMValueRef, Value>,
    blocks: FxHashMap<LLVMBasicBlockRef, BlockId>,
}

/// LLVM handles and their indices, both ways.
struct Interned<Handle, Id: cranelift_entity::EntityRef> {
    ids: FxHashMap<Handle, Id>,
    handles: PrimaryMap<Id, Handle>,
}

impl<Handle: Copy + Eq + std::hash::Hash, Id: cranelift_entity::EntityRef> Interned<Handle, Id> {
    fn new() -> Self {
        Self { ids: FxHashMap::default(), handles: PrimaryMap::new() }
    }

    fn add(&mut self, handle: Handle) -> Id {
        let id = self.handles.push(handle);
        self.ids.insert(handle, id);
        id
    }
}

impl Lifter {
    /// Declares every global and function, so that bodies and initialisers can refer to them.
    fn new(llvm: &Loaded) -> Self {
        let target_data = unsafe { LLVMGetModuleDataLayout(llvm.raw) };
        let big_endian = matches!(unsafe { LLVMByteOrder(target_data) }, LLVMByteOrdering::LLVMBigEndian);
        let mut lifter = Self {
            module: Module { triple: llvm.triple(), big_endian, ..Module::default() },
            context: llvm.context(),
            target_data,
            layout: llvm.data_layout(),
            functions: PrimaryMap::new(),
            types: Interned::new(),
            constants: Interned::new(),
            attributes: attributes::Tables::new(),
            metadata: metadata::Tables::new(llvm.context()),
            note_tables: notes::Tables::new(),
            module_notes: ModuleNotes::default(),
            locals: FxHashMap::default(),
            blocks: FxHashMap::default(),
        };
        assert_eq!(lifter.ty(unsafe { LLVMVoidTypeInContext(llvm.context()) }), Module::VOID);
        let interposition = has_semantic_interposition(llvm);
        for global in raw::globals(llvm.raw) {
            lifter.declare_global(global, linkage(global, interposition));
        }
        for function in raw::functions(llvm.raw) {
            lifter.declare_function(function, linkage(function, interposition));
        }
        lifter
    }

    fn finish(mut self, llvm: &mut Loaded) -> Lifted<'_> {
        for id in self.functions.keys() {
            if unsafe { LLVMCountBasicBlocks(self.functions[id]) } != 0 {
                self.module.functions[id].body = Some(self.body(self.functions[id]));
            }
        }
        let boolean = |bit| unsafe { LLVMConstInt(LLVMInt1TypeInContext(llvm.context()), bit, 0) };
        self.module_notes.booleans = Some([0, 1].map(|bit| self.constant(boolean(bit), 0)));
        let Self { mut module, functions, constants, types, module_notes, .. } = self;
        let module_notes = Arc::new(module_notes);
        for body in module.functions.values_mut().filter_map(|function| function.body.as_mut()) {
            body.notes.module = Arc::clone(&module_notes);
        }
        Lifted { module, handles: Handles { functions, llvm, constants: constants.handles, types: types.handles } }
    }

    fn declare_global(&mut self, global: LLVMValueRef, linkage: Linkage) {
        let ty = unsafe { LLVMGlobalGetValueType(global) };
        let size = self.allocation_size(ty);
        let align = match unsafe { LLVMGetAlignment(global) } {
            0 if size.is_some() => unsafe { LLVMABIAlignmentOfType(self.target_data, ty) },
            explicit => explicit.max(1),
        };
        let id = self.module.globals.push(Global {
            name: raw::name(global),
            size,
            align: align.into(),
            constant: unsafe { LLVMIsGlobalConstant(global) } != 0,
            thread_local: unsafe { LLVMIsThreadLocal(global) } != 0,
            linkage,
            initializer: None,
        });
        // `#pragma clang section` names a section through an attribute.
        if !raw::c_string(unsafe { LLVMGetSection(global) }).is_empty() || crate::shim::has_implicit_section(global) {
            self.module_notes.placed.insert(id);
        }
        self.add_constant(global, ConstantKind::Global(id));
    }

    fn declare_function(&mut self, function: LLVMValueRef, linkage: Linkage) {
        let signature = unsafe { LLVMGlobalGetValueType(function) };
        let declaration = Function {
            name: raw::name(function),
            linkage,
            result_type: self.ty(unsafe { LLVMGetReturnType(signature) }),
            parameter_types: raw::parameters(function).map(|parameter| self.type_of(parameter)).collect(),
            variadic: unsafe { LLVMIsFunctionVarArg(signature) } != 0,
            attributes: self.attribute_list(raw::AttributeOwner::function(function)),
            body: None,
        };
        let id = self.module.functions.push(declaration);
        if linkage != Linkage::Exact && raw::users(function).any(|user| unsafe { LLVMIsAInstruction(user) }.is_null()) {
            self.module_notes.in_data.insert(id);
        }
        self.functions.push(function);
        self.add_constant(function, ConstantKind::Function(id));
    }
}

fn has_semantic_interposition(llvm: &Loaded) -> bool {
    const FLAG: &str = "SemanticInterposition";
    let flag = raw::non_null(unsafe { LLVMGetModuleFlag(llvm.raw, FLAG.as_ptr().cast(), FLAG.len()) });
    flag.is_some_and(|flag| {
        raw::integer(raw::operand(unsafe { LLVMMetadataAsValue(llvm.context(), flag) }, 0)) != Some(0)
    })
}

fn linkage(symbol: LLVMValueRef, semantic_interposition: bool) -> Linkage {
    let visible = unsafe { LLVMGetVisibility(symbol) } == LLVMVisibility::LLVMDefaultVisibility;
    match unsafe { LLVMGetLinkage(symbol) } {
        LLVMLinkage::LLVMExternalWeakLinkage => Linkage::ExternWeak,
        _ if unsafe { LLVMIsDeclaration(symbol) } != 0 => Linkage::Declared,
        // The linker may keep another module's copy of a comdat.
        LLVMLinkage::LLVMExternalLinkage if !unsafe { llvm_sys::comdat::LLVMGetComdat(symbol) }.is_null() => {
            Linkage::Replaceable
        }
        LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage => Linkage::Exact,
        LLVMLinkage::LLVMExternalLinkage if !(semantic_interposition && visible) => Linkage::Exact,
        _ => Linkage::Replaceable,
    }
}
