//! What an execution amounts to, once no thread can go on.
//!
//! It is a deadlock if some thread is left, and each that is left waits for ever: its last turn read the values that
//! memory ends with, and no choice gets it out. A wait that read an older value is only blocked, and another execution has
//! the thread read on.

use std::sync::atomic::Ordering::Relaxed;

use super::behaviours::NodeId;
use super::conflicts;
use super::graph::{EventId, Graph, Kind};
use super::trace::{self, Cause};
use super::undoing::Standing;
use super::visit::Visitor;
use super::{Halt, hardware, states};
use crate::arithmetic::Word;
use crate::programs::action::*;
use crate::programs::world::{Fact, Stale};
use crate::programs::{FaultKind, Goal};

/// How many actions are tried, to find a way out of a wait that makes choices.
const MAX_CHOOSING_STEPS: usize = 10_000;

impl Visitor<'_> {
    /// Reports a conflict that these new events are in. False if that shows the model to forbid the graph.
    pub fn is_harmless(&mut self, graph: &Graph, added: &[EventId]) -> Result<bool, Halt> {
        added.iter().for_each(|&id| self.omissions.note_event(graph, id, &self.round.undone));
        // Happens-before lacks the edges of pinned reads until the end.
        if !self.round.pins.is_empty() {
            return Ok(true);
        }
        let conflict = added.iter().find_map(|&id| conflicts::of(graph, id, self.round.request.allows_racy_reads));
        conflict.map_or(Ok(true), |conflict| self.report(graph, conflict.kind, Cause::Conflict(conflict)))
    }

    /// Whether the model allows a graph that the search has built.
    pub fn is_allowed(&mut self, graph: &Graph) -> Result<bool, Halt> {
        if !self.round.is_hardware() {
            return Ok(true);
        }
        let verdict = hardware::allows(graph, self.round.request.model, self.round.mapping(), &mut self.behaviours)?;
        if verdict.is_none() {
            self.round.note_cut(|| {
                format!("an execution has over {} events, too many for the hardware's axioms", hardware::MAX_EVENTS)
            });
        }
        Ok(verdict == Some(true))
    }

    /// False if the model forbids the graph. A conflict that RC11 allows is a fault of the source on any hardware.
    fn report(&mut self, graph: &Graph, kind: FaultKind, cause: Cause) -> Result<bool, Halt> {
        let goal = self.round.request.goal;
        let is_wanted = match goal {
            Goal::Faults => true,
            Goal::Races => kind == FaultKind::Race,
            Goal::Undefined => kind.is_undefined(),
            Goal::States => !self.round.findings().has(kind),
        };
        if !is_wanted {
            return Ok(true);
        } else if !matches!(cause, Cause::Conflict(_)) && !self.is_allowed(graph)? {
            return Ok(false);
        }
        let fault = trace::tell(graph, kind, &cause, &mut self.behaviours)?;
        self.round.findings().faults.push(fault);
        if goal == Goal::States { Ok(true) } else { Err(Halt::Found) }
    }

    pub fn conclude(&mut self, searched: &Graph) -> Result<(), Halt> {
        let left: Vec<(ThreadId, NodeId)> =
            (0..).zip(&self.replay.frontier).filter_map(|(thread, it)| Some((thread, (*it)?))).collect();
        left.iter().try_for_each(|&(thread, node)| self.check_symmetry(searched, thread, node))?;
        let unpinned;
        let graph = if self.round.pins.is_empty() {
            searched
        } else {
            let Some(kept) = self.without_pins(searched)? else { return Ok(()) };
            unpinned = kept;
            let conflict =
                unpinned.ids().find_map(|id| conflicts::of(&unpinned, id, self.round.request.allows_racy_reads));
            conflict.map(|conflict| self.report(&unpinned, conflict.kind, Cause::Conflict(conflict))).transpose()?;
            &unpinned
        };
        if self.round.is_hardware() {
            self.find_pins(searched, graph);
        }

        let mut standings = vec![Standing::default(); graph.lanes.len()];
        let (mut is_blocked, mut is_cut_short, mut exits) = (false, false, false);
        for &(thread, node) in &left {
            let Action::Stop(stop) = self.behaviours[node].action.clone() else { continue };
            self.omissions.note_turn(graph, thread, &stop);
            let (is_behind, is_undone) = match stop {
                Stop::Wait { since, on } => (!self.reads_last_values(graph, thread, since), on == Waiting::Undone),
                _ => (matches!(stop, Stop::Retry { .. }), false),
            };
            standings[thread] =
                Standing { omitted_since: stop.omitted_since(), is_undone, is_behind: is_behind && !is_undone };
            is_blocked |= is_behind || matches!(stop, Stop::Excluded);
            is_cut_short |= matches!(stop, Stop::Bound | Stop::Limit(_) | Stop::Fault(..) | Stop::Unsupported(_));
            exits |= matches!(stop, Stop::Exit(_));
            self.report_stop(graph, thread, node, stop)?;
        }
        self.behaviours.check_undone(graph, &self.replay, &standings)?;
        for (thread, since) in (0..).zip(&standings).filter_map(|(thread, it)| Some((thread, it.omitted_since?))) {
            is_blocked = is_blocked || self.can_choose_to_leave(graph, thread, since)?;
        }
        if is_blocked { &self.round.blocked } else { &self.round.executions }.fetch_add(1, Relaxed);
        if is_blocked || is_cut_short {
            return Ok(());
        }
        if !exits && left.iter().any(|&(thread, node)| self.is_missed(graph, thread, node)) {
            let threads = left.iter().map(|&(thread, _)| thread).collect();
            self.report(graph, FaultKind::Deadlock, Cause::Deadlock(threads))?;
        } else if self.round.request.goal == Goal::States {
            self.note_state(graph)?;
        }
        Ok(())
    }

    fn report_stop(&mut self, graph: &Graph, thread: ThreadId, node: NodeId, stop: Stop) -> Result<(), Halt> {
        let (program, position) = (self.round.program, self.behaviours[node].position);
        let source = || program.source(position);
        match stop {
            Stop::Bound => _ = self.round.findings().bound_hit.get_or_insert_with(source),
            Stop::Limit(limit) => self.round.note_cut(|| format!("{}: a thread passed the limit of {limit}", source())),
            Stop::Exit(1..) if !program.habits.marks_failures => {
                self.report(graph, FaultKind::Assertion, Cause::Stopped(thread))?;
            }
            Stop::Fault(kind, _) => _ = self.report(graph, kind, Cause::Stopped(thread))?,
            Stop::Unsupported(what) if self.is_allowed(graph)? => {
                return Err(Halt::Unsupported(format!("{}: {what}", source())));
            }
            _ => {}
        }
        Ok(())
    }

    fn note_state(&mut self, graph: &Graph) -> Result<(), Halt> {
        let (state, names_threads) = states::final_state(graph, self.behaviours.environment);
        if names_threads && self.round.asymmetric.is_some() {
            return Err(self.round.world.learn(Fact::TellsAddresses).err().unwrap_or(Stale).into());
        } else if !self.round.findings().states.contains(&state) && self.is_allowed(graph)? {
            self.round.findings().states.insert(state);
        }
        Ok(())
    }

    /// The events of a thread's last turn, with their actions.
    fn turn(&self, thread: ThreadId, since: u32) -> impl Iterator<Item = (EventId, &Action)> {
        let events = self.replay.lanes[thread].iter().skip(since as usize);
        events.map(|&id| (id, &self.behaviours[self.replay.nodes[id as usize]].action))
    }

    /// Whether other choices, as of a random delay, would end a wait or change memory.
    fn can_choose_to_leave(&mut self, graph: &Graph, thread: ThreadId, since: u32) -> Result<bool, Halt> {
        let chooses = |(_, action): (_, &Action)| matches!(action, Action::Choose(..) | Action::Pick(..));
        if !self.turn(thread, since).any(chooses) {
            return Ok(false);
        }
        let start = self.replay.nodes[self.replay.lanes[thread][since as usize] as usize];
        // Each path has the states that it gave to locks.
        let mut open = vec![(start, Vec::new())];
        for _ in 0..MAX_CHOOSING_STEPS {
            let Some((node, mut locks)) = open.pop() else { return Ok(false) };
            let current = |place: SharedCell| {
                let own = locks.iter().rfind(|&&(location, _)| location == place.location).map(|&(_, state)| state);
                own.or(graph.get(graph.latest_write(place.location)).map(|it| it.value)).unwrap_or(place.initial)
            };
            let (value, ways) = match self.behaviours[node].action {
                Action::Read(read) => (current(read.place), read.ways(current(read.place))),
                Action::Write(write) if write.place.is_hidden() || write.value == current(write.place) => {
                    locks.push((write.place.location, write.value));
                    (Word::default(), 1)
                }
                Action::Fence(_) => (Word::default(), 1),
                Action::Choose(ways, _) => (Word::default(), ways),
                Action::Pick(ref values, _) => (Word::default(), values.len() as u32),
                Action::Stop(Stop::Wait { since: repeated, .. }) if repeated >= since => continue,
                Action::Stop(Stop::Excluded) => continue,
                _ => return Ok(true),
            };
            for choice in 0..ways {
                open.push((self.behaviours.after(node, Reply { value, choice })?, locks.clone()));
            }
        }
        let source = self.round.program.source(self.behaviours[start].position);
        self.round.note_cut(|| format!("{source}: a wait has too many choices to tell whether it can end"));
        Ok(true)
    }

    fn reads_last_values(&self, graph: &Graph, thread: ThreadId, since: u32) -> bool {
        self.turn(thread, since).all(|(id, action)| match action {
            Action::Read(read) => {
                let last = graph.get(graph.latest_write(read.place.location)).map_or(read.place.initial, |it| it.value);
                let is_own =
                    graph.get(graph[id].source).is_some_and(|it| it.thread() == thread && u32::from(it.index) >= since);
                graph[id].choice == 0 && (graph[id].value == last || is_own)
            }
            _ => true,
        })
    }

    /// Whether it matters that a thread never ends. When `main` returns, it may leave behind threads that are
    /// detached, and workers that wait for a signal.
    fn is_missed(&self, graph: &Graph, thread: ThreadId, node: NodeId) -> bool {
        let last_of_main =
            self.replay.lanes[0].last().map(|&last| &self.behaviours[self.replay.nodes[last as usize]].action);
        let is_detached =
            graph.events.iter().any(|event| event.kind == Kind::Detach && event.choice as usize == thread);
        !matches!(last_of_main, Some(Action::Finish { ends_process: true, .. }))
            || !is_detached
                && matches!(self.behaviours[node].action, Action::Stop(Stop::Wait { on, .. }) if on != Waiting::Signal)
    }
}
