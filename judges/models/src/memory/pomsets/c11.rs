//! PwT-C11: section 6 of Jeffrey et al. It is RC11, with semantic dependencies in place of program order in the axiom
//! against thin air. The other axioms see the events unmerged, as Definition 6.3 extracts them.
//!
//! | Axiom       | Says                                                        |
//! | ----------- | ----------------------------------------------------------- |
//! | No thin air | dependency ∪ rmw ∪ rf is acyclic                            |
//! | Coherence   | hb; eco? is irreflexive                                     |
//! | Atomicity   | no write comes between the halves of a read-modify-write    |
//! | SC          | psc is acyclic                                              |

use super::clauses::Literal::Before;
use super::clauses::{Accept, Clauses};
use super::pomset::{Label, Pomset};
use super::theory::Theory;
use crate::memory::Stop;
use crate::memory::axiomatic::rc11::is_consistent;
use crate::memory::axiomatic::relation::{Relation, members};
use crate::memory::axiomatic::{Axioms, Execution, Rc11};
use crate::memory::layout::Location;

const RC11: Rc11 = Rc11 { is_cpp20: false };

pub struct C11;

impl Theory for C11 {
    fn order(&self, x: &Pomset, last: &[usize], admits_dependencies: Accept) -> Result<Option<Relation>, Stop> {
        let mut causality = Clauses::over(x.events.len());
        causality.require(x.real_pairs(&(&x.rf | &x.rmw)));
        let Some(causality) = causality.solve(admits_dependencies)? else { return Ok(None) };

        let mut graph = graph_of(x);
        let (hb, rivals) = (RC11.happens_before(&graph), x.loc.from(x.writes()).to(x.writes()));
        let mut co = Clauses::over(x.events.len());
        co.require((&rivals & &hb | rivals.from(x.initial()) | x.rf.then(&x.rmw)).pairs());
        co.require(last.iter().flat_map(|&write| members(rivals.row(write)).map(move |other| (other, write))));
        rivals.pairs().for_each(|(one, other)| co.any_of(&[Before(one, other), Before(other, one)]));
        // Asking again counts the step against the search's limit, and leaves the caller with the same dependencies.
        co.solve(&mut |co| {
            graph.co.clone_from(co);
            Ok(admits_dependencies(&causality)? && is_consistent(&graph, &hb))
        })
    }

    /// A read that nothing uses can still race.
    fn may_drop(&self, _read: &Label) -> bool {
        false
    }

    /// The paper does not mention races, so this is RC11's rule.
    fn race(&self, x: &Pomset) -> Option<Location> {
        RC11.race(&graph_of(x))
    }
}

fn graph_of(x: &Pomset) -> Execution {
    Execution { rf: x.rf.clone(), rmw: x.rmw.clone(), ..Execution::unrelated(x.events.clone(), false) }
}
