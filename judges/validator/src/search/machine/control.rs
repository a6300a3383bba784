//! Control flow: branches, joins, and unrolled loops.

use std::collections::BTreeMap;

use seqopt_judges_ir::*;

use super::{Exhausted, Lanes, Machine, Modelled, State};
use crate::operations::changes_floats;
use crate::search::memory::Change;
use crate::search::objects::is_stack;
use crate::search::trace::{Action, Demands, TraceEntry};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::Scalar;

/// A counterexample may repeat this many turns of a loop. A retried `cmpxchg` fails for ever only on alternating values.
const MAX_PERIOD: usize = 2;

/// Turns that are certain to run do not count towards the bound, up to this many.
const MAX_CERTAIN_TURNS: u32 = 256;

/// A way into a block.
#[derive(Clone)]
pub struct Edge {
    terminator: InstId,
    state: State,
    phis: Vec<(InstId, Lanes)>,
}

/// Where a turn of a loop began.
struct Turn {
    edge: Edge,
    footprints: usize,
    steps: usize,
}

pub fn pick_lanes(condition: Term, a: &[Scalar], b: &[Scalar]) -> Lanes {
    a.iter().zip(b).map(|(&a, &b)| Scalar::pick(condition, a, b)).collect()
}

impl Machine<'_, '_> {
    pub(super) fn run_function(&mut self) -> Result<(), Exhausted> {
        self.waiting[Body::ENTRY].push(Edge { terminator: self.inst, state: self.state.clone(), phis: Vec::new() });
        self.run_blocks(&self.loops.flow.order, 0)
    }

    /// Runs blocks that lie in `depth` loops once, and the loops among them to the bound.
    fn run_blocks(&mut self, blocks: &[BlockId], depth: usize) -> Result<(), Exhausted> {
        for &block in blocks {
            match self.loops.headers[block].get(depth) {
                None => self.run_block(block)?,
                Some(&header) if header == block => self.run_loop(header, depth + 1)?,
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn run_loop(&mut self, header: BlockId, depth: usize) -> Result<(), Exhausted> {
        let mut turns = Vec::new();
        let (mut counted, mut certain) = (0, 0);
        loop {
            let edges = self.waiting[header].clone();
            let Some(edge) = self.join(header) else { return Ok(()) };
            if counted > 0 && certain < MAX_CERTAIN_TURNS && self.counts_to_its_end(turns.first(), &edge) {
                certain += 1;
            } else if counted > self.world.encoding.unroll {
                self.waiting[header] = edges;
                break;
            } else {
                counted += 1;
            }
            self.waiting[header].push(edge.clone());
            turns.truncate(if self.world.proving() { 0 } else { MAX_PERIOD - 1 });
            turns.insert(0, Turn { edge, footprints: self.run.footprints.len(), steps: self.run.steps.len() });
            self.run_blocks(self.loops.flow.loop_of(header), depth)?;
        }
        for edge in std::mem::take(&mut self.waiting[header]) {
            self.leave_at_bound(header, &turns, edge);
        }
        Ok(())
    }

    /// Whether the last turn had no way out and changed a counter, as in a loop with a constant number of turns.
    fn counts_to_its_end(&self, last: Option<&Turn>, edge: &Edge) -> bool {
        last.is_some_and(|last| {
            let counts =
                |(a, b): (&Scalar, &Scalar)| a.bits != b.bits && a.bits.value().is_some() && b.bits.value().is_some();
            let mut phis = last.edge.phis.iter().zip(&edge.phis).flat_map(|((_, a), (_, b))| a.iter().zip(b));
            last.edge.state.path == edge.state.path && phis.any(counts)
        })
    }

    /// Ends a path that would go round once more than the bound allows. The latest of `turns` comes first.
    fn leave_at_bound(&mut self, header: BlockId, turns: &[Turn], edge: Edge) {
        let (mut diverges, mut spins, mut rewrites) = (FALSE, FALSE, FALSE);
        for turn in turns {
            let mut repeats = self.repeats(header, turn, &edge, false);
            if !self.world.proving() {
                repeats |= self.repeats(header, turn, &edge, true);
            }
            let silent = edge.state.position.equals(turn.edge.state.position);
            let writes = self.run.steps[turn.steps..].iter().filter_map(|step| match step {
                TraceEntry::Write(hit) => Some(*hit),
                TraceEntry::Event(_) => None,
            });
            rewrites = spins.pick(rewrites, Term::any(writes));
            diverges |= repeats & silent;
            spins |= repeats & !silent;
        }
        let must_return = self.subject.has(Attribute::WillReturn);
        let spins = spins & !diverges & (!self.world.proving() && !must_return).into();
        self.inst = edge.terminator;
        let enter = |machine: &mut Self, condition: Term| {
            machine.state = State { path: edge.state.path & condition, ..edge.state.clone() };
            machine.state.path != FALSE
        };

        if enter(self, diverges) {
            self.diverge(turns.last().map_or(0, |turn| turn.footprints));
        }
        if enter(self, spins) {
            let mut event = self.event(Action::Spin, Vec::new(), Demands::NONE);
            event.rewrites = rewrites;
            self.finish(event);
        }
        if enter(self, !diverges & !spins) {
            self.stop(format!("no counterexample within the unroll bound of {}", self.world.encoding.unroll));
        }
    }

    /// Ends a path that repeats its accesses from footprint `first` on for ever, with no event.
    fn diverge(&mut self, first: usize) {
        self.run.hangs_at = self.guard().pick(self.state.position, self.run.hangs_at);
        self.run.hangs |= self.guard();
        let atomics = self.run.footprints[first..].iter().filter(|it| self.subject.details[it.inst].was_atomic);
        let idles = !Term::any(atomics.map(|it| it.path));
        let must_progress = self.subject.must_progress(self.inst) || self.subject.has(Attribute::MustProgress);
        let must_end = (idles & must_progress.into()) | self.subject.has(Attribute::WillReturn).into();
        self.undefined_if(must_end, "a loop that must make progress goes on for ever");
        if self.target.is_none() && self.world.proving() {
            self.doubt_if(TRUE, "a target that loops for ever, which SEQ's partial traces do not rule out");
        }
        let demands = Demands { blocks: TRUE, settles: self.visible(), ..Demands::NONE };
        let event = self.event(Action::Diverge, Vec::new(), demands);
        self.finish(event);
    }

    /// Whether the next turn starts as `turn` did, in all that can steer it. The same answers then repeat it for ever.
    ///
    /// With `tallies`, memory that steers nothing may change from turn to turn, as a count of the turns does.
    fn repeats(&mut self, header: BlockId, turn: &Turn, edge: &Edge, tallies: bool) -> Term {
        let (old, new) = (&turn.edge.state, &edge.state);
        if self.world.proving() && new.event_counts.start() > old.event_counts.start() {
            return FALSE;
        }
        let steering = self.loops.steering(self.subject, header, tallies);
        let footprints = &self.run.footprints[turn.footprints..];
        let drifting: Vec<_> = footprints.iter().filter(|it| it.writes && !steering.contains(&it.inst)).collect();
        if tallies && drifting.is_empty() {
            return FALSE;
        }
        let phis = turn.edge.phis.iter().zip(&edge.phis).filter(|((phi, _), _)| steering.contains(phi));
        let mut same = Term::all(phis.flat_map(|((_, a), (_, b))| a.iter().zip(b).map(|(a, &b)| a.same_as(b))));
        for (before, after) in [(&old.exposed, &new.exposed), (&old.dead, &new.dead)] {
            same &= Term::all(pairs(before, after).map(|(_, a, b)| a.equals(b)));
        }
        for footprint in footprints {
            let Some(size) = footprint.length.value().filter(|&size| same != FALSE && size <= 64) else {
                same &= !footprint.path;
                continue;
            };
            let [before, after] = [old.memory, new.memory]
                .map(|moment| self.world.memory.cells(moment, footprint.start, footprint.align, size as u64));
            let steers = Term::from(footprint.reads && steering.contains(&footprint.inst));
            let unchanged = before
                .iter()
                .zip(after)
                .map(|(a, b)| a.permitted.equals(b.permitted) & (!steers | a.read().same_as(b.read())));
            let disturbed = steers & Term::any(drifting.iter().map(|store| store.path & store.overlaps(footprint)));
            same &= !footprint.path | (Term::all(unchanged) & !disturbed);
        }
        same
    }

    /// Merges the edges that wait at a block into one.
    fn join(&mut self, block: BlockId) -> Option<Edge> {
        std::mem::take(&mut self.waiting[block]).into_iter().rev().reduce(|rest, edge| {
            let (a, b) = (edge.state, rest.state);
            let condition = a.path;
            let merge = |a, b| pairs(a, b).map(|(key, a, b)| (key, condition.pick(a, b))).collect();
            let memory = match a.memory == b.memory {
                true => a.memory,
                false => self.world.memory.after(b.memory, Change::Merge { condition, if_true: a.memory }),
            };
            let state = State {
                path: a.path | b.path,
                memory,
                written: condition.pick(a.written, b.written),
                position: condition.pick(a.position, b.position),
                event_counts: *a.event_counts.start().min(b.event_counts.start())
                    ..=*a.event_counts.end().max(b.event_counts.end()),
                epoch: condition.pick(a.epoch, b.epoch),
                exposed: merge(&a.exposed, &b.exposed),
                dead: merge(&a.dead, &b.dead),
            };
            let phis = edge.phis.iter().zip(&rest.phis).map(|((phi, a), (_, b))| (*phi, pick_lanes(condition, a, b)));
            Edge { terminator: edge.terminator, state, phis: phis.collect() }
        })
    }

    fn run_block(&mut self, block: BlockId) -> Result<(), Exhausted> {
        let Some(Edge { state, phis, .. }) = self.join(block) else { return Ok(()) };
        (self.block, self.state) = (block, state);
        let phi_count = phis.len();
        phis.into_iter().for_each(|(phi, value)| self.define(phi, value));
        for inst in self.subject.body.insts_of(block).skip(phi_count) {
            self.check_budget()?;
            self.inst = inst;
            let outcome = match self.subject.body.next(inst) {
                Some(_) => self.execute().map(|value| self.define(inst, value)),
                None => self.terminate(),
            };
            if let Err(construct) = outcome {
                self.stop_at(&construct);
            }
            if self.state.path == FALSE {
                break;
            }
        }
        Ok(())
    }

    fn define(&mut self, inst: InstId, value: Lanes) {
        self.inst = inst;
        self.promise_of_result(&value);
        if !self.loops.headers[self.block].is_empty() {
            let earlier = &self.final_values[inst];
            self.final_values[inst] =
                if earlier.is_empty() { value.clone() } else { pick_lanes(self.state.path, &value, earlier) };
        }
        self.values[inst] = value;
    }

    fn terminate(&mut self) -> Modelled<()> {
        let conditions = match self.subject.body[self.inst].op {
            Op::Jump => vec![TRUE],
            Op::Branch { condition } => {
                let taken = self.branch_operand(condition)?.is(1);
                vec![taken, !taken]
            }
            Op::Switch { value, ref cases } => {
                let value = self.branch_operand(value)?;
                let matches = cases.iter().map(|&case| Ok(value.equals(self.scalar(case)?.bits)));
                let matches = matches.collect::<Modelled<Vec<Term>>>()?;
                [!Term::any(matches.iter().copied())].into_iter().chain(matches).collect()
            }
            Op::Call(ref call) if call.kind == CallKind::Invoke => {
                let unwinds = self.unwinds(call);
                let result = self.call(call)?;
                self.define(self.inst, result);
                vec![!unwinds, unwinds]
            }
            Op::Unreachable => {
                self.undefined_if(TRUE, "it is unreachable");
                Vec::new()
            }
            Op::Return(value) => {
                let result = value.map(|value| self.lanes(value)).transpose()?.unwrap_or_default();
                let result = self.promised(result, &self.subject.result());
                self.undefined_if(self.subject.has(Attribute::NoReturn).into(), "a noreturn function returns");
                self.leave(Action::Return, result);
                Vec::new()
            }
            Op::Resume(exception) => {
                let exception = self.lanes(exception)?;
                self.undefined_if(self.subject.has(Attribute::NoUnwind).into(), "a nounwind function unwinds");
                self.leave(Action::Unwind, exception);
                Vec::new()
            }
            _ => return Err(format!("`{}`", self.text())),
        };
        let mut targets = BTreeMap::new();
        for (&target, condition) in self.subject.body.successors(self.block).iter().zip(conditions) {
            *targets.entry(target).or_insert(FALSE) |= condition;
        }
        let edges = targets.into_iter().map(|(target, condition)| Ok((target, self.edge(target, condition)?)));
        for (target, edge) in edges.collect::<Modelled<Vec<_>>>()? {
            self.waiting[target].extend((edge.state.path != FALSE).then_some(edge));
        }
        Ok(())
    }

    fn branch_operand(&mut self, value: Value) -> Modelled<Term> {
        let value = self.scalar(value)?;
        self.undefined_if(self.is_undefined(value), "it branches on an undefined value");
        Ok(value.bits)
    }

    fn edge(&mut self, target: BlockId, condition: Term) -> Modelled<Edge> {
        let mut phis = Vec::new();
        for phi in self.subject.body.insts_of(target) {
            let Op::Phi { incoming, flags } = &self.subject.body[phi].op else { break };
            if changes_floats(*flags) {
                return Err("a phi with fast-math flags".to_owned());
            }
            let &(_, value) = incoming.iter().find(|(from, _)| *from == self.block).expect("the module verifies");
            phis.push((phi, self.value_of(value)?));
        }
        let state = State { path: self.state.path & condition, ..self.state.clone() };
        Ok(Edge { terminator: self.inst, state, phis })
    }

    fn leave(&mut self, action: Action, value: Lanes) {
        value.iter().for_each(|lane| self.doubt_slot_pairing(is_stack(lane.object)));
        let observes = self.outlives_or_exposed() & !is_stack(self.world.probe.object);
        let event = self.event(action, value, Demands { blocks: TRUE, observes, ..Demands::NONE });
        self.finish(event);
    }
}

/// The conditions of two maps side by side. One that is missing is false.
fn pairs<'a>(a: &'a BTreeMap<Term, Term>, b: &'a BTreeMap<Term, Term>) -> impl Iterator<Item = (Term, Term, Term)> {
    let keys = a.keys().chain(b.keys().filter(|key| !a.contains_key(key)));
    keys.map(|key| (*key, *a.get(key).unwrap_or(&FALSE), *b.get(key).unwrap_or(&FALSE)))
}
