//! Every memory model, and what a search under one of them finds.

use std::collections::BTreeSet;
use std::fmt;

use super::{Behaviour, Model};

/// A [`Model`], a variant of one, or one of the models that let a relaxed write overtake a read without allowing thin air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyModel {
    Basic(Model),
    Psna,
    Pwt,
    PwtMca2,
    PwtC11,
    PwtScoped,
    /// RC11 with the release sequences of C++20.
    Cpp20,
}

impl AnyModel {
    /// The columns of a [`Table`](crate::explore::Table).
    pub fn all() -> impl Iterator<Item = Self> {
        let others = [Self::Psna, Self::Pwt, Self::PwtMca2, Self::PwtC11, Self::PwtScoped];
        Model::ALL.map(Self::Basic).into_iter().chain(others)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Basic(model) => model.name(),
            Self::Psna => "psna",
            Self::Pwt => "pwt",
            Self::PwtMca2 => "pwt-mca2",
            Self::PwtC11 => "pwt-c11",
            Self::PwtScoped => "pwt-scoped",
            Self::Cpp20 => "c++20",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().chain([Self::Cpp20]).find(|model| model.name() == name)
    }
}

impl From<Model> for AnyModel {
    fn from(model: Model) -> Self {
        Self::Basic(model)
    }
}

impl fmt::Display for AnyModel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone)]
pub(crate) struct Findings {
    pub behaviour: Behaviour,
    pub bounds: BTreeSet<Bound>,
}

/// A place where a search fell short of its model's definition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bound {
    PromisedValues,
    CutPrecondition,
    SampledTautology,
}

impl Bound {
    pub fn name(self) -> &'static str {
        match self {
            Self::PromisedValues => "promised_values",
            Self::CutPrecondition => "cut_precondition",
            Self::SampledTautology => "sampled_tautology",
        }
    }

    pub fn note(self) -> &'static str {
        match self {
            Self::PromisedValues => "a promise that may have any value took only some, so states may be missing",
            Self::CutPrecondition => "the loop bound cut a precondition short, so states may be missing",
            Self::SampledTautology => "some states need a tautology that was tried on sample values and not proved",
        }
    }
}
