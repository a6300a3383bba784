//! Attributes and metadata. Those about one value are modelled exactly.
//!
//! Of the others, the source's may excuse a counterexample, so they raise a doubt; and the target's must repeat the source's.

use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use super::{Exhausted, Lanes, Machine};
use crate::analysis::Leaks;
use crate::attributes::{AttributesAt, is_checked_or_idle};
use crate::interface::show_attribute;
use crate::operations::{is_allowed, is_allowed_by_metadata, is_in_barred_class, keys};
use crate::search::objects::{Class, is_immutable, is_local};
use crate::search::trace::{Footprint, Promise};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::{Pointer, Scalar};

/// Whether no transformation of a body can rely on this attribute of its function, or it is modelled.
fn is_harmless(attribute: &Attribute) -> bool {
    use Attribute::*;
    is_checked_or_idle(attribute)
        || matches!(
            attribute,
            Convergent | Nest | NoAlias | Range { .. } | ReturnsTwice | StrictFp | StructReturn(_) | VScaleRange(..)
        )
}

/// Whether it matters only where two accesses overlap.
fn is_alias_metadata(kind: NodeKind) -> bool {
    matches!(
        kind,
        NodeKind::AliasScope | NodeKind::NoAlias | NodeKind::Tbaa | NodeKind::TbaaStruct | NodeKind::AccessGroup
    )
}

/// The parameters on which a pointer may be based.
fn parameters_behind(body: &Body, pointer: Value) -> Vec<usize> {
    let (mut parameters, mut pending, mut seen) = (Vec::new(), vec![pointer], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match value {
            Value::Argument(index) => parameters.push(index as usize),
            Value::Inst(inst) if seen.insert(inst) => match body[inst].op {
                Op::Gep { base, .. } | Op::Freeze(base) => pending.push(base),
                Op::Select { if_true, if_false, .. } => pending.extend([if_true, if_false]),
                Op::Phi { ref incoming, .. } => pending.extend(incoming.iter().map(|&(_, value)| value)),
                _ => {}
            },
            _ => {}
        }
    }
    parameters
}

impl Machine<'_, '_> {
    /// Applies the attributes at one position of a call, or of the function itself.
    pub(super) fn promised(&mut self, value: Lanes, attributes: &AttributesAt) -> Lanes {
        let (dereferenceable, proving) = (attributes.dereferenceable(), Term::from(self.world.proving()));
        let allowed = |bits| is_allowed(bits, attributes) & !(proving & is_in_barred_class(bits, attributes));
        let value = self.confined(value, allowed, attributes.has(Attribute::NoUndef) || dereferenceable > 0);
        if dereferenceable > 0 {
            let valid = self.is_dereferenceable(value[0].pointer(), self.world.size(dereferenceable));
            self.undefined_if(
                !valid | self.is_freed(value[0].object),
                "a pointer is not as dereferenceable as promised",
            );
        }
        value
    }

    pub(super) fn promised_argument(&mut self, index: usize, value: Lanes) -> Lanes {
        let attributes = self.subject.parameter(index);
        // In the callee, `byval` speaks of the copy.
        let align = if attributes.is_copied() { attributes.align() } else { 1 };
        let value = self.confined(value, |bits| bits.is_aligned(align), false);
        self.promised(value, &attributes)
    }

    pub(super) fn promised_by_metadata(&mut self, value: Lanes) -> Lanes {
        let Some(metadata) = self.subject.metadata(self.inst) else { return value };
        self.confined(value, |bits| is_allowed_by_metadata(bits, metadata), metadata.noundef)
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
        self.undefined_if(Term::any(value.iter().map(|&lane| self.is_undefined(lane))), "a noundef value is undefined");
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
        let nodes = &self.subject.details[self.inst].nodes;
        if !value.is_empty() && nodes.iter().any(|&(kind, _)| !is_alias_metadata(kind)) {
            self.promise(format!("result {nodes:?}"), keys(value));
        }
    }

    /// Notes the metadata on the current instruction that is not modelled. `operands` say what it applies to.
    pub(super) fn promise_metadata(&mut self, operands: Vec<Term>) {
        let nodes = &self.subject.details[self.inst].nodes;
        if !nodes.is_empty() {
            self.promise(format!("{nodes:?}"), operands);
        }
        for (kind, _) in nodes.iter().filter(|&&(kind, _)| !is_alias_metadata(kind)) {
            self.doubt_if(self.target.is_some().into(), format!("!{kind}"));
        }
    }

    pub(super) fn doubt_function_attributes(&mut self) {
        let attributes = self.subject.function.attributes.sets().flat_map(Attributes::iter);
        for attribute in attributes.filter(|it| self.target.is_some() && !is_harmless(it)) {
            self.world.doubt(TRUE, format!("the attribute {}", show_attribute(attribute)));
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

    fn tags_differ(&self, a: InstId, b: InstId) -> bool {
        let [a, b] = [a, b].map(|inst| self.subject.claims(inst).tag.as_ref());
        a.zip(b).is_some_and(|(a, b)| a.is_apart(b))
    }

    /// Whether the claims of the current load are false, which spoils its value.
    pub(super) fn is_spoilt(&self, at: &Footprint) -> Term {
        let nodes = &self.subject.details[self.inst].nodes;
        if self.world.proving() {
            let claims =
                nodes.iter().any(|(kind, _)| matches!(kind, NodeKind::Tbaa | NodeKind::AliasScope | NodeKind::NoAlias));
            return Term::from(claims) & Term::unknown(&format!("false {nodes:?}"), &[at.start.address], 0);
        }
        self.run.footprints.iter().filter(|earlier| earlier.writes).fold(FALSE, |spoilt, store| {
            let mistyped = Term::from(self.tags_differ(store.inst, at.inst)) & store.is_beside(at);
            (store.path & store.overlaps(at)).pick(mistyped, spoilt)
        })
    }

    /// Where the current instruction synchronises although something promises that it has no bearing.
    pub(super) fn doubt_synchronisation(&mut self, synchronises: Term) {
        self.doubt_if(synchronises & self.subject.has_node(self.inst, NodeKind::NoAlias).into(), "!noalias");
        let ordering = self.subject.body[self.inst].op.access().map(|access| access.ordering);
        let strong = ordering.is_none_or(|ordering| ordering.acquires() || ordering.releases());
        self.doubt_if(synchronises & (strong && self.subject.has(Attribute::NoSync)).into(), "the attribute nosync");
    }

    /// An access that the function's `memory` attribute or its parameter's `readonly` or the like rules out.
    pub(super) fn check_memory_attributes(&mut self, operand: Value, at: Pointer, real: Term, uses: Uses) {
        let mut broken = FALSE;
        if let Some(memory) = self.subject.memory() {
            let argument = Term::any(self.run.arguments.iter().flatten().map(|lane| lane.object.equals(at.object)));
            let allowed =
                Term::from(uses.is_subset(memory.other)) | (argument & uses.is_subset(memory.arguments).into());
            let own = is_local(at.object) & !argument;
            let copies = self.run.arguments.iter().zip(self.subject.parameters()).filter(|(_, it)| it.is_copied());
            let copy = Term::any(copies.map(|(argument, _)| argument[0].object.equals(at.object)));
            broken = !allowed & !own & !copy & !is_immutable(at.object);
        }
        for index in parameters_behind(self.subject.body, operand) {
            if self.subject.parameter(index).bars(if uses.contains(Use::Write) { Use::Write } else { Use::Read }) {
                broken |= self.run.arguments[index][0].object.equals(at.object);
            }
        }
        self.doubt_if(real & broken, "an access that the function's attributes rule out");
        self.promise_if(real & broken, "an access that attributes rule out", vec![at.object, at.address]);
    }

    /// What could say that two accesses do not overlap.
    fn keeps_apart(&self, a: InstId, b: InstId) -> Option<&'static str> {
        let tags = [a, b].map(|inst| self.subject.claims(inst).tag.as_ref());
        let unread = [a, b].map(|inst| {
            (self.subject.has_node(inst, NodeKind::Tbaa) && self.subject.claims(inst).tag.is_none())
                || self.subject.has_node(inst, NodeKind::TbaaStruct)
        });
        let tagged = (0..2).all(|side| tags[side].is_some() || unread[side]);
        let scoped =
            |a, b| self.subject.has_node(a, NodeKind::AliasScope) && self.subject.has_node(b, NodeKind::NoAlias);
        if tagged && (tags[0] != tags[1] || unread != [false; 2]) {
            Some("type-based alias analysis (!tbaa)")
        } else if scoped(a, b) || scoped(b, a) {
            Some("scoped alias metadata (!alias.scope, !noalias)")
        } else {
            [a, b]
                .iter()
                .all(|&inst| self.subject.has_node(inst, NodeKind::AccessGroup))
                .then_some("!llvm.access.group")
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
                        && !self.subject.has_node(a.inst, NodeKind::AliasScope)
                        && !self.subject.has_node(b.inst, NodeKind::AliasScope);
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
