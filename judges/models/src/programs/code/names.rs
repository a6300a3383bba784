//! What the source calls things, from the debug information: lines, variables and their fields.

use llvm_sys::LLVMDbgRecordKind::LLVMDbgRecordDeclare;
use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::raw;

use super::Line;

const TAG_ARRAY: u16 = 0x01;
const TAG_MEMBER: u16 = 0x0d;
const TAG_POINTER: u16 = 0x0f;
const TAG_INHERITANCE: u16 = 0x1c;

/// Positions among a node's operands.
const VARIABLE_TYPE: usize = 3;
const BASE_TYPE: usize = 5;
const MEMBERS: usize = 6;

/// Types nest no deeper than this in a name.
const MAX_DEPTH: u32 = 24;

#[derive(Default)]
pub struct Names {
    pub files: Vec<String>,
    /// Those of allocations. The first has no name.
    pub variables: Vec<Variable>,
    shapes: Vec<Shape>,
}

#[derive(Clone, Default)]
pub struct Variable {
    pub name: String,
    shape: Option<usize>,
}

struct Shape {
    size: u64,
    /// The shape of an array's elements.
    element: Option<usize>,
    /// The offset, name and shape of each field.
    fields: Vec<(u64, String, usize)>,
}

impl Names {
    /// What follows an object's name to name `size` bytes of it, such as `[2].next` or `+16`.
    pub fn path(&self, variable: &Variable, object_size: u64, mut offset: u64, size: u64) -> String {
        let mut path = String::new();
        let mut shape = variable.shape.map(|shape| &self.shapes[shape]);
        // A heap object may be an array of what its pointer points to.
        if let Some(element) = shape.filter(|shape| shape.size > 0 && object_size >= 2 * shape.size) {
            path += &format!("[{}]", offset / element.size);
            offset %= element.size;
        }
        while let Some(Shape { element, fields, .. }) = shape {
            let holds = |&&(start, _, field): &&(u64, String, usize)| {
                start <= offset && offset + size <= start + self.shapes[field].size
            };
            if let Some(element) = element.map(|element| &self.shapes[element]).filter(|it| it.size >= size.max(1)) {
                path += &format!("[{}]", offset / element.size);
                (shape, offset) = (Some(element), offset % element.size);
            } else if let Some((start, name, field)) = fields.iter().find(holds) {
                // The library's own fields, such as the one inside a `std::atomic`, tell the reader nothing.
                if !name.is_empty() && !name.starts_with("_M_") && !name.starts_with("__") {
                    path += &format!(".{name}");
                }
                (shape, offset) = (Some(&self.shapes[*field]), offset - start);
            } else {
                break;
            }
        }
        if offset == 0 { path } else { format!("{path}+{offset}") }
    }
}

pub struct Namer {
    pub names: Names,
    context: LLVMContextRef,
    shapes: FxHashMap<LLVMMetadataRef, usize>,
    files: FxHashMap<LLVMMetadataRef, (u32, bool)>,
    /// For allocas and for calls whose result goes straight into a variable.
    variables: FxHashMap<LLVMValueRef, u32>,
}

impl Namer {
    /// This must see the module before its variables are promoted to registers.
    pub fn new(module: LLVMModuleRef) -> Self {
        let names = Names { variables: vec![Variable::default()], ..Names::default() };
        let (shapes, files, variables) = Default::default();
        let mut namer = Self { names, context: unsafe { LLVMGetModuleContext(module) }, shapes, files, variables };
        for inst in raw::functions(module).flat_map(raw::blocks).flat_map(raw::instructions) {
            let first = raw::non_null(unsafe { LLVMGetFirstDbgRecord(inst) });
            for record in std::iter::successors(first, |&last| raw::non_null(unsafe { LLVMGetNextDbgRecord(last) })) {
                if matches!(unsafe { LLVMDbgRecordGetKind(record) }, LLVMDbgRecordDeclare)
                    && let Some(slot) = raw::non_null(unsafe { LLVMDbgVariableRecordGetValue(record, 0) })
                {
                    namer.declare(slot, unsafe { LLVMDbgVariableRecordGetVariable(record) });
                }
            }
        }
        namer
    }

    fn declare(&mut self, slot: LLVMValueRef, variable: LLVMMetadataRef) {
        let described = self.describe(variable);
        let pointer = self.operand(variable, VARIABLE_TYPE).map(|ty| self.without_aliases(ty));
        let pointee = pointer.filter(|&ty| unsafe { LLVMGetDINodeTag(ty) } == TAG_POINTER);
        let pointee = pointee.and_then(|ty| self.operand(ty, BASE_TYPE));
        let is_store = |&user: &LLVMValueRef| !unsafe { LLVMIsAStoreInst(user) }.is_null();
        for store in raw::users(slot).filter(is_store).filter(|_| pointee.is_some()) {
            let mut stored = raw::operand(store, 0);
            // Modules with typed pointers cast what `malloc` returns.
            if !unsafe { LLVMIsABitCastInst(stored) }.is_null() {
                stored = raw::operand(stored, 0);
            }
            if unsafe { !LLVMIsACallInst(stored).is_null() || !LLVMIsAInvokeInst(stored).is_null() } {
                let shape = pointee.map(|ty| self.shape(ty, 0));
                self.add(stored, Variable { name: described.name.clone(), shape });
            }
        }
        self.add(slot, described);
    }

    fn add(&mut self, value: LLVMValueRef, variable: Variable) {
        self.variables.insert(value, self.names.variables.len() as u32);
        self.names.variables.push(variable);
    }

    /// The number of the variable that an instruction allocates.
    pub fn allocation(&mut self, inst: LLVMValueRef) -> u32 {
        if !self.variables.contains_key(&inst) && !unsafe { LLVMIsAAllocaInst(inst) }.is_null() {
            self.add(inst, Variable { name: raw::name(inst), shape: None });
        }
        self.variables.get(&inst).copied().unwrap_or(0)
    }

    pub fn global(&mut self, global: LLVMValueRef) -> Variable {
        let described = unsafe {
            let (mut count, kind) = (0, raw::metadata_kind(self.context, "dbg"));
            let entries = LLVMGlobalCopyAllMetadata(global, &mut count);
            let entry = (0..count as u32).find(|&entry| LLVMValueMetadataEntriesGetKind(entries, entry) == kind);
            let expression = entry.map(|entry| LLVMValueMetadataEntriesGetMetadata(entries, entry));
            LLVMDisposeValueMetadataEntries(entries);
            expression.map(|expression| self.describe(LLVMDIGlobalVariableExpressionGetVariable(expression)))
        };
        described.filter(|it| !it.name.is_empty()).unwrap_or(Variable { name: raw::name(global), shape: None })
    }

    pub fn function(&self, function: LLVMValueRef) -> String {
        let name = raw::non_null(unsafe { LLVMGetSubprogram(function) }).map(|it| self.text(it, 2));
        name.filter(|name| !name.is_empty()).unwrap_or_else(|| raw::name(function))
    }

    /// Of inlined code, the innermost line that is the user's own.
    pub fn line(&mut self, inst: LLVMValueRef) -> Line {
        let mut line = Line::default();
        let mut location = unsafe { LLVMInstructionGetDebugLoc(inst) };
        while !location.is_null() && (line.line == 0 || line.in_library) {
            if let Some(file) = raw::non_null(unsafe { LLVMDIScopeGetFile(LLVMDILocationGetScope(location)) }) {
                let name = self.text(file, 0);
                let (file, in_library) = *self.files.entry(file).or_insert_with(|| {
                    let in_library = name.starts_with("/usr/") && name.contains("/include/");
                    self.names.files.push(name);
                    (self.names.files.len() as u32 - 1, in_library)
                });
                line = Line { file, line: unsafe { LLVMDILocationGetLine(location) }, in_library };
            }
            location = unsafe { LLVMDILocationGetInlinedAt(location) };
        }
        line
    }

    fn describe(&mut self, variable: LLVMMetadataRef) -> Variable {
        Variable {
            name: self.text(variable, 1),
            shape: self.operand(variable, VARIABLE_TYPE).map(|ty| self.shape(ty, 0)),
        }
    }

    fn operands(&self, node: LLVMMetadataRef) -> impl Iterator<Item = LLVMValueRef> + use<> {
        raw::operands(unsafe { LLVMMetadataAsValue(self.context, node) })
    }

    /// The C API has no readers for most fields of a node, so they go by position.
    fn operand(&self, node: LLVMMetadataRef, index: usize) -> Option<LLVMMetadataRef> {
        let operand = self.operands(node).nth(index).and_then(raw::non_null)?;
        raw::non_null(unsafe { LLVMIsAMDNode(operand) }).map(|node| unsafe { LLVMValueAsMetadata(node) })
    }

    fn text(&self, node: LLVMMetadataRef, index: usize) -> String {
        let Some(operand) = self.operands(node).nth(index).and_then(raw::non_null) else { return String::new() };
        raw::lent_string(|length| {
            let mut short = 0;
            let start = unsafe { LLVMGetMDString(operand, &mut short) };
            *length = short as usize;
            start
        })
    }

    /// Looks through typedefs and qualifiers.
    fn without_aliases(&self, ty: LLVMMetadataRef) -> LLVMMetadataRef {
        let meaning = |&ty: &LLVMMetadataRef| {
            let is_derived =
                matches!(unsafe { LLVMGetMetadataKind(ty) }, LLVMMetadataKind::LLVMDIDerivedTypeMetadataKind);
            self.operand(ty, BASE_TYPE).filter(|_| is_derived && unsafe { LLVMDITypeGetSizeInBits(ty) } == 0)
        };
        std::iter::successors(Some(ty), meaning).take(MAX_DEPTH as usize).last().unwrap_or(ty)
    }

    fn shape(&mut self, ty: LLVMMetadataRef, depth: u32) -> usize {
        let ty = self.without_aliases(ty);
        if let Some(&known) = self.shapes.get(&ty) {
            return known;
        }
        let mut shape = Shape { size: unsafe { LLVMDITypeGetSizeInBits(ty) } / 8, element: None, fields: Vec::new() };
        let is_composite =
            matches!(unsafe { LLVMGetMetadataKind(ty) }, LLVMMetadataKind::LLVMDICompositeTypeMetadataKind);
        if is_composite && depth < MAX_DEPTH {
            if unsafe { LLVMGetDINodeTag(ty) } == TAG_ARRAY {
                shape.element = self.operand(ty, BASE_TYPE).map(|element| self.shape(element, depth + 1));
            }
            let members = self.operand(ty, MEMBERS).map(|list| self.operands(list)).into_iter().flatten();
            for member in members.filter_map(raw::non_null).map(|member| unsafe { LLVMValueAsMetadata(member) }) {
                if matches!(unsafe { LLVMGetMetadataKind(member) }, LLVMMetadataKind::LLVMDIDerivedTypeMetadataKind)
                    && matches!(unsafe { LLVMGetDINodeTag(member) }, TAG_MEMBER | TAG_INHERITANCE)
                    && unsafe { LLVMDITypeGetFlags(member) } & LLVMDIFlagStaticMember == 0
                    && let Some(field) = self.operand(member, BASE_TYPE)
                {
                    let offset = unsafe { LLVMDITypeGetOffsetInBits(member) } / 8;
                    shape.fields.push((offset, self.text(member, 2), self.shape(field, depth + 1)));
                }
            }
        }
        self.names.shapes.push(shape);
        self.shapes.insert(ty, self.names.shapes.len() - 1);
        self.names.shapes.len() - 1
    }
}
