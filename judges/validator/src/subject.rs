//! One of the two functions: its IR, and what the IR leaves out but a comparison across modules needs.
//!
//! Every string here but `text` is canonical: equal strings from the two modules mean the same.

use std::collections::BTreeSet;
use std::ops::Range;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use seqopt_ir::*;

/// A function with a body.
pub struct Subject<'a> {
    pub module: &'a Module,
    pub symbols: &'a Symbols,
    pub function: &'a Function,
    pub body: &'a Body,
    pub details: Details,
}

/// Names as LLVM prints them, so that numbered symbols have one too.
#[derive(Default)]
pub struct Symbols {
    pub globals: PrimaryMap<GlobalId, String>,
    pub functions: PrimaryMap<FunctionId, String>,
    /// What LLVM gives a variable whose definition states no alignment. It may exceed that of the type.
    pub preferred_alignments: PrimaryMap<GlobalId, Option<u64>>,
}

#[derive(Clone, Default)]
pub struct Details {
    pub pointer_bits: u32,
    pub arguments: Vec<String>,
    pub interface: Interface,
    pub insts: PrimaryMap<InstId, InstDetails>,
    /// A type that is not listed is not modelled.
    pub layouts: FxHashMap<TypeId, Layout>,
    /// The lanes of the constants that the IR does not describe.
    pub literals: FxHashMap<ConstId, Vec<Literal>>,
}

#[derive(Clone, Default)]
pub struct InstDetails {
    /// For people to read.
    pub text: String,
    /// The instruction without its metadata and the names of its values.
    pub operation: String,
    /// The attachments that promise something and are not modelled. Empty if there is none.
    pub promises: String,
    /// Whether it closes a loop that is marked `llvm.loop.mustprogress`.
    pub must_progress: bool,
    /// For a call: that of the call site, with the callee's.
    pub interface: Interface,
}

/// What a function's header or a call says. Position 0 is the function and its result, and the parameters follow.
#[derive(Clone, Default)]
pub struct Interface {
    /// Types, conventions and whatever else both sides must agree on.
    pub fixed: BTreeSet<(usize, String)>,
    /// Promises that the target may drop, but not add. Those that are modelled exactly are left out.
    pub promises: BTreeSet<(usize, String)>,
    /// The `range` attributes, as half-open intervals that may wrap.
    pub ranges: Vec<(usize, (u128, u128))>,
}

impl Interface {
    /// A word that keeps `target` from standing in for this.
    pub(crate) fn conflict<'a>(&'a self, target: &'a Interface) -> Option<&'a str> {
        let mut words =
            self.fixed.symmetric_difference(&target.fixed).chain(target.promises.difference(&self.promises));
        words.next().map(|(_, word)| word.as_str())
    }
}

/// A type as a list of scalars, each of which can be poison alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub lanes: Vec<Lane>,
    /// The lanes of each field or element.
    pub fields: Vec<Range<usize>>,
    /// Whether lanes share bytes, as in `<8 x i1>`.
    pub packed_bits: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lane {
    pub offset: u64,
    /// At most 128.
    pub bits: u32,
    pub pointer: bool,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Bits(u128),
    Undef,
    Poison,
    /// Known only by its text.
    Expression(String),
}

impl Subject<'_> {
    pub(crate) fn metadata(&self, inst: InstId) -> Option<&Metadata> {
        self.body[inst].metadata.map(|id| &self.module.metadata[id])
    }

    /// Whether this is a landing pad that no exception passes by.
    pub(crate) fn stops_every_exception(&self, inst: InstId) -> bool {
        let clauses = [" cleanup", " catch ptr null", " filter [0 x ptr]"];
        matches!(self.body[inst].op, Op::Opaque { opcode: "landingpad", .. })
            && clauses.iter().any(|clause| self.details.insts[inst].operation.contains(clause))
    }

    /// Whether it may free slots before it returns.
    pub(crate) fn restores_stack(&self) -> bool {
        let restores = |name: &str| name.starts_with("llvm.stackrestore");
        self.ops().any(|op| matches!(op, Op::Call(call) if self.callee_name(call).is_some_and(restores)))
    }

    pub(crate) fn has_on_a_parameter(&self, attribute: Attribute) -> bool {
        (0..self.function.parameter_types.len()).any(|index| self.parameter(index).has(attribute))
    }

    pub(crate) fn has(&self, attribute: Attribute) -> bool {
        self.module.attributes[self.function.attributes.function].has(attribute)
    }

    pub(crate) fn type_of(&self, value: Value) -> TypeId {
        self.module.type_of(self.function, self.body, value)
    }

    /// What the function's header says of one of its parameters.
    pub(crate) fn parameter(&self, index: usize) -> &Attributes {
        &self.module.attributes[self.function.attributes.parameters[index]]
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = &Op> {
        self.body.insts().map(|inst| &self.body[inst].op)
    }

    /// The function that a call runs: by name, or loaded from a constant place in a constant table.
    pub(crate) fn known_callee(&self, call: &Call) -> Option<FunctionId> {
        let module = self.module;
        let (mut id, mut offset) = match call.callee {
            Callee::Direct(callee) => return Some(callee),
            Callee::Indirect(Value::Inst(load))
                if let Op::Load { access } = self.body[load].op
                    && let Value::Constant(place) = access.pointer =>
            {
                (place, 0)
            }
            _ => return None,
        };
        let mut inside = false;
        loop {
            match module.constants[id].kind {
                ConstantKind::Offset { base, bytes, .. } if !inside => {
                    (id, offset) = (base, u64::try_from(bytes).ok()?.checked_add(offset)?)
                }
                ConstantKind::Global(table) if !inside => {
                    let table =
                        Some(&module.globals[table]).filter(|it| it.constant && it.linkage == Linkage::Exact)?;
                    (id, inside) = (table.initializer?, true);
                }
                ConstantKind::Aggregate(ref elements) if inside => {
                    let &(start, element) = elements.iter().rfind(|&&(start, _)| start <= offset)?;
                    (id, offset) = (element, offset - start);
                }
                ConstantKind::Function(callee) if inside && offset == 0 => {
                    let types = call.arguments.iter().map(|&argument| self.type_of(argument));
                    return types.eq(module.functions[callee].parameter_types.iter().copied()).then_some(callee);
                }
                _ => return None,
            }
        }
    }

    /// The name of the callee, if the call is direct.
    pub(crate) fn callee_name(&self, call: &Call) -> Option<&str> {
        let Callee::Direct(callee) = call.callee else { return None };
        Some(&self.module.functions[callee].name)
    }

    /// The layouts of the result and of the parameters.
    pub(crate) fn signature(&self) -> Vec<Option<&Layout>> {
        let types = [&self.function.result_type].into_iter().chain(&self.function.parameter_types);
        types.map(|ty| self.details.layouts.get(ty)).collect()
    }
}

/// Whether this is a `memcpy`, `memmove` or `memset` that is not volatile.
pub fn is_plain_transfer(subject: &Subject, call: &Call) -> bool {
    let name = subject.callee_name(call).unwrap_or_default();
    ["llvm.memcpy.p", "llvm.memcpy.inline.", "llvm.memmove.p", "llvm.memset.p", "llvm.memset.inline."]
        .iter()
        .any(|prefix| name.starts_with(prefix))
        && call.arguments.get(3).and_then(|&volatile| subject.module.unsigned(volatile)) == Some(0)
}

/// The `syncscope` in the text of an atomic or a fence.
pub(crate) fn sync_scope(operation: &str) -> &str {
    // LLVM escapes the quotes in a name, but not its spaces.
    let scope = operation.rsplit_once(" syncscope(\"").and_then(|(_, rest)| rest.split_once("\")"));
    scope.map_or("", |(name, _)| name)
}

/// What tells one kind of `atomicrmw` from another, given its size.
pub(crate) fn rmw_name(operation: &str) -> String {
    let name = operation.split(' ').filter(|&word| word != "volatile").nth(1);
    let is_float = |word: &&str| ["half", "bfloat", "float", "double", "fp128", "ppc_fp128"].contains(word);
    let float = operation.split([' ', '>']).rfind(is_float);
    format!("{} {}", name.unwrap_or_default(), float.unwrap_or_default())
}

/// What a call of an intrinsic promises beyond LLVM's own declaration of it, if anything.
pub(crate) fn promise_of_site(subject: &Subject, inst: InstId, call: &Call) -> Option<String> {
    let Callee::Direct(callee) = call.callee else { return None };
    let (module, interface) = (subject.module, &subject.details.insts[inst].interface);
    let [site, declared] = [&call.attributes, &module.functions[callee].attributes].map(|list| {
        [&list.function, &list.result].into_iter().chain(&list.parameters).map(|&id| &module.attributes[id])
    });
    let harmless = |name: &&str| ["nocallback", "speculatable", "range", "captures"].contains(name);
    let limits = Attribute::ReadNone | Attribute::ReadOnly | Attribute::WriteOnly | Attribute::NoAlias;
    let adds = site.zip(declared.map(Some).chain(std::iter::repeat(None))).any(|(site, declared)| {
        let limited = (site.flags & limits).iter().any(|flag| !declared.is_some_and(|set| set.has(flag)));
        let confined = site.memory.is_some() && site.memory != declared.and_then(|set| set.memory);
        limited || confined || !site.unmodelled.iter().all(harmless)
    });
    let convention = interface.fixed.iter().find(|(_, word)| word.ends_with("cc") || word.starts_with("cc"));
    let promises: Vec<_> = interface.promises.iter().filter(|(_, word)| word != "tail").collect();
    (adds || convention.is_some()).then(|| format!("{promises:?} {convention:?}"))
}
