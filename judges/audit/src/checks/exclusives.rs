//! What an exclusive pair or a compare-and-swap writes.
//!
//! | It performs | It must |
//! | --- | --- |
//! | an RMW | write before it goes on; only a comparison for equality may skip the write, to try again |
//! | a 16-byte load, or a comparison that fails | write back what it read, if it writes |

use super::{Judgement, Subject};
use crate::code::{Code, Node};
use crate::graph::Direction::Forward;
use crate::isa::{Architecture, Form, Instruction, Meaning};
use crate::report::Fault;
use crate::source::Kind;

const SKIPPED: &str = "On some path it reads and writes nothing, so there it releases nothing, and another RMW can read \
    the same value without synchronising with it.";
const CHANGED: &str = "Where it should only read, its exclusive pair does not write back what it read, so it changes the \
    value.";
const UNTRACED: &str = "it is not known what is written back by";

pub(super) fn check(subject: &Subject, judgement: &mut Judgement) {
    let code = subject.code;
    for (read, node) in code.live_nodes().filter(|_| code.doubt.is_none()) {
        let mark = node.marks().next().filter(|&mark| code.event(mark).is_shared());
        let (Some(access), Some(mark)) = (node.access(), mark) else { continue };
        let is_all = |kind| node.marks().all(|mark| code.event(mark).kind == kind);
        let pair = Pair { code, read, mark };
        let skip = match access.form {
            Form::LoadExclusive if is_all(Kind::Update) => pair.skip(),
            Form::Compare if is_all(Kind::Update) && !pair.can_retry_from(read) => Some(vec![read]),
            _ => None,
        };
        judgement.breaches.extend(skip.map(|path| subject.flawed(mark, Fault::Missing, SKIPPED, path)));
        if access.form == Form::LoadExclusive && access.bytes == Some(16) && code.event(mark).is_atomic() {
            match pair.written_back(is_all(Kind::Load), is_all(Kind::Exchange)) {
                Written::WhatWasRead => {}
                Written::Unknown => judgement.doubts.push((UNTRACED, mark)),
                Written::Other(path) => judgement.breaches.push(subject.flawed(mark, Fault::Torn, CHANGED, path)),
            }
        }
    }
}

/// In rising order of merit.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Written {
    /// With the path from the load to the store.
    Other(Vec<usize>),
    Unknown,
    WhatWasRead,
}

/// The instruction that reads for `mark`, and what follows it.
struct Pair<'a> {
    code: &'a Code<'a>,
    read: usize,
    mark: usize,
}

impl Pair<'_> {
    fn is_store(&self, node: usize) -> bool {
        self.code.nodes[node].access().is_some_and(|access| access.form == Form::StoreExclusive)
    }

    /// It is neither an exclusive, nor an access to shared memory, nor the end of the function.
    fn is_quiet(&self, node: usize) -> bool {
        let is_exclusive = self.code.nodes[node].access().is_some_and(|access| access.is_exclusive());
        !self.code.nodes[node].is_shared() && !is_exclusive && !self.code.is_boundary(node)
    }

    /// The code generator may have copied the loop's first round.
    fn can_retry_from(&self, node: usize) -> bool {
        let is_read = |it: usize| self.code.nodes[it].reads && self.code.nodes[it].may_be(self.mark);
        is_read(node) && node != self.read
            || self.code.flow.path(node, Forward, |it| self.is_quiet(it), is_read).is_some()
    }

    /// A path from the load-exclusive, on which the RMW is over without a store.
    fn skip(&self) -> Option<Vec<usize>> {
        let (code, flow) = (self.code, &self.code.flow);
        let is_quiet = |it: usize| self.is_quiet(it);
        let stores = |it: usize| {
            self.is_store(it) || is_quiet(it) && flow.path(it, Forward, is_quiet, |it| self.is_store(it)).is_some()
        };
        // The ways on which the store is given up.
        flow.frontier(self.read, |it| is_quiet(it) && stores(it))
            .into_iter()
            .filter(|&way| !self.is_store(way))
            .find_map(|way| {
                let path = flow.path(self.read, Forward, is_quiet, |it| it == way)?;
                let tests_order = path.iter().any(|&node| code.architecture.branches_on_order(code.nodes[node].text));
                let is_branch = matches!(code.nodes[path[path.len() - 2]].meaning, Meaning::Branch { .. });
                let retries = way == self.read || self.can_retry_from(way);
                (is_branch && (tests_order || !retries)).then_some(path)
            })
    }

    /// What the pair stores where it only reads. An RMW may be made of a comparison too.
    fn written_back(&self, is_load: bool, is_exchange: bool) -> Written {
        let (code, flow) = (self.code, &self.code.flow);
        let path_to = |store: usize| flow.path(self.read, Forward, |it| self.is_quiet(it), |it| it == store);
        let ends = flow.frontier(self.read, |it| self.is_quiet(it));
        let paths: Vec<_> = ends.into_iter().filter(|&it| self.is_store(it)).filter_map(path_to).collect();
        let all = paths.iter().map(|path| self.written(path, is_load));
        let written = match paths.iter().find(|path| self.follows_mismatch(path)) {
            _ if is_load => all.min(),
            Some(path) => Some(self.written(path, false)),
            // Only Power may leave without a store.
            None if is_exchange && (paths.len() > 1 || code.architecture == Architecture::AArch64) => all.max(),
            None => None,
        };
        written.unwrap_or(Written::WhatWasRead)
    }

    fn instructions(&self, path: &[usize]) -> impl Iterator<Item = Instruction<'_>> {
        path.iter().map(|&node| Instruction::new(self.code.nodes[node].text, "")).collect::<Vec<_>>().into_iter()
    }

    /// AArch64 counts the halves that differ, and branches on that count.
    fn follows_mismatch(&self, path: &[usize]) -> bool {
        let counts = self.instructions(path).any(|it| it.mnemonic == "cinc" && it.operand(2) == "ne");
        let is_nonzero = |step: &[usize]| match Instruction::new(self.code.nodes[step[0]].text, "").mnemonic {
            "cbnz" => step[1] != step[0] + 1,
            "cbz" => step[1] == step[0] + 1,
            _ => false,
        };
        counts && path.windows(2).any(is_nonzero)
    }

    /// What the store at the end of `path` writes. `if_equal` also accepts registers that were found equal to the value.
    fn written(&self, path: &[usize], if_equal: bool) -> Written {
        let node = |index: usize| &self.code.nodes[path[index]];
        let [load, store] = [0, path.len() - 1].map(|index| Instruction::new(node(index).text, ""));
        let between = &path[1..path.len() - 1];
        let halves = match self.code.architecture {
            Architecture::AArch64 => vec![(load.operand(0), store.operand(1)), (load.operand(1), store.operand(2))],
            _ => vec![(load.operand(0), store.operand(0))],
        };
        let is_compared = |&(read, written): &(&str, &str)| {
            self.instructions(between)
                .any(|it| it.mnemonic == "cmp" && (it.operand(0), it.operand(1)) == (read, written))
        };
        let is_equal = if_equal && !self.follows_mismatch(path) && halves.iter().all(is_compared);
        // Speculative load hardening masks each value with a register that is all ones on the right path.
        let is_hardened = self.instructions(between).any(|it| it.mnemonic == "csdb");
        let is_mask = |node: &Node| {
            let it = Instruction::new(node.text, "");
            is_hardened && it.mnemonic == "and" && it.operand(0) == it.operand(1) && it.operand(2) == "x16"
        };
        let nodes = || between.iter().map(|&it| &self.code.nodes[it]).filter(|it| !is_mask(it));
        let is_same = halves.iter().all(|(read, written)| read == written) && !nodes().any(|it| it.overwrites(node(0)));
        let copies = |it: &Node| {
            matches!(it.meaning, Meaning::Access(_)) || Instruction::new(it.text, "").is_among("mov mr fmov csel isel*")
        };
        match () {
            () if is_same || is_equal => Written::WhatWasRead,
            () if nodes().any(copies) => Written::Unknown,
            () => Written::Other(path.to_vec()),
        }
    }
}
