//! What is known of a module's functions from the outside: their names, attributes and summaries.

use std::sync::{Mutex, OnceLock};

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use enumset::EnumSet;

use super::cfg::postorder;
use super::library::Known;
use super::premises::{Premises, Today};
use super::releases::Releases;
use super::summary::Summary;
use super::{Derived, Facts, Library};
use crate::ir::*;

pub struct Context<'a> {
    pub module: &'a Module,
    pub(crate) premises: Box<dyn Premises>,
    libraries: PrimaryMap<FunctionId, Option<Known>>,
    summaries: SecondaryMap<FunctionId, Option<Summary>>,
    /// The facts behind each summary, until the function's checker takes them.
    kept: PrimaryMap<FunctionId, Mutex<Option<Box<Derived>>>>,
    /// The functions that may do more than their bodies, and so their inferred attributes, say.
    instrumented: EntitySet<FunctionId>,
    defines_returns_twice: bool,
    releases: OnceLock<Releases>,
}

impl<'a> Context<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self::with_premises(module, Box::new(Today), true)
    }

    pub(crate) fn releases(&self) -> &Releases {
        self.releases.get_or_init(|| Releases::of(self.module))
    }

    /// Summarises callees before their callers. A recursive call finds no summary, and goes by its attributes.
    pub(crate) fn with_premises(module: &'a Module, premises: Box<dyn Premises>, with_summaries: bool) -> Self {
        let mut context = Self {
            module,
            libraries: module.functions.values().map(|function| premises.classify(module, function)).collect(),
            summaries: SecondaryMap::new(),
            kept: module.functions.keys().map(|_| Mutex::default()).collect(),
            instrumented: instrumented(module, &*premises),
            defines_returns_twice: false,
            releases: OnceLock::new(),
            premises,
        };
        context.defines_returns_twice = module.definitions().any(|(id, ..)| context.returns_twice(id));
        if !with_summaries {
            return context;
        }
        let callees = |id: FunctionId| calls(&module.functions[id]).filter_map(|(_, call)| direct(call));
        let mut done = EntitySet::new();
        for id in postorder(module.functions.len(), module.functions.keys().flat_map(callees), callees) {
            let function = &module.functions[id];
            if let Some(body) = &function.body
                && function.linkage == Linkage::Exact
                && !context.premises.may_be_preempted(&body.notes)
                && !context.instrumented.contains(id)
                && context.reason_to_leave(function).is_none()
            {
                let facts = Facts::new(&context, id).expect("it has a body");
                let (summary, derived) = (facts.summarise(), facts.derived);
                context.summaries[id] = Some(summary);
                // In a cycle of calls, the facts get sharper once every callee has its summary.
                if callees(id).all(|callee| done.contains(callee)) {
                    context.kept[id] = Mutex::new(Some(Box::new(derived)));
                }
            }
            done.insert(id);
        }
        context
    }

    pub(super) fn take_derived(&self, id: FunctionId) -> Option<Derived> {
        self.kept[id].lock().ok()?.take().map(|derived| *derived)
    }

    /// Why a function must be neither optimised nor summarised.
    pub fn reason_to_leave(&self, function: &Function) -> Option<&'static str> {
        let attributes = &self.module.attributes[function.attributes.function];
        let passes_in_place = |(_, call): (InstId, &Call)| {
            call.attributes.parameters.iter().any(|&id| self.module.attributes[id].has(Attribute::InArgumentArea))
        };
        if attributes.has(Attribute::OptNone) {
            Some("it is optnone")
        } else if attributes.has(Attribute::Naked) {
            Some("it is naked")
        } else if attributes.has(Attribute::PresplitCoroutine) {
            Some("it is a coroutine that is not yet split")
        } else if calls(function).any(passes_in_place) {
            Some("it passes an inalloca or preallocated argument")
        } else {
            calls(function)
                .any(|(_, call)| self.may_return_twice(call))
                .then_some("it calls a function that returns twice")
        }
    }

    fn returns_twice(&self, id: FunctionId) -> bool {
        let attributes = &self.module.attributes[self.module.functions[id].attributes.function];
        attributes.has(Attribute::ReturnsTwice) || self.libraries[id] == Some(Known::Library(Library::SetJump))
    }

    fn may_return_twice(&self, call: &Call) -> bool {
        self.module.attributes[call.attributes.function].has(Attribute::ReturnsTwice)
            || match callee_id(self.module, call) {
                Some(id) => self.returns_twice(id),
                // An alias may stand for any definition.
                None => self.defines_returns_twice && matches!(call.callee, Callee::Indirect(Value::Constant(_))),
            }
    }

    pub fn library(&self, call: &Call) -> Option<Library> {
        match self.known(call)? {
            Known::Library(library) => Some(library),
            Known::Sync(sync) => Some(if sync.acquires { Library::MutexLock } else { Library::MutexUnlock }),
            Known::Allocator => None,
        }
    }

    pub(super) fn known(&self, call: &Call) -> Option<Known> {
        self.libraries[direct(call)?].filter(|&known| call.bundles.is_none() || known == Known::Library(Library::Inert))
    }

    pub(super) fn is_instrumented(&self, call: &Call) -> bool {
        direct(call).is_some_and(|callee| self.instrumented.contains(callee))
    }

    pub(super) fn summary(&self, call: &Call) -> Option<&Summary> {
        self.summaries[direct(call)?].as_ref()
    }

    /// The attributes in one position, of the call site and of the callee.
    pub fn attributes_at(
        &self,
        call: &Call,
        position: impl Fn(&AttributeList) -> Option<AttributesId>,
    ) -> impl Iterator<Item = &Attributes> {
        let of_callee = direct(call).and_then(|callee| position(&self.module.functions[callee].attributes));
        position(&call.attributes).into_iter().chain(of_callee).map(|id| &self.module.attributes[id])
    }

    pub fn function_flags(&self, call: &Call) -> EnumSet<Attribute> {
        self.attributes_at(call, |list| Some(list.function)).map(|attributes| attributes.flags).sum()
    }

    pub(crate) fn result_flags(&self, call: &Call) -> EnumSet<Attribute> {
        self.attributes_at(call, |list| Some(list.result)).map(|attributes| attributes.flags).sum()
    }

    pub(crate) fn parameter_flags(&self, call: &Call, index: usize) -> EnumSet<Attribute> {
        self.attributes_at(call, |list| list.parameters.get(index).copied()).map(|attributes| attributes.flags).sum()
    }

    pub(super) fn memory(&self, call: &Call) -> MemoryEffects {
        let anything = MemoryEffects { arguments: Uses::all(), inaccessible: Uses::all(), other: Uses::all() };
        let limits = self.attributes_at(call, |list| Some(list.function)).filter_map(|attributes| attributes.memory);
        limits.fold(anything, |first, second| MemoryEffects {
            arguments: first.arguments & second.arguments,
            inaccessible: first.inaccessible & second.inaccessible,
            other: first.other & second.other,
        })
    }
}

/// The functions to which the code generator may add an effect, and all that call them by name.
fn instrumented(module: &Module, premises: &dyn Premises) -> EntitySet<FunctionId> {
    let mut pending: Vec<_> =
        module.definitions().filter(|(.., body)| premises.may_add_code(&body.notes)).map(|(id, ..)| id).collect();
    let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
    for (caller, function) in module.functions.iter().filter(|_| !pending.is_empty()) {
        calls(function).filter_map(|(_, call)| direct(call)).for_each(|callee| callers[callee].push(caller));
    }
    let mut found = EntitySet::new();
    while let Some(function) = pending.pop() {
        if found.insert(function) {
            pending.append(&mut callers[function]);
        }
    }
    found
}

/// Also of a function that is called at another type than it was declared with.
pub(crate) fn callee_id(module: &Module, call: &Call) -> Option<FunctionId> {
    Some(match call.callee {
        Callee::Direct(function) => function,
        Callee::Indirect(Value::Constant(constant)) => match module.constants[constant].kind {
            ConstantKind::Function(function) => function,
            _ => return None,
        },
        _ => return None,
    })
}

pub(crate) fn direct(call: &Call) -> Option<FunctionId> {
    let Callee::Direct(function) = call.callee else { return None };
    Some(function)
}

/// The calls in a function as it was lifted.
pub fn calls(function: &Function) -> impl Iterator<Item = (InstId, &Call)> {
    function.body.iter().flat_map(|body| {
        body.insts().filter_map(|inst| match &body[inst].op {
            Op::Call(call) => Some((inst, &**call)),
            _ => None,
        })
    })
}
