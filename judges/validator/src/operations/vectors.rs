//! Instructions that only move lanes and bits about.

use seqopt_ir::*;

use crate::smt::{FALSE, Term};
use crate::subject::{Layout, Subject};
use crate::value::Scalar;

/// The result of an opaque instruction on these `values`, if it is one of those.
pub fn rearranged(subject: &Subject, inst: InstId, values: &[Vec<Scalar>]) -> Option<Vec<Scalar>> {
    let Op::Opaque { operands, .. } = &subject.body[inst].op else { return None };
    let text = &subject.details.insts[inst].operation;
    let layout = subject.details.layouts.get(&subject.body[inst].ty)?;
    let from = subject.details.layouts.get(&subject.type_of(*operands.first()?))?;
    let poison = || Scalar::poison(layout.lanes[0].bits);
    match (text.split(' ').next()?, values) {
        ("insertvalue", [whole, part]) => {
            let mut result = whole.clone();
            result[layout.fields.get(only_index(text)?)?.clone()].copy_from_slice(part);
            Some(result)
        }
        ("extractelement", [vector, index]) if index[0].undef == FALSE => {
            let lane = |rest, (place, &lane)| Scalar::pick(is_index(index[0], place), lane, rest);
            Some(vec![vector.iter().enumerate().fold(poison(), lane).poison_if(index[0].poison)])
        }
        ("insertelement", [vector, new, index]) if index[0].undef == FALSE => {
            let beyond = !Term::any((0..vector.len()).map(|place| is_index(index[0], place))) | index[0].poison;
            let lane = |(place, &old)| Scalar::pick(is_index(index[0], place), new[0], old).poison_if(beyond);
            Some(vector.iter().enumerate().map(lane).collect())
        }
        ("shufflevector", [first, second]) => {
            let both = [&first[..], second].concat();
            let lane = |word: &str| {
                if word == "poison" { Some(poison()) } else { both.get(word.parse::<usize>().ok()?).copied() }
            };
            match text.rsplit_once(" x i32> ")?.1 {
                "zeroinitializer" => Some(vec![both[0]; layout.lanes.len()]),
                "poison" => Some(vec![poison(); layout.lanes.len()]),
                mask => mask.strip_prefix("<i32 ")?.strip_suffix('>')?.split(", i32 ").map(lane).collect(),
            }
        }
        ("bitcast", [value]) if from.lanes == layout.lanes => Some(value.clone()),
        ("bitcast", [value]) if value.iter().all(|lane| lane.undef == FALSE) => {
            Some(repacked(value, layout, subject.module.big_endian))
        }
        _ => None,
    }
}

fn is_index(index: Scalar, place: usize) -> Term {
    let fits = (place as u128).checked_shr(index.bits.width()).unwrap_or(0) == 0;
    Term::from(fits) & index.bits.is(place as u64)
}

/// The index of an `insertvalue`, if it has just one.
fn only_index(text: &str) -> Option<usize> {
    let mut parts = text.rsplit(", ");
    let index = parts.next()?.parse().ok()?;
    parts.next()?.parse::<usize>().is_err().then_some(index)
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
