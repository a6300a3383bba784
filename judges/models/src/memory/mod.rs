//! Memory models: every outcome that a small concurrent program can have.
//!
//! `thread` runs one thread's code and pauses at each access to shared memory. The `operational` models interleave
//! those accesses on a machine. The `axiomatic` models judge whole execution graphs. So do those in
//! `pomsets`, which also ask what a thread would have done had it read other values.

pub(crate) mod action;
mod any_model;
pub(crate) mod axiomatic;
pub(crate) mod drawing;
pub(crate) mod layout;
pub(crate) mod mapping;
pub(crate) mod operational;
mod pomsets;
pub(crate) mod program;
pub(crate) mod scopes;
pub(crate) mod search;
pub(crate) mod thread;
pub(crate) mod threads;
pub(crate) mod word;

use std::collections::BTreeSet;
use std::fmt;

pub use any_model::AnyModel;
pub(crate) use any_model::{Bound, Findings};
pub use mapping::Mapping;
pub use program::{Holder, Item, Observed, Program, Span};
pub use scopes::Placement;

use axiomatic::{Armv8, Power, Rc11};
use layout::Layout;
use operational::{Psir, Sc, Vrc11};
use pomsets::{C11, Mca, Scoped};
use search::Search;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Sc,
    Rc11,
    Vrc11,
    Psir,
    Armv8,
    Armv8S,
    Power,
    PowerS,
}

impl Model {
    pub const ALL: [Self; 8] =
        [Self::Sc, Self::Rc11, Self::Vrc11, Self::Psir, Self::Armv8, Self::Armv8S, Self::Power, Self::PowerS];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sc => "sc",
            Self::Rc11 => "rc11",
            Self::Vrc11 => "vrc11",
            Self::Psir => "psir",
            Self::Armv8 => "armv8",
            Self::Armv8S => "armv8s",
            Self::Power => "power",
            Self::PowerS => "powers",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|model| model.name() == name)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How often a loop may turn back, unless it only counts.
    pub loop_bound: u32,
    /// How many machine states or partial executions a search may visit.
    pub states: u64,
}

impl Limits {
    pub const DEFAULT: Self = Self { loop_bound: 4, states: 2_000_000 };
}

/// The final value of each of a program's items, in their order.
pub type State = Vec<Observed>;

/// All that a program can do under one model.
#[derive(Clone, Debug, Default)]
pub struct Behaviour {
    pub states: BTreeSet<State>,
    /// One cause of undefined behaviour, if there is any. The states are then those of runs that go on regardless.
    pub undefined: Option<String>,
    /// Whether a thread can call `abort` or fail an assertion.
    pub aborts: bool,
    /// Whether the loop bound cut an execution short.
    pub bound_hit: bool,
    /// Whether a `freeze` had too many values to try them all.
    pub sampled: bool,
    /// The parts of global variables that threads may write.
    pub written: BTreeSet<Span>,
}

impl Behaviour {
    /// Those of `states` that are not among the outcomes. Undefined behaviour allows any state, and undef any value.
    pub fn forbidden(&self, states: &BTreeSet<State>) -> Vec<State> {
        let patterns: Vec<&State> = self.states.iter().filter(|state| state.contains(&Observed::Undef)).collect();
        let fits = |pattern: &State, state: &State| {
            pattern.iter().zip(state).all(|(wanted, value)| wanted == value || *wanted == Observed::Undef)
        };
        let allows = |state| self.undefined.is_some() || patterns.iter().any(|pattern| fits(pattern, state));
        states.difference(&self.states).filter(|state| !allows(state)).cloned().collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The program uses something that the model, or every model, lacks.
    #[error("{0}")]
    Unsupported(String),
    #[error("too large: the search passed the limit of {0} states")]
    TooManyStates(u64),
    /// One of the fixed limits, which the text names.
    #[error("too large: the search passed the limit of {0}")]
    TooLarge(String),
}

/// Why a search ends before it is complete.
#[derive(Debug)]
pub(crate) enum Stop {
    /// It learnt something about the layout of memory that makes its work so far void.
    Restart,
    /// It found the execution that it was to draw.
    Found(drawing::Drawing),
    Failed(Error),
}

impl Stop {
    pub(crate) fn unsupported(what: impl fmt::Display) -> Self {
        Self::Failed(Error::Unsupported(format!("{what} is not supported")))
    }

    pub(crate) fn too_large(limit: impl fmt::Display) -> Self {
        Self::Failed(Error::TooLarge(limit.to_string()))
    }
}

pub fn explore(program: &Program, model: Model, limits: Limits) -> Result<Behaviour, Error> {
    let question = Question {
        program,
        model: model.into(),
        placement: &Placement::default(),
        mapping: Mapping::default(),
        limits,
    };
    question.explore().map(|findings| findings.behaviour)
}

/// One execution that ends in `state`, as Graphviz DOT, if there is one.
pub fn witness(
    program: &Program,
    model: Model,
    limits: Limits,
    state: &State,
    title: &str,
) -> Result<Option<String>, Error> {
    Question { program, model: model.into(), placement: &Placement::default(), mapping: Mapping::default(), limits }
        .witness(state, title)
}

/// A program under a model.
pub(crate) struct Question<'a> {
    pub program: &'a Program<'a>,
    pub model: AnyModel,
    pub placement: &'a Placement,
    pub mapping: Mapping,
    pub limits: Limits,
}

impl Question<'_> {
    pub fn explore(&self) -> Result<Findings, Error> {
        self.run(None).map(|(findings, _)| findings)
    }

    pub fn witness(&self, state: &State, title: &str) -> Result<Option<String>, Error> {
        self.run(Some((state, title))).map(|(_, picture)| picture)
    }

    fn run(&self, wanted: Option<(&State, &str)>) -> Result<(Findings, Option<String>), Error> {
        let Self { program, model, limits, .. } = *self;
        let mut search =
            Search::new(program, Layout::new(program.module), model, limits, wanted.map(|(state, _)| state));
        loop {
            let picture = match self.search(&mut search) {
                Ok(()) => None,
                Err(Stop::Restart) => {
                    search.restart();
                    continue;
                }
                Err(Stop::Found(drawing)) => {
                    wanted.map(|(_, title)| drawing.to_dot(title, program, &search.threads.layout))
                }
                Err(Stop::Failed(error)) => return Err(error),
            };
            return Ok((Findings { bounds: search.bounds.clone(), behaviour: search.finish() }, picture));
        }
    }

    fn search(&self, search: &mut Search) -> Result<(), Stop> {
        use AnyModel::*;
        match self.model {
            Basic(Model::Sc) => operational::explore::<Sc>(search),
            Basic(Model::Vrc11) => operational::explore::<Vrc11>(search),
            Basic(Model::Psir) => operational::explore_with_promises::<Psir>(search),
            Basic(Model::Rc11) => axiomatic::explore(search, &Rc11 { is_cpp20: false }),
            Cpp20 => axiomatic::explore(search, &Rc11 { is_cpp20: true }),
            Basic(Model::Armv8) => axiomatic::explore(search, &Armv8 { strong: false, mapping: self.mapping }),
            Basic(Model::Armv8S) => axiomatic::explore(search, &Armv8 { strong: true, mapping: self.mapping }),
            Basic(Model::Power) => axiomatic::explore(search, &Power { strong: false }),
            Basic(Model::PowerS) => axiomatic::explore(search, &Power { strong: true }),
            Psna => operational::explore_with_promises::<operational::Psna>(search),
            Pwt => pomsets::explore(search, &Mca { orders_internal_reads: true }),
            PwtMca2 => pomsets::explore(search, &Mca { orders_internal_reads: false }),
            PwtC11 => pomsets::explore(search, &C11),
            PwtScoped => {
                let has_scopes = scopes::narrower(self.program.module).next().is_some();
                pomsets::explore(search, &Scoped { placement: self.placement, has_scopes })
            }
        }
    }
}
