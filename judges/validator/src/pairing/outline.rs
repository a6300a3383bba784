//! An index into a printed module.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use seqopt_ir::FunctionId;

use super::syntax::{is_numbered, tokens};

#[derive(Default)]
pub struct Outline<'a> {
    pub functions: PrimaryMap<FunctionId, FunctionText<'a>>,
    /// The names of the global variables, in order, and then those of the aliases.
    pub variables: Vec<&'a str>,
    /// The line of each variable and alias, and the header of each function.
    pub symbols: FxHashMap<&'a str, &'a str>,
    /// What each `%type`, `#group` and `!node` stands for.
    pub definitions: FxHashMap<&'a str, &'a str>,
}

pub struct FunctionText<'a> {
    pub name: &'a str,
    pub header: &'a str,
    /// Labels and instructions, without debug records.
    pub lines: Vec<&'a str>,
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut outline = Self::default();
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            let line = line.strip_prefix("attributes ").unwrap_or(line);
            let Some(first) = tokens(line).next() else { continue };
            if first == "define" || first == "declare" {
                let name = tokens(line).find(|token| token.starts_with('@')).unwrap_or_default();
                let is_code = |line: &&str| !line.is_empty() && !line.trim_start().starts_with("#dbg_");
                let body = (first == "define").then(|| lines.by_ref().take_while(|&line| line != "}").filter(is_code));
                let header = line.strip_suffix(" {").unwrap_or(line);
                outline.functions.push(FunctionText { name, header, lines: body.into_iter().flatten().collect() });
                outline.symbols.insert(name, header);
            } else if first.starts_with('@') {
                outline.variables.push(first);
                outline.symbols.insert(first, line);
            } else if let Some(definition) = line[first.len()..].strip_prefix(" = ") {
                outline.definitions.insert(first, definition);
            }
        }
        outline
    }

    /// Whether an `!llvm.loop` node lists a property.
    pub fn loop_has(&self, node: &str, name: &str) -> bool {
        let operands = self.definitions.get(node).into_iter().flat_map(|definition| tokens(definition));
        let mut properties = operands.filter(|token| is_numbered(token, '!')).filter_map(|id| self.definitions.get(id));
        properties.any(|property| property.starts_with(&format!("!{{!\"{name}\"")))
    }
}

impl FunctionText<'_> {
    /// Each instruction on one line.
    pub fn instructions(&self) -> Vec<String> {
        let mut instructions: Vec<String> = Vec::new();
        for line in self.lines.iter().filter_map(|line| line.strip_prefix("  ")) {
            match instructions.last_mut().filter(|_| line.starts_with([' ', ']'])) {
                Some(unfinished) => unfinished.extend([" ", line.trim()]),
                None => instructions.push(line.to_owned()),
            }
        }
        instructions
    }
}
