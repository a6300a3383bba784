//! Every execution, once: a run of each thread, and the write that each read takes.
//!
//! A read takes a write that is there, or waits for a later one. When all threads wait, program order and reads-from
//! have a cycle. One read then guesses a value from those that `speculation` finds, and a later write must supply it.

use std::rc::Rc;

use super::code::{Code, Point, silent_replies};
use super::pomset::{Label, Pomset};
use super::speculation::{Speculation, Written};
use super::steps::{Position, Run, RunStep, Source};
use super::theory::Theory;
use crate::memory::Stop;
use crate::memory::action::{Access, AccessKind, Action, Event, Reply};
use crate::memory::layout::Location;
use crate::memory::word::Word;

/// Ordering this many events counts as one more state, so that the limit on states also bounds the time.
const EVENTS_PER_STATE: u64 = 4;

#[derive(Clone)]
struct Partial {
    runs: Vec<Run>,
    /// In the order in which they came, each with its step.
    writes: Vec<(Written, usize)>,
    guesses: Vec<(Position, Location)>,
    /// What read-modify-writes have read.
    taken: Vec<Source>,
    /// Whether the last step did what no interleaving does, so that asking the model may pay.
    is_suspect: bool,
}

type Visit<'v> = &'v mut dyn FnMut(&mut Code, &[Run]) -> Result<(), Stop>;

pub fn for_each(code: &mut Code, theory: &dyn Theory, visit: Visit) -> Result<(), Stop> {
    let runs = code.start()?.into_iter().map(|at| Run { steps: Rc::default(), at, passed_over: None }).collect();
    let mut open =
        vec![Partial { runs, writes: Vec::new(), guesses: Vec::new(), taken: Vec::new(), is_suspect: false }];
    let mut speculation = Speculation::default();
    while let Some(mut partial) = open.pop() {
        let steps: usize = partial.runs.iter().map(|run| run.steps.len()).sum();
        code.search.visit(1, open.len() * steps * size_of::<RunStep>() + speculation.bytes())?;
        let running: Vec<usize> = (0..partial.runs.len()).filter(|&at| !code.has_ended(partial.runs[at].at)).collect();
        if partial.guesses.iter().any(|&((reader, _), _)| running.iter().all(|&writer| writer == reader)) {
            continue;
        }
        if std::mem::take(&mut partial.is_suspect) && !running.is_empty() && !may_complete(code, &partial.runs, theory)?
        {
            continue;
        }
        let read_of = |thread: usize| match code.action(partial.runs[thread].at) {
            Action::Access(access) if access.reads() => Some((thread, access)),
            _ => None,
        };
        let reads: Vec<(usize, Access)> = running.iter().copied().filter_map(read_of).collect();
        let other = running.iter().copied().find(|&thread| read_of(thread).is_none());
        let can_read = |&(thread, access): &(usize, Access)| {
            partial.runs[thread].passed_over.is_none() || partial.foreign_writes(thread, &access).next().is_some()
        };
        let mut successors = Successors { of: &partial, code, theory, found: Vec::new() };
        match (other, reads.iter().copied().find(can_read)) {
            (Some(thread), _) => successors.without_reading(thread)?,
            (None, Some((thread, access))) => successors.by_reading(thread, &access, running.len() > 1)?,
            (None, None) if running.is_empty() => visit(successors.code, &partial.runs)?,
            (None, None) => successors.by_guessing(&reads, &mut speculation)?,
        }
        // So that executions without a cycle come first.
        open.extend(successors.found.into_iter().rev());
    }
    Ok(())
}

/// No model accepts an execution after refusing the start of it.
fn may_complete(code: &mut Code, runs: &[Run], theory: &dyn Theory) -> Result<bool, Stop> {
    let pomset = Pomset::new(code, runs, theory.mode())?;
    let states = 1 + pomset.events.len() as u64 / EVENTS_PER_STATE;
    Ok(theory.order(&pomset, &[], &mut |_| code.search.visit(states, 0).map(|()| true))?.is_some())
}

impl Partial {
    /// The other threads' writes that the read has not passed over.
    fn foreign_writes(&self, thread: usize, access: &Access) -> impl Iterator<Item = (Source, Word)> {
        let fresh = self.writes[self.runs[thread].passed_over.unwrap_or(0)..].iter();
        let fitting = fresh.filter(move |(write, _)| write.thread != thread && write.location == access.location);
        fitting.map(|&(write, step)| (Source::Write((write.thread, step)), write.value))
    }

    /// The thread's own last write, which hides its earlier ones and the initial one in every model.
    fn local_write(&self, thread: usize, location: Location, code: &Code) -> (Source, Word) {
        let own = self.writes.iter().rfind(|(write, _)| write.thread == thread && write.location == location);
        let initial = (Source::Initial(location), code.initial(location));
        own.map_or(initial, |&(write, step)| (Source::Write((thread, step)), write.value))
    }

    /// False if another read-modify-write has taken `source`.
    fn take(&mut self, source: Source, theory: &dyn Theory) -> bool {
        let is_free = !theory.updates_exclude_each_other() || !self.taken.contains(&source);
        self.taken.push(source);
        is_free
    }
}

struct Successors<'p, 's, 'a> {
    of: &'p Partial,
    code: &'p mut Code<'s, 'a>,
    theory: &'p dyn Theory,
    found: Vec<Partial>,
}

impl Successors<'_, '_, '_> {
    fn without_reading(&mut self, thread: usize) -> Result<(), Stop> {
        match self.code.action(self.of.runs[thread].at) {
            Action::Access(access) => self.access(thread, &access, Source::Nothing, Word::default()),
            action => silent_replies(action).try_for_each(|reply| self.step(thread, reply, Source::Nothing)),
        }
    }

    fn by_reading(&mut self, thread: usize, access: &Access, may_wait: bool) -> Result<(), Stop> {
        let (partial, at) = (self.of, self.of.runs[thread].at);
        let is_first_look = partial.runs[thread].passed_over.is_none();
        let local = is_first_look.then(|| partial.local_write(thread, access.location, self.code));
        for (source, value) in local.into_iter().chain(partial.foreign_writes(thread, access)) {
            self.access(thread, access, source, value)?;
        }
        let mut events = Event::of(thread, Action::Access(*access), Reply::default());
        if is_first_look
            && matches!(access.kind, AccessKind::Read)
            && events.all(|read| self.theory.may_drop(&Label::of(&read, at.scope, self.theory.mode())))
            && self.code.ignores_value(at, access.width)?
        {
            self.step(thread, Reply::default(), Source::Dropped)?;
        }
        if may_wait {
            let mut waiting = partial.clone();
            waiting.runs[thread].passed_over = Some(partial.writes.len());
            self.found.push(waiting);
        }
        Ok(())
    }

    fn by_guessing(&mut self, reads: &[(usize, Access)], speculation: &mut Speculation) -> Result<(), Stop> {
        let partial = self.of;
        // No model has a cycle of program order and reads-from on one location.
        if reads.iter().all(|(_, access)| access.location == reads[0].1.location) {
            return Ok(());
        }
        let points: Vec<(usize, Point)> = reads.iter().map(|&(thread, _)| (thread, partial.runs[thread].at)).collect();
        let so_far: Vec<Written> = partial.writes.iter().map(|&(write, _)| write).collect();
        let guess = |&((thread, step), location): &(Position, Location)| Written {
            thread,
            location,
            value: partial.runs[thread].steps[step].reply.value,
        };
        let guessed: Vec<Written> = partial.guesses.iter().map(guess).collect();
        let coming = speculation.writes(self.code, &points, &so_far, &guessed)?;
        let values_for = |reader: usize, location: Location| {
            let foreign = coming.iter().filter(move |write| write.thread != reader && write.location == location);
            foreign.map(|write| write.value)
        };
        let may_come = |guess: &Written| values_for(guess.thread, guess.location).any(|value| value == guess.value);
        // The first write to come to a location does not follow a read of it that waits.
        let may_end = |&(reader, access): &(usize, Access)| {
            let waits_there = |writer| reads.iter().any(|read| read.0 == writer && read.1.location == access.location);
            values_for(reader, access.location).next().is_some()
                && coming.iter().any(|write| write.location == access.location && !waits_there(write.thread))
        };
        if !guessed.iter().all(may_come) || !reads.iter().all(may_end) {
            return Ok(());
        }
        let ((reader, access), mut tried) = (reads[0], Vec::new());
        for value in values_for(reader, access.location) {
            if !tried.contains(&value) {
                tried.push(value);
                self.access(reader, &access, Source::Guessed, value)?;
            }
        }
        Ok(())
    }

    fn access(&mut self, thread: usize, access: &Access, source: Source, old: Word) -> Result<(), Stop> {
        access.replies(old).try_for_each(|reply| self.step(thread, reply, source))
    }

    fn step(&mut self, thread: usize, reply: Reply, source: Source) -> Result<(), Stop> {
        let mut next = self.of.clone();
        let (from, step) = (next.runs[thread].at, next.runs[thread].steps.len());
        if reply.writes && matches!(source, Source::Initial(_) | Source::Write(_)) && !next.take(source, self.theory) {
            return Ok(());
        }
        let run = &mut next.runs[thread];
        Rc::make_mut(&mut run.steps).push(RunStep { from, reply, source });
        (run.at, run.passed_over) = (self.code.next(from, reply)?, None);
        let first = self.found.len();
        let Action::Access(access) = self.code.action(from) else {
            self.found.push(next);
            return Ok(());
        };
        let write = Written { thread, location: access.location, value: access.written(reply.value) };
        let latest = next.writes.iter().rfind(|(write, _)| write.location == access.location);
        next.is_suspect = matches!(source, Source::Initial(_) | Source::Write(_))
            && latest.is_some_and(|&(write, step)| source != Source::Write((write.thread, step)));
        next.guesses.extend((source == Source::Guessed).then_some(((thread, step), access.location)));
        next.writes.extend(reply.writes.then_some((write, step)));
        self.found.push(next);
        // Each guess of this value may take the write, or wait for another.
        for &guess @ ((reader, read), location) in self.of.guesses.iter().filter(|_| reply.writes) {
            let guessed = self.of.runs[reader].steps[read].reply;
            if reader == thread || (location, guessed.value) != (write.location, write.value) {
                continue;
            }
            for index in first..self.found.len() {
                let (mut supplied, source) = (self.found[index].clone(), Source::Write((thread, step)));
                supplied.guesses.retain(|&other| other != guess);
                supplied.is_suspect = true;
                Rc::make_mut(&mut supplied.runs[reader].steps)[read].source = source;
                if !guessed.writes || supplied.take(source, self.theory) {
                    self.code.search.visit(1, 0)?;
                    self.found.push(supplied);
                }
            }
        }
        Ok(())
    }
}
