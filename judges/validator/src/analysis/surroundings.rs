//! What the rest of a module tells about one function.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::*;

use super::effects::Effects;
use super::summaries::{Summaries, summarise};
use crate::subject::{Subject, global_behind, is_sectioned};

/// One function of a pair, with all that is known about it.
pub struct Version<'a> {
    pub id: FunctionId,
    pub subject: Subject<'a>,
    pub surroundings: &'a Surroundings<'a>,
    /// The small functions that it calls, directly or not, and whose bodies are final.
    pub callees: FxHashMap<FunctionId, Version<'a>>,
}

impl Version<'_> {
    /// The one that its small callees have, if they have just one.
    pub fn personality_of_callees(&self) -> Option<ConstId> {
        let mut all = self.callees.values().filter_map(|callee| callee.subject.function.personality);
        all.next().filter(|&first| all.all(|other| other == first))
    }

    /// Whether it may run a release fence or the like, be it in a callee.
    pub fn may_order_earlier_writes(&self) -> bool {
        self.subject.ops().any(|op| {
            let Op::Call(call) = op else { return Effects::of_ordering(op).orders_earlier_writes };
            let summary =
                if let Callee::Direct(callee) = call.callee { self.surroundings.summary(callee) } else { None };
            Effects::of_call(self.subject.module, call, summary, true).orders_earlier_writes
        })
    }
}

/// Facts about a whole module, each found when it is first needed.
pub struct Surroundings<'a> {
    module: &'a Module,
    summaries: OnceLock<Summaries>,
    exposed: OnceLock<Option<FxHashSet<GlobalId>>>,
}

impl<'a> Surroundings<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self { module, summaries: OnceLock::new(), exposed: OnceLock::new() }
    }

    /// What a call can do, going by the callee's body. None if that body need not be the one that runs.
    pub fn summary(&self, function: FunctionId) -> Option<&Effects> {
        self.summaries.get_or_init(|| summarise(self.module))[function].as_ref()
    }

    /// Whether a variable is internal, and its address is used only to access it.
    pub fn is_unexposed(&self, id: GlobalId) -> bool {
        let (global, assembly) = (&self.module.globals[id], &self.module.assembly);
        global.symbol.is_local()
            && !is_sectioned(global)
            && (assembly.is_empty() || !assembly.contains(&global.symbol.name))
            && self.exposed.get_or_init(|| exposed_variables(self.module)).as_ref().is_some_and(|it| !it.contains(&id))
    }
}

/// None if something unknown may name any.
fn exposed_variables(module: &Module) -> Option<FxHashSet<GlobalId>> {
    let mut held = Vec::new();
    for (id, constant) in &module.constants {
        match constant.kind {
            ConstantKind::Unknown(_) => return None,
            _ if global_behind(module, id).is_some() => {}
            _ => held.extend(module.parts(id)),
        }
    }
    held.extend(module.globals.values().filter_map(|global| global.initializer.as_written()));
    held.extend(module.aliases.values().filter_map(|alias| alias.target.as_written()));
    let mut exposed: FxHashSet<_> = held.into_iter().filter_map(|id| global_behind(module, id)).collect();
    for function in module.functions.values() {
        match &function.body {
            Definition::Known(body) => note_exposed(module, body, &mut exposed),
            Definition::Declared => {}
            Definition::Unknown(..) => return None,
        }
    }
    Some(exposed)
}

fn note_exposed(module: &Module, body: &Body, exposed: &mut FxHashSet<GlobalId>) {
    let mut uses = Vec::new();
    for user in body.insts() {
        body[user].op.for_each_operand(|operand| {
            if let Value::Constant(id) = operand {
                uses.extend(global_behind(module, id).map(|global| (global, operand, user)));
            }
        });
    }
    let (users, mut seen) = (std::cell::LazyCell::new(|| body.users()), FxHashSet::default());
    while let Some((global, pointer, user)) = uses.pop() {
        match &body[user].op {
            Op::Gep { .. } if seen.insert(user) => {
                uses.extend(users[user].iter().map(|&it| (global, Value::Inst(user), it)))
            }
            Op::Gep { .. } => {}
            op if op.access().is_some() && !op.operands()[1..].contains(&pointer) => {}
            _ => _ = exposed.insert(global),
        }
    }
}
