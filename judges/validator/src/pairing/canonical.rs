//! Text that means the same in either module: types, attribute groups and metadata stand by their contents.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::outline::{FunctionText, Outline};
use super::syntax::{is_numbered, split_attachments, tokens};

/// Metadata that the SEQ model reads from the IR.
pub const MODELLED_METADATA: &[&str] = &["!noundef", "!nonnull", "!align", "!range"];

/// A type or a metadata node, with all that it refers to.
struct Closure<'a> {
    /// Equal for equal contents, across both modules.
    number: usize,
    /// The nodes in it that are more than their contents, such as alias scopes.
    distinct: Vec<&'a str>,
}

#[derive(Default)]
pub struct Numbering<'a> {
    contents: FxHashMap<String, usize>,
    closures: FxHashMap<(usize, &'a str), Rc<Closure<'a>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Locals {
    /// By first use.
    Numbered,
    Blank,
}

/// Rewrites the text of one function.
pub struct Canonical<'a, 'n> {
    outline: &'a Outline<'a>,
    side: usize,
    numbering: &'n mut Numbering<'a>,
    locals: FxHashMap<String, usize>,
    /// What tells each distinct node met so far from others with its contents: its company, and an ordinal within that.
    distinct: FxHashMap<&'a str, (u64, usize)>,
    /// How many of them there are, by the number of their contents and their company.
    counts: FxHashMap<(usize, u64), usize>,
}

/// The company of a node that is numbered only by when it is met.
const ALONE: u64 = 0;

impl<'a, 'n> Canonical<'a, 'n> {
    pub fn new(outline: &'a Outline<'a>, side: usize, numbering: &'n mut Numbering<'a>) -> Self {
        let (locals, distinct, counts) = Default::default();
        Self { outline, side, numbering, locals, distinct, counts }
    }

    /// All of a function but its name and its debug info, and the symbols that it uses.
    pub fn function(&mut self, function: &FunctionText<'a>) -> (String, BTreeSet<&'a str>) {
        let header = split_attachments(function.header).0;
        let mut text = self.text(&header.replacen(function.name, "@", 1), Locals::Numbered);
        let mut symbols: BTreeSet<&str> =
            tokens(header).filter(|&token| token.starts_with('@') && token != function.name).collect();
        for (index, &line) in function.lines.iter().enumerate() {
            text.push('\n');
            if index == 0 && line.starts_with(' ') {
                // An entry block with no label takes the next number.
                let unnamed = self.locals.keys().filter(|name| is_numbered(name, '%')).count();
                text += &self.text(&format!("%{unnamed}\n"), Locals::Numbered);
            }
            if !line.starts_with(' ') {
                text += &self.text(&format!("%{}", tokens(line).next().unwrap_or_default()), Locals::Numbered);
                continue;
            }
            let (code, attachments) = split_attachments(line);
            text += &self.text(code, Locals::Numbered);
            for (kind, node) in attachments {
                text.extend([" ", kind, &self.text(node, Locals::Numbered)]);
            }
            symbols.extend(tokens(code).filter(|token| token.starts_with('@')));
        }
        (text, symbols)
    }

    pub fn text(&mut self, text: &str, locals: Locals) -> String {
        let mut out = String::with_capacity(text.len());
        for token in tokens(text) {
            let local = token.starts_with('%');
            let refers = local || is_numbered(token, '!') || is_numbered(token, '#');
            if local && locals == Locals::Numbered {
                let next = self.locals.len();
                let number = self
                    .locals
                    .get(token)
                    .copied()
                    .unwrap_or_else(|| *self.locals.entry(token.to_owned()).or_insert(next));
                let _ = write!(out, "%{number}");
            } else if local {
                out.push('%');
            }
            match refers.then(|| self.outline.definitions.get_key_value(token)).flatten() {
                Some((_, group)) if token.starts_with('#') => out += group.trim_matches(['{', '}', ' ']),
                Some((name, _)) => self.write_reference(name, &mut out),
                None if local => {}
                None => out += token,
            }
        }
        out
    }

    /// A number that is equal for nodes with equal contents.
    pub fn contents(&mut self, node: &'a str) -> usize {
        self.closure(node).number
    }

    fn write_reference(&mut self, name: &'a str, out: &mut String) {
        let closure = self.closure(name);
        let _ = write!(out, "{}.{}", if name.starts_with('!') { "!" } else { "" }, closure.number);
        for &node in &closure.distinct {
            let _ = match self.distinguish(node, ALONE) {
                (ALONE, ordinal) => write!(out, ".{ordinal}"),
                (company, ordinal) => write!(out, ".{company}_{ordinal}"),
            };
        }
    }

    /// Names the new scopes of one access after the known ones beside them, so that no other access's loss renames them.
    pub fn name_by_company<'l>(&mut self, lists: impl Iterator<Item = &'l str>) {
        let lists: Vec<&'a str> =
            lists.filter_map(|list| Some(*self.outline.definitions.get_key_value(list)?.0)).collect();
        let nodes: Vec<&str> = lists.into_iter().flat_map(|list| self.closure(list).distinct.clone()).collect();
        let mut known = BTreeSet::new();
        for &node in &nodes {
            if let Some(&(ALONE, ordinal)) = self.distinct.get(node) {
                known.insert((self.closure(node).number, ordinal));
            }
        }
        let company = FxBuildHasher.hash_one(known) | 1;
        for node in nodes {
            self.distinguish(node, company);
        }
    }

    fn distinguish(&mut self, node: &'a str, company: u64) -> (u64, usize) {
        let contents = self.closure(node).number;
        *self.distinct.entry(node).or_insert_with(|| {
            let count = self.counts.entry((contents, company)).or_default();
            *count += 1;
            (company, *count - 1)
        })
    }

    fn closure(&mut self, root: &'a str) -> Rc<Closure<'a>> {
        if let Some(known) = self.numbering.closures.get(&(self.side, root)) {
            return known.clone();
        }
        let (mut contents, mut distinct) = (String::new(), Vec::new());
        let (mut members, mut numbers) = (vec![root], FxHashMap::from_iter([(root, 0)]));
        let mut next = 0;
        while let Some(&name) = members.get(next) {
            next += 1;
            let definition = self.outline.definitions[name];
            if definition.trim_start_matches("distinct ").starts_with("!DI") {
                contents += "debug info\n";
                continue;
            }
            // Older scopes are distinct only by referring to themselves.
            if name.starts_with('!') && (definition.starts_with("distinct") || tokens(definition).any(|it| it == name))
            {
                distinct.push(name);
            }
            for token in tokens(definition) {
                if token.starts_with(['%', '!']) && self.outline.definitions.contains_key(token) {
                    let number = *numbers.entry(token).or_insert_with(|| {
                        members.push(token);
                        members.len() - 1
                    });
                    let _ = write!(contents, "^{number}");
                } else {
                    contents += token;
                }
            }
            contents.push('\n');
        }
        let fresh = self.numbering.contents.len();
        let closure = Rc::new(Closure { number: *self.numbering.contents.entry(contents).or_insert(fresh), distinct });
        self.numbering.closures.insert((self.side, root), closure.clone());
        closure
    }
}
