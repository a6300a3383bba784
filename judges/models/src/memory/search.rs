//! What every search shares: its limits, and the record of what it has found.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use seqopt_judges_ir::TypeKind;

use super::action::Ending;
use super::drawing::Drawing;
use super::layout::{Layout, Location};
use super::threads::{NodeId, Threads};
use super::word::Word;
use super::{AnyModel, Behaviour, Bound, Error, Holder, Item, Limits, Observed, Program, State, Stop};

/// The value of each of the program's items.
pub type FinalValues = Vec<Word>;

pub struct Search<'a> {
    pub program: &'a Program<'a>,
    pub threads: Threads<'a>,
    limits: Limits,
    visited: u64,
    /// The state to draw an execution for.
    wanted: Option<&'a State>,
    outcomes: FxHashSet<FinalValues>,
    found: Behaviour,
    pub bounds: BTreeSet<Bound>,
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a Program<'a>,
        layout: Layout<'a>,
        model: impl Into<AnyModel>,
        limits: Limits,
        wanted: Option<&'a State>,
    ) -> Self {
        let threads = Threads::new(program, layout, model, limits);
        let (outcomes, found, bounds) = Default::default();
        Self { program, threads, limits, visited: 0, wanted, outcomes, found, bounds }
    }

    pub fn restart(&mut self) {
        self.threads.clear();
        (self.outcomes, self.found, self.bounds) = Default::default();
    }

    /// Counts `states` against the limit, while the caller holds `bytes`.
    pub fn visit(&mut self, states: u64, bytes: usize) -> Result<(), Stop> {
        self.visited += states;
        if self.visited > self.limits.states {
            return Err(Stop::Failed(Error::TooManyStates(self.limits.states)));
        }
        let outcome = (self.program.items.len() + 2) * (size_of::<Word>() + size_of::<Observed>());
        self.threads.check_memory(bytes + self.outcomes.len() * outcome)
    }

    pub fn is_undefined(&self) -> bool {
        self.found.undefined.is_some()
    }

    pub fn note_race(&mut self, location: Location) {
        let layout = &self.threads.layout;
        self.found.undefined.get_or_insert_with(|| format!("a data race on {}", layout.name(location)));
    }

    /// Notes what it means that a thread can get to `node`.
    pub fn note(&mut self, node: NodeId) {
        let (thread, ending) = (&self.threads.nodes[node].thread, self.threads.ending(node));
        if let Some(cause) = thread.undefined {
            self.found.undefined.get_or_insert_with(|| format!("thread {} {cause}", thread.index));
        }
        self.found.sampled |= thread.sampled;
        self.found.bound_hit |= ending == Some(Ending::Cut);
        self.found.aborts |= ending == Some(Ending::Aborted);
    }

    /// Whether [`Self::note`] would change anything.
    pub fn is_news(&self, node: NodeId) -> bool {
        let (thread, ending) = (&self.threads.nodes[node].thread, self.threads.ending(node));
        thread.undefined.is_some() && !self.is_undefined()
            || thread.sampled && !self.found.sampled
            || ending == Some(Ending::Cut) && !self.found.bound_hit
            || ending == Some(Ending::Aborted) && !self.found.aborts
    }

    pub fn all_returned(&self, nodes: &[NodeId]) -> bool {
        nodes.iter().all(|&node| self.threads.ending(node) == Some(Ending::Returned))
    }

    /// Whether an item covers part of the location.
    pub fn observes(&mut self, location: Location) -> Result<bool, Stop> {
        let cell = self.threads.layout.cells[location];
        for item in self.program.items {
            if let Some((address, size)) = self.bytes_of(item)?
                && address < cell.address + cell.size
                && cell.address < address + size
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn bytes_of(&mut self, item: &Item) -> Result<Option<(u64, u64)>, Stop> {
        let (thread, span) = match item.place {
            Holder::Result { .. } => return Ok(None),
            Holder::Shared(span) => (0, span),
            Holder::ThreadLocal { thread, span } => (thread, span),
        };
        Ok(Some((self.threads.layout.global(span.global, thread)? + span.offset, span.size)))
    }

    /// The outcome when the threads have returned at `nodes`. `latest` gives the last value written to a location.
    pub fn outcome(
        &mut self,
        nodes: &[NodeId],
        latest: impl Fn(Location) -> Option<Word>,
    ) -> Result<FinalValues, Stop> {
        let big_endian = self.program.module.layout.big_endian;
        let mut outcome = Vec::with_capacity(self.program.items.len());
        for item in self.program.items {
            let bytes = self.bytes_of(item)?;
            let Threads { layout, nodes: paused, .. } = &mut self.threads;
            let owner = match item.place {
                Holder::Result { thread } | Holder::ThreadLocal { thread, .. } => Some(&paused[nodes[thread]].thread),
                Holder::Shared(_) => None,
            };
            let Some((start, size)) = bytes else {
                outcome.extend(owner.map(|thread| thread.result));
                continue;
            };
            let mut bytes = [Word::default(); 8];
            for (address, byte) in (start..start + size).zip(&mut bytes) {
                let written = owner.and_then(|thread| thread.private_byte(address)).or_else(|| {
                    let location = layout.location_holding(address)?;
                    let cell = layout.cells[location];
                    latest(location)?.bytes(cell.size, big_endian).nth((address - cell.address) as usize)
                });
                *byte = written.map_or_else(|| layout.initial_byte(address), Ok)?;
            }
            outcome.push(Word::from_bytes(bytes.into_iter().take(size as usize), big_endian));
        }
        Ok(outcome)
    }

    pub fn has(&self, outcome: &FinalValues) -> bool {
        self.outcomes.contains(outcome)
    }

    pub fn draws(&self) -> bool {
        self.wanted.is_some()
    }

    /// Whether it is the outcome to draw an execution for.
    pub fn wants(&self, outcome: &FinalValues) -> bool {
        self.wanted.is_some_and(|wanted| *wanted == self.state(outcome))
    }

    /// Records an outcome, or ends the search with the drawing if it is the wanted one.
    pub fn record(&mut self, outcome: FinalValues, draw: impl FnOnce(&Threads) -> Drawing) -> Result<(), Stop> {
        if self.wants(&outcome) {
            return Err(Stop::Found(draw(&self.threads)));
        }
        self.outcomes.insert(outcome);
        Ok(())
    }

    fn state(&self, outcome: &FinalValues) -> State {
        let Program { module, threads, items, .. } = self.program;
        let width = |item: &Item| match item.place {
            Holder::Shared(span) | Holder::ThreadLocal { span, .. } => 8 * span.size as u32,
            Holder::Result { thread } => match module.types[module.functions[threads[thread]].result_type].kind {
                TypeKind::Int { bits } => bits.min(64),
                _ => 64,
            },
        };
        let observe = |(item, &value)| self.threads.layout.observe(value, width(item), item.signed);
        items.iter().zip(outcome).map(observe).collect()
    }

    pub fn finish(self) -> Behaviour {
        let states = self.outcomes.iter().map(|outcome| self.state(outcome)).collect();
        let written = self.threads.users.iter().filter(|(_, users)| users.writers != 0);
        let written = written.filter_map(|(location, _)| self.threads.layout.span(location)).collect();
        Behaviour { states, written, ..self.found }
    }
}
