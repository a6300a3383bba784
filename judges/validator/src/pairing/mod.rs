//! Pairs the functions of two modules, tells whether they differ, and prepares those that do for the judge.

mod names;
mod symbols;

use std::collections::BTreeSet;

use seqopt_judges_ir::*;

use self::names::{Closures, Names, declared_scopes};
use self::symbols::{Mentions, Named, SymbolComparison, SymbolTable, relinking};
use crate::analysis::{Surroundings, Version, final_body};
use crate::interface::{Clause, Interface};
use crate::layout::{Layouts, layouts};
use crate::subject::{Details, Subject};

/// The bounded search looks at no larger function, and into no larger callee.
pub const MAX_SEARCHED: usize = 500;
const MAX_CALLEE: usize = 200;
const MAX_CALLEES: usize = 24;

/// A module, ready for comparing.
pub struct Side<'a> {
    pub module: &'a Module,
    layouts: Layouts,
    symbols: SymbolTable<'a>,
    surroundings: Surroundings<'a>,
}

pub enum Pair<'a> {
    Unchanged,
    /// With the reason.
    Incomparable(String),
    Changed(Box<[Version<'a>; 2]>),
}

impl<'a> Side<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            layouts: layouts(&module.types),
            symbols: SymbolTable::of(module),
            surroundings: Surroundings::new(module),
        }
    }

    /// Fails with what is unknown in the function.
    pub fn version_alone(&'a self, id: FunctionId) -> Result<Version<'a>, String> {
        self.alone(id, &mut Names::new(self.module, &mut Closures::default()))
    }

    /// With its small callees.
    fn version(&'a self, id: FunctionId, names: &mut Names) -> Result<Version<'a>, String> {
        let mut version = self.alone(id, names)?;
        let callees =
            |subject: &Subject| subject.calls().filter_map(|call| subject.known_callee(call)).collect::<Vec<_>>();
        let mut pending =
            if version.subject.body.inst_count() <= MAX_SEARCHED { callees(&version.subject) } else { Vec::new() };
        while let Some(callee) = pending.pop() {
            if final_body(&self.module.functions[callee]).is_some_and(|body| body.inst_count() <= MAX_CALLEE)
                && !version.callees.contains_key(&callee)
                && version.callees.len() < MAX_CALLEES
                && let Ok(inner) = self.alone(callee, names)
            {
                pending.extend(callees(&inner.subject));
                version.callees.insert(callee, inner);
            }
        }
        Ok(version)
    }

    fn alone(&'a self, id: FunctionId, names: &mut Names) -> Result<Version<'a>, String> {
        let (module, function) = (self.module, &self.module.functions[id]);
        let mentions = Mentions::in_function(module, function);
        if let Some(unknown) = self.symbols.first_unknown(&mentions) {
            return Err(unknown);
        }
        let body = function.body.known().ok_or("a function with no body")?;
        let (interface, details) = (Interface::of_header(module, function), Default::default());
        let mut subject = Subject { module, layouts: &self.layouts, function, body, interface, details };
        subject.interface.promises.extend(mentions.ranged.into_iter().map(|constant| (0, Clause::InRange(constant))));
        describe_instructions(&mut subject, names);
        Ok(Version { id, subject, surroundings: &self.surroundings, callees: Default::default() })
    }

    /// All of a function but its names, its linkage and its debug information. None if it cannot be compared.
    fn digest(&self, function: &Function, names: &mut Names) -> Option<Digest> {
        let body = function.body.as_written()?;
        let of_inst = |inst: &Inst| {
            let metadata = inst.metadata.as_deref().map(|it| Metadata { nodes: Vec::new(), ..it.clone() });
            let node = |operand| match self.module.constant(operand)? {
                ConstantKind::Metadata(operand) => operand.node(),
                _ => None,
            };
            let passed: Vec<_> = inst.op.operands().into_iter().filter_map(node).map(|node| names.name(node)).collect();
            Digest::of((
                self.module.operation_digest(&inst.op, Digest::of),
                inst.ty,
                metadata,
                names.nodes(inst),
                passed,
            ))
        };
        let insts: Vec<_> = body.insts().map(|inst| &body[inst]).map(of_inst).collect();
        let blocks: Vec<_> = body.blocks().map(|block| (body.terminator(block), body.successors(block))).collect();
        Some(Digest::of((Named::Function(function).digest(self.module)?, insts, blocks)))
    }
}

/// Also notes what the body promises apart from its accesses and values, which the model does not see.
fn describe_instructions(subject: &mut Subject, names: &mut Names) {
    let (module, body) = (subject.module, subject.body);
    let has_stack = subject.parameters().any(|it| it.is_copied())
        || subject.ops().any(|op| matches!(op, Op::Alloca { .. }))
        || subject.exposes_arguments();
    names.meet_scopes(body);
    for id in body.insts() {
        let inst = &body[id];
        let interface = |call| Interface::of_call(module, call, |value| subject.type_of(value), inst.ty, has_stack);
        let interface = inst.op.call().map(interface).unwrap_or_default();
        let (loops, nodes): (Vec<_>, _) =
            names.nodes(inst).into_iter().partition(|(kind, _)| *kind == NodeKind::ParallelAccesses);
        subject.interface.promises.extend(loops.into_iter().map(|(_, name)| (0, Clause::ParallelAccesses(name))));
        subject.details[id] = Details { claims: names.claims(inst), nodes, interface, ..Details::default() };
    }
    // A scope with fewer declarations reaches further.
    if body.insts().any(|inst| subject.metadata(inst).is_some_and(|it| it.node(NodeKind::AliasScope).is_some())) {
        let declarations = subject.ops().filter_map(|op| declared_scopes(module, op)).count();
        subject.interface.promises.insert((0, Clause::ScopeDeclarations(declarations)));
    }
}

/// Pairs functions of two modules, or of one.
pub struct Pairer<'a> {
    sides: [&'a Side<'a>; 2],
    closures: [Closures; 2],
    symbols: SymbolComparison<'a>,
}

impl<'a> Pairer<'a> {
    pub fn new(sides: [&'a Side<'a>; 2]) -> Self {
        Self { sides, closures: Default::default(), symbols: SymbolComparison::new(sides.map(|side| &side.symbols)) }
    }

    pub fn pair(&mut self, functions: [FunctionId; 2]) -> Pair<'a> {
        self.compare(functions).unwrap_or_else(Pair::Incomparable)
    }

    /// The variables and aliases whose change shows outside the module, even if no function of it uses them.
    pub fn changed_exports(&mut self) -> Vec<&'a Symbol> {
        self.symbols.changed_exports()
    }

    fn compare(&mut self, ids: [FunctionId; 2]) -> Result<Pair<'a>, String> {
        let sides @ [source, target] = self.sides;
        if source.module.layout != target.module.layout {
            return Err("the two modules have different data layouts".to_owned());
        }
        let functions = [0, 1].map(|side| &sides[side].module.functions[ids[side]]);
        if let Some(part) = relinking(&functions[0].symbol, &functions[1].symbol) {
            return Err(format!("not modelled: the change to the function's {part}"));
        }
        let [old, new] = [0, 1].map(|side| Mentions::in_function(sides[side].module, functions[side]));
        let symbols: BTreeSet<&str> = old.symbols.union(&new.symbols).copied().collect();
        if let Some(name) = self.symbols.changed(&symbols) {
            return Err(format!("not modelled: the change to the definition of {name}"));
        }
        let [before, after] = [0, 1].map(|side| sides[side].digest(functions[side], &mut self.names(side)));
        if before.is_some_and(|digest| Some(digest) == after)
            && old.unknowns.iter().all(|unknown| unknown.digest.is_some())
            && symbols.iter().all(|name| self.symbols.is_alike(name))
        {
            return Ok(Pair::Unchanged);
        }
        let mut version = |side: usize| {
            sides[side].version(ids[side], &mut self.names(side)).map_err(|unknown| format!("not modelled: {unknown}"))
        };
        Ok(Pair::Changed(Box::new([version(0)?, version(1)?])))
    }

    fn names(&mut self, side: usize) -> Names<'_> {
        Names::new(self.sides[side].module, &mut self.closures[side])
    }
}
