//! Each atomic access is still there, and is one access of its width.
//!
//! | In the IR | May be |
//! | --- | --- |
//! | a load or store | one instruction of that width which the architecture makes at once, or what an RMW may be |
//! | an RMW | an atomic instruction, or a load-exclusive with its store-exclusive, at least that wide |

use super::{Judgement, Subject};
use crate::graph::Direction::{self, Backward, Forward};
use crate::graph::{Dominators, Graph};
use crate::isa::{Access, Architecture, Form};
use crate::report::Fault;
use crate::source::{Kind, Order};

const TORN: &str =
    "It is not made as one indivisible access of its width, so another thread can see or write a part of it.";
const UNPAIRED: &str = "Its read and its write are not an exclusive pair, so another thread can write between them.";
const TWICE: &str = "It is made twice, so its uses can see different values, or another thread's write can be lost.";
const MISSING: &str = "No instruction performs it, so nothing enforces what it promises.";
const BYPASSED: &str = "On some path no instruction performs it, so there nothing enforces what it promises.";
const NOT_FOUND: &str = "no instruction was found for";

pub(super) fn check(subject: &Subject, judgement: &mut Judgement) {
    let on_every_path = |graph: &Graph| Dominators::of(graph, Forward).of_node(graph.exit);
    let (is_always_made, is_always_run) = (on_every_path(&subject.flow.whole), on_every_path(&subject.code.flow));
    // The unknown instruction may be the very one that is sought.
    for mark in subject.atomics().filter(|_| subject.code.doubt.is_none()) {
        let may_be_bypassed = is_always_made[mark] && !subject.instances[mark].iter().any(|&node| is_always_run[node]);
        let found = if subject.instances[mark].is_empty() {
            absence(subject, mark, judgement)
        } else {
            flaw(subject, mark, judgement).or_else(|| may_be_bypassed.then(|| bypass(subject, mark, judgement))?)
        };
        judgement
            .breaches
            .extend(found.map(|(fault, explanation, path)| subject.flawed(mark, fault, explanation, path)));
    }
}

type Flaw = (Fault, &'static str, Vec<usize>);

fn may_be_hidden(subject: &Subject, mark: usize) -> bool {
    subject.code.live_nodes().any(|(node, _)| subject.code.may_hide(node, mark))
}

/// The code generator may have found its block dead. It may also treat an `unordered` access as plain, and drop it.
fn absence(subject: &Subject, mark: usize, judgement: &mut Judgement) -> Option<Flaw> {
    let (code, event) = (subject.code, subject.code.event(mark));
    if event.order == Order::Unordered {
        return None;
    }
    let mut block = (event.block..subject.instances.len()).take_while(|&other| code.event(other).block == event.block);
    let is_alive = event.block == 0 || block.any(|other| subject.sure_performers(other).next().is_some());
    if is_alive && !may_be_hidden(subject, mark) {
        return Some((Fault::Missing, MISSING, Vec::new()));
    }
    judgement.doubts.push((NOT_FOUND, mark));
    None
}

/// Where the code generator has copied an atomic that every call of the function makes, each copy must be there.
fn bypass(subject: &Subject, mark: usize, judgement: &mut Judgement) -> Option<Flaw> {
    let code = subject.code;
    let avoiding = |performs: &dyn Fn(usize) -> bool| {
        code.flow.path(code.flow.entry, Forward, |it| !performs(it), |it| it == code.flow.exit)
    };
    avoiding(&|it| code.nodes[it].may_be(mark)).filter(|_| code.event(mark).order != Order::Unordered)?;
    let path = avoiding(&|it| code.nodes[it].may_be(mark) || code.may_hide(it, mark));
    judgement.doubts.extend(path.is_none().then_some((NOT_FOUND, mark)));
    Some((Fault::Missing, BYPASSED, path?))
}

fn flaw(subject: &Subject, mark: usize, judgement: &mut Judgement) -> Option<Flaw> {
    let (code, event) = (subject.code, subject.code.event(mark));
    let pieces = || subject.instances[mark].iter().copied().filter(|&node| code.nodes[node].is_auxiliary);
    let is_stray = |node: usize| match code.nodes[node].access() {
        Some(access) if access.writes => true,
        _ => event.kind == Kind::Load && escapes(subject, mark, node, Forward, |_| true).is_some(),
    };
    if subject.performers(mark).next().is_none() && may_be_hidden(subject, mark) {
        judgement.doubts.push((NOT_FOUND, mark));
        return None;
    }
    if subject.performers(mark).next().is_none()
        || pieces().any(|node| code.nodes[node].is_surely(mark) && is_stray(node))
    {
        return Some((Fault::Torn, TORN, pieces().collect()));
    }
    subject.sure_performers(mark).find_map(|node| {
        let access = code.nodes[node].access().filter(|_| code.nodes[node].is_shared())?;
        let unpaired = |direction, partner| escapes(subject, mark, node, direction, |it: &Access| it.form == partner);
        match access.form {
            Form::StoreExclusive => {
                unpaired(Backward, Form::LoadExclusive).map(|_| (Fault::Torn, UNPAIRED, vec![node]))
            }
            // Only the success of its store shows that AArch64's pair was read at once.
            Form::LoadExclusive if code.architecture == Architecture::AArch64 && access.bytes == Some(16) => {
                unpaired(Forward, Form::StoreExclusive).map(|_| (Fault::Torn, TORN, vec![node]))
            }
            Form::LoadExclusive if event.kind != Kind::Load => {
                let stores = subject.performers(mark).any(|it| code.nodes[it].access().is_some_and(|it| it.writes));
                (!stores).then(|| (Fault::Torn, UNPAIRED, vec![node]))
            }
            Form::Single | Form::Update => repetition(subject, mark, node),
            _ => None,
        }
    })
}

/// A path from `node` to another access or out of the function, before a `wanted` instruction performs the event.
fn escapes(
    subject: &Subject,
    mark: usize,
    node: usize,
    direction: Direction,
    wanted: impl Fn(&Access) -> bool,
) -> Option<Vec<usize>> {
    let nodes = &subject.code.nodes;
    let is_partner =
        |it: usize| nodes[it].may_be(mark) && !nodes[it].is_auxiliary && nodes[it].access().is_some_and(&wanted);
    // A store-exclusive uses up the reservation.
    let is_spent =
        |it: usize| direction == Backward && nodes[it].access().is_some_and(|it| it.form == Form::StoreExclusive);
    let is_foreign = |it: usize| {
        subject.code.is_boundary(it) || is_spent(it) || nodes[it].is_shared() && is_atomic_other(subject, it, mark)
    };
    subject.code.flow.path(node, direction, |it| !is_partner(it), is_foreign)
}

fn is_atomic_other(subject: &Subject, node: usize, mark: usize) -> bool {
    let node = &subject.code.nodes[node];
    !node.may_be(mark) && node.marks().any(|other| subject.code.event(other).is_atomic())
}

fn repetition(subject: &Subject, mark: usize, node: usize) -> Option<Flaw> {
    let code = subject.code;
    let is_copy =
        |it: usize| it != node && subject.sure_performers(mark).any(|copy| copy == it) && code.nodes[it].is_shared();
    subject
        .sure_performers(mark)
        .nth(1)
        .filter(|_| code.event(mark).order > Order::Unordered && !subject.flow.is_in_cycle(mark))?;
    Some((Fault::Torn, TWICE, code.flow.path(node, Forward, |_| true, is_copy)?))
}
