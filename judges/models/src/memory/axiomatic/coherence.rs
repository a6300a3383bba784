//! Coherence orders: the pairs that every model forces, and a search through the rest.

use super::relation::{Relation, Set, members};
use super::{Axioms, Execution, Location, judge};
use crate::memory::Stop;
use crate::memory::search::Search;
use crate::memory::threads::NodeId;

/// Sets `co` to what program order and atomicity force. False if they contradict each other.
pub fn deduce(x: &mut Execution) -> bool {
    let (source, writes) = (x.rf.inverse(), x.writes());
    // An access stands for the write that it is or that it reads.
    let write_of = |event| if writes >> event & 1 != 0 { Some(event) } else { members(source.row(event)).next() };
    for (event, write) in (0..x.events.len()).filter_map(|event| Some((event, write_of(event)?))) {
        if x.events[event].thread.is_none() {
            members(x.loc.row(event) & writes & !(1 << event)).for_each(|later| x.co.add(event, later));
        } else if let Some(next) = members(x.po.row(event) & x.loc.row(event)).find_map(write_of)
            && next != write
        {
            x.co.add(write, next);
        }
    }
    x.co = x.co.plus();
    keep_updates_adjacent(x)
}

/// Whatever follows or precedes one of the two writes that a read-modify-write joins does so for both.
fn keep_updates_adjacent(x: &mut Execution) -> bool {
    let joined: Vec<(usize, usize)> = x.rf.then(&x.rmw).pairs().collect();
    let mut changed = true;
    while std::mem::take(&mut changed) && x.co.is_irreflexive() {
        for &(old, new) in &joined {
            for other in members(x.loc.row(old)).filter(|&other| other != old && other != new) {
                for (known, follows) in [((old, other), (new, other)), ((other, new), (other, old))] {
                    if x.co.has(known.0, known.1) && !x.co.has(follows.0, follows.1) {
                        x.co.add_transitively(follows.0, follows.1);
                        changed = true;
                    }
                }
            }
        }
    }
    x.co.is_irreflexive()
}

/// Records every outcome that a total coherence order gives to `x`, in which the threads have ended at `ends`.
pub fn complete(mut x: Execution, ends: &[NodeId], axioms: &dyn Axioms, search: &mut Search) -> Result<(), Stop> {
    let returned = search.all_returned(ends);
    let race = if search.is_undefined() { None } else { axioms.race(&x) };
    let mut observed: Set = 0;
    for (index, event) in x.events.iter().enumerate().filter(|(_, event)| returned && event.thread.is_none()) {
        if event.location.map_or(Ok(false), |location| search.observes(location))? {
            observed |= x.loc.row(index);
        }
    }
    let writes = x.writes();
    let mut open = vec![x.co.clone()];
    while let Some(co) = open.pop() {
        search.visit(1, 0)?;
        x.co = co;
        if !keep_updates_adjacent(&mut x) {
            continue;
        }
        // The last writes to observed locations are settled first. After that one consistent order is enough.
        let last = writes & !x.co.domain();
        if let Some(pair) = unordered(&x, last & observed) {
            open.extend(both_ways(&x.co, pair));
            continue;
        }
        let latest = |location: Location| {
            members(last)
                .map(|write| &x.events[write])
                .find(|write| write.location == Some(location))
                .map(|write| write.value)
        };
        let outcome = returned.then(|| search.outcome(ends, latest)).transpose()?;
        let is_news = outcome.as_ref().is_some_and(|outcome| !search.has(outcome))
            || race.is_some() && !search.is_undefined()
            || ends.iter().any(|&end| search.is_news(end));
        if is_news && make_total(&mut x, axioms, search)? {
            race.into_iter().for_each(|location| search.note_race(location));
            ends.iter().for_each(|&end| search.note(end));
            outcome.map(|outcome| search.record(outcome, |_| x.draw())).transpose()?;
        }
    }
    Ok(())
}

/// Extends `co` to a total order that the model allows, if there is one.
fn make_total(x: &mut Execution, axioms: &dyn Axioms, search: &mut Search) -> Result<bool, Stop> {
    let mut open = vec![x.co.clone()];
    while let Some(co) = open.pop() {
        search.visit(1, 0)?;
        x.co = co;
        if keep_updates_adjacent(x) && judge(x, axioms, search)? {
            let Some(pair) = unordered(x, x.writes()) else { return Ok(true) };
            open.extend(both_ways(&x.co, pair));
        }
    }
    Ok(false)
}

/// Two of these writes, to one location, that `co` does not order.
fn unordered(x: &Execution, writes: Set) -> Option<(usize, usize)> {
    members(writes).find_map(|first| {
        let mut rivals = members(x.loc.row(first) & writes & !x.co.row(first));
        rivals.find(|&second| second != first && !x.co.has(second, first)).map(|second| (first, second))
    })
}

fn both_ways(co: &Relation, (first, second): (usize, usize)) -> [Relation; 2] {
    [(second, first), (first, second)].map(|(earlier, later)| {
        let mut co = co.clone();
        co.add_transitively(earlier, later);
        co
    })
}
