//! SEQ's memory and permissions, byte by byte, as a history of changes that reads look back through.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::objects::{SERIAL_BITS, is_immutable, is_local, is_shared, is_stack};
use crate::smt::{FALSE, TRUE, Term};
use crate::value::{OBJECT_BITS, Pointer, Scalar};

/// The memory at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Moment(usize);

impl Moment {
    pub const START: Self = Self(0);
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub byte: Scalar,
    pub permitted: Term,
}

impl Cell {
    fn pick(condition: Term, a: Self, b: Self) -> Self {
        Self { byte: Scalar::pick(condition, a.byte, b.byte), permitted: condition.pick(a.permitted, b.permitted) }
    }

    /// What a plain read gives.
    pub fn read(self) -> Scalar {
        self.byte.poison_if(!self.permitted)
    }
}

/// Any two values from memory or from events may be the same, so their undefined bits form one group.
pub const MEMORY_GROUP: u32 = 0;

pub fn racy_byte(at: Pointer) -> Scalar {
    Scalar::defined(Term::member("race", &[at.object, at.address], 8, MEMORY_GROUP))
}

/// A set of bytes.
#[derive(Clone, Default)]
pub struct Region {
    pub shared: bool,
    /// Whole objects, each under a condition.
    pub objects: Vec<(Term, Term)>,
    pub span: Option<(Pointer, Term)>,
}

impl Region {
    pub fn contains(&self, at: Pointer) -> Term {
        let objects = self.objects.iter().map(|&(condition, object)| condition & object.equals(at.object));
        let span = self.span.map(|(start, length)| at.within(start, length));
        (Term::from(self.shared) & is_shared(at.object)) | (Term::any(objects.chain(span)) & !is_immutable(at.object))
    }

    /// The provenance of a pointer from an environment that can reach this region. `choice` is free.
    pub fn provenance(&self, choice: Term) -> Term {
        let shared = choice.extract(0, SERIAL_BITS).resize(OBJECT_BITS);
        self.objects
            .iter()
            .fold(shared, |rest, &(exposed, object)| (exposed & choice.equals(object)).pick(object, rest))
    }
}

/// What the environment may do in one step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interference {
    /// Grant permissions, with new values.
    Acquire,
    /// Take permissions away.
    Release,
    /// Change values.
    Overwrite,
    /// Change values, and also the permissions of what other threads can reach.
    Anything,
}

pub enum Change {
    Store {
        start: Pointer,
        align: u64,
        bytes: Vec<Scalar>,
        when: Term,
    },
    Fill {
        start: Pointer,
        length: Term,
        byte: Scalar,
    },
    Copy {
        start: Pointer,
        length: Term,
        from: Pointer,
    },
    /// `step` tells the environment's choices here from those elsewhere. `exposed` is what other threads can reach.
    Environment {
        interference: Interference,
        when: Term,
        step: Term,
        region: Region,
        exposed: Region,
    },
    /// Two paths meet.
    Merge {
        condition: Term,
        if_true: Moment,
    },
}

/// Byte `index` of a block that starts at `block` and is aligned to its size.
///
/// Accesses that are aligned alike meet at few distances, so their bytes share the comparisons of addresses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct AlignedByte {
    block: Pointer,
    size: u64,
    index: u64,
}

impl AlignedByte {
    fn new(start: Pointer, align: u64, offset: u64) -> Self {
        Self { block: start.plus(offset - offset % align), size: align, index: offset % align }
    }

    fn pointer(self) -> Pointer {
        self.block.plus(self.index)
    }
}

type Question = (Moment, AlignedByte);

pub struct Memory {
    /// The environment chooses this many bytes at once, with one provenance.
    word: u64,
    /// While this holds, no permission is ever missing.
    pub calm: Term,
    /// While this holds, the environment supplies no poison.
    pub tame: Term,
    /// Whether permission may be missing from the start for what a `noalias` pointer points to.
    unique_may_race: bool,
    /// Whether a race gives undefined bits, and not poison.
    races_give_bits: bool,
    /// The contents of constants, by their first byte.
    pub tables: Vec<(Pointer, Vec<u8>)>,
    history: Vec<(Moment, Rc<Change>)>,
    answers: FxHashMap<Question, Cell>,
}

impl Memory {
    pub fn new(word: u64, proving: bool, races_give_bits: bool) -> Self {
        let [calm, tame] = ["calm", "tame"].map(|name| Term::from(!proving) & Term::unknown(name, &[], 0));
        let (tables, history, answers) = Default::default();
        Self { word, calm, tame, unique_may_race: proving, races_give_bits, tables, history, answers }
    }

    pub fn after(&mut self, before: Moment, change: Change) -> Moment {
        self.history.push((before, Rc::new(change)));
        Moment(self.history.len())
    }

    /// The result means nothing unless `start` is aligned to `align`.
    pub fn cells(&mut self, moment: Moment, start: Pointer, align: u64, size: u64) -> Vec<Cell> {
        (0..size).map(|offset| self.answer((moment, AlignedByte::new(start, align.min(16), offset)))).collect()
    }

    pub fn cell(&mut self, moment: Moment, at: Pointer) -> Cell {
        self.answer((moment, AlignedByte::new(at, 1, 0)))
    }

    /// What a plain read of the cell at `at` gives, where the reader has no say in a race.
    pub fn read(&self, cell: Cell, at: Pointer) -> Scalar {
        if self.races_give_bits { Scalar::pick(cell.permitted, cell.byte, racy_byte(at)) } else { cell.read() }
    }

    /// Whether an acquire at `step` grants a byte that lacks permission, and with what value.
    pub fn on_offer(&self, at: Pointer, step: Term, exposed: &Region) -> (Term, Scalar) {
        let place = AlignedByte::new(at, 1, 0);
        (self.chosen_flag("gained", place, &[step]), self.chosen_byte(place, &[step], exposed))
    }

    fn answer(&mut self, question: Question) -> Cell {
        let mut pending = vec![question];
        while let Some(&next) = pending.last() {
            match self.known(next).or_else(|_| self.derive(next)) {
                Ok(cell) => {
                    self.answers.insert(next, cell);
                    pending.pop();
                }
                Err(earlier) => pending.push(earlier),
            }
        }
        self.answers[&question]
    }

    fn known(&self, question: Question) -> Result<Cell, Question> {
        self.answers.get(&question).copied().ok_or(question)
    }

    /// Fails with a question that must be answered first.
    fn derive(&self, (moment, place): Question) -> Result<Cell, Question> {
        let Some((before, change)) = moment.0.checked_sub(1).map(|index| &self.history[index]) else {
            return Ok(self.initial(place));
        };
        let at = place.pointer();
        let old = || self.known((*before, place));
        let overwritten = |old: Cell, hit: Term, byte: Scalar| Cell { byte: Scalar::pick(hit, byte, old.byte), ..old };
        Ok(match **change {
            Change::Merge { condition, if_true } => Cell::pick(condition, self.known((if_true, place))?, old()?),
            Change::Store { start, align, ref bytes, when } => {
                let (old, same_object) = (old()?, when & at.object.equals(start.object));
                let stride = align.min(place.size);
                let offsets = (place.index % stride..bytes.len() as u64).step_by(stride as usize);
                offsets.filter(|_| same_object != FALSE).fold(old, |cell, offset| {
                    let hit = same_object & at.address.equals(start.address.plus(offset));
                    overwritten(cell, hit, bytes[offset as usize])
                })
            }
            Change::Fill { start, length, byte } => overwritten(old()?, at.within(start, length), byte),
            Change::Copy { start, length, from } => match at.within(start, length) {
                FALSE => old()?,
                hit => {
                    let origin = Pointer { address: from.address + (at.address - start.address), ..from };
                    overwritten(old()?, hit, self.read(self.known((*before, AlignedByte::new(origin, 1, 0)))?, origin))
                }
            },
            Change::Environment { interference, when, step, ref region, ref exposed } => {
                let reached = when & region.contains(at);
                if reached == FALSE {
                    return old();
                }
                let new = || self.chosen_byte(place, &[step], exposed);
                let flag = |name| self.chosen_flag(name, place, &[step]);
                match interference {
                    Interference::Acquire => {
                        let old = old()?;
                        Cell::pick(
                            reached & !old.permitted & flag("gained"),
                            Cell { byte: new(), permitted: TRUE },
                            old,
                        )
                    }
                    Interference::Release => {
                        let old = old()?;
                        Cell { permitted: old.permitted & !(reached & !self.calm & flag("lost")), ..old }
                    }
                    Interference::Overwrite => overwritten(old()?, reached, new()),
                    Interference::Anything => match reached & exposed.contains(at) {
                        TRUE => Cell { byte: new(), permitted: !flag("withheld") },
                        open => {
                            let cell = overwritten(old()?, reached, new());
                            Cell { permitted: open.pick(!flag("withheld"), cell.permitted), ..cell }
                        }
                    },
                }
            }
        })
    }

    fn initial(&self, place: AlignedByte) -> Cell {
        let at = place.pointer();
        let mut byte = self.chosen_byte(place, &[], &Region::default());
        for (start, table) in self.tables.iter().filter(|(start, _)| start.object.equals(at.object) != FALSE) {
            let entries = (0u64..).zip(table).map(|(offset, &entry)| ((at.address - start.address).is(offset), entry));
            let bits =
                entries.fold(Term::constant(0, 8), |rest, (here, entry)| here.pick(Term::constant(entry, 8), rest));
            byte = Scalar::pick(start.object.equals(at.object), Scalar::defined(bits), byte);
        }
        let unique = is_local(at.object) & !is_stack(at.object);
        let may_race = !self.calm & (is_shared(at.object) | (unique & self.unique_may_race.into()));
        Cell {
            byte: Scalar::pick(is_stack(at.object), Scalar::undef(8), byte),
            permitted: !(may_race & self.chosen_flag("withheld", place, &[])),
        }
    }

    fn chosen_byte(&self, place: AlignedByte, step: &[Term], exposed: &Region) -> Scalar {
        Scalar {
            bits: self.chosen("contents", place, step, 8),
            object: exposed.provenance(Term::unknown("provenance", &self.word_of(place, step), OBJECT_BITS)),
            poison: !self.tame & self.chosen_flag("poison", place, step),
            undef: FALSE,
            remnant: None,
        }
    }

    fn chosen_flag(&self, name: &str, place: AlignedByte, step: &[Term]) -> Term {
        self.chosen(name, place, step, 1).is(1)
    }

    /// The environment's choice of `width` bits for one byte, cut from its choice for the whole word.
    fn chosen(&self, name: &str, place: AlignedByte, step: &[Term], width: u32) -> Term {
        let (keys, word_width) = (self.word_of(place, step), width * self.word as u32);
        // Contents may have undefined bits, and flags have none.
        let word = match width {
            1 => Term::unknown(name, &keys, word_width),
            _ => Term::member(name, &keys, word_width, MEMORY_GROUP),
        };
        let AlignedByte { block, size, index } = AlignedByte::new(place.block, place.size.min(self.word), place.index);
        let (mut chunk, mut bytes) = (word, self.word as u32);
        while u64::from(bytes) > size {
            bytes /= 2;
            let upper = block.address.low_bits(self.word.ilog2()).bit(bytes.ilog2());
            chunk = upper.pick(chunk.extract(bytes * width, bytes * width), chunk.extract(0, bytes * width));
        }
        chunk.extract(index as u32 * width, width)
    }

    fn word_of(&self, place: AlignedByte, step: &[Term]) -> Vec<Term> {
        let Pointer { object, address } = AlignedByte::new(place.block, place.size.min(self.word), place.index).block;
        let word = address.extract(self.word.ilog2(), address.width() - self.word.ilog2());
        step.iter().copied().chain([object, word]).collect()
    }
}
