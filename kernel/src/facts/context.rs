//! What is known of a module's functions from the outside: their names, attributes and summaries.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use enumset::EnumSet;

use super::cfg::postorder;
use super::summary::Summary;
use super::{Facts, Library, library};
use crate::ir::*;

pub struct Context<'a> {
    pub module: &'a Module,
    pub(super) mutex_size: Option<u64>,
    libraries: PrimaryMap<FunctionId, Option<Library>>,
    summaries: SecondaryMap<FunctionId, Option<Summary>>,
    defines_returns_twice: bool,
}

impl<'a> Context<'a> {
    /// Summarises callees before their callers. A recursive call finds no summary, and goes by its attributes.
    pub fn new(module: &'a Module) -> Self {
        let mut context = Self {
            module,
            mutex_size: library::mutex_size(&module.triple),
            libraries: module.functions.values().map(|function| library::classify(module, function)).collect(),
            summaries: SecondaryMap::new(),
            defines_returns_twice: false,
        };
        context.defines_returns_twice = module.definitions().any(|(id, ..)| context.returns_twice(id));
        let callees = |id: FunctionId| calls(&module.functions[id]).filter_map(|(_, call)| direct(call));
        for id in postorder(module.functions.len(), module.functions.keys().flat_map(callees), callees) {
            let function = &module.functions[id];
            if let Some(body) = &function.body
                && function.linkage == Linkage::Exact
                && context.reason_to_leave(function).is_none()
            {
                context.summaries[id] = Some(Facts::new(&context, function, body).summarise());
            }
        }
        context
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
        attributes.has(Attribute::ReturnsTwice) || self.libraries[id] == Some(Library::SetJump)
    }

    fn may_return_twice(&self, call: &Call) -> bool {
        self.module.attributes[call.attributes.function].has(Attribute::ReturnsTwice)
            || match call.callee {
                Callee::Direct(id) => self.returns_twice(id),
                Callee::Indirect(Value::Constant(constant)) => match self.module.constants[constant].kind {
                    ConstantKind::Function(id) => self.returns_twice(id),
                    // An alias may stand for any definition.
                    _ => self.defines_returns_twice,
                },
                _ => false,
            }
    }

    pub fn library(&self, call: &Call) -> Option<Library> {
        self.libraries[direct(call)?].filter(|&library| call.bundles.is_none() || library == Library::Inert)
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

    pub(super) fn result_flags(&self, call: &Call) -> EnumSet<Attribute> {
        self.attributes_at(call, |list| Some(list.result)).map(|attributes| attributes.flags).sum()
    }

    pub(super) fn parameter_flags(&self, call: &Call, index: usize) -> EnumSet<Attribute> {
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

fn direct(call: &Call) -> Option<FunctionId> {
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
