//! Pomsets with predicate transformers: Jeffrey et al., "The Leaky Semicolon" (POPL 2022).
//!
//! The paper builds every pomset bottom-up. This goes the other way. `runs` finds the executions, a model (`mca`, `c11`
//! or `scoped`) orders the events of each, and `schedule` looks for dependencies that fit this order, for which
//! `preconditions` says that every write's precondition is a tautology.

mod c11;
mod clauses;
mod code;
mod mca;
mod pomset;
mod preconditions;
mod runs;
mod samples;
mod schedule;
mod scoped;
mod speculation;
mod steps;
mod theory;

use rustc_hash::FxHashSet;

use super::axiomatic::relation::{Relation, members};
use super::layout::Location;
use super::search::{FinalValues, Search};
use super::threads::NodeId;
use super::{Bound, Stop};
pub use c11::C11;
use code::Code;
pub use mca::Mca;
use pomset::Pomset;
use preconditions::Tautologies;
use schedule::Schedule;
pub use scoped::Scoped;
use steps::Run;
use theory::Theory;

pub fn explore(search: &mut Search, theory: &dyn Theory) -> Result<(), Stop> {
    let mut judge = Judge { theory, unproved: FxHashSet::default() };
    runs::for_each(&mut Code::new(search), theory, &mut |code, runs| judge.execution(code, runs))?;
    if !judge.unproved.is_empty() {
        search.bounds.insert(Bound::SampledTautology);
    }
    Ok(())
}

struct Judge<'a> {
    theory: &'a dyn Theory,
    /// The outcomes that so far need a tautology that only samples support.
    unproved: FxHashSet<FinalValues>,
}

/// A complete pomset.
struct Complete {
    pomset: Pomset,
    /// The model's order of the writes.
    coherence: Relation,
    schedule: Schedule,
}

impl Judge<'_> {
    /// Records what is new about the execution that these runs make up, if the model allows it.
    fn execution(&mut self, code: &mut Code, runs: &[Run]) -> Result<(), Stop> {
        let pomset = Pomset::new(code, runs, self.theory.mode())?;
        let ends: Vec<NodeId> = runs.iter().map(|run| run.at.node).collect();
        let returned = code.search.all_returned(&ends);
        let race = if code.search.is_undefined() { None } else { self.theory.race(&pomset) };
        for last in if returned { last_writes(&pomset, code.search)? } else { vec![Vec::new()] } {
            let latest = |location: Location| {
                let mut writes = last.iter().map(|&write| &pomset.events[write]);
                writes.find(|write| write.location == Some(location)).map(|write| write.value)
            };
            let search = &mut *code.search;
            let outcome = returned.then(|| search.outcome(&ends, latest)).transpose()?;
            let is_known = outcome.as_ref().is_none_or(|outcome| search.has(outcome));
            let is_news =
                !is_known || race.is_some() && !search.is_undefined() || ends.iter().any(|&end| search.is_news(end));
            if !is_news && !outcome.as_ref().is_some_and(|outcome| self.unproved.contains(outcome)) {
                continue;
            }
            let Some(mut complete) = self.complete(code, &pomset, &last)? else { continue };
            race.into_iter().for_each(|location| code.search.note_race(location));
            ends.iter().for_each(|&end| code.search.note(end));
            let Some(outcome) = outcome else { continue };
            if complete.schedule.tautologies == Tautologies::Proved {
                self.unproved.remove(&outcome);
            } else if !is_known {
                self.unproved.insert(outcome.clone());
            }
            let dependencies = match code.search.wants(&outcome) {
                true => complete.schedule.least_dependencies(code, &complete.pomset, self.theory)?,
                false => Vec::new(),
            };
            code.search.record(outcome, |_| complete.pomset.draw(&complete.coherence, &dependencies))?;
        }
        Ok(())
    }

    /// Merges events and orders them, so that the pomset is complete and the writes in `last` are final.
    fn complete(&self, code: &mut Code, unmerged: &Pomset, last: &[usize]) -> Result<Option<Complete>, Stop> {
        let theory = self.theory;
        // Dependencies and merges only add order.
        if theory.order(unmerged, last, &mut |_| code.search.visit(1, 0).map(|()| true))?.is_none() {
            return Ok(None);
        }
        let twins = unmerged.twins();
        for tautologies in [Tautologies::Proved, Tautologies::Sampled] {
            code.met_any_value = false;
            for chosen in 0..1u128 << twins.len() {
                code.search.visit(1, 0)?;
                let pomset = unmerged.merged(members(chosen).map(|twin| twins[twin]));
                let (mut asked, mut found) = (None, None);
                let coherence = theory.order(&pomset, last, &mut |order| {
                    code.search.visit(1, 0)?;
                    if asked.replace(order.clone()).as_ref() != Some(order) {
                        found = Schedule::find(code, &pomset, theory, order, tautologies)?;
                    }
                    Ok(found.is_some())
                })?;
                if let Some((coherence, schedule)) = coherence.zip(found) {
                    return Ok(Some(Complete { pomset, coherence, schedule }));
                }
            }
            if !code.met_any_value {
                break;
            }
        }
        Ok(None)
    }
}

/// Each choice of a final write for the locations that a state shows: some thread's last one there.
fn last_writes(pomset: &Pomset, search: &mut Search) -> Result<Vec<Vec<usize>>, Stop> {
    let mut choices = vec![Vec::new()];
    for initial in members(pomset.initial()) {
        let writes = pomset.loc.row(initial) & pomset.writes() & !pomset.initial();
        if writes != 0 && pomset.events[initial].location.map_or(Ok(false), |location| search.observes(location))? {
            let last = || members(writes).filter(|&write| pomset.po.row(write) & writes == 0);
            choices =
                choices.iter().flat_map(|chosen| last().map(move |write| [chosen, &[write][..]].concat())).collect();
            search.visit(choices.len() as u64 - 1, 0)?;
        }
    }
    Ok(choices)
}
