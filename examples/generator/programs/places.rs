//! Draws a program's objects, and the pointers, places and conditions of one function.
//!
//! An access is only redundant, and only aliases, if another goes to the same bytes. So a program has few objects and
//! favours a few of their bytes, and each pointer has an object that it usually points to.

use super::flavour::Flavour;
use super::random::Random;
use super::syntax::*;

const NUMBERS: [Scalar; 9] = {
    use Scalar::*;
    [U8, U16, U32, U32, U32, U64, F32, F32, F64]
};

/// What a program's functions have in common.
pub struct Theme {
    pub objects: Vec<Object>,
    /// The object that each parameter usually points into, and where.
    pub parameters: [(usize, isize); PARAMETERS],
    /// The objects that most accesses go to.
    pub favourites: Vec<usize>,
    /// The one of them that every function uses.
    pub main: usize,
    /// The object that the link of another usually points to.
    pub linked: usize,
    offset: usize,
    types: [Scalar; 2],
    /// How often a pointer or an lvalue is of an unusual kind, in percent.
    oddity: usize,
    /// How often an object is reached by its name rather than through a parameter.
    naming: usize,
    /// How often a pointer is to an element of an array.
    indexing: usize,
    /// How often a parameter is `restrict`.
    pub restriction: usize,
}

/// It is a record, so there is always one to synchronise through.
const FIRST_RECORD: usize = 0;

impl Theme {
    /// If the program `recycles` memory, it has some that can change its type.
    pub fn new(random: &mut Random, flavour: Flavour, functions: usize, recycles: bool) -> Self {
        let first = random.pick(&NUMBERS);
        let types = [first, if random.percent(70) { first.twin() } else { random.pick(&NUMBERS) }];
        let mut objects = vec![Object { shape: Shape::Record, storage: Storage::Global, owner: None }];
        objects.extend((0..random.pick(&[1, 1, 2, 3])).map(|_| object(random, flavour, first)));
        if recycles {
            let storage = random.pick(&[Storage::Calloc, Storage::Malloc, Storage::Pool]);
            objects[1] = Object { shape: Shape::Untyped, storage, owner: Some(ENTRY) };
        }
        if flavour.has_entry_hooks() {
            objects.push(Object { shape: Shape::Array(Scalar::U32), storage: Storage::Entries, owner: None });
        }
        let mut favourites: Vec<_> = (1..objects.len()).collect();
        let main = if random.percent(12) { FIRST_RECORD } else { random.pick(&favourites) };
        favourites.extend([main, main, FIRST_RECORD]);
        let parameters = [(); PARAMETERS].map(|()| {
            let object = if random.percent(30) { FIRST_RECORD } else { random.pick(&favourites) };
            (object, if objects[object].size() == SIZE && random.percent(15) { 8 } else { 0 })
        });
        let linked = random.pick(&favourites);
        for owner in 1..functions {
            if random.percent(25) {
                let storage = random.pick(&[Storage::Stack, Storage::Stack, Storage::Calloc, Storage::Malloc]);
                objects.push(Object { shape: shape(random, storage, first), storage, owner: Some(owner) });
            }
        }
        let (offset, oddity) = (random.pick(&[0, 0, 8, 16]), random.pick(&[5, 15, 35]));
        let (naming, restriction) = (random.pick(&[15, 50, 90]), random.pick(&[0, 0, 35]));
        let indexing = random.pick(&[0, 0, 40]);
        Self { objects, parameters, favourites, main, linked, offset, types, oddity, naming, indexing, restriction }
    }
}

fn object(random: &mut Random, flavour: Flavour, scalar: Scalar) -> Object {
    use Storage::*;
    let statics = [(8, Global), (2, Static), (1, Weak), (1, Constant), (2, ThreadLocal), (1, Aliased), (3, Section)];
    let arena = if flavour.cpp { 10 } else { 0 };
    let made = [(3, Stack), (5, Calloc), (1, Malloc), (2, Pool), (arena, Arena), (2, Page)];
    let (storage, owner) = match random.below(100) {
        0..8 => return Object { shape: Shape::Array(Scalar::U32), storage: Errno, owner: None },
        8..60 => (random.weighted(&statics), None),
        _ => (random.weighted(&made), Some(ENTRY)),
    };
    // The other thread polls every record until the process ends.
    let can_be_record = matches!(storage, Global | Static | Calloc | Malloc | Pool | Arena);
    let shape = if can_be_record && random.percent(25) { Shape::Record } else { shape(random, storage, scalar) };
    Object { shape, storage, owner }
}

fn shape(random: &mut Random, storage: Storage, scalar: Scalar) -> Shape {
    use Storage::*;
    match storage {
        Calloc | Malloc | Pool | Arena | Page if random.percent(70) => Shape::Untyped,
        Constant => random.pick(&[Shape::Fields, Shape::Array(scalar)]),
        _ => random.pick(&[Shape::Fields, Shape::Array(scalar), Shape::Unions]),
    }
}

/// One function's view of the theme.
pub struct Scope<'a> {
    pub random: &'a mut Random,
    pub theme: &'a Theme,
    pub function: usize,
    pub parameters: [Parameter; PARAMETERS],
    /// LLVM takes two names for two objects, so a function keeps to one of them.
    pub uses_second_names: bool,
    /// The object that each variable usually points to, once it is assigned.
    pub variables: Vec<usize>,
    /// The object that statements are aimed at for now.
    pub focus: Option<usize>,
}

impl Scope<'_> {
    fn odd(&mut self) -> bool {
        self.random.percent(self.theme.oddity)
    }

    pub fn object(&mut self) -> usize {
        if let Some(focus) = self.focus.filter(|_| self.random.percent(80)) {
            return focus;
        }
        match self.theme.objects.iter().position(|object| self.function != ENTRY && object.owner == Some(self.function))
        {
            Some(own) if self.random.percent(35) => own,
            _ => self.random.pick(&self.theme.favourites),
        }
    }

    pub fn name(&self, object: usize) -> Pointer {
        let has_two =
            matches!(self.theme.objects[object].storage, Storage::Aliased | Storage::Section | Storage::Arena);
        if has_two && self.uses_second_names { Pointer::SecondName(object) } else { Pointer::Named(object) }
    }

    /// One that no statement changes, for use before and after a block.
    pub fn steady_pointer(&mut self, object: usize) -> Pointer {
        let leads_there = |&index: &usize| self.function != ENTRY && self.theme.parameters[index].0 == object;
        let parameters: Vec<_> = (0..PARAMETERS).filter(leads_there).collect();
        let index = match parameters.iter().find(|&&index| self.parameters[index] == Parameter::Restrict) {
            Some(&restricted) if self.random.percent(95) => restricted,
            _ if parameters.is_empty() || self.random.percent(self.theme.naming) => return self.name(object),
            _ => self.random.pick(&parameters),
        };
        Pointer::Parameter(index).plus(-self.theme.parameters[index].1)
    }

    pub fn pointer(&mut self, object: usize) -> Pointer {
        if let Some(variable) = self.variables.iter().position(|&target| target == object)
            && self.random.percent(50)
        {
            return Pointer::Variable(variable);
        }
        if self.random.percent(self.theme.indexing) {
            return self.element(object);
        }
        if !self.odd() {
            return self.steady_pointer(object);
        }
        match self.random.below(8) {
            0 => self.laundered(object),
            1..4 if object == self.theme.linked => Pointer::Loaded(self.link().into()),
            _ => {
                let other = self.object();
                let other = if self.random.percent(15) { Pointer::Null } else { self.pointer(other) };
                Pointer::Select((self.plain_condition(), self.pointer(object), other).into())
            }
        }
    }

    pub fn element(&mut self, object: usize) -> Pointer {
        Pointer::Element(self.steady_pointer(object).into(), self.random.pick(&[16, 24, 40]))
    }

    /// One whose origin the compiler cannot see.
    pub fn laundered(&mut self, object: usize) -> Pointer {
        Pointer::Laundered(self.random.pick(&["THROUGH_INTEGER", "pass_through"]), self.pointer(object).into())
    }

    pub fn any_pointer(&mut self) -> Pointer {
        let object = self.object();
        self.pointer(object)
    }

    /// Near the favoured bytes.
    pub fn interior_pointer(&mut self) -> Pointer {
        let offset = self.random.pick(&[0, self.theme.offset, self.theme.offset, self.theme.offset + 4, 1]);
        self.any_pointer().plus(offset as isize)
    }

    pub fn record(&mut self) -> Pointer {
        let object = self.object();
        self.steady_pointer(if self.theme.objects[object].shape == Shape::Record { object } else { FIRST_RECORD })
    }

    pub fn link(&mut self) -> Lvalue {
        let path = self.random.pick(&[Path::InRecord, Path::InFields, Path::Typed, Path::Copied]);
        Lvalue { pointer: self.steady_pointer(FIRST_RECORD), offset: LINK, index: None, scalar: Scalar::Pointer, path }
    }

    pub fn order(&mut self) -> Order {
        self.random.weighted(&[(1, Order::Relaxed), (4, Order::OneWay), (1, Order::SeqCst)])
    }

    pub fn place(&mut self, object: usize) -> Lvalue {
        let (pointer, shape) = (self.pointer(object), self.theme.objects[object].shape);
        let near = match self.theme.objects[object].size() {
            SIZE if self.random.percent(85) => self.theme.offset,
            SIZE => self.random.pick(&[self.theme.offset + 4, self.theme.offset + 2, 0, 8, 12, 16]),
            _ => 0,
        };
        let &(field_offset, field, name) = FIELDS.iter().rfind(|field| field.0 <= near).expect("a field is at 0");
        let (scalar, path) = match shape {
            Shape::Fields | Shape::Record => {
                let outer = if shape == Shape::Record { Path::InRecord } else { Path::InFields };
                let inner = if name.starts_with("inner") { Path::InInner } else { outer };
                (field, self.random.pick(&[outer, outer, Path::InFields, inner, Path::Typed]))
            }
            Shape::Array(scalar) => (scalar, Path::Typed),
            Shape::Unions => (self.random.pick(&self.theme.types), self.random.pick(&[Path::UnionMember, Path::Typed])),
            Shape::Untyped => (self.random.pick(&self.theme.types), self.random.pick(&[Path::Created, Path::Typed])),
        };
        let offset = if matches!(shape, Shape::Fields | Shape::Record) { field_offset } else { near };
        let usual = Lvalue { pointer, offset: offset - offset % scalar.alignment(), index: None, scalar, path };
        if self.odd() { self.unusual(usual) } else { usual }
    }

    /// About the same bytes, by another kind of lvalue.
    pub fn unusual(&mut self, mut place: Lvalue) -> Lvalue {
        let other = self.random.pick(&NUMBERS);
        (place.scalar, place.path) = match self.random.below(12) {
            0..2 => (other, Path::MayAlias),
            2..5 => (other, Path::Copied),
            5 => (Scalar::U8, Path::Typed),
            6..8 => (Scalar::Vector, Path::Typed),
            8 => (other, Path::Typed),
            9 if place.scalar.is_integer() => (place.scalar, Path::Atomic(self.order())),
            10 => (place.scalar, Path::Volatile),
            _ => return Lvalue { index: Some(self.plain_condition()), path: Path::Typed, ..place },
        };
        place.offset = (place.offset + self.random.pick(&[0, 0, 0, 1, 2, 4])).min(LINK - place.scalar.size());
        if place.path != Path::Copied {
            place.offset -= place.offset % place.scalar.alignment();
        }
        place
    }

    /// One that reads no memory. Few bits are used, so that the same question is often asked twice.
    pub fn plain_condition(&mut self) -> Condition {
        let (bit, turn) = (self.random.below(3) as u32, self.random.below(3) as u32);
        let test =
            self.random.weighted(&[(8, Condition::ModeBit(bit)), (1, Condition::Turn(turn)), (1, Condition::OddTurn)]);
        if self.random.percent(30) { Condition::Not(test.into()) } else { test }
    }

    /// One that holds on some turns and not on others.
    pub fn turn_condition(&mut self) -> Condition {
        Condition::TurnIn(self.random.between(1, 254) as u8)
    }

    /// Allocated memory if there is some, since only that can change its type.
    pub fn retypable_object(&mut self) -> usize {
        let in_reach = |object: &Object| object.is_shared() || object.owner == Some(self.function);
        let untyped = self.theme.objects.iter().position(|object| object.shape == Shape::Untyped && in_reach(object));
        untyped.unwrap_or_else(|| self.object())
    }

    pub fn stopped(&mut self) -> Condition {
        let order = self.order();
        if self.random.percent(50) {
            Condition::Quitting(order)
        } else {
            Condition::Stopped(self.record().into(), order)
        }
    }

    pub fn condition(&mut self, in_loop: bool) -> Condition {
        // LLVM learns most from comparing a pointer that it takes to be unique.
        let is_unique = |index: usize| {
            self.parameters[index] == Parameter::Restrict && Some(self.theme.parameters[index].0) == self.focus
        };
        if let Some(object) = self.focus.filter(|_| (0..PARAMETERS).any(is_unique))
            && self.random.percent(60)
        {
            return Condition::Same([self.pointer(object), self.name(object)].into());
        }
        match self.random.below(10) {
            0..4 => {
                let object = self.object();
                let other = if self.random.percent(70) { self.name(object) } else { self.any_pointer() };
                let parameter = Pointer::Parameter(self.random.below(PARAMETERS));
                let first = match self.pointer(object) {
                    Pointer::Named(_) if self.function != ENTRY => parameter,
                    pointer => pointer,
                };
                Condition::Same([first, other].into())
            }
            4 => self.stopped(),
            5..7 if in_loop => Condition::Turn(self.random.below(4) as u32),
            7 if in_loop => Condition::OddTurn,
            _ => self.plain_condition(),
        }
    }
}
