//! A breadth-first search through the module's machine code, which carries a state and goes on into known callers.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::obligation::Reach;
use super::{Program, Spot};
use crate::graph::Direction::{self, Backward, Forward};

pub enum Progress {
    Go,
    Stop,
    Found,
}

/// What holds on every path to a node.
pub trait State: Clone {
    /// Keeps what `other` has too, and says whether anything was lost.
    fn meet(&mut self, other: &Self) -> bool;
}

impl State for bool {
    fn meet(&mut self, other: &bool) -> bool {
        std::mem::replace(self, *self && *other) != *self
    }
}

impl Program<'_> {
    /// Gives the path from `from` to the first spot that `step` finds, in the order that it runs.
    pub(super) fn search<S: State>(
        &self,
        from: Spot,
        direction: Direction,
        reach: Reach,
        state: S,
        mut step: impl FnMut(Spot, &mut S) -> Progress,
    ) -> Option<Vec<Spot>> {
        let mut arrivals: FxHashMap<Spot, (Spot, S)> = FxHashMap::default();
        let mut queue = VecDeque::from([(from, Some(state))]);
        while let Some((spot, initial)) = queue.pop_front() {
            let is_start = initial.is_some();
            let mut state = initial.unwrap_or_else(|| arrivals[&spot].1.clone());
            let leaves =
                reach == Reach::Module && spot.node == self.code(spot.function).flow.start(direction.opposite());
            let callers = self.calls.sites(spot.function).filter(|_| leaves);
            match if is_start || callers.is_some() { Progress::Go } else { step(spot, &mut state) } {
                Progress::Go => {}
                Progress::Stop => continue,
                Progress::Found => {
                    let parent = |it: &Spot| (*it != from).then(|| arrivals[it].0);
                    let mut path = vec![spot];
                    path.extend(std::iter::successors(Some(arrivals[&spot].0), parent));
                    if direction == Forward {
                        path.reverse();
                    }
                    return Some(path);
                }
            }
            for site in callers.unwrap_or(std::slice::from_ref(&spot)) {
                let code = self.code(site.function);
                let is_taken =
                    |&&node: &&usize| callers.is_none() || direction == Backward || !code.nodes[node].is_landing_pad();
                for &node in code.flow.next(site.node, direction).iter().filter(is_taken) {
                    let is_news = match arrivals.entry(Spot { node, ..*site }) {
                        Entry::Occupied(mut known) => known.get_mut().1.meet(&state),
                        Entry::Vacant(unknown) => {
                            unknown.insert((spot, state.clone()));
                            true
                        }
                    };
                    queue.extend(is_news.then_some((Spot { node, ..*site }, None)));
                }
            }
        }
        None
    }
}
