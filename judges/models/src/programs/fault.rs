//! What a search found, in the source's own terms.

mod drawing;
mod text;
mod trace;

use serde::Serialize;

use super::code::{Global, Program, address_of, split};
use super::machine::Environment;
use super::search::graph::Graph;
use super::word::{Word, sign_extend};
use super::world::{Role, Tables};
use crate::memory::{Observed, State};
pub use trace::tell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// Also `abort` and its like.
    Assertion,
    Race,
    UseAfterFree,
    DoubleFree,
    InvalidFree,
    InvalidAccess,
    Uninitialised,
    Deadlock,
    /// Of a lock, a barrier or a thread's handle.
    Misuse,
    UndefinedBehaviour,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    /// The function of each thread in the trace, by its number.
    pub threads: std::collections::BTreeMap<usize, String>,
    /// The steps that lead to the fault. They count from 1.
    pub trace: Vec<TraceStep>,
}

/// Without debug information there is only the function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Source {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub function: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    pub step: usize,
    pub thread: usize,
    #[serde(flatten)]
    pub source: Source,
    pub action: &'static str,
    pub ordering: Option<&'static str>,
    pub variable: Option<String>,
    pub read: Option<String>,
    pub written: Option<String>,
    /// The step that it reads from or waits for. 0 is the initial value.
    pub from: Option<usize>,
    /// The step whose write comes just before its own in coherence order.
    pub overwrites: Option<usize>,
    /// The thread that it spawns or joins.
    pub other_thread: Option<usize>,
    pub text: String,
    pub at_fault: bool,
}

impl FaultKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Assertion => "failed assertion",
            Self::Race => "data race",
            Self::UseAfterFree => "use after free",
            Self::DoubleFree => "double free",
            Self::InvalidFree => "invalid free",
            Self::InvalidAccess => "invalid access",
            Self::Uninitialised => "uninitialised read",
            Self::Deadlock => "deadlock",
            Self::Misuse => "misuse of the thread library",
            Self::UndefinedBehaviour => "undefined behaviour",
        }
    }

    /// Whether C gives the program no meaning after it.
    pub fn is_undefined(self) -> bool {
        !matches!(self, Self::Assertion | Self::Deadlock)
    }
}

impl Serialize for FaultKind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// The variables that make up a final state, by name, with their numbers as objects.
pub fn items(program: &Program) -> impl Iterator<Item = (u32, &Global)> {
    let numbered = program.globals.iter().enumerate().map(|(index, global)| (program.object_of_global(index), global));
    let is_item = |global: &Global| global.scalar_width.is_some() && !global.is_constant && !global.is_thread_local;
    let mut items: Vec<_> = numbered.filter(|(_, global)| is_item(global)).collect();
    items.sort_by_key(|(_, global)| &global.variable.name);
    items.into_iter()
}

pub fn final_state(graph: &Graph, Environment { program, world, .. }: Environment) -> State {
    let tables = world.tables();
    let cells = (0..).zip(&tables.cells.items).filter(|(_, cell)| cell.role == Role::Memory);
    let written: Vec<_> =
        cells.filter_map(|(location, cell)| Some((cell, graph.get(graph.latest_write(location))?.value))).collect();
    let value = |(object, global): (u32, &Global)| {
        let bytes = global.initial.iter().flatten().rev();
        let mut word = Word { bits: bytes.fold(0, |bits, &byte| bits << 8 | u128::from(byte)), undef: 0 };
        for (cell, part) in written.iter().filter(|(cell, _)| split(cell.address).0 == object) {
            word = word.with_field(8 * (cell.address - address_of(object)) as u32, 8 * cell.size as u32, *part);
        }
        observe(program, &tables, word, global.scalar_width.unwrap_or(64))
    };
    items(program).map(value).collect()
}

/// A word counts as an address if it points into an object.
fn observe(program: &Program, tables: &Tables, word: Word, width: u32) -> Observed {
    let word = word.field(0, width);
    match tables.name(program, word.bits as u64, super::world::WHOLE).filter(|_| width == 64) {
        _ if word.undef != 0 => Observed::Undef,
        Some(name) => Observed::Address(name),
        None => Observed::Integer(sign_extend(word.bits, width)),
    }
}
