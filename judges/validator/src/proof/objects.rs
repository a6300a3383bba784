//! What pointers may point into. A pointer's `object` is the number of a known object, a choice between such terms, or
//! a symbol, which stands for any object that other code can reach.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::*;
use smallvec::{SmallVec, smallvec};

use super::roles::Role;
use super::terms::{ObjectId, aligned_address};
use super::{Code, Prover};
use super::{SOURCE, TARGET};
use crate::analysis::Leaks;
use crate::smt::{Kind, Term};
use crate::subject::{certain_alignment, is_sectioned};
use crate::value::{OBJECT_BITS, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Null, and what integers have.
    Nothing,
    /// Whatever a symbol stands for.
    Unknown,
    /// What an ordinary argument points to.
    Argument,
    /// What a `noalias` argument points to. If it is `readonly` too, nothing changes it during the call.
    Unique { frozen: bool },
    /// `declared` says that its definition is elsewhere, and may be a linker's symbol for a section.
    Variable { sectioned: bool, declared: bool, unexposed: bool },
    /// A constant or a function.
    Immutable,
    /// A stack slot, or a `byval` argument. One that only one of the functions has is `unpaired`.
    Slot { unpaired: bool },
    /// The result of an allocator. One that is not `trusted` may lie inside a variable.
    Allocation { trusted: bool },
}

#[derive(Clone, Copy)]
pub struct Object {
    pub class: Class,
    /// Its first byte, and how many bytes are always valid from there.
    pub extent: Option<(Term, u64)>,
    pub global: Option<(usize, GlobalId)>,
    pub function: Option<FunctionId>,
    pub parameter: Option<usize>,
}

impl Object {
    pub fn of(class: Class) -> Self {
        Self { class, extent: None, global: None, function: None, parameter: None }
    }
}

pub struct Objects {
    list: Vec<Object>,
    numbers: FxHashMap<String, ObjectId>,
    choices: FxHashMap<Term, SmallVec<[ObjectId; 2]>>,
    pub slots: [SecondaryMap<InstId, Option<Scalar>>; 2],
    /// The slots that are dead until a marker starts their lifetime.
    pub marked: [BTreeSet<ObjectId>; 2],
}

impl std::ops::Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.list[usize::from(id.0)]
    }
}

impl Objects {
    pub fn new(code: &[Code; 2]) -> Self {
        let list = [Class::Nothing, Class::Nothing, Class::Unknown].map(Object::of).to_vec();
        let mut objects = Self {
            list,
            numbers: FxHashMap::default(),
            choices: FxHashMap::default(),
            slots: Default::default(),
            marked: Default::default(),
        };
        for (index, pair) in pair_slots(code).into_iter().enumerate() {
            let members = || [SOURCE, TARGET].into_iter().filter_map(|side| Some((side, pair[side].as_ref()?)));
            // The source's slot may lie wherever the target's does.
            let (name, align) = (format!("slot {index}"), members().map(|(_, slot)| slot.align).max().unwrap_or(1));
            let bits = aligned_address(&name, code[SOURCE].subject.pointer_bits(), align);
            let extent = members().next().map(|(_, slot)| (bits, slot.size));
            let object = objects
                .named(name, || Object { extent, ..Object::of(Class::Slot { unpaired: members().count() == 1 }) });
            for (side, slot) in members() {
                objects.slots[side][slot.inst] = Some(Scalar { object, ..Scalar::defined(bits) });
                objects.marked[side].extend(ObjectId::of(object).filter(|_| slot.marked));
            }
        }
        objects
    }

    /// Once the numbers run out, objects are no longer told apart.
    pub fn named(&mut self, name: String, describe: impl FnOnce() -> Object) -> Term {
        let Ok(next) = u16::try_from(self.list.len()) else { return Term::unknown(&name, &[], OBJECT_BITS) };
        let id = self.numbers.entry(name).or_insert_with(|| {
            self.list.push(describe());
            ObjectId(next)
        });
        id.term()
    }

    /// The objects that a term may stand for.
    pub fn behind(&mut self, object: Term) -> SmallVec<[ObjectId; 2]> {
        if let Some(id) = ObjectId::of(object) {
            return smallvec![id];
        }
        let entry = self.choices.entry(object).or_insert_with(|| {
            let (mut ids, mut pending, mut seen) = (BTreeSet::new(), vec![object], FxHashSet::default());
            while let Some(term) = pending.pop() {
                match term.parts(Kind::Ite) {
                    Some([_, a, b]) => pending.extend([a, b].into_iter().filter(|&arm| seen.insert(arm))),
                    None => drop(ids.insert(ObjectId::of(term).unwrap_or(ObjectId::UNKNOWN))),
                }
            }
            ids.into_iter().collect()
        });
        entry.clone()
    }
}

impl Prover<'_> {
    /// Whether other code can touch the object in a way that matters.
    fn is_reachable(&self, id: ObjectId) -> bool {
        match self.objects[id].class {
            Class::Nothing | Class::Immutable | Class::Unique { frozen: true } => false,
            Class::Unique { .. } | Class::Slot { .. } | Class::Allocation { trusted: true } => {
                self.state.escaped.contains(&id)
            }
            _ => true,
        }
    }

    pub(super) fn is_private(&mut self, object: Term) -> bool {
        self.objects.behind(object).into_iter().all(|id| !self.is_reachable(id))
    }

    pub(super) fn is_of(&mut self, object: Term, wanted: impl Fn(Class) -> bool) -> bool {
        self.objects.behind(object).into_iter().all(|id| wanted(self.objects[id].class))
    }

    /// Whether it is a slot that only one of the functions has.
    pub(super) fn is_unpaired(&mut self, object: Term) -> bool {
        self.is_of(object, |class| class == Class::Slot { unpaired: true })
    }

    pub(super) fn escape(&mut self, value: Scalar) {
        for id in self.objects.behind(value.object) {
            if matches!(self.objects[id].class, Class::Unique { .. } | Class::Slot { .. } | Class::Allocation { .. }) {
                self.state.escaped.insert(id);
            }
        }
    }

    /// Whether a write through either pointer can change what the other reads.
    pub(super) fn may_share_object(&mut self, a: Term, b: Term) -> bool {
        let (ours, theirs) = (self.objects.behind(a), self.objects.behind(b));
        ours.iter().any(|&a| theirs.iter().any(|&b| a == b || self.may_lie_in(a, b) || self.may_lie_in(b, a)))
    }

    fn may_lie_in(&self, a: ObjectId, b: ObjectId) -> bool {
        use Class::*;
        match (self.objects[a].class, self.objects[b].class) {
            (Unknown | Argument, Variable { unexposed, .. }) => !unexposed,
            (Unknown, _) => self.is_reachable(b),
            (Argument, Argument) => true,
            (Allocation { trusted: false }, Argument | Variable { .. }) => true,
            (Variable { sectioned: true, .. }, Variable { declared: true, .. }) => true,
            _ => false,
        }
    }

    /// What the pointer parameter `index` points to.
    pub(super) fn argument_object(&mut self, index: usize, address: Term) -> Term {
        let subject = self.code[SOURCE].subject;
        let attributes = subject.parameter(index);
        let compared = || self.code.iter().any(|code| Leaks::of_argument(code.subject, index).compared);
        let class = match () {
            _ if attributes.is_copied() => Class::Slot { unpaired: false },
            _ if attributes.has(Attribute::NoAlias) && !compared() => {
                Class::Unique { frozen: attributes.has(Attribute::ReadOnly) }
            }
            _ => Class::Argument,
        };
        // No other thread can free what this one alone may use, and a callee only through this pointer.
        let lasts = (subject.has(Attribute::NoFree) && subject.has(Attribute::NoSync))
            || class == Class::Unique { frozen: true };
        let extent = (lasts && attributes.dereferenceable() > 0).then_some((address, attributes.dereferenceable()));
        self.objects.named(format!("argument {index}"), || Object {
            extent,
            parameter: Some(index),
            ..Object::of(class)
        })
    }

    pub(super) fn global(&mut self, side: usize, id: GlobalId) -> Scalar {
        let subject = self.code[side].subject;
        let global = &subject.module.globals[id];
        let name = &global.symbol.spelling;
        // A pass may raise the alignment of a variable that it defines.
        let alignment = |code: &Code| {
            code.subject.module.globals.values().find(|it| it.symbol.spelling == *name).map(certain_alignment)
        };
        if let Some(&known) = self.objects.numbers.get(name).filter(|_| global.symbol.binding != Binding::ExternWeak)
            && let Some((bits, _)) = self.objects[known].extent
        {
            return Scalar { object: known.term(), ..Scalar::defined(bits) };
        }
        let bits =
            aligned_address(name, subject.pointer_bits(), self.code.iter().filter_map(alignment).max().unwrap_or(1));
        let surroundings = self.code[side].version.surroundings;
        let class = match global.constant {
            true => Class::Immutable,
            false => Class::Variable {
                sectioned: is_sectioned(global)
                    || ["__start_", "__stop_"].iter().any(|it| global.symbol.name.starts_with(it)),
                declared: global.symbol.binding != Binding::Exact,
                unexposed: surroundings.is_unexposed(id),
            },
        };
        let extent = (global.symbol.binding != Binding::ExternWeak).then_some((bits, global.size.unwrap_or(0)));
        let object =
            self.objects.named(name.clone(), || Object { extent, global: Some((side, id)), ..Object::of(class) });
        Scalar { object, ..Scalar::defined(bits) }
    }

    pub(super) fn function_pointer(&mut self, side: usize, id: FunctionId) -> Scalar {
        let [source, subject] = [SOURCE, side].map(|side| self.code[side].subject);
        let name = &subject.module.functions[id].symbol.spelling;
        let bits = Term::unknown(name, &[], subject.pointer_bits());
        let object = self.objects.named(name.clone(), || Object {
            extent: (subject.module.functions[id].symbol.binding != Binding::ExternWeak).then_some((bits, 0)),
            function: source
                .module
                .functions
                .iter()
                .find(|(_, other)| other.symbol.spelling == *name)
                .map(|(id, _)| id),
            ..Object::of(Class::Immutable)
        });
        Scalar { object, ..Scalar::defined(bits) }
    }
}

struct Slot {
    inst: InstId,
    size: u64,
    align: u64,
    /// The callees that it is passed to, and whether it is stored.
    leaks: BTreeSet<String>,
    /// The kinds of instruction that use it.
    uses: Vec<String>,
    marked: bool,
}

fn slots(code: &Code) -> Vec<Slot> {
    let (subject, body) = (code.subject, code.subject.body);
    let (mut slots, mut owners) = (Vec::<Slot>::new(), FxHashMap::default());
    for inst in code.flow.order.iter().flat_map(|&block| body.insts_of(block)) {
        let op = &body[inst].op;
        if let (&Op::Alloca { size: Some(size), align, .. }, Role::Value) = (op, code.roles[inst]) {
            owners.insert(Value::Inst(inst), slots.len());
            slots.push(Slot { inst, size, align, leaks: BTreeSet::new(), uses: Vec::new(), marked: false });
        }
        op.for_each_operand(|operand| {
            let Some(&owner) = owners.get(&operand) else { return };
            let slot = &mut slots[owner];
            match op {
                Op::Gep { .. } => drop(owners.insert(Value::Inst(inst), owner)),
                Op::Call(call) if matches!(code.roles[inst], Role::Event | Role::Query) => {
                    slot.leaks.insert(subject.callee_name(call).unwrap_or_default().to_owned());
                }
                Op::Call(call)
                    if subject.callee_name(call).is_some_and(|name| name.starts_with("llvm.lifetime.start")) =>
                {
                    slot.marked = true
                }
                Op::Store { value, .. } if *value == operand => drop(slot.leaks.insert("store".to_owned())),
                _ => slot.uses.push(format!("{:?}", std::mem::discriminant(op))),
            }
        });
    }
    slots
}

type Likeness<'a> = &'a dyn Fn(&Slot, &Slot) -> bool;

/// Which slots stand for each other. A wrong guess only makes the proof fail.
fn pair_slots(code: &[Code; 2]) -> Vec<[Option<Slot>; 2]> {
    let [source, target] = code.each_ref().map(slots);
    let same_list = source.iter().map(|slot| slot.size).eq(target.iter().map(|slot| slot.size));
    let mut pairs: Vec<_> = source.into_iter().map(|slot| [Some(slot), None]).collect();
    let tests: [Likeness; 4] = [
        &|a, b| a.leaks == b.leaks && (same_list || a.uses == b.uses),
        &|a, b| a.leaks == b.leaks && !a.leaks.is_empty(),
        &|a, b| same_list || (!a.leaks.is_empty() && !b.leaks.is_empty()),
        &|a, b| a.leaks == b.leaks,
    ];
    let mut left = target;
    for alike in tests {
        for slot in std::mem::take(&mut left) {
            let has_room = |old: &Slot| old.size == slot.size && old.align <= slot.align;
            let fits =
                |pair: &&mut [Option<Slot>; 2]| matches!(pair, [Some(old), None] if has_room(old) && alike(old, &slot));
            match pairs.iter_mut().find(fits) {
                Some(pair) => pair[TARGET] = Some(slot),
                None => left.push(slot),
            }
        }
    }
    pairs.into_iter().chain(left.into_iter().map(|slot| [None, Some(slot)])).collect()
}
