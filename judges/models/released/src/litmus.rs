//! C litmus tests in herd7's format, and their translation to LLVM IR text.

use seqopt_explorer::litmus as engine;
pub use seqopt_explorer::litmus::{Condition, Proposition, Quantifier, SyntaxError, Term};
use seqopt_ir::Module;

use crate::memory::Item;

#[derive(Clone, Debug)]
pub struct Litmus {
    pub name: String,
    pub condition: Condition,
    /// Only the states that satisfy it count.
    pub filter: Option<Proposition>,
    parsed: engine::Litmus,
}

/// Parses and checks a test. It may start with a byte-order mark, and its lines may end in CRLF.
pub fn parse(bytes: &[u8]) -> Result<Litmus, SyntaxError> {
    let parsed = engine::parse(bytes)?;
    Ok(Litmus { name: parsed.name.clone(), condition: parsed.condition.clone(), filter: parsed.filter.clone(), parsed })
}

impl Litmus {
    /// The test as a module, with a function for each thread. `triple` may be empty.
    pub fn to_llvm(&self, triple: &str) -> String {
        self.parsed.to_llvm(triple)
    }

    /// The names of the threads' functions.
    pub fn threads(&self) -> Vec<String> {
        self.parsed.threads()
    }

    /// The observed items in a module that was lifted from [`Self::to_llvm`], and None in another.
    pub fn items(&self, module: &Module) -> Option<Vec<Item>> {
        let items = self.parsed.items_by(|name| {
            let (global, _) = module.globals.iter().find(|(_, global)| global.name == name)?;
            Some(seqopt_judges_ir::GlobalId::from_u32(global.as_u32()))
        });
        Some(items?.into_iter().map(Item::of_engine).collect())
    }

    /// How many of the items are part of a state. The rest are there for the filter.
    pub fn shown_items(&self) -> usize {
        self.parsed.shown_items()
    }

    /// With what the caller has made of the public fields.
    pub(crate) fn into_engine(self) -> engine::Litmus {
        let Self { name, condition, filter, mut parsed } = self;
        (parsed.name, parsed.condition, parsed.filter) = (name, condition, filter);
        parsed
    }
}
