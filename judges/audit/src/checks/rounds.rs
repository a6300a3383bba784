//! Tells an exclusive pair's retry from the next round of a loop around it, by the branch on the store's status.

use super::obligation::{Beside, Duty, Reach};
use crate::code::Code;
use crate::graph::Direction::{Backward, Forward};
use crate::isa::{Architecture, Form, Meaning, Side};
use crate::source::Kind;

/// For each store-exclusive that goes with the load-exclusive `load`, the nodes of which one is where it has succeeded,
/// or failed.
pub fn forks(code: &Code, load: usize, mark: usize, succeeds: bool) -> Vec<Vec<usize>> {
    let mut stores = Vec::new();
    while has_form(code, load, mark, Form::LoadExclusive) {
        let is_new = |node: usize| has_form(code, node, mark, Form::StoreExclusive) && !stores.contains(&node);
        let Some(path) = code.flow.path(load, Forward, |node| !is_outside(code, node, mark), is_new) else { break };
        stores.extend(path.last());
    }
    stores.into_iter().map(|store| fork(code, store, mark, succeeds)).collect()
}

/// A path on which the exclusive at `node` runs again, perhaps for another location, before a barrier meets the duty.
/// Where a dependency could meet it, the search that follows values decides.
pub fn unordered_round(code: &Code, node: usize, mark: usize, duty: &Duty) -> Option<Vec<usize>> {
    let forks = match duty.beside {
        _ if !code.event(mark).roams || duty.reach != Reach::Function || !duty.when.success => return None,
        Beside::Before if has_form(code, node, mark, Form::StoreExclusive) => vec![fork(code, node, mark, true)],
        Beside::After if (duty.earlier, duty.later) == (Side::Read, Side::Read) => forks(code, node, mark, true),
        _ => return None,
    };
    let is_open = |it: usize| {
        let waits = duty.beside == Beside::After && code.nodes[it].meaning == Meaning::Refetch;
        !waits && !code.nodes[it].orders().has(duty.earlier, duty.later)
    };
    // An RMW may be a loop around a comparison, which tries again by instructions that are all its own.
    let is_own = |it: usize| code.nodes[it].at().is_none_or(|at| at == mark) && !is_outside(code, it, mark);
    let is_loop = code.event(mark).kind == Kind::Update && is_conditional(code, node, mark);
    let again = |ways: &Vec<usize>| match ways[..] {
        [way] if !code.nodes[way].may_be(mark) && is_open(way) => {
            let starts = match is_loop && is_own(way) {
                true => code.flow.frontier(way, |it| is_own(it) && is_open(it)),
                false => vec![way],
            };
            let mut starts = starts.into_iter().filter(|&start| is_open(start));
            starts.find_map(|start| code.flow.path(start, Forward, is_open, |it| it == node))
        }
        _ => None,
    };
    Some([vec![node], forks.iter().find_map(again)?].concat())
}

/// Whether a branch lies between the two halves of the exclusive pair that `node` is in.
fn is_conditional(code: &Code, node: usize, mark: usize) -> bool {
    let direction = if has_form(code, node, mark, Form::LoadExclusive) { Forward } else { Backward };
    let mut between = code.flow.line(node, direction).take_while(|&it| !code.nodes[it].is_shared());
    between.any(|it| code.flow.next(it, Forward).len() > 1)
}

fn has_form(code: &Code, node: usize, mark: usize, form: Form) -> bool {
    code.nodes[node].may_be(mark) && code.nodes[node].access().is_some_and(|access| access.form == form)
}

fn is_outside(code: &Code, node: usize, mark: usize) -> bool {
    code.nodes[node].is_shared() && !code.nodes[node].may_be(mark)
}

fn fork(code: &Code, store: usize, mark: usize, succeeds: bool) -> Vec<usize> {
    let last = code.flow.line(store, Forward).take_while(|&node| !is_outside(code, node, mark)).last();
    let Some((branch, &[one, other])) = last.map(|node| (node, code.flow.next(node, Forward))) else {
        return vec![store];
    };
    let keeps_status = code.flow.line(store, Forward).all(|node| !code.nodes[node].overwrites(&code.nodes[store]));
    let taken = if one == branch + 1 { other } else { one };
    match code
        .architecture
        .is_taken_on_success(code.nodes[store].text, code.nodes[branch].text)
        .filter(|_| keeps_status)
    {
        Some(is_taken) => vec![if is_taken == succeeds { taken } else { branch + 1 }],
        None if code.architecture == Architecture::Power && code.nodes[branch].at().is_none_or(|at| at == mark) => {
            vec![one, other]
        }
        None => vec![store],
    }
}
