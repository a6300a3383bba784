//! One of the two functions, with what a comparison across modules needs beside its IR.

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use crate::attributes::{AttributesAt, MemoryUses};
use crate::claims::Claims;
use crate::interface::{Clause, Interface};
use crate::layout::{Layout, Layouts};

/// A function with a body. Nothing in it, and no symbol that it names, is unknown to the lifter.
pub struct Subject<'a> {
    pub module: &'a Module,
    pub layouts: &'a Layouts,
    pub function: &'a Function,
    pub body: &'a Body,
    pub interface: Interface,
    pub details: SecondaryMap<InstId, Details>,
}

/// What one instruction says, in terms that mean the same in either module.
#[derive(Clone, Default)]
pub struct Details {
    pub claims: Claims,
    /// Each node on it, but for those of its loop.
    pub nodes: Vec<(NodeKind, Digest)>,
    /// For a call: that of the call site, with the callee's.
    pub interface: Interface,
    /// In a body with its callees inlined, what the instruction is a copy of.
    pub original: Option<(FunctionId, InstId)>,
    pub marker: Option<Marker>,
    /// Whether it stands for an atomic access to private memory, and so counts as progress.
    pub was_atomic: bool,
}

/// What is left of a call whose callee is inlined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marker {
    /// It only checks its arguments.
    Entered,
    /// It only checks the result, which is its one argument.
    Returned,
}

impl<'a> Subject<'a> {
    /// For people to read.
    pub fn text(&self, inst: InstId) -> String {
        let original = self.details[inst].original.map(|(id, inst)| (&self.module.functions[id], inst));
        match original.and_then(|(function, inst)| Some((function, function.body.known()?, inst))) {
            Some((function, body, inst)) => self.module.show_inst(function, body, inst),
            None => self.module.show_inst(self.function, self.body, inst),
        }
    }

    /// Where an instruction comes from, as `file:line:column`.
    pub fn location(&self, inst: InstId) -> Option<String> {
        self.module.debug.describe(self.body[inst].location?)
    }

    /// All of an instruction but its metadata, and which values its operands are that are not constants.
    pub fn operation(&self, inst: InstId) -> Digest {
        let Inst { op, ty, .. } = &self.body[inst];
        Digest::of((ty, self.module.operation_digest(op, |operand| Digest::of(self.type_of(operand)))))
    }

    pub fn claims(&self, inst: InstId) -> &Claims {
        &self.details[inst].claims
    }

    pub fn metadata(&self, inst: InstId) -> Option<&'a Metadata> {
        self.body[inst].metadata.as_deref()
    }

    pub fn has_node(&self, inst: InstId, kind: NodeKind) -> bool {
        self.details[inst].nodes.iter().any(|&(known, _)| known == kind)
    }

    /// Whether the instruction closes a loop that must make progress.
    pub fn must_progress(&self, inst: InstId) -> bool {
        self.metadata(inst).is_some_and(|metadata| metadata.must_progress)
    }

    /// The width of a pointer, or 0 if it is more than an address.
    pub fn pointer_bits(&self) -> u32 {
        let DataLayout { pointer_bits, index_bits, .. } = self.module.layout;
        if pointer_bits == index_bits { pointer_bits } else { 0 }
    }

    /// Whether this is a landing pad that no exception passes by.
    pub fn stops_every_exception(&self, inst: InstId) -> bool {
        let takes_all = |&clause: &Value| match self.module.types[self.type_of(clause)].kind {
            TypeKind::Array { count, .. } => count == 0,
            _ => self.module.constant(clause) == Some(&ConstantKind::Zero),
        };
        matches!(&self.body[inst].op, Op::LandingPad { cleanup, clauses } if *cleanup || clauses.iter().any(takes_all))
    }

    pub fn calls_intrinsic(&self, prefix: &str) -> bool {
        self.calls().any(|call| self.callee_name(call).is_some_and(|name| name.starts_with(prefix)))
    }

    /// Whether it may free slots before it returns.
    pub fn restores_stack(&self) -> bool {
        self.calls_intrinsic("llvm.stackrestore")
    }

    /// Whether it makes a pointer to its variable arguments, which lie on the stack.
    pub fn exposes_arguments(&self) -> bool {
        self.function.variadic && self.calls_intrinsic("llvm.va_start")
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.function.attributes.function.has(attribute)
    }

    /// What its `memory` attribute allows, if it has one.
    pub fn memory(&self) -> Option<MemoryUses> {
        AttributesAt::of(&self.function.attributes.function).memory()
    }

    pub fn parameter(&self, index: usize) -> AttributesAt<'a> {
        AttributesAt::of(&self.function.attributes.parameters[index])
    }

    pub fn parameters(&self) -> impl Iterator<Item = AttributesAt<'a>> {
        self.function.attributes.parameters.iter().map(AttributesAt::of)
    }

    pub fn result(&self) -> AttributesAt<'a> {
        AttributesAt::of(&self.function.attributes.result)
    }

    pub fn type_of(&self, value: Value) -> TypeId {
        self.module.type_of(self.function, self.body, value)
    }

    pub fn ops(&self) -> impl Iterator<Item = &'a Op> {
        let body = self.body;
        body.insts().map(move |inst| &body[inst].op)
    }

    pub fn calls(&self) -> impl Iterator<Item = &'a Call> {
        self.ops().filter_map(Op::call)
    }

    pub fn used_globals(&self) -> impl Iterator<Item = GlobalId> {
        let behind = |operand| if let Value::Constant(id) = operand { global_behind(self.module, id) } else { None };
        self.ops().flat_map(Op::operands).filter_map(behind).collect::<std::collections::BTreeSet<_>>().into_iter()
    }

    /// The function that a call runs: by name, or loaded from a constant place in a constant table.
    pub fn known_callee(&self, call: &Call) -> Option<FunctionId> {
        let module = self.module;
        let (mut id, mut offset) = match call.callee {
            Callee::Direct(callee) => return Some(callee),
            Callee::Indirect(Value::Inst(load))
                if let Op::Load { access } = self.body[load].op
                    && let Value::Constant(place) = access.pointer =>
            {
                (place, 0)
            }
            _ => return None,
        };
        while let Some(Offset { base, bytes, .. }) = module.offset(id) {
            (id, offset) = (base, u64::try_from(bytes).ok()?.checked_add(offset)?);
        }
        let ConstantKind::Global(table) = module.constants[id].kind else { return None };
        id = final_contents(&module.globals[table])?;
        while let Some(member) = module.member_at(id, offset) {
            (id, offset) = member;
        }
        let ConstantKind::Function(callee) = module.constants[id].kind else { return None };
        (offset == 0 && module.functions[callee].signature == call.signature).then_some(callee)
    }

    /// The name of the callee, if the call is direct.
    pub fn callee_name(&self, call: &Call) -> Option<&'a str> {
        let Callee::Direct(callee) = call.callee else { return None };
        Some(&self.module.functions[callee].symbol.name)
    }

    /// The layouts of the result and of the parameters.
    pub fn signature(&self) -> Vec<Option<&Layout>> {
        let types = [&self.function.result_type].into_iter().chain(&self.function.parameter_types);
        types.map(|ty| self.layouts.get(ty)).collect()
    }

    /// Whether this is a `memcpy`, `memmove` or `memset` that is not volatile.
    pub fn is_plain_transfer(&self, call: &Call) -> bool {
        let name = self.callee_name(call).unwrap_or_default();
        ["llvm.memcpy.p", "llvm.memcpy.inline.", "llvm.memmove.p", "llvm.memset.p", "llvm.memset.inline."]
            .iter()
            .any(|prefix| name.starts_with(prefix))
            && call.arguments.get(3).and_then(|&volatile| self.module.unsigned(volatile)) == Some(0)
    }

    /// A key for what a call of an intrinsic promises beyond LLVM's own declaration of it, if anything.
    pub fn promise_of_site(&self, inst: InstId, call: &Call) -> Option<String> {
        use Attribute::*;
        let Callee::Direct(callee) = call.callee else { return None };
        // These are modelled, or hold of every intrinsic that is.
        let is_safe = |attribute: &Attribute| {
            matches!(
                attribute,
                Align(_)
                    | Captures(_)
                    | Dereferenceable(_)
                    | MustProgress
                    | NoBuiltin
                    | NoCallback
                    | NoFree
                    | NonNull
                    | NoSync
                    | NoUndef
                    | NoUnwind
                    | Range { .. }
                    | Setting(..)
                    | Speculatable
                    | WillReturn
            )
        };
        let mut declared = self.module.functions[callee].attributes.sets();
        let adds = call.attributes.sets().any(|site| {
            let declared = declared.next();
            !site.iter().all(|it| is_safe(it) || declared.is_some_and(|set| set.has(it.clone())))
        });
        let promises = self.details[inst].interface.promises.iter().filter(|(_, clause)| *clause != Clause::Tail);
        (adds || call.convention != 0).then(|| format!("{:?} {}", promises.collect::<Vec<_>>(), call.convention))
    }

    /// What tells one kind of `atomicrmw` from another, given its size.
    pub fn rmw_name(&self, access: &Access, operation: RmwOp) -> String {
        format!("{operation} {:?}", self.module.types.element(access.ty))
    }
}

/// What a constant holds, if nothing can put other contents in its place.
pub fn final_contents(global: &Global) -> Option<ConstId> {
    let is_final = global.constant && !global.externally_initialized && global.symbol.binding == Binding::Exact;
    global.initializer.known().copied().filter(|_| is_final)
}

/// The alignment that a variable is sure to have.
pub fn certain_alignment(global: &Global) -> u64 {
    if global.symbol.binding == Binding::Exact { global.preferred_align } else { global.align }
}

/// Whether the variable names its section, where other symbols may reach it.
pub fn is_sectioned(global: &Global) -> bool {
    global.symbol.section.is_some() || global.attributes.iter().next().is_some()
}

/// The variable that a constant pointer is an offset into.
pub fn global_behind(module: &Module, mut id: ConstId) -> Option<GlobalId> {
    while let ConstantKind::Expression(op) = &module.constants[id].kind
        && let Op::Gep { base: Value::Constant(base), .. } = **op
    {
        id = base;
    }
    if let ConstantKind::Global(global) = module.constants[id].kind { Some(global) } else { None }
}
