//! The execution graph of a run of a machine.

use rustc_hash::FxHashMap;

use super::{Location, Threads, Transition};
use crate::memory::action::Event;
use crate::memory::drawing::{Drawing, PROMISE};

/// A message, or the promise of a plain write.
struct Write {
    location: Location,
    /// None while it is only promised.
    event: Option<usize>,
    /// The thread that promised it, and how many events there were then.
    promised: Option<(usize, usize)>,
}

pub(super) fn draw(path: &[Transition], threads: &Threads) -> Drawing {
    let mut graph = Graph { threads, events: Vec::new(), writes: Vec::new(), memory: FxHashMap::default() };
    let mut reads_from = Vec::new();
    for &step in path {
        match step {
            Transition::Promise { thread, location, at } => {
                let promised = Some((thread, graph.events.len()));
                graph.add(Write { location, event: None, promised }, at.map(usize::from));
            }
            Transition::Action { from, reply, at, fulfils } => {
                let node = &threads.nodes[from];
                for event in Event::of(node.thread.index, node.action, reply) {
                    if let (Some(location), Some(at)) = (event.location, at) {
                        let at = usize::from(at).min(graph.messages(location).len() - 1);
                        if event.is_read() {
                            reads_from.push((graph.messages(location)[at], graph.events.len()));
                        } else {
                            graph.write(&event, location, at, fulfils);
                        }
                    }
                    graph.events.push(event);
                }
            }
        }
    }
    let Graph { events, writes, memory, .. } = graph;
    let pairs = memory.values().flat_map(|messages| messages.windows(2));
    let coherence = pairs.filter_map(|pair| writes[pair[0]].event.zip(writes[pair[1]].event));
    let promises = writes.iter().filter_map(|write| {
        let (thread, then) = write.promised?;
        Some(((then..events.len()).find(|&next| events[next].thread == Some(thread))?, write.event?, PROMISE))
    });
    Drawing {
        reads_from: reads_from.into_iter().filter_map(|(write, read)| Some((writes[write].event?, read))).collect(),
        coherence: coherence.filter(|(earlier, later)| earlier != later).collect(),
        dependencies: promises.collect(),
        events,
    }
}

struct Graph<'t, 'a> {
    threads: &'t Threads<'a>,
    events: Vec<Event>,
    writes: Vec<Write>,
    /// The writes of each location, by timestamp.
    memory: FxHashMap<Location, Vec<usize>>,
}

impl Graph<'_, '_> {
    fn messages(&mut self, location: Location) -> &mut Vec<usize> {
        self.memory.entry(location).or_insert_with(|| {
            self.writes.push(Write { location, event: Some(self.events.len()), promised: None });
            self.events.push(Event::initial(location, self.threads.layout.cells[location].initial));
            vec![self.writes.len() - 1]
        })
    }

    fn add(&mut self, write: Write, after: Option<usize>) {
        let (location, index) = (write.location, self.writes.len());
        self.writes.push(write);
        after.into_iter().for_each(|at| self.messages(location).insert(at + 1, index));
    }

    /// `event` is about to be added, as the message after `at`.
    fn write(&mut self, event: &Event, location: Location, at: usize, fulfils: bool) {
        let index = Some(self.events.len());
        if fulfils {
            let promise = self.messages(location)[at + 1];
            self.writes[promise].event = index;
            return;
        }
        // A plain write fulfils all its thread's promises to the location, but for later messages.
        let later = self.messages(location)[at + 1..].to_vec();
        for (number, write) in self.writes.iter_mut().enumerate().filter(|_| !event.is_atomic()) {
            let is_own = write.promised.map(|(thread, _)| thread) == event.thread;
            if is_own && write.location == location && !later.contains(&number) {
                write.event = write.event.or(index);
            }
        }
        self.add(Write { location, event: index, promised: None }, Some(at));
    }
}
