//! Memory models: every outcome that a small concurrent program can have.

use std::collections::BTreeSet;

use seqopt_explorer::memory as engine;
pub use seqopt_explorer::memory::{AnyModel, Error, Limits, Model, Observed, Placement, State};
use seqopt_ir::{FunctionId, GlobalId, Module};
use seqopt_judges_ir as judges;

pub struct Program<'a> {
    /// Freshly lifted, with its initialisers.
    pub module: &'a Module,
    /// The function that each thread runs. Its arguments are zero.
    pub threads: &'a [FunctionId],
    pub items: &'a [Item],
    /// Whether only tagged writes are strong, rather than every relaxed write.
    pub lowered: bool,
}

/// One column of a final state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub name: String,
    pub place: Place,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// What a thread returns.
    Result {
        thread: usize,
    },
    Shared(Span),
    /// A thread's own copy of a thread-local variable.
    ThreadLocal {
        thread: usize,
        span: Span,
    },
}

/// Up to 8 bytes of a global variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub global: GlobalId,
    pub offset: u64,
    pub size: u64,
}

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
        let (own, undefined) = (self.states.clone(), self.undefined.clone());
        engine::Behaviour { states: own, undefined, ..engine::Behaviour::default() }.forbidden(states)
    }
}

pub fn explore(program: &Program, model: Model, limits: Limits) -> Result<Behaviour, Error> {
    let engine::Behaviour { states, undefined, aborts, bound_hit, sampled, written } =
        program.converted(|program| engine::explore(program, model, limits))?;
    let written = written.into_iter().map(Span::of_engine).collect();
    Ok(Behaviour { states, undefined, aborts, bound_hit, sampled, written })
}

/// One execution that ends in `state`, as Graphviz DOT, if there is one.
pub fn witness(
    program: &Program,
    model: Model,
    limits: Limits,
    state: &State,
    title: &str,
) -> Result<Option<String>, Error> {
    program.converted(|program| engine::witness(program, model, limits, state, title))
}

impl Program<'_> {
    /// Globals and functions have the same numbers in both IRs.
    fn converted<T>(&self, run: impl FnOnce(&engine::Program) -> T) -> T {
        let module = &crate::conversion::convert(self.module);
        let threads: Vec<_> = self.threads.iter().map(|it| judges::FunctionId::from_u32(it.as_u32())).collect();
        let items: Vec<_> = self.items.iter().map(Item::to_engine).collect();
        run(&engine::Program { module, threads: &threads, items: &items, lowered: self.lowered })
    }
}

impl Item {
    fn to_engine(&self) -> engine::Item {
        let holder = match self.place {
            Place::Result { thread } => engine::Holder::Result { thread },
            Place::Shared(span) => engine::Holder::Shared(span.to_engine()),
            Place::ThreadLocal { thread, span } => engine::Holder::ThreadLocal { thread, span: span.to_engine() },
        };
        engine::Item { name: self.name.clone(), place: holder, signed: self.signed }
    }

    pub(crate) fn of_engine(engine::Item { name, place, signed }: engine::Item) -> Self {
        let place = match place {
            engine::Holder::Result { thread } => Place::Result { thread },
            engine::Holder::Shared(span) => Place::Shared(Span::of_engine(span)),
            engine::Holder::ThreadLocal { thread, span } => Place::ThreadLocal { thread, span: Span::of_engine(span) },
        };
        Self { name, place, signed }
    }
}

impl Span {
    fn to_engine(self) -> engine::Span {
        engine::Span { global: judges::GlobalId::from_u32(self.global.as_u32()), offset: self.offset, size: self.size }
    }

    fn of_engine(span: engine::Span) -> Self {
        Self { global: GlobalId::from_u32(span.global.as_u32()), offset: span.offset, size: span.size }
    }
}
