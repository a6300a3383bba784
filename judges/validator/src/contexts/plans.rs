//! The contexts to try, the smallest first: the usual litmus shapes round the function, with values from its constants.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use seqopt_explorer::memory::Observed;
use seqopt_judges_ir::*;

use super::admission::Admitted;
use super::places::{Owner, SharedPlace};
use crate::analysis::{Version, is_open_declaration, origin};
use crate::verdict::Counterexample;

const MAX_PLACES: usize = 8;

/// How many of the places the second thread uses.
const MAX_SHARED: usize = 3;

/// How many sets of values each shape gets.
const ROUNDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    /// One of the function's places.
    Used(usize),
    /// The context's own integers, which the caller uses before and after the call.
    Earlier,
    Later,
    /// The context's own pointer.
    Mailbox,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deed {
    Read(Spot),
    Write(Spot),
    Exchange(Spot),
    Fence,
    /// Writes the function's result to the mailbox.
    Publish,
    /// Reads a pointer, and then what it points to unless it is null.
    Follow(Spot),
}

#[derive(Clone, Copy)]
pub struct Statement {
    pub deed: Deed,
    pub ordering: Ordering,
    /// What it writes. For a pointer, any number but 0 means the context's own object.
    pub value: u64,
}

#[derive(Clone, Default)]
pub struct Context {
    /// A pointer argument has an object of its own instead.
    pub arguments: Vec<u64>,
    /// For each place.
    pub initial: Vec<u64>,
    pub before: Vec<Statement>,
    pub after: Vec<Statement>,
    pub other: Vec<Statement>,
    /// What each declared callee does, unless its attributes limit it.
    pub callee: Vec<Statement>,
}

impl Context {
    pub fn follows_pointer(&self) -> bool {
        self.other.iter().any(|it| matches!(it.deed, Deed::Follow(_)))
    }
}

pub struct Plans<'a> {
    function: &'a Function,
    /// The width of each argument, and 0 for a pointer.
    widths: Vec<u32>,
    /// Those of atomics come first.
    pub places: Vec<SharedPlace>,
    /// How many bytes to read behind a pointer that the function hands out: as many as it writes at the start of an object.
    pub followed: u64,
    values: Vec<u64>,
    shapes: Vec<Context>,
}

fn statement(deed: Deed, ordering: Ordering) -> Statement {
    Statement { deed, ordering, value: 1 }
}

impl<'a> Plans<'a> {
    /// None if an argument is neither a small integer nor a pointer.
    pub fn new(versions: [&'a Version<'a>; 2], admitted: &Admitted) -> Option<Self> {
        let (function, module) = (versions[0].subject.function, versions[0].subject.module);
        let width = |&ty: &TypeId| match module.types[ty].kind {
            TypeKind::Int { bits: bits @ ..=64 } => Some(bits),
            _ => module.types[ty].is_pointer().then_some(0),
        };
        let (mut found, mut values) = (Vec::new(), vec![0, 1, 2]);
        for (version, functions) in versions.iter().zip(&admitted.functions) {
            let module = version.subject.module;
            for (id, body) in functions.iter().filter_map(|&id| Some((id, module.functions[id].body.known()?))) {
                for op in body.insts().map(|inst| &body[inst].op).filter(|op| !matches!(op, Op::Gep { .. })) {
                    let place = op
                        .access()
                        .and_then(|access| Some((access.is_plain(), SharedPlace::of(module, body, access)?)));
                    found.extend(place.filter(|(_, it)| id == version.id || matches!(it.owner, Owner::Variable(_))));
                    values.extend(op.operands().into_iter().filter_map(|it| module.signed(it)).map(|it| it as u64));
                }
            }
        }
        found.sort_by_key(|&(is_plain, _)| is_plain);
        let mut places = Vec::<SharedPlace>::new();
        for (_, place) in found {
            places.extend((places.len() < MAX_PLACES && !places.iter().any(|it| it.overlaps(&place))).then_some(place));
        }
        values.sort_unstable();
        values.dedup();
        let body = versions[0].subject.body;
        let at_start = |access: &&Access| matches!(origin(module, body, access.pointer), (Value::Inst(_), Some(0)));
        let sizes =
            versions[0].subject.ops().filter_map(Op::access).filter(at_start).filter_map(|it| module.types[it.ty].size);
        let followed = sizes.filter(|size| [1, 2, 4, 8].contains(size)).min().unwrap_or(1);
        let gives_pointer = module.types[function.result_type].is_pointer();
        // No one else may use what a `noalias` argument points to.
        let is_open = |place: &SharedPlace| !matches!(place.owner, Owner::Argument(index) if versions[0].subject.parameter(index as usize).has(Attribute::NoAlias));
        let open: Vec<_> = places.iter().enumerate().filter(|(_, place)| is_open(place)).take(MAX_SHARED).collect();
        let has_callee = admitted.functions[0].iter().any(|&id| may_do_anything(module, &module.functions[id]));
        let mut shapes = shapes(&open, gives_pointer, has_callee);
        shapes.retain(|shape| admitted.may_share || shape.other.is_empty());
        Some(Self {
            function,
            widths: function.parameter_types.iter().map(width).collect::<Option<_>>()?,
            places,
            followed,
            values,
            shapes,
        })
    }

    /// In the first round, memory starts as zero and all else is 1 or 2.
    pub fn contexts(&self) -> impl Iterator<Item = Context> {
        let rounds = (0..ROUNDS)
            .flat_map(|round| self.shapes.iter().enumerate().map(move |(index, shape)| (round, index, shape)));
        rounds.map(|(round, index, shape)| {
            let mut count = 0u64;
            let mut draw = |first: u64| {
                count += 1;
                let hash = FxBuildHasher.hash_one((round, index, count)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
                if round == 0 || hash % 3 == 0 { first } else { self.values[(hash / 3) as usize % self.values.len()] }
            };
            let mut context = shape.clone();
            context.arguments = self.widths.iter().map(|&width| draw(1) & u64::MAX >> (64 - width.max(1))).collect();
            context.initial = self.places.iter().map(|place| draw(0) & mask(place)).collect();
            for (statement, first) in context.other.iter_mut().chain(&mut context.callee).zip(1..) {
                if let Deed::Write(Spot::Used(place)) | Deed::Exchange(Spot::Used(place)) = statement.deed {
                    statement.value = draw(first) & mask(&self.places[place]);
                }
            }
            context
        })
    }

    pub fn tell(&self, context: &Context, outcome: &[(String, Observed)]) -> Counterexample {
        let argument = |(index, value): (usize, &u64)| match self.widths[index] {
            0 => format!("%{} points to zeroed memory of its own", self.function.parameter_names[index]),
            _ => format!("%{} = {value}", self.function.parameter_names[index]),
        };
        let spots = (0..self.places.len()).map(Spot::Used);
        let start = spots
            .zip(&context.initial)
            .map(|(spot, &value)| format!("{} = {}", self.name(spot), self.value(spot, value)));
        let mut reads = 0;
        let mut lines = |statements: &[Statement]| -> String {
            statements.iter().map(|it| format!("    {}\n", self.line(it, &mut reads))).collect()
        };
        let [before, after, other, callee] =
            [&context.before, &context.after, &context.other, &context.callee].map(|it| lines(it));
        let other = if other.is_empty() { other } else { format!("  Thread 2:\n{other}") };
        let callee = if callee.is_empty() { callee } else { format!("  A declared callee:\n{callee}") };
        let outcome: Vec<_> = outcome.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let parting = format!(
            "In this context:\n  Thread 1:\n{before}    result = call the function\n{after}{other}{callee}\
             Where they part:\n  Only the target can end with {}.",
            outcome.join(", ")
        );
        let arguments = context.arguments.iter().enumerate().map(argument).collect();
        Counterexample { arguments, start: start.collect(), trace: Vec::new(), parting }
    }

    fn line(&self, &Statement { deed, ordering, value }: &Statement, reads: &mut u32) -> String {
        *reads += u32::from(matches!(deed, Deed::Read(_) | Deed::Exchange(_) | Deed::Follow(_)));
        match deed {
            Deed::Read(spot) => format!("r{reads} = load {ordering} {}", self.name(spot)),
            Deed::Write(spot) => format!("store {ordering} {} to {}", self.value(spot, value), self.name(spot)),
            Deed::Exchange(spot) => {
                format!("r{reads} = exchange {ordering} {} with {}", self.name(spot), self.value(spot, value))
            }
            Deed::Fence => format!("fence {ordering}"),
            Deed::Publish => format!("store {ordering} result to mailbox"),
            Deed::Follow(spot) => {
                format!("r{reads} = what (load {ordering} {}) points to, unless that is null", self.name(spot))
            }
        }
    }

    fn value(&self, spot: Spot, value: u64) -> String {
        match spot {
            Spot::Used(place) if self.places[place].holds_pointer => {
                if value == 0 { "null" } else { "&object" }.to_owned()
            }
            _ => value.to_string(),
        }
    }

    fn name(&self, spot: Spot) -> String {
        match spot {
            Spot::Used(place) => place_name(self.function, &self.places[place]),
            Spot::Earlier => "earlier".to_owned(),
            Spot::Later => "later".to_owned(),
            Spot::Mailbox => "mailbox".to_owned(),
        }
    }
}

pub fn place_name(function: &Function, place: &SharedPlace) -> String {
    match (&place.owner, place.offset) {
        (Owner::Variable(name), 0) => name.clone(),
        (Owner::Variable(name), offset) => format!("{name}+{offset}"),
        (&Owner::Argument(index), 0) => format!("*%{}", function.parameter_names[index as usize]),
        (&Owner::Argument(index), offset) => format!("*(%{}+{offset})", function.parameter_names[index as usize]),
    }
}

fn mask(place: &SharedPlace) -> u64 {
    u64::MAX >> (64 - 8 * place.size)
}

/// What the caller does on one side of the call, with the deed by which the second thread meets that.
fn flanks(spot: Spot) -> Vec<(Vec<Statement>, Option<Deed>)> {
    let [read, write] = [Deed::Read(spot), Deed::Write(spot)];
    let relaxed = |deed| statement(deed, Ordering::Monotonic);
    let fenced = match spot {
        Spot::Earlier => (vec![relaxed(write), statement(Deed::Fence, Ordering::Release)], Some(read)),
        _ => (vec![statement(Deed::Fence, Ordering::Acquire), relaxed(read)], Some(write)),
    };
    let total = if spot == Spot::Earlier { (write, read) } else { (read, write) };
    let total = (vec![statement(total.0, Ordering::SeqCst)], Some(total.1));
    vec![(Vec::new(), None), (vec![relaxed(write)], Some(read)), (vec![relaxed(read)], Some(write)), fenced, total]
}

/// The second thread's statements, if it writes first, then exchanges, and then reads.
fn second_thread(deeds: &[Deed]) -> Option<Vec<Statement>> {
    let rank = |deed: &Deed| match deed {
        Deed::Write(_) => 0,
        Deed::Exchange(_) => 1,
        _ => 2,
    };
    let exchanges = deeds.iter().filter(|deed| rank(deed) == 1).count();
    // Only a total order keeps a write before a read. Without one, the context also suits the models that have none.
    let is_total = deeds.first().map(rank) < Some(2) && deeds.last().map(rank) == Some(2) && exchanges == 0;
    let ordering = |deed: &Deed| {
        if is_total { Ordering::SeqCst } else { [Ordering::Release, Ordering::AcqRel, Ordering::Acquire][rank(deed)] }
    };
    (deeds.is_sorted_by_key(rank) && exchanges < 2)
        .then(|| deeds.iter().map(|deed| statement(*deed, ordering(deed))).collect())
}

/// Whether a context may give the function a body that uses the shared places.
pub fn may_do_anything(module: &Module, function: &Function) -> bool {
    let attributes = &function.attributes;
    is_open_declaration(module, function)
        && attributes.function.memory().is_none()
        && !attributes.function.has(Attribute::NoSync)
        && attributes.parameters.iter().all(|it| it.iter().all(|it| *it == Attribute::NoUndef))
}

/// `places` are those that others may use, each with its index.
fn shapes(places: &[(usize, &SharedPlace)], gives_pointer: bool, has_callee: bool) -> Vec<Context> {
    let spots = || places.iter().map(|&(index, _)| Spot::Used(index));
    let inner: Vec<Deed> =
        spots().flat_map(|spot| [Deed::Write(spot), Deed::Read(spot), Deed::Exchange(spot)]).collect();
    let mut shapes = Vec::new();
    for (before, first) in flanks(Spot::Earlier) {
        for (after, second) in flanks(Spot::Later) {
            let pairs = |a: Deed, b: Deed| [vec![a, b], vec![b, a]];
            let threads: Vec<Vec<Deed>> = match (first, second) {
                (None, None) => {
                    let two = inner.iter().flat_map(|&a| inner.iter().map(move |&b| vec![a, b]));
                    [Vec::new()].into_iter().chain(inner.iter().map(|&it| vec![it])).chain(two).collect()
                }
                (Some(outer), None) | (None, Some(outer)) => inner.iter().flat_map(|&it| pairs(outer, it)).collect(),
                (Some(a), Some(b)) => {
                    pairs(a, b).into_iter().chain(spots().map(|it| vec![b, Deed::Exchange(it), a])).collect()
                }
            };
            let shape = |other| Context { before: before.clone(), after: after.clone(), other, ..Context::default() };
            shapes.extend(threads.iter().filter_map(|deeds| second_thread(deeds)).map(shape));
        }
    }
    let follow = |spot, after| Context {
        after,
        other: vec![statement(Deed::Follow(spot), Ordering::Acquire)],
        ..Context::default()
    };
    shapes.extend(
        spots().zip(places).filter(|(_, (_, place))| place.holds_pointer).map(|(spot, _)| follow(spot, Vec::new())),
    );
    shapes.extend(gives_pointer.then(|| follow(Spot::Mailbox, vec![statement(Deed::Publish, Ordering::Monotonic)])));
    let in_callee = |deed| Context { callee: vec![statement(deed, Ordering::Monotonic)], ..Context::default() };
    shapes.extend(spots().flat_map(|spot| [Deed::Write(spot), Deed::Read(spot)]).filter(|_| has_callee).map(in_callee));
    shapes.sort_by_key(|shape| shape.before.len() + shape.after.len() + shape.other.len());
    shapes
}
