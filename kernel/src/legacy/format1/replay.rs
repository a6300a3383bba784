//! What format 1's edits replay to, and the evidence on which one is refused.

use std::sync::OnceLock;

use cranelift_entity::{EntitySet, PrimaryMap};
use rustc_hash::FxHashSet;

use super::pairing;
use crate::certificate::v2::{Edit, Pass};
use crate::change::{Action, Change};
use crate::check::{
    AddedEffects, Fault, FunctionChecker, Procedure, Region, atomic_writes_before_cover, check_mode, require,
    stale_nosync,
};
use crate::facts::{Facts, Location, Origin, callee_id, calls};
use crate::ir::*;
use crate::rules::Deadness;
use crate::rules::lowering::unlowerable::SANITIZED;
use crate::rules::lowering::{Debt, LibraryWrite, Mapping, unlowerable};

pub(crate) struct Replay(PrimaryMap<FunctionId, Survey>);

/// What is worked out once, if at all, from a function of the input.
#[derive(Default)]
struct Survey {
    exposed: OnceLock<FxHashSet<InstId>>,
    /// The instructions whose values matter other than as an arm of a `select`.
    needed: OnceLock<EntitySet<InstId>>,
}

impl Replay {
    pub fn new(module: &Module) -> Self {
        Self(module.functions.keys().map(|_| Survey::default()).collect())
    }

    /// A source kept its tag and scopes. That is wrong if its tag rules out that of `load`, or if it has the look of a
    /// speculated load and promises more than `load` does.
    fn may_keep_tag(&self, checker: &FunctionChecker, source: InstId, load: InstId) -> bool {
        let (facts, body) = (&checker.facts, checker.facts.body());
        let metadata = facts.metadata(source).filter(|_| body[source].metadata != body[load].metadata);
        let Some(metadata) = metadata else { return true };
        let (tag, other_tag) = (facts.tag(source), facts.tag(load));
        let promises_more = tag.is_some_and(|tag| other_tag.is_none_or(|other| other.access != tag.access))
            || metadata.unmodelled.iter().any(|&kind| matches!(kind, "alias.scope" | "noalias"));
        let is_needed = || self.0[checker.id].needed.get_or_init(|| needed(facts.function)).contains(source);
        facts.tags_may_alias(tag, other_tag) && (!promises_more || is_needed())
    }
}

impl Procedure for Replay {
    fn has_pass(&self, pass: Pass) -> bool {
        pass.released().is_some()
    }

    fn reason_to_leave(&self, _: &Facts) -> Option<&'static str> {
        None
    }

    fn mind_sources(
        &self,
        checker: &mut FunctionChecker,
        sources: &[InstId],
        load: InstId,
        _: &Location,
    ) -> Result<(), Fault> {
        let facts = &checker.facts;
        let may_be_poison = |&source: &InstId| {
            matches!(facts.body()[source].op, Op::Load { .. }) && facts.metadata(source).is_some_and(|it| !it.noundef)
        };
        let sources: Vec<InstId> = sources.iter().copied().filter(may_be_poison).collect();
        require(
            sources.iter().all(|&source| self.may_keep_tag(checker, source, load)),
            "a load that stands in for another keeps a tag or a scope that may be false",
        )?;
        sources.into_iter().for_each(|source| checker.changes.push(Change::DropPromises(source)));
        Ok(())
    }

    /// It never withdrew the attribute.
    fn mind_initializes(
        &self,
        checker: &mut FunctionChecker,
        location: &Location,
        region: &Region<Deadness>,
    ) -> Result<(), Fault> {
        let (facts, Origin::Argument(index)) = (&checker.facts, location.origin) else { return Ok(()) };
        let pointers = |inst| facts.touches(inst).iter().filter_map(|touch| touch.pointer);
        let is_on_it = |inst| pointers(inst).any(|pointer| facts.origin(pointer) == location.origin);
        let broken = facts.parameter(index).has(Attribute::Initializes)
            && atomic_writes_before_cover(facts, location, region).any(is_on_it);
        require(!broken, "without the store, the parameter's `initializes` is false")
    }

    fn mend_shapes(&self, _: &mut FunctionChecker) -> Result<(), Fault> {
        Ok(())
    }

    /// Its one protection was a compiler barrier before a write.
    fn debt(&self, checker: &FunctionChecker, mapping: &Mapping, inst: InstId) -> Debt {
        let (module, function, body) = (checker.facts.module, checker.facts.function, checker.facts.body());
        let is_beyond_reach =
            |op: &Op| matches!(op, Op::Call(call) if unlowerable(module, function, body, call).is_some());
        if body.block_of(inst).is_none() || is_beyond_reach(&body[inst].op) {
            return Debt::default();
        }
        let exposed = || function.body.iter().flat_map(|input| pairing::exposed(module, function, input)).collect();
        let is_exposed = || self.0[checker.id].exposed.get_or_init(exposed).contains(&inst);
        checker.unpaid(inst, mapping.debt(module, body, inst, is_exposed))
    }

    fn lower(&self, checker: &mut FunctionChecker, mapping: Mapping, edit: &Edit, inst: InstId) -> Result<(), Fault> {
        const ALL: Debt = Debt { write: true, read: true, barrier: true };
        check_mode(&mapping, edit)?;
        require(edit.clone().released().is_some(), "format 1 has no such edit")?;
        let debt = self.debt(checker, &mapping, inst);
        require(debt != Debt::default(), "the instruction is not an atomic write that needs lowering")?;
        let mut paid = checker.ledger.paid.get(&inst).copied().unwrap_or_default();
        match edit {
            Edit::Release(_) if debt.write => {
                checker.raise(inst, false);
                paid.write = true;
            }
            Edit::Barrier(_) if debt.barrier => {
                checker.changes.push(Change::AddCompilerBarrier(inst));
                paid.barrier = true;
            }
            Edit::Acquire(_) if debt.read && mapping.fake_branch.is_none() => {
                checker.raise(inst, true);
                paid.read = true;
            }
            Edit::Branch(_) if debt.read => {
                checker.branch(mapping, inst)?;
                paid.read = true;
            }
            Edit::Strong(_) if debt.write || debt.read => {
                checker.keep_in_place(inst);
                checker.changes.push(Change::TagStrong(inst));
                (paid.write, paid.read) = (true, true);
            }
            Edit::Private(_) => paid = checker.check_private(inst).map(|()| ALL)?,
            Edit::Fenced { invariant, .. } => paid = checker.check_fenced(&mapping, inst, invariant).map(|()| ALL)?,
            _ => return Err(Fault::Other("the instruction does not need this edit")),
        }
        checker.ledger.paid.insert(inst, paid);
        Ok(())
    }

    /// It passed over these in silence.
    fn admit_place(&self, what: &'static str) -> Result<(), Fault> {
        require(what != SANITIZED, "a write that ThreadSanitizer made a call is left unlowered")
    }

    /// It withdrew only `nosync`, and that from each library function that a changed function calls, raised or not.
    fn withdrawn_by_lowering(
        &self,
        module: &Module,
        effects: &[(FunctionId, &AddedEffects)],
    ) -> Vec<(FunctionId, Action)> {
        let changed = || effects.iter().filter(|(_, effects)| effects.synchronises).map(|&(id, _)| id);
        let raised = effects.iter().flat_map(|(_, effects)| &effects.raised).map(|&(callee, _)| callee);
        let calls = changed().flat_map(|function| calls(&module.functions[function])).map(|(_, call)| call);
        let library =
            calls.filter(|call| LibraryWrite::of(module, call).is_some()).filter_map(|it| callee_id(module, it));
        stale_nosync(module, changed().chain(raised).chain(library).collect())
    }
}

fn needed(function: &Function) -> EntitySet<InstId> {
    let mut needed = EntitySet::new();
    let Some(body) = &function.body else { return needed };
    let only_computes = |op: &Op| {
        use Op::*;
        matches!(
            op,
            Binary { .. } | Compare { .. } | Cast { .. } | Select { .. } | Gep { .. } | Opaque { pure: true, .. }
        )
    };
    let mut pending: Vec<InstId> = body.insts().filter(|&inst| !only_computes(&body[inst].op)).collect();
    while let Some(inst) = pending.pop() {
        let mut need = |value| match value {
            Value::Inst(operand) if needed.insert(operand) => pending.push(operand),
            _ => {}
        };
        match &body[inst].op {
            Op::Select { condition, .. } => need(*condition),
            Op::Opaque { opcode: "select", operands, .. } => need(operands[0]),
            op => op.for_each_operand(need),
        }
    }
    needed
}
