//! The main job on a loaded module: lift, propose and check, write back.

use std::cmp::Reverse;

use anyhow::{Result, anyhow};
use rayon::prelude::*;
use seqopt_kernel::certificate::{self, Certificate, FORMAT_VERSION, FunctionEdits, Step, Target};
use seqopt_kernel::check::Checker;
use seqopt_passes::Finding;

use crate::llvm::LlvmModule;
use crate::options::Options;
use crate::remarks::{self, Remark};
use crate::statistics::Statistics;

/// What a run did.
pub struct Report {
    /// With the defaults filled in.
    pub options: certificate::Options,
    pub steps: Vec<Step>,
    pub statistics: Statistics,
    /// Empty unless they were asked for.
    pub remarks: Vec<Remark>,
    /// For standard error, one line each.
    pub warnings: Vec<String>,
    /// How many of the warnings are about a write that cannot be lowered.
    pub unlowered: usize,
    /// How many of the warnings are about a proposal that the checker rejected.
    pub rejected: usize,
}

impl Report {
    pub fn into_certificate(self, input_sha256: String, output_sha256: String) -> Certificate {
        Certificate { format: FORMAT_VERSION, options: self.options, input_sha256, output_sha256, steps: self.steps }
    }
}

/// Optimises and lowers `module` in place. After an error the module must not be used.
pub fn optimise(module: &mut LlvmModule, options: &Options, with_remarks: bool) -> Result<Report> {
    let (name, triple) = (module.identifier(), module.triple());
    let resolved = options.resolve(&triple);
    let lifted = module.lift();
    let checker = Checker::new(&lifted.module, &resolved);
    // The largest go first, so that no core is left with one of them at the end.
    let mut functions: Vec<_> =
        lifted.module.definitions().map(|(id, _, body)| (Reverse(body.inst_count()), id)).collect();
    functions.sort_unstable();
    let run = |&(_, id): &_| Some((id, seqopt_passes::run(&checker, id, with_remarks)?));
    let mut outcomes: Vec<_> = functions.iter().par_bridge().filter_map(run).collect();
    outcomes.sort_unstable_by_key(|&(id, _)| id);

    let mut report = Report {
        steps: resolved.steps().map(|pass| Step { pass, claim: pass.claim(), functions: Vec::new() }).collect(),
        options: resolved,
        statistics: Statistics::default(),
        remarks: Vec::new(),
        warnings: Vec::new(),
        unlowered: 0,
        rejected: 0,
    };
    let triple_text =
        if triple.is_empty() { "no triple".to_owned() } else { format!("the triple {}", triple.escape_debug()) };
    if options.target.is_none() && report.options.target == Target::None {
        report
            .warnings
            .push(format!("{name}: nothing is lowered for a module with {triple_text}; choose with --target"));
    }
    let mut checked = Vec::with_capacity(outcomes.len());
    for (index, mut outcome) in outcomes {
        for (step, edits) in report.steps.iter_mut().zip(outcome.edits).filter(|(_, edits)| !edits.is_empty()) {
            step.functions.push(FunctionEdits { index, name: lifted.module.functions[index].name.clone(), edits });
        }
        report.rejected += outcome.rejections.len();
        let dropped = |rejection| format!("{name}: the checker rejected a proposal, which was dropped: {rejection}");
        report.warnings.extend(outcome.rejections.iter().map(dropped));

        outcome.remarks.retain(|remark| with_remarks || matches!(remark.finding, Finding::Unlowerable(_)));
        for (remark, described) in outcome.remarks.iter().zip(remarks::describe(&lifted, index, &outcome.remarks)) {
            if matches!(remark.finding, Finding::Unlowerable(_)) {
                report.unlowered += 1;
                report.warnings.push(described.as_diagnostic(&name));
            }
            report.remarks.extend(with_remarks.then_some(described));
        }
        checked.push(outcome.checked);
    }
    let (accepted, tallies) =
        checker.conclude(checked).map_err(|rejection| anyhow!("{name}: internal error: {rejection}"))?;
    report.statistics = Statistics::new(&report.steps, &tallies);
    if report.statistics.lowering.made_acquire > 0 {
        let target = report.options.target;
        report.warnings.push(format!(
            "{name}: a module with {triple_text} cannot hold {target}'s fake branch, so RMWs that did not acquire became acq_rel"
        ));
    }
    lifted.write_back(&accepted)?;
    Ok(report)
}
