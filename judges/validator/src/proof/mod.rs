//! Proves refinement by running both functions side by side, with no bound on loops.
//!
//! | Part | Job |
//! | --- | --- |
//! | [`walk`] | Decides which function moves. The source leads, and the target follows where its way is certain |
//! | [`values`] | Gives equal terms to equal computations, so that what has not changed costs nothing |
//! | [`undefined`] | Undefined bits, apart from poison |
//! | [`memory`] | One shared memory, and for each side the writes that the other has not matched |
//! | [`events`], [`calls`] | Atomics, calls and returns, which must match one to one |
//! | [`merge`] | Joins two states that reach the same pair of places |
//! | [`cuts`] | Guesses an invariant at each of the target's loops, and weakens it until it is inductive |
//! | [`logic`] | The facts of a path, and a SAT solver for what does not follow at a glance |
//!
//! Three liberties keep the state small, and each only makes a proof harder. A value of the source may be replaced by
//! one that refines it. A value of the target may be replaced by one that it refines. Anything known may be forgotten.
//! Where the source has undefined behaviour the path ends, and where the target might, it incurs an [`state::Obligation`].

mod atomics;
mod branches;
mod calls;
mod claim_table;
mod constants;
mod contents;
mod cuts;
mod events;
mod freezes;
mod intrinsics;
mod logic;
mod memory;
mod merge;
mod objects;
mod promises;
mod roles;
mod scopes;
mod state;
mod terms;
mod undefined;
mod unordered;
mod values;
mod walk;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use seqopt_judges_ir::*;

use self::logic::{Effort, Logic, Sweeper};
use self::state::State;
use self::terms::Lanes;
use crate::analysis::{Neighbourhoods, Version};
use crate::limit::Limit;
use crate::settings::Refinement;
use crate::smt::{FALSE, Term};
use crate::subject::Subject;
use crate::verdict::Assumptions;

/// Indices of the two sides.
const SOURCE: usize = 0;
const TARGET: usize = 1;

/// Each pass drops at least one guess, and most drop many.
const MAX_PASSES: usize = 48;

/// A pass that has failed goes on, in case a guess is to blame. The two sides may be out of step by then.
const ROUNDS_AFTER_FAILURE: u32 = 60;

/// A proof with more terms than this is given up.
const MAX_TERMS: usize = 6_000_000;

/// Which liberties a transformation may take.
#[derive(Clone, Copy)]
pub struct Rules {
    pub refinement: Refinement,
    /// Whether traces must match to the letter, as in SEQ.
    pub strict: bool,
}

/// Why a path goes no further.
enum Halt {
    /// The source has undefined behaviour, or the path cannot be taken. Nothing is left to prove.
    Vacuous,
    Stuck(String),
}

type Proving<T = ()> = Result<T, Halt>;

/// One function, and what is computed about it once.
struct Code<'a> {
    version: &'a Version<'a>,
    subject: &'a Subject<'a>,
    flow: Flow,

    neighbourhoods: Neighbourhoods,
    roles: cranelift_entity::SecondaryMap<InstId, roles::Role>,
    arguments: Vec<Lanes>,
}

struct Prover<'a> {
    code: [Code<'a>; 2],
    rules: Rules,
    /// Whether to try the guesses that are seldom needed.
    thorough: bool,
    logic: Logic,
    sweeper: Sweeper,
    objects: objects::Objects,
    claim_table: claim_table::ClaimTable,
    /// The source's accesses, by the base of their place.
    witnesses: FxHashMap<Term, Vec<state::Witness>>,
    cuts: cuts::Cuts,

    /// Whether the two have their branches in the same places of their loops.
    loops_alike: bool,
    choices: undefined::Choices,
    /// What this pass has taken on trust.
    assumptions: Assumptions,
    state: State,
    waiting: BTreeMap<walk::Turn, Vec<State>>,
    visits: FxHashMap<(u32, u32), u32>,
    /// The last symbol made. Symbols are named after the place that makes them, so that each pass makes the same.
    symbol: u128,
    /// The first obligation of this pass that could not be proved.
    failure: Option<String>,
}

/// Fails with the reason. The two functions must have the same type.
pub fn prove(versions: [&Version; 2], rules: Rules, limit: Limit) -> Result<Assumptions, String> {
    Term::forget_all();
    let mut prover = Prover::new(versions, rules, limit)?;
    prover.search().or_else(|reason| {
        prover.check_budget().map_err(|_| reason.clone())?;
        (prover.thorough, prover.cuts) = (true, cuts::Cuts::default());
        prover.search().map_err(|_| reason)
    })?;
    Ok(prover.assumptions)
}

impl<'a> Prover<'a> {
    fn new(versions: [&'a Version<'a>; 2], rules: Rules, limit: Limit) -> Result<Self, String> {
        let code = |version: &'a Version<'a>| {
            let subject = &version.subject;
            let flow = Flow::of(subject.body).ok_or("not modelled: loops that nest this deeply")?;
            let roles = roles::roles(subject, &flow);
            Ok::<_, String>(Code {
                version,
                subject,
                flow,

                neighbourhoods: Neighbourhoods::of(subject),
                roles,
                arguments: Vec::new(),
            })
        };
        let code = [code(versions[SOURCE])?, code(versions[TARGET])?];
        let side = |code: &Code| state::Side {
            at: code.subject.body.first(Body::ENTRY),
            phase: state::Phase::Running,
            values: FxHashMap::default(),
            pending: Vec::new(),
            progress: state::Progress::at(0),
            turn: Term::constant(0, scopes::TURN_BITS),
        };
        let branches = code.each_ref().map(|Code { flow, subject, .. }| {
            let conditional = flow.order.iter().filter(|&&block| subject.body.successors(block).len() > 1);
            let mut shapes: Vec<_> = conditional
                .map(|&block| {
                    let (shape, last) = (&flow.blocks[block], flow.loop_of(block).last());
                    (shape.depth, shape.is_header, last == Some(&block))
                })
                .collect();
            shapes.sort_unstable();
            shapes
        });
        let (path, cells, escaped, dead, obligations) = Default::default();
        let (start, sides) = (Term::constant(0, 32), code.each_ref().map(side));
        let (sweeper, cuts, choices, waiting, visits) = Default::default();
        Ok(Self {
            rules,
            thorough: false,
            logic: Logic::new(limit),
            sweeper,
            objects: objects::Objects::new(&code),
            claim_table: claim_table::ClaimTable::new(&code)?,
            witnesses: FxHashMap::default(),
            cuts,
            assumptions: Assumptions::new(),
            loops_alike: branches[SOURCE] == branches[TARGET],
            choices,
            state: State {
                sides,
                path,
                cells,
                escaped,
                dead,
                obligations,
                epoch: start,
                contents: start,
                source_moved: false,
            },
            code,
            waiting,
            visits,
            symbol: 0,
            failure: None,
        })
    }

    /// Walks both functions until no invariant has to be weakened.
    fn search(&mut self) -> Result<(), String> {
        let blank = self.state.clone();
        let mut outcome = Err("no invariant was found for a loop".to_owned());
        for _ in 0..MAX_PASSES {
            (self.state, self.symbol, self.failure) = (blank.clone(), 0, None);
            (self.choices.freezes, self.choices.pinned, self.choices.pinners, self.choices.kept_old_bits) =
                Default::default();
            (self.waiting, self.visits, self.assumptions) = Default::default();
            self.logic.rounds_left = u32::MAX;
            self.cuts.reopen();
            self.logic.enter(blank.path);
            let walked = self.walk();
            if walked.is_err() || !self.cuts.weakened {
                outcome = walked.and_then(|()| self.failure.take().map_or(Ok(()), Err));
                break;
            }
        }
        self.state = blank;
        outcome
    }

    /// Spends one unit of work.
    fn check_budget(&mut self) -> Result<(), String> {
        self.logic.limit.spend(1)?;
        if Term::count() > MAX_TERMS { Err("too large".to_owned()) } else { Ok(()) }
    }

    fn fresh(&mut self, width: u32) -> Term {
        self.symbol += 1;
        Term::unknown("symbol", &[Term::bits(self.symbol, 128)], width)
    }

    fn op(&self, side: usize) -> &'a Op {
        &self.code[side].subject.body[self.state.sides[side].at].op
    }

    fn text(&self, side: usize, inst: InstId) -> String {
        self.code[side].subject.text(inst)
    }

    /// The instruction that a side is about to run.
    fn next_text(&self, side: usize) -> String {
        self.text(side, self.state.sides[side].at)
    }

    fn unmodelled(&self, side: usize, inst: InstId) -> Halt {
        Halt::Stuck(format!("`{}` is not modelled", self.text(side, inst)))
    }

    fn assume(&mut self, fact: Term) -> Proving {
        if self.logic.assume(fact) { Ok(()) } else { Err(Halt::Vacuous) }
    }

    /// The source has undefined behaviour unless `condition` holds, and the target must not have any more.
    fn needs(&mut self, side: usize, condition: Term) -> Proving {
        if side == SOURCE {
            return self.assume(condition);
        }
        self.oblige(state::Obligation::Holds(condition));
        Ok(())
    }

    /// Whether this pass can still be the proof. If not, it goes on only to learn more about the invariants.
    fn counts(&self) -> bool {
        self.failure.is_none() && !self.cuts.weakened
    }

    /// Notes a failure, unless the path cannot be taken.
    fn fail(&mut self, reason: impl FnOnce(&Self) -> String) -> Proving {
        if self.counts() {
            if self.logic.proves(FALSE, Effort::More) {
                return Err(Halt::Vacuous);
            }
            let reason = reason(self);
            log::trace!("this pass fails: {reason}");
            (self.failure, self.logic.rounds_left) = (Some(reason), ROUNDS_AFTER_FAILURE);
        }
        Ok(())
    }
}
