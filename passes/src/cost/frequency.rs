//! How often each block runs for one call of its function: by branch weights where there are any, else by rules of thumb.

use cranelift_entity::{EntitySet, SecondaryMap};
use seqopt_kernel::check::Originals;
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;

use super::patterns::{is_counter, tests_an_element};
use crate::loops::Loops;

/// The turns of a loop about which nothing is known.
const TURNS: f32 = 8.0;
const MOST_TURNS: f32 = 1000.0;

/// The weight, beside 1 for the usual way, of unwinding or of a way that ends the program.
const EXCEPTIONAL: f32 = 0.001;

/// Keeps loops that nest very deeply from overflowing.
const HIGHEST: f32 = 1e24;

#[derive(Default)]
pub struct Frequencies {
    blocks: SecondaryMap<BlockId, Option<f32>>,
    /// One for each successor.
    edges: SecondaryMap<BlockId, Vec<f32>>,
    /// For the headers whose loops have a profile.
    turns: SecondaryMap<BlockId, Option<f32>>,
    /// The headers of the loops that end when they find something.
    searches: EntitySet<BlockId>,
}

struct Estimator<'a> {
    facts: &'a Facts<'a>,
    loops: &'a Loops,
    originals: &'a Originals,
}

impl Frequencies {
    /// One sweep: a header multiplies what comes in by its loop's turns, and the loop's exits share that again.
    pub fn new(facts: &Facts, loops: &Loops, originals: &Originals) -> Self {
        let (body, cfg, estimator) = (facts.body(), facts.cfg(), Estimator { facts, loops, originals });
        let (exits, turns) = estimator.exits_and_turns();
        let (mut found, mut entering) = (Self { turns, ..Self::default() }, SecondaryMap::<BlockId, f32>::new());
        entering[Body::ENTRY] = 1.0;
        for &block in cfg.reverse_postorder() {
            let scale = if loops.is_header(block) { found.turns(block) } else { 1.0 };
            let frequency = (entering[block] * scale).min(HIGHEST);
            let (successors, weights) = (body.successors(block), estimator.weights(block));
            let leaves = |to| estimator.left_loop(block, to);
            let share = |header: BlockId| (entering[header] / exits[header] as f32).min(frequency / 2.0);
            let leaving: f32 = successors.iter().filter_map(|&to| leaves(to)).map(share).sum();
            let staying: f32 =
                successors.iter().zip(&weights).filter(|&(&to, _)| leaves(to).is_none()).map(|it| it.1).sum();
            let edge = |(&to, weight): (&BlockId, &f32)| {
                leaves(to).map_or_else(|| (frequency - leaving).max(frequency / 2.0) * weight / staying, share)
            };
            found.edges[block] = successors.iter().zip(&weights).map(edge).collect();
            found.blocks[block] = Some(frequency);
            let left = successors.iter().find_map(|&to| leaves(to));
            found.searches.extend(left.filter(|&header| tests_an_element(facts, loops, header, block)));
            for (&to, flow) in successors.iter().zip(&found.edges[block]).filter(|&(&to, _)| !cfg.retreats(block, to)) {
                entering[to] += flow;
            }
        }
        found
    }

    pub fn turns(&self, header: BlockId) -> f32 {
        self.turns[header].unwrap_or(TURNS)
    }

    /// Whether the loop may well end in its first turn. For what it costs, it still counts as long.
    pub fn is_short(&self, header: BlockId) -> bool {
        self.turns[header].is_none() && self.searches.contains(header)
    }

    /// A block that has split an edge since has that edge's.
    pub fn of(&self, facts: &Facts, block: BlockId) -> f32 {
        let split =
            || facts.cfg().predecessors(block).first().map_or(0.0, |&from| self.of_known_edge(facts, from, block));
        self.blocks[block].unwrap_or_else(split)
    }

    pub fn of_edge(&self, facts: &Facts, from: BlockId, to: BlockId) -> f32 {
        if self.blocks[from].is_some() { self.of_known_edge(facts, from, to) } else { self.of(facts, from) }
    }

    fn of_known_edge(&self, facts: &Facts, from: BlockId, to: BlockId) -> f32 {
        facts.body().successors(from).iter().zip(&self.edges[from]).filter(|it| *it.0 == to).map(|it| it.1).sum()
    }
}

impl Estimator<'_> {
    /// For each header, how many usual ways lead out of its loop, and its turns if a profile tells.
    fn exits_and_turns(&self) -> (SecondaryMap<BlockId, u32>, SecondaryMap<BlockId, Option<f32>>) {
        let (mut exits, mut turns) = (SecondaryMap::new(), SecondaryMap::<BlockId, Option<f32>>::new());
        for &block in self.facts.cfg().reverse_postorder() {
            let successors = self.facts.body().successors(block);
            for (position, &to) in successors.iter().enumerate() {
                let Some(header) = self.left_loop(block, to) else { continue };
                exits[header] += 1;
                let is_on_every_turn = block == header || successors.contains(&header);
                if let Some(weights) = self.profile(block).filter(|_| is_on_every_turn) {
                    let mean = weights.iter().sum::<f32>() / weights[position];
                    turns[header] = Some(turns[header].unwrap_or(MOST_TURNS).min(mean));
                }
            }
        }
        (exits, turns)
    }

    /// The header of the innermost loop that an edge leaves, unless it does so exceptionally.
    fn left_loop(&self, from: BlockId, to: BlockId) -> Option<BlockId> {
        let header = self.loops.around(from).next()?;
        let enters = self.loops.is_header(to) && !self.facts.cfg().retreats(from, to);
        (self.loops.around(to).nth(usize::from(enters)) != Some(header) && !self.is_exceptional(from, to))
            .then_some(header)
    }

    fn is_exceptional(&self, from: BlockId, to: BlockId) -> bool {
        let body = self.facts.body();
        let terminator = |block| body.last(block).map(|last| &body[last].op);
        matches!(terminator(to), Some(Op::Unreachable))
            || (matches!(terminator(from), Some(Op::Call(_))) && body.successors(from)[0] != to)
    }

    fn profile(&self, block: BlockId) -> Option<Vec<f32>> {
        let (body, known) = (self.facts.body(), &self.facts.body().notes.branch_weights);
        let position = known.binary_search_by_key(&self.originals.of(body.last(block)?), |&(inst, _)| inst).ok()?;
        let weights = Some(&known[position].1).filter(|weights| weights.len() == body.successors(block).len())?;
        Some(weights.iter().map(|&weight| (weight as f32).max(EXCEPTIONAL)).collect())
    }

    /// A positive weight for each successor.
    fn weights(&self, block: BlockId) -> Vec<f32> {
        self.profile(block).or_else(|| self.periodic(block)).unwrap_or_else(|| {
            let weight = |&to: &BlockId| if self.is_exceptional(block, to) { EXCEPTIONAL } else { 1.0 };
            self.facts.body().successors(block).iter().map(weight).collect()
        })
    }

    /// `i % 1024 == 0` holds once in 1,024 times, if `i` counts. Of other bits nothing is known.
    fn periodic(&self, block: BlockId) -> Option<Vec<f32>> {
        let (facts, body) = (self.facts, self.facts.body());
        let op = |value| if let Value::Inst(inst) = facts.resolve(value) { Some(&body[inst].op) } else { None };
        let Op::Branch { condition } = body[body.last(block)?].op else { return None };
        let &Op::Compare { predicate, left, right: Value::Constant(_), .. } = op(condition)? else { return None };
        let &Op::Binary { operation, left, right, .. } = op(left)? else { return None };
        if !is_counter(facts, self.loops, left) {
            return None;
        }
        let period = match (operation, facts.module.unsigned(right)?) {
            (BinaryOp::And, mask) => 2u128.saturating_pow(mask.count_ones()),
            (BinaryOp::URem | BinaryOp::SRem, period) => period,
            _ => return None,
        };
        let others = (period as f32 - 1.0).clamp(1.0, MOST_TURNS);
        match predicate {
            Predicate::Eq => Some(vec![1.0, others]),
            Predicate::Ne => Some(vec![others, 1.0]),
            _ => None,
        }
    }
}
