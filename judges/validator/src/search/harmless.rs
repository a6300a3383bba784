//! What the shapes of the two functions say about differences that no program can observe.

use seqopt_judges_ir::*;

use crate::subject::Subject;

/// Whether the target leaves an atomic load unused that the source may use.
pub fn may_forward_atomics(subjects: [&Subject; 2]) -> bool {
    let [old, new] = subjects.map(|subject| {
        let is_atomic_load =
            |&inst: &InstId| matches!(subject.body[inst].op, Op::Load { access } if !access.is_plain());
        subject.body.insts().filter(is_atomic_load).map(|inst| is_unused(subject, inst)).collect::<Vec<_>>()
    });
    new.iter().enumerate().any(|(index, &unused)| unused && old.get(index) != Some(&true))
}

pub fn is_unused(subject: &Subject, inst: InstId) -> bool {
    let mut is_used = false;
    subject.ops().for_each(|op| op.for_each_operand(|operand| is_used |= operand == Value::Inst(inst)));
    !is_used
}

/// Whether the target's tagged loads and stores are among the source's, in the same order.
pub fn keeps_order(subjects: [&Subject; 2]) -> bool {
    let [mut old, mut new] = subjects.map(|subject| {
        let tagged = subject.body.insts().filter(|&inst| subject.claims(inst).tag.is_some());
        tagged.map(|inst| (std::mem::discriminant(&subject.body[inst].op), &subject.details[inst].nodes))
    });
    new.all(|access| old.any(|other| other == access))
}
