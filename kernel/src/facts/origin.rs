//! Which object a pointer is based on, and from when on other code can reach that object.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, Library};
use crate::ir::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Any object that has escaped, or none.
    #[default]
    Unknown,
    Argument(u32),
    Global(ConstId),
    Stack(InstId),
    /// The result of an allocation.
    Heap(InstId),
}

/// An order on instructions such that control never goes from a higher rank to a lower one. A cycle has one rank.
pub(super) type Rank = u32;

impl Facts<'_> {
    pub fn origin(&self, pointer: Value) -> Origin {
        match pointer {
            Value::Inst(inst) => self.derived.origins[inst],
            Value::Argument(index) => Origin::Argument(index),
            Value::Constant(mut constant) => loop {
                match self.module.constants[constant].kind {
                    ConstantKind::Global(_) => return Origin::Global(constant),
                    ConstantKind::Offset { base, .. } => constant = base,
                    _ => return Origin::Unknown,
                }
            },
        }
    }

    pub fn global(&self, origin: Origin) -> Option<&Global> {
        let Origin::Global(constant) = origin else { return None };
        let ConstantKind::Global(global) = self.module.constants[constant].kind else { return None };
        Some(&self.module.globals[global])
    }

    pub fn parameter(&self, index: u32) -> &Attributes {
        &self.module.attributes[self.function.attributes.parameters[index as usize]]
    }

    /// Whether the function starts out with the only pointer to the object.
    pub(super) fn is_local(&self, origin: Origin) -> bool {
        match origin {
            Origin::Stack(_) | Origin::Heap(_) => true,
            Origin::Argument(index) => {
                let parameter = self.parameter(index);
                parameter.has(Attribute::ByValue)
                    || (self.context.premises.is_own_object(parameter) && !self.is_compared(origin))
            }
            Origin::Unknown | Origin::Global(_) => false,
        }
    }

    /// Whether the address of a `noalias` argument may be compared with another object's.
    pub(crate) fn is_compared(&self, origin: Origin) -> bool {
        self.derived.compared.contains(&origin)
    }

    /// Whether a pointer to a local object gets out anywhere in the function.
    pub(super) fn escapes(&self, origin: Origin) -> bool {
        self.derived.escapes.contains_key(&origin)
    }

    /// Whether the object is local, and neither `inst` nor anything before it lets a pointer to it out.
    pub fn is_private_at(&self, origin: Origin, inst: InstId) -> bool {
        self.is_local(origin)
            && self.derived.escapes.get(&origin).is_none_or(|&escape| self.derived.ranks[inst] < escape)
    }

    /// Whether the function allocates the object and never lets a pointer to it out.
    pub fn is_always_private(&self, origin: Origin) -> bool {
        matches!(origin, Origin::Stack(_) | Origin::Heap(_))
            && !self.escapes(origin)
            && !self.derived.returned.contains(&origin)
    }

    /// Visits the pointers that an instruction's result is based on, if it only derives one pointer from others.
    fn for_each_parent(&self, inst: InstId, mut visit: impl FnMut(Value)) {
        match &self.body[inst].op {
            Op::Gep { base: parent, .. } | Op::Copy(parent) => visit(*parent),
            Op::Select { if_true, if_false, .. } => [*if_true, *if_false].into_iter().for_each(visit),
            Op::Phi(incoming) => incoming.iter().for_each(|&(_, value)| visit(value)),
            Op::Call(call) => self.thread_local_of(call).into_iter().for_each(visit),
            _ => {}
        }
    }

    /// The origin of an instruction's result, taken on trust from one parent that is already `known`.
    pub(super) fn guess_origin(&self, inst: InstId, known: impl Fn(InstId) -> bool) -> Origin {
        match &self.body[inst].op {
            _ if !self.is_pointer(Value::Inst(inst)) => Origin::Unknown,
            Op::Alloca { .. } => Origin::Stack(inst),
            Op::Call(call) if self.context.premises.allocates(self, call) => Origin::Heap(inst),
            _ => {
                let mut guess = Origin::Unknown;
                self.for_each_parent(inst, |parent| {
                    if !matches!(parent, Value::Inst(parent) if !known(parent)) {
                        guess = self.origin(parent);
                    }
                });
                guess
            }
        }
    }

    /// Makes `Unknown` every guess that some parent contradicts, and all that is derived from it.
    pub(super) fn correct_origins(&mut self, reachable: &[InstId]) {
        let mut edges = Vec::new();
        let mut wrong = Vec::new();
        for &inst in reachable.iter().filter(|&&inst| self.derived.origins[inst] != Origin::Unknown) {
            self.for_each_parent(inst, |parent| match parent {
                _ if self.origin(parent) != self.derived.origins[inst] => wrong.push(inst),
                Value::Inst(parent) => edges.push((parent, inst)),
                _ => {}
            });
        }
        edges.sort_unstable();
        while let Some(inst) = wrong.pop() {
            if std::mem::take(&mut self.derived.origins[inst]) != Origin::Unknown {
                let from_here = &edges[edges.partition_point(|&(parent, _)| parent < inst)..];
                wrong.extend(from_here.iter().take_while(|&&(parent, _)| parent == inst).map(|&(_, child)| child));
            }
        }
    }

    pub(super) fn find_escapes(&mut self, reachable: &[InstId]) {
        if (0..self.function.parameter_types.len() as u32).any(|index| self.parameter(index).has(Attribute::NoAlias)) {
            let mut compared = FxHashSet::default();
            for &inst in reachable {
                self.for_each_compared(inst, |pointer| compared.extend([self.origin(pointer)]));
            }
            self.derived.compared = compared;
        }
        let mut escapes: FxHashMap<Origin, Rank> = FxHashMap::default();
        for &inst in reachable {
            self.for_each_captured(inst, |pointer| {
                let origin = self.origin(pointer);
                if self.is_local(origin) && self.is_pointer(pointer) {
                    let earliest = escapes.entry(origin).or_insert(Rank::MAX);
                    *earliest = self.derived.ranks[inst].min(*earliest);
                }
            });
            match &self.body[inst].op {
                Op::Return(Some(pointer)) => drop(self.derived.returned.insert(self.origin(*pointer))),
                Op::Call(call)
                    if matches!(self.context.library(call), Some(Library::LifetimeStart | Library::LifetimeEnd)) =>
                {
                    self.derived.scoped.insert(self.origin(call.arguments[0]));
                }
                _ => {}
            }
        }
        self.derived.escapes = escapes;
    }

    /// Visits the operands whose provenance may outlive the instruction in something that has no origin of theirs.
    fn for_each_captured(&self, inst: InstId, mut visit: impl FnMut(Value)) {
        let op = &self.body[inst].op;
        match op {
            _ if op.access().is_some_and(|access| access.volatile) => op.for_each_operand(visit),
            Op::Load { .. } | Op::Compare { .. } | Op::Return(_) => {}
            Op::Store { value, .. } | Op::Rmw { value, .. } => visit(*value),
            Op::CmpXchg { expected, new, .. } => [*expected, *new].into_iter().for_each(visit),
            Op::Gep { .. } | Op::Copy(_) | Op::Select { .. } | Op::Phi(_)
                if self.derived.origins[inst] != Origin::Unknown => {}
            Op::Call(call) if self.context.library(call) == Some(Library::Inert) => {}
            Op::Call(call)
                if call.bundles.is_none() && matches!(call.callee, Callee::Direct(_) | Callee::Indirect(_)) =>
            {
                if let Callee::Indirect(target) = call.callee {
                    visit(target);
                }
                for (index, &argument) in call.arguments.iter().enumerate() {
                    if !self.context.parameter_flags(call, index).contains(Attribute::CapturesNoProvenance) {
                        visit(argument);
                    }
                }
            }
            _ => op.for_each_operand(visit),
        }
    }
}
