//! Which instructions of the two functions stand for each other.

use std::mem::discriminant;

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use crate::subject::Subject;

/// For each of the source's instructions, the target's that corresponds, if that is plain to see.
pub fn correspondence(subjects: [&Subject; 2]) -> SecondaryMap<InstId, Option<InstId>> {
    let mut partners = SecondaryMap::new();
    let groups: [fn(&Op) -> bool; 3] = [
        |op| matches!(op, Op::Store { .. }),
        |op| matches!(op, Op::Cast { .. } | Op::Binary { .. }),
        |op| match op {
            Op::Load { access } => !access.is_plain(),
            Op::Store { .. } | Op::Cast { .. } | Op::Binary { .. } | Op::Phi { .. } | Op::Jump => false,
            _ => true,
        },
    ];
    for belongs in groups {
        let [ours, theirs] =
            subjects.map(|it| it.body.insts().filter(|&inst| belongs(&it.body[inst].op)).collect::<Vec<_>>());
        let kinds = |side: usize, insts: &[InstId]| -> Vec<_> {
            insts.iter().map(|&inst| discriminant(&subjects[side].body[inst].op)).collect()
        };
        if kinds(0, &ours) == kinds(1, &theirs) {
            ours.into_iter().zip(theirs).for_each(|(ours, theirs)| partners[ours] = Some(theirs));
        }
    }
    partners
}
