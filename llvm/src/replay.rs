//! Verifies a stored certificate: replays its edits on the input through the checker, and compares with the output.

use anyhow::{Context, Result};
use rayon::prelude::*;
use seqopt_kernel::certificate::Format;
use seqopt_kernel::certificate::v2::Certificate;
use seqopt_kernel::check::{Checker, Conclusion, Refusal, Tally, UnloweredPlace};

use crate::compare::{Output, difference};
use crate::{Lifted, Loaded, SourceLocation};

/// What a certificate that checks has shown.
#[derive(Debug)]
#[non_exhaustive]
pub struct Certified {
    /// One for each step.
    pub tallies: Vec<Tally>,
    pub unlowered: Vec<Place>,
}

/// A place where a write may stay unlowered, as people know it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    pub function: String,
    pub location: Option<SourceLocation>,
    /// What is there, as in "an exclusive-store intrinsic".
    pub what: &'static str,
}

impl Lifted<'_> {
    pub fn places(&self, unlowered: &[UnloweredPlace]) -> Vec<Place> {
        let in_function = |places: &[UnloweredPlace]| {
            let (name, listing) =
                (&self.module.functions[places[0].function].name, self.handles.listing(places[0].function));
            let place = |it: &UnloweredPlace| Place {
                function: name.clone(),
                location: listing.location(it.inst),
                what: it.what,
            };
            places.iter().map(place).collect::<Vec<_>>()
        };
        unlowered.chunk_by(|first, second| first.function == second.function).flat_map(in_function).collect()
    }
}

/// The outer error means that a file cannot be used at all, and the inner one is the reason for a refusal. The verdict
/// does not rest on the certificate's digests.
pub fn replay(mut module: Loaded, output: Output, certificate: &Certificate) -> Result<Result<Certified, String>> {
    let format = Format::numbered(certificate.format).context("the certificate's format is unknown")?;
    let lifted = module.lift();
    let Conclusion { accepted, tallies, unlowered, .. } = match check_edits(&lifted.module, certificate, format) {
        Ok(conclusion) => conclusion,
        Err(refusal) => return Ok(Err(refusal.to_string())),
    };
    let unlowered = lifted.places(&unlowered);
    lifted.write_back(&accepted)?;

    let name = output.name;
    Ok(match difference(&module, output)? {
        None => Ok(Certified { tallies, unlowered }),
        Some(difference) => Err(format!("{name} is not what the certificate's edits give: {difference}")),
    })
}

fn check_edits(module: &seqopt_ir::Module, certificate: &Certificate, format: Format) -> Result<Conclusion, Refusal> {
    let checker = Checker::for_format(module, &certificate.options, format);
    let results: Vec<_> = checker.sort(&certificate.steps)?.par_iter().map(|script| checker.run(script)).collect();
    let conclusion = checker.finish(results.into_iter().collect::<Result<_, _>>()?)?;
    certificate.unlowered.iter().try_for_each(|listed| conclusion.confirm(module, listed))?;
    Ok(conclusion)
}
