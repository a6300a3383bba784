//! The main job on a loaded module: lift, propose and check, write back.

use std::cmp::Reverse;

use anyhow::{Result, anyhow};
use rayon::prelude::*;
use seqopt_kernel::certificate::v2::{self, Certificate, FunctionEdits, Pass, Step};
use seqopt_kernel::certificate::{FORMAT_VERSION, Format, Target};
use seqopt_kernel::check::{Checker, UnloweredPlace};
use seqopt_kernel::ir::FunctionId;
pub use seqopt_llvm::Place;
use seqopt_llvm::{Lifted, Loaded};
use seqopt_passes::{Finding, Policy, Work};

use crate::options::Settings;
pub use crate::released::{Report, optimise};
use crate::remarks::{self, PassRemark};
use crate::statistics::Totals;

/// What a run did.
#[non_exhaustive]
pub struct Run {
    /// With the defaults filled in.
    pub options: v2::Options,
    pub steps: Vec<Step>,
    pub totals: Totals,
    /// Empty unless they were asked for.
    pub remarks: Vec<PassRemark>,
    /// For standard error, one line each. They include one for each unlowered place, in the same order.
    pub warnings: Vec<String>,
    pub unlowered: Vec<Place>,
    /// How many of the warnings are about a proposal that the checker rejected.
    pub rejected: usize,
    unlowered_list: Vec<v2::Unlowered>,
}

impl Run {
    pub fn into_certificate(self, input_sha256: String, output_sha256: String) -> Certificate {
        let Self { options, steps, unlowered_list, .. } = self;
        Certificate {
            format: FORMAT_VERSION,
            options,
            input_sha256,
            output_sha256,
            steps,
            unlowered: Some(unlowered_list),
        }
    }
}

/// Optimises and lowers `module` in place. After an error the module must not be used.
pub fn run(module: &mut Loaded, settings: &Settings, with_remarks: bool) -> Result<Run> {
    run_with(module, settings, with_remarks, |module, options| Checker::for_format(module, options, Format::CURRENT))
}

pub(crate) fn run_with(
    module: &mut Loaded,
    settings: &Settings,
    with_remarks: bool,
    checker: impl for<'a> FnOnce(&'a seqopt_kernel::ir::Module, &v2::Options) -> Checker<'a>,
) -> Result<Run> {
    let (name, triple) = (module.identifier(), module.triple());
    let options = settings.resolve(&triple);
    let lifted = module.lift();
    let checker = checker(&lifted.module, &options);

    let mut steps: Vec<_> =
        options.steps().map(|pass| Step { pass, claim: pass.claim(), functions: Vec::new() }).collect();
    let (mut remarks, mut warnings, mut checked, mut rejected) = (Vec::new(), Vec::new(), Vec::new(), 0);
    let triple_text =
        if triple.is_empty() { "no triple".to_owned() } else { format!("the triple {}", triple.escape_debug()) };
    if settings.target.is_none() && options.target == Target::None {
        warnings.push(format!("{name}: nothing is lowered for a module with {triple_text}; choose with --target"));
    }
    for (index, work) in work_on_functions(&checker, settings.policy(), with_remarks) {
        for (step, edits) in steps.iter_mut().zip(work.edits).filter(|(_, edits)| !edits.is_empty()) {
            step.functions.push(FunctionEdits { index, name: lifted.module.functions[index].name.clone(), edits });
        }
        rejected += work.rejections.len();
        let dropped = |rejection| format!("{name}: the checker rejected a proposal, which was dropped: {rejection}");
        warnings.extend(work.rejections.iter().map(dropped));
        if with_remarks {
            let found: Vec<_> = work.remarks.iter().map(|it| (it.pass, it.inst, it.note)).collect();
            remarks.extend(remarks::describe(&lifted, index, &found, &work.checked.originals));
        }
        checked.push(work.checked);
    }
    let conclusion = checker.finish(checked).map_err(|refusal| anyhow!("{name}: internal error: {refusal}"))?;
    warnings.extend(describe_unlowered(&lifted, &conclusion.unlowered).map(|remark| remark.as_diagnostic(&name)));
    let totals = Totals::new(&steps, &conclusion.tallies);
    if totals.lowering.made_acquire > 0 {
        let target = options.target;
        warnings.push(format!(
            "{name}: a module with {triple_text} cannot hold {target}'s fake branch, so RMWs that did not acquire became acq_rel"
        ));
    }
    let (unlowered, unlowered_list) = (lifted.places(&conclusion.unlowered), conclusion.unlowered_list(&lifted.module));
    lifted.write_back(&conclusion.accepted)?;
    Ok(Run { options, steps, totals, remarks, warnings, unlowered, rejected, unlowered_list })
}

/// By rising index.
fn work_on_functions(checker: &Checker, policy: Policy, with_remarks: bool) -> Vec<(FunctionId, Work)> {
    // The largest go first, so that no core is left with one of them at the end.
    let definitions = checker.context.module.definitions();
    let mut functions: Vec<_> = definitions.map(|(id, _, body)| (Reverse(body.inst_count()), id)).collect();
    functions.sort_unstable();
    let work_on = |&(_, id): &_| Some((id, seqopt_passes::optimise_by(policy, checker, id, with_remarks)?));
    let mut works: Vec<_> = functions.iter().par_bridge().filter_map(work_on).collect();
    works.sort_unstable_by_key(|&(id, _)| id);
    works
}

fn describe_unlowered(lifted: &Lifted, places: &[UnloweredPlace]) -> impl Iterator<Item = PassRemark> {
    places.chunk_by(|first, second| first.function == second.function).flat_map(move |places| {
        let found = |place: &UnloweredPlace| (Pass::Lower, Some(place.inst), Finding::Unlowerable(place.what).into());
        remarks::describe(
            lifted,
            places[0].function,
            &places.iter().map(found).collect::<Vec<_>>(),
            &Default::default(),
        )
    })
}
