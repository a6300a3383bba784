//! The questions to put to the solver, and what their answers add up to.

use std::time::Instant;

use seqopt_ir::{Attribute, InstId, Op};

use super::loops::Loops;
use super::machine::{Exhausted, Machine};
use super::refinement::{Comparison, compare};
use super::trace::{Action, Run};
use super::world::{Encoding, Goal, Leeway, World};
use super::{Counterexample, Options, Subject, Verdict, story};
use crate::analysis::Looseness;
use crate::smt::{Answer, Assignment, SolverError, Term, solve};

/// The share of the time that the first attempt at a proof may take.
const FIRST_PROOF_SHARE: f64 = 0.6;

enum Outcome {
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

/// Decides whether `target` refines `source`, with loops unrolled, and traces that must match to the letter.
pub fn validate(source: &Subject, target: &Subject, options: &Options) -> Result<Verdict, SolverError> {
    let leeway = Leeway { strict: true, may_prove: true, ..Leeway::default() };
    Ok(search([source, target], options, &leeway, Instant::now() + options.timeout)?.verdict)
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
    let doubles = Looseness::of(target).doubles_any_argument();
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
        Outcome::OutOfStep
    } else {
        Outcome::Incomplete("no counterexample was found".to_owned())
    };
    while matches!(outcome, Outcome::OutOfStep)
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
    let shallow = (unroll > 1 && search.loops.iter().any(|loops| !loops.blocks.is_empty())).then_some(1);
    for unroll in shallow.into_iter().chain([unroll]).filter(|_| !matches!(outcome, Outcome::NoViolation)) {
        match search.ask(Encoding { unroll, ..refutation(false) }, deadline)? {
            Outcome::Refuted(story) => return refuted(story),
            Outcome::Unanswered(reason) => return Ok(Verdict::Undecided(reason).into()),
            _ => {}
        }
    }
    if doubles
        && !leeway.defined_inputs
        && !matches!(outcome, Outcome::NoViolation)
        && let Outcome::Refuted(story) =
            search.ask(Encoding { undef_arguments: true, ..refutation(false) }, deadline)?
    {
        return refuted(story);
    }
    while matches!(outcome, Outcome::Suspect(_) | Outcome::Unanswered(_))
        && let Some(encoding) = proofs.next()
    {
        match search.ask(encoding, deadline)? {
            Outcome::Unanswered(_) => {}
            better => outcome = better,
        }
    }
    if has(|op| matches!(op, Op::Load { access } if access.is_plain())) {
        // Lockstep cannot refute, but it can cheaply show that there is nothing to find.
        let proved = matches!(outcome, Outcome::NoViolation);
        let clear = proved
            && matches!(search.ask(Encoding { lockstep: true, ..refutation(true) }, deadline)?, Outcome::NoViolation);
        match if clear { Outcome::NoViolation } else { search.ask(refutation(true), deadline)? } {
            Outcome::Refuted(story) => return refuted(story),
            Outcome::Unanswered(reason) if proved => return Ok(Verdict::Undecided(reason).into()),
            _ => {}
        }
    }
    Ok(Found::from(match (outcome, source.details.interface.conflict(&target.details.interface)) {
        (Outcome::Incomplete(reason) | Outcome::Suspect(reason) | Outcome::Unanswered(reason), _) => {
            Verdict::Undecided(reason)
        }
        (Outcome::NoViolation, None) => Verdict::Valid,
        (Outcome::NoViolation, Some(word)) => {
            Verdict::Undecided(format!("not modelled: the change of `{word}` on the function"))
        }
        (Outcome::Refuted(_) | Outcome::OutOfStep, _) => {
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
    let beyond = [
        (Attribute::NullPointerIsValid, "null_pointer_is_valid"),
        (Attribute::PresplitCoroutine, "presplitcoroutine"),
        (Attribute::Naked, "naked"),
    ];
    if let Some((_, name)) = beyond.iter().find(|&&(attribute, _)| source.has(attribute) || target.has(attribute)) {
        return Err(format!("not modelled: the attribute {name}"));
    }
    if ![32, 64].contains(&source.details.pointer_bits) {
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

    fn ask(&self, encoding: Encoding, deadline: Instant) -> Result<Outcome, SolverError> {
        let timed_out = || Outcome::Unanswered(format!("timed out after {} s", self.options.timeout.as_secs_f64()));
        let mut world = World::new(self.subjects, self.options, self.leeway, encoding, deadline);
        let [source, target] = match self.run_both(&mut world) {
            Ok(runs) => runs,
            Err(Exhausted::Time) => return Ok(timed_out()),
            Err(Exhausted::Space) => return Ok(Outcome::Unanswered("too large once unrolled".to_owned())),
        };
        if encoding.lockstep
            && !source.events().map(|event| &event.action).eq(target.events().map(|event| &event.action))
        {
            return Ok(Outcome::OutOfStep);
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
            Answer::Unsatisfiable => Outcome::NoViolation,
            Answer::TimedOut => timed_out(),
            Answer::Failed(reason) => Outcome::Unanswered(reason),
            Answer::Satisfiable(_) if encoding.lockstep && !world.proving() => Outcome::OutOfStep,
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
    ) -> Outcome {
        if !world.proving() {
            return Outcome::Refuted(story::tell(&mut world, self.subjects, runs, comparison, assignment));
        }
        for event in runs.iter().flat_map(|run| run.events()) {
            if let Action::Stop(reason) = &event.action
                && assignment.holds(event.guard)
            {
                return Outcome::Incomplete(reason.clone());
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
        Outcome::Suspect(format!("a possible counterexample rests on what is not modelled: {}", subjects.join("; ")))
    }
}
