//! What a call promises.

use seqopt_ir::*;

/// The attributes of a call site together with those of its callee.
pub struct CallAttributes<'a> {
    module: &'a Module,
    lists: Vec<&'a AttributeList>,
}

impl<'a> CallAttributes<'a> {
    pub fn new(module: &'a Module, call: &'a Call) -> Self {
        Self::of(module, call, if let Callee::Direct(callee) = call.callee { Some(callee) } else { None })
    }

    pub fn of(module: &'a Module, call: &'a Call, callee: Option<FunctionId>) -> Self {
        let declared = callee.map(|callee| &module.functions[callee].attributes);
        Self { module, lists: [&call.attributes].into_iter().chain(declared).collect() }
    }

    fn at(&self, position: impl Fn(&AttributeList) -> Option<AttributesId>) -> Vec<&'a Attributes> {
        self.lists.iter().filter_map(|list| Some(&self.module.attributes[position(list)?])).collect()
    }

    pub fn function(&self) -> Vec<&'a Attributes> {
        self.at(|list| Some(list.function))
    }

    pub fn result(&self) -> Vec<&'a Attributes> {
        self.at(|list| Some(list.result))
    }

    pub fn parameter(&self, index: usize) -> Vec<&'a Attributes> {
        self.at(|list| list.parameters.get(index).copied())
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        any_has(&self.function(), attribute)
    }

    pub fn memory(&self) -> MemoryEffects {
        let anything = MemoryEffects { arguments: Uses::all(), inaccessible: Uses::all(), other: Uses::all() };
        self.function().iter().filter_map(|attributes| attributes.memory).fold(anything, |a, b| MemoryEffects {
            arguments: a.arguments & b.arguments,
            inaccessible: a.inaccessible & b.inaccessible,
            other: a.other & b.other,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &'a Attributes> {
        let ids = self.lists.iter().flat_map(|list| [&list.function, &list.result].into_iter().chain(&list.parameters));
        ids.map(|&id| &self.module.attributes[id])
    }
}

pub fn any_has(sets: &[&Attributes], attribute: Attribute) -> bool {
    sets.iter().any(|attributes| attributes.has(attribute))
}
