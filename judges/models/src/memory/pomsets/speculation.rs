//! The values that waiting threads may yet write.
//!
//! A precondition is a tautology, so it also holds in the run in which the reads that the write does not depend on
//! give the thread's local values. The reads that it does depend on take writes that are earlier in a well-founded
//! order. So each value arises in some round of running the threads on local values and on those of earlier rounds,
//! and there are no more rounds than writes. No set of values has to be declared, and none is left out.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Point, silent_replies};
use crate::memory::Stop;
use crate::memory::action::Action;
use crate::memory::layout::Location;
use crate::memory::word::Word;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Written {
    pub thread: usize,
    pub location: Location,
    pub value: Word,
}

/// What a thread has last written to each location.
type Local = BTreeMap<Location, Word>;

#[derive(Default)]
pub struct Speculation {
    known: FxHashMap<u128, Rc<[Written]>>,
    held: usize,
}

impl Speculation {
    pub fn bytes(&self) -> usize {
        self.held * size_of::<Written>()
    }

    /// The writes that the threads at `points` may make, after the writes `so_far`. A read may merge with an earlier
    /// one, so each thread can also read what it has `guessed`.
    pub fn writes(
        &mut self,
        code: &mut Code,
        points: &[(usize, Point)],
        so_far: &[Written],
        guessed: &[Written],
    ) -> Result<Rc<[Written]>, Stop> {
        let mut so_far = so_far.to_vec();
        so_far.sort_by_key(|write| write.thread);
        let (key, _) = code.search.threads.fingerprinter.of(&(points, &so_far, guessed));
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        // A write may merge with an earlier one of its thread, which then stands for it in every run.
        let is_waiting = |write: &&Written| points.iter().any(|&(thread, _)| thread == write.thread);
        let mut coming: Vec<Written> = so_far.iter().filter(is_waiting).copied().collect();
        let mut listed: FxHashSet<Written> = coming.iter().copied().collect();
        for number in 1.. {
            let (mut found, mut most_writes) = (Vec::new(), 0);
            for &(thread, at) in points {
                let foreign = coming.iter().filter(|write| write.thread != thread);
                let again = guessed.iter().filter(|guess| guess.thread == thread);
                let readable =
                    so_far.iter().chain(foreign).chain(again).map(|write| (write.location, write.value)).collect();
                let own = so_far.iter().filter(|write| write.thread == thread);
                let local = own.map(|write| (write.location, write.value)).collect();
                let mut round = Round { code, thread, readable, found: &mut found, longest: FxHashMap::default() };
                most_writes += round.run(at, local)?;
            }
            found.retain(|&write| listed.insert(write));
            if found.is_empty() || most_writes < number {
                break;
            }
            coming.extend(found);
        }
        self.held += coming.len() + 2;
        Ok(self.known.entry(key).or_insert(coming.into()).clone())
    }
}

struct Round<'r, 's, 'a> {
    code: &'r mut Code<'s, 'a>,
    thread: usize,
    readable: Vec<(Location, Word)>,
    found: &'r mut Vec<Written>,
    longest: FxHashMap<(Point, Local), usize>,
}

impl Round<'_, '_, '_> {
    /// Collects the writes of every run from `at`, and gives the most that one run makes.
    fn run(&mut self, at: Point, local: Local) -> Result<usize, Stop> {
        if self.code.has_ended(at) {
            return Ok(0);
        }
        let state = (at, local);
        if let Some(&writes) = self.longest.get(&state) {
            return Ok(writes);
        }
        self.code.search.visit(1, 0)?;
        let (action, mut most) = (self.code.action(at), 0);
        for reply in silent_replies(action) {
            let next = self.code.next(at, reply)?;
            most = most.max(self.run(next, state.1.clone())?);
        }
        if let Action::Access(access) = action {
            let (location, initial) = (access.location, self.code.initial(access.location));
            let mut values = vec![state.1.get(&location).copied().unwrap_or(initial)];
            for &(_, value) in self.readable.iter().filter(|write| access.reads() && write.0 == location) {
                values.extend((!values.contains(&value)).then_some(value));
            }
            for reply in values.into_iter().flat_map(|value| access.replies(value)) {
                let (next, mut local) = (self.code.next(at, reply)?, state.1.clone());
                if reply.writes {
                    let value = access.written(reply.value);
                    local.insert(location, value);
                    self.found.push(Written { thread: self.thread, location, value });
                }
                most = most.max(usize::from(reply.writes) + self.run(next, local)?);
            }
        }
        self.longest.insert(state, most);
        Ok(most)
    }
}
