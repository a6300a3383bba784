//! The questions to put to the solver, and what their answers add up to.

use seqopt_judges_ir::{Attribute, InstId, Op};

use super::loops::Loops;
use super::machine::{Exhausted, Machine};
use super::observable::UNOBSERVED;
use super::refinement::{Comparison, Difference, Finding, compare};
use super::story;
use super::trace::{Action, Run};
use super::world::{Encoding, Goal, Leeway, RacyRead, World};
use crate::analysis::UndefFlow;
use crate::limit::Limit;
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
    limit: Limit,
    /// Whether the target may combine two uses of one `undef` argument.
    doubles: bool,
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

pub fn search(subjects: [&Subject; 2], options: &Options, leeway: &Leeway, limit: Limit) -> Result<Found, SolverError> {
    match Search::new(subjects, options, leeway, limit) {
        Ok(search) => search.decide(),
        Err(reason) => Ok(Verdict::Undecided(reason).into()),
    }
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
    fn new(
        subjects: [&'a Subject<'a>; 2],
        options: &'a Options,
        leeway: &'a Leeway,
        limit: Limit,
    ) -> Result<Self, String> {
        beyond_model(subjects)?;
        let [source, target] = subjects;
        let loops =
            |subject: &Subject| Loops::of(subject.body).map_err(|construct| format!("not modelled: {construct}"));
        let doubles = UndefFlow::of(target).doubles_any_argument();
        Ok(Self { subjects, loops: [loops(source)?, loops(target)?], options, leeway, limit, doubles })
    }

    /// A proof in SEQ counts only once it is confirmed under LLVM's rules for undefined bits.
    fn decide(&self) -> Result<Found, SolverError> {
        let refuted = |(counterexample, run)| Ok(Found { verdict: Verdict::Invalid(counterexample), run });
        let mut proofs = self.proofs().into_iter();
        let (mut outcome, mut proof) = (QueryResult::Incomplete("no counterexample was found".to_owned()), None);
        let first_limit = self.limit.share(FIRST_PROOF_SHARE);
        while (proof.is_none() || matches!(outcome, QueryResult::OutOfStep))
            && let Some(encoding) = proofs.next()
        {
            (outcome, proof) = (self.ask(encoding, first_limit)?, Some(encoding));
        }
        for encoding in self.refutations().into_iter().filter(|_| !matches!(outcome, QueryResult::NoViolation)) {
            match self.ask(encoding, self.limit)? {
                QueryResult::Refuted(story) => return refuted(story),
                QueryResult::Unanswered(reason) if !encoding.undef_arguments => {
                    return Ok(Verdict::Undecided(reason).into());
                }
                _ => {}
            }
        }
        while matches!(outcome, QueryResult::Suspect(_) | QueryResult::Unanswered(_))
            && let Some(encoding) = proofs.next()
        {
            match self.ask(encoding, self.limit)? {
                QueryResult::Unanswered(_) => {}
                better => (outcome, proof) = (better, Some(encoding)),
            }
        }
        if let (QueryResult::NoViolation, Some(proof)) = (&outcome, proof) {
            outcome = self.confirm(proof)?;
        }
        if !matches!(outcome, QueryResult::NoViolation)
            && self.has(|op| matches!(op, Op::Load { access } if access.is_plain()))
            && let QueryResult::Refuted(story) =
                self.ask(Encoding { races_by_byte: true, ..self.refutation() }, self.limit)?
        {
            return refuted(story);
        }
        Ok(self.verdict(outcome).into())
    }

    fn verdict(&self, outcome: QueryResult) -> Verdict {
        match (outcome, self.subjects[0].interface.conflict(&self.subjects[1].interface)) {
            (QueryResult::NoViolation, None) => Verdict::Valid,
            (QueryResult::NoViolation, Some(word)) => {
                Verdict::Undecided(format!("not modelled: the change of {word} on the function"))
            }
            (QueryResult::Incomplete(reason) | QueryResult::Suspect(reason) | QueryResult::Unanswered(reason), _) => {
                Verdict::Undecided(reason)
            }
            (QueryResult::Refuted(_) | QueryResult::OutOfStep, _) => {
                unreachable!("the last proof is not in lockstep, and none refutes")
            }
        }
    }

    fn has(&self, wanted: fn(&Op) -> bool) -> bool {
        self.subjects.iter().any(|subject| subject.ops().any(wanted))
    }

    fn refutation(&self) -> Encoding {
        Encoding {
            goal: Goal::Refute,
            lockstep: false,
            every_freeze_chooses: false,
            races_by_byte: false,
            undefined_bits: None,
            undef_arguments: false,
            source_chooses_all: false,
            unroll: self.options.unroll,
        }
    }

    /// Most faults show within two turns of a loop, where they are cheaper to find and shorter to tell.
    fn refutations(&self) -> Vec<Encoding> {
        let full = self.refutation();
        let shallow = (full.unroll > 1 && self.loops.iter().any(Loops::any)).then_some(Encoding { unroll: 1, ..full });
        let with_undef =
            (self.doubles && !self.leeway.defined_inputs).then_some(Encoding { undef_arguments: true, ..full });
        [shallow, Some(full), with_undef].into_iter().flatten().collect()
    }

    fn proofs(&self) -> Vec<Encoding> {
        let proof = |lockstep, every_freeze_chooses| Encoding {
            goal: Goal::Prove,
            lockstep,
            every_freeze_chooses,
            undef_arguments: self.doubles,
            ..self.refutation()
        };
        let lenient = self.has(|op| matches!(op, Op::Freeze(_))).then(|| proof(false, false));
        [proof(true, true), proof(false, true)].into_iter().chain(lenient).filter(|_| self.leeway.may_prove).collect()
    }

    /// Repeats a proof with undefined bits where SEQ has poison, which spreads further and so excuses more.
    fn confirm(&self, proof: Encoding) -> Result<QueryResult, SolverError> {
        let reads = self.has(|op| matches!(op, Op::Load { .. } | Op::Call(_)));
        let choices = [RacyRead::AsTarget, RacyRead::Earlier, RacyRead::Later];
        let limit = self.limit.share(FIRST_PROOF_SHARE);
        for lockstep in [true, false].into_iter().filter(|&lockstep| proof.lockstep >= lockstep) {
            for &choice in &choices[..if reads { choices.len() } else { 1 }] {
                let encoding = Encoding { lockstep, undefined_bits: Some(choice), undef_arguments: false, ..proof };
                if let last @ (QueryResult::NoViolation | QueryResult::Unanswered(_)) = self.ask(encoding, limit)? {
                    return Ok(last);
                }
            }
        }
        Ok(QueryResult::Suspect(
            "the two may differ on undefined bits, from a race, fresh memory or `undef`".to_owned(),
        ))
    }

    fn ask(&self, encoding: Encoding, limit: Limit) -> Result<QueryResult, SolverError> {
        let timed_out = || QueryResult::Unanswered(format!("timed out after {} s", self.options.timeout.as_secs_f64()));
        let mut world = World::new(self.subjects, self.options, self.leeway, encoding, limit);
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
                return self.ask(Encoding { source_chooses_all: true, ..encoding }, limit);
            }
        }
        Ok(match solve(&self.options.solver, formula, limit)? {
            Answer::Unsatisfiable => QueryResult::NoViolation,
            Answer::TimedOut => timed_out(),
            Answer::Failed(reason) => QueryResult::Unanswered(reason),
            Answer::Satisfiable(_) if encoding.undefined_bits.is_some() => QueryResult::Suspect(String::new()),
            Answer::Satisfiable(mut assignment) => {
                // A counterexample is more telling if it needs no poison from outside.
                let tame = formula & world.memory.tame;
                if let Answer::Satisfiable(better) = solve(&self.options.solver, tame, limit)? {
                    (formula, assignment) = (tame, better);
                }
                assignment.simplify(formula, limit.deadline);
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
        let atomics = runs.iter().flat_map(|run| run.events()).filter(|it| matches!(it.action, Action::Atomic(_)));
        let parts_at_atomic = |it: &Finding| {
            let is_here = Term::any(atomics.clone().map(|event| event.guard & event.position.equals(it.position)));
            it.condition & is_here & (it.difference == Difference::Label).into()
        };
        if !self.leeway.strict && assignment.holds(Term::any(comparison.findings.iter().map(parts_at_atomic))) {
            subjects.insert(0, UNOBSERVED);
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
