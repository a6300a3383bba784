//! The verdict on one pair of functions: first a proof by induction, then the bounded search, and then two-thread contexts.

use seqopt_judges_ir::*;

use crate::analysis::{Inlined, Leaks, Version, known_to_module};
use crate::attributes::CallAttributes;
use crate::contexts;
use crate::interface::Clause;
use crate::limit::Limit;
use crate::pairing::MAX_SEARCHED;
use crate::proof::{self, Rules};
use crate::rewriting::{Rewritten, loses_progress, mergers, without_private_atomics};
use crate::search::{self, Found, Leeway};
use crate::settings::Settings;
use crate::smt::SolverError;
use crate::subject::{Subject, is_sectioned};
use crate::verdict::{Assumption, Assumptions, Verdict};

/// The bounded search seldom proves a larger function in time.
const MAX_UNROLLED_PROOF: usize = 100;

/// The share of the time that the prover may take, where the search has a chance.
const PROOF_SHARE: f64 = 0.7;

/// The share of what is left that the search may take, where contexts have a chance.
const SEARCH_SHARE: f64 = 0.6;

pub struct Judgement {
    pub verdict: Verdict,
    /// For a counterexample, the place in the source code that it is about.
    pub location: Option<String>,
    /// For a proof.
    pub assumptions: Assumptions,
}

impl From<Verdict> for Judgement {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, location: None, assumptions: Assumptions::new() }
    }
}

/// A counterexample starts anywhere, so it counts only if the module does not rule its start or its end out.
pub fn judge(versions: [&Version; 2], settings: &Settings) -> Result<Judgement, SolverError> {
    let judgement = judge_alone(versions, settings)?;
    let is_refuted = matches!(judgement.verdict, Verdict::Invalid(_));
    Ok(match is_refuted.then(|| known_to_module(versions)).flatten() {
        Some(what) => Verdict::Undecided(format!("a counterexample may rest on {what}")).into(),
        None => judgement,
    })
}

fn judge_alone(versions: [&Version; 2], settings: &Settings) -> Result<Judgement, SolverError> {
    let (limit, subjects) = (Limit::from_now(settings.search.timeout, settings.work), versions.map(|it| &it.subject));
    if let Err(reason) = search::beyond_model(subjects) {
        return Ok(Verdict::Undecided(reason).into());
    }
    let is_searched = size(versions) <= settings.largest_searched.min(MAX_SEARCHED);
    let (objection, proof_limit) = (objection(versions), if is_searched { limit.share(PROOF_SHARE) } else { limit });
    let doubt = match objection.clone().map_or_else(|| prove(versions, settings, proof_limit), Err) {
        Ok(assumptions) => return Ok(Judgement { assumptions, ..Verdict::Valid.into() }),
        Err(doubt) if !is_searched => return Ok(Verdict::Undecided(doubt).into()),
        Err(doubt) => doubt,
    };
    let has_contexts = !settings.strict_traces && contexts::suit(versions);
    let mut judgement =
        search_with_callees(versions, settings, if has_contexts { limit.share(SEARCH_SHARE) } else { limit })?;
    if let Verdict::Undecided(_) = judgement.verdict
        && let Some(counterexample) = has_contexts.then(|| contexts::refute(versions, limit)).flatten()
    {
        let found = Found { verdict: Verdict::Invalid(counterexample), run: first_changes(subjects) };
        return Ok(Judgement { location: blame(versions, &found), ..found.verdict.into() });
    }
    judgement.verdict = match (judgement.verdict, objection) {
        (Verdict::Valid, Some(objection)) => return Ok(Verdict::Undecided(objection).into()),
        (Verdict::Undecided(reason), _) if reason != doubt => Verdict::Undecided(format!("{doubt}; {reason}")),
        (verdict, _) => verdict,
    };
    Ok(judgement)
}

fn size(versions: [&Version; 2]) -> usize {
    versions[0].subject.body.inst_count().max(versions[1].subject.body.inst_count())
}

/// Acts on the two functions with their atomics on private memory made plain, and says whether there were any.
fn with_plain_private_memory<T>(
    versions: [&Version; 2],
    settings: &Settings,
    act: impl FnOnce([&Version; 2], bool) -> T,
) -> T {
    let rewritten =
        versions.map(|version| (!settings.strict_traces).then(|| without_private_atomics(version)).flatten());
    let plain = rewritten.each_ref().map(|it| it.as_ref().map(Rewritten::version));
    act([0, 1].map(|side| plain[side].as_ref().unwrap_or(versions[side])), plain.iter().any(Option::is_some))
}

/// A callee that only the source calls may have been inlined. Fails with why the functions as they stand have no proof.
fn prove(versions @ [source, target]: [&Version; 2], settings: &Settings, limit: Limit) -> Result<Assumptions, String> {
    prove_by_rules(versions, settings, limit).or_else(|reason| {
        let is_gone = |name: &str| !target.subject.calls().any(|call| target.subject.callee_name(call) == Some(name));
        let inlined = Inlined::of(source, &is_gone, false).ok_or(&reason)?;
        prove_by_rules([&inlined.version(), target], settings, limit).map_err(|_| reason)
    })
}

/// Tries the functions as they stand, and then as the rules for atomics rewrite them.
fn prove_by_rules(versions: [&Version; 2], settings: &Settings, limit: Limit) -> Result<Assumptions, String> {
    let rules = Rules { refinement: settings.search.refinement, strict: settings.strict_traces };
    let reason = match proof::prove(versions, rules, limit) {
        Err(reason) if !rules.strict && !limit.is_late() => reason,
        settled => return settled,
    };
    with_plain_private_memory(versions, settings, |plain @ [source, target], is_changed| {
        (!loses_progress(plain.map(|it| &it.subject))).then_some(())?;
        let prove = |source: &Version| proof::prove([source, target], rules, limit).ok();
        let merged = || mergers(source, &target.subject).iter().find_map(|merged| prove(&merged.version()));
        is_changed.then(|| prove(source)).flatten().or_else(merged)
    })
    .ok_or(reason)
}

/// If that decides nothing, it looks for a counterexample with the small callees inlined.
fn search_with_callees(
    versions @ [source, _]: [&Version; 2],
    settings: &Settings,
    limit: Limit,
) -> Result<Judgement, SolverError> {
    let unexposed = source.subject.used_globals().filter(|&id| source.surroundings.is_unexposed(id));
    let leeway = Leeway {
        strict: settings.strict_traces,
        defined_inputs: settings.defined_inputs,
        unexposed: unexposed.map(|id| source.subject.module.globals[id].symbol.spelling.clone()).collect(),
        may_prove: size(versions) <= MAX_UNROLLED_PROOF && !settings.defined_inputs && !has_hazard(versions),
    };
    let search = |versions: [&Version; 2], leeway: &Leeway| {
        with_plain_private_memory(versions, settings, |versions, _| {
            let subjects = versions.map(|it| &it.subject);
            let found = search::search(subjects, &settings.search, leeway, limit)?;
            let assumptions =
                if let Verdict::Valid = found.verdict { assumed_by_search(subjects) } else { Assumptions::new() };
            Ok(Judgement { location: blame(versions, &found), assumptions, verdict: found.verdict })
        })
    };
    let judgement = search(versions, &leeway)?;
    let all = |_: &str| !settings.strict_traces;
    let inlined = versions.map(|version| Inlined::of(version, &all, true));
    let whole = inlined.each_ref().map(|it| it.as_ref().map(Inlined::version));
    if !matches!(judgement.verdict, Verdict::Undecided(_)) || whole.iter().all(Option::is_none) {
        return Ok(judgement);
    }
    let whole = [0, 1].map(|side| whole[side].as_ref().unwrap_or(versions[side]));
    let deeper = search(whole, &Leeway { may_prove: false, ..leeway })?;
    Ok(if let Verdict::Invalid(_) = deeper.verdict { deeper } else { judgement })
}

/// The search gives memory no type, and takes a call that touches no memory for a function of its arguments.
fn assumed_by_search(subjects: [&Subject; 2]) -> Assumptions {
    let stores = subjects.map(|subject| {
        let stores = subject.body.insts().filter(|&inst| matches!(subject.body[inst].op, Op::Store { .. }));
        stores.map(|inst| subject.claims(inst).tag.as_ref()).collect::<Vec<_>>()
    });
    let has_tags = subjects.iter().any(|subject| subject.body.insts().any(|inst| subject.claims(inst).tag.is_some()));
    let is_pure = |call: &Call| {
        CallAttributes::new(subjects[1].module, call).memory().anywhere().is_empty()
            && !subjects[1].callee_name(call).is_some_and(|name| name.starts_with("llvm."))
    };
    let retyped = (has_tags && stores[0] != stores[1]).then_some(Assumption::IdleStoreKeepsType);
    retyped.into_iter().chain(subjects[1].calls().any(is_pure).then_some(Assumption::RepeatedCall)).collect()
}

/// The source's accesses and fences, up to the first that the target does not have in the same place.
fn first_changes(subjects: [&Subject; 2]) -> Vec<InstId> {
    let [old, new] = subjects.map(|subject| {
        let acts = |&inst: &InstId| {
            matches!(subject.body[inst].op, Op::Fence { .. }) || subject.body[inst].op.access().is_some()
        };
        subject
            .body
            .insts()
            .filter(acts)
            .map(|inst| (inst, subject.operation(inst), subject.location(inst)))
            .collect::<Vec<_>>()
    });
    let alike = old.iter().zip(&new).take_while(|(old, new)| (old.1, &old.2) == (new.1, &new.2)).count();
    old.into_iter().take(alike + 1).map(|(inst, ..)| inst).collect()
}

/// A promise in the target's header that no proof of its body would bear out.
fn objection(versions: [&Version; 2]) -> Option<String> {
    let [source, target] = versions.map(|version| &version.subject);
    // A function with no personality has no landing pad, and gets that of the callees that are inlined.
    let inherited = versions[0].personality_of_callees().filter(|_| source.function.personality.is_none());
    let inherited = inherited.map(|id| Clause::Personality(source.module.constants[id].digest));
    // The prover judges the declarations of scopes one by one.
    let mut conflicts = source.interface.conflicts(&target.interface);
    if let Some((_, clause)) = conflicts
        .find(|(_, clause)| !matches!(clause, Clause::ScopeDeclarations(_)) && Some(clause) != inherited.as_ref())
    {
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
        || (may_publish && source.may_order_earlier_writes())
        || source.subject.restores_stack()
        || source.subject.body.insts().any(is_hazard)
        || (source.subject.used_globals().any(is_placed)
            && source.subject.used_globals().any(|id| module.globals[id].symbol.binding != Binding::Exact))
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
