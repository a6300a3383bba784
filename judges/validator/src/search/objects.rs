//! Allocated objects. The top bits of an object's number give its class, so most classes tell apart without the solver.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::smt::Term;
use crate::value::{OBJECT_BITS, Pointer};

/// The bits of a number that count within a class.
pub const SERIAL_BITS: u32 = OBJECT_BITS - 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Globals, and whatever the environment's pointers point to.
    Shared = 0b000,
    /// Constants and functions.
    Immutable = 0b010,
    /// What a `noalias` pointer points to. The environment cannot reach it until it is exposed.
    Unique = 0b100,
    /// A stack slot that may be exposed.
    Stack = 0b101,
    /// A stack slot whose address goes nowhere.
    Private = 0b111,
}

pub fn is_shared(object: Term) -> Term {
    !object.bit(OBJECT_BITS - 1) & !object.bit(OBJECT_BITS - 2)
}

pub fn is_immutable(object: Term) -> Term {
    !object.bit(OBJECT_BITS - 1) & object.bit(OBJECT_BITS - 2)
}

/// Unique, or on the stack.
pub fn is_local(object: Term) -> Term {
    object.bit(OBJECT_BITS - 1)
}

pub fn is_stack(object: Term) -> Term {
    object.bit(OBJECT_BITS - 3)
}

/// A global, a function or a stack slot.
pub struct Declaration {
    pub class: Class,
    /// Both sides get the same object for the same key.
    pub key: String,
    pub name: String,
    pub align: u64,
    pub size: u64,
    /// Whether it may be larger than `size`.
    pub may_be_larger: bool,
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub base: Term,
    pub size: Term,
}

pub struct Objects {
    pointer_bits: u32,
    /// Whether each object lies in an address range of its own. Otherwise nothing keeps their addresses apart.
    spread_out: bool,
    /// Whether it is left open what lies inside an object that is not declared, which spares much arithmetic.
    vague: bool,
    numbers: FxHashMap<String, Term>,
    declared: FxHashMap<Term, Extent>,
    pub names: FxHashMap<Term, String>,
    described: FxHashSet<Term>,
    /// What holds in every environment.
    pub axioms: Vec<Term>,
    /// What ties the declared objects to pointers whose object only the solver knows.
    links: Vec<Term>,
}

impl Objects {
    pub fn new(pointer_bits: u32, spread_out: bool, vague: bool) -> Self {
        let (numbers, declared, names, described) = Default::default();
        Self {
            pointer_bits,
            spread_out,
            vague,
            numbers,
            declared,
            names,
            described,
            axioms: Vec::new(),
            links: Vec::new(),
        }
    }

    pub fn are_too_many(&self) -> bool {
        self.numbers.len() >= 1 << (SERIAL_BITS - 1)
    }

    pub fn number(&mut self, class: Class, key: &str, name: &str) -> Term {
        let next = Term::bits((class as u128) << SERIAL_BITS | (self.numbers.len() as u128 + 1), OBJECT_BITS);
        let number = *self.numbers.entry(format!("{class:?} {key}")).or_insert(next);
        self.names.insert(number, name.to_owned());
        number
    }

    pub fn known(&self, class: Class, key: &str) -> Option<Term> {
        self.numbers.get(&format!("{class:?} {key}")).copied()
    }

    /// Gives the address of its first byte.
    pub fn declare(&mut self, declaration: &Declaration) -> Pointer {
        let object = self.number(declaration.class, &declaration.key, &declaration.name);
        if !self.declared.contains_key(&object) {
            let unknown = self.unknown_extent(object);
            let zeroes = declaration.align.trailing_zeros().min(self.pointer_bits - 1);
            let high = Term::unknown("declared base", &[object], self.pointer_bits - zeroes);
            let base = if zeroes == 0 { high } else { high.concat(Term::constant(0, zeroes)) };
            // A size that no object can have would make the axioms false, and everything valid.
            let fits = declaration.size < 1 << (self.pointer_bits - 2);
            let least = Term::constant(if fits { declaration.size } else { 0 }, self.pointer_bits);
            let size = if declaration.may_be_larger || !fits { unknown.size } else { least };
            let extent = Extent { base, size };
            self.axioms.extend([least.at_most(size), self.is_well_placed(object, extent)]);
            self.links.push(unknown.base.equals(base) & unknown.size.equals(size));
            self.declared.insert(object, extent);
        }
        Pointer { object, address: self.declared[&object].base }
    }

    pub fn is_declared(&self, object: Term) -> Term {
        if object.value().is_some() {
            return self.declared.contains_key(&object).into();
        }
        Term::unknown("declared", &[object], 0)
    }

    pub fn extent(&mut self, object: Term) -> Extent {
        if let Some(&extent) = self.declared.get(&object) {
            return extent;
        }
        let extent = self.unknown_extent(object);
        if self.described.insert(object) {
            let empty = extent.base.is(0) & extent.size.is(0);
            self.axioms.push(object.is(0).pick(empty, self.is_well_placed(object, extent)));
        }
        extent
    }

    fn unknown_extent(&self, object: Term) -> Extent {
        Extent {
            base: Term::unknown("base", &[object], self.pointer_bits),
            size: Term::unknown("size", &[object], self.pointer_bits - 1).resize(self.pointer_bits),
        }
    }

    /// An object does not hold null and does not wrap round.
    fn is_well_placed(&self, object: Term, Extent { base, size }: Extent) -> Term {
        if !self.spread_out {
            return !base.is(0) & base.at_most(base + size);
        }
        let room = self.pointer_bits - OBJECT_BITS;
        let small = size.extract(room - 1, OBJECT_BITS + 1).is(0);
        base.extract(room, OBJECT_BITS).equals(object) & !base.bit(room - 1) & small
    }

    pub fn assumptions(&self) -> Term {
        let axioms = Term::all(self.axioms.iter().copied());
        if self.described.is_empty() {
            return axioms;
        }
        let declared = self.declared.keys().map(|&object| Term::unknown("declared", &[object], 0));
        axioms & Term::all(self.links.iter().copied()) & Term::all(declared)
    }

    /// Whether `length` bytes from `pointer` lie in its object. With no bytes, one past the end counts.
    pub fn in_bounds(&mut self, pointer: Pointer, length: Term) -> Term {
        if self.vague && !self.declared.contains_key(&pointer.object) {
            return Term::unknown("in bounds", &[pointer.object, pointer.address, length], 0);
        }
        let Extent { base, size } = self.extent(pointer.object);
        let offset = pointer.address - base;
        // A size has no sign bit, so the sum cannot wrap.
        !offset.negative() & !length.negative() & (offset + length).at_most(size)
    }
}
