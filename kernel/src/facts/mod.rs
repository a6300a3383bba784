//! What the checker derives about a function: control flow, addresses, escapes, effects and aliasing.
//!
//! Passes may read these facts, and only the checker can change the code under them.

mod address;
mod alias;
mod cfg;
mod context;
mod effects;
mod events;
mod library;
mod objects;
mod origin;
mod premises;
pub(crate) mod releases;
mod summary;
mod tbaa;

use std::borrow::Cow;
use std::mem::take;
use std::sync::OnceLock;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

pub use address::{Address, Root};
pub use alias::{Interference, Location};
pub(crate) use cfg::postorder;
pub use cfg::{Cfg, Place};
pub use context::{Context, calls};
pub(crate) use context::{callee_id, direct};
pub use effects::{Behaviour, Touch};
pub use events::Events;
pub(crate) use library::Known;
pub use library::Library;
pub(crate) use objects::is_declared;
pub use origin::Origin;
pub(crate) use premises::{Premises, SMALLEST_ARENA, Today};

use crate::ir::*;
use origin::Rank;

/// A function's current code, with the facts about it. Those about unreachable code are never asked for.
pub struct Facts<'a> {
    pub context: &'a Context<'a>,
    pub module: &'a Module,
    pub function: &'a Function,
    body: Cow<'a, Body>,
    derived: Derived,
    /// The loads that have lost their tag.
    untagged: EntitySet<InstId>,
    has_bundled_indirect_call: OnceLock<bool>,
}

#[derive(Default)]
struct Derived {
    cfg: Cfg,
    addresses: SecondaryMap<InstId, Option<Address>>,
    origins: SecondaryMap<InstId, Origin>,
    ranks: SecondaryMap<InstId, Rank>,
    /// The lowest rank at which each local object escapes.
    escapes: FxHashMap<Origin, Rank>,
    returned: FxHashSet<Origin>,
    /// The allocas that have lifetime markers.
    scoped: FxHashSet<Origin>,
    /// The objects whose address may be compared with another's.
    compared: FxHashSet<Origin>,
    effects: SecondaryMap<InstId, Effects>,
    touches: Vec<Touch>,
}

#[derive(Clone, Copy, Default)]
struct Effects {
    behaviour: Behaviour,
    /// A range of `Facts::touches`.
    touches: (u32, u32),
}

impl<'a> Facts<'a> {
    /// Takes over the facts that the function's summary was made from, if they were kept.
    pub(crate) fn new(context: &'a Context<'a>, id: FunctionId) -> Option<Self> {
        let function = &context.module.functions[id];
        let mut facts = Self {
            context,
            module: context.module,
            function,
            body: Cow::Borrowed(function.body.as_ref()?),
            derived: Derived::default(),
            untagged: EntitySet::new(),
            has_bundled_indirect_call: OnceLock::new(),
        };
        match context.take_derived(id) {
            Some(derived) => facts.derived = derived,
            None => facts.refresh(),
        }
        Some(facts)
    }

    /// Edits keep the facts true, but deriving them afresh makes them sharper.
    pub(crate) fn refresh(&mut self) {
        let (cfg, ranks) = (Cfg::new(&self.body), SecondaryMap::with_default(Rank::MAX));
        let count = self.body.inst_count();
        self.derived = Derived { cfg, ranks, ..Derived::default() };
        self.derived.addresses.resize(count);
        self.derived.origins.resize(count);
        self.derived.ranks.resize(count);
        self.derived.effects.resize(count);
        let reachable = self.rank_instructions();
        let mut seen = EntitySet::with_capacity(count);
        for &inst in &reachable {
            self.record_pointer(inst, |parent| seen.contains(parent));
            seen.insert(inst);
        }
        self.correct_origins(&reachable);
        self.find_escapes(&reachable);
        reachable.iter().for_each(|&inst| self.record_effects(inst));
    }

    /// Gives the reachable instructions, each after its operands, phis aside.
    fn rank_instructions(&mut self) -> Vec<InstId> {
        let mut reachable = Vec::with_capacity(self.body.inst_count());
        let (mut rank, mut component) = (0, None);
        for (block, place) in self.derived.cfg.by_component() {
            rank += Rank::from(component.replace(place.component) != Some(place.component));
            for inst in self.body.insts_of(block) {
                rank += Rank::from(!place.in_cycle);
                self.derived.ranks[inst] = rank;
                reachable.push(inst);
            }
        }
        reachable
    }

    fn record_pointer(&mut self, inst: InstId, known: impl Fn(InstId) -> bool) {
        if self.is_pointer(Value::Inst(inst)) {
            self.derived.addresses[inst] = self.derive_address(inst);
            self.derived.origins[inst] = self.guess_origin(inst, known);
        }
    }

    fn record_effects(&mut self, inst: InstId) {
        let mut touches = take(&mut self.derived.touches);
        let start = touches.len() as u32;
        let behaviour = self.derive_effects(inst, &mut touches);
        self.derived.effects[inst] = Effects { behaviour, touches: (start, touches.len() as u32) };
        self.derived.touches = touches;
    }

    pub fn body(&self) -> &Body {
        &self.body
    }

    pub fn cfg(&self) -> &Cfg {
        &self.derived.cfg
    }

    pub fn behaviour(&self, inst: InstId) -> Behaviour {
        self.derived.effects[inst].behaviour
    }

    pub fn touches(&self, inst: InstId) -> &[Touch] {
        let (start, end) = self.derived.effects[inst].touches;
        &self.derived.touches[start as usize..end as usize]
    }

    pub fn attributes(&self) -> &Attributes {
        &self.module.attributes[self.function.attributes.function]
    }

    pub fn metadata(&self, inst: InstId) -> Option<&Metadata> {
        Some(&self.module.metadata[self.body[inst].metadata?])
    }

    pub fn type_of(&self, value: Value) -> &Type {
        &self.module.types[self.module.type_of(self.function, &self.body, value)]
    }

    fn is_pointer(&self, value: Value) -> bool {
        matches!(self.type_of(value).kind, TypeKind::Pointer { .. })
    }

    /// A function's address must not reach a call with a `ptrauth` bundle, which LLVM forbids to be direct.
    pub fn may_forward(&self, value: Value) -> bool {
        let is_function = |constant| matches!(self.module.constants[constant].kind, ConstantKind::Function(_));
        // The verifier reads unreachable code too.
        let is_bundled =
            |(_, call): (InstId, &Call)| call.bundles.is_some() && matches!(call.callee, Callee::Indirect(_));
        !(matches!(value, Value::Constant(constant) if is_function(constant))
            && *self.has_bundled_indirect_call.get_or_init(|| calls(self.function).any(is_bundled)))
    }

    pub fn has_lifetime_markers(&self, origin: Origin) -> bool {
        self.derived.scoped.contains(&origin)
    }

    /// Adds an instruction. A phi must come empty and be filled later, which leaves it without an origin, like the
    /// load that it replaces.
    pub(crate) fn insert(&mut self, block: BlockId, next: Option<InstId>, op: Op, ty: TypeId) -> InstId {
        let inst = self.body.to_mut().insert(block, next, Inst { op, ty, metadata: None });
        self.record_pointer(inst, |_| true);
        self.record_effects(inst);
        inst
    }

    /// Fills a phi, or turns a load into a copy.
    pub(crate) fn rewrite(&mut self, inst: InstId, op: Op) {
        self.body.to_mut()[inst].op = op;
        self.derived.effects[inst] = Effects::default();
        self.derived.addresses[inst] = self.derive_address(inst).filter(|_| self.is_pointer(Value::Inst(inst)));
    }

    /// The facts are stale until they are refreshed.
    pub(crate) fn body_mut(&mut self) -> &mut Body {
        self.body.to_mut()
    }

    /// Takes out what is left of forwarded loads, as write-back has done. The facts are stale afterwards.
    pub(crate) fn drop_forwarded_loads(&mut self) {
        let (forwarded, rest): (Vec<_>, Vec<_>) =
            self.body.insts().partition(|&inst| matches!(self.body[inst].op, Op::Copy(_)));
        for inst in rest.into_iter().filter(|_| !forwarded.is_empty()) {
            let mut op = std::mem::replace(&mut self.body_mut()[inst].op, Op::Unreachable);
            op.map_operands(|operand| self.resolve(operand));
            self.body_mut()[inst].op = op;
        }
        forwarded.into_iter().for_each(|inst| self.remove(inst));
    }

    /// A copy has no tag if its original has lost it.
    pub(crate) fn copy_notes(&mut self, original: InstId, copy: InstId) {
        if self.untagged.contains(original) {
            self.untagged.insert(copy);
        }
    }

    pub(crate) fn drop_tag(&mut self, load: InstId) {
        self.untagged.insert(load);
        self.record_effects(load);
    }

    pub(crate) fn remove(&mut self, inst: InstId) {
        self.body.to_mut().remove(inst);
    }

    /// Routes every edge from `from` to `to` through a new block. Gives that block, and the phis of `to`.
    pub(crate) fn split_edge(&mut self, from: BlockId, to: BlockId) -> (BlockId, Vec<InstId>) {
        let body = self.body.to_mut();
        let middle = body.add_block(smallvec::smallvec![to]);
        body.successors_mut(from).iter_mut().filter(|target| **target == to).for_each(|target| *target = middle);
        self.derived.cfg.split_edge(from, middle, to);
        let phis: Vec<_> = body.insts_of(to).filter(|&inst| matches!(body[inst].op, Op::Phi(_))).collect();
        for &phi in &phis {
            if let Op::Phi(incoming) = &mut body[phi].op
                && let Some(&(_, value)) = incoming.iter().find(|&&(block, _)| block == from)
            {
                incoming.retain(|&(block, _)| block != from);
                incoming.push((middle, value));
            }
        }
        self.insert(middle, None, Op::Jump, Module::VOID);
        (middle, phis)
    }
}
