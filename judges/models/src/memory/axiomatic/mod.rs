//! The search for axiomatic models: every execution graph of the program, each once, for a model to judge.
//!
//! `partial` chooses what each read reads from. `coherence` then orders the writes.

mod armv8;
mod coherence;
mod execution;
mod partial;
mod power;
pub(super) mod rc11;
pub(super) mod relation;
mod sets;

use super::Stop;
use super::action::Event;
use super::layout::Location;
use super::search::Search;
pub use armv8::Armv8;
pub use execution::Execution;
use partial::Partial;
pub use power::Power;
pub use rc11::Rc11;
pub use sets::{Bits, Wide};

pub trait Axioms<S = relation::Set> {
    /// Whether the execution is consistent.
    fn allow(&self, x: &Execution<S>) -> bool;

    /// The location of a race that has undefined behaviour. It may not depend on `co`.
    fn race(&self, _x: &Execution<S>) -> Option<Location> {
        None
    }
}

/// A graph with this many events counts as one more state, so that the limit on states also bounds the time.
const EVENTS_PER_STATE: usize = 16;

pub fn explore(search: &mut Search, axioms: &dyn Axioms) -> Result<(), Stop> {
    let mut open = vec![Partial::new(&mut search.threads)?];
    while let Some(mut partial) = open.pop() {
        search.visit(1, open.len() * partial.bytes())?;
        if !partial.settle(&mut search.threads)? {
            continue;
        }
        if let Some(ways) = partial.ways(&search.threads) {
            open.extend(ways);
            continue;
        }
        let mut execution = partial.execution(&search.threads, search.program.lowered)?;
        search.visit((execution.events.len() / EVENTS_PER_STATE) as u64, 0)?;
        if !coherence::deduce(&mut execution) {
            continue;
        }
        if partial.is_complete(&search.threads) {
            coherence::complete(execution, &partial.frontier, axioms, search)?;
        } else if !partial.is_waiting(&search.threads) || judge(&execution, axioms, search)? {
            // Asking the model pays where it can keep a thread from running on with a value that it cannot read.
            let threads = &search.threads;
            open.extend(partial.sources(threads).or_else(|| partial.guesses(threads)).unwrap_or_default());
        }
    }
    Ok(())
}

fn judge(execution: &Execution, axioms: &dyn Axioms, search: &mut Search) -> Result<bool, Stop> {
    search.visit((execution.events.len() / EVENTS_PER_STATE).pow(2) as u64, 0)?;
    Ok(axioms.allow(execution))
}
