//! What the runs of the source and of the target share: the environment, and the question being asked.

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::{Attribute, InstId};

use super::correspondence::correspondence;
use super::harmless;
use super::memory::Memory;
use super::objects::Objects;
use super::slots;
use crate::analysis::{Leaks, UndefFlow};
use crate::limit::Limit;
use crate::settings::Options;
use crate::smt::{FALSE, Term};
use crate::subject::Subject;
use crate::value::{OBJECT_BITS, Pointer};

/// The two questions err in opposite directions, so that neither verdict rests on what is not modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The environment and the callees may do at least all that they really can. No violation means valid.
    Prove,
    /// They do only what they surely can, and runs that raise a doubt are left out. A violation means invalid.
    Refute,
}

/// Which bits the source takes for a byte that races. It may take any, so a proof with one of these is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RacyRead {
    /// Those that the target reads there.
    AsTarget,
    /// What the byte held last, as when a value is forwarded.
    Earlier,
    /// What the next event grants, as when a load sinks below an acquire.
    Later,
}

/// How to put one question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub goal: Goal,
    /// Whether events pair by their place in the code instead of their place in the trace.
    /// With the shortcuts that go with it, that is much cheaper, and mostly proves refinement where shapes agree.
    pub lockstep: bool,
    /// Whether a `freeze` of a defined value is a `choose` too, with one outcome.
    /// It can then answer a real choice in the source, as after forwarding a racy load.
    pub every_freeze_chooses: bool,
    /// Whether a racy read is undefined only in its racy bytes, as LLVM has it. This is for refuting alone.
    pub races_by_byte: bool,
    /// For a proof under LLVM's rules, where races, memory, arguments and results give undefined bits and not poison.
    pub undefined_bits: Option<RacyRead>,
    /// Whether an argument without `noundef` may be `undef`.
    pub undef_arguments: bool,
    /// Whether a `freeze` in the source gives every value at once, so that a counterexample holds for each.
    pub source_chooses_all: bool,
    /// How often a loop may go back to its header.
    pub unroll: u32,
}

/// What a counterexample must not rest on.
#[derive(Clone, Default)]
pub struct Leeway {
    /// Whether traces must match to the letter, as in SEQ. If not, a counterexample is one that a program can observe.
    pub strict: bool,
    /// Whether arguments and memory hold neither poison nor `undef`.
    pub defined_inputs: bool,
    /// The variables whose address only the module's own accesses use.
    pub unexposed: Vec<String>,
    /// Whether a proof is to be tried at all.
    pub may_prove: bool,
}

pub struct World<'a> {
    pub options: &'a Options,
    pub encoding: Encoding,
    pub limit: Limit,
    pub pointer_bits: u32,
    pub big_endian: bool,
    pub objects: Objects,
    pub memory: Memory,
    /// Any one byte. SEQ compares memories and written sets byte by byte, so a violation needs only one.
    pub probe: Pointer,
    /// Conditions under which a run meets something that is not modelled, and what that is.
    pub doubts: Vec<(Term, String)>,
    /// Which of the source's parameters are `noalias`.
    pub unique_parameters: Vec<bool>,
    /// Which of them may have undefined bits.
    pub open_parameters: Vec<bool>,
    pub partners: SecondaryMap<InstId, Option<InstId>>,
    pub slots_pair: bool,
    /// Whether both functions list the same callees in the same order, apart from the lost ones.
    pub calls_pair: bool,
    pub leeway: &'a Leeway,
    /// Whether the target has the source's tagged accesses in their order, or fewer.
    pub keeps_order: bool,
    pub may_forward_atomics: bool,
    /// The callees that only the source names.
    pub lost_callees: Vec<String>,
    /// Whether the target has combined two uses of undefined bits.
    pub separates_uses: bool,
    /// The free choices made so far, with the symbols of those that are the source's.
    pub choices: Vec<Option<Term>>,
}

impl<'a> World<'a> {
    pub fn new(
        subjects: [&Subject; 2],
        options: &'a Options,
        leeway: &'a Leeway,
        encoding: Encoding,
        limit: Limit,
    ) -> Self {
        Term::forget_all();
        let [source, target] = subjects;
        let pointer_bits = source.pointer_bits();
        let refuting = encoding.goal == Goal::Refute;

        let word = subjects.into_iter().flat_map(pointer_alignments).fold(u64::from(pointer_bits / 8), u64::min);
        // LLVM may rewrite an access through a pointer that it has found equal to another.
        let is_unique = |index| {
            let compared = !refuting && subjects.iter().any(|subject| Leaks::of_argument(subject, index).compared);
            source.parameter(index).has(Attribute::NoAlias) && !compared
        };
        let lost: Vec<_> =
            callees(source).filter(|&name| callees(target).all(|it| it.is_some() && it != name)).collect();
        Self {
            options,
            encoding,
            limit,
            pointer_bits,
            big_endian: source.module.layout.big_endian,
            objects: Objects::new(pointer_bits, refuting, encoding.lockstep),
            memory: Memory::new(word, !refuting, encoding.undefined_bits.is_some()),
            probe: any_byte("probe", pointer_bits),
            doubts: Vec::new(),
            unique_parameters: (0..source.function.parameter_types.len()).map(is_unique).collect(),
            open_parameters: (0..source.function.parameter_types.len())
                .map(|it| UndefFlow::may_be_undef(source, it))
                .collect(),
            partners: correspondence(subjects),
            slots_pair: slots::pair_beyond_doubt(source, target),
            calls_pair: callees(source).filter(|name| name.is_none() || !lost.contains(name)).eq(callees(target)),
            leeway,
            may_forward_atomics: !leeway.strict && harmless::may_forward_atomics(subjects),
            keeps_order: harmless::keeps_order(subjects),
            lost_callees: lost.into_iter().flatten().map(str::to_owned).collect(),
            separates_uses: false,
            choices: Vec::new(),
        }
    }

    pub fn proving(&self) -> bool {
        self.encoding.goal == Goal::Prove
    }

    pub fn doubt(&mut self, condition: Term, subject: impl Into<String>) {
        if condition != FALSE {
            self.doubts.push((condition, subject.into()));
        }
    }

    pub fn size(&self, bytes: u64) -> Term {
        Term::constant(bytes, self.pointer_bits)
    }
}

pub fn any_byte(name: &str, pointer_bits: u32) -> Pointer {
    Pointer { object: Term::unknown(name, &[], OBJECT_BITS), address: Term::unknown(name, &[], pointer_bits) }
}

/// The alignment of each pointer that the function reads or writes.
fn pointer_alignments(subject: &Subject) -> impl Iterator<Item = u64> {
    subject.body.insts().filter_map(|inst| subject.body[inst].op.access()).flat_map(|access| {
        let lanes = subject.layouts.get(&access.ty).into_iter().flat_map(|layout| &layout.lanes);
        lanes.filter(|lane| lane.pointer).map(|lane| 1 << (lane.offset | access.align).trailing_zeros())
    })
}

fn callees<'a>(subject: &'a Subject) -> impl Iterator<Item = Option<&'a str>> {
    let calls = subject.calls().map(|call| subject.callee_name(call));
    calls.filter(|name| !name.is_some_and(|name| name.starts_with("llvm.")))
}
