//! The final state of an execution.

use super::graph::Graph;
use crate::arithmetic::{Word, sign_extend};
use crate::memory::{Observed, State};
use crate::programs::code::{Global, Program, address_of, split};
use crate::programs::machine::Environment;
use crate::programs::world::{Role, Tables, WHOLE};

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
pub fn observe(program: &Program, tables: &Tables, word: Word, width: u32) -> Observed {
    let word = word.field(0, width);
    match tables.name(program, word.bits as u64, WHOLE).filter(|_| width == 64) {
        _ if word.undef != 0 => Observed::Undef,
        Some(name) => Observed::Address(name),
        None => Observed::Integer(sign_extend(word.bits, width)),
    }
}
