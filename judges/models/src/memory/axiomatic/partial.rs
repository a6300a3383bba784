//! Executions in the making.
//!
//! On hardware a read may take its value from a write that comes after it in every interleaving. So a thread runs on
//! past its reads with their values pending, until a branch or an address needs one. That loses nothing: every model
//! orders all later writes after such a read, so none of them can be what the read waits for.

use std::collections::BTreeMap;

use super::Execution;
use super::relation::{MAX_EVENTS, members};
use crate::memory::Stop;
use crate::memory::action::{ANONYMOUS, Access, AccessKind, Action, Event, Reply, Sources};
use crate::memory::layout::Location;
use crate::memory::threads::{NodeId, Threads};
use crate::memory::word::Word;

/// A thread, and the number of one of its actions.
type Position = (usize, usize);

#[derive(Clone)]
pub struct Partial {
    start: Vec<NodeId>,
    /// Where each thread stands after its steps.
    pub frontier: Vec<NodeId>,
    steps: Vec<Vec<Decision>>,
    /// The writes, in the order in which they appeared.
    writes: Vec<Position>,
    /// The threads whose steps have new replies, one bit each.
    stale: u64,
}

#[derive(Clone, Copy)]
struct Decision {
    node: NodeId,
    /// The value read.
    value: Word,
    /// The number chosen, or an index into the access's ways.
    way: Option<usize>,
    source: Source,
    /// Whether it is among the writes.
    listed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Undecided,
    /// Neither the initial write nor one of this many writes that appeared first.
    Later(usize),
    Initial,
    Write(Position),
}

impl Decision {
    fn access(&self, threads: &Threads) -> Option<Access> {
        let Action::Access(access) = threads.nodes[self.node].action else { return None };
        Some(access)
    }

    fn way_count(&self, threads: &Threads) -> usize {
        match threads.nodes[self.node].action {
            Action::Access(access) => access.ways().len(),
            Action::Choose(ways) => ways,
            _ => 1,
        }
    }

    /// None while its way is to be decided.
    fn reply(&self, threads: &Threads) -> Option<Reply> {
        let way = self.way.or((self.way_count(threads) == 1).then_some(0))?;
        Some(match self.access(threads) {
            Some(access) => {
                let value = if access.reads() { self.value } else { Word::default() };
                Reply { value, writes: access.ways()[way], choice: 0 }
            }
            None => Reply { choice: way, ..Reply::default() },
        })
    }

    fn is_read(&self, threads: &Threads) -> bool {
        self.access(threads).is_some_and(|access| access.reads())
    }
}

impl Partial {
    pub fn new(threads: &mut Threads) -> Result<Self, Stop> {
        let start = threads.start()?;
        let steps = vec![Vec::new(); start.len()];
        Ok(Self { frontier: start.clone(), start, steps, writes: Vec::new(), stale: u64::MAX })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.steps.iter().map(|steps| (steps.len() + 2) * size_of::<Decision>()).sum::<usize>()
    }

    fn positions(&self) -> impl Iterator<Item = (Position, &Decision)> {
        let numbered = self.steps.iter().enumerate();
        numbered.flat_map(|(thread, steps)| steps.iter().enumerate().map(move |(index, step)| ((thread, index), step)))
    }

    fn step(&self, (thread, index): Position) -> &Decision {
        &self.steps[thread][index]
    }

    fn with(&self, (thread, index): Position, change: impl FnOnce(&mut Decision)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.steps[thread][index]);
        changed
    }

    /// Passes values from writes to their reads and runs the threads on, as far as that goes.
    /// False if a compare-exchange turns out unable to go the way that was chosen for it.
    pub fn settle(&mut self, threads: &mut Threads) -> Result<bool, Stop> {
        loop {
            for thread in 0..self.steps.len() {
                for index in 0..self.steps[thread].len() {
                    let step = &self.steps[thread][index];
                    if let Some(value) = step.value.pending.then(|| self.value_for(step, threads)).flatten() {
                        self.steps[thread][index].value = value;
                        self.stale |= 1 << thread;
                    }
                }
            }
            let stale = std::mem::take(&mut self.stale);
            if stale == 0 {
                return Ok(true);
            }
            for thread in (0..self.steps.len()).filter(|thread| stale >> thread & 1 != 0) {
                if !self.replay(thread, threads)? {
                    return Ok(false);
                }
            }
        }
    }

    fn value_for(&self, read: &Decision, threads: &Threads) -> Option<Word> {
        let value = match read.source {
            Source::Undecided | Source::Later(_) => return None,
            Source::Initial => threads.layout.cells[read.access(threads)?.location].initial,
            Source::Write(write) => self.step(write).access(threads)?.written(self.step(write).value),
        };
        (!value.pending).then_some(value)
    }

    /// Runs a thread from its start with the replies known now. Its earlier steps stay, though with fewer pending values.
    fn replay(&mut self, thread: usize, threads: &mut Threads) -> Result<bool, Stop> {
        let mut node = self.start[thread];
        for index in 0.. {
            if matches!(threads.nodes[node].action, Action::Wait | Action::End(_)) {
                break;
            }
            if index == self.steps[thread].len() {
                let step = Decision { node, value: Word::PENDING, way: None, source: Source::Undecided, listed: false };
                self.steps[thread].push(step);
            }
            let step = &mut self.steps[thread][index];
            step.node = node;
            let Some(reply) = step.reply(threads) else { break };
            if step.access(threads).is_some_and(|access| !access.permits(reply.value, reply.writes)) {
                return Ok(false);
            }
            if reply.writes && !std::mem::replace(&mut step.listed, true) {
                self.writes.push((thread, index));
            }
            node = threads.next(node, reply)?;
        }
        self.frontier[thread] = node;
        Ok(true)
    }

    /// The ways to decide a choice, or a compare-exchange that has both its values, if one is open.
    pub fn ways(&self, threads: &Threads) -> Option<Vec<Self>> {
        let is_ready = |step: &Decision| match step.access(threads).map(|access| access.kind) {
            Some(AccessKind::CompareExchange { expected, .. }) => !expected.pending && !step.value.pending,
            _ => true,
        };
        self.ways_of(threads, is_ready)
    }

    /// The ways to decide a compare-exchange before its values are there, since later writes may pass it.
    pub fn guesses(&self, threads: &Threads) -> Option<Vec<Self>> {
        self.ways_of(threads, |_| true)
    }

    fn ways_of(&self, threads: &Threads, is_ready: impl Fn(&Decision) -> bool) -> Option<Vec<Self>> {
        let (position, step) = self.positions().find(|(_, step)| step.reply(threads).is_none() && is_ready(step))?;
        let decide = |way| Self { stale: 1 << position.0, ..self.with(position, |step| step.way = Some(way)) };
        Some((0..step.way_count(threads)).map(decide).collect())
    }

    fn waits(&self, thread: usize, threads: &Threads) -> bool {
        threads.ending(self.frontier[thread]).is_none()
    }

    pub fn is_waiting(&self, threads: &Threads) -> bool {
        (0..self.steps.len()).any(|thread| self.waits(thread, threads))
    }

    pub fn is_complete(&self, threads: &Threads) -> bool {
        !self.is_waiting(threads) && self.positions().all(|(_, step)| !(step.value.pending && step.is_read(threads)))
    }

    /// The ways to decide the source of one read: a write that is there, or one that is yet to appear.
    /// None if every read has its source or waits for one.
    pub fn sources(&self, threads: &Threads) -> Option<Vec<Self>> {
        // The reads of waiting threads go first, since each may bring more writes to choose from.
        let mut reads: Vec<_> = self.positions().filter(|(_, step)| step.is_read(threads)).collect();
        reads.sort_by_key(|&((thread, _), _)| !self.waits(thread, threads));
        let mut decidable = None;
        for (read, step) in reads {
            let (initial, passed) = match step.source {
                Source::Undecided => (Some(Source::Initial), 0),
                Source::Later(passed) => (None, passed),
                Source::Initial | Source::Write(_) => continue,
            };
            let location = |step: &Decision| step.access(threads).map(|access| access.location);
            let writes = self.writes[passed..].iter().filter(|&&write| {
                location(self.step(write)) == location(step) && (write.0 != read.0 || write.1 < read.1)
            });
            let mut sources: Vec<Source> = initial.into_iter().chain(writes.copied().map(Source::Write)).collect();
            let more_may_come = (0..self.steps.len()).any(|other| other != read.0 && self.waits(other, threads));
            if !sources.is_empty() {
                sources.extend(more_may_come.then_some(Source::Later(self.writes.len())));
                decidable.get_or_insert((read, sources));
            } else if !more_may_come {
                return Some(Vec::new());
            }
        }
        let (read, sources) = decidable?;
        Some(sources.into_iter().map(|source| self.with(read, |step| step.source = source)).collect())
    }

    /// The graph so far, with no coherence order yet. A compare-exchange joins it once its way is decided.
    pub fn execution(&self, threads: &Threads, lowered: bool) -> Result<Execution, Stop> {
        let mut events = Vec::with_capacity(2 * self.positions().count());
        // For each step, the range of its events.
        let mut ranges = vec![Vec::new(); self.steps.len()];
        let mut initial: BTreeMap<Location, usize> = BTreeMap::new();
        for access in self.positions().filter_map(|(_, step)| step.access(threads)) {
            initial.entry(access.location).or_insert_with(|| {
                events.push(Event::initial(access.location, threads.layout.cells[access.location].initial));
                events.len() - 1
            });
        }
        for ((thread, _), step) in self.positions() {
            let first = events.len();
            if let Some(reply) = step.reply(threads) {
                events.extend(Event::of(thread, threads.nodes[step.node].action, reply));
            }
            ranges[thread].push(first..events.len());
        }
        if events.len() > MAX_EVENTS {
            return Err(Stop::too_large(format!("{MAX_EVENTS} events in one execution")));
        }

        let mut x = Execution::unrelated(events, lowered);
        for ((thread, index), step) in self.positions() {
            let own = ranges[thread][index].clone();
            let dependencies = threads.nodes[step.node].dependencies;
            let reads = |sources: Sources| members(sources & !ANONYMOUS).map(|action| ranges[thread][action].start);
            for event in own.clone() {
                reads(dependencies.address).for_each(|read| x.addr.add(read, event));
                reads(dependencies.control).for_each(|read| x.ctrl.add(read, event));
                if x.events[event].is_write() {
                    reads(dependencies.data).for_each(|read| x.data.add(read, event));
                } else {
                    reads(dependencies.expected).for_each(|read| x.expected.add(read, event));
                }
            }
            if own.len() == 2 {
                x.rmw.add(own.start, own.start + 1);
            }
            match (step.source, step.access(threads)) {
                _ if own.is_empty() => {}
                (Source::Initial, Some(access)) => x.rf.add(initial[&access.location], own.start),
                (Source::Write((writer, write)), _) => x.rf.add(ranges[writer][write].end - 1, own.start),
                _ => {}
            }
        }
        Ok(x)
    }
}
