//! The final state of an execution.

use super::graph::Graph;
use crate::arithmetic::{Word, sign_extend};
use crate::memory::{Observed, State};
use crate::programs::code::{Global, Program, address_of, split};
use crate::programs::machine::Environment;
use crate::programs::world::{Cell, Role, Tables, WHOLE};

fn is_item(global: &Global) -> bool {
    global.scalar_width.is_some() && !global.is_constant && !global.is_thread_local
}

/// The variables that make up a final state, by name, with their numbers as objects.
pub fn items(program: &Program) -> impl Iterator<Item = (u32, &Global)> {
    let numbered = program.globals.iter().enumerate().map(|(index, global)| (program.object_of_global(index), global));
    let mut items: Vec<_> = numbered.filter(|(_, global)| is_item(global)).collect();
    items.sort_by_key(|(_, global)| &global.variable.name);
    items.into_iter()
}

/// Whether a final state has the value of a cell.
pub fn shows(program: &Program, cell: Cell) -> bool {
    cell.role == Role::Memory && program.global(split(cell.address).0).is_some_and(is_item)
}

/// Also says whether it has the address of some other thread's object than `main`'s.
pub fn final_state(graph: &Graph, Environment { program, world, .. }: Environment) -> (State, bool) {
    let mut names_threads = false;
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
        names_threads |= tables.pointee(program, word.bits as u64).is_some_and(|object| object.owner != 0);
        observe(program, &tables, word, global.scalar_width.unwrap_or(64))
    };
    let state = items(program).map(value).collect();
    (state, names_threads)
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
