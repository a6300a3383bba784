//! Undefined bits, which come from `undef`, races, fresh memory, arguments and the results of calls.
//!
//! A value's `bits` are one member of the set that it stands for. The symbols behind them are free, so a proof covers
//! every member, and the source may always choose the one that the target does. Each fact on the path holds for every
//! member too, since the source has undefined behaviour if it branches on a value that varies.
//!
//! | `undef` is | Meaning |
//! | --- | --- |
//! | false | The bits do not vary from member to member. Only then is the target's value defined |
//! | true | The value certainly has undefined bits. Only then may the source have undefined behaviour by it |

use rustc_hash::FxHashSet;
use seqopt_judges_ir::{BinaryOp, CastOp, InstId, Predicate};

use super::state::Obligation;
use super::terms::{Lanes, varies};
use super::{Prover, Proving, SOURCE, TARGET};
use crate::operations::{Lanewise, separate_uses};
use crate::smt::{FALSE, Origins, TRUE, Term};
use crate::value::Scalar;

/// How the source chooses where it may, and what the choices so far imply.
#[derive(Default)]
pub struct Choices {
    /// The operand and the result of each of the target's freezes in this pass. The source may choose the same.
    pub freezes: Vec<[Lanes; 2]>,
    /// The origins of which a `freeze` of the target has taken the member that the bits show.
    pub pinned: Origins,
    /// The same, for each such `freeze`.
    pub pinners: Vec<(InstId, Origins)>,
    /// The operands whose uses the target has told apart.
    separated: FxHashSet<Term>,
    /// The source's loads in this pass that have chosen the old bits of a racy cell, by the condition of the race.
    pub kept_old_bits: Vec<(Term, InstId)>,
    /// Those that choose what the target reads instead.
    pub reading_anew: FxHashSet<InstId>,
    groups: u32,
}

/// When undefined bits in an operand are sure to show in the result.
pub fn is_sure_to_show(operation: Lanewise, operands: &[Scalar], width: u32) -> Term {
    match (operation, operands) {
        (Lanewise::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor, _), _) => TRUE,
        (Lanewise::Cast(CastOp::Trunc, _), _) => FALSE,
        (Lanewise::Cast(..), [value]) => (value.bits.width() <= width).into(),
        // Of two members, at most one is equal to the other operand.
        (Lanewise::Compare(Predicate::Eq | Predicate::Ne, _), [a, b]) => a.bits.equals(b.bits),
        _ => FALSE,
    }
}

/// Finishes an operation whose result is poison if any operand is. `exact` is its result on defined operands.
pub fn strictly(operands: &[Scalar], exact: Scalar, is_sure_to_show: Term) -> Scalar {
    let result = exact.poison_if(Term::any(operands.iter().map(|operand| operand.poison)));
    match Term::any(operands.iter().map(|operand| operand.undef)) {
        FALSE => result,
        undef => Scalar { undef: undef & (is_sure_to_show | varies(result.bits)), ..result },
    }
}

impl Prover<'_> {
    /// New bits that may be undefined.
    pub(super) fn fresh_member(&mut self, width: u32) -> Term {
        let name = self.fresh(0);
        self.member_named(name, width)
    }

    pub(super) fn member_named(&mut self, name: Term, width: u32) -> Term {
        // Group 0 is that of the constant `undef`.
        self.choices.groups = self.choices.groups % (Origins::BITS - 1) + 1;
        Term::member("member", &[name], width, self.choices.groups)
    }

    /// The source has undefined behaviour if the value has undefined bits, and the target must have none.
    pub(super) fn needs_defined_bits(&mut self, side: usize, value: Scalar) -> Proving {
        match side {
            _ if value.undef == FALSE => {}
            SOURCE => self.assume(!value.undef & !varies(value.bits))?,
            _ => self.oblige(Obligation::Defined { bits: value.bits, undef: value.undef }),
        }
        Ok(())
    }

    /// `new` has been shown to refine `old`, so it is defined if that is.
    pub(super) fn inherit_definedness(&mut self, new: Scalar, old: Scalar) {
        if old.undef == FALSE && self.logic.is_plain(!old.poison) {
            let is_met = |it: &Obligation| matches!(it, Obligation::Defined { bits, .. } if *bits == new.bits);
            self.state.obligations.retain(|(obligation, _)| !is_met(obligation));
        }
    }

    /// Two uses of one undefined value may differ. The source may let them agree, but the target cannot be made to.
    ///
    /// At first the source tells them apart too, which keeps equal computations equal. Later it does so only where the
    /// target has.
    fn may_differ(&mut self, side: usize, earlier: Scalar, later: Scalar) -> Term {
        let is_pinned = earlier.bits.origins() & later.bits.origins() & self.choices.pinned != 0;
        // Going by the bits alone gives the two sides the same term, however they have spelt the operands.
        let [a, b] = [earlier, later].map(|it| if it.undef == FALSE { FALSE } else { varies(it.bits) });
        let differs = if is_pinned { a | b } else { a & b };
        match side {
            _ if differs == FALSE => FALSE,
            SOURCE if self.thorough && !self.choices.separated.contains(&later.bits) => FALSE,
            SOURCE => differs,
            _ => {
                self.choices.separated.insert(later.bits);
                differs
            }
        }
    }

    /// The operands of one operation, each with its own choice of undefined bits.
    pub(super) fn separated(&mut self, side: usize, operands: &[Scalar]) -> Lanes {
        let mut operands = Lanes::from(operands);
        if operands.len() > 1 && operands.iter().any(|it| it.undef != FALSE) {
            // An order by age is the same for operands that are commuted.
            let mut order: Vec<usize> = (0..operands.len()).collect();
            order.sort_by_key(|&index| (operands[index].undef != FALSE, operands[index].bits));
            separate_uses(&mut operands, &order, |earlier, later| self.may_differ(side, earlier, later));
        }
        operands
    }

    /// Only one arm is used, so only the condition needs a choice of its own.
    pub(super) fn select(&mut self, side: usize, [condition, a, b]: [Scalar; 3]) -> Scalar {
        let mut taken = condition.bits.is(1);
        if condition.undef == FALSE && self.choices.pinned == 0 {
            return Scalar::pick(taken, a, b).poison_if(condition.poison);
        }
        let mut differs = FALSE;
        for arm in [a, b] {
            if arm.bits.origins() & condition.bits.origins() != 0 {
                differs |= self.may_differ(side, arm, condition);
            }
        }
        taken = differs.pick(Term::unknown("use as a condition", &[condition.bits], 0), taken);
        let picked = Scalar::pick(taken, a, b).poison_if(condition.poison);
        Scalar { undef: picked.undef | (condition.undef & varies(picked.bits)), ..picked }
    }

    /// A load of the target has seen a race spoil a cell. Those of the source that kept its old bits should not have.
    pub(super) fn note_read_anew(&mut self, racy: Term) {
        for &(_, inst) in self.choices.kept_old_bits.iter().filter(|(known, _)| *known == racy) {
            self.cuts.weakened |= self.choices.reading_anew.insert(inst);
        }
    }

    /// Whether a `freeze` that only the target runs may take the member that its operand's bits show.
    pub(super) fn may_pin(&self) -> bool {
        let count = |side: usize| {
            self.code[side].subject.ops().filter(|op| matches!(op, seqopt_judges_ir::Op::Freeze(_))).count()
        };
        count(TARGET) > count(SOURCE)
    }
}
