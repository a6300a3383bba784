//! The checker in terms of the types of format 1. It only converts, and picks the format.

use std::fmt;
use std::sync::OnceLock;

use super::Format;
use super::types::{Edit, Options, Pass, Step};
use crate::certificate::v2;
use crate::change::Accepted;
use crate::check::{Adapter, CheckedFunction, Checker, Fault, FunctionChecker, Refusal, Script, Tally};
use crate::ir::Module;
use crate::rules::lowering::Mapping;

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

impl Mapping {
    /// None if the options ask for no lowering.
    pub fn new(module: &Module, options: &Options) -> Option<Self> {
        Self::of(module, options.target, options.stores)
    }
}

impl<'a> Checker<'a> {
    pub fn new(module: &'a Module, options: &Options) -> Self {
        let adapter =
            Adapter { options: options.clone().into(), passes: options.steps().collect(), older: OnceLock::new() };
        let mut checker = Self::for_format(module, &adapter.options, Format::CURRENT);
        checker.adapter = Some(adapter);
        checker
    }

    /// Whether the caller can only record the kinds of edit that format 1 has.
    pub fn keeps_to_released_edits(&self) -> bool {
        self.adapter.is_some()
    }

    /// The pass of each step, for a checker from [`Self::new`].
    pub fn passes(&self) -> &[Pass] {
        self.adapter.as_ref().map_or(&[], |adapter| &adapter.passes)
    }

    /// See [`Self::sort`].
    pub fn scripts<'s>(&self, steps: &'s [Step]) -> Result<Vec<Script<'s>>, Rejection> {
        let steps: Vec<v2::Step> = steps.iter().cloned().map(Into::into).collect();
        if let Some(adapter) = self.adapter.as_ref().filter(|_| !self.accepts(&steps)) {
            let formats = Format::ALL.into_iter().rev().skip(1);
            let mut checkers = formats.map(|format| Self::for_format(self.context.module, &adapter.options, format));
            if let Some(older) = checkers.find(|older| older.accepts(&steps)) {
                adapter.older.get_or_init(|| Box::new(older));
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
        self.adapter.as_ref().and_then(|adapter| adapter.older.get()).map_or(self, |older| older)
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
