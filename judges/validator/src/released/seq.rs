//! Refinement in SEQ, the sequential permission machine of Cho et al. (PLDI 2022), with loops unrolled.
//!
//! [`crate::validate`] needs no more than two loaded modules, and decides far more.

use super::conversion::convert;
pub use super::subject::{Details, InstDetails, Interface, Literal, Subject, Symbols};
pub use crate::layout::{Lane, Layout};
use crate::limit::Limit;
use crate::pairing::Side;
use crate::search::{Leeway, search};
pub use crate::settings::{Model, Options, Refinement};
pub use crate::smt::SolverError;
pub use crate::verdict::{Counterexample, Row, Verdict};

/// Decides whether `target` refines `source`, with loops unrolled, and traces that must match to the letter.
pub fn validate(source: &Subject, target: &Subject, options: &Options) -> Result<Verdict, SolverError> {
    let converted = [source, target].map(convert);
    let sides = converted.each_ref().map(|(module, _)| Side::new(module));
    match [0, 1].map(|side| sides[side].version_alone(converted[side].1)) {
        [Ok(source), Ok(target)] => {
            let leeway = Leeway { strict: true, may_prove: true, ..Leeway::default() };
            Ok(search([&source.subject, &target.subject], options, &leeway, Limit::from_now(options.timeout, None))?
                .verdict)
        }
        [Err(unknown), _] | [_, Err(unknown)] => Ok(Verdict::Undecided(format!("not modelled: {unknown}"))),
    }
}
