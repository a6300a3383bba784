//! What is known on the current path, and what follows from it.
//!
//! Paths form a tree in which each link adds one fact, so a state names all that it knows by one number.

mod query;
mod sweep;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::query::Effort;
pub use self::sweep::Sweeper;
use crate::limit::Limit;
use crate::smt::{FALSE, Kind, TRUE, Term};

/// How many terms `glance` may look at.
const GLANCE_STEPS: u32 = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path(u32);

#[derive(Clone, Copy)]
struct Link {
    parent: Path,
    depth: u32,
    fact: Term,
    /// Whether the fact is the outcome of a branch.
    decides: bool,
}

pub struct Logic {
    links: Vec<Link>,
    children: FxHashMap<(Path, Term), Path>,
    pub path: Path,
    truth: FxHashMap<Term, bool>,
    index: query::Index,
    pub limit: Limit,
    /// How often the solver may still be asked.
    pub rounds_left: u32,
}

/// A literal as a term that is no negation, and its truth.
fn split(fact: Term) -> (Term, bool) {
    fact.parts(Kind::Not).map_or((fact, true), |[inner]| (inner, false))
}

impl Logic {
    pub fn new(limit: Limit) -> Self {
        let links = vec![Link { parent: Path::default(), depth: 0, fact: TRUE, decides: false }];
        let (children, path, truth, index) = Default::default();
        Self { links, children, path, truth, index, limit, rounds_left: u32::MAX }
    }

    fn link(&self, path: Path) -> Link {
        self.links[path.0 as usize]
    }

    /// The longest path that starts both.
    pub fn fork_of(&self, mut a: Path, mut b: Path) -> Path {
        while a != b {
            let deeper = if self.link(a).depth > self.link(b).depth { &mut a } else { &mut b };
            *deeper = self.link(*deeper).parent;
        }
        a
    }

    pub fn length(&self, path: Path) -> u32 {
        self.link(path).depth
    }

    /// The links after `start` on the way to `end`.
    pub fn route(&self, start: Path, end: Path) -> Vec<Path> {
        let back = std::iter::successors(Some(end), |&path| Some(self.link(path).parent));
        let mut route: Vec<_> = back.take_while(|&path| path != start).collect();
        route.reverse();
        route
    }

    fn facts(&self, start: Path, end: Path) -> Vec<Term> {
        self.route(start, end).into_iter().map(|path| self.link(path).fact).collect()
    }

    pub fn enter(&mut self, path: Path) {
        let fork = self.fork_of(self.path, path);
        for fact in self.facts(fork, self.path) {
            self.truth.remove(&split(fact).0);
        }
        let gained = self.facts(fork, path);
        self.truth.extend(gained.into_iter().map(split));
        self.path = path;
    }

    fn add(&mut self, fact: Term, decides: bool) {
        let (parent, next) = (self.path, Path(self.links.len() as u32));
        self.path = *self.children.entry((parent, fact)).or_insert(next);
        if self.path == next {
            self.links.push(Link { parent, depth: self.link(parent).depth + 1, fact, decides });
            self.index.watch(split(fact).0);
        }
        self.truth.extend([split(fact)]);
    }

    /// Adds a fact, with all its conjuncts. False if that plainly contradicts the path.
    #[must_use]
    pub fn assume(&mut self, fact: Term) -> bool {
        self.assume_as(fact, false)
    }

    /// As `assume`, for the outcome of a branch.
    #[must_use]
    pub fn decide(&mut self, fact: Term) -> bool {
        self.assume_as(fact, true)
    }

    fn assume_as(&mut self, fact: Term, decides: bool) -> bool {
        let mut pending = vec![fact];
        while let Some(fact) = pending.pop() {
            match self.known(fact) {
                Some(true) => continue,
                Some(false) => return false,
                None => self.add(fact, decides),
            }
            let (term, truth) = split(fact);
            let signed = |part: Term| if truth { part } else { !part };
            match (term.parts(Kind::And), term.parts(Kind::Ite)) {
                (Some([a, b]), _) if truth => pending.extend([a, b]),
                (Some([a, b] | [b, a]), _) if self.known(a) == Some(true) => pending.push(!b),
                (_, Some([condition, a, b])) => {
                    pending.extend(self.known(condition).map(|it| signed(if it { a } else { b })))
                }
                _ => {}
            }
        }
        true
    }

    fn known(&self, fact: Term) -> Option<bool> {
        let (term, truth) = split(fact);
        if fact == TRUE || fact == FALSE { Some(fact == TRUE) } else { self.truth.get(&term).map(|&it| it == truth) }
    }

    /// The truth of a formula, where its connectives and the facts settle it.
    pub fn glance(&self, fact: Term) -> Option<bool> {
        self.look(fact, &mut GLANCE_STEPS.clone())
    }

    pub fn is_plain(&self, fact: Term) -> bool {
        self.glance(fact) == Some(true)
    }

    fn look(&self, term: Term, steps: &mut u32) -> Option<bool> {
        if let Some(truth) = self.known(term) {
            return Some(truth);
        }
        *steps = steps.checked_sub(1)?;
        if let Some([inner]) = term.parts(Kind::Not) {
            return self.look(inner, steps).map(|truth| !truth);
        }
        if let Some([older, newer]) = term.parts(Kind::And) {
            return match self.look(older, steps) {
                Some(false) => Some(false),
                Some(true) => self.look(newer, steps),
                None => self.look(newer, steps).filter(|truth| !truth),
            };
        }
        let [condition, a, b] = term.parts(Kind::Ite)?;
        match self.look(condition, steps) {
            Some(truth) => self.look(if truth { a } else { b }, steps),
            None => self.look(a, steps).filter(|&truth| self.look(b, steps) == Some(truth)),
        }
    }

    /// A formula, or its truth where that is plain.
    pub fn settled(&self, fact: Term) -> Term {
        self.glance(fact).map_or(fact, Term::from)
    }

    /// Enters a path on which either `a` or `b` was taken, and gives the condition for `a`. `spare` is a new symbol.
    pub fn join(&mut self, a: Path, b: Path, spare: Term) -> Term {
        let fork = self.fork_of(a, b);
        let [first, second] = [a, b].map(|end| self.facts(fork, end));
        let selector = match (first.first(), second.first()) {
            (Some(&taken), Some(&other)) if taken == !other => taken,
            _ => spare,
        };
        let theirs: FxHashSet<Term> = second.iter().copied().collect();
        let common: Vec<Term> = first.iter().copied().filter(|fact| theirs.contains(fact)).collect();
        self.enter(fork);
        common.into_iter().for_each(|fact| self.add(fact, false));
        // A conjunction is followed by its conjuncts.
        let rest = |facts: &[Term]| {
            let own = facts.iter().copied().filter(|&fact| self.known(fact).is_none() && fact.kind() != Kind::And);
            Term::all(own.filter(|&fact| fact != selector && fact != !selector))
        };
        for fact in [!selector | rest(&first), selector | rest(&second)] {
            if self.known(fact).is_none() {
                self.add(fact, false);
            }
        }
        selector
    }
}
