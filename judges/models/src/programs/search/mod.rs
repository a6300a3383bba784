//! The search through a program's executions.
//!
//! A *round* is one run of TruSt. There is another when the world goes stale, for each set of pinned reads on
//! hardware, and for each higher loop bound.

mod behaviours;
mod buffering;
mod conflicts;
mod consistency;
mod endings;
mod graph;
mod hardware;
mod omissions;
mod retries;
mod states;
mod symmetry;
mod trace;
mod undoing;
mod visit;
mod workers;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use super::action::Location;
use super::machine::Environment;
use super::world::{Fact, Stale, World};
use super::{Fault, FaultKind, Goal, Program, Report, Request, Shortcut, Source};
use crate::memory::{Error, Mapping, Model, State};
use buffering::Pin;
use omissions::Omissions;

/// The search raises the loop bound no higher by itself.
const MAX_DEEPENED_BOUND: u32 = 256;

/// How many events the searches with a raised bound may visit in all, or if that is more, this many times the first's.
const DEEPENING_WORK: u64 = 30_000_000;
const DEEPENING_FACTOR: u64 = 4;

/// Why a round ends before it has visited everything.
pub enum Halt {
    Stale,
    /// The fault is among the findings.
    Found,
    Unsupported(String),
    Exhausted,
}

impl From<Stale> for Halt {
    fn from(_: Stale) -> Self {
        Self::Stale
    }
}

pub struct Round<'a> {
    program: &'a Program,
    request: &'a Request<'a>,
    world: &'a World,
    loop_bound: u32,
    pins: Vec<Pin>,
    /// The functions whose threads differ. None if all do.
    asymmetric: Option<FxHashSet<u64>>,
    /// As the world had them at the start.
    undone: FxHashSet<Location>,
    max_work: u64,
    /// The sum of the sizes of the graphs so far.
    work: AtomicU64,
    graphs: AtomicU64,
    executions: AtomicU64,
    blocked: AtomicU64,
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    faults: Vec<Fault>,
    states: BTreeSet<State>,
    bound_hit: Option<Source>,
    cut: Option<String>,
    pins: BTreeSet<Vec<Pin>>,
    is_exhausted: bool,
    omissions: Omissions,
}

impl Findings {
    fn has(&self, kind: FaultKind) -> bool {
        self.faults.iter().any(|fault| fault.kind == kind)
    }
}

impl<'a> Round<'a> {
    fn new(program: &'a Program, request: &'a Request, world: &'a World, loop_bound: u32, max_work: u64) -> Self {
        let (pins, asymmetric, work, graphs, executions, blocked, findings) = Default::default();
        let mut round = Self {
            program,
            request,
            world,
            loop_bound,
            pins,
            asymmetric,
            undone: world.tables().undone.clone(),
            max_work,
            work,
            graphs,
            executions,
            blocked,
            findings,
        };
        let uses_symmetry = round.environment().takes(Shortcut::Symmetry) && !world.knows(Fact::TellsAddresses);
        round.asymmetric = uses_symmetry.then(|| world.tables().asymmetric.clone());
        round
    }

    fn is_hardware(&self) -> bool {
        matches!(self.request.model, Model::Armv8 | Model::Armv8S | Model::Power | Model::PowerS)
    }

    fn environment(&self) -> Environment<'a> {
        let model = self.request.model;
        let lacks_seq_cst = matches!(model, Model::Vrc11 | Model::Psir).then(|| model.name());
        let (mut shortcuts, is_interleaving) = (self.request.shortcuts, model == Model::Sc);
        // A pin names its threads.
        if self.is_hardware() || !self.request.uses_symmetry {
            shortcuts -= Shortcut::Symmetry;
        }
        let Self { program, world, loop_bound, .. } = *self;
        Environment { program, world, loop_bound, shortcuts, is_interleaving, lacks_seq_cst }
    }

    fn mapping(&self) -> Mapping {
        self.request.mapping.unwrap_or(self.program.mapping)
    }

    /// Any fault but a deadlock stands, whatever was left out.
    fn check_findings(&self) -> Result<(), Stale> {
        let findings = self.findings();
        if self.request.goal != Goal::States && findings.faults.iter().any(|fault| fault.kind != FaultKind::Deadlock) {
            return Ok(());
        }
        self.check_guesses(&findings.omissions)
    }

    fn check_guesses(&self, omissions: &Omissions) -> Result<(), Stale> {
        let cell = |location: Location| self.world.tables().cells.items[location as usize];
        omissions.check(self.world, |at| self.request.goal == Goal::States && states::shows(self.program, cell(at)))
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note_cut(&self, reason: impl FnOnce() -> String) {
        self.findings().cut.get_or_insert_with(reason);
    }

    /// Runs without pins, and then with each set of them that turns up, the smallest first.
    fn run_with_all_pins(&mut self) -> Result<(), Halt> {
        let (mut tried, mut open) = (BTreeSet::new(), std::collections::VecDeque::from([Vec::new()]));
        while let Some(pins) = open.pop_front() {
            self.pins = pins;
            workers::run(self)?;
            open.extend(
                std::mem::take(&mut self.findings().pins).into_iter().filter(|pins| tried.insert(pins.clone())),
            );
        }
        Ok(())
    }

    fn into_report(self) -> Report {
        let mapping = matches!(self.request.model, Model::Armv8 | Model::Armv8S).then(|| self.mapping());
        let (executions, blocked) = (self.executions.into_inner(), self.blocked.into_inner());
        let findings = self.findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (loop_bound, limit) = (self.loop_bound, self.request.max_graphs);
        let cut = (findings
            .is_exhausted
            .then(|| format!("the search passed the limit of {limit} states; --max-states raises it")))
        .or(findings
            .bound_hit
            .map(|at| format!("{at}: a loop passed the bound of {loop_bound} turns; --loop-bound raises it")))
        .or(findings.cut)
        .or_else(|| self.world.tables().doubt.clone())
        .or_else(|| {
            let is_vacuous = executions == 0 && findings.faults.is_empty();
            is_vacuous.then(|| "none ran to its end: each stopped at an assumption that fails, or at a wait".into())
        });
        Report {
            model: self.request.model,
            goal: self.request.goal,
            // A failed assertion may be only the symptom of a race.
            fault: findings.faults.into_iter().min_by_key(|fault| !fault.kind.is_undefined()),
            cut,
            executions,
            blocked,
            is_cpp20: self.request.is_cpp20,
            mapping,
            loop_bound,
            items: states::items(self.program).map(|(_, global)| global.variable.name.clone()).collect(),
            states: findings.states,
        }
    }
}

pub fn explore(program: &Program, request: &Request) -> Result<Report, Error> {
    let world = World::default();
    let search = |loop_bound, max_work| loop {
        world.refresh();
        let mut round = Round::new(program, request, &world, loop_bound, max_work);
        let outcome = round.run_with_all_pins();
        log::debug!("a round with bound {loop_bound} visited {} graphs", round.graphs.get_mut());
        match outcome {
            // One worker may have found something by a guess that another has just refuted.
            _ if world.is_stale() || round.check_findings().is_err() => continue,
            Err(Halt::Unsupported(what)) if round.findings().faults.is_empty() || request.goal == Goal::States => {
                return Err(Error::Unsupported(what));
            }
            Err(Halt::Exhausted) => round.findings().is_exhausted = true,
            _ => {}
        }
        return Ok(round);
    };
    let work_of = |round: &mut Round| *round.work.get_mut();
    let mut best = search(request.loop_bound, u64::MAX)?;
    let mut allowance = DEEPENING_WORK.max(DEEPENING_FACTOR * work_of(&mut best));
    while request.deepens && best.loop_bound < MAX_DEEPENED_BOUND {
        let is_open = |it: &Findings| {
            it.bound_hit.is_some() && !it.is_exhausted && (it.faults.is_empty() || request.goal == Goal::States)
        };
        if !is_open(&best.findings()) {
            break;
        }
        let mut deeper = search((2 * best.loop_bound).max(1), allowance)?;
        if deeper.findings().is_exhausted {
            break;
        }
        allowance = allowance.saturating_sub(work_of(&mut deeper));
        best = deeper;
    }
    Ok(best.into_report())
}
