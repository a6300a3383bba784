//! What happens when a loop turns back.
//!
//! | Since an earlier turn began, the thread | The loop |
//! | --- | --- |
//! | changed nothing that others can see, and is in the same state again | is a wait: the thread stops |
//! | was marked as spinning, and is in the same state again | is a wait, whatever it wrote |
//! | made no atomic read and no choice | goes on |
//! | branched in this frame, and only on values of its own | only counts, and goes on |
//! | lost a compare-exchange to a value that is new to it | goes on, since another thread got further |
//! | did anything else | goes on, up to the loop bound |
//!
//! A wait loses nothing. Take the idle turns out of an execution, and what is left is an execution that the search
//! visits. A write of the value that is there already is idle, and so is taking a mutex and giving it back.

use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::*;
use crate::programs::code::{Edge, EdgeKind};

/// How many of the latest states of a loop, and of the latest writes of a thread, are remembered.
const REMEMBERED: usize = 16;

/// How often a loop may lose a compare-exchange before that counts towards the bound.
const MAX_RETRIES: u32 = 64;

/// How often a loop that is marked as a wait may change the thread's own state, before the mark is believed.
const MAX_MARKED_TURNS: u32 = 2;

/// What a thread has done, as far as it tells one turn from another.
#[derive(Clone, Default)]
pub struct History {
    /// The number of the first action after the last one that others can see.
    quiet_since: u32,
    /// How many atomic reads and choices it has made.
    pub observations: u32,
    /// How many compare-exchanges it has lost to a new value.
    losses: u32,
    last_loss: Option<(Location, Word)>,
    /// The site of its last compare-exchange, and how often in a row that has failed without cause.
    streak: (u64, u32),
    writes: Rc<Vec<(Location, Word)>>,
    /// Whether the next write takes or gives back a lock.
    pub is_locking: bool,
    /// How many turns `__VERIFIER_spin_end` has marked, and whether the last is yet to end.
    marks: u32,
    has_open_mark: bool,
}

/// The loops that run in one frame, outermost first.
#[derive(Clone, Default)]
pub struct Loops {
    running: Vec<Loop>,
    /// How many branches the frame has taken on its own values, and on others.
    branches: [u32; 2],
}

#[derive(Clone)]
struct Loop {
    header: u32,
    bounded_turns: u32,
    retries: u32,
    marked_turns: u32,
    /// The counts at the start of this turn.
    start: Counts,
    /// The thread's fingerprint at the start of each recent turn, and the number of its next action.
    states: Vec<(u64, u32)>,
}

#[derive(Clone, Copy)]
struct Counts {
    state: u64,
    actions: u32,
    marks: u32,
    observations: u32,
    losses: u32,
    branches: [u32; 2],
}

fn mix_value(hash: u64, Value { word, .. }: Value) -> u64 {
    let bytes = [word.bits.to_le_bytes(), word.undef.to_le_bytes()];
    xxhash_rust::xxh3::xxh3_64_with_seed(bytes.as_flattened(), hash)
}

impl History {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.writes[..])
    }

    /// The mark belongs to the first loop that turns back, of those that are running.
    pub fn mark_turn(&mut self) {
        (self.marks, self.has_open_mark) = (self.marks.wrapping_add(1), true);
    }

    pub fn last_written(&self, location: Location) -> Option<Word> {
        self.writes.iter().rfind(|write| write.0 == location).map(|write| write.1)
    }

    pub fn spurious_failures(&self, site: u64) -> u32 {
        if self.streak.0 == site { self.streak.1 } else { 0 }
    }

    /// `seen` is what a compare-exchange read, if it failed.
    pub fn note_exchange(&mut self, site: u64, location: Location, seen: Option<Word>, was_expected: bool) {
        self.streak = (site, if seen.is_some() && was_expected { self.spurious_failures(site) + 1 } else { 0 });
        if let Some(seen) = seen.filter(|_| !was_expected) {
            self.losses += u32::from(self.last_loss.replace((location, seen)) != Some((location, seen)));
        }
    }
}

impl Thread {
    /// Stands for all that its further actions depend on, but for how its loops are counted.
    pub fn fingerprint(&self, program: &Program) -> u64 {
        let own = [self.library.fingerprint(), self.allocations.into(), self.spawns.into(), self.progress];
        self.frames.iter().fold(own.into_iter().fold(self.memory.fingerprint, mix), |hash, frame| {
            let live = program.functions[frame.function as usize].live_at(frame.at);
            let values = live.iter().map(|&register| frame.registers[register as usize]);
            values
                .chain(frame.extra_arguments.iter().copied())
                .fold(mix(mix(hash, frame.site), frame.at.into()), mix_value)
        })
    }
}

impl Loops {
    pub fn note_branch(&mut self, is_foreign: bool) {
        self.branches[usize::from(is_foreign)] = self.branches[usize::from(is_foreign)].wrapping_add(1);
    }
}

impl Run<'_, '_> {
    /// Called once for each action.
    pub fn note(&mut self, action: &Action) {
        let history = &mut self.thread.history;
        let is_seen = match action {
            Action::Read(Read { success: Ordering::NotAtomic, .. }) | Action::Fence(_) => false,
            Action::Read(_) | Action::Choose(_) | Action::Pick(..) => {
                history.observations += 1;
                false
            }
            Action::Write(_) if std::mem::take(&mut history.is_locking) => false,
            Action::Write(write) => {
                let writes = Rc::make_mut(&mut history.writes);
                writes.retain(|earlier| earlier.0 != write.place.location);
                writes.drain(..writes.len().saturating_sub(REMEMBERED));
                writes.push((write.place.location, write.value));
                !write.is_silent
            }
            _ => true,
        };
        if is_seen {
            history.quiet_since = self.thread.actions + 1;
        }
    }

    /// Others may have run between giving back a lock and taking it again, so no turn that began under it is idle.
    pub fn forget_turns_after(&mut self, action: u32) {
        let began_later = |running: &Loop| running.states.iter().any(|state| state.1 > action);
        for frame in self.thread.frames.iter_mut().filter(|frame| frame.loops.running.iter().any(began_later)) {
            Rc::make_mut(frame).loops.running.iter_mut().for_each(|it| it.states.retain(|state| state.1 <= action));
        }
    }

    pub fn jump(&mut self, edge: &Edge) -> Result<(), Pause> {
        let values: SmallVec<[Value; 4]> = edge.moves.iter().map(|&(_, from)| self.get(from)).collect();
        if edge.kind != EdgeKind::Forward {
            self.begin_turn(edge, &values)?;
        }
        let frame = self.frame_mut();
        edge.moves.iter().zip(values).for_each(|(&(to, _), value)| frame.registers[to as usize] = value);
        frame.at = edge.target;
        Ok(())
    }

    /// Only the phis of its header and memory can differ from one turn of a loop to the next.
    fn begin_turn(&mut self, edge: &Edge, phis: &[Value]) -> Result<(), Pause> {
        let Thread { memory, library, history, actions, .. } = &*self.thread;
        let state = phis.iter().copied().fold(mix(memory.fingerprint, library.fingerprint()), mix_value);
        let (actions, quiet_since, bound) = (*actions, history.quiet_since, self.environment.loop_bound);
        let has_open_mark = history.has_open_mark;
        let now = Counts {
            state,
            actions,
            marks: history.marks,
            observations: history.observations,
            losses: history.losses,
            branches: self.frame().loops.branches,
        };
        let running = &mut self.frame_mut().loops.running;
        let depth = running.iter().position(|running| running.header == edge.target);
        let Some(depth) = depth.filter(|_| edge.kind == EdgeKind::TurnsBack) else {
            running.truncate(depth.unwrap_or(running.len()));
            if edge.kind == EdgeKind::TurnsBack {
                // It was entered from the side, so it may enclose the loops that seem to be running.
                running.iter_mut().for_each(|running| running.states.clear());
            }
            running.push(Loop {
                header: edge.target,
                bounded_turns: 0,
                retries: 0,
                marked_turns: 0,
                start: now,
                states: vec![(state, actions)],
            });
            return Ok(());
        };
        running.truncate(depth + 1);
        let this = &mut running[depth];
        this.states.retain(|&(_, since)| since >= quiet_since);
        if let Some(&(_, since)) = this.states.iter().find(|earlier| earlier.0 == state) {
            return Err(Stop::Wait { since, on: Waiting::Spin }.into());
        }
        this.states.drain(..this.states.len().saturating_sub(REMEMBERED));
        this.states.push((state, actions));

        let start = std::mem::replace(&mut this.start, now);
        if has_open_mark && now.marks != start.marks {
            let has_lost = now.losses != start.losses && this.retries < MAX_RETRIES;
            *(if has_lost { &mut this.retries } else { &mut this.marked_turns }) += 1;
            let waits = state == start.state || this.marked_turns > MAX_MARKED_TURNS;
            self.thread.history.has_open_mark = false;
            return if waits {
                Err(Stop::Wait { since: start.actions, on: Waiting::MarkedSpin }.into())
            } else {
                Ok(())
            };
        }
        let only_counts = now.branches[0] != start.branches[0] && now.branches[1] == start.branches[1];
        if now.observations == start.observations || only_counts {
            return Ok(());
        } else if now.losses != start.losses && this.retries < MAX_RETRIES {
            this.retries += 1;
        } else {
            this.bounded_turns += 1;
        }
        if this.bounded_turns > bound { Err(Stop::Bound.into()) } else { Ok(()) }
    }
}
