//! A function's loops, and the order in which to unroll its blocks.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_ir::*;

use super::Subject;

/// Deeper nests are not unrolled.
const MAX_DEPTH: usize = 16;

pub struct Loops {
    /// The reachable blocks in reverse postorder.
    pub order: Vec<BlockId>,
    /// The headers of the loops round each block, outermost first.
    pub headers: SecondaryMap<BlockId, Vec<BlockId>>,
    /// The blocks of each loop, in reverse postorder.
    pub blocks: FxHashMap<BlockId, Vec<BlockId>>,
}

impl Loops {
    /// Fails with what is not modelled.
    pub fn of(body: &Body) -> Result<Self, &'static str> {
        let order = reverse_postorder(body);
        let mut rank = SecondaryMap::<BlockId, usize>::new();
        let mut predecessors = SecondaryMap::<BlockId, Vec<BlockId>>::new();
        for (index, &block) in order.iter().enumerate() {
            rank[block] = index;
            body.successors(block).iter().for_each(|&next| predecessors[next].push(block));
        }
        let mut headers = SecondaryMap::<BlockId, Vec<BlockId>>::new();
        let mut blocks = FxHashMap::default();
        for &header in &order {
            let latches = predecessors[header].iter().copied().filter(|&from| rank[from] >= rank[header]);
            let mut pending: Vec<BlockId> = latches.collect();
            if pending.is_empty() {
                continue;
            }
            let mut members = FxHashSet::from_iter([header]);
            while let Some(block) = pending.pop() {
                if rank[block] < rank[header] {
                    return Err("a loop with more than one entry");
                }
                if members.insert(block) {
                    pending.extend(&predecessors[block]);
                }
            }
            if headers[header].len() == MAX_DEPTH {
                return Err("a nest of more than 16 loops");
            }
            let mut members: Vec<BlockId> = members.into_iter().collect();
            members.sort_unstable_by_key(|&block| rank[block]);
            members.iter().for_each(|&block| headers[block].push(header));
            blocks.insert(header, members);
        }
        Ok(Self { order, headers, blocks })
    }

    /// The instructions of a loop that can affect its path, its effects or its undefined behaviour.
    /// A counter that is only read after the loop is not among them.
    ///
    /// With `tallies`, plain loads are among them only if their value steers, and stores only if their value stays the
    /// same from turn to turn. The caller must then keep the other stores away from the loads that steer.
    pub fn steering(&self, subject: &Subject, header: BlockId, tallies: bool) -> FxHashSet<InstId> {
        use BinaryOp::*;
        let body = subject.body;
        let inside = |inst| body.block_of(inst).is_some_and(|block| self.headers[block].contains(&header));
        let computes = |op: &Op| match op {
            Op::Binary { operation, .. } => !matches!(operation, UDiv | SDiv | URem | SRem),
            Op::Gep { .. } | Op::Compare { .. } | Op::Cast { .. } | Op::Select { .. } | Op::Extract { .. } => true,
            Op::Call(call) => is_total(subject, call),
            _ => false,
        };
        let insts: Vec<InstId> = self.blocks[&header].iter().flat_map(|&block| body.insts_of(block)).collect();
        let root = |&inst: &InstId| match body[inst].op {
            Op::Load { access }
                if tallies && access.is_plain() && !subject.metadata(inst).is_some_and(|it| it.noundef) =>
            {
                Some(access.pointer)
            }
            Op::Store { access, .. } if tallies && !access.volatile => Some(access.pointer),
            Op::Phi(_) => None,
            ref op => (!computes(op)).then_some(Value::Inst(inst)),
        };
        let mut pending: Vec<Value> = insts.iter().filter_map(root).collect();
        let mut steering = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if let Value::Inst(inst) = value
                && inside(inst)
                && steering.insert(inst)
            {
                body[inst].op.for_each_operand(|operand| pending.push(operand));
            }
        }
        // What follows from these alone repeats with them.
        for inst in insts {
            let op = &body[inst].op;
            let mut steady = computes(op) || matches!(op, Op::Store { .. });
            op.for_each_operand(|it| steady &= !matches!(it, Value::Inst(it) if inside(it) && !steering.contains(&it)));
            steering.extend(steady.then_some(inst));
        }
        steering
    }
}

/// Whether this is integer arithmetic that has no undefined behaviour on any operands.
fn is_total(subject: &Subject, call: &Call) -> bool {
    let family = subject.callee_name(call).and_then(|name| name.strip_prefix("llvm.")?.split('.').next());
    let mut sets = call.attributes.parameters.iter().chain([&call.attributes.result]);
    family.is_some_and(|family| "smax smin umax umin sadd ssub uadd usub".split(' ').any(|known| known == family))
        && !sets.any(|&set| subject.module.attributes[set].has(Attribute::NoUndef))
}

fn reverse_postorder(body: &Body) -> Vec<BlockId> {
    let mut seen = FxHashSet::from_iter([Body::ENTRY]);
    let mut stack = vec![(Body::ENTRY, body.successors(Body::ENTRY).iter().rev())];
    let mut order = Vec::new();
    while let Some((block, successors)) = stack.last_mut() {
        match successors.find(|&&next| seen.insert(next)) {
            Some(&next) => stack.push((next, body.successors(next).iter().rev())),
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
