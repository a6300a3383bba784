//! What happens when a loop turns back.
//!
//! | Since an earlier turn began, the thread | The loop |
//! | --- | --- |
//! | changed nothing that others can see, and is in the same state again | is a wait: the thread stops |
//! | was overtaken, stored only what nothing reads, and is in the same state again | is a retry: the thread stops |
//! | was marked as spinning, and is in the same state again | is a wait, whatever it wrote |
//! | made no atomic read and no choice | goes on |
//! | changed its own state, and branched in this frame, but only on values of its own | only counts, and goes on |
//! | lost a compare-exchange to a value that is new to it | goes on, since another thread got further |
//! | did anything else | goes on, up to the loop bound |
//!
//! Take the turns of the first two kinds out of an execution, and what is left is an execution that the search visits.
//! A write of the value that is there already is idle, and so is taking a mutex and giving it back. The search checks
//! that no fault and no value goes missing with such a turn, in `search/omissions.rs`.

use smallvec::SmallVec;

use super::library::Hazards;
use super::*;
use crate::programs::code::{Edge, EdgeKind};

/// How many of the latest states of a loop are remembered.
const REMEMBERED: usize = 16;

/// How often a loop may lose a compare-exchange before that counts towards the bound.
const MAX_RETRIES: u32 = 64;

/// How often a loop that is marked as a wait may change the thread's own state, before the mark is believed.
const MAX_MARKED_TURNS: u32 = 2;

/// A callee that branches on what others did may decide when a loop ends, and return a constant. So of the turns that
/// seem only to count but call such a function, one in this many counts towards the bound.
const DOUBTFUL_TURNS: u32 = 16;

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
    doubtful_turns: u32,
    retries: u32,
    marked_turns: u32,
    /// The counts at the start of this turn.
    start: Counts,
    /// How the thread stood at the start of each recent turn.
    states: Vec<TurnStart>,
}

#[derive(Clone)]
struct TurnStart {
    state: u64,
    /// The number of its next action.
    action: u32,
    hazards: Hazards,
}

#[derive(Clone, Copy)]
struct Counts {
    state: u64,
    actions: u32,
    marks: u32,
    observations: u32,
    losses: u32,
    branches: [u32; 2],
    foreign_branches: u32,
}

fn mix_word(hash: u64, word: Word) -> u64 {
    let bytes = [word.bits.to_le_bytes(), word.undef.to_le_bytes()];
    xxhash_rust::xxh3::xxh3_64_with_seed(bytes.as_flattened(), hash)
}

impl Thread {
    /// Stands for all that is outside its registers, but for its hazard pointers.
    fn surroundings(&self) -> u64 {
        let tasks = [self.agenda.len(), self.cleanups.len()].map(|count| count as u64);
        tasks.into_iter().fold(mix(self.memory.fingerprint, self.library.fingerprint()), mix)
    }

    /// Stands for all that its further actions depend on, but for how its loops are counted.
    pub fn fingerprint(&self, program: &Program) -> u64 {
        let own = [self.allocations.into(), self.spawns.into(), self.progress];
        let own = own.into_iter().chain(self.library.hazards.protected()).fold(self.surroundings(), mix);
        let own = self.replies.iter().map(|reply| reply.value).chain([self.result]).fold(own, mix_word);
        self.frames.iter().fold(own, |hash, frame| {
            let live = program.functions[frame.function as usize].live_at(frame.at);
            let values = live.iter().map(|&register| &frame.registers[register as usize]);
            let words = values.chain(&frame.extra_arguments).map(|value| value.word);
            words.fold(mix(mix(hash, frame.site), frame.at.into()), mix_word)
        })
    }
}

impl Loop {
    /// Counts a turn that is run. False if it passes the bound.
    fn count(&mut self, start: Counts, now: Counts, environment: Environment) -> bool {
        let only_counts = environment.takes(Shortcut::Counting)
            && now.state != start.state
            && now.branches[0] != start.branches[0]
            && now.branches[1] == start.branches[1];
        if now.observations == start.observations {
            return true;
        } else if only_counts {
            self.doubtful_turns += u32::from(now.foreign_branches != start.foreign_branches);
        } else if now.losses != start.losses && self.retries < MAX_RETRIES {
            self.retries += 1;
        } else {
            self.bounded_turns += 1;
        }
        self.bounded_turns + self.doubtful_turns / DOUBTFUL_TURNS <= environment.loop_bound
    }

    /// Counts a turn that the program marks as a wait, and says whether to believe it.
    fn is_marked_wait(&mut self, start: Counts, now: Counts) -> bool {
        let has_lost = now.losses != start.losses && self.retries < MAX_RETRIES;
        *(if has_lost { &mut self.retries } else { &mut self.marked_turns }) += 1;
        now.state == start.state || self.marked_turns > MAX_MARKED_TURNS
    }
}

impl Run<'_, '_> {
    pub fn note_branch(&mut self, is_foreign: bool) {
        let (history, count) = (&mut self.thread.history, u32::from(is_foreign));
        history.foreign_branches = history.foreign_branches.wrapping_add(count);
        let branches = &mut self.frame_mut().loops.branches[count as usize];
        *branches = branches.wrapping_add(1);
    }

    /// Others may have run between giving back a lock and taking it again, so no turn that began under it is idle.
    pub fn forget_turns_after(&mut self, action: u32) {
        let began_later = |running: &Loop| running.states.iter().any(|state| state.action > action);
        for frame in self.thread.frames.iter_mut().filter(|frame| frame.loops.running.iter().any(began_later)) {
            Rc::make_mut(frame).loops.running.iter_mut().for_each(|it| it.states.retain(|it| it.action <= action));
        }
    }

    pub fn jump(&mut self, edge: &Edge) -> Result<(), Pause> {
        let values: SmallVec<[Value; 4]> = edge.moves.iter().map(|&(_, from)| self.get(from)).collect();
        if edge.kind != EdgeKind::Forward {
            values.iter().for_each(|value| self.note_dangling(value.word));
            self.begin_turn(edge, &values)?;
        }
        let frame = self.frame_mut();
        edge.moves.iter().zip(values).for_each(|(&(to, _), value)| frame.registers[to as usize] = value);
        frame.at = edge.target;
        Ok(())
    }

    /// Only the phis of its header and memory can differ from one turn of a loop to the next.
    fn counts(&self, phis: &[Value]) -> Counts {
        let history = &self.thread.history;
        Counts {
            state: phis.iter().map(|phi| phi.word).fold(self.thread.surroundings(), mix_word),
            actions: self.thread.actions,
            marks: history.marks,
            observations: history.observations,
            losses: history.losses,
            branches: self.frame().loops.branches,
            foreign_branches: history.foreign_branches,
        }
    }

    fn begin_turn(&mut self, edge: &Edge, phis: &[Value]) -> Result<(), Pause> {
        let (now, environment) = (self.counts(phis), self.environment);
        let turn = TurnStart { state: now.state, action: now.actions, hazards: self.thread.library.hazards.clone() };
        let depth = self.frame().loops.running.iter().position(|running| running.header == edge.target);
        let Some(depth) = depth.filter(|_| edge.kind == EdgeKind::TurnsBack) else {
            let running = &mut self.frame_mut().loops.running;
            running.truncate(depth.unwrap_or(running.len()));
            if edge.kind == EdgeKind::TurnsBack {
                // It was entered from the side, so it may enclose the loops that seem to be running.
                running.iter_mut().for_each(|running| running.states.clear());
            }
            let (header, [bounded_turns, doubtful_turns, retries, marked_turns]) = (edge.target, [0; 4]);
            let states = vec![turn];
            running.push(Loop { header, bounded_turns, doubtful_turns, retries, marked_turns, start: now, states });
            return Ok(());
        };
        let omitted = self.omitted_turn(&self.frame().loops.running[depth], &turn);
        let is_spare = omitted.is_some() && self.thread.keep_turn(environment.world);
        if let Some(stop) = omitted.filter(|_| !is_spare) {
            return Err(stop.into());
        }
        let history::History { dead_since, has_open_mark, .. } = self.thread.history;
        let running = &mut self.frame_mut().loops.running;
        running.truncate(depth + 1);
        let this = &mut running[depth];
        this.states.retain(|earlier| earlier.action >= dead_since);
        this.states.drain(..this.states.len().saturating_sub(REMEMBERED));
        this.states.push(turn);

        let start = std::mem::replace(&mut this.start, now);
        if has_open_mark && now.marks != start.marks {
            let waits = !is_spare && this.is_marked_wait(start, now);
            self.thread.history.has_open_mark = false;
            return if waits {
                Err(Stop::Wait { since: start.actions, on: Waiting::MarkedSpin }.into())
            } else {
                Ok(())
            };
        }
        if is_spare || this.count(start, now, environment) { Ok(()) } else { Err(Stop::Bound.into()) }
    }

    /// A hazard pointer that the turn has set only excuses faults, so the thread can do without it.
    fn omitted_turn(&self, this: &Loop, now: &TurnStart) -> Option<Stop> {
        let history = &self.thread.history;
        let same = this.states.iter().filter(|it| it.state == now.state && it.hazards.is_within(&now.hazards));
        let starts = same.map(|it| it.action);
        if let Some(since) = starts.clone().find(|&since| since >= history.quiet_since) {
            if history.stopped_clock_at >= Some(since) {
                return Some(Stop::Limit(format!("{} jumps of the clock", library::MAX_JUMPS)));
            } else if self.environment.takes(Shortcut::Waits) || history.observations == this.start.observations {
                return Some(Stop::Wait { since, on: Waiting::Spin });
            }
        }
        let mut lost = starts.filter(|&since| since >= history.dead_since && Some(since) <= history.overtaken_at);
        let since = lost.next_back().filter(|_| self.environment.takes(Shortcut::Retries))?;
        Some(Stop::Retry { since, until: now.action, overwritten: 0 })
    }
}
