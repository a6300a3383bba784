//! One round on several cores. Each worker goes depth first, and hands its oldest open graph to one that has none.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::behaviours::{Behaviours, Replay};
use super::graph::Graph;
use super::visit::Visitor;
use super::{Halt, Round};

/// A search this small stays on one core, so that it finds the same fault each time.
const GRAPHS_ALONE: u64 = 2_000;

const GRAPHS_PER_PROGRESS: u64 = 256;

#[derive(Default)]
struct Pool {
    shelf: Mutex<Shelf>,
    changed: Condvar,
    /// How many workers wait for a graph that is not on the shelf yet.
    wanted: AtomicUsize,
    is_halted: AtomicBool,
}

#[derive(Default)]
struct Shelf {
    graphs: Vec<Graph>,
    busy: usize,
    halt: Option<Halt>,
}

pub fn run(round: &Round) -> Result<(), Halt> {
    let mut first = visitor(round);
    first.open.push(Graph::new(round.world.tables().threads.items.len() + 1, round.request.is_cpp20));
    for _ in 0..GRAPHS_ALONE {
        let Some(graph) = first.open.pop() else { return Ok(()) };
        step(&mut first, graph)?;
    }
    let pool = Pool::default();
    pool.shelf().graphs = std::mem::take(&mut first.open);
    std::thread::scope(|scope| {
        for _ in 1..round.request.jobs.get() {
            // With fewer workers it only takes longer.
            _ = std::thread::Builder::new().spawn_scoped(scope, || pool.work(visitor(round)));
        }
        pool.work(first);
    });
    pool.shelf().halt.take().map_or(Ok(()), Err)
}

fn visitor<'a>(round: &'a Round) -> Visitor<'a> {
    let behaviours = Behaviours::new(round.environment(), round.is_hardware());
    Visitor { round, behaviours, replay: Replay::default(), open: Vec::new(), omissions: Default::default() }
}

impl Drop for Visitor<'_> {
    fn drop(&mut self) {
        self.round.findings().omissions.absorb(std::mem::take(&mut self.omissions));
    }
}

fn step(visitor: &mut Visitor, mut graph: Graph) -> Result<(), Halt> {
    let round = visitor.round;
    visitor.visit(&mut graph)?;
    let graphs = round.graphs.fetch_add(1, Relaxed) + 1;
    if graphs.is_multiple_of(GRAPHS_PER_PROGRESS) {
        (round.request.progress)(round.executions.load(Relaxed));
    }
    // A wrong guess usually shows early.
    if graphs.is_power_of_two() && graphs >= GRAPHS_PER_PROGRESS {
        round.check_guesses(&visitor.omissions)?;
    }
    if round.world.is_stale() {
        return Err(Halt::Stale);
    }
    let work = round.work.fetch_add(graph.events.len() as u64, Relaxed);
    if graphs > round.request.max_graphs || work > round.max_work { Err(Halt::Exhausted) } else { Ok(()) }
}

/// Counts its worker as busy. It also lets the others go if that worker panics.
struct Shift<'a>(&'a Pool);

impl Drop for Shift<'_> {
    fn drop(&mut self) {
        self.0.shelf().busy -= 1;
        self.0.is_halted.fetch_or(std::thread::panicking(), Relaxed);
        self.0.changed.notify_all();
    }
}

impl Pool {
    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self, mut visitor: Visitor) {
        while let Some((graph, _shift)) = self.take() {
            visitor.open.push(graph);
            while let Some(graph) = visitor.open.pop().filter(|_| !self.is_halted.load(Relaxed)) {
                if let Err(halt) = step(&mut visitor, graph) {
                    self.shelf().halt.get_or_insert(halt);
                    self.is_halted.store(true, Relaxed);
                } else if visitor.open.len() > 1 && self.wanted.load(Relaxed) > 0 {
                    let mut shelf = self.shelf();
                    shelf.graphs.push(visitor.open.remove(0));
                    self.wanted.store(0, Relaxed);
                    self.changed.notify_all();
                }
            }
        }
    }

    /// None once no worker has anything left.
    fn take(&self) -> Option<(Graph, Shift<'_>)> {
        let mut shelf = self.shelf();
        while !self.is_halted.load(Relaxed) {
            if let Some(graph) = shelf.graphs.pop() {
                shelf.busy += 1;
                return Some((graph, Shift(self)));
            } else if shelf.busy == 0 {
                break;
            }
            self.wanted.fetch_add(1, Relaxed);
            shelf = self.changed.wait(shelf).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }
}
