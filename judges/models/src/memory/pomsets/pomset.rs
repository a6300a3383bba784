//! The events of one execution, some of them perhaps merged, before any model has ordered them.

use rustc_hash::FxHashMap;
use seqopt_judges_ir::Ordering;

use super::code::{Code, Point};
use super::steps::{Run, Source};
use crate::memory::Stop;
use crate::memory::action::{Action, Event, EventKind};
use crate::memory::axiomatic::Execution;
use crate::memory::axiomatic::relation::{MAX_EVENTS, Relation, Set, members};
use crate::memory::drawing::Drawing;
use crate::memory::layout::Location;
use crate::memory::scopes::Scope;
use crate::memory::word::Word;

/// The mode that a model gives to an ordering.
pub type Mode = fn(Ordering) -> Ordering;

/// The paper's action. Only events with equal labels can merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label {
    pub kind: EventKind,
    pub location: Option<Location>,
    pub mode: Ordering,
    pub scope: Scope,
    pub value: Word,
}

impl Label {
    pub fn of(event: &Event, scope: Scope, mode: Mode) -> Self {
        Self { kind: event.kind, location: event.location, mode: mode(event.ordering), scope, value: event.value }
    }

    /// The pairs that synchronisation keeps in order: ⋉sync in Definition 3.1.
    pub fn sync_delays(&self, next: &Self) -> bool {
        use EventKind::*;
        let into_release = next.kind != Read && next.mode.releases();
        let out_of_acquire = self.kind != Write && self.mode.acquires();
        into_release
            || out_of_acquire
            || match (self.kind, next.kind) {
                (Read, Fence) => next.mode.acquires(),
                (Fence, Write) => self.mode.releases(),
                (Write, Write) => self.mode.releases() && self.location == next.location,
                _ => false,
            }
    }

    /// Accesses to one location that are not both reads, and seq_cst accesses: ⋈co and ⋈sc in Definition 3.1.
    pub fn co_delays(&self, next: &Self) -> bool {
        let both = [self, next];
        self.location == next.location && both.iter().any(|label| label.kind == EventKind::Write)
            || both.iter().all(|label| label.location.is_some() && label.mode == Ordering::SeqCst)
    }
}

/// The relations are between the events as the threads made them. [`Self::real_pairs`] gives them after merging.
#[derive(Clone)]
pub struct Pomset {
    /// The initial writes, and then each thread's events in program order.
    pub events: Vec<Event>,
    pub labels: Vec<Label>,
    /// The first of the events that each is merged with: the paper's π.
    pub real: Vec<usize>,
    pub po: Relation,
    pub rf: Relation,
    pub rmw: Relation,
    /// Accesses to the same location.
    pub loc: Relation,
    pub runs: Vec<Run>,
    /// For each step of each run, its first event, or else the next one.
    pub first_events: Vec<Vec<usize>>,
}

impl Pomset {
    pub fn new(code: &Code, runs: &[Run], mode: Mode) -> Result<Self, Stop> {
        let (mut made, mut initial) = (Vec::new(), FxHashMap::default());
        for step in runs.iter().flat_map(|run| run.steps.iter()) {
            if let Action::Access(access) = code.action(step.from) {
                initial.entry(access.location).or_insert_with(|| {
                    made.push((Event::initial(access.location, code.initial(access.location)), Scope::System));
                    made.len() - 1
                });
            }
        }
        let mut first_events = vec![Vec::new(); runs.len()];
        for (thread, run) in runs.iter().enumerate() {
            for step in run.steps.iter() {
                first_events[thread].push(made.len());
                let events = Event::of(thread, code.action(step.from), step.reply);
                made.extend(events.filter(|_| step.source != Source::Dropped).map(|event| (event, step.from.scope)));
            }
        }
        if made.len() > MAX_EVENTS {
            return Err(Stop::too_large(format!("{MAX_EVENTS} events in one execution")));
        }
        let labels = made.iter().map(|(event, scope)| Label::of(event, *scope, mode)).collect();
        let events: Vec<Event> = made.into_iter().map(|(event, _)| event).collect();
        let Execution { events, po, loc, mut rf, mut rmw, .. } = Execution::unrelated(events, false);
        for (step, &read) in runs.iter().flat_map(|run| run.steps.iter()).zip(first_events.iter().flatten()) {
            let write = match step.source {
                Source::Initial(location) => initial[&location],
                Source::Write((thread, step)) => {
                    let first = first_events[thread][step];
                    first + usize::from(events[first].is_read())
                }
                Source::Nothing | Source::Dropped | Source::Guessed => continue,
            };
            rf.add(write, read);
            if step.reply.writes {
                rmw.add(read, read + 1);
            }
        }
        Ok(Self {
            real: (0..events.len()).collect(),
            events,
            labels,
            po,
            rf,
            rmw,
            loc,
            runs: runs.to_vec(),
            first_events,
        })
    }

    pub fn set(&self, belongs: impl Fn(&Event) -> bool) -> Set {
        (0..self.events.len()).filter(|&event| belongs(&self.events[event])).map(|event| 1 << event).sum()
    }

    pub fn initial(&self) -> Set {
        self.set(|event| event.thread.is_none())
    }

    pub fn writes(&self) -> Set {
        self.set(Event::is_write)
    }

    /// The events that are left after merging.
    pub fn real_events(&self) -> Set {
        self.real.iter().fold(0, |set, real| set | 1 << real)
    }

    pub fn real_pairs(&self, relation: &Relation) -> Vec<(usize, usize)> {
        relation.pairs().map(|(from, to)| (self.real[from], self.real[to])).filter(|(from, to)| from != to).collect()
    }

    /// Where the thread stood when it made `event`. None for an initial write.
    pub fn origin(&self, event: usize) -> Option<Point> {
        let thread = self.events[event].thread?;
        let step = self.first_events[thread].iter().rposition(|&first| first <= event)?;
        Some(self.runs[thread].steps[step].from)
    }

    /// The real events on the location of `event`, but for itself.
    pub fn overlapping(&self, event: usize) -> Set {
        self.loc.row(event) & self.real_events() & !(1 << self.real[event])
    }

    /// Whether merged reads agree on the write that they read.
    pub fn reads_have_one_source(&self) -> bool {
        let rf = self.real_pairs(&self.rf);
        rf.iter().all(|&(write, read)| rf.iter().all(|other| other.1 != read || other.0 == write))
    }

    /// Each load or store with the last earlier one that it may merge with. A merge is there to free a write from a
    /// dependency, so only those that come before the end of a thread's writes count.
    pub fn twins(&self) -> Vec<(usize, usize)> {
        let (earlier, writes) = (self.po.inverse(), self.writes());
        let simple = self.set(|event| event.access.is_some() && !event.is_update());
        let twin = |event: usize| {
            let equal = members(earlier.row(event) & simple).filter(|&other| self.labels[other] == self.labels[event]);
            let twin = equal.last()?;
            let overwritten = self.po.row(twin) & earlier.row(event) & self.loc.row(event) & writes != 0;
            let may_help = match self.events[event].is_read() {
                true => !overwritten && self.po.row(event) & writes != 0,
                false => earlier.row(event) & self.set(Event::is_read) != 0,
            };
            may_help.then_some((twin, event))
        };
        members(simple).filter_map(twin).collect()
    }

    /// `twins` must be in rising order.
    pub fn merged(&self, twins: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut merged = self.clone();
        twins.for_each(|(twin, event)| merged.real[event] = merged.real[twin]);
        merged
    }

    pub fn draw(&self, order: &Relation, dependencies: &[(usize, usize)]) -> Drawing {
        let coherence = (order & &self.loc).from(self.writes()).to(self.writes());
        let merges = self.real.iter().copied().zip(0..).filter(|(real, event)| real != event);
        let dependencies = dependencies.iter().map(|&(read, write)| (read, write, "dep"));
        Drawing {
            events: self.events.clone(),
            reads_from: self.rf.pairs().collect(),
            coherence: (&coherence - coherence.then(&coherence)).pairs().collect(),
            dependencies: dependencies.chain(merges.map(|(real, event)| (real, event, "merged"))).collect(),
        }
    }
}
