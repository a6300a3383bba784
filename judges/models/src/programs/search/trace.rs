//! From a graph with a fault to the steps that lead to it.

use seqopt_judges_ir::Ordering;

use super::behaviours::{Behaviours, Replay};
use super::conflicts::Conflict;
use super::states::observe;
use crate::memory::Observed;
use crate::programs::action::*;
use crate::programs::code::{Program, split};
use crate::programs::fault::{Fault, FaultKind, TraceStep};

use super::graph::{Event, EventId, Graph, Kind, NONE, View, join};
use crate::arithmetic::sign_extend;
use crate::programs::world::{Cell, ObjectKind, Role, Stale, Tables, WHOLE};

/// A fault, as the search knows it.
pub enum Cause {
    Conflict(Conflict),
    Stopped(ThreadId),
    /// The threads that are left.
    Deadlock(Vec<ThreadId>),
}

struct Teller<'a> {
    graph: &'a Graph,
    program: &'a Program,
    tables: &'a Tables,
    behaviours: &'a Behaviours<'a>,
    replay: Replay,
    steps: Vec<TraceStep>,
    /// The step of each event, or 0.
    numbers: Vec<usize>,
}

pub fn tell(graph: &Graph, kind: FaultKind, cause: &Cause, behaviours: &mut Behaviours) -> Result<Fault, Stale> {
    let mut replay = Replay::default();
    behaviours.replay(graph, &mut replay)?;
    let (program, tables) = (behaviours.environment.program, &behaviours.environment.world.tables());
    let mut teller =
        Teller { graph, program, tables, behaviours, replay, steps: Vec::new(), numbers: vec![0; graph.events.len()] };
    let (culprits, stopped): (&[EventId], &[ThreadId]) = match cause {
        Cause::Conflict(conflict) => (&conflict.events, &[]),
        Cause::Stopped(thread) => (&[], std::slice::from_ref(thread)),
        Cause::Deadlock(threads) => (&[], threads),
    };
    let mut shown = vec![if kind == FaultKind::Deadlock { u16::MAX } else { 0 }; graph.lanes.len()];
    for &last in culprits.iter().chain(stopped.iter().map(|&thread| &graph.lanes[thread].last)) {
        join(&mut shown, graph.view(last, View::Causes));
    }
    let order = teller.interleave(&shown, culprits.last().map(|&last| graph[last].thread()));
    order.iter().for_each(|&id| teller.number(id, culprits.contains(&id)));
    order.iter().for_each(|&id| teller.describe(id));
    stopped.iter().for_each(|&thread| teller.stop(thread));

    let blamed: Vec<&TraceStep> = match cause {
        Cause::Conflict(_) => culprits.iter().map(|&id| &teller.steps[teller.numbers[id as usize] - 1]).collect(),
        _ => teller.steps.iter().filter(|step| step.at_fault).collect(),
    };
    let clause = |step: &&TraceStep| format!("thread {} {} at {}", step.thread, summary(step), step.source);
    let clauses: Vec<String> = blamed.iter().map(clause).collect();
    let is_race =
        kind == FaultKind::Race || kind == FaultKind::Misuse && culprits.iter().any(|&id| graph[id].is_access());
    let message = clauses.join(", and ") + if is_race { ", and nothing orders the two" } else { "" };
    let threads = teller.steps.iter().map(|step| (step.thread, teller.function_of(step.thread))).collect();
    Ok(Fault { kind, message, threads, trace: teller.steps })
}

/// A step without its values.
fn summary(step: &TraceStep) -> String {
    match (step.action, &step.variable) {
        ("read" | "write" | "update", Some(variable)) => format!("{}s {variable}", step.action),
        _ => step.text.clone(),
    }
}

impl Teller<'_> {
    fn step_of(&self, id: EventId) -> &crate::programs::machine::NextAction {
        &self.behaviours[self.replay.nodes[id as usize]]
    }

    fn function_of(&self, thread: ThreadId) -> String {
        let start = self.graph.ids().find_map(|id| match self.step_of(id).action {
            Action::Spawn(child, start) if child == thread => Some(start),
            _ => None,
        });
        let function = start.and_then(|start| self.program.function_at(start.function));
        match function.map(|function| self.program.functions[function as usize].name.as_str()) {
            Some(name) if name.contains("_M_run") => "std::thread",
            name => name.unwrap_or("main"),
        }
        .to_owned()
    }

    /// Keeps to one thread while it can, and follows the coherence order where that is possible.
    fn interleave(&self, shown: &[u16], last_thread: Option<ThreadId>) -> Vec<EventId> {
        let graph = self.graph;
        let mut left: Vec<&[EventId]> =
            (self.replay.lanes.iter().zip(shown)).map(|(lane, &count)| &lane[..lane.len().min(count.into())]).collect();
        let (mut order, mut done, mut current) = (Vec::new(), vec![false; graph.events.len()], 0);
        loop {
            let is_past = |id: EventId| graph.get(id).is_none_or(|event| done[id as usize] || !event.is_in(shown));
            // Load buffering leaves a read that has to go before its write.
            let readiness = |thread: ThreadId| {
                let event = &graph[*left[thread].first()?];
                let [spawned, fed, coherent] = [event.previous, event.source, event.overwrites].map(is_past);
                let is_finale = Some(thread) == last_thread && left[thread].len() == 1;
                Some((spawned, fed, fed || event.kind != Kind::Join, !is_finale, coherent, thread == current))
            };
            let Some(thread) = (0..left.len()).rev().filter(|&it| !left[it].is_empty()).max_by_key(|&it| readiness(it))
            else {
                return order;
            };
            order.push(left[thread][0]);
            done[left[thread][0] as usize] = true;
            (left[thread], current) = (&left[thread][1..], thread);
        }
    }

    fn cell(&self, event: &Event) -> Option<Cell> {
        self.tables.cells.items.get(event.location as usize).copied()
    }

    /// Gives an event its step, unless it tells the reader nothing.
    fn number(&mut self, id: EventId, at_fault: bool) {
        let (event, position) = (&self.graph[id], self.step_of(id).position);
        let object = self
            .cell(event)
            .filter(|cell| cell.role.is_in_object())
            .and_then(|cell| self.tables.object(self.program, split(cell.address).0));
        let is_on_stack = object.is_some_and(|object| object.kind == ObjectKind::Stack);
        if matches!(event.kind, Kind::Allocate | Kind::Free { .. }) && is_on_stack && !at_fault {
            return;
        }
        if event.is_update && self.numbers[event.previous as usize] != 0 {
            self.numbers[id as usize] = self.numbers[event.previous as usize];
        } else {
            let (step, source) = (self.steps.len() + 1, self.program.source(position));
            self.steps.push(TraceStep { step, thread: event.thread(), source, ..TraceStep::default() });
            self.numbers[id as usize] = step;
        }
        self.steps[self.numbers[id as usize] - 1].at_fault |= at_fault;
    }

    fn describe(&mut self, id: EventId) {
        let Some(index) = self.numbers[id as usize].checked_sub(1) else { return };
        let (event, mut step) = (&self.graph[id], std::mem::take(&mut self.steps[index]));
        let number =
            |id: EventId| if id == NONE { Some(0) } else { Some(self.numbers[id as usize]).filter(|&it| it != 0) };
        let cell = self.cell(event);
        let is_memory = cell.is_some_and(|cell| cell.role == Role::Memory);
        step.variable = cell.filter(|cell| cell.role.is_in_object()).and_then(|cell| {
            // The state of a lock is named as the smallest field that could hold one.
            let size = match cell.role {
                Role::Memory => cell.size,
                Role::Life => WHOLE,
                _ => 4,
            };
            self.tables.name(self.program, cell.address, size)
        });
        let value = match observe(
            self.program,
            self.tables,
            event.value,
            cell.map_or(64, |cell| 8 * cell.size.max(1) as u32),
        ) {
            Observed::Address(name) => format!("&{name}"),
            other => other.to_string(),
        };
        match event.kind {
            Kind::Read => (step.from, step.read) = (number(event.source), Some(value).filter(|_| is_memory)),
            Kind::Write => {
                (step.overwrites, step.written) = (number(event.overwrites), Some(value).filter(|_| is_memory))
            }
            Kind::Join => {
                (step.from, step.other_thread) = (number(event.source), Some(self.graph[event.source].thread()))
            }
            Kind::Spawn | Kind::Detach => step.other_thread = Some(event.choice as usize),
            _ => {}
        }
        let ordering = match (&self.step_of(if event.is_update { event.previous } else { id }).action, event.is_update)
        {
            (Action::Read(read), true) => read.success,
            (Action::Read(read), false) => read.ordering(Reply { value: event.value, choice: event.choice }),
            (Action::Write(write), _) => write.ordering,
            _ => event.ordering,
        };
        step.ordering = (is_memory || event.kind == Kind::Fence).then(|| ordering_name(ordering));
        (step.action, step.text) = self.wording(id, &step, is_memory);
        self.steps[index] = step;
    }

    fn wording(&self, id: EventId, step: &TraceStep, is_memory: bool) -> (&'static str, String) {
        let event = &self.graph[id];
        let callee =
            self.step_of(id).position.callee.map(|callee| self.program.functions[callee as usize].name.as_str());
        let (variable, other) = (step.variable.clone().unwrap_or_default(), step.other_thread.unwrap_or_default());
        let [read, written] = [&step.read, &step.written].map(|value| value.clone().unwrap_or_default());
        match event.kind {
            Kind::Read | Kind::Write if !is_memory && variable.is_empty() => {
                ("call", format!("is in {}", callee.unwrap_or("the library")))
            }
            Kind::Read | Kind::Write if !is_memory => {
                ("call", format!("calls {} on {variable}", callee.unwrap_or("the library")))
            }
            Kind::Read if event.choice != 0 => ("read", format!("reads {variable} = {read}, and fails spuriously")),
            Kind::Read => ("read", format!("reads {variable} = {read}")),
            Kind::Write if event.is_update => ("update", format!("updates {variable} from {read} to {written}")),
            Kind::Write => ("write", format!("writes {variable} = {written}")),
            Kind::Fence => ("fence", "fences".into()),
            Kind::Choice => ("choose", self.choice(id, callee)),
            Kind::Allocate => ("allocate", format!("allocates {variable}")),
            Kind::Free(Ending::Returned) => ("free", format!("returns, which ends the life of {variable}")),
            Kind::Free(Ending::OutOfScope) => ("free", format!("leaves the block of {variable}")),
            Kind::Free(Ending::ThreadEnded) => ("free", format!("ends, and with it the life of {variable}")),
            Kind::Free(Ending::Retired) => ("free", format!("retires {variable}")),
            Kind::Free(Ending::Freed) => ("free", format!("frees {variable}")),
            Kind::Spawn => ("spawn", format!("spawns thread {other}")),
            Kind::Join => ("join", format!("joins thread {other}")),
            Kind::Detach => ("detach", format!("detaches thread {other}")),
            Kind::Finish => ("end", "ends".into()),
        }
    }

    fn choice(&self, id: EventId, callee: Option<&str>) -> String {
        let choice = self.graph[id].choice;
        let callee = callee.unwrap_or("the library");
        match &self.step_of(id).action {
            Action::Pick(values, width) => {
                format!("chooses {}", sign_extend(values[choice as usize].bits, 2.max(*width)))
            }
            Action::Choose(_, Choosing::Frozen) => "freezes an uninitialised value".into(),
            Action::Choose(_, Choosing::WakeUp) if choice != 0 => format!("wakes without a signal in {callee}"),
            Action::Choose(_, Choosing::Time) if choice != 0 => format!("finds in {callee} that much time has passed"),
            _ => format!("goes on in {callee}"),
        }
    }

    /// The last step of a thread that fails or waits.
    fn stop(&mut self, thread: ThreadId) {
        let Some(last) = self.replay.frontier[thread].map(|node| &self.behaviours[node]) else { return };
        let awaited = self.graph.get(self.graph.lanes[thread].last).and_then(|event| {
            let step = self.numbers[self.graph.lanes[thread].last as usize].checked_sub(1)?;
            self.steps[step].variable.clone().filter(|_| event.kind == Kind::Read)
        });
        let on = awaited.as_ref().map(|name| format!(" on {name}")).unwrap_or_default();
        let (action, text) = match &last.action {
            Action::Stop(Stop::Fault(_, what)) => ("fail", what.clone()),
            Action::Stop(Stop::Exit(status)) => ("fail", format!("exits with status {status}")),
            Action::Read(_) => ("wait", "waits for ever at a barrier".into()),
            Action::Join { thread, .. } => ("wait", format!("waits to join thread {thread}")),
            Action::Stop(Stop::Wait { on: Waiting::Lock | Waiting::Signal, .. }) => {
                ("wait", format!("waits for ever{on}"))
            }
            _ => ("wait", format!("spins for ever{on}")),
        };
        let (step, source) = (self.steps.len() + 1, self.program.source(last.position));
        self.steps.push(TraceStep { step, thread, source, action, text, at_fault: true, ..TraceStep::default() });
    }
}

fn ordering_name(ordering: Ordering) -> &'static str {
    match ordering {
        Ordering::NotAtomic => "plain",
        Ordering::Unordered | Ordering::Monotonic => "relaxed",
        Ordering::Acquire => "acquire",
        Ordering::Release => "release",
        Ordering::AcqRel => "acq_rel",
        Ordering::SeqCst => "seq_cst",
    }
}
