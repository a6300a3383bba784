//! Makes an invariant of the first state at a cut.

use super::{Guess, Holder, Invariant, Lessons, held, statement};
use crate::proof::contents::{Cell, Grain};
use crate::proof::logic::Effort;
use crate::proof::roles::Role;
use crate::proof::state::{Progress, State};
use crate::proof::terms::ObjectId;
use crate::proof::terms::{guessed_object, is_arbitrary};
use crate::proof::{Halt, Prover, Proving};
use crate::proof::{SOURCE, TARGET};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::{OBJECT_BITS, Scalar};
use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;
use std::collections::BTreeSet;

/// How many instructions of a loop may serve as guesses.
const MAX_EXPRESSIONS: usize = 400;

/// The properties that an invariant assumes, so far.
struct Hopes<'a> {
    lessons: &'a Lessons,
    properties: Vec<(Holder, Guess)>,
}

impl Hopes<'_> {
    /// Assumes a guess if it holds `at_first` and no pass has refuted it, and says whether it does.
    fn assume(&mut self, holder: Holder, guess: Guess, at_first: bool) -> bool {
        let assumed = at_first && self.lessons.allow(holder, guess);
        self.properties.extend(assumed.then_some((holder, guess)));
        assumed
    }
}

impl<'a> Prover<'a> {
    /// The source's holders come first, as the target's are defined by them.
    fn holders(&self, side: usize) -> Vec<Holder> {
        let at = &self.state.sides[side];
        let values = at
            .values
            .iter()
            .flat_map(|(&inst, lanes)| (0..lanes.len()).map(move |lane| Holder::Value(side, inst, lane)));
        let exact = (0..at.pending.len()).filter(|&index| !at.pending[index].clobbered);
        let cells = self.state.cells.iter().filter(|_| side == SOURCE).map(Holder::cell);
        let mut holders: Vec<_> = values.chain(exact.map(|index| Holder::Pending(side, index))).chain(cells).collect();
        holders.sort_unstable();
        holders
    }

    /// What a definition gives in the current state.
    pub(super) fn defined_value(&mut self, first: &State, holder: Holder, guess: Guess) -> Option<Scalar> {
        match guess {
            Guess::Follows(other) => {
                let (value, integer) = (held(&self.state, first, other)?, ObjectId::INTEGER.term());
                let is_number = holder.side() == TARGET && held(first, first, holder)?.object == integer;
                Some(if is_number && value.object == guessed_object(value.bits) {
                    Scalar { object: integer, ..value }
                } else {
                    value
                })
            }
            Guess::Computes(inst, lane) => match self.code[SOURCE].subject.body[inst].op {
                Op::Load { access } => {
                    let pointer = self.scalar(SOURCE, access.pointer).ok()?;
                    self.read_value(SOURCE, inst, pointer, access.ty).ok()?.get(lane).copied()
                }
                _ => self.value(SOURCE, Value::Inst(inst)).ok()?.get(lane).copied(),
            },
            _ => held(first, first, holder),
        }
    }

    /// Whether the invariant may take `assumed` for what a holder really has.
    pub(super) fn stands_for(&mut self, holder: Holder, assumed: Scalar, real: Scalar, effort: Effort) -> bool {
        let (new, old) = if holder.side() == SOURCE { (assumed, real) } else { (real, assumed) };
        // Both sides read a cell, so there only poison may be added. The source must not gain undefined bits either.
        !(matches!(holder, Holder::Cell(..)) && real != assumed && is_arbitrary(real) != FALSE)
            && self.refines(new, old, effort)
            && (holder.side() == TARGET || self.logic.proves(real.undefined() | !assumed.undef, effort))
    }

    /// The definitions that fit a holder which varies. `varying` lists the source's that do.
    fn candidates(
        &mut self,
        first: &State,
        holder: Holder,
        varying: &[Holder],
        steady: &[Holder],
        lessons: &Lessons,
    ) -> Vec<Guess> {
        let Some(value) = held(first, first, holder) else { return Vec::new() };
        let (code, block) = (&self.code[SOURCE], self.block(SOURCE));
        let (body, here) = (code.subject.body, code.flow.ranks[self.state.sides[SOURCE].at]);
        // Only the target's values are defined by the source's instructions.
        let computes = |_: &BlockId| holder.side() == TARGET;
        let inside =
            code.flow.loop_of(block).iter().copied().take_while(computes).flat_map(|block| body.insts_of(block));
        let mut inside: Vec<_> = inside.filter(|&inst| matches!(code.roles[inst], Role::Value | Role::Load)).collect();
        // Of two loads of one place, that which claims less gives less poison, and so the stronger guess.
        inside.sort_by_key(|&inst| self.claim_table.statement_count(self.claim_table.of[SOURCE][inst]));
        // A peeled turn gives a loop a second way in, and a phi for each value that was computed before it.
        let before = code.flow.dominators(block).take_while(computes).flat_map(|block| body.insts_of(block));
        let before = before.filter(|&inst| code.roles[inst] == Role::Value && code.flow.ranks[inst] < here);
        let computed = |insts: &mut dyn Iterator<Item = InstId>| {
            let guesses = insts.flat_map(|inst| {
                let lanes = self.lanes_of(SOURCE, body[inst].ty).iter().enumerate();
                lanes
                    .filter(|(_, lane)| lane.bits == value.bits.width())
                    .map(move |(index, _)| Guess::Computes(inst, index))
            });
            guesses.take(MAX_EXPRESSIONS).collect()
        };
        // Where the source starts with `undef`, the target may have taken the only other value.
        let followed =
            varying.iter().chain(steady.iter().filter(|_| holder.side() == SOURCE && is_arbitrary(value) == TRUE));
        let followed = followed.filter(|other| {
            !matches!(other, Holder::Cell(..))
                && held(first, first, **other).is_some_and(|it| it.bits.width() == value.bits.width())
        });
        // Several guesses may all be inductive, and only the first is assumed.
        let mut followed: Vec<Holder> = followed.copied().collect();
        followed.sort_by_key(|&other| std::cmp::Reverse(self.likeness(holder, other)));
        let groups: [Vec<Guess>; 3] = [
            followed.into_iter().map(Guess::Follows).collect(),
            computed(&mut inside.into_iter()),
            computed(&mut { before }),
        ];
        for effort in [Effort::Glance, Effort::Some] {
            for group in &groups {
                let mut fitting = Vec::new();
                let mut attempts = if holder.side() == TARGET { 6 } else { 0 };
                for &guess in group.iter().filter(|&&guess| lessons.allow(holder, guess)) {
                    let Some(other) = self.defined_value(first, holder, guess) else { continue };
                    let is_open = is_arbitrary(if holder.side() == SOURCE { value } else { other }) == TRUE;
                    let alike = other.bits == value.bits || (is_open && effort > Effort::Glance);
                    let worth_solving = effort > Effort::Glance
                        && attempts > 0
                        && (matches!(guess, Guess::Follows(_)) || self.sweeper.look_alike(other.bits, value.bits));
                    attempts -= u32::from(worth_solving && !alike);
                    fitting.extend(
                        ((alike || worth_solving) && self.stands_for(holder, other, value, Effort::Some))
                            .then_some(guess),
                    );
                }
                if !fitting.is_empty() {
                    return fitting;
                }
            }
        }
        Vec::new()
    }

    fn likeness(&self, holder: Holder, other: Holder) -> usize {
        let (Holder::Value(TARGET, new, _), Holder::Value(SOURCE, old, _)) = (holder, other) else { return 0 };
        self.code[TARGET].neighbourhoods.likeness(new, &self.code[SOURCE].neighbourhoods, old)
    }

    /// Turns the current state into one that stands for all that fit the guesses.
    pub(super) fn widen(&mut self, lessons: &Lessons) -> Proving<Invariant> {
        let (first, definitions) = self.find_definitions(lessons);
        let mut hopes = Hopes { lessons, properties: Vec::new() };
        let escaped = std::mem::take(&mut self.state.escaped);
        self.resume(State { escaped, source_moved: false, ..first.clone() });
        let mut facts = TRUE;
        for &(holder, _) in definitions.iter().filter(|(_, guesses)| guesses.is_empty()) {
            if let Some(old) = held(&first, &first, holder) {
                facts &= self.widen_value(holder, old, &mut hopes);
            }
        }
        for (index, old) in first.cells.iter().enumerate() {
            let is_defined = definitions.iter().any(|(it, guesses)| *it == Holder::cell(old) && !guesses.is_empty());
            self.widen_cell(index, old, is_defined, &mut hopes);
        }
        self.forget_turns();
        [SOURCE, TARGET].into_iter().for_each(|side| self.widen_side(side, &first, &mut hopes));
        self.widen_surroundings(facts, &mut hopes)?;
        let wide = self.apply_definitions(&first, &definitions)?;
        if first.sides[SOURCE].pending.iter().any(|write| write.released) {
            self.fail(|_| "the source enters a loop before it overwrites a store that it has released".to_owned())?;
        }
        Ok(Invariant { first, wide, definitions, properties: hopes.properties })
    }

    /// The first state, and for each of its holders the definitions that fit it and are not refuted.
    fn find_definitions(&mut self, lessons: &Lessons) -> (State, Vec<(Holder, Vec<Guess>)>) {
        let mut names = FxHashSet::default();
        self.state.cells.retain(|cell| {
            !cell.stale && lessons.allow(Holder::cell(cell), Guess::Known) && names.insert(Holder::cell(cell))
        });
        let first = self.snapshot();
        let (mut definitions, mut varying, mut free, mut steady) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for holder in [self.holders(SOURCE), self.holders(TARGET)].concat() {
            let fixed = lessons.allow(holder, Guess::Fixed);
            let leaders = if holder.side() == SOURCE { &free } else { &varying };
            let guesses =
                if fixed { vec![Guess::Fixed] } else { self.candidates(&first, holder, leaders, &steady, lessons) };
            if holder.side() == SOURCE {
                if fixed { &mut steady } else { &mut varying }.push(holder);
                free.extend(guesses.is_empty().then_some(holder));
            }
            definitions.push((holder, guesses));
        }
        self.resume(first.clone());
        self.confirm(&first, &mut definitions);
        self.tidy();
        (State { cells: first.cells, ..self.snapshot() }, definitions)
    }

    /// Gives new symbols to a holder that has no definition, and returns what is guessed of them.
    fn widen_value(&mut self, holder: Holder, old: Scalar, hopes: &mut Hopes) -> Term {
        let width = old.bits.width();
        let mut new = Scalar { poison: self.fresh(0), object: old.object, ..Scalar::defined(self.fresh(width)) };
        if !hopes.assume(holder, Guess::NoUndef, self.logic.is_plain(!old.undef)) {
            (new.bits, new.undef) = (self.fresh_member(width), self.fresh(0));
        }
        let is_from_integer = old.object == guessed_object(old.bits) && old.object.value().is_none();
        if hopes.assume(holder, Guess::FromInteger, is_from_integer) {
            new.object = guessed_object(new.bits);
        } else if !hopes.assume(holder, Guess::SameObject, true) {
            self.escape(old);
            new.object = self.fresh(OBJECT_BITS);
        }

        let narrow = [1, width / 2, width.saturating_sub(8), width - 1].into_iter().filter(|&it| it > 0 && it < width);
        let aligned = [1, 3].into_iter().filter(|&bits| bits < width).map(Guess::Aligned);
        let mut facts = TRUE;
        for guess in [Guess::NoPoison, Guess::NonZero].into_iter().chain(narrow.map(Guess::Narrow)).chain(aligned) {
            if self.thorough
                && hopes.lessons.allow(holder, guess)
                && hopes.assume(holder, guess, self.logic.proves(statement(guess, old), Effort::Some))
            {
                facts &= statement(guess, new);
            }
        }
        self.set(holder, new);
        facts
    }

    /// All of a cell but its value. `is_defined` says that the value has a definition.
    fn widen_cell(&mut self, index: usize, old: &Cell, is_defined: bool, hopes: &mut Hopes) {
        let holder = Holder::cell(old);
        let fixed = hopes.lessons.allow(holder, Guess::Fixed);
        let writer =
            if hopes.assume(holder, Guess::SameWriter, true) { old.piece.writer } else { self.fresh(OBJECT_BITS) };
        let (safe, racy) = (hopes.assume(holder, Guess::Safe, fixed && !old.maybe_hit), self.fresh(0));
        let is_held = hopes.assume(holder, Guess::Held, !old.released && (fixed || old.racy == FALSE));
        hopes.assume(holder, Guess::Known, true);
        let crossed = old.crossed.iter().chain(hopes.lessons.crossed.get(&holder).into_iter().flatten());
        let cell = &mut self.state.cells[index];
        cell.crossed = crossed.copied().collect::<BTreeSet<_>>().into_iter().collect();
        cell.piece.writer = writer;
        cell.maybe_hit = !safe && (fixed || !cell.crossed.is_empty() || is_defined);
        cell.released = fixed && !is_held;
        cell.ignores_race |= !fixed && !is_held;
        cell.atomic &= fixed;
        cell.racy = if fixed || is_held { old.racy } else { racy };
        if !fixed && cell.piece.grain == Grain::Whole && !hopes.assume(holder, Guess::Whole, true) {
            cell.piece.grain = Grain::Partial;
        }
    }

    /// A side's progress, and all of its pending writes but their values.
    fn widen_side(&mut self, side: usize, first: &State, hopes: &mut Hopes) {
        self.state.sides[side].progress = Progress::at(self.code[side].flow.blocks[self.block(side)].place);
        for (index, write) in first.sides[side].pending.iter().enumerate() {
            let (old, holder) = (write.piece, Holder::Pending(side, index));
            let writer =
                if hopes.assume(holder, Guess::SameWriter, true) { old.writer } else { self.fresh(OBJECT_BITS) };
            let grain = match old.grain {
                Grain::Whole | Grain::Partial if side == TARGET => Grain::Whole,
                Grain::Whole if !hopes.assume(holder, Guess::Whole, true) => Grain::Partial,
                grain => grain,
            };
            let piece = &mut self.state.sides[side].pending[index].piece;
            (piece.writer, piece.grain) = (writer, grain);
        }
    }

    /// The path, and what the state knows of memory as a whole. `facts` are guessed of the new symbols.
    fn widen_surroundings(&mut self, facts: Term, hopes: &mut Hopes) -> Proving {
        if !hopes.assume(Holder::State, Guess::SameFacts, true) {
            self.logic.enter(self.cuts.entry);
        }
        self.assume(facts)?;
        if !hopes.assume(Holder::State, Guess::SameEpoch, true) {
            self.state.epoch = self.fresh(32);
        }
        if !hopes.assume(Holder::State, Guess::SameContents, true) {
            self.state.contents = self.fresh(32);
        }
        self.state.escaped.extend(&hopes.lessons.escaped);
        self.state.dead.extend(&hopes.lessons.dead);
        Ok(())
    }

    /// Sets each holder by its first definition, and returns the state that later ones must fit.
    fn apply_definitions(&mut self, first: &State, definitions: &[(Holder, Vec<Guess>)]) -> Proving<State> {
        let mut wide = None;
        for (holder, guess) in definitions.iter().filter_map(|(holder, guesses)| Some((*holder, *guesses.first()?))) {
            // Reading for the target's definitions adds cells, which a later state need not have.
            if holder.side() == TARGET && wide.is_none() {
                wide = Some(self.snapshot());
            }
            let value = self.defined_value(first, holder, guess);
            self.set(holder, value.ok_or_else(|| Halt::Stuck("a guess has no value".to_owned()))?);
        }
        Ok(State { escaped: self.state.escaped.clone(), ..wide.unwrap_or_else(|| self.snapshot()) })
    }

    pub(super) fn set(&mut self, holder: Holder, value: Scalar) {
        match holder {
            Holder::Value(side, inst, lane) => {
                self.state.sides[side].values.get_mut(&inst).into_iter().for_each(|it| it[lane] = value)
            }
            Holder::Pending(side, index) => self.state.sides[side].pending[index].piece.value = value,
            _ => self
                .state
                .cells
                .iter_mut()
                .filter(|cell| Holder::cell(cell) == holder)
                .for_each(|cell| cell.piece.value = value),
        }
    }
}
