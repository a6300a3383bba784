//! The first oracle: looks for an input on which the target does what the source cannot.

use super::compose::constant;
use super::interpreter::{Behaviour, Callee, Input, run};
use super::memory::{BUFFER, BUFFER_SIZE, Pointer};
use super::random::Random;
use super::syntax::*;
use super::values::{Lane, Stop, Value, literal};

const INPUTS: usize = 60;
/// An input is given up if the source's choices lead to more runs than this.
const MOST_RUNS: usize = 300;

#[derive(Default)]
pub struct Trial {
    /// Whether the source was defined on some input, so that the target was held to something.
    pub has_compared: bool,
    pub refutation: Option<String>,
}

pub fn try_inputs(pair: &Pair) -> Trial {
    let (random, mut trial) = (&mut Random::new(!pair.seed), Trial::default());
    for _ in 0..INPUTS {
        let input = input(random, &pair.source);
        let target = run(&pair.target, &input, false, &mut |limit| random.below(limit));
        if target.stop == Some(Stop::Unclear) {
            continue;
        }
        match search_source(&pair.source, &input, &target) {
            Search::Matched => trial.has_compared = true,
            Search::AllowsAnything => {}
            Search::Exhausted(source) => {
                let refutation = format!("on {input:?}\nthe target does {target:?}\nand the source {source:?}");
                return Trial { has_compared: true, refutation: Some(refutation) };
            }
        }
    }
    trial
}

enum Search {
    Matched,
    /// Or nothing is known.
    AllowsAnything,
    /// With the last run.
    Exhausted(Behaviour),
}

/// Goes through the source's choices, depth first.
fn search_source(source: &Function, input: &Input, target: &Behaviour) -> Search {
    // Each choice that is taken, and its limit.
    let mut script: Vec<(usize, usize)> = Vec::new();
    for _ in 0..MOST_RUNS {
        let mut taken = 0;
        let behaviour = run(source, input, true, &mut |limit| {
            script.extend((taken == script.len()).then_some((0, limit)));
            taken += 1;
            script[taken - 1].0
        });
        if matches!(behaviour.stop, Some(Stop::Undefined | Stop::Unclear)) {
            return Search::AllowsAnything;
        } else if allows(&behaviour, target) {
            return Search::Matched;
        }
        while script.pop_if(|(choice, limit)| *choice + 1 == *limit).is_some() {}
        match script.last_mut() {
            Some((choice, _)) => *choice += 1,
            None => return Search::Exhausted(behaviour),
        }
    }
    Search::AllowsAnything
}

fn allows(source: &Behaviour, target: &Behaviour) -> bool {
    let mut lanes = source.views.iter().flatten().zip(target.views.iter().flatten());
    (source.stop, source.views.len()) == (target.stop, target.views.len())
        && source.volatile_accesses <= target.volatile_accesses
        && lanes.all(|(source, target)| source.is_refined_by(target))
}

fn input(random: &mut Random, function: &Function) -> Input {
    let sizes = GLOBALS.iter().map(|(_, size)| *size).chain([BUFFER_SIZE]);
    let mut contents: Vec<Vec<_>> =
        sizes.map(|size| (0..size).map(|_| random.pick(&[0, 0, 1, 1, 2, 5, 128, 255])).collect()).collect();
    contents[TABLE.0] = TABLE.1.into();
    let returned = Ok(argument(random, Type::Int(8)).remove(0));
    Input {
        arguments: function.parameters.iter().map(|&(ty, _)| argument(random, ty)).collect(),
        contents,
        slot: pointer(random),
        opaque: Callee {
            reads_argument: random.percent(50),
            writes_argument: random.percent(40),
            writes_global: random.percent(40),
            end: random.weighted(&[(4, returned), (1, Err(Stop::Exit)), (1, Err(Stop::Unwind))]),
        },
        interposes: random.percent(50),
    }
}

fn argument(random: &mut Random, ty: Type) -> Value {
    let operand = match random.below(12) {
        0 => Operand::Poison(ty),
        _ if ty == Type::Pointer => return vec![pointer(random)],
        1 | 2 if ty.bits() <= 8 => Operand::Undef(ty),
        _ => constant(random, ty),
    };
    literal(operand).expect("a narrow type has its `undef`")
}

fn pointer(random: &mut Random) -> Lane {
    let [x, y] = DATA;
    let places = [(x, 0), (x, 0), (x, 1), (y, 0), (FLAGS[0], 0), (TABLE.0, 0), (BUFFER, 0), (BUFFER, 0), (BUFFER, 0)];
    let (object, offset) = random.pick(&[&places[..], &[(BUFFER, 1), (BUFFER, 3), (BUFFER, 4)]].concat());
    Lane::exactly(if random.percent(8) { 0 } else { Pointer::to(object, offset).encode() })
}
