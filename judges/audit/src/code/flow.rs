//! Decodes a function's lines, and joins them by its branches.
//!
//! Direct branches are followed by their labels, so those of inline assembly count too. LLVM's own list of each block's
//! successors supplies only the targets of jump tables, the landing pads, the labels of `asm goto`, and which calls do
//! not return.

use rustc_hash::FxHashMap;

use super::Node;
use crate::graph::Graph;
use crate::isa::{Architecture, Meaning, Orders};
use crate::listing::{Item, Line, Listing, Origin, Text};

const ENTRY: usize = 0;

struct Builder<'a> {
    listing: &'a Listing<'a>,
    text: &'a Text<'a>,
    nodes: Vec<Node<'a>>,
    /// The first node of each block so far, in the order of the text.
    starts: Vec<usize>,
    positions: FxHashMap<usize, usize>,
    labels: FxHashMap<&'a str, usize>,
    /// Nodes that go on to the exit, and whether they may also go on to the next node.
    returns: FxHashMap<usize, bool>,
    doubt: Option<String>,
}

pub fn build<'a>(listing: &'a Listing<'a>, text: &'a Text<'a>) -> (Vec<Node<'a>>, Graph, Option<String>) {
    let mut builder = Builder {
        listing,
        text,
        nodes: Vec::with_capacity(text.items.len() + text.blocks.len() + 2),
        starts: Vec::new(),
        positions: text.blocks.iter().enumerate().map(|(position, block)| (block.number, position)).collect(),
        labels: FxHashMap::default(),
        returns: FxHashMap::default(),
        doubt: None,
    };
    builder.add_nodes();
    let edges = builder.edges();
    let size = builder.nodes.len();
    (builder.nodes, Graph::new(size, ENTRY, size - 1, edges), builder.doubt)
}

impl<'a> Builder<'a> {
    fn add_blank(&mut self) {
        self.nodes.push(Node::new("", "", None, Meaning::Compute));
    }

    fn open_blocks(&mut self, count: usize) {
        while self.starts.len() < count {
            self.starts.push(self.nodes.len());
            self.add_blank();
        }
    }

    fn add_nodes(&mut self) {
        let text = self.text;
        self.add_blank();
        self.open_blocks(1);
        let mut labels = Vec::new();
        for item in &text.items {
            match item {
                Item::Label(label) => labels.push(*label),
                Item::Line(line) => {
                    let position = line.origin.and_then(|origin| self.positions.get(&text.origins[origin].block));
                    self.open_blocks(position.map_or(0, |position| position + 1));
                    self.labels.extend(labels.drain(..).map(|label| (label, self.nodes.len())));
                    self.add_line(line);
                }
            }
        }
        self.open_blocks(text.blocks.len());
        self.labels.extend(text.blocks.iter().zip(&self.starts).map(|(block, &start)| (block.label, start)));
        self.add_blank();
    }

    fn add_line(&mut self, line: &Line<'a>) {
        let mut node = self.decode(line, self.text);
        if node.origin.is_some_and(Origin::leaves_funclet) && matches!(node.meaning, Meaning::Branch { .. }) {
            // The unwinder runs next.
            return self.nodes.push(Node { meaning: Meaning::Call, ..node });
        }
        let origin = node.origin.filter(|_| matches!(node.meaning, Meaning::Call | Meaning::Branch { .. }));
        let may_go_on = node.meaning == Meaning::Branch { conditional: true };
        if origin.is_some_and(|origin| origin.calls) {
            node.meaning = Meaning::Call;
        }
        match origin.filter(|origin| origin.calls).and_then(|origin| self.outlined(origin.callee)) {
            Some(body) => self.splice(body),
            None => self.nodes.push(node),
        }
        if origin.is_some_and(|origin| origin.returns) {
            self.returns.insert(self.nodes.len() - 1, may_go_on);
        }
    }

    fn decode(&mut self, line: &Line<'a>, text: &'a Text<'a>) -> Node<'a> {
        let previous = self.nodes.last().map_or("", |node| node.text);
        let origin = line.origin.map(|origin| &text.origins[origin]);
        // XRay's sled starts with a jump over its own padding, which is spelled as data.
        let is_sled = origin.is_some_and(|origin| origin.opcode.starts_with("PATCHABLE_")) && line.facts.is_none();
        let decode = |facts| self.listing.architecture.decode(line.text, facts, previous, self.text.has_wide_atomics);
        let meaning = line.facts.and_then(decode).or(is_sled.then_some(Meaning::Compute)).unwrap_or_else(|| {
            self.doubt
                .get_or_insert_with(|| format!("it has an unknown instruction: {}", line.text.replace('\t', " ")));
            // Then no finding rests on what it does.
            Meaning::Barrier(Orders::ALL)
        });
        Node::new(line.text, line.facts.unwrap_or_default(), origin, meaning)
    }

    /// The straight code that LLVM's outliner moved into a function of its own.
    fn outlined(&self, name: &str) -> Option<&'a Text<'a>> {
        let mut made_up = name.starts_with("OUTLINED_FUNCTION_").then(|| self.listing.functions.iter().rev())?;
        made_up.find(|text| text.index.is_none() && text.name == name && text.blocks.len() == 1)
    }

    fn splice(&mut self, body: &'a Text<'a>) {
        self.add_blank();
        for item in &body.items {
            let Item::Line(line) = item else { continue };
            let mut node = self.decode(line, body);
            if let Meaning::Branch { .. } = node.meaning {
                node.meaning = if node.origin.is_some_and(|origin| origin.calls) { Meaning::Call } else { continue };
            }
            self.nodes.push(node);
        }
    }

    fn edges(&mut self) -> Vec<(usize, usize)> {
        let exit = self.nodes.len() - 1;
        let mut edges = vec![(ENTRY, self.starts[0])];
        for (position, block) in self.text.blocks.iter().enumerate() {
            let (start, end) = (self.starts[position], self.starts.get(position + 1).copied().unwrap_or(exit));
            let starts_of = |numbers: &[usize]| -> Vec<usize> {
                numbers.iter().filter_map(|number| Some(self.starts[*self.positions.get(number)?])).collect()
            };
            let (successors, pads) = (starts_of(&block.successors), starts_of(&block.pads));
            let thrower = (start..end).rfind(|&node| self.nodes[node].meaning == Meaning::Call).unwrap_or(end - 1);
            for pad in pads {
                // The unwinder runs first.
                self.nodes[pad].meaning = Meaning::Call;
                edges.push((thrower, pad));
            }
            let goto =
                (start..end).rfind(|&node| self.nodes[node].origin.is_some_and(|it| it.opcode == "INLINEASM_BR"));
            edges.extend(starts_of(&block.gotos).into_iter().filter_map(|label| Some((goto?, label))));
            // A branch to the end of a block that has no way on, as before `unreachable`, does not enter the next one.
            let runs_off = |target: usize| (end..=end + 1).contains(&target) && !successors.contains(&end);
            for node in start..end {
                let goes_on = match (self.returns.get(&node), self.nodes[node].meaning) {
                    (None, Meaning::Call) if self.nodes[node].origin.is_some_and(Origin::leaves_funclet) => {
                        edges.extend(successors.iter().map(|&successor| (node, successor)));
                        false
                    }
                    (Some(&may_go_on), _) => {
                        edges.push((node, exit));
                        may_go_on
                    }
                    (None, Meaning::Branch { conditional }) => {
                        match self.target(node) {
                            Some(target) if self.is_assembly(node) && runs_off(target) => {}
                            Some(target) => edges.push((node, target)),
                            None if !conditional && !self.is_assembly(node) => {
                                edges.extend(successors.iter().map(|&successor| (node, successor)));
                            }
                            None => {
                                let text = self.nodes[node].text;
                                self.doubt.get_or_insert_with(|| format!("it is not known where this goes: {text}"));
                            }
                        }
                        conditional
                    }
                    _ => true,
                };
                edges.extend((goes_on && (node + 1 < end || successors.contains(&end))).then_some((node, node + 1)));
            }
        }
        edges
    }

    fn is_assembly(&self, node: usize) -> bool {
        self.nodes[node].origin.is_some_and(|origin| origin.is_inline_assembly())
    }

    /// A label; or where all instructions are four bytes long, so many bytes after a label or after the branch.
    fn target(&self, branch: usize) -> Option<usize> {
        let operand = self.nodes[branch].text.rsplit([' ', ',']).next()?;
        if let Some(&node) = self.labels.get(operand) {
            return Some(node);
        }
        let (base, bytes) = operand.split_once('+').or_else(|| Some((".", operand.strip_prefix('#')?)))?;
        let base = if base == "." || base == "$" { branch } else { *self.labels.get(base)? };
        let bytes = bytes.parse::<usize>().ok().filter(|_| self.listing.architecture != Architecture::X86)?;
        let mut instructions = (base..self.nodes.len()).filter(|&node| !self.nodes[node].text.is_empty());
        instructions.nth((bytes / 4).checked_sub(1)?).map(|last_skipped| last_skipped + 1)
    }
}
