//! Where `undef` may flow. Each use of such a value may see other bits, so an instruction that it reaches by two routes
//! can give results that no single value would.

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use crate::subject::Subject;

/// The constant `undef`, and fresh stack memory. The other bits stand for arguments.
const OTHER: u64 = 1 << 63;

/// For each value, the sources of `undef` that may reach it.
pub struct UndefFlow<'a> {
    subject: &'a Subject<'a>,
    sources: SecondaryMap<InstId, u64>,
}

impl<'a> UndefFlow<'a> {
    pub fn of(subject: &'a Subject<'a>) -> Self {
        let (mut this, body) = (Self { subject, sources: SecondaryMap::new() }, subject.body);
        let (mut stored, mut changed) = (OTHER, true);
        while std::mem::take(&mut changed) {
            for inst in body.insts() {
                let mut operands = 0;
                body[inst].op.for_each_operand(|operand| operands |= this.sources(operand));
                let sources = match &body[inst].op {
                    _ if subject.metadata(inst).is_some_and(|metadata| metadata.noundef) => 0,
                    Op::Store { value, .. } => {
                        stored |= this.sources(*value);
                        stored
                    }
                    Op::Load { .. } => stored,
                    Op::Call(call) if subject.callee_name(call).is_some_and(|name| name.starts_with("llvm.")) => {
                        operands
                    }
                    Op::Freeze(_) | Op::Call(_) | Op::Rmw { .. } | Op::CmpXchg { .. } => 0,
                    _ => operands,
                };
                changed |= std::mem::replace(&mut this.sources[inst], sources) != sources;
            }
        }
        this
    }

    pub fn may_be_undef(subject: &Subject, index: usize) -> bool {
        let attributes = subject.parameter(index);
        !attributes.has(Attribute::NoUndef) && !attributes.is_copied() && attributes.dereferenceable() == 0
    }

    fn sources(&self, value: Value) -> u64 {
        match value {
            Value::Inst(inst) => self.sources[inst],
            Value::Argument(index) => u64::from(Self::may_be_undef(self.subject, index as usize)) << (index % 63),
            Value::Constant(id) => match self.subject.module.constants[id].kind {
                ConstantKind::Undef | ConstantKind::Aggregate(_) => OTHER,
                _ => 0,
            },
        }
    }

    /// The sources that reach an instruction's result through two of its operands.
    fn doubled(&self, inst: InstId) -> u64 {
        let op = &self.subject.body[inst].op;
        let (mut once, mut twice) = (0, 0);
        let mut add = |sources: u64| (once, twice) = (once | sources, twice | (once & sources));
        match *op {
            Op::Select { condition, if_true, if_false, .. } => {
                add(self.sources(condition));
                add(self.sources(if_true) | self.sources(if_false));
            }
            Op::Phi { .. } | Op::Store { .. } | Op::InsertValue { .. } => {}
            _ if self.sources[inst] != 0 => op.for_each_operand(|operand| add(self.sources(operand))),
            _ => {}
        }
        twice
    }

    pub fn doubles_any_argument(&self) -> bool {
        self.subject.body.insts().any(|inst| self.doubled(inst) & !OTHER != 0)
    }
}
