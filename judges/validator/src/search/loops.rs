//! A function's loops, and the order in which to unroll its blocks.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use crate::operations::only_computes;
use crate::subject::Subject;

/// Deeper nests are not unrolled.
const MAX_DEPTH: u32 = 16;

pub struct Loops {
    pub flow: Flow,
    /// The headers of the loops round each block, outermost first.
    pub headers: SecondaryMap<BlockId, Vec<BlockId>>,
}

impl Loops {
    /// Fails with what is not modelled.
    pub fn of(body: &Body) -> Result<Self, &'static str> {
        let is_shallow = |flow: &Flow| flow.blocks.values().all(|shape| shape.depth <= MAX_DEPTH);
        let flow = Flow::of(body).filter(is_shallow).ok_or("a nest of more than 16 loops")?;
        if !flow.is_reducible() {
            return Err("a loop with more than one entry");
        }
        let nest = |&block: &BlockId| (block, flow.headers(block).collect::<Vec<_>>().into_iter().rev().collect());
        Ok(Self { headers: flow.order.iter().map(nest).collect(), flow })
    }

    pub fn any(&self) -> bool {
        self.flow.blocks.values().any(|shape| shape.is_header)
    }

    /// The instructions of a loop that can affect its path, its effects or its undefined behaviour.
    /// A counter that is only read after the loop is not among them.
    ///
    /// With `tallies`, plain loads are among them only if their value steers, and stores only if their value stays the
    /// same from turn to turn. The caller must then keep the other stores away from the loads that steer.
    pub fn steering(&self, subject: &Subject, header: BlockId, tallies: bool) -> FxHashSet<InstId> {
        let body = subject.body;
        let inside = |inst| self.flow.is_in_loop(body.block_of(inst), header);
        let computes = |op: &Op| match op {
            Op::Binary { operation, .. } => !operation.divides(),

            Op::Call(call) => is_total(subject, call),
            _ => only_computes(op),
        };
        let insts: Vec<InstId> = self.flow.loop_of(header).iter().flat_map(|&block| body.insts_of(block)).collect();
        let root = |&inst: &InstId| match body[inst].op {
            Op::Load { access }
                if tallies && access.is_plain() && !subject.metadata(inst).is_some_and(|it| it.noundef) =>
            {
                Some(access.pointer)
            }
            Op::Store { access, .. } if tallies && !access.volatile => Some(access.pointer),
            Op::Phi { .. } => None,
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
        && !sets.any(|set| set.has(Attribute::NoUndef))
}
