//! The questions to put to the solver, and what their answers add up to.

use std::time::Instant;

use seqopt_judges_ir::{Attribute, InstId, Op};

use super::loops::Loops;
use super::machine::{Exhausted, Machine};
use super::refinement::{Comparison, compare};
use super::story;
use super::trace::{Action, Run};
use super::world::{Encoding, Goal, Leeway, World};
use crate::analysis::UndefFlow;
use crate::settings::Options;
use crate::smt::{Answer, Assignment, SolverError, Term, solve};
use crate::subject::Subject;
use crate::verdict::{Counterexample, Verdict};

/// The share of the time that the first attempt at a proof may take.
const FIRST_PROOF_SHARE: f64 = 0.6;

enum QueryResult {
    NoViolation,
    Refuted((Counterexample, Vec<InstId>)),
    /// A run was cut short, so no other proof can succeed either.
    Incomplete(String),
    /// A violation that may rest on this.
    Suspect(String),
    Unanswered(String),
    /// Lockstep does not suit the two functions.
    OutOfStep,
}

struct Search<'a> {
    subjects: [&'a Subject<'a>; 2],
    loops: [Loops; 2],
    options: &'a Options,
    leeway: &'a Leeway,
}

/// A verdict, and for a counterexample the instructions that the source runs in it.
pub struct Found {
    pub verdict: Verdict,
    pub run: Vec<InstId>,
}

impl From<Verdict> for Found {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, run: Vec::new() }
    }
}

pub fn search(
    subjects @ [source, target]: [&Subject; 2],
    options: &Options,
    leeway: &Leeway,
    deadline: Instant,
) -> Result<Found, SolverError> {
    let start = Instant::now();
    let search = match Search::new(subjects, options, leeway) {
        Ok(search) => search,
        Err(reason) => return Ok(Verdict::Undecided(reason).into()),
    };
    let doubles = UndefFlow::of(target).doubles_any_argument();
    let refuted = |(counterexample, run)| Ok(Found { verdict: Verdict::Invalid(counterexample), run });
    let unroll = options.unroll;
    let proof = |lockstep, every_freeze_chooses| Encoding {
        goal: Goal::Prove,
        lockstep,
        every_freeze_chooses,
        races_by_byte: false,
        undef_arguments: doubles,
        source_chooses_all: false,
        unroll,
    };
    let has = |wanted: fn(&Op) -> bool| {
        [source, target].iter().any(|it| it.body.insts().any(|inst| wanted(&it.body[inst].op)))
    };
    let freezes = has(|op| matches!(op, Op::Freeze(_)));
    let mut proofs = [proof(true, true), proof(false, true)]
        .into_iter()
        .chain(freezes.then(|| proof(false, false)))
        .filter(|_| leeway.may_prove);
    let mut outcome = if leeway.may_prove {
        QueryResult::OutOfStep
    } else {
        QueryResult::Incomplete("no counterexample was found".to_owned())
    };
    while matches!(outcome, QueryResult::OutOfStep)
        && let Some(encoding) = proofs.next()
    {
        outcome = search.ask(encoding, start + deadline.saturating_duration_since(start).mul_f64(FIRST_PROOF_SHARE))?;
    }

    let refutation = |races_by_byte| Encoding {
        goal: Goal::Refute,
        lockstep: false,
        every_freeze_chooses: false,
        races_by_byte,
        undef_arguments: false,
        source_chooses_all: false,
        unroll,
    };
    // Most faults show within two turns of a loop, where they are cheaper to find and shorter to tell.
    let shallow = (unroll > 1 && search.loops.iter().any(Loops::any)).then_some(1);
    for unroll in shallow.into_iter().chain([unroll]).filter(|_| !matches!(outcome, QueryResult::NoViolation)) {
        match search.ask(Encoding { unroll, ..refutation(false) }, deadline)? {
            QueryResult::Refuted(story) => return refuted(story),
            QueryResult::Unanswered(reason) => return Ok(Verdict::Undecided(reason).into()),
            _ => {}
        }
    }
    if doubles
        && !leeway.defined_inputs
        && !matches!(outcome, QueryResult::NoViolation)
        && let QueryResult::Refuted(story) =
            search.ask(Encoding { undef_arguments: true, ..refutation(false) }, deadline)?
    {
        return refuted(story);
    }
    while matches!(outcome, QueryResult::Suspect(_) | QueryResult::Unanswered(_))
        && let Some(encoding) = proofs.next()
    {
        match search.ask(encoding, deadline)? {
            QueryResult::Unanswered(_) => {}
            better => outcome = better,
        }
    }
    if has(|op| matches!(op, Op::Load { access } if access.is_plain())) {
        // Lockstep cannot refute, but it can cheaply show that there is nothing to find.
        let proved = matches!(outcome, QueryResult::NoViolation);
        let clear = proved
            && matches!(
                search.ask(Encoding { lockstep: true, ..refutation(true) }, deadline)?,
                QueryResult::NoViolation
            );
        match if clear { QueryResult::NoViolation } else { search.ask(refutation(true), deadline)? } {
            QueryResult::Refuted(story) => return refuted(story),
            QueryResult::Unanswered(reason) if proved => return Ok(Verdict::Undecided(reason).into()),
            _ => {}
        }
    }
    Ok(Found::from(match (outcome, source.interface.conflict(&target.interface)) {
        (QueryResult::Incomplete(reason) | QueryResult::Suspect(reason) | QueryResult::Unanswered(reason), _) => {
            Verdict::Undecided(reason)
        }
        (QueryResult::NoViolation, None) => Verdict::Valid,
        (QueryResult::NoViolation, Some(word)) => {
            Verdict::Undecided(format!("not modelled: the change of {word} on the function"))
        }
        (QueryResult::Refuted(_) | QueryResult::OutOfStep, _) => {
            unreachable!("the last proof is not in lockstep, and none refutes")
        }
    }))
}

/// Fails for a pair about which nothing can be said.
pub fn beyond_model(subjects: [&Subject; 2]) -> Result<(), String> {
    let [source, target] = subjects;
    if source.signature() != target.signature() {
        return Err("the two functions have different types".to_owned());
    }
    let beyond = [Attribute::NullPointerIsValid, Attribute::PresplitCoroutine, Attribute::Naked];
    if let Some(name) =
        beyond.iter().find(|&it| source.has(it.clone()) || target.has(it.clone())).and_then(Attribute::keyword)
    {
        return Err(format!("not modelled: the attribute {name}"));
    }
    if ![32, 64].contains(&source.pointer_bits()) {
        return Err("not modelled: pointers that are not plain 32-bit or 64-bit addresses".to_owned());
    }
    Ok(())
}

impl<'a> Search<'a> {
    fn new(subjects: [&'a Subject<'a>; 2], options: &'a Options, leeway: &'a Leeway) -> Result<Self, String> {
        beyond_model(subjects)?;
        let [source, target] = subjects;
        let loops =
            |subject: &Subject| Loops::of(subject.body).map_err(|construct| format!("not modelled: {construct}"));
        Ok(Self { subjects, loops: [loops(source)?, loops(target)?], options, leeway })
    }

    fn ask(&self, encoding: Encoding, deadline: Instant) -> Result<QueryResult, SolverError> {
        let timed_out = || QueryResult::Unanswered(format!("timed out after {} s", self.options.timeout.as_secs_f64()));
        let mut world = World::new(self.subjects, self.options, self.leeway, encoding, deadline);
        let [source, target] = match self.run_both(&mut world) {
            Ok(runs) => runs,
            Err(Exhausted::Time) => return Ok(timed_out()),
            Err(Exhausted::Space) => return Ok(QueryResult::Unanswered("too large once unrolled".to_owned())),
        };
        if encoding.lockstep
            && !source.events().map(|event| &event.action).eq(target.events().map(|event| &event.action))
        {
            return Ok(QueryResult::OutOfStep);
        }
        let comparison = compare(&mut world, self.subjects, &source, &target);
        world.doubt(source.chooses & target.freezes_in_vain, "which freeze answers which");
        // The target's may come from poison that stands in for a racy read, which SEQ allows.
        world.doubt(
            target.undefined & (encoding.races_by_byte || (encoding.undef_arguments && !world.proving())).into(),
            "poison in place of a racy read",
        );
        let mut formula = comparison.violation & world.objects.assumptions();
        if !world.proving() {
            formula &= !Term::any(world.doubts.iter().map(|&(condition, _)| condition));
            formula &= world.memory.tame | (!self.leeway.defined_inputs).into();
            let chosen = |term: &Term| world.choices.contains(&Some(*term));
            if !encoding.source_chooses_all && formula.cone(|_| false).iter().any(chosen) {
                return self.ask(Encoding { source_chooses_all: true, ..encoding }, deadline);
            }
        }
        Ok(match solve(&self.options.solver, formula, deadline)? {
            Answer::Unsatisfiable => QueryResult::NoViolation,
            Answer::TimedOut => timed_out(),
            Answer::Failed(reason) => QueryResult::Unanswered(reason),
            Answer::Satisfiable(_) if encoding.lockstep && !world.proving() => QueryResult::OutOfStep,
            Answer::Satisfiable(mut assignment) => {
                // A counterexample is more telling if it needs no poison from outside.
                let tame = formula & world.memory.tame;
                if let Answer::Satisfiable(better) = solve(&self.options.solver, tame, deadline)? {
                    (formula, assignment) = (tame, better);
                }
                assignment.simplify(formula, deadline);
                self.explain(world, [&source, &target], &comparison, assignment)
            }
        })
    }

    /// The target runs first, because the source's choices follow it.
    fn run_both(&self, world: &mut World) -> Result<[Run; 2], Exhausted> {
        let target = Machine::run(world, self.subjects[1], &self.loops[1], None)?;
        let source = Machine::run(world, self.subjects[0], &self.loops[0], Some(&target))?;
        Ok([source, target])
    }

    fn explain(
        &self,
        mut world: World,
        runs: [&Run; 2],
        comparison: &Comparison,
        mut assignment: Assignment,
    ) -> QueryResult {
        if !world.proving() {
            return QueryResult::Refuted(story::tell(&mut world, self.subjects, runs, comparison, assignment));
        }
        for event in runs.iter().flat_map(|run| run.events()) {
            if let Action::Stop(reason) = &event.action
                && assignment.holds(event.guard)
            {
                return QueryResult::Incomplete(reason.clone());
            }
        }
        let mut subjects: Vec<&str> = Vec::new();
        // The latest doubts are those about whole runs, which are the most telling.
        for (condition, subject) in world.doubts.iter().rev() {
            if subjects.len() < 3 && !subjects.contains(&subject.as_str()) && assignment.holds(*condition) {
                subjects.push(subject);
            }
        }
        if subjects.is_empty() {
            subjects.push("where objects lie, when they are freed, or atomic and plain accesses to one location");
        }
        QueryResult::Suspect(format!(
            "a possible counterexample rests on what is not modelled: {}",
            subjects.join("; ")
        ))
    }
}
