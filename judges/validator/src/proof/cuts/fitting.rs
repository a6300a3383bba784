//! Checks a later state against an invariant, and notes the guesses that it refutes.

use super::{Guess, Holder, Invariant, held, same_cell, statement};
use crate::proof::claim_table::ClaimsId;
use crate::proof::contents::Grain;
use crate::proof::logic::Effort;
use crate::proof::state::State;
use crate::proof::terms::{guessed_object, is_arbitrary};
use crate::proof::{Halt, Prover, Proving};
use crate::proof::{SOURCE, TARGET};
use crate::smt::{FALSE, TRUE};
use crate::value::Scalar;
use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

impl<'a> Prover<'a> {
    /// Checks the state against the invariant of its cut, if that is open.
    pub(in crate::proof) fn arrive(&mut self) -> Proving<bool> {
        if !self.cuts.is_entered(self.block(TARGET)) {
            return Ok(false);
        }
        let key = self.tidy();
        let Some(invariant) = self.cuts.open.get(&key).cloned() else { return Ok(false) };
        let Invariant { first, wide, definitions, properties } = &*invariant;
        self.check_progress(first)?;
        self.resolve_undef(first, definitions);
        let (mut refuted, mut weakened) = (Vec::new(), false);
        for &(holder, guess) in properties {
            refuted.extend((!self.has_property(first, holder, guess)).then_some((holder, guess)));
        }
        let lost: FxHashSet<Holder> =
            refuted.iter().filter(|(_, guess)| *guess == Guess::Known).map(|&(holder, _)| holder).collect();
        refuted.retain(|(holder, guess)| *guess == Guess::Known || !lost.contains(holder));
        let crossed: Vec<_> = wide
            .cells
            .iter()
            .filter_map(|cell| Some((cell, same_cell(&self.state, first, Holder::cell(cell))?.crossed.clone())))
            .collect();
        for (holder, guesses) in definitions.iter().filter(|(holder, _)| !lost.contains(holder)) {
            let mut fitting = guesses.iter().position(|&guess| self.fits(first, *holder, guess, Effort::Some));
            if fitting.is_none() && holder.side() == TARGET && guesses[..] != [Guess::Fixed] {
                fitting = guesses.iter().take(3).position(|&guess| self.fits(first, *holder, guess, Effort::More));
            }
            if let Some(index) = fitting {
                self.adopt(first, *holder, guesses[index]);
            }
            refuted.extend(guesses[..fitting.unwrap_or(guesses.len())].iter().map(|&guess| (*holder, guess)));
            if let Some(value) = held(&self.state, first, *holder)
                .filter(|_| guesses.is_empty() && !properties.contains(&(*holder, Guess::SameObject)))
            {
                self.escape(value);
            }
        }
        if !refuted.is_empty() && !self.cuts.weakened && self.logic.proves(FALSE, Effort::Some) {
            return Ok(true);
        }
        let lessons = self.cuts.lessons.entry(key).or_default();
        for (cell, crossed) in crossed {
            weakened |= crossed.iter().any(|claims| !cell.crossed.contains(claims));
            lessons.crossed.entry(Holder::cell(cell)).or_default().extend(crossed);
        }
        weakened |= !refuted.is_empty()
            || !self.state.escaped.is_subset(&wide.escaped)
            || !self.state.dead.is_subset(&wide.dead);
        lessons.refuted.extend(refuted);
        lessons.escaped.extend(&self.state.escaped);
        lessons.dead.extend(&self.state.dead);
        self.cuts.weakened |= weakened;
        self.require_obligations().map(|()| true)
    }

    /// Keeps the definitions that fit the first state all at once. Each alone may take an `undef` for another value.
    pub(super) fn confirm(&mut self, first: &State, definitions: &mut [(Holder, Vec<Guess>)]) {
        self.resolve_undef(first, definitions);
        for (holder, guesses) in definitions.iter_mut().filter(|(_, guesses)| guesses[..] != [Guess::Fixed]) {
            guesses.retain(|&guess| {
                let values = held(&self.state, first, *holder).zip(self.required_value(first, *holder, guess));
                values.is_some_and(|(real, assumed)| self.stands_for(*holder, assumed, real, Effort::Some))
            });
            if let Some(&guess) = guesses.first() {
                self.adopt(first, *holder, guess);
            }
        }
    }

    /// Where a value of the source is `undef` and has no definition, it becomes that of the first to follow it.
    fn resolve_undef(&mut self, first: &State, definitions: &[(Holder, Vec<Guess>)]) {
        for &(leader, _) in definitions.iter().filter(|(it, guesses)| it.side() == SOURCE && guesses.is_empty()) {
            let Some(old) = held(&self.state, first, leader).filter(|&it| is_arbitrary(it) != FALSE) else { continue };
            let follows = |(it, guesses): &&(Holder, Vec<Guess>)| {
                it.side() == TARGET && guesses.first() == Some(&Guess::Follows(leader))
            };
            if let Some(new) = definitions.iter().find(follows).and_then(|&(it, _)| held(&self.state, first, it)) {
                self.set(leader, Scalar { poison: old.poison, ..Scalar::pick(is_arbitrary(old), new, old) });
            }
        }
    }

    /// The target's definitions must hold of what the invariant takes the source's values for, which may be more defined.
    fn adopt(&mut self, first: &State, holder: Holder, guess: Guess) {
        if matches!(holder, Holder::Value(SOURCE, ..) | Holder::Pending(SOURCE, _))
            && let Some(value) = self.defined_value(first, holder, guess)
        {
            self.set(holder, value);
        }
    }

    /// The invariant gives what follows the source the very same bits, so an `undef` there leaves it no choice.
    fn required_value(&mut self, first: &State, holder: Holder, guess: Guess) -> Option<Scalar> {
        let value = self.defined_value(first, holder, guess)?;
        Some(if holder.side() == TARGET && guess != Guess::Fixed { Scalar { undef: FALSE, ..value } } else { value })
    }

    fn fits(&mut self, first: &State, holder: Holder, guess: Guess, effort: Effort) -> bool {
        let values = held(&self.state, first, holder).zip(self.required_value(first, holder, guess));
        // A fixed cell keeps the conditions under which it is racy, and the grain of its poison.
        let cells = same_cell(&self.state, first, holder)
            .zip(same_cell(first, first, holder))
            .filter(|_| guess == Guess::Fixed);
        let kept = cells.map_or(TRUE, |(new, old)| {
            (!old.racy | new.racy)
                & (new.piece.grain == old.piece.grain && new.suits_atomic_load() >= old.atomic).into()
        });
        // That a value changes after all is far more likely than that only the path's facts keep it.
        let is_likely = self.thorough || (holder.side() == TARGET && guess != Guess::Fixed && effort > Effort::Some);
        let values = values.filter(|(real, assumed)| {
            is_likely || is_arbitrary(*real) != FALSE || self.sweeper.look_alike(real.bits, assumed.bits)
        });
        values.is_some_and(|(real, assumed)| self.stands_for(holder, assumed, real, effort))
            && self.logic.proves(kept, effort)
    }

    /// A cycle must take a step of the source, and leave nothing released.
    fn check_progress(&mut self, first: &State) -> Proving {
        let [source, target] = &self.state.sides;
        let must_end =
            self.code[SOURCE].subject.has(Attribute::MustProgress) || source.progress.stays_in_promising_loop();
        let moved = |side: usize| {
            let mut pairs = self.state.sides[side].pending.iter().zip(&first.sides[side].pending);
            pairs.any(|(new, old)| {
                new.piece.place != old.piece.place
                    || new.released
                    || (new.claims != old.claims && old.claims != ClaimsId::default())
                    || (side == TARGET && new.claims != old.claims)
            })
        };
        let reason = match () {
            _ if !self.state.source_moved => "the target may go round a loop while the source stands still",
            _ if target.progress.promised.is_some() && !must_end => {
                "only the target promises that a loop makes progress"
            }
            _ if moved(SOURCE) || moved(TARGET) => "a store in a loop has no match by the next turn",
            _ => return Ok(()),
        };
        Err(Halt::Stuck(reason.to_owned()))
    }

    fn has_property(&mut self, first: &State, holder: Holder, guess: Guess) -> bool {
        let (value, cells) =
            (held(&self.state, first, holder), [&self.state, first].map(|state| same_cell(state, first, holder)));
        let pieces = match holder {
            Holder::Pending(side, index) => {
                [&self.state, first].map(|state| Some(state.sides[side].pending[index].piece))
            }
            _ => cells.map(|cell| cell.map(|cell| cell.piece)),
        };
        match (guess, cells) {
            (Guess::SameFacts, _) => self.logic.fork_of(self.logic.path, first.path) == first.path,
            (Guess::SameEpoch, _) => self.state.epoch == first.epoch,
            (Guess::SameContents, _) => self.state.contents == first.contents,
            (Guess::SameWriter, _) => pieces[0].map(|piece| piece.writer) == pieces[1].map(|piece| piece.writer),
            (Guess::Whole, _) => pieces[0].is_some_and(|piece| piece.grain == Grain::Whole),
            (Guess::Known, [new, _]) => new.is_some_and(|cell| !cell.stale),
            (Guess::Safe, [Some(new), Some(old)]) => !new.maybe_hit && new.piece == old.piece,
            (Guess::Held, [Some(new), Some(old)]) => !new.released && new.racy == self.logic.settled(old.racy),
            (Guess::FromInteger, _) => value.is_some_and(|value| value.object == guessed_object(value.bits)),
            (Guess::SameObject, _) => {
                value.zip(held(first, first, holder)).is_some_and(|(new, old)| new.object == old.object)
            }
            _ => value.is_some_and(|value| self.logic.proves(statement(guess, value), Effort::Some)),
        }
    }
}
