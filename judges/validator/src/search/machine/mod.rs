//! The SEQ machine, run symbolically over every path of one function at once.

mod arithmetic;
mod atomics;
mod calls;
mod control;
mod intrinsics;
mod masked;
mod operands;
mod plain;
mod promises;
mod shortcut;
mod undefined;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use super::loops::Loops;
use super::memory::{Change, Interference, Moment, Region};
use super::objects::{Class, is_stack};
use super::trace::*;
use super::world::World;
use crate::layout::Layout;
use crate::operations::only_computes;
use crate::smt::{FALSE, TRUE, Term};
use crate::subject::Subject;
use crate::value::Scalar;

/// An encoding with more terms than this is given up.
const MAX_TERMS: usize = 1_500_000;

/// The lanes of a value.
type Lanes = Vec<Scalar>;

/// Fails with what is not modelled.
type Modelled<T> = Result<T, String>;

/// Why a run was given up.
#[derive(Debug)]
pub enum Exhausted {
    Time,
    Space,
}

/// What differs from path to path, apart from the values of instructions.
#[derive(Clone)]
struct State {
    /// The branches taken. Undefined behaviour is kept apart, so that equal paths of the two runs stay equal terms.
    path: Term,
    memory: Moment,
    /// Whether the probe is in the written set F.
    written: Term,
    position: Term,
    /// Bounds on the number of events so far.
    event_counts: RangeInclusive<u32>,
    /// The position after the last event at which an object could be freed.
    epoch: Term,
    /// The local objects that the environment can reach, each under a condition.
    exposed: BTreeMap<Term, Term>,
    /// The stack slots that are outside their lifetime, likewise.
    dead: BTreeMap<Term, Term>,
}

pub struct Machine<'a, 'w> {
    world: &'a mut World<'w>,
    subject: &'a Subject<'a>,
    loops: &'a Loops,
    /// The target's run, if this is the source's.
    target: Option<&'a Run>,
    run: Run,
    state: State,
    block: BlockId,
    inst: InstId,
    /// Each instruction's value in the current turn of its loop.
    values: SecondaryMap<InstId, Lanes>,
    /// For an instruction in a loop, its value in the last turn that ran.
    final_values: SecondaryMap<InstId, Lanes>,
    waiting: SecondaryMap<BlockId, Vec<control::Edge>>,
    events: u32,
    /// The objects that are local to this run and that the environment may come to reach.
    locals: Vec<Term>,
    /// Where pointers have been stored, for telling whether a local object is surely exposed.
    pointer_stores: Vec<Footprint>,
}

impl<'a, 'w> Machine<'a, 'w> {
    pub fn run(
        world: &'a mut World<'w>,
        subject: &'a Subject<'a>,
        loops: &'a Loops,
        target: Option<&'a Run>,
    ) -> Result<Run, Exhausted> {
        let start = Term::constant(0, POSITION_BITS);
        let (arguments, steps, footprints, promises, lines) = Default::default();
        let (exposed, dead) = Default::default();
        let mut machine = Self {
            world,
            subject,
            loops,
            target,
            run: Run {
                arguments,
                steps,
                footprints,
                promises,
                lines,
                operands: SecondaryMap::new(),
                misled: FALSE,
                undefined: FALSE,
                end: start,
                hangs: FALSE,
                hangs_at: start,
                chooses: FALSE,
                freezes_in_vain: FALSE,
            },
            state: State {
                path: TRUE,
                memory: Moment::START,
                // Starting with nothing written is the hardest case for the source.
                written: FALSE,
                position: start,
                event_counts: 0..=0,
                epoch: start,
                exposed,
                dead,
            },
            block: Body::ENTRY,
            inst: subject.body.first(Body::ENTRY),
            values: SecondaryMap::new(),
            final_values: SecondaryMap::new(),
            waiting: SecondaryMap::new(),
            events: 0,
            locals: Vec::new(),
            pointer_stores: Vec::new(),
        };
        machine.declare_slots();
        match machine.take_arguments() {
            Ok(()) => machine.run_function()?,
            Err(construct) => machine.stop_at(&construct),
        }
        machine.doubt_alias_metadata()?;
        Ok(machine.run)
    }

    fn check_budget(&self) -> Result<(), Exhausted> {
        if Term::count() > MAX_TERMS || self.events >= (1 << POSITION_BITS) - 2 || self.world.objects.are_too_many() {
            return Err(Exhausted::Space);
        }
        if self.world.limit.is_late() { Err(Exhausted::Time) } else { Ok(()) }
    }

    /// Runs the current instruction, which is neither a phi nor a branch.
    fn execute(&mut self) -> Modelled<Lanes> {
        let inst = &self.subject.body[self.inst];
        match inst.op {
            Op::Alloca { size: None, .. } => Err("an alloca of variable size".to_owned()),
            Op::Alloca { .. } if !self.loops.headers[self.block].is_empty() => Err("an alloca in a loop".to_owned()),
            Op::Alloca { .. } => Ok(self.values[self.inst].clone()),
            Op::Load { access } if access.is_plain() => self.load(&access),
            Op::Store { access, value } if access.is_plain() => self.store(&access, value),
            Op::Load { access } | Op::Store { access, .. } | Op::Rmw { access, .. } | Op::CmpXchg { access, .. } => {
                self.atomic(&access)
            }
            Op::Fence { ordering, scope } => Ok(self.fence(ordering, scope)),
            Op::Call(ref call) => self.call(call),
            Op::Freeze(value) => self.freeze(value),
            Op::LandingPad { ref clauses, .. } => self.landing_pad(!clauses.is_empty()),
            ref op if only_computes(op) => self.arithmetic(op),
            _ => Err(format!("`{}`", self.text())),
        }
    }

    fn layout(&self, ty: TypeId) -> Modelled<&'a Layout> {
        self.subject.layouts.get(&ty).ok_or_else(|| format!("a type in `{}`", self.text()))
    }

    fn result_layout(&self) -> Modelled<&'a Layout> {
        self.layout(self.subject.body[self.inst].ty)
    }

    fn text(&self) -> String {
        self.subject.text(self.inst)
    }

    /// Whether the run gets here with no undefined behaviour.
    fn guard(&self) -> Term {
        self.state.path & !self.run.undefined
    }

    fn undefined_if(&mut self, condition: Term, cause: &'static str) {
        if condition != FALSE {
            self.record(condition, LineEffect::Undefined(cause));
            self.run.undefined |= self.state.path & condition;
        }
    }

    fn doubt_if(&mut self, condition: Term, subject: impl Into<String>) {
        if condition != FALSE {
            self.world.doubt(self.guard() & condition, subject);
        }
    }

    fn record(&mut self, condition: Term, outcome: LineEffect) {
        if !self.world.proving() {
            self.run.lines.push(Line { guard: self.guard() & condition, inst: self.inst, outcome });
        }
    }

    /// What names the next event to the oracle.
    fn step(&self) -> Term {
        if self.world.encoding.lockstep { Term::constant(self.events, POSITION_BITS) } else { self.state.position }
    }

    /// The memory that the environment can reach.
    fn exposed(&self) -> Region {
        let objects = self.state.exposed.iter().map(|(&object, &condition)| (condition, object)).collect();
        Region { shared: true, objects, span: None }
    }

    /// Whether the probe is in memory that others can reach, now or after the return.
    fn outlives_or_exposed(&self) -> Term {
        let unique = self.locals.iter().filter(|&&object| is_stack(object) == FALSE);
        let probe = self.world.probe;
        self.exposed().contains(probe) | Term::any(unique.map(|object| object.equals(probe.object)))
    }

    /// Whether a write to the probe can matter to others.
    fn visible(&self) -> Term {
        if self.world.proving() { self.outlives_or_exposed() } else { self.exposed().contains(self.world.probe) }
    }

    fn expose(&mut self, pointer: Scalar, condition: Term) {
        for index in 0..self.locals.len() {
            let object = self.locals[index];
            let exposes = condition & pointer.object.equals(object);
            if exposes != FALSE {
                *self.state.exposed.entry(object).or_insert(FALSE) |= exposes;
                self.doubt_slot_pairing(exposes & is_stack(object));
            }
        }
    }

    fn doubt_slot_pairing(&mut self, condition: Term) {
        self.doubt_if(condition & (!self.world.slots_pair).into(), "which stack slots stand for each other");
    }

    fn new_unique_object(&mut self, key: &str, name: &str) -> Term {
        let object = self.world.objects.number(Class::Unique, key, name);
        self.locals.push(object);
        object
    }

    fn change(&mut self, change: Change) {
        self.state.memory = self.world.memory.after(self.state.memory, change);
    }

    /// Lets the environment act at the next event.
    fn interfere(&mut self, interference: Interference, when: Term, region: Region) {
        if when != FALSE {
            self.change(Change::Environment { interference, when, step: self.step(), region, exposed: self.exposed() });
        }
    }

    /// Describes the next event by the present state.
    fn event(&mut self, action: Action, operands: Lanes, demands: Demands) -> Event {
        let lockstep = self.world.encoding.lockstep;
        let mut cell = self.world.memory.cell(self.state.memory, self.world.probe);
        cell.byte = cell.byte.poison_if(self.is_dead(self.world.probe.object));
        Event {
            guard: self.guard(),
            inst: self.inst,
            action,
            operands,
            step: self.step(),
            position: self.state.position,
            steps: if lockstep { self.events..=self.events } else { self.state.event_counts.clone() },
            demands,
            written: self.state.written,
            visible: self.visible(),
            cell,
            rewrites: FALSE,
        }
    }

    /// Adds an event to the trace where `when` holds. `before` is the memory before the environment acted in it.
    fn emit(&mut self, mut event: Event, when: Term, result: &[Scalar], before: Moment) {
        let (action, operands) = (event.action.clone(), event.operands.clone());
        self.record(
            when,
            LineEffect::Event { action, operands, result: result.to_vec(), before, after: self.state.memory },
        );
        event.guard &= when;
        let next = event.step.plus(1);
        self.run.end = event.guard.pick(next, self.run.end);
        self.state.position = when.pick(next, self.state.position);
        let (fewest, most) = self.state.event_counts.clone().into_inner();
        self.state.event_counts = fewest + u32::from(when == TRUE)..=most + 1;
        self.events += 1;
        self.run.steps.push(TraceEntry::Event(Box::new(event)));
    }

    /// Ends this path.
    fn finish(&mut self, event: Event) {
        self.emit(event, TRUE, &[], self.state.memory);
        self.state.path = FALSE;
    }

    fn stop(&mut self, reason: String) {
        let event = self.event(Action::Stop(reason), Vec::new(), Demands::NONE);
        self.finish(event);
    }

    fn stop_at(&mut self, construct: &str) {
        self.stop(format!("not modelled: {construct}"));
    }
}
