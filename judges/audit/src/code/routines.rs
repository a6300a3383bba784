//! Which atomic routine an indirect call goes to. Without a PLT, and in the large code model, every call is indirect.

use rustc_hash::FxHashSet;

use super::{Code, Node};
use crate::graph::Direction::Backward;
use crate::isa::{Instruction, runtime};
use crate::listing::registers;

/// The routine that the call names itself, or that one of its registers was loaded with on every path.
pub fn called<'a>(code: &Code<'a>, call: usize) -> Option<&'a str> {
    runtime::named_in(code.nodes[call].text).or_else(|| uses(&code.nodes[call]).find_map(|unit| held(code, call, unit)))
}

/// One unit of each register.
fn uses(node: &Node) -> impl Iterator<Item = u32> {
    registers(node.facts, '<').filter_map(|mut units| units.next())
}

fn held<'a>(code: &Code<'a>, user: usize, unit: u32) -> Option<&'a str> {
    let (mut seen, mut pending, mut routine) = (FxHashSet::default(), vec![(user, unit)], None);
    while let Some((after, unit)) = pending.pop() {
        for &index in code.flow.next(after, Backward).iter().filter(|&&index| seen.insert((index, unit))) {
            let node = &code.nodes[index];
            if index == code.flow.entry {
                return None;
            } else if !registers(node.facts, '=').flatten().any(|it| it == unit) {
                pending.push((index, unit));
            } else if let Some(name) = runtime::named_in(node.text) {
                (*routine.get_or_insert(name) == name).then_some(())?;
            } else if Instruction::new(node.text, "").is_among("mov mr") && node.access().is_none() {
                pending.push((index, uses(node).next()?));
            } else {
                return None;
            }
        }
    }
    routine
}
