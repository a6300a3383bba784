//! Whether the preconditions of a thread's writes are tautologies: Figure 1 of Jeffrey et al., with section 8.
//!
//! A valuation of the formulae picks one run of the thread. So a write's precondition is a tautology if the write
//! happens in every run that the predicate transformers admit. In those runs, an access may be any event with its label,
//! or none (merging, and if-introduction), and a read gives these values:
//!
//! | The read is                                           | Values                        | Rule |
//! | ----------------------------------------------------- | ----------------------------- | ---- |
//! | an event that the write depends on                    | the event's                   | R4a  |
//! | another event                                         | the event's, or the local one | R4b  |
//! | another event, and part of a read-modify-write        | any                           | R4d  |
//! | no event                                              | any                           | R4c  |
//! | an event that the run has had, with no write between  | as it was then                | 8.1  |
//!
//! The local value is what the run last wrote to the location. R4a gives way to R4b where that write is no event (the
//! location is not quiescent), and where the write that the event reads is not itself ordered first (in MCA2).
//!
//! Which event an access is may depend on the values read so far, but it is one choice for all the writes. That makes
//! it a game, in which the pomset picks the events and its opponent the values.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::code::{Code, Point, silent_replies};
use super::pomset::{Label, Pomset};
use super::steps::{RunStep, Source};
use super::theory::Theory;
use crate::memory::action::{Access, AccessKind, Action, Ending, Event, Reply};
use crate::memory::axiomatic::relation::{Set, members};
use crate::memory::layout::Location;
use crate::memory::word::Word;
use crate::memory::{Bound, Stop};

/// How to cover "any value".
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tautologies {
    /// By undef, which never passes a formula that is no tautology.
    Proved,
    /// By samples, which never fail a formula that is one.
    Sampled,
}

/// The start of a total order on the real events.
pub struct Order {
    pub placed: Set,
    /// For each placed event, those before it.
    pub before: Vec<Set>,
    /// For each placed write, the events among those that it may rely on.
    pub depends_on: Vec<Set>,
}

pub struct Preconditions<'p> {
    pub pomset: &'p Pomset,
    pub theory: &'p dyn Theory,
    pub tautologies: Tautologies,
}

impl Preconditions<'_> {
    /// Whether only the execution's own run can lead to `write`.
    pub fn follows_its_reads(&self, write: usize, order: &Order) -> bool {
        let x = self.pomset;
        let is_settled = |event: usize| order.depends_on[write] >> x.real[event] & 1 != 0;
        x.rf.pairs().all(|(source, read)| !x.po.has(read, write) || is_settled(read) && is_settled(source))
    }

    /// Whether those of `writes`, which one thread makes, are all tautologies. With `in_order`, the events of every run
    /// must also keep the model's delays.
    pub fn hold(&self, code: &mut Code, writes: Set, order: &Order, in_order: bool) -> Result<bool, Stop> {
        let x = self.pomset;
        let Some(thread) = members(writes).find_map(|write| x.events[write].thread) else { return Ok(true) };
        let events = x.set(|event| event.thread == Some(thread)) & x.real_events();
        let (steps, (read, local)) = (&x.runs[thread].steps, Default::default());
        let start = Run { at: steps[0].from, step: Some(0), owed: writes, had: 0, read, local };
        Game { rules: self, code, order, in_order, thread, events, known: FxHashMap::default() }.is_won(start)
    }
}

/// A run so far.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    at: Point,
    /// The number of its next step, for as long as it is the execution's own run.
    step: Option<usize>,
    /// The writes whose transformers admit this run, and that it has yet to make.
    owed: Set,
    /// The events that it has had.
    had: Set,
    /// The value that each read event gave: the paper's s_e.
    read: BTreeMap<usize, Word>,
    /// What it last wrote to each location, and whether that write was an event.
    local: BTreeMap<Location, (Word, bool)>,
}

struct Game<'g, 's, 'a> {
    rules: &'g Preconditions<'g>,
    code: &'g mut Code<'s, 'a>,
    order: &'g Order,
    in_order: bool,
    thread: usize,
    /// The thread's real events.
    events: Set,
    known: FxHashMap<Run, bool>,
}

impl Game<'_, '_, '_> {
    fn is_won(&mut self, run: Run) -> Result<bool, Stop> {
        if run.owed == 0 {
            return Ok(true);
        }
        if let Some(&won) = self.known.get(&run) {
            return Ok(won);
        }
        self.code.search.visit(1, 4 * self.known.len() * size_of::<Run>())?;
        // Past a freeze that took only some values, undef proves nothing.
        let is_partial = self.code.search.threads.nodes[run.at.node].thread.sampled && run.step.is_none();
        let won = match self.code.action(run.at) {
            _ if is_partial && self.rules.tautologies == Tautologies::Proved => {
                self.code.met_any_value = true;
                false
            }
            Action::End(ending) => {
                self.code.search.bounds.extend((ending == Ending::Cut).then_some(Bound::CutPrecondition));
                false
            }
            Action::Access(access) if access.reads() => self.read(&run, &access)?,
            Action::Access(access) => self.write(&run, &access, Reply { writes: true, ..Reply::default() }, None)?,
            action => match self.own_step(&run) {
                Some((step, event)) => {
                    let fence = Set::from(matches!(action, Action::Fence(_))).unbounded_shl(event as u32);
                    self.go_on(Run { had: run.had | fence, ..run.clone() }, step.reply)?
                }
                None => self.all(silent_replies(action), |game, reply| game.go_on(run.clone(), reply))?,
            },
        };
        self.known.insert(run, won);
        Ok(won)
    }

    fn read(&mut self, run: &Run, access: &Access) -> Result<bool, Stop> {
        let (x, theory) = (self.rules.pomset, self.rules.theory);
        let own = self.own_step(run);
        let choices = match own {
            Some((RunStep { source: Source::Dropped, reply, .. }, _)) => return self.go_on(run.clone(), reply),
            Some((_, event)) => vec![Some(x.real[event])],
            None => self.choices(run, |event| {
                let Label { location, mode, scope, .. } = x.labels[event];
                let has_mode = access.ways().iter().any(|&writes| theory.mode()(access.read_ordering(writes)) == mode);
                x.events[event].is_read() && has_mode && (location, scope) == (Some(access.location), run.at.scope)
            }),
        };
        self.any(choices, |game, event| {
            let values = game.values(run, access, event);
            game.all(values, |game, (value, owed)| {
                let mut run = Run { owed, had: run.had | event.map_or(0, |event| 1 << event), ..run.clone() };
                run.read.extend(event.map(|event| (event, value)));
                let own = own.map(|(step, _)| step.reply).filter(|reply| reply.value == value);
                run.step = run.step.filter(|_| own.is_some());
                // The paper's compare-exchange is strong, so only the execution's own run fails spuriously.
                let expects_undef =
                    matches!(access.kind, AccessKind::CompareExchange { expected, .. } if !expected.is_known());
                let ways = if value.is_known() && !expects_undef { 1 } else { 2 };
                let replies: Vec<Reply> =
                    own.map_or_else(|| access.replies(value).take(ways).collect(), |own| vec![own]);
                game.all(replies, |game, reply| match reply.writes {
                    true => game.write(&run, access, reply, event),
                    false => game.go_on(run.clone(), reply),
                })
            })
        })
    }

    /// What the read may give if it is `event`, each value with the owed writes that have to reckon with it.
    fn values(&mut self, run: &Run, access: &Access, event: Option<usize>) -> Vec<(Word, Set)> {
        let x = self.rules.pomset;
        let initial = (self.code.initial(access.location), true);
        let (local, is_quiescent) = run.local.get(&access.location).copied().unwrap_or(initial);
        let Some(event) = event else { return self.any_value(local, access.width, run.owed) };
        let is_update = !matches!(access.kind, AccessKind::Read);
        if let Some(&value) = run.read.get(&event).filter(|_| !is_update) {
            return vec![(value, run.owed)];
        }
        let not_after = |earlier: usize| -> Set {
            let unrelated = members(run.owed).filter(|&write| self.order.depends_on[write] >> earlier & 1 == 0);
            unrelated.map(|write| 1 << write).sum()
        };
        let independent = not_after(event);
        let sources = x.rf.pairs().filter(|&(_, read)| x.real[read] == event);
        let unsupported = sources.fold(independent, |writes, (source, _)| writes | not_after(x.real[source]));
        let mut values = vec![(local, if is_quiescent { unsupported } else { run.owed })];
        if is_update && independent != 0 {
            values.extend(self.any_value(local, access.width, independent));
        }
        let own = x.labels[event].value;
        values.retain(|&(value, owed)| value != own && owed != 0);
        values.push((own, run.owed));
        values
    }

    fn any_value(&mut self, local: Word, width: u32, owed: Set) -> Vec<(Word, Set)> {
        self.code.met_any_value = true;
        let values = match self.rules.tautologies {
            Tautologies::Proved => vec![Word::undef(width)],
            Tautologies::Sampled => {
                let of_events = self.rules.pomset.labels.iter().map(|label| label.value.truncate(width));
                [local].into_iter().chain(self.code.samples(width)).chain(of_events).collect()
            }
        };
        values.into_iter().map(|value| (value, owed)).collect()
    }

    /// `read` is the event that the first half of a read-modify-write was.
    fn write(&mut self, run: &Run, access: &Access, reply: Reply, read: Option<usize>) -> Result<bool, Stop> {
        let (x, theory) = (self.rules.pomset, self.rules.theory);
        let made = Event::of(self.thread, Action::Access(*access), reply).last();
        let label = made.map(|write| Label::of(&write, run.at.scope, theory.mode()));
        let choices = match self.own_step(run) {
            Some((_, first)) => vec![Some(x.real[first + usize::from(access.reads())])],
            None => self.choices(run, |event| {
                Some(x.labels[event]) == label && (!access.reads() || read.is_some_and(|read| x.rmw.has(read, event)))
            }),
        };
        self.any(choices, |game, event| {
            let made = event.map_or(0, |event| 1 << event);
            let mut run = Run { owed: run.owed & !made, had: run.had | made, ..run.clone() };
            run.local.insert(access.location, (access.written(reply.value), event.is_some()));
            run.read.retain(|&read, _| x.labels[read].location != Some(access.location));
            game.go_on(run, reply)
        })
    }

    /// The step and its first event, while `run` is the execution's own. Termination leaves no choice there.
    fn own_step(&self, run: &Run) -> Option<(RunStep, usize)> {
        let x = self.rules.pomset;
        run.step.map(|step| (x.runs[self.thread].steps[step], x.first_events[self.thread][step]))
    }

    /// The fitting events that can come next in `run`, and then none.
    fn choices(&mut self, run: &Run, fits: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let fitting = members(self.events).filter(|&event| fits(event));
        fitting.filter(|&event| !self.in_order || self.keeps_delays(run, event)).map(Some).chain([None]).collect()
    }

    /// S6a, if the next access of `run` is `event`. The rule ignores preconditions, so it also orders the access with
    /// those of the execution's own run that are before or after it in the code.
    fn keeps_delays(&mut self, run: &Run, event: usize) -> bool {
        let (x, theory) = (self.rules.pomset, self.rules.theory);
        let Order { placed, before, .. } = self.order;
        let precedes = |first: usize, second: usize| match placed >> second & 1 {
            0 => placed >> first & 1 != 0 || first < second,
            _ => before[second] >> first & 1 != 0,
        };
        let clash = |first, second| first != second && theory.delays(x, first, second) && !precedes(first, second);
        let own = members(x.set(|own| own.thread == Some(self.thread)));
        members(run.had).all(|earlier| !clash(earlier, event))
            && !own.filter_map(|own| Some((x.real[own], x.origin(own)?))).any(|(own, at)| {
                clash(own, event) && self.code.is_sequenced(at, run.at)
                    || clash(event, own) && self.code.is_sequenced(run.at, at)
            })
    }

    fn go_on(&mut self, run: Run, reply: Reply) -> Result<bool, Stop> {
        if run.owed == 0 {
            return Ok(true);
        }
        let at = self.code.next(run.at, reply)?;
        self.is_won(Run { at, step: run.step.map(|step| step + 1), ..run })
    }

    fn any<T>(
        &mut self,
        choices: impl IntoIterator<Item = T>,
        mut wins: impl FnMut(&mut Self, T) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        self.all(choices, |game, choice| wins(game, choice).map(|won| !won)).map(|all_lost| !all_lost)
    }

    fn all<T>(
        &mut self,
        choices: impl IntoIterator<Item = T>,
        mut wins: impl FnMut(&mut Self, T) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        for choice in choices {
            if !wins(self, choice)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
