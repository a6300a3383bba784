//! All that older certificates and older programs need. Today's rules never ask which format they check.
//!
//! An older format overrides some of today's [`Premises`] and steps of [`Procedure`], so that its right edits check and
//! replay to what they gave when they were made. Its edits are refused where the module shows them to be wrong.
//!
//! | Module | Holds |
//! | --- | --- |
//! | [`format1`], [`format2`] | Where each departs from today |
//! | [`types`], [`checker`] | The interface of the first release, whose types cannot grow |

mod checker;
mod format1;
mod format2;
mod types;

pub use checker::Rejection;
pub use types::{Certificate, Edit, FunctionEdits, Options, Pass, Step};

use crate::certificate::v2;
use crate::check::{Checker, Procedure};
use crate::facts::{Premises, Today};
use crate::ir::Module;

/// Which rules a certificate is checked by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    One,
    Two,
    Three,
}

impl Format {
    pub const CURRENT: Self = Self::Three;
    const ALL: [Self; 3] = [Self::One, Self::Two, Self::Three];

    pub fn numbered(version: u32) -> Option<Self> {
        Self::ALL.get(usize::try_from(version).ok()?.checked_sub(1)?).copied()
    }

    /// What a certificate of this format does not guarantee, and one of today's does.
    #[doc(hidden)]
    pub fn gaps(self) -> &'static [&'static str] {
        const GAPS: [&str; 4] = [
            "right edits in a program with its own mtx_lock or allocator, or one that builds a result in a variable",
            "any protection from the code generator but the one against paired accesses around a write on Armv8",
            "that the code generator keeps landing pads' values, and the order of stores that retype memory",
            "protection for unused acquires on Armv8, for min, max and plain loads on Power, and on x86-64 for 16-byte atomics, non-temporal stores \
             and an `or` whose operand folds to 0",
        ];
        match self {
            Self::One => &GAPS,
            Self::Two => &GAPS[2..],
            Self::Three => &[],
        }
    }
}

impl<'a> Checker<'a> {
    pub fn for_format(module: &'a Module, options: &v2::Options, format: Format) -> Self {
        let (premises, procedure): (Box<dyn Premises>, Box<dyn Procedure>) = match format {
            Format::One => (Box::new(format1::Trust::default()), Box::new(format1::Replay::new(module))),
            Format::Two => (Box::new(Today), Box::new(format2::Replay)),
            Format::Three => (Box::new(Today), Box::new(Today)),
        };
        Self::with(module, options, premises, procedure)
    }
}
