//! Refinement, as one formula that holds where the target has a behaviour that the source cannot match.
//!
//! Both functions are deterministic once the oracle is fixed, and an oracle that offers one answer at each step is the
//! hardest for the source. So "for every oracle" needs no quantifier: both run against the same unknown answers.
//!
//! A monitor then follows the source with two bits. `parted` says that the traces have differed; only undefined
//! behaviour before the next acquire can then save the source (BEH-FAILURE). `committed` says that the probe is in the
//! commitment set R; the source must write it before it acquires, returns or loops for ever (BEH-PARTIAL).
//! Simple refinement is the case where every event is as final as an acquire and nothing may be committed.

use rustc_hash::FxHashMap;
use seqopt_judges_ir::{Body, InstId};

use super::objects::is_stack;
use super::observable::{Mismatch, Runs, UNOBSERVED, is_polling};
use super::trace::{Action, Event, Promise, Run, TraceEntry};
use super::world::World;
use crate::settings::Refinement;
use crate::smt::{FALSE, Term};
use crate::subject::Subject;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// The target does something else, or has undefined behaviour.
    Label,
    /// The target has written the probe and the source has not.
    Written,
    /// The target's value of the probe does not refine the source's.
    Value,
    /// The source has not written the probe, to which an earlier difference committed it.
    Commitment,
}

pub struct Finding {
    pub condition: Term,
    /// The source's instruction.
    pub inst: InstId,
    pub position: Term,
    pub difference: Difference,
}

pub struct Comparison {
    pub violation: Term,
    /// Under a violation, the first of these that holds says where the traces part.
    pub findings: Vec<Finding>,
    /// Where the source's commitment to the probe arises.
    pub commitments: Vec<Finding>,
}

/// How the target's event at the same place compares with one of the source's.
struct Counterpart {
    matches: Term,
    /// The target's run is known only up to here.
    partial: Term,
    writes_more: Term,
    differs: Term,
    /// As `writes_more`, where that must be made good even if nothing is demanded here.
    visibly_writes_more: Term,
    settles: Term,
    observes: Term,
    releases: Term,
}

pub fn compare(world: &mut World, subjects: [&Subject; 2], source: &Run, target: &Run) -> Comparison {
    let simple = Term::from(world.options.refinement == Refinement::Simple);
    let candidates: Vec<&Event> = target.events().collect();
    let (mut findings, mut commitments) = (Vec::new(), Vec::new());
    let (mut violation, mut parted, mut committed, mut alone) = (FALSE, FALSE, FALSE, FALSE);
    let (runs, mut seen) = (Runs::new(subjects, [source, target]), FALSE);
    for step in &source.steps {
        let event = match step {
            TraceEntry::Write(hit) => {
                committed &= !*hit;
                continue;
            }
            TraceEntry::Event(event) => event,
        };
        let finding =
            |condition, difference| Finding { condition, inst: event.inst, position: event.position, difference };
        let other = counterpart(world, subjects, event, &candidates);
        let compared = event.guard & !alone;
        if matches!(event.action, Action::Spin | Action::Stop(_)) {
            if world.proving() {
                violation |= event.guard;
            } else if event.action == Action::Spin {
                let for_ever = event.guard & (committed | (compared & other.visibly_writes_more)) & !event.rewrites;
                commitments.push(finding(compared & other.visibly_writes_more, Difference::Written));
                findings.push(finding(for_ever, Difference::Commitment));
                violation |= for_ever | (event.guard & parted);
            }
            continue;
        }

        let left_behind = compared & other.partial & other.visibly_writes_more;
        commitments.push(finding(left_behind, Difference::Written));
        committed |= left_behind;
        alone |= event.guard & other.partial;
        let compared = compared & !other.partial;

        // Leaving the function frees its stack, which counts as a write.
        let freed = Term::from(matches!(event.action, Action::Return | Action::Unwind)) & is_stack(world.probe.object);
        let due = event.demands.blocks | event.demands.settles | event.demands.observes | simple;
        let released = (other.releases & other.writes_more, other.releases & event.cell.permitted & other.differs);
        let written = (other.settles | other.observes) & other.writes_more;
        let differences = [
            (event.guard & due & committed & !freed, Difference::Commitment),
            (compared & !other.matches, Difference::Label),
            (compared & ((other.observes & other.differs) | (simple & released.1)), Difference::Value),
            (compared & (written | (simple & other.visibly_writes_more & !freed)), Difference::Written),
        ];
        if !world.proving() && !world.leeway.strict {
            let mismatch = compared & !other.matches;
            let Mismatch { is_doubtful, is_seen } = runs.mismatch(event);
            seen |= mismatch & is_seen;
            world.doubt(mismatch & is_doubtful & !seen, UNOBSERVED);
        }
        for (condition, difference) in differences {
            parted |= condition;
            findings.push(finding(condition, difference));
        }
        // An atomic always completes, so no program can count on it to keep undefined behaviour away.
        let completes = matches!(event.action, Action::Atomic(_)) && !world.proving() && !world.leeway.strict;
        let blocks = event.demands.blocks & !(source.undefined & completes.into());
        violation |= event.guard & (blocks | simple) & parted;

        commitments.push(finding(compared & released.1, Difference::Value));
        commitments.push(finding(compared & released.0, Difference::Written));
        committed |= compared & (released.0 | released.1);
    }
    if world.proving() {
        violation |= new_promises(world, subjects[1], source, target);
    } else if !world.leeway.strict {
        let hang = hang(subjects[0], source, target);
        violation |= hang.condition;
        findings.push(hang);
    }
    Comparison { violation: violation | source.misled, findings, commitments }
}

/// A target that hangs where the source returns.
fn hang(subject: &Subject, source: &Run, target: &Run) -> Finding {
    let mut finding = Finding {
        condition: FALSE,
        inst: subject.body.first(Body::ENTRY),
        position: target.hangs_at,
        difference: Difference::Label,
    };
    if target.hangs != FALSE {
        let returns = Term::any(source.events().filter(|it| it.action == Action::Return).map(|it| it.guard));
        let others =
            source.events().filter(|it| matches!(it.action, Action::Atomic(_)) && !is_polling(subject, it.inst));
        let may_hang_too = Term::any(others.map(|it| it.guard & target.hangs_at.at_most(it.position)));
        finding.condition = target.hangs & returns & !may_hang_too;
    }
    finding
}

fn counterpart(world: &mut World, subjects: [&Subject; 2], event: &Event, candidates: &[&Event]) -> Counterpart {
    let proving = world.proving();
    let mut result = Counterpart {
        matches: FALSE,
        partial: FALSE,
        writes_more: FALSE,
        differs: FALSE,
        visibly_writes_more: FALSE,
        settles: event.demands.settles,
        observes: event.demands.observes,
        releases: event.demands.releases,
    };
    for other in candidates {
        let partial = !proving && other.action.is_partial();
        let nearby = other.steps.start() <= event.steps.end() && event.steps.start() <= other.steps.end();
        let alike = other.action == event.action && other.operands.len() == event.operands.len();
        if !nearby || !(alike || partial || event.action == Action::Spin) {
            continue;
        }
        let here = other.guard & other.step.equals(event.step) & other.position.equals(event.position);
        let writes_more = here & other.written & !event.written;
        result.visibly_writes_more |= writes_more & (other.visible | event.visible);
        if partial {
            result.partial |= here;
            continue;
        }
        let [ours, theirs] = [(subjects[0], event), (subjects[1], other)].map(|(it, at)| &it.details[at.inst]);
        if let Some(word) = ours.interface.conflict(&theirs.interface).filter(|_| proving) {
            world.doubt(here & event.guard, format!("the change of {word} on a call"));
            continue;
        }
        let operands = other.operands.iter().zip(&event.operands).map(|(theirs, &ours)| theirs.refines(ours, proving));
        result.matches |= here & Term::all(operands);
        result.writes_more |= writes_more;
        result.differs |= here & !other.cell.byte.refines(event.cell.byte, proving);
        result.settles |= here & other.demands.settles;
        result.observes |= here & other.demands.observes;
        result.releases |= here & other.demands.releases;
    }
    result
}

/// Whether the target makes a promise that the source does not make at the same point of the trace.
fn new_promises(world: &mut World, target_subject: &Subject, source: &Run, target: &Run) -> Term {
    let mut by_key = FxHashMap::<&str, Vec<&Promise>>::default();
    source.promises.iter().for_each(|promise| by_key.entry(&promise.key).or_default().push(promise));
    Term::any(target.promises.iter().map(|new| {
        let candidates = by_key.get(new.key.as_str()).map_or(&[][..], Vec::as_slice);
        if candidates
            .iter()
            .any(|old| (old.path, old.position, &old.operands) == (new.path, new.position, &new.operands))
        {
            return FALSE;
        }
        let repeats = |old: &&Promise| {
            let widths = |promise: &Promise| promise.operands.iter().map(|term| term.width()).collect::<Vec<_>>();
            if widths(old) != widths(new) {
                return FALSE;
            }
            let operands = old.operands.iter().zip(&new.operands).map(|(a, &b)| a.equals(b));
            old.path & old.position.equals(new.position) & Term::all(operands)
        };
        let excused = source.undefined & source.end.at_most(new.position);
        let unfounded = new.path & !excused & !Term::any(candidates.iter().map(repeats));
        world.doubt(unfounded, format!("what `{}` promises", target_subject.text(new.inst)));
        unfounded
    }))
}
