//! The operations that only compute.

use seqopt_judges_ir::Flags;

use super::*;
use crate::arithmetic::Cast;

impl Run<'_, '_> {
    pub fn compute(&mut self, op: &Op) -> Result<(), Pause> {
        let (to, result) = match *op {
            Op::Move { to, from } => (to, self.get(from)),
            Op::Binary { to, operation, flags, width, left, right } => {
                (to, self.binary_with(operation, [self.get(left), self.get(right)], flags, width)?)
            }
            Op::Cast { to, cast, flags, widths, from } => {
                let value = self.get(from);
                self.watch_cast(cast, value.word, widths.1)?;
                (to, self.derived(value.word.cast_with(cast, flags, widths.0, widths.1), &[value]))
            }
            Op::Select { to, condition, if_true, if_false } => {
                let (test, yes, no) = (self.get(condition), self.get(if_true), self.get(if_false));
                (to, self.derived(test.word.select(yes.word, no.word), &[test, yes, no]))
            }
            Op::Offset { to, base, ref indices } => {
                let mut address = self.get(base);
                for &(index, width, scale) in indices {
                    let index = self.get(index);
                    let index = Value { word: index.word.cast(Cast::SignExtend, width, 64), ..index };
                    let bytes = self.binary(Binary::Mul, index, scale.into(), 64)?;
                    address = self.binary(Binary::Add, address, bytes, 64)?;
                }
                (to, address)
            }
            _ => unreachable!("`operate` runs the others"),
        };
        self.set(to, result);
        Ok(())
    }

    pub fn derived(&mut self, word: Word, from: &[Value]) -> Value {
        if word.undef != 0 && from.iter().all(|value| value.word.undef == 0) {
            self.thread.poisoned_at = Some(self.position());
        }
        Value { word, sources: from.iter().fold(0, |sources, value| self.derivations.union(sources, value.sources)) }
    }

    pub fn binary(&mut self, operation: Binary, left: Value, right: Value, width: u32) -> Result<Value, Pause> {
        self.binary_with(operation, [left, right], Flags::new(), width)
    }

    fn binary_with(&mut self, operation: Binary, sides: [Value; 2], flags: Flags, width: u32) -> Result<Value, Pause> {
        match sides[0].word.binary_with(operation, sides[1].word, flags, width) {
            Some(word) => {
                self.watch_operation(operation, sides.map(|side| side.word), word)?;
                Ok(self.derived(word, &sides))
            }
            None => {
                self.known(sides[1], "divides by")?;
                Err(fault(FaultKind::UndefinedBehaviour, "divides by zero, or overflows in a division"))
            }
        }
    }

    pub fn freeze(&mut self, value: Value) -> Result<Value, Pause> {
        let Word { bits, undef } = value.word;
        if undef == 0 {
            return Ok(value);
        } else if undef.count_ones() > 1 {
            self.doubt("freezes an uninitialised value, which takes only two of its values");
        }
        let word = Word { bits: bits | [0, undef][self.choose(2, Choosing::Frozen)? as usize], undef: 0 };
        Ok(Value { word, sources: value.sources.max(Derivations::FOREIGN) })
    }
}
