//! Attributes and metadata. Those about one value are modelled exactly.
//!
//! Of the others, the source's may excuse a counterexample, so they raise a doubt; and the target's must repeat the source's.

use rustc_hash::FxHashSet;
use seqopt_ir::*;

use super::{Exhausted, Lanes, Machine};
use crate::analysis::Leaks;
use crate::claims::Tag;
use crate::operations::{in_range, keys};
use crate::seq::objects::{Class, is_immutable, is_local};
use crate::seq::trace::{Footprint, Promise};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::{Pointer, Scalar};

/// Attributes of the function itself that no transformation of its body can rely on, or that are modelled.
const HARMLESS_ATTRIBUTES: &str =
    "captures convergent inreg nest nocallback noext norecurse range signext sret strictfp vscale_range zeroext";

/// Metadata that matters only where two accesses overlap, or not at all.
const ALIAS_METADATA: &str = "alias.scope noalias tbaa tbaa.struct llvm.access.group llvm.loop nontemporal";

fn is_alias_metadata(kind: &str) -> bool {
    ALIAS_METADATA.split(' ').any(|alias| alias == kind)
}

/// The parameters on which a pointer may be based.
fn parameters_behind(body: &Body, pointer: Value) -> Vec<usize> {
    let (mut parameters, mut pending, mut seen) = (Vec::new(), vec![pointer], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match value {
            Value::Argument(index) => parameters.push(index as usize),
            Value::Inst(inst) if seen.insert(inst) => match body[inst].op {
                Op::Gep { base, .. } | Op::Freeze(base) | Op::Copy(base) => pending.push(base),
                Op::Select { if_true, if_false, .. } => pending.extend([if_true, if_false]),
                Op::Phi(ref incoming) => pending.extend(incoming.iter().map(|&(_, value)| value)),
                _ => {}
            },
            _ => {}
        }
    }
    parameters
}

impl Machine<'_, '_> {
    /// Applies the attributes at one position of a call, or of the function itself.
    pub(super) fn promised(
        &mut self,
        value: Lanes,
        sets: &[&Attributes],
        position: usize,
        call: Option<InstId>,
    ) -> Lanes {
        let details = &self.subject.details;
        let interface = call.map_or(&details.interface, |call| &details.insts[call].interface);
        let has = |attribute| sets.iter().any(|set| set.has(attribute));
        let dereferenceable = sets.iter().fold(0, |bytes, set| set.dereferenceable.max(bytes));
        // With `byval`, the alignment is that of the copy.
        let copied = has(Attribute::ByValue) && call.is_some();
        let align = sets.iter().filter(|_| !copied).fold(1, |align, set| set.align.max(align));
        let proving = self.world.proving();
        let allowed = |bits: Term| {
            // Which floats a class holds is left open, but `noundef` turns the poison into undefined behaviour.
            let promises = interface.promises.iter().filter(|(place, _)| proving && *place == position);
            let classes = promises.filter(|(_, word)| word.starts_with("nofpclass("));
            let outside = Term::all(classes.map(|(_, word)| Term::unknown(word, &[bits], 0)));
            let ranges = interface.ranges.iter().filter(|(place, _)| *place == position);
            let nonnull = !(Term::from(has(Attribute::NonNull)) & bits.is(0));
            outside & nonnull & bits.is_aligned(align) & Term::all(ranges.map(|&(_, range)| in_range(bits, range)))
        };
        let value = self.confined(value, allowed, has(Attribute::NoUndef) || dereferenceable > 0);
        if dereferenceable > 0 {
            let valid = self.is_dereferenceable(value[0].pointer(), self.world.size(dereferenceable));
            self.undefined_if(!valid, "a pointer is not as dereferenceable as promised");
        }
        value
    }

    pub(super) fn promised_argument(&mut self, index: usize, value: Lanes) -> Lanes {
        let attributes = &self.subject.module.attributes[self.subject.function.attributes.parameters[index]];
        self.promised(value, &[attributes], index + 1, None)
    }

    pub(super) fn promised_result(&mut self, value: Lanes) -> Lanes {
        let attributes = &self.subject.module.attributes[self.subject.function.attributes.result];
        self.promised(value, &[attributes], 0, None)
    }

    pub(super) fn promised_by_metadata(&mut self, value: Lanes) -> Lanes {
        let Some(metadata) = self.subject.metadata(self.inst) else { return value };
        if metadata.noundef || metadata.nonnull || metadata.align > 0 || !metadata.range.is_empty() {
            let allowed = |bits: Term| {
                let ranges = metadata.range.iter().map(|&range| in_range(bits, range));
                let nonnull = !(Term::from(metadata.nonnull) & bits.is(0));
                nonnull
                    & bits.is_aligned(metadata.align.max(1))
                    & (Term::from(metadata.range.is_empty()) | Term::any(ranges))
            };
            return self.confined(value, allowed, metadata.noundef);
        }
        value
    }

    /// Makes poison of the lanes that are not allowed.
    fn confined(&mut self, mut value: Lanes, allowed: impl Fn(Term) -> Term, noundef: bool) -> Lanes {
        for lane in &mut value {
            // Whether every member of a set is allowed is not known. The set of all values has one that is not.
            let any = allowed(Term::unknown("any value", &[], lane.bits.width()));
            if any != TRUE {
                let all_allowed = !lane.bits.is(0) & Term::unknown("all allowed", &[lane.bits, any], 0);
                self.doubt_if(lane.undef & (!noundef).into(), "computing with undef");
                *lane = Scalar { remnant: None, ..lane.poison_if(!lane.undef.pick(all_allowed, allowed(lane.bits))) };
            }
        }
        if !noundef {
            return value;
        }
        self.undefined_if(Term::any(value.iter().map(|lane| lane.undefined())), "a noundef value is undefined");
        value.into_iter().map(|lane| Scalar { poison: FALSE, undef: FALSE, ..lane }).collect()
    }

    pub(super) fn promise(&mut self, key: String, operands: Vec<Term>) {
        let (path, position) = (self.state.path, self.state.position);
        self.run.promises.push(Promise { path, inst: self.inst, key, position, operands });
    }

    /// Where `broken` holds, the current instruction goes against an attribute. The target may only where the source does.
    pub(super) fn promise_if(&mut self, broken: Term, key: &str, operands: Vec<Term>) {
        if self.world.proving() && broken != FALSE {
            let path = self.state.path;
            self.state.path &= broken;
            self.promise(key.to_owned(), operands);
            self.state.path = path;
        }
    }

    /// Metadata that is not modelled may speak of the instruction's result, as `!dereferenceable` and `!fpmath` do.
    pub(super) fn promise_of_result(&mut self, value: &[Scalar]) {
        let promises = &self.subject.details.insts[self.inst].promises;
        let mut kinds = promises.split(' ').step_by(2).filter_map(|kind| kind.strip_prefix('!'));
        if !value.is_empty() && kinds.any(|kind| !is_alias_metadata(kind)) {
            self.promise(format!("result {promises}"), keys(value));
        }
    }

    /// Notes the metadata on the current instruction that is not modelled. `operands` say what it applies to.
    pub(super) fn promise_metadata(&mut self, operands: Vec<Term>) {
        let promises = &self.subject.details.insts[self.inst].promises;
        if !promises.is_empty() {
            self.promise(promises.clone(), operands);
        }
        let kinds = self.subject.metadata(self.inst).into_iter().flat_map(|metadata| &metadata.unmodelled);
        for kind in kinds.filter(|kind| !is_alias_metadata(kind)) {
            self.doubt_if(self.target.is_some().into(), format!("!{kind}"));
        }
    }

    pub(super) fn doubt_function_attributes(&mut self) {
        let list = &self.subject.function.attributes;
        for &id in [&list.function, &list.result].into_iter().chain(&list.parameters).filter(|_| self.target.is_some())
        {
            let set = &self.subject.module.attributes[id];
            let flags = [
                (Attribute::ByValue, "byval"),
                (Attribute::InArgumentArea, "inalloca"),
                (Attribute::Initializes, "initializes"),
            ];
            let flagged = flags.into_iter().filter(|&(flag, _)| set.has(flag)).map(|(_, name)| name);
            for name in set.unmodelled.iter().copied().chain(flagged) {
                if !HARMLESS_ATTRIBUTES.split(' ').any(|harmless| harmless == name) {
                    self.world.doubt(TRUE, format!("the attribute {name}"));
                }
            }
        }
    }

    /// A source that breaks a promise about its pointers has undefined behaviour, which the machine does not see.
    pub(super) fn doubt_leaks(&mut self) {
        let subject = self.subject;
        let is_slot = |value| matches!(value, Value::Inst(inst) if matches!(subject.body[inst].op, Op::Alloca { .. }));
        let captures =
            (0..subject.function.parameter_types.len()).any(|index| Leaks::may_break_captures(subject, index));
        let leaks = Leaks::of(subject, is_slot);
        let has_tail_call = subject.ops().any(|op| matches!(op, Op::Call(call) if call.kind == CallKind::Tail));
        self.doubt_if((self.target.is_some() && captures).into(), "the attribute captures");
        self.doubt_if(
            (self.target.is_some() && (leaks.in_tail_call || (leaks.kept && has_tail_call))).into(),
            "a tail call that may use the stack",
        );
    }

    /// No pointer from outside leads to a variable whose address the module keeps to itself.
    pub(super) fn doubt_unexposed(&mut self, operand: Value, at: Pointer) {
        if !self.world.proving() && !matches!(operand, Value::Constant(_)) && at.object.value().is_none() {
            for name in self.world.leeway.unexposed.clone() {
                let object = self.world.objects.number(Class::Shared, &name, &name);
                self.doubt_if(at.object.equals(object), format!("a pointer to {name}, whose address is not taken"));
            }
        }
    }

    fn tag(&self, inst: InstId) -> Option<Tag<TbaaTypeId>> {
        Tag::of(self.subject.module, self.subject.metadata(inst)?.tbaa?)
    }

    fn tags_differ(&self, a: InstId, b: InstId) -> bool {
        self.tag(a).zip(self.tag(b)).is_some_and(|(a, b)| a.is_apart(&b))
    }

    /// Whether the claims of the current load are false, which spoils its value.
    pub(super) fn is_spoilt(&self, at: &Footprint) -> Term {
        let promises = &self.subject.details.insts[self.inst].promises;
        if self.world.proving() {
            let claims = ["!tbaa ", "!alias.scope ", "!noalias "].iter().any(|kind| promises.contains(kind));
            return Term::from(claims) & Term::unknown(&format!("false {promises}"), &[at.start.address], 0);
        }
        self.run.footprints.iter().filter(|earlier| earlier.writes).fold(FALSE, |spoilt, store| {
            let mistyped = Term::from(self.tags_differ(store.inst, at.inst)) & store.is_beside(at);
            (store.path & store.overlaps(at)).pick(mistyped, spoilt)
        })
    }

    /// Where the current instruction synchronises although something promises that it has no bearing.
    pub(super) fn doubt_synchronisation(&mut self, synchronises: Term) {
        self.doubt_if(synchronises & self.has_metadata(self.inst, "noalias").into(), "!noalias");
        let ordering = self.subject.body[self.inst].op.access().map(|access| access.ordering);
        let strong = ordering.is_none_or(|ordering| ordering.acquires() || ordering.releases());
        self.doubt_if(synchronises & (strong && self.subject.has(Attribute::NoSync)).into(), "the attribute nosync");
    }

    /// An access that the function's `memory` attribute or its parameter's `readonly` or the like rules out.
    pub(super) fn check_memory_attributes(&mut self, operand: Value, at: Pointer, real: Term, uses: Uses) {
        let (module, list) = (self.subject.module, &self.subject.function.attributes);
        let mut broken = FALSE;
        if let Some(memory) = module.attributes[list.function].memory {
            let argument = Term::any(self.run.arguments.iter().flatten().map(|lane| lane.object.equals(at.object)));
            let allowed =
                Term::from(uses.is_subset(memory.other)) | (argument & uses.is_subset(memory.arguments).into());
            let own = is_local(at.object) & !argument;
            let copies = self
                .run
                .arguments
                .iter()
                .zip(&list.parameters)
                .filter(|(_, id)| module.attributes[**id].has(Attribute::ByValue));
            let copy = Term::any(copies.map(|(argument, _)| argument[0].object.equals(at.object)));
            broken = !allowed & !own & !copy & !is_immutable(at.object);
        }
        for index in parameters_behind(self.subject.body, operand) {
            let has = |attribute| module.attributes[list.parameters[index]].has(attribute);
            let barred = if uses.contains(Use::Write) { Attribute::ReadOnly } else { Attribute::WriteOnly };
            if has(Attribute::ReadNone) || has(barred) {
                broken |= self.run.arguments[index][0].object.equals(at.object);
            }
        }
        self.doubt_if(real & broken, "an access that the function's attributes rule out");
        self.promise_if(real & broken, "an access that attributes rule out", vec![at.object, at.address]);
    }

    fn has_metadata(&self, inst: InstId, kind: &str) -> bool {
        self.subject.metadata(inst).is_some_and(|metadata| metadata.unmodelled.contains(&kind))
    }

    /// What could say that two accesses do not overlap.
    fn keeps_apart(&self, a: InstId, b: InstId) -> Option<&'static str> {
        let tags = [a, b].map(|inst| self.subject.metadata(inst).and_then(|metadata| metadata.tbaa));
        let unread = [a, b].map(|inst| self.has_metadata(inst, "tbaa") || self.has_metadata(inst, "tbaa.struct"));
        let tagged = (0..2).all(|side| tags[side].is_some() || unread[side]);
        let scoped = |a, b| self.has_metadata(a, "alias.scope") && self.has_metadata(b, "noalias");
        if tagged && (tags[0] != tags[1] || unread != [false; 2]) {
            Some("type-based alias analysis (!tbaa)")
        } else if scoped(a, b) || scoped(b, a) {
            Some("scoped alias metadata (!alias.scope, !noalias)")
        } else {
            [a, b].iter().all(|&inst| self.has_metadata(inst, "llvm.access.group")).then_some("!llvm.access.group")
        }
    }

    /// Doubts the source's runs in which two accesses overlap that metadata may keep apart.
    pub(super) fn doubt_alias_metadata(&mut self) -> Result<(), Exhausted> {
        let annotated =
            |footprint: &&Footprint| self.target.is_some() && self.subject.metadata(footprint.inst).is_some();
        let footprints: Vec<Footprint> = self.run.footprints.iter().filter(annotated).copied().collect();
        for (index, a) in footprints.iter().enumerate() {
            self.check_budget()?;
            // When proving, doubts only explain the outcome, and a sample will do.
            let nearest = if self.world.proving() { 32 } else { usize::MAX };
            for b in footprints[..index].iter().rev().take(nearest).filter(|b| a.writes || b.writes) {
                if let Some(subject) = self.keeps_apart(a.inst, b.inst) {
                    let known = self.tags_differ(a.inst, b.inst)
                        && !self.has_metadata(a.inst, "alias.scope")
                        && !self.has_metadata(b.inst, "alias.scope");
                    // A store may change the type of memory. LLVM ignores that when it reorders, so only then is it in doubt.
                    let same_pointer = Term::from(a.start == b.start && a.length == b.length);
                    let modelled = if a.writes {
                        same_pointer | (!b.writes && self.world.keeps_order).into()
                    } else {
                        same_pointer & b.is_beside(a)
                    };
                    self.world.doubt(a.path & b.path & a.overlaps(b) & !(modelled & known.into()), subject);
                }
            }
        }
        Ok(())
    }
}
