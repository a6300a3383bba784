//! The promises in a module that an optimisation could leave false.
//!
//! | Promise | Made false by | So |
//! | --- | --- | --- |
//! | A load's metadata | A new user. LLVM speculates loads, and a false promise then only spoils an unused value | It keeps what is known to hold |
//! | `initializes` | Removing a store, if an atomic then writes first | It is withdrawn |
//! | `initializes`, `writeonly`, `memory` | An introduced load | [None is introduced](crate::rules::can_speculate) |
//!
//! Every other attribute bounds what a function does, and a refinement does no more than before.

use std::iter::successors;

use super::FunctionChecker;
use super::region::Region;
use crate::change::{Action, KeptPromises};
use crate::facts::{Facts, Location, Origin};
use crate::ir::*;
use crate::rules::{Deadness, Start};

impl FunctionChecker<'_> {
    /// The load `source` is about to stand in for `load`.
    pub(super) fn strip_source(&mut self, source: InstId, load: InstId, location: &Location) {
        let facts = &self.facts;
        let (Op::Load { access }, Some(metadata)) = (&facts.body()[source].op, facts.metadata(source)) else { return };
        // With `!noundef`, a broken promise is undefined behaviour already.
        let keep = if metadata.noundef {
            KeptPromises::WellDefined
        } else if facts.is_same(location, access) && location.tag.is_some() && facts.tag(source) == facts.tag(load) {
            // If it is false, the value of `load` was spoiled too.
            KeptPromises::Tag
        } else {
            KeptPromises::Nothing
        };
        if keep == KeptPromises::Nothing {
            self.facts.drop_tag(source);
        }
        self.changes.push(Action::StripLoad { load: source, keep });
    }

    /// A store is about to go, as `region` overwrites it.
    pub(super) fn note_broken_initializes(&mut self, location: &Location, region: &Region<Deadness>) {
        self.breaks_initializes |= matches!(location.origin, Origin::Argument(_) | Origin::Unknown)
            && atomic_writes_before_cover(&self.facts, location, region).next().is_some();
    }
}

/// The atomic writes that may hit a dead store's location before it is overwritten.
pub(crate) fn atomic_writes_before_cover(
    facts: &Facts,
    location: &Location,
    region: &Region<Deadness>,
) -> impl Iterator<Item = InstId> {
    let (body, untyped) = (facts.body(), Location { tag: None, ..*location });
    let passed = region.iter().flat_map(move |&(start, walked)| {
        let first = if let Start::Beside(_, store) = start { body.next(store) } else { body.first(start.block()) };
        successors(first, move |&inst| body.next(inst)).take_while(move |&inst| walked.end != Ok(inst))
    });
    // Every atomic write is a release.
    passed.filter(move |&inst| {
        facts.behaviour(inst).events.releases
            && facts.interference(inst, &untyped, Use::Write.into()).uses.contains(Use::Write)
    })
}
