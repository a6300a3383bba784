//! Ties each access, call and barrier to the IR events that it performs. The evidence, best first:
//!
//! | Evidence | Survives | Gives |
//! | --- | --- | --- |
//! | an alias scope | pairing, folding and shared tails; only plain accesses have one | each access |
//! | a source location | expansion into loops and calls, but no merging | one event, or atomics of one kind |
//! | the IR pointer in LLVM's record of the access | all but expansion | the accesses through that pointer |
//! | none | | every event that has no other instruction |

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Code, Evidence, Node, Role, routines};
use crate::graph::Direction;
use crate::isa::runtime::{self, Library};
use crate::isa::{Access, Architecture, Form, Meaning, Orders};
use crate::listing::{Operand, Origin};
use crate::source::{Event, Kind, Order};

type Marks = SmallVec<[usize; 2]>;
type Roles = SmallVec<[Role; 1]>;

/// LLVM's names for sequences that only read its own tables, or probe the stack.
const HOUSEKEEPING: [&str; 6] = ["JumpTableDest", "LOADgot", "TLS", "tls", "PROBED_", "KCFI"];

pub fn assign(code: &mut Code) {
    let mut nameless = Vec::new();
    let has_routines = code.source.flow.is_some() && code.nodes.iter().any(|it| runtime::named_in(it.text).is_some());
    for index in 0..code.nodes.len() {
        if code.nodes[index].meaning == Meaning::Call {
            call(code, index, has_routines);
        }
        let node = &code.nodes[index];
        let Some((access, mut roles)) = node.access().and_then(|it| Some((*it, access_roles(code, node, it)?))) else {
            let fences = fence_role(code, node);
            code.nodes[index].roles.extend(fences);
            continue;
        };
        let is_nameless = roles.iter().any(|role| role.marks.is_empty());
        roles.retain(|role| !role.marks.is_empty());
        let node = &mut code.nodes[index];
        node.roles = roles;
        let events = || node.marks().map(|mark| &code.source.events[mark]);
        (node.reads, node.writes) = (
            access.reads && (is_nameless || events().any(|event| event.reads)),
            access.writes && (is_nameless || events().any(|event| event.writes)),
        );
        nameless.extend(is_nameless.then_some(index));
    }
    if code.source.flow.is_some() {
        adopt_orphans(code, &nameless);
        set_auxiliaries_aside(code);
    }
}

fn is_housekeeping(origin: &Origin) -> bool {
    origin.is_frame || HOUSEKEEPING.iter().any(|part| origin.opcode.contains(part)) && origin.memory.is_empty()
}

fn exactly(mark: usize) -> Role {
    one_of(smallvec![mark])
}

fn one_of(marks: Marks) -> Role {
    Role { evidence: if marks.len() == 1 { Evidence::Each } else { Evidence::One }, marks }
}

fn guess(marks: Marks) -> Role {
    Role { marks, evidence: Evidence::Guess }
}

fn events_that(code: &Code, fits: impl Fn(&Event) -> bool) -> Marks {
    let Some(flow) = &code.source.flow else { return Marks::new() };
    (0..code.source.events.len()).filter(|&mark| flow.whole.is_live(mark) && fits(code.event(mark))).collect()
}

/// Turns a call of an atomic routine into an access. Any other does what the IR allows it to.
fn call(code: &mut Code, index: usize, has_routines: bool) {
    let node = &code.nodes[index];
    let (name, at) = (node.origin.map_or("", |origin| origin.callee), node.at().map(|mark| code.event(mark)));
    let is_indirect =
        name.is_empty() && node.origin.is_some_and(|origin| origin.calls && origin.callee_index.is_none());
    let may_be_routine = has_routines && is_indirect && at.is_none_or(Event::is_atomic) && code.flow.is_live(index);
    let name = if may_be_routine { routines::called(code, index).unwrap_or("") } else { name };
    if may_be_routine && name.is_empty() {
        code.doubt
            .get_or_insert_with(|| format!("it is not known whether this calls an atomic routine: {}", node.text));
        // Then no finding rests on what it does.
        code.nodes[index].meaning = Meaning::Barrier(Orders::ALL);
    } else if let Some(access) = runtime::outlined(name) {
        code.nodes[index].meaning = Meaning::Access(access);
    } else if let Some(library) = Library::named(name).filter(|_| at.is_none_or(Event::is_atomic)) {
        let before = code.flow.line(index, Direction::Backward).map(|node| &code.nodes[node]);
        let before = before.take_while(|node| node.meaning != Meaning::Call && !node.is_library).map(|node| node.text);
        let like = node.origin.and_then(|origin| origin.like).map(|mark| code.event(mark));
        let of = |event: &Event| event.order.join(event.failure);
        // Where paths share the call, each passes its own order.
        let strongest = || {
            let alike = events_that(code, |event| event.is_atomic() && event.kind == library.kind);
            alike.iter().map(|&mark| of(code.event(mark))).reduce(Order::join)
        };
        let asked = || at.or(like).map(of).or_else(strongest);
        let order = library.order_passed(code.architecture, before).or_else(asked).unwrap_or(Order::Relaxed);
        code.nodes[index].meaning = Meaning::Access(library.access(order));
        code.nodes[index].is_library = true;
    } else {
        let index_in_module = node.origin.and_then(|origin| origin.callee_index);
        let (reads, writes) = match at {
            _ if node.origin.is_some_and(is_housekeeping) => (false, false),
            _ if index_in_module.is_none() && runtime::is_arithmetic(name) => (false, false),
            Some(event) if event.kind == Kind::Call => (event.reads, event.writes),
            Some(event) if event.kind == Kind::Arithmetic && index_in_module.is_none() => (false, false),
            // It was merged or moved, and is one of the IR's calls of that function.
            None if index_in_module.is_some() => {
                let calls = code.source.events.iter().filter(|event| event.callee == index_in_module);
                let effects = calls.map(|event| (event.reads, event.writes));
                effects.reduce(|one, other| (one.0 || other.0, one.1 || other.1)).unwrap_or((true, true))
            }
            _ => (true, true),
        };
        let call = at.filter(|event| event.kind == Kind::Call && name.is_empty());
        let node = &mut code.nodes[index];
        (node.reads, node.writes, node.callee) = (reads, writes, index_in_module.or(call.and_then(|call| call.callee)));
        let role = node.at().filter(|_| node.is_shared() && at.is_some_and(|event| event.kind == Kind::Call));
        node.roles.extend(role.map(exactly));
    }
}

fn fence_role(code: &Code, node: &Node) -> Option<Role> {
    let origin = node.origin.filter(|origin| !origin.is_inline_assembly())?;
    let is_barrier = node.orders() != Orders::NONE || matches!(node.meaning, Meaning::Barrier(_) | Meaning::Refetch);
    let is_place = node.text.is_empty()
        && ["MEMBARRIER", "FENCE", "DMB", "SYNC", "Locked"].iter().any(|it| origin.opcode.contains(it));
    if !is_barrier && !is_place {
        return None;
    }
    // x86 needs no more than a fence for an RMW that changes nothing and whose result is unused.
    let is_idle = |event: &Event| code.architecture == Architecture::X86 && event.is_idempotent && !event.is_used;
    let is_fence = |event: &Event| event.kind == Kind::Fence || is_idle(event);
    let role = match (origin.at, origin.like) {
        (Some(mark), _) => is_fence(code.event(mark)).then(|| exactly(mark))?,
        (_, Some(mark)) => one_of(events_that(code, |event| is_fence(event) && event.is_like(code.event(mark)))),
        _ => guess(events_that(code, is_fence)),
    };
    (!role.marks.is_empty()).then_some(role)
}

/// None for an access to memory that only the code generator knows of. A role with no marks is one with no evidence.
fn access_roles(code: &Code, node: &Node, access: &Access) -> Option<Roles> {
    let nameless = || guess(Marks::new());
    let Some(origin) = node.origin else {
        return (!code.architecture.is_on_stack(node.text) && !code.architecture.reads_table(node.text))
            .then(|| smallvec![nameless()]);
    };
    if origin.is_inline_assembly() {
        return Some(smallvec![origin.at.map_or_else(nameless, exactly)]);
    }
    let is_marked = origin.memory.iter().any(|operand| operand.is_atomic || !operand.is.is_empty());
    if !is_marked && (is_housekeeping(origin) || !origin.calls && code.architecture.reads_table(node.text)) {
        return None;
    }
    // A call's record is of the table that has the routine's address.
    if origin.memory.is_empty() || origin.calls {
        let role = by_location(code, origin, access);
        let is_whole = |&mark: &usize| code.event(mark).is_atomic() && Some(code.event(mark).bytes) == access.bytes;
        // Spills have a record, so one without that fits an atomic is that atomic, even on the stack.
        let is_atomic = role.marks.iter().any(is_whole) && (access.is_special() || access.bytes == Some(16));
        let is_own =
            !is_atomic && !origin.calls && (origin.uses_frame_register || code.architecture.is_on_stack(node.text));
        return (!is_own && !origin.is_stack_fence()).then(|| smallvec![role]);
    }
    let mut roles = Roles::new();
    for stores in [false, true] {
        let is_own_variable = |mark: usize| code.event(mark).kind == Kind::OwnVariable;
        let is_own = |operand: &Operand| {
            (operand.is_private || operand.variable.is_some_and(is_own_variable))
                && operand.is.is_empty()
                && !operand.is_atomic
        };
        let operands = origin.memory.iter().filter(|operand| operand.stores == stores);
        let bytes: Option<u32> = operands.clone().map(|operand| operand.bytes).sum();
        let parts =
            operands.filter(|operand| !is_own(operand)).map(|operand| operand_role(code, origin, operand, access));
        let mut parts: Roles = parts.collect();
        // Records that add up to the instruction are its parts. More than that are alternatives.
        if parts.len() > 1 && (bytes.is_none() || bytes != access.bytes) {
            let mut marks: Marks = parts.iter().flat_map(|part| part.marks.iter().copied()).collect();
            marks.sort_unstable();
            marks.dedup();
            let evidence = parts.iter().map(|part| part.evidence).min().unwrap_or(Evidence::Guess);
            parts.retain(|part| part.marks.is_empty());
            parts.push(Role { marks, evidence });
        }
        roles.extend(parts);
    }
    (!roles.is_empty()).then_some(roles)
}

fn operand_role(code: &Code, origin: &Origin, operand: &Operand, access: &Access) -> Role {
    if !operand.is.is_empty() {
        return Role { marks: operand.is.clone(), evidence: Evidence::Each };
    }
    // An atomic that has become a loop starts with a plain load, even if it is a store.
    let is_prepared = |&at: &usize| code.event(at).is_atomic() && !operand.is_atomic && operand.maybe.contains(&at);
    if let Some(at) = origin.at.filter(is_prepared) {
        return exactly(at);
    }
    let fits = |mark: usize| {
        code.event(mark).explains(operand.loads, operand.stores) || code.event(mark).is_atomic() && access.is_special()
    };
    let mut marks: Marks = operand.maybe.iter().copied().filter(|&mark| fits(mark)).collect();
    marks.dedup();
    if let Some(at) = origin.at {
        // A pair has the location of only one of its halves.
        let is_paired = !operand.is_atomic && origin.memory.iter().filter(|it| it.stores == operand.stores).count() > 1;
        let is_likely = marks.contains(&at)
            || fits(at) && code.event(at).kind != Kind::Call && (!operand.is_atomic || marks.is_empty());
        if is_likely && (!is_paired || marks.as_slice() == [at]) {
            return exactly(at);
        } else if is_paired && marks.is_empty() {
            return guess(marks);
        }
        // x86 folds a load into the instruction that uses it, which is later in the same block.
        let is_just_before = |mark: &usize| operand.is_atomic && (code.event(at).block..at).contains(mark);
        if marks.iter().any(is_just_before) {
            marks.retain(|mark| is_just_before(mark));
        }
    }
    if let Some(like) = origin.like.filter(|&like| marks.iter().any(|&mark| code.event(mark).is_like(code.event(like))))
    {
        marks.retain(|mark| code.event(*mark).is_like(code.event(like)));
    }
    if marks.is_empty() {
        let by_location = by_location(code, origin, access);
        let is_lost = by_location.marks.is_empty() && operand.is_atomic;
        return if is_lost {
            one_of(events_that(code, |event| performs(access, event, code.architecture)))
        } else {
            by_location
        };
    }
    if operand.is_atomic { one_of(marks) } else { guess(marks) }
}

fn by_location(code: &Code, origin: &Origin, access: &Access) -> Role {
    let fits = |event: &Event| event.explains(access.reads, access.writes) || event.is_atomic() && access.is_special();
    match (origin.at, origin.like) {
        (Some(mark), _) if fits(code.event(mark)) => exactly(mark),
        (_, Some(mark)) => one_of(events_that(code, |event| {
            event.is_like(code.event(mark)) && performs(access, event, code.architecture)
        })),
        _ if access.is_special() || origin.calls => {
            guess(events_that(code, |event| performs(access, event, code.architecture)))
        }
        _ => guess(Marks::new()),
    }
}

/// Whether the instruction makes the atomic access at once and in full, or is one half of an exclusive pair that does.
pub fn performs(access: &Access, event: &Event, architecture: Architecture) -> bool {
    // x86 makes an RMW that changes nothing as a full fence and a load.
    let needs_no_write = event.is_idempotent && architecture == Architecture::X86;
    let is_unsized = event.bytes == 0 || access.bytes.is_none();
    let is_half = access.has_whole_halves && access.bytes.map(|bytes| bytes / 2) == Some(event.bytes);
    event.is_atomic()
        && match (access.form, event.kind) {
            _ if is_half && event.order == Order::Unordered => event.explains(access.reads, access.writes),
            (Form::Divisible, _) | (_, Kind::Fence) => false,
            (Form::Single, kind) => {
                let suffices = match kind {
                    Kind::Load => access.reads,
                    Kind::Store => access.writes,
                    _ => access.reads && (event.is_single_thread && access.writes || needs_no_write),
                };
                suffices && (is_unsized || access.bytes == Some(event.bytes))
            }
            _ => is_unsized || access.bytes >= Some(event.bytes),
        }
}

/// An access with no evidence may be any that no instruction is known to perform.
fn adopt_orphans(code: &mut Code, nameless: &[usize]) {
    if nameless.is_empty() {
        return;
    }
    let instances = code.instances();
    let is_known = |mark: usize| instances[mark].iter().any(|&node| code.nodes[node].is_surely(mark));
    let mut orphans = events_that(code, |event| event.is_shared() && !matches!(event.kind, Kind::Fence | Kind::Call));
    orphans.retain(|mark| !is_known(*mark));
    for &index in nameless {
        let Some(&access) = code.nodes[index].access() else { continue };
        let fits = |event: &Event| {
            if event.is_atomic() {
                performs(&access, event, code.architecture)
            } else {
                event.explains(access.reads, access.writes)
            }
        };
        let mut marks: Marks = orphans.iter().copied().filter(|&mark| fits(code.event(mark))).collect();
        if let Some(span) = span_of_folded_load(code, index).filter(|span| marks.iter().any(|mark| span.contains(mark)))
        {
            marks.retain(|mark| span.contains(mark));
        }
        code.nodes[index].roles.extend((!marks.is_empty()).then(|| guess(marks)));
    }
}

/// Without optimisation, Power folds a load into the extension after it, and keeps neither its location nor its record.
/// Gives the marks between those of its neighbours.
fn span_of_folded_load(code: &Code, index: usize) -> Option<Range<usize>> {
    let node = &code.nodes[index];
    node.origin
        .filter(|origin| code.architecture == Architecture::Power && origin.memory.is_empty() && !node.writes)?;
    let neighbour = |direction| code.flow.line(index, direction).find_map(|it| code.nodes[it].at());
    let next = neighbour(Direction::Forward)?;
    Some(neighbour(Direction::Backward).filter(|&it| it < next).unwrap_or(code.event(next).block)..next)
}

/// Such as the first load of a compare-exchange loop, and the buffers of a library call.
fn set_auxiliaries_aside(code: &mut Code) {
    let in_library: FxHashSet<usize> =
        code.nodes.iter().filter(|node| node.is_library).flat_map(Node::traced_marks).collect();
    let is_update = |node: &&Node| node.access().is_some_and(|it| !matches!(it.form, Form::Single | Form::Divisible));
    let updated: FxHashSet<usize> =
        code.nodes.iter().filter(is_update).flat_map(|node| node.roles.iter().filter_map(Role::only)).collect();
    let (events, architecture) = (&code.source.events, code.architecture);
    for node in &mut code.nodes {
        let is_fence = node.origin.is_some_and(Origin::is_stack_fence);
        let matters = !is_fence && node.marks().any(|mark| events[mark].reads || events[mark].writes);
        let Some(&access) = node.access().filter(|_| matters) else { continue };
        let is_atomic = node.origin.is_some_and(|origin| origin.memory.iter().any(|operand| operand.is_atomic));
        let is_buffer =
            |mark: usize| !node.is_library && !is_atomic && node.is_surely(mark) && in_library.contains(&mark);
        let is_guess = |mark: usize| events[mark].is_rmw() && access.form == Form::Single && updated.contains(&mark);
        let only_prepares = |mark: usize| {
            events[mark].is_atomic() && (!performs(&access, &events[mark], architecture) || is_guess(mark))
        };
        if node.marks().all(is_buffer) {
            (node.reads, node.writes, node.roles) = (false, false, Roles::new());
        } else if node.marks().all(only_prepares) {
            (node.reads, node.writes, node.is_auxiliary) = (false, false, true);
        } else {
            for role in node.roles.iter_mut().filter(|role| role.evidence != Evidence::Each) {
                role.marks.retain(|mark| !events[*mark].is_atomic() || performs(&access, &events[*mark], architecture));
            }
        }
    }
}
