//! Instructions that only move lanes and bits about.

use seqopt_judges_ir::*;

use crate::layout::{Layout, lanes_at};
use crate::smt::{FALSE, Term};
use crate::subject::Subject;
use crate::value::Scalar;

/// The result of an instruction on these `values`, if it is one of those.
pub fn rearranged(subject: &Subject, inst: InstId, values: &[Vec<Scalar>]) -> Option<Vec<Scalar>> {
    let op = &subject.body[inst].op;
    let (layout, from) = (subject.layouts.get(&subject.body[inst].ty)?, subject.type_of(*op.operands().first()?));
    let member = |path| lanes_at(&subject.module.types, subject.layouts, from, path);
    let poison = || Scalar::poison(layout.lanes[0].bits);
    match (op, values) {
        (Op::ExtractValue { path, .. }, [whole]) => Some(whole[member(path)?].to_vec()),
        (Op::InsertValue { path, .. }, [whole, part]) => {
            let mut result = whole.clone();
            result[member(path)?].copy_from_slice(part);
            Some(result)
        }
        (Op::ExtractElement { .. }, [vector, index]) if index[0].undef == FALSE => {
            let lane = |rest, (place, &lane)| Scalar::pick(is_index(index[0], place), lane, rest);
            Some(vec![vector.iter().enumerate().fold(poison(), lane).poison_if(index[0].poison)])
        }
        (Op::InsertElement { .. }, [vector, new, index]) if index[0].undef == FALSE => {
            let beyond = !Term::any((0..vector.len()).map(|place| is_index(index[0], place))) | index[0].poison;
            let lane = |(place, &old)| Scalar::pick(is_index(index[0], place), new[0], old).poison_if(beyond);
            Some(vector.iter().enumerate().map(lane).collect())
        }
        (Op::Shuffle { mask, .. }, [first, second]) => {
            let both = [&first[..], second].concat();
            Some(mask.iter().map(|lane| lane.map_or_else(poison, |lane| both[lane as usize])).collect())
        }
        (Op::Cast { operation: CastOp::BitCast, .. }, [value]) if subject.layouts.get(&from)?.lanes == layout.lanes => {
            Some(value.clone())
        }
        (Op::Cast { operation: CastOp::BitCast, .. }, [value]) if value.iter().all(|lane| lane.undef == FALSE) => {
            Some(repacked(value, layout, subject.module.layout.big_endian))
        }
        _ => None,
    }
}

fn is_index(index: Scalar, place: usize) -> Term {
    let fits = (place as u128).checked_shr(index.bits.width()).unwrap_or(0) == 0;
    Term::from(fits) & index.bits.is(place as u64)
}

/// The same bits in lanes of another width. A lane is poison if any of its bits was.
fn repacked(value: &[Scalar], layout: &Layout, big_endian: bool) -> Vec<Scalar> {
    let (old, new) = (value[0].bits.width(), layout.lanes[0].bits);
    let from_least = |index: u32, count: usize| if big_endian { count as u32 - 1 - index } else { index };
    let lane = |index: u32| {
        let low = from_least(index, layout.lanes.len()) * new;
        let slices = (low / old..(low + new).div_ceil(old)).map(|part| {
            let lane = value[from_least(part, value.len()) as usize];
            let (start, end) = (low.max(part * old), (low + new).min((part + 1) * old));
            (lane.bits.extract(start - part * old, end - start), lane.poison)
        });
        let joined = slices.reduce(|(low, spoilt), (high, poison)| (high.concat(low), spoilt | poison));
        joined.map(|(bits, poison)| Scalar::defined(bits).poison_if(poison))
    };
    (0..layout.lanes.len() as u32).filter_map(lane).collect()
}
