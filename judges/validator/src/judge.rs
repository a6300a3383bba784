//! The verdict on one pair of functions: first a proof by induction, and failing that the bounded search.

use std::time::Instant;

use seqopt_judges_ir::*;

use crate::analysis::{Inlined, Leaks, Version, orders_earlier_writes};
use crate::attributes::CallAttributes;
use crate::interface::Clause;
use crate::pairing::MAX_SEARCHED;
use crate::proof::{self, Rules};
use crate::search::{self, Found, Leeway};
use crate::settings::Settings;
use crate::smt::SolverError;
use crate::subject::{Subject, global_behind, is_sectioned};
use crate::verdict::Verdict;

/// The bounded search seldom proves a larger function in time.
const MAX_UNROLLED_PROOF: usize = 100;

/// The share of the time that the prover may take, where the search has a chance.
const PROOF_SHARE: f64 = 0.7;

pub struct Judgement {
    pub verdict: Verdict,
    /// For a counterexample, the place in the source code that it is about.
    pub location: Option<String>,
}

pub fn judge(versions: [&Version; 2], settings: &Settings) -> Result<Judgement, SolverError> {
    let (start, timeout) = (Instant::now(), settings.search.timeout);
    let (subjects, unplaced) =
        (versions.map(|version| &version.subject), |verdict| Ok(Judgement { verdict, location: None }));
    if let Err(reason) = search::beyond_model(subjects) {
        return unplaced(Verdict::Undecided(reason));
    }
    let size = subjects.iter().map(|subject| subject.body.inst_count()).max().unwrap_or(0);
    let is_searched = size <= settings.largest_searched.min(MAX_SEARCHED);
    let (objection, proof_time) =
        (objection(subjects), if is_searched { timeout.mul_f64(PROOF_SHARE) } else { timeout });
    let Err(doubt) = objection.clone().map_or_else(|| prove(versions, settings, start + proof_time), Err) else {
        return unplaced(Verdict::Valid);
    };
    if !is_searched {
        return unplaced(Verdict::Undecided(doubt));
    }
    let surroundings = versions[0].surroundings;
    let leeway = Leeway {
        strict: settings.strict_traces,
        defined_inputs: settings.defined_inputs,
        unexposed: used_globals(subjects[0])
            .filter(|id| surroundings.is_unexposed(*id))
            .map(|id| subjects[0].module.globals[id].symbol.spelling.clone())
            .collect(),
        may_prove: size <= MAX_UNROLLED_PROOF && !settings.defined_inputs && !has_hazard(versions),
    };
    let all = |_: &str| !settings.strict_traces;
    let inlined = versions.map(|version| Inlined::of(version, &all, true));
    let whole = [0, 1].map(|side| inlined[side].as_ref().map(Inlined::version));
    let mut searched = versions;
    let mut found = search::search(subjects, &settings.search, &leeway, start + timeout)?;
    if matches!(found.verdict, Verdict::Undecided(_)) && whole.iter().any(Option::is_some) {
        let whole = [0, 1].map(|side| whole[side].as_ref().unwrap_or(versions[side]));
        let deeper = search::search(
            whole.map(|it| &it.subject),
            &settings.search,
            &Leeway { may_prove: false, ..leeway },
            start + timeout,
        )?;
        if matches!(deeper.verdict, Verdict::Invalid(_)) {
            (found, searched) = (deeper, whole);
        }
    }
    let location = blame(searched, &found);
    let verdict = match (found.verdict, objection) {
        (Verdict::Valid, Some(objection)) => Verdict::Undecided(objection),
        (Verdict::Undecided(reason), _) if reason != doubt => Verdict::Undecided(format!("{doubt}; {reason}")),
        (verdict, _) => verdict,
    };
    Ok(Judgement { verdict, location })
}

/// A callee that only the source calls may have been inlined.
fn prove(versions @ [source, target]: [&Version; 2], settings: &Settings, deadline: Instant) -> Result<(), String> {
    let rules = Rules { refinement: settings.search.refinement, strict: settings.strict_traces };
    proof::prove(versions, rules, deadline).or_else(|reason| {
        let is_gone = |name: &str| {
            !target
                .subject
                .ops()
                .any(|op| matches!(op, Op::Call(call) if target.subject.callee_name(call) == Some(name)))
        };
        let inlined = Inlined::of(source, &is_gone, false).ok_or(&reason)?;
        proof::prove([&inlined.version(), target], rules, deadline).map_err(|_| reason)
    })
}

/// A promise in the target's header that no proof of its body would bear out.
fn objection([source, target]: [&Subject; 2]) -> Option<String> {
    // The prover judges the declarations of scopes one by one.
    let mut conflicts = source.interface.conflicts(&target.interface);
    if let Some((_, clause)) = conflicts.find(|(_, clause)| !matches!(clause, Clause::ScopeDeclarations(_))) {
        return Some(format!("not modelled: the change of {clause} on the function"));
    }
    let breaks = |&index: &usize| {
        Leaks::may_break_captures(target, index)
            && !Leaks::of_argument(source, index).covers(Leaks::of_argument(target, index))
    };
    let captured = (0..target.function.parameter_types.len()).find(breaks)?;
    Some(format!("the target may break the `captures` on %{}", target.function.parameter_names[captured]))
}

/// Whether the functions rest on something that the bounded search takes on trust.
fn has_hazard([source, target]: [&Version; 2]) -> bool {
    let (subject, module) = (&target.subject, source.subject.module);
    let is_placed =
        |id: GlobalId| is_sectioned(&module.globals[id]) || module.globals[id].symbol.name.starts_with("__st");
    let is_hazard = |inst: InstId| match &source.subject.body[inst].op {
        Op::LandingPad { .. } => !source.subject.stops_every_exception(inst),
        // A scope starts anew here.
        Op::Call(call) => source.subject.callee_name(call) == Some("llvm.experimental.noalias.scope.decl"),
        // It may reach a device, outside every object.
        op => op.access().is_some_and(|access| access.volatile),
    };
    let is_private = |value| match value {
        Value::Inst(inst) => match &source.subject.body[inst].op {
            Op::Call(call) => CallAttributes::new(module, call).result().has(Attribute::NoAlias),
            op => matches!(op, Op::Alloca { .. }),
        },
        _ => false,
    };
    let leaks = Leaks::of(&source.subject, is_private);
    let may_publish = leaks.kept || leaks.returned || subject.parameters().any(|it| it.has(Attribute::NoAlias));
    subject.parameters().any(|it| it.initializes())
        || (may_publish && source.subject.ops().any(orders_earlier_writes))
        || source.subject.restores_stack()
        || source.subject.body.insts().any(is_hazard)
        || (used_globals(&source.subject).any(is_placed)
            && used_globals(&source.subject).any(|id| module.globals[id].symbol.binding != Binding::Exact))
}

fn used_globals(subject: &Subject) -> impl Iterator<Item = GlobalId> {
    let mut globals = std::collections::BTreeSet::new();
    for op in subject.ops() {
        op.for_each_operand(|operand| {
            if let Value::Constant(id) = operand {
                globals.extend(global_behind(subject.module, id));
            }
        });
    }
    globals.into_iter()
}

/// The first access of the counterexample that the target has lost, or else the place where the traces part.
fn blame([source, target]: [&Version; 2], found: &Found) -> Option<String> {
    let is_access = |version: &Version, inst: InstId| version.subject.body[inst].op.access().is_some();
    let kept: Vec<_> =
        target.subject.body.insts().filter(|&it| is_access(target, it)).map(|it| target.subject.location(it)).collect();
    let place = |&inst: &InstId| source.subject.location(inst);
    let lost = found.run.iter().filter(|&&inst| is_access(source, inst) && !kept.contains(&place(&inst)));
    lost.chain(found.run.iter().rev()).find_map(place)
}
