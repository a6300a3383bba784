//! Looks for a path on which the processor may swap two accesses.
//!
//! | Keeps an earlier access before a later one | When |
//! | --- | --- |
//! | a barrier between them | it orders that pair |
//! | the architecture | x86, unless a write precedes a read or is a streaming one |
//! | the earlier one acquires, or the later one releases | always |
//! | a branch on the value read | the later one writes, or an `isync` or `isb` follows the branch |
//! | the value read is used by the later one | that one writes |
//! | the value read gives the address of an access between them | the later one writes |
//! | a release, and then an `ldar`, between them | only for `--in-order` |
//!
//! Dependencies do not pass other threads' writes on, so they cannot serve a release or a fence.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::dependencies::Dependents;
use super::obligation::{Beside, Counterpart, Duty, Outcomes, Reach};
use super::rounds::{forks, unordered_round};
use super::traversal::Progress;
use super::{Program, Spot};
use crate::code::Node;
use crate::graph::Direction::{self, Backward, Forward};
use crate::isa::{Acquire, Architecture, Form, Meaning, Orders, Side};
use crate::source::{Event, Kind};

impl Program<'_> {
    /// A path between two accesses that nothing keeps in order, where the instruction at `spot` performs `mark`.
    pub(super) fn unordered_path(&self, spot: Spot, mark: usize, duty: &Duty) -> Option<Vec<Spot>> {
        let code = self.code(spot.function);
        if code.architecture.keeps().has(duty.earlier, duty.later) && !(duty.earlier == Side::Write && code.streams) {
            return None;
        }
        let walk = Walk { program: self, duty, spot, mark: Some(mark) };
        let path = match duty.beside {
            Beside::Before => walk.before(),
            Beside::Around => Some([walk.before()?, walk.after(Span::All)?.split_off(1)].concat()),
            Beside::After => {
                let forks = if duty.when == Outcomes::BOTH {
                    Vec::new()
                } else {
                    forks(code, spot.node, mark, duty.when.success)
                };
                // Of two ways that could not be told apart, one is the other outcome's.
                let on_all =
                    |ways: &Vec<usize>| ways.iter().map(|&way| walk.after(Span::From(way))).reduce(Option::and)?;
                if forks.is_empty() {
                    walk.after(Span::All)
                } else {
                    forks
                        .iter()
                        .find_map(on_all)
                        .or_else(|| duty.when.failure.then(|| walk.after(Span::WithoutStore))?)
                }
            }
        };
        path.or_else(|| {
            Some(unordered_round(code, spot.node, mark, duty)?.into_iter().map(|node| Spot { node, ..spot }).collect())
        })
    }

    /// Whether a load may come to `spot` with nothing yet to hold later writes back. A search backwards ends where none
    /// can, which keeps a long run of writes with no barrier from taking quadratic time.
    fn may_have_loose_load(&self, spot: Spot) -> bool {
        self.loose_loads[spot.function].get_or_init(|| self.reach_of_loads(spot.function))[spot.node]
    }

    fn reach_of_loads(&self, function: usize) -> Vec<bool> {
        /// A load that goes further is taken to go as far as the next barrier.
        const MOST_STEPS: usize = 128;
        let (code, duty) = (self.code(function), Duty::LOADS_BEFORE_WRITES);
        let (mut is_reached, mut unbounded) = (vec![false; code.nodes.len()], vec![code.flow.entry]);
        let acquires = |node: &Node| node.access().is_some_and(|access| access.acquire != Acquire::No);
        for (index, node) in code.live_nodes().filter(|(_, node)| node.reads && !acquires(node)) {
            let passed = RefCell::new(Vec::new());
            let is_too_far = |spot: Spot| {
                passed.borrow_mut().push(spot.node);
                passed.borrow().len() > MOST_STEPS
            };
            let walk = Walk { program: self, duty: &duty, spot: Spot { function, node: index }, mark: None };
            if node.access().is_none() || walk.after(Span::Only(&is_too_far)).is_some() {
                unbounded.push(index);
            }
            passed.into_inner().into_iter().for_each(|node| is_reached[node] = true);
        }
        let mut is_passed = vec![false; code.nodes.len()];
        while let Some(node) = unbounded.pop() {
            for &next in code.flow.next(node, Forward) {
                is_reached[next] = true;
                let is_open = !code.nodes[next].orders().has(Side::Read, Side::Write);
                unbounded.extend((is_open && !std::mem::replace(&mut is_passed[next], true)).then_some(next));
            }
        }
        is_reached
    }

    /// Whether, on some path, a barrier that was made for `mark` stands next to `spot` and meets the duty.
    pub(super) fn has_own_barrier(&self, spot: Spot, mark: usize, duty: &Duty) -> bool {
        let code = self.code(spot.function);
        let is_own = |node: &Node| node.orders().has(duty.earlier, duty.later) && node.at().is_none_or(|at| at == mark);
        let is_open = |node: usize| !code.nodes[node].is_shared() || code.nodes[node].may_be(mark);
        let direction = if duty.beside == Beside::Before { Backward } else { Forward };
        duty.beside != Beside::Around
            && code.flow.path(spot.node, direction, is_open, |node| is_own(&code.nodes[node])).is_some()
    }
}

/// Which accesses a search forwards is after.
#[derive(Clone, Copy)]
pub(super) enum Span<'a> {
    All,
    /// Those beyond this node.
    From(usize),
    /// Those that are reached before the store-exclusive.
    WithoutStore,
    /// These, whatever they do.
    Only(&'a dyn Fn(Spot) -> bool),
}

/// The searches for one duty of the instruction at `spot`.
pub(super) struct Walk<'a> {
    pub program: &'a Program<'a>,
    pub duty: &'a Duty,
    pub spot: Spot,
    pub mark: Option<usize>,
}

impl Walk<'_> {
    fn event(&self) -> Option<&Event> {
        self.mark.map(|mark| self.program.code(self.spot.function).event(mark))
    }

    /// The loop that retries an atomic is not another access.
    fn is_own(&self, spot: Spot) -> bool {
        let node = self.program.node(spot);
        // One instruction makes a whole compare-exchange, so it runs again only for the next.
        let is_next = self.event().is_some_and(|event| event.kind == Kind::Exchange && event.roams);
        let retries = node.access().is_some_and(|it| it.is_exclusive() || it.form == Form::Compare && !is_next);
        spot.function == self.spot.function && retries && self.mark.is_some_and(|mark| node.may_be(mark))
    }

    /// Whether `spot`, which lies in `direction`, has an access that must stay on that side but may not.
    fn counts(&self, spot: Spot, direction: Direction) -> bool {
        let (code, node, duty) = (self.program.code(spot.function), self.program.node(spot), self.duty);
        let side = if direction == Backward { duty.earlier } else { duty.later };
        if direction == Backward && code.architecture.keeps().has(duty.earlier, duty.later) {
            return node.writes && node.access().is_some_and(|access| access.streams);
        }
        let Some(access) = node.access() else {
            return match (node.meaning, duty.reach) {
                (Meaning::Call, Reach::Function) if duty.counterpart == Counterpart::EveryAtomic => node.is_shared(),
                (Meaning::Call, Reach::Function) => node.touches(side),
                (Meaning::Call, _) => node.touches(side) && self.program.calls.summary(node).exposes(side),
                (_, reach) => code.is_boundary(spot.node) && reach != Reach::Body,
            };
        };
        let mut events = node.marks().map(|mark| code.event(mark));
        let orders_itself = match direction {
            Backward => side == Side::Read && access.acquire != Acquire::No,
            Forward => side == Side::Write && access.releases,
        };
        let is_exposed = node.touches(side) && !orders_itself;
        !self.is_own(spot)
            && match (duty.counterpart, direction) {
                (Counterpart::EveryAtomic, _) => node.is_shared() && events.any(|event| event.is_atomic()),
                (Counterpart::Sequential, _) => is_exposed && events.any(|event| event.is_sequential()),
                (Counterpart::EarlierAtomic, Backward) | (Counterpart::LaterAtomic, Forward) => {
                    is_exposed && events.any(|event| event.is_atomic())
                }
                _ => is_exposed,
            }
    }

    /// Whether the accesses on the two sides of `node` stay in order, by it or by the function that it calls.
    fn separates(&self, node: &Node) -> bool {
        let is_fenced_call = node.meaning == Meaning::Call
            && self.duty.reach != Reach::Function
            && !self.program.calls.summary(node).is_open;
        node.orders().has(self.duty.earlier, self.duty.later) || is_fenced_call
    }

    pub fn before(&self) -> Option<Vec<Spot>> {
        let (program, duty) = (self.program, self.duty);
        let body = Duty { reach: Reach::Body, ..*duty };
        let mut functions = FxHashSet::from_iter([self.spot.function]);
        self.back_to(|spot| {
            functions.insert(spot.function);
            let leads_here = |callee: usize| functions.contains(&callee) && program.calls.sites(callee).is_some();
            let is_goal = |spot: Spot| spot == self.spot || program.node(spot).callee.is_some_and(leads_here);
            let may_have_dependents = duty.reach != Reach::Function && program.node(spot).access().is_some();
            let is_free = || Walk { program, duty: &body, spot, mark: None }.after(Span::Only(&is_goal)).is_some();
            self.counts(spot, Backward) && (!may_have_dependents || is_free())
        })
    }

    fn back_to(&self, mut is_wanted: impl FnMut(Spot) -> bool) -> Option<Vec<Spot>> {
        self.program.search(self.spot, Backward, self.duty.reach, false, |spot, has_acquired| {
            let node = self.program.node(spot);
            if *has_acquired && self.program.code(spot.function).surely_releases(node) {
                return Progress::Stop;
            }
            *has_acquired |= self.duty.reach != Reach::Function && node.follows_releases();
            // Each earlier seq_cst write is a release, which such a load waits for, or has a barrier after it.
            let waits = self.duty.counterpart == Counterpart::Sequential
                && node
                    .access()
                    .is_some_and(|it| it.acquire == Acquire::Sequential && !it.writes && !it.is_exclusive());
            match () {
                () if node.orders().has(self.duty.earlier, self.duty.later) || waits => Progress::Stop,
                () if is_wanted(spot) => Progress::Found,
                () if self.separates(node) => Progress::Stop,
                () if self.duty.reach == Reach::Module && !self.program.may_have_loose_load(spot) => Progress::Stop,
                () => Progress::Go,
            }
        })
    }

    pub fn after(&self, span: Span) -> Option<Vec<Spot>> {
        let (program, duty) = (self.program, self.duty);
        let origin = program.node(self.spot);
        let is_read = duty.beside != Beside::Around && duty.earlier == Side::Read;
        let discards = is_read && origin.access().is_some_and(|access| access.discards);
        let mut start = if is_read { Dependents::of(program, self.spot) } else { Dependents::default() };
        let fork = if let Span::From(node) = span { Some(Spot { node, ..self.spot }) } else { None };
        start.is_in_span = fork.is_none();
        let knows_success = duty.when.success && fork.is_some_and(|fork| !self.is_own(fork));
        let roams = self.event().is_some_and(|event| event.roams);
        let is_power = program.code(self.spot.function).architecture == Architecture::Power;
        let releases = |spot: Spot| {
            let node = program.node(spot);
            let succeeds =
                duty.when == Outcomes::SUCCESS && (spot == self.spot || self.is_own(spot)) && !node.is_library;
            duty.reach != Reach::Function
                && (program.code(spot.function).surely_releases(node)
                    || succeeds && node.access().is_some_and(|it| it.releases))
        };
        start.has_released = releases(self.spot);
        program.search(self.spot, Forward, duty.reach, start, |spot, state| {
            let node = program.node(spot);
            state.arrive(spot);
            state.is_in_span |= Some(spot) == fork;
            let form = node.access().filter(|_| spot == self.spot || self.is_own(spot)).map(|access| access.form);
            // A retry reads again, and the first value is forgotten.
            let is_next_round = knows_success && state.is_in_span;
            let is_retry = form == Some(Form::LoadExclusive) && !is_next_round;
            let is_over = is_retry || form == Some(Form::StoreExclusive) && matches!(span, Span::WithoutStore);
            let is_waiting = state.has_branched && (duty.later == Side::Write || node.meaning == Meaning::Refetch);
            let is_unheeded = discards && node.orders() == Orders::AFTER_READS;
            let is_handed_on = state.has_released && node.follows_releases();
            if is_over || is_waiting || is_handed_on || node.orders().has(duty.earlier, duty.later) && !is_unheeded {
                return Progress::Stop;
            }
            let counts = if let Span::Only(is_goal) = span { is_goal(spot) } else { self.counts(spot, Forward) };
            let writes_elsewhere = is_next_round
                && roams
                && duty.later == Side::Write
                && form == Some(Form::StoreExclusive)
                && node.access().is_some_and(|access| !access.releases);
            if (counts || writes_elsewhere) && !(duty.later == Side::Write && state.feeds_write(node)) {
                return if state.is_in_span { Progress::Found } else { Progress::Stop };
            }
            if duty.later == Side::Write && state.gives_address(program, spot) {
                return Progress::Stop;
            }
            state.has_released |= releases(spot);
            state.pass(program, spot, origin);
            // On Power, a write that waits for a read also waits for earlier reads of that location.
            if is_power && is_next_round && !roams && duty.later == Side::Write && form == Some(Form::LoadExclusive) {
                state.add_result(program, spot);
            }
            // Stopping at once keeps this path from being merged with one that has not branched.
            let holds_writes = state.has_branched && duty.later == Side::Write;
            if holds_writes || node.meaning == Meaning::Call && self.separates(node) && !discards {
                Progress::Stop
            } else {
                Progress::Go
            }
        })
    }
}
