//! Takes places and names from the debug information.

use std::iter::successors;
use std::sync::Arc;

use llvm_sys::core::*;
use llvm_sys::debuginfo::LLVMMetadataKind::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::raw;

use super::Lifter;
use super::metadata::{node_text, symbol_attachments};
use super::shim::{self, Shape};
use crate::*;

const TAG_ARRAY: u16 = 0x01;
const TAG_MEMBER: u16 = 0x0d;
const TAG_POINTER: u16 = 0x0f;
const TAG_INHERITANCE: u16 = 0x1c;

/// The C API has no readers for most fields of a node, so they go by their position among its operands.
const FILE_NAME: usize = 0;
const FILE_DIRECTORY: usize = 1;
const OUTER_SCOPE: usize = 1;
const VARIABLE_NAME: usize = 1;
const NAME: usize = 2;
const VARIABLE_TYPE: usize = 3;
const BASE_TYPE: usize = 5;
const MEMBERS: usize = 6;

/// Types and scopes are followed no deeper than this.
const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub struct Tables {
    files: FxHashMap<File, FileId>,
    /// The file and the function of each scope.
    scopes: FxHashMap<LLVMMetadataRef, (Option<FileId>, Arc<str>)>,
    locations: FxHashMap<LLVMMetadataRef, LocationId>,
    types: FxHashMap<LLVMMetadataRef, SourceTypeId>,
    variables: FxHashMap<LLVMValueRef, Variable>,
}

impl Tables {
    pub fn variable(&self, value: LLVMValueRef) -> Option<Variable> {
        let variable = self.variables.get(&value)?;
        // A slot that was promoted may have left its address to a phi.
        let is_object =
            unsafe { [LLVMIsAAllocaInst, LLVMIsAArgument, LLVMIsACallInst, LLVMIsAInvokeInst].map(|is| is(value)) };
        is_object.iter().any(|it| !it.is_null()).then(|| variable.clone())
    }
}

impl Lifter {
    pub(super) fn location(&mut self, inst: LLVMValueRef) -> Option<LocationId> {
        let Some(innermost) = raw::non_null(unsafe { LLVMInstructionGetDebugLoc(inst) }) else {
            return self.noted_location(inst);
        };
        let chain = successors(Some(innermost), |&it| raw::non_null(unsafe { LLVMDILocationGetInlinedAt(it) }));
        let mut seen = rustc_hash::FxHashSet::default();
        let new: Vec<_> = chain.take_while(|&it| !self.debug.locations.contains_key(&it) && seen.insert(it)).collect();
        for location in new.into_iter().rev() {
            let (file, function) = self.scope_of_source(unsafe { LLVMDILocationGetScope(location) });
            let (line, column) = unsafe { (LLVMDILocationGetLine(location), LLVMDILocationGetColumn(location)) };
            let inlined_at = self.debug.locations.get(&unsafe { LLVMDILocationGetInlinedAt(location) }).copied();
            let id = self.module.debug.locations.push(Location { file, line, column, function, inlined_at });
            self.debug.locations.insert(location, id);
        }
        Some(self.debug.locations[&innermost])
    }

    /// In place of debug information, the recorder of `watch` notes `at FILE:LINE:COLUMN` as an annotation.
    fn noted_location(&mut self, inst: LLVMValueRef) -> Option<LocationId> {
        (unsafe { LLVMHasMetadata(inst) } != 0).then_some(())?;
        let notes = raw::non_null(unsafe { LLVMGetMetadata(inst, raw::metadata_kind(self.context, "annotation")) })?;
        let mut notes = raw::operands(notes).filter_map(raw::non_null).map(node_text);
        let note = notes.find_map(|note| String::from_utf8(note.strip_prefix(b"at ")?.to_vec()).ok())?;
        let (rest, column) = note.rsplit_once(':')?;
        let (name, line) = rest.rsplit_once(':')?;
        let (line, column) = (line.parse().ok()?, column.parse().ok()?);
        let file = Some(self.file(File { name: name.to_owned(), directory: String::new() }));
        Some(self.module.debug.locations.push(Location { file, line, column, function: "".into(), inlined_at: None }))
    }

    fn file(&mut self, file: File) -> FileId {
        *self.debug.files.entry(file).or_insert_with_key(|file| self.module.debug.files.push(file.clone()))
    }

    fn scope_of_source(&mut self, scope: LLVMMetadataRef) -> (Option<FileId>, Arc<str>) {
        if !self.debug.scopes.contains_key(&scope) {
            let file = raw::non_null(unsafe { LLVMDIScopeGetFile(scope) });
            let file = file
                .map(|it| self.file(File { name: self.text(it, FILE_NAME), directory: self.text(it, FILE_DIRECTORY) }));
            let is_function =
                |&scope: &_| matches!(unsafe { LLVMGetMetadataKind(scope) }, LLVMDISubprogramMetadataKind);
            let function = successors(Some(scope), |&it| self.field(it, OUTER_SCOPE)).take(MAX_DEPTH).find(is_function);
            let name = function.map(|function| self.text(function, NAME)).unwrap_or_default();
            self.debug.scopes.insert(scope, (file, name.into()));
        }
        self.debug.scopes[&scope].clone()
    }

    pub(super) fn function_name(&self, function: LLVMValueRef) -> Option<String> {
        raw::non_null(unsafe { LLVMGetSubprogram(function) }).map(|it| self.text(it, NAME)).filter(|it| !it.is_empty())
    }

    pub(super) fn global_variable(&mut self, global: LLVMValueRef) -> Option<Variable> {
        let kind = raw::metadata_kind(self.context, "dbg");
        let (_, expression) = symbol_attachments(global).into_iter().find(|&(it, _)| it == kind)?;
        let variable = raw::non_null(unsafe { LLVMDIGlobalVariableExpressionGetVariable(expression) })?;
        Some(self.described_variable(variable)).filter(|it| !it.name.is_empty())
    }

    /// This must see the module before its variables are promoted to registers.
    pub(super) fn note_variables(&mut self) {
        for inst in raw::functions(self.llvm).flat_map(raw::blocks).flat_map(raw::instructions) {
            let first = raw::non_null(unsafe { LLVMGetFirstDbgRecord(inst) });
            for record in successors(first, |&last| raw::non_null(unsafe { LLVMGetNextDbgRecord(last) })) {
                if let Some(slot) = shim::described_slot(record) {
                    self.note_variable(slot, unsafe { LLVMDbgVariableRecordGetVariable(record) });
                }
            }
        }
    }

    fn note_variable(&mut self, slot: LLVMValueRef, variable: LLVMMetadataRef) {
        if self.debug.variables.contains_key(&slot) {
            return;
        }
        let described = self.described_variable(variable);
        let pointer = self.field(variable, VARIABLE_TYPE).map(|ty| self.without_aliases(ty));
        let pointee = pointer
            .filter(|&ty| unsafe { LLVMGetDINodeTag(ty) } == TAG_POINTER)
            .and_then(|ty| self.field(ty, BASE_TYPE));
        let is_store = |&user: &LLVMValueRef| !unsafe { LLVMIsAStoreInst(user) }.is_null();
        for store in raw::users(slot).filter(is_store).filter(|_| pointee.is_some()) {
            let mut stored = raw::operand(store, 0);
            // Modules with typed pointers cast what `malloc` returns.
            if !unsafe { LLVMIsABitCastInst(stored) }.is_null() {
                stored = raw::operand(stored, 0);
            }
            if unsafe { !LLVMIsACallInst(stored).is_null() || !LLVMIsAInvokeInst(stored).is_null() } {
                let ty = pointee.map(|ty| self.source_type(ty, 0));
                self.debug.variables.insert(stored, Variable { name: described.name.clone(), ty });
            }
        }
        self.debug.variables.insert(slot, described);
    }

    fn described_variable(&mut self, variable: LLVMMetadataRef) -> Variable {
        let ty = self.field(variable, VARIABLE_TYPE).map(|ty| self.source_type(ty, 0));
        Variable { name: self.text(variable, VARIABLE_NAME), ty }
    }

    fn field(&self, node: LLVMMetadataRef, index: usize) -> Option<LLVMMetadataRef> {
        let field = raw::non_null(*self.node_handles(node).get(index)?)?;
        matches!(shim::metadata_shape(field), Shape::Tuple | Shape::DistinctTuple | Shape::DebugInfo).then_some(field)
    }

    fn text(&self, node: LLVMMetadataRef, index: usize) -> String {
        let field =
            raw::operands(unsafe { LLVMMetadataAsValue(self.context, node) }).nth(index).and_then(raw::non_null);
        String::from_utf8_lossy(&field.map(node_text).unwrap_or_default()).into_owned()
    }

    /// Looks through typedefs and qualifiers.
    fn without_aliases(&self, ty: LLVMMetadataRef) -> LLVMMetadataRef {
        let meaning = |&ty: &LLVMMetadataRef| {
            self.field(ty, BASE_TYPE).filter(|_| is_derived(ty) && unsafe { LLVMDITypeGetSizeInBits(ty) } == 0)
        };
        successors(Some(ty), meaning).take(MAX_DEPTH).last().unwrap_or(ty)
    }

    fn source_type(&mut self, ty: LLVMMetadataRef, depth: usize) -> SourceTypeId {
        let ty = self.without_aliases(ty);
        if let Some(&known) = self.debug.types.get(&ty) {
            return known;
        }
        let mut shape = SourceType { size: unsafe { LLVMDITypeGetSizeInBits(ty) } / 8, ..SourceType::default() };
        if matches!(unsafe { LLVMGetMetadataKind(ty) }, LLVMDICompositeTypeMetadataKind) && depth < MAX_DEPTH {
            if unsafe { LLVMGetDINodeTag(ty) } == TAG_ARRAY {
                shape.element = self.field(ty, BASE_TYPE).map(|element| self.source_type(element, depth + 1));
            }
            let members = self.field(ty, MEMBERS).map(|list| self.node_handles(list)).unwrap_or_default();
            for member in members.into_iter().filter_map(raw::non_null).filter(|&member| is_derived(member)) {
                if matches!(unsafe { LLVMGetDINodeTag(member) }, TAG_MEMBER | TAG_INHERITANCE)
                    && unsafe { LLVMDITypeGetFlags(member) } & LLVMDIFlagStaticMember == 0
                    && let Some(field) = self.field(member, BASE_TYPE)
                {
                    let offset = unsafe { LLVMDITypeGetOffsetInBits(member) } / 8;
                    shape.fields.push((offset, self.text(member, NAME), self.source_type(field, depth + 1)));
                }
            }
        }
        let id = self.module.debug.types.push(shape);
        self.debug.types.insert(ty, id);
        id
    }
}

fn is_derived(ty: LLVMMetadataRef) -> bool {
    matches!(unsafe { LLVMGetMetadataKind(ty) }, LLVMDIDerivedTypeMetadataKind)
}
