//! Variables, aliases and functions.

use std::iter::successors;

use llvm_sys::comdat::{LLVMGetComdat, LLVMGetComdatSelectionKind};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::LLVMPreferredAlignmentOfGlobal;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMLinkage};
use seqopt_llvm::raw;

use super::{Lifter, Numbering, shim};
use crate::*;

/// The aliases, and then the `ifunc`s.
fn aliases(module: LLVMModuleRef) -> impl Iterator<Item = LLVMValueRef> {
    let list = |first, next: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef| {
        successors(raw::non_null(first), move |&item| raw::non_null(unsafe { next(item) }))
    };
    unsafe {
        list(LLVMGetFirstGlobalAlias(module), LLVMGetNextGlobalAlias)
            .chain(list(LLVMGetFirstGlobalIFunc(module), LLVMGetNextGlobalIFunc))
    }
}

impl Lifter {
    /// Gives each symbol its number, so that bodies and initialisers can refer to any.
    pub(super) fn declare_symbols(&mut self) {
        let mut numbering = Numbering::default();
        for global in raw::globals(self.llvm) {
            let declared = self.global(global, &numbering.name(global));
            let id = self.module.globals.push(declared);
            self.add_constant(global, ConstantKind::Global(id));
        }
        for alias in aliases(self.llvm) {
            let (symbol, ty) =
                (self.symbol(alias, &numbering.name(alias)), self.ty(unsafe { LLVMGlobalGetValueType(alias) }));
            let id = self.module.aliases.push(Alias { symbol, ty, target: Definition::Declared });
            self.add_constant(alias, ConstantKind::Alias(id));
        }
        for function in raw::functions(self.llvm) {
            let declared = self.function(function, &numbering.name(function));
            let id = self.module.functions.push(declared);
            self.add_constant(function, ConstantKind::Function(id));
        }
    }

    pub(super) fn define_symbols(&mut self) {
        for (global, id) in raw::globals(self.llvm).zip(self.module.globals.keys()) {
            let initializer = raw::non_null(unsafe { LLVMGetInitializer(global) }).map(|it| self.constant(it));
            self.module.globals[id].attributes =
                self.attributes(&shim::variable_attributes(global), LLVMAttributeFunctionIndex);
            self.symbol_metadata(global);
            self.note_oddity(global);
            self.module.globals[id].initializer = definition(self.take_unknown(), initializer);
        }
        for (alias, id) in aliases(self.llvm).zip(self.module.aliases.keys()) {
            let target = self.constant(raw::operand(alias, 0));
            if unsafe { LLVMIsAGlobalAlias(alias) }.is_null() {
                self.unknown("an ifunc", ());
            }
            self.note_oddity(alias);
            self.module.aliases[id].target = definition(self.take_unknown(), Some(target));
        }
        for (function, id) in raw::functions(self.llvm).zip(self.module.functions.keys()) {
            self.define_function(function, id);
        }
    }

    fn define_function(&mut self, function: LLVMValueRef, id: FunctionId) {
        let attributes = self.attribute_list(raw::AttributeOwner::function(function));
        let personality =
            unsafe { (LLVMHasPersonalityFn(function) != 0).then(|| self.constant(LLVMGetPersonalityFn(function))) };
        self.symbol_metadata(function);
        self.note_oddity(function);
        self.note_extras(function);
        let (unknown, mut numbering) = (self.take_unknown(), Numbering::default());
        let names = raw::parameters(function).map(|parameter| numbering.name(parameter)).collect();
        let body = (unsafe { LLVMCountBasicBlocks(function) } != 0).then(|| self.body(function, numbering));
        let lifted = &mut self.module.functions[id];
        (lifted.attributes, lifted.personality, lifted.parameter_names) = (attributes, personality, names);
        lifted.body = definition(unknown, body);
    }

    /// A garbage collector, and data that the code generator puts before the body.
    fn note_extras(&mut self, function: LLVMValueRef) {
        let collector = raw::c_string(unsafe { LLVMGetGC(function) });
        if !collector.is_empty() {
            self.unknown("a garbage collector", collector);
        }
        let prefix = unsafe { (LLVMHasPrefixData(function) != 0).then(|| LLVMGetPrefixData(function)) };
        let prologue = unsafe { (LLVMHasPrologueData(function) != 0).then(|| LLVMGetPrologueData(function)) };
        for (what, data) in [("prefix data", prefix), ("prologue data", prologue)] {
            if let Some(data) = data.map(|data| self.constant(data)) {
                self.unknown(what, self.module.constants[data].digest);
            }
        }
    }

    fn global(&mut self, global: LLVMValueRef, name: &Name) -> Global {
        let (symbol, ty) = (self.symbol(global, name), self.ty(unsafe { LLVMGlobalGetValueType(global) }));
        let size = self.module.types[ty].stride;
        let align = symbol.align.unwrap_or(self.module.types[ty].align);
        let is_open = symbol.align.is_none() && size.is_some() && unsafe { LLVMIsDeclaration(global) } == 0;
        Global {
            symbol,
            ty,
            size,
            align,
            preferred_align: if is_open {
                unsafe { LLVMPreferredAlignmentOfGlobal(self.layout, global) }.into()
            } else {
                align
            },
            constant: unsafe { LLVMIsGlobalConstant(global) } != 0,
            externally_initialized: unsafe { LLVMIsExternallyInitialized(global) } != 0,
            attributes: Attributes::default(),
            initializer: Definition::Declared,
            variable: self.global_variable(global),
        }
    }

    fn function(&mut self, function: LLVMValueRef, name: &Name) -> Function {
        let signature = unsafe { LLVMGlobalGetValueType(function) };
        Function {
            symbol: self.symbol(function, name),
            source_name: self.function_name(function),
            signature: self.ty(signature),
            result_type: self.ty(unsafe { LLVMGetReturnType(signature) }),
            parameter_types: raw::parameters(function).map(|parameter| self.type_of(parameter)).collect(),
            parameter_names: Vec::new(),
            variadic: unsafe { LLVMIsFunctionVarArg(signature) } != 0,
            convention: unsafe { LLVMGetFunctionCallConv(function) },
            attributes: AttributeList::default(),
            personality: None,
            body: Definition::Declared,
        }
    }

    fn symbol(&self, symbol: LLVMValueRef, name: &Name) -> Symbol {
        let mut lifted = unsafe {
            let is_object = !LLVMIsAGlobalObject(symbol).is_null();
            let comdat = is_object.then(|| LLVMGetComdat(symbol)).and_then(raw::non_null);
            let kind = |comdat| ComdatKind::ALL[LLVMGetComdatSelectionKind(comdat) as usize];
            Symbol {
                linkage: linkage(LLVMGetLinkage(symbol)),
                visibility: Visibility::ALL[LLVMGetVisibility(symbol) as usize],
                dll_storage: DllStorage::ALL[LLVMGetDLLStorageClass(symbol) as usize],
                dso_local: shim::is_dso_local(symbol),
                unnamed_address: UnnamedAddress::ALL[LLVMGetUnnamedAddress(symbol) as usize],
                thread_local: shim::thread_local_mode(symbol).checked_sub(1).map(|mode| ThreadLocal::ALL[mode]),
                address_space: LLVMGetPointerAddressSpace(LLVMTypeOf(symbol)),
                section: is_object.then(|| shim::section(symbol)).filter(|it| !it.is_empty()).map(Into::into),
                comdat: comdat.map(|comdat| (Name::Text(shim::comdat_name(symbol).into()), kind(comdat))),
                align: shim::align(symbol),
                ..Symbol::new(name, Binding::Declared)
            }
        };
        if lifted.linkage == Linkage::ExternWeak {
            lifted.binding = Binding::ExternWeak;
        } else if unsafe { LLVMIsDeclaration(symbol) } == 0 {
            lifted.binding = self.binding_of_definition(&lifted);
        }
        lifted
    }

    fn binding_of_definition(&self, symbol: &Symbol) -> Binding {
        match symbol.linkage {
            Linkage::Internal | Linkage::Private => Binding::Exact,
            // The linker may keep another module's copy of a comdat.
            Linkage::External if symbol.comdat.is_none() => match symbol.dso_local {
                false if self.has_flag("SemanticInterposition") => Binding::Replaceable,
                false if self.has_flag("PIC Level") && !self.has_flag("PIE Level") => Binding::Preemptible,
                _ => Binding::Exact,
            },
            _ => Binding::Replaceable,
        }
    }

    fn has_flag(&self, name: &str) -> bool {
        let flag = raw::non_null(unsafe { LLVMGetModuleFlag(self.llvm, name.as_ptr().cast(), name.len()) });
        flag.is_some_and(|flag| {
            shim::metadata_shape(flag) != shim::Shape::Constant
                || unsafe { LLVMIsNull(raw::operand(LLVMMetadataAsValue(self.context, flag), 0)) } == 0
        })
    }
}

fn definition<T>(unknown: Option<Unknown>, contents: Option<T>) -> Definition<T> {
    match unknown {
        Some(unknown) => Definition::Unknown(unknown, contents),
        None => contents.map_or(Definition::Declared, Definition::Known),
    }
}

fn linkage(linkage: LLVMLinkage) -> Linkage {
    use LLVMLinkage::*;
    match linkage {
        LLVMExternalLinkage => Linkage::External,
        LLVMInternalLinkage => Linkage::Internal,
        LLVMPrivateLinkage => Linkage::Private,
        LLVMAvailableExternallyLinkage => Linkage::AvailableExternally,
        LLVMLinkOnceAnyLinkage => Linkage::LinkOnce,
        LLVMLinkOnceODRLinkage => Linkage::LinkOnceOdr,
        LLVMWeakODRLinkage => Linkage::WeakOdr,
        LLVMCommonLinkage => Linkage::Common,
        LLVMAppendingLinkage => Linkage::Appending,
        LLVMExternalWeakLinkage => Linkage::ExternWeak,
        // The C API names more, which no module can have any longer.
        _ => Linkage::Weak,
    }
}
