//! The checker in terms of the types of format 1. It only converts, and picks the format.

use std::fmt;
use std::sync::OnceLock;

use super::{CheckedFunction, Checker, Fault, FunctionChecker, Refusal, Script, Tally};
use crate::certificate::{Edit, Format, Options, Pass, Step, v2};
use crate::change::Accepted;
use crate::ir::Module;

/// A fault, and as much of its place as applies.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Rejection {
    pub pass: Option<Pass>,
    pub function: Option<String>,
    /// The position among the function's edits in that step, from 0.
    pub edit: Option<usize>,
    pub fault: Fault,
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { pass, function, edit, fault } = self.clone();
        Refusal { pass: pass.map(Into::into), function, edit, fault }.fmt(formatter)
    }
}

impl From<Refusal> for Rejection {
    fn from(Refusal { pass, function, edit, fault }: Refusal) -> Self {
        Self { pass: pass.and_then(v2::Pass::released), function, edit, fault }
    }
}

pub(super) struct Released<'a> {
    options: Options,
    passes: Vec<Pass>,
    /// Steps do not say their format. This takes over once some have been seen that hold only in format 1.
    format_1: OnceLock<Box<Checker<'a>>>,
}

impl<'a> Checker<'a> {
    pub fn new(module: &'a Module, options: &Options) -> Self {
        let released =
            Released { options: options.clone(), passes: options.steps().collect(), format_1: OnceLock::new() };
        Self { released: Some(released), ..Self::for_format(module, &options.clone().into(), Format::CURRENT) }
    }

    /// The pass of each step, for a checker from [`Self::new`].
    pub fn passes(&self) -> &[Pass] {
        self.released.as_ref().map_or(&[], |released| &released.passes)
    }

    /// See [`Self::sort`].
    pub fn scripts<'s>(&self, steps: &'s [Step]) -> Result<Vec<Script<'s>>, Rejection> {
        let steps: Vec<v2::Step> = steps.iter().cloned().map(Into::into).collect();
        if let Some(released) = self.released.as_ref().filter(|_| !self.accepts(&steps)) {
            let older = Self::for_format(self.context.module, &released.options.clone().into(), Format::One);
            if older.accepts(&steps) {
                released.format_1.get_or_init(|| Box::new(older));
            }
        }
        let owned = |script: Script| Script {
            function: script.function,
            steps: script.steps.into_iter().map(|(step, edits)| (step, edits.into_owned().into())).collect(),
        };
        Ok(self.sort(&steps)?.into_iter().map(owned).collect())
    }

    fn accepts(&self, steps: &[v2::Step]) -> bool {
        let checked = self.sort(steps).and_then(|scripts| scripts.iter().map(|script| self.run(script)).collect());
        checked.and_then(|checked| self.finish(checked)).is_ok()
    }

    fn in_force(&self) -> &Self {
        self.released.as_ref().and_then(|released| released.format_1.get()).map_or(self, |older| older)
    }

    /// See [`Self::run`].
    pub fn replay(&self, script: &Script) -> Result<CheckedFunction, Rejection> {
        Ok(self.in_force().run(script)?)
    }

    /// See [`Self::finish`].
    pub fn conclude(&self, checked: Vec<CheckedFunction>) -> Result<(Accepted, Vec<Tally>), Rejection> {
        let conclusion = self.in_force().finish(checked)?;
        Ok((conclusion.accepted, conclusion.tallies))
    }
}

impl FunctionChecker<'_> {
    /// See [`Self::apply`].
    pub fn submit(&mut self, edit: &Edit) -> Result<bool, Rejection> {
        Ok(self.apply(&edit.clone().into())?)
    }
}
