//! Prepares pairs of functions for the SEQ model.
//!
//! The two functions live in different LLVM contexts, and the kernel's IR leaves much of them out. What they have in
//! common is the text that LLVM prints, so that is what tells whether anything has changed.

mod canonical;
mod interface;
mod metadata;
mod outline;
mod surroundings;
mod syntax;

use std::collections::BTreeSet;

use crate::subject::{Details, InstDetails, Subject, Symbols};
use seqopt_ir::*;
use seqopt_llvm::Lifted;

use self::canonical::{Canonical, Locals, Numbering};
use self::outline::Outline;
use crate::analysis::{Surroundings, Version};
use crate::lanes::Lanes;

/// The bounded search looks at no larger function, and into no larger callee.
pub const MAX_SEARCHED: usize = 500;
const MAX_CALLEE: usize = 80;
const MAX_CALLEES: usize = 12;

/// A module, ready for comparing.
pub struct Side<'a> {
    lifted: &'a Lifted<'a>,
    outline: Outline<'a>,
    symbols: Symbols,
    surroundings: Surroundings,
}

pub enum Pair<'a> {
    Unchanged,
    /// With the reason.
    Incomparable(String),
    Changed(Box<[Version<'a>; 2]>),
}

impl<'a> Side<'a> {
    /// `text` must be that of `lifted`.
    pub fn new(lifted: &'a Lifted<'a>, text: &'a str) -> Self {
        let outline = Outline::of(text);
        let symbols = Symbols {
            globals: outline.variables.iter().map(|name| name.to_string()).collect(),
            functions: outline.functions.values().map(|function| function.name.to_owned()).collect(),
            preferred_alignments: lifted.handles.preferred_alignments().into_iter().collect(),
        };
        Self { lifted, surroundings: surroundings::of(lifted, &outline), outline, symbols }
    }

    /// Each function with a body, and its name as LLVM prints it.
    pub fn definitions(&self) -> impl Iterator<Item = (FunctionId, &str)> {
        self.lifted.module.definitions().map(|(id, ..)| (id, self.symbols.functions[id].as_str()))
    }

    /// The name without `@` and quotes, or the number of a function that has none.
    pub fn plain_name(&self, function: FunctionId) -> &str {
        let name = &self.lifted.module.functions[function].name;
        if name.is_empty() { &self.symbols.functions[function][1..] } else { name }
    }

    fn version(&'a self, id: FunctionId, canonical: &mut Canonical<'a, '_>) -> Version<'a> {
        let mut version = self.alone(id, canonical);
        if version.subject.body.inst_count() > MAX_SEARCHED {
            return version;
        }
        let listing = self.lifted.handles.listing(id);
        for (inst, line) in version.subject.body.insts().zip(self.outline.functions[id].instructions()) {
            let location = listing.location(inst).map(|it| format!("{}:{}:{}", it.file, it.line, it.column));
            version.locations[inst] = location.or_else(|| metadata::noted_location(&line, &self.outline));
        }
        let (module, mut pending) = (&self.lifted.module, callees(&version.subject));
        while let Some(callee) = pending.pop() {
            if module.functions[callee].body.as_ref().is_some_and(|body| body.inst_count() <= MAX_CALLEE)
                && module.functions[callee].linkage == Linkage::Exact
                && self.surroundings.uninstrumented.contains(&callee)
                && !version.callees.contains_key(&callee)
                && version.callees.len() < MAX_CALLEES
            {
                let inner = self.alone(callee, canonical);
                pending.extend(callees(&inner.subject));
                version.callees.insert(callee, inner);
            }
        }
        version
    }

    fn alone(&'a self, id: FunctionId, canonical: &mut Canonical<'a, '_>) -> Version<'a> {
        let lines = self.outline.functions[id].instructions();
        // Scopes with equal contents are numbered as they are met, so those on what is least likely to go come first.
        let is_access = |line: &&String| line.contains(" = load ") || line.starts_with("store ");
        let attached = lines.iter().filter(|line| !is_access(line)).flat_map(|line| metadata::scope_lists(line));
        for node in lines.iter().filter_map(|line| metadata::declared_scopes(line)).chain(attached) {
            canonical.text(node, Locals::Blank);
        }
        lines.iter().filter(is_access).for_each(|line| canonical.name_by_company(metadata::scope_lists(line)));
        let subject = self.subject(id, &lines, canonical);
        let claims = subject
            .body
            .insts()
            .zip(&lines)
            .map(|(inst, line)| (inst, metadata::claims(line, &self.outline, canonical)))
            .collect();
        let (callees, locations) = Default::default();
        Version { subject, claims, surroundings: &self.surroundings, callees, locations }
    }

    fn subject(&'a self, id: FunctionId, lines: &[String], canonical: &mut Canonical<'a, '_>) -> Subject<'a> {
        let (module, text) = (&self.lifted.module, &self.outline.functions[id]);
        let function = &module.functions[id];
        let body = function.body.as_ref().expect("only definitions are paired");
        let mut details = Details {
            pointer_bits: self.lifted.handles.pointer_bits(),
            arguments: interface::parameter_names(text.header),
            interface: interface::of_header(&canonical.text(text.header, Locals::Blank)),
            ..Details::default()
        };
        details.interface.promises.extend(self.promises_of_body(&text.lines, canonical).into_iter().map(|it| (0, it)));
        let copies = function.attributes.parameters.iter().any(|&set| module.attributes[set].has(Attribute::ByValue));
        let has_stack = copies || body.insts().any(|inst| matches!(body[inst].op, Op::Alloca { .. }));
        let mut types: BTreeSet<TypeId> =
            function.parameter_types.iter().copied().chain([function.result_type]).collect();
        for (inst, line) in body.insts().zip(lines) {
            details.insts.push(self.inst_details(&body[inst].op, line, has_stack, canonical));
            types.insert(body[inst].ty);
            body[inst].op.for_each_operand(|operand| {
                let Value::Constant(id) = operand else { return };
                types.insert(module.constants[id].ty);
                if matches!(module.constants[id].kind, ConstantKind::Opaque | ConstantKind::Aggregate(_)) {
                    details.literals.extend(self.lifted.handles.lanes_of_constant(id).map(|lanes| (id, lanes)));
                }
            });
        }
        details.layouts =
            types.into_iter().filter_map(|ty| Some((ty, self.lifted.handles.lanes_of_type(ty)?))).collect();
        Subject { module, symbols: &self.symbols, function, body, details }
    }

    /// What a body promises apart from its accesses and values, which the model does not see.
    fn promises_of_body(&self, lines: &[&str], canonical: &mut Canonical<'a, '_>) -> Vec<String> {
        let (mut promises, mut declarations, mut scoped) = (Vec::new(), 0, false);
        for (code, attachments) in lines.iter().map(|line| syntax::split_attachments(line)) {
            for (start, _) in code.match_indices(" inrange(") {
                let words: Vec<_> = syntax::split(&code[start..], " ").into_iter().take(2).collect();
                promises.push(words.join(" ").trim_end_matches([',', ')']).to_owned());
            }
            declarations += usize::from(code.contains("@llvm.experimental.noalias.scope.decl("));
            for (kind, node) in attachments {
                scoped |= kind == "!alias.scope";
                if kind == "!llvm.loop" && self.outline.loop_has(node, "llvm.loop.parallel_accesses") {
                    promises.push(format!("llvm.loop.parallel_accesses {}", canonical.text(node, Locals::Blank)));
                }
            }
        }
        // A scope with fewer declarations reaches further.
        promises.extend(scoped.then(|| format!("alias scopes with {declarations} declarations")));
        promises
    }

    fn inst_details(&self, op: &Op, line: &str, has_stack: bool, canonical: &mut Canonical<'a, '_>) -> InstDetails {
        let (code, attachments) = syntax::split_attachments(line);
        let operation = canonical.text(syntax::without_result(code), Locals::Blank);
        let promises = attachments.iter().filter(|(kind, _)| !canonical::MODELLED_METADATA.contains(kind));
        let promises =
            promises.map(|(kind, node)| format!("{kind} {} ", canonical.text(node, Locals::Blank))).collect();
        let must_progress = attachments
            .iter()
            .any(|&(kind, node)| kind == "!llvm.loop" && self.outline.loop_has(node, "llvm.loop.mustprogress"));
        let mut interface = Default::default();
        if let Op::Call(call) = op {
            let callee = match call.callee {
                Callee::Direct(callee) => Some(canonical.text(self.outline.functions[callee].header, Locals::Blank)),
                _ => None,
            };
            interface = interface::of_call(&operation, callee.as_deref(), has_stack);
        }
        InstDetails { text: syntax::readable(code), operation, promises, must_progress, interface }
    }
}

fn callees(subject: &Subject) -> Vec<FunctionId> {
    subject.ops().filter_map(|op| if let Op::Call(call) = op { subject.known_callee(call) } else { None }).collect()
}

/// Pairs functions of two modules, or of one.
pub struct Pairer<'a> {
    sides: [&'a Side<'a>; 2],
    numbering: Numbering<'a>,
    /// The variables and aliases that are known to be defined alike, with all that they refer to.
    alike: BTreeSet<&'a str>,
}

impl<'a> Pairer<'a> {
    pub fn new(source: &'a Side<'a>, target: &'a Side<'a>) -> Self {
        Self { sides: [source, target], numbering: Numbering::default(), alike: BTreeSet::new() }
    }

    pub fn pair(&mut self, functions: [FunctionId; 2]) -> Pair<'a> {
        let sides @ [source, target] = self.sides;
        if source.lifted.handles.loaded().data_layout() != target.lifted.handles.loaded().data_layout() {
            return Pair::Incomparable("the two modules have different data layouts".to_owned());
        }
        let [(old, old_symbols), (new, new_symbols)] =
            [0, 1].map(|side| self.canonical(side).function(&sides[side].outline.functions[functions[side]]));
        let symbols: BTreeSet<&str> = old_symbols.union(&new_symbols).copied().collect();
        if let Some(name) = self.changed_symbol(&symbols) {
            return Pair::Incomparable(format!("not modelled: the change to the definition of {name}"));
        }
        if old == new && symbols.iter().all(|name| self.definition(0, name) == self.definition(1, name)) {
            return Pair::Unchanged;
        }
        Pair::Changed(Box::new([0, 1].map(|side| self.sides[side].version(functions[side], &mut self.canonical(side)))))
    }

    fn canonical(&mut self, side: usize) -> Canonical<'a, '_> {
        Canonical::new(&self.sides[side].outline, side, &mut self.numbering)
    }

    /// A variable's line, or a function's header.
    fn definition(&mut self, side: usize, name: &str) -> Option<String> {
        if self.alike.contains(name) {
            return None;
        }
        let line = self.sides[side].outline.symbols.get(name)?;
        Some(interface::without_hints(&self.canonical(side).text(line, Locals::Blank)))
    }

    /// A symbol whose change neither the model nor another verdict covers, among `symbols` and what their initialisers name.
    fn changed_symbol(&mut self, symbols: &BTreeSet<&'a str>) -> Option<&'a str> {
        let mut pending: Vec<(&str, bool)> = symbols.iter().map(|&name| (name, true)).collect();
        let mut seen = BTreeSet::new();
        while let Some((name, direct)) = pending.pop() {
            let [Some(old), Some(new)] = self.sides.map(|side| side.outline.symbols.get(name)) else { continue };
            if old.starts_with('@') || new.starts_with('@') {
                if !self.alike.contains(name) && seen.insert(name) {
                    if self.definition(0, name) != self.definition(1, name) {
                        return Some(name);
                    }
                    pending.extend(syntax::tokens(old).filter(|token| token.starts_with('@')).map(|it| (it, false)));
                }
            } else if old.starts_with("declare") {
                // The model compares a callee's attributes, but only where it is called by name.
                let is_weak = |line: &str| syntax::tokens(line).any(|token| token == "extern_weak");
                let relinked = new.starts_with("define") || is_weak(old) != is_weak(new);
                if relinked || (!direct && self.definition(0, name) != self.definition(1, name)) {
                    return Some(name);
                }
            }
        }
        self.alike.extend(seen);
        None
    }
}
