//! Joins the states that stand at the same pair of places. Values become choices, so nothing about them is lost.

use rustc_hash::FxHashMap;
use seqopt_judges_ir::{InstId, Op, Value};

use super::Prover;
use super::contents::{ByteRange, Cell, Pending};
use super::logic::{Effort, Path};
use super::roles::Role;
use super::state::{Obligation, Side, State};
use super::{SOURCE, TARGET};
use crate::smt::Term;
use crate::value::Scalar;

/// More states than this at one place are merged even where that clobbers their pending writes.
const MAX_APART: usize = 6;

impl Prover<'_> {
    /// States stay apart while they differ in which writes are pending.
    pub(super) fn merged(&mut self, mut states: Vec<State>) -> Result<Vec<State>, String> {
        if states.len() > 2 {
            states.sort_by_cached_key(|state| self.logic.route(Path::default(), state.path));
        }
        let mut groups: Vec<([Vec<_>; 2], Vec<State>)> = Vec::new();
        for state in states {
            let shape = state.sides.each_ref().map(|side| {
                let shared = side.pending.iter().filter(|it| !self.is_unpaired(it.piece.place.object));
                let mut shape: Vec<_> = shared.map(|it| (it.piece.place, it.claims, it.clobbered)).collect();
                shape.sort_unstable();
                shape
            });
            let full = groups.len() >= MAX_APART;
            match groups.iter_mut().find(|(known, _)| *known == shape || (full && known[TARGET] == shape[TARGET])) {
                Some((_, group)) => group.push(state),
                None => groups.push((shape, vec![state])),
            }
        }
        groups.into_iter().filter_map(|(_, group)| self.merge_all(group).transpose()).collect()
    }

    /// The states that parted last meet first, which gives the choices the shape of the branches.
    fn merge_all(&mut self, mut states: Vec<State>) -> Result<Option<State>, String> {
        let shared = |pair: &[State]| self.logic.length(self.logic.fork_of(pair[0].path, pair[1].path));
        let mut gaps: Vec<u32> = states.windows(2).map(shared).collect();
        while let Some(index) = (0..gaps.len()).max_by_key(|&index| gaps[index]) {
            self.check_budget()?;
            gaps.remove(index);
            let (second, first) = (states.remove(index + 1), states.remove(index));
            states.insert(index, self.merge(first, second));
        }
        Ok(states.pop())
    }

    /// Gives `state` the pending writes of `other`, and uses what only its own path knows.
    fn prepare(&mut self, state: State, other: &State) -> State {
        self.resume(state);
        for side in [SOURCE, TARGET] {
            other.sides[side].pending.iter().for_each(|pending| self.mirror(side, pending));
            for (inst, lanes) in &mut self.state.sides[side].values {
                if self.code[side].roles[*inst] != Role::Value
                    && other.sides[side].values.get(inst).is_some_and(|it| it != lanes)
                {
                    for lane in lanes {
                        (lane.poison, lane.undef) = (self.logic.settled(lane.poison), self.logic.settled(lane.undef));
                    }
                }
            }
        }
        for cell in self.state.cells.iter_mut().filter(|cell| !other.cells.contains(cell)) {
            cell.racy = self.logic.settled(cell.racy);
        }
        let (common, own) = std::mem::take(&mut self.state.obligations)
            .into_iter()
            .partition(|obligation| other.obligations.contains(obligation));
        self.state.obligations = own;
        self.discharge_obligations(Effort::Connectives);
        self.state.obligations.extend::<Vec<_>>(common);
        self.take_state()
    }

    fn merge(&mut self, a: State, b: State) -> State {
        let a = self.prepare(a, &b);
        let b = self.prepare(b, &a);
        let a = if a.sides.iter().zip(&b.sides).all(|(a, b)| a.pending.len() == b.pending.len()) {
            a
        } else {
            self.prepare(a, &b)
        };
        let spare = self.fresh(0);
        let first = self.logic.join(a.path, b.path, spare);
        self.state = a;
        let mut moved = Vec::new();
        for side in [SOURCE, TARGET] {
            let stored = self.computed_and_stored(side, &b);
            let (ours, theirs, roles) = (&mut self.state.sides[side], &b.sides[side], &self.code[side].roles);
            ours.values.retain(|inst, lanes| match theirs.values.get(inst) {
                Some(other) if other == lanes => true,
                Some(other) if roles[*inst] != Role::Value => {
                    for (lane, &other) in lanes.iter_mut().zip(other) {
                        let picked = Scalar::pick(first, *lane, other);
                        moved.extend(
                            (lane.bits != other.bits && picked.object.value() != Some(0))
                                .then_some([*lane, other, picked]),
                        );
                        *lane = picked;
                    }
                    true
                }
                _ => false,
            });
            ours.progress.visit(theirs.progress.visited);
            ours.progress.promised = match side {
                SOURCE => ours.progress.promised.filter(|&it| theirs.progress.promised == Some(it)),
                _ => ours.progress.promised.or(theirs.progress.promised),
            };
            ours.turn = first.pick(ours.turn, theirs.turn);
            let ours = std::mem::take(&mut ours.pending);
            self.state.sides[side].pending = self.merge_pending(first, ours, &theirs.pending, side);
            stored.into_iter().for_each(|(place, inst)| self.recompute_pending(side, place, inst));
        }
        self.state.cells = merge_cells(first, &self.state.cells, &b.cells, &moved);
        let only_if = |taken: Term, (obligation, inst)| match obligation {
            Obligation::Holds(condition) => (Obligation::Holds(!taken | condition), inst),
            Obligation::Defined { bits, undef } => (Obligation::Defined { bits, undef: taken & undef }, inst),
            access => (access, inst),
        };
        let theirs: Vec<_> = b
            .obligations
            .iter()
            .filter(|obligation| !self.state.obligations.contains(obligation))
            .map(|&it| only_if(!first, it))
            .collect();
        let state = &mut self.state;
        state
            .obligations
            .iter_mut()
            .filter(|obligation| !b.obligations.contains(obligation))
            .for_each(|obligation| *obligation = only_if(first, *obligation));
        state.obligations.extend(theirs);
        state.escaped.extend(b.escaped);
        state.dead.extend(&b.dead);
        (state.epoch, state.contents) = (first.pick(state.epoch, b.epoch), first.pick(state.contents, b.contents));
        state.source_moved &= b.source_moved;
        self.take_state()
    }

    /// The places whose pending write holds, in this state and in `other`, what one instruction computes here.
    fn computed_and_stored(&self, side: usize, other: &State) -> Vec<(ByteRange, InstId)> {
        let (code, both) = (&self.code[side], [&self.state.sides[side], &other.sides[side]]);
        let stored = |write: &Pending| {
            let Op::Store { value: Value::Inst(inst), .. } = code.subject.body[write.author].op else { return None };
            let holds_it = |at: &Side| {
                let mut there = at.pending.iter().filter(|it| it.piece.place == write.piece.place && !it.clobbered);
                there.any(|it| at.values.get(&inst).is_some_and(|lanes| lanes[..] == [it.piece.value]))
            };
            let is_current = || code.flow.comes_before(code.subject.body, inst, both[0].at);
            (code.roles[inst] == Role::Value && both.into_iter().all(holds_it) && is_current())
                .then_some((write.piece.place, inst))
        };
        both[0].pending.iter().filter_map(stored).collect()
    }

    /// A later store of the other side computes on choices, which is hard to relate to a choice between results.
    fn recompute_pending(&mut self, side: usize, place: ByteRange, inst: InstId) {
        let Ok(value) = self.scalar(side, Value::Inst(inst)) else { return };
        let writes = self.state.sides[side].pending.iter_mut().filter(|it| it.piece.place == place && !it.clobbered);
        writes.for_each(|write| write.piece.value = value);
    }

    fn merge_pending(&mut self, first: Term, ours: Vec<Pending>, theirs: &[Pending], side: usize) -> Vec<Pending> {
        let mut merged: Vec<Pending> =
            ours.iter().filter_map(|a| theirs.iter().find_map(|b| a.merged(first, b, side))).collect();
        // What only one state has, the other may or may not hold.
        for &write in ours.iter().chain(theirs) {
            let covers = |known: &Pending| {
                known.piece.place == write.piece.place
                    && known.clobbered >= write.clobbered
                    && known.released >= write.released
            };
            if !merged.iter().any(covers) {
                merged.push(Pending { clobbered: true, claims: Default::default(), ..write });
            }
            if merged.iter().any(|known| known.clobbered && known.piece.place == write.piece.place) {
                self.escape(write.piece.value);
            }
        }
        merged
    }
}

/// `moved` lists the pointers that differ, as each state has them and as they are merged. A cell behind one moves with it.
fn merge_cells(first: Term, ours: &[Cell], theirs: &[Cell], moved: &[[Scalar; 3]]) -> Vec<Cell> {
    let key = |place: ByteRange| (place.base, place.offset, place.size);
    let theirs: FxHashMap<_, &Cell> = theirs.iter().map(|cell| (key(cell.piece.place), cell)).collect();
    let mut merged: Vec<Cell> = Vec::new();
    for cell in ours {
        let place = cell.piece.place;
        let behind = moved.iter().filter_map(|pointers| {
            let distance = (place.address() - pointers[0].bits).value()? as i128;
            let [other, picked] = [1, 2].map(|it| {
                ByteRange::new(Scalar { bits: pointers[it].bits.plus(distance), ..pointers[it] }, place.size)
            });
            Some((other, picked))
        });
        for (other, place) in [(place, place)].into_iter().chain(behind) {
            let joined = theirs.get(&key(other)).and_then(|other| cell.merged(first, other, place));
            merged.extend(joined.filter(|_| !merged.iter().any(|known| known.piece.place.overlap(place).is_some())));
        }
    }
    merged
}
