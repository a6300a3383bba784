//! The address space: which objects there are, which are shared, and how they divide into the models' locations.
//!
//! Both are learnt on the way. An object is private until a second thread or an atomic access touches it, and a
//! location is whole until an access covers part of it. Either discovery restarts the search.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use seqopt_judges_ir::{ConstId, ConstantKind, Definition, FunctionId, GlobalId, Module, Op, Value};

use super::word::Word;
use super::{Observed, Span, Stop};
use crate::arithmetic::Binary;

/// Far from the integers of small programs, yet addresses still fit an `int`.
const FIRST_ADDRESS: u64 = 0x1000_0000;

/// The alignment of objects, and the least distance between them.
const SPACING: u64 = 0x1000;

const MAX_OBJECT_SIZE: u64 = 1 << 40;
const MAX_OBJECTS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location(u32);
entity_impl!(Location, "location ");

/// The bytes of a location.
#[derive(Clone, Copy)]
pub struct Cell {
    pub address: u64,
    pub size: u64,
    pub initial: Word,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Function(FunctionId),
    Global(GlobalId),
    ThreadLocal {
        global: GlobalId,
        thread: usize,
    },
    /// The thread's `serial`th stack or heap object.
    Allocated {
        thread: usize,
        serial: u32,
        size: u64,
        zeroed: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    Constant,
    Private(usize),
    Shared,
}

#[derive(Clone, Copy)]
struct Object {
    base: u64,
    size: u64,
    origin: Origin,
    sharing: Sharing,
}

pub struct Layout<'a> {
    module: &'a Module,
    /// By rising address.
    objects: Vec<Object>,
    bases: FxHashMap<Origin, u64>,
    /// Where accesses to shared memory begin or end.
    boundaries: BTreeSet<u64>,
    pub cells: PrimaryMap<Location, Cell>,
    locations: BTreeMap<u64, Location>,
}

impl<'a> Layout<'a> {
    pub fn new(module: &'a Module) -> Self {
        let (objects, bases, boundaries, cells, locations) = Default::default();
        let mut layout = Self { module, objects, bases, boundaries, cells, locations };
        // In the module's order, so that no address depends on the search. One that does not fit fails when it is used.
        for (global, _) in module.globals.iter().filter(|(_, global)| global.symbol.thread_local.is_none()) {
            layout.address_of(Origin::Global(global)).ok();
        }
        layout
    }

    pub fn address_of(&mut self, origin: Origin) -> Result<u64, Stop> {
        if let Some(&base) = self.bases.get(&origin) {
            return Ok(base);
        }
        let size_of = |global: GlobalId| self.module.globals[global].size.unwrap_or(0);
        let (size, sharing) = match origin {
            Origin::Function(_) => (0, Sharing::Constant),
            Origin::Global(global) if self.module.globals[global].constant => (size_of(global), Sharing::Constant),
            Origin::Global(global) => (size_of(global), Sharing::Shared),
            Origin::ThreadLocal { global, thread } => (size_of(global), Sharing::Private(thread)),
            Origin::Allocated { thread, size, .. } => (size, Sharing::Private(thread)),
        };
        if size > MAX_OBJECT_SIZE || self.objects.len() >= MAX_OBJECTS {
            return Err(Stop::too_large(format!("{MAX_OBJECTS} objects of {MAX_OBJECT_SIZE} bytes")));
        }
        let end = self.objects.last().map_or(FIRST_ADDRESS, |last| last.base + last.size + SPACING);
        let base = end.next_multiple_of(SPACING);
        self.objects.push(Object { base, size, origin, sharing });
        self.bases.insert(origin, base);
        Ok(base)
    }

    /// The address of a global as `thread` sees it.
    pub fn global(&mut self, global: GlobalId, thread: usize) -> Result<u64, Stop> {
        let local = self.module.globals[global].symbol.thread_local.is_some();
        self.address_of(if local { Origin::ThreadLocal { global, thread } } else { Origin::Global(global) })
    }

    /// The index of the object that holds all of these bytes.
    fn find(&self, address: u64, size: u64) -> Option<usize> {
        let index = self.objects.partition_point(|object| object.base <= address).checked_sub(1)?;
        let object = &self.objects[index];
        (address.checked_add(size)? <= object.base + object.size).then_some(index)
    }

    pub fn function_at(&self, address: u64) -> Option<FunctionId> {
        let Origin::Function(function) = self.objects[self.find(address, 0)?].origin else { return None };
        Some(function)
    }

    /// How `thread` reaches these bytes. None if no object holds them.
    pub fn sharing(&mut self, address: u64, size: u64, thread: usize) -> Result<Option<Sharing>, Stop> {
        let Some(index) = self.find(address, size) else { return Ok(None) };
        match self.objects[index].sharing {
            Sharing::Private(owner) if owner != thread => Err(self.share(address)),
            sharing => Ok(Some(sharing)),
        }
    }

    /// Makes the private object at `address` shared, from the start of the search.
    pub fn share(&mut self, address: u64) -> Stop {
        if let Some(index) = self.find(address, 0) {
            self.objects[index].sharing = Sharing::Shared;
        }
        Stop::Restart
    }

    /// The locations that make up these shared bytes, by rising address.
    pub fn divide(&mut self, address: u64, size: u64) -> Result<Vec<Location>, Stop> {
        let end = address + size;
        let inner = (address.next_multiple_of(8)..end).step_by(8).filter(|_| size > 8);
        let mut splits_a_location = false;
        for boundary in [address, end].into_iter().chain(inner) {
            splits_a_location |= self.boundaries.insert(boundary) && self.location_holding(boundary).is_some();
        }
        if splits_a_location {
            self.cells.clear();
            self.locations.clear();
            return Err(Stop::Restart);
        }
        let boundaries: Vec<u64> = self.boundaries.range(address..=end).copied().collect();
        boundaries.windows(2).map(|ends| self.location(ends[0], ends[1] - ends[0])).collect()
    }

    fn location(&mut self, address: u64, size: u64) -> Result<Location, Stop> {
        if let Some(&location) = self.locations.get(&address) {
            return Ok(location);
        }
        let bytes: Result<Vec<Word>, Stop> = (address..address + size).map(|byte| self.initial_byte(byte)).collect();
        let initial = Word::from_bytes(bytes?.into_iter(), self.module.layout.big_endian);
        let location = self.cells.push(Cell { address, size, initial });
        self.locations.insert(address, location);
        Ok(location)
    }

    pub fn location_holding(&self, address: u64) -> Option<Location> {
        let (_, &location) = self.locations.range(..=address).next_back()?;
        (address < self.cells[location].address + self.cells[location].size).then_some(location)
    }

    /// A global that is only declared starts as zero.
    pub fn initial_byte(&mut self, address: u64) -> Result<Word, Stop> {
        let Some(Object { base, origin, .. }) = self.find(address, 1).map(|index| self.objects[index]) else {
            return Ok(Word::undef(8));
        };
        let (Origin::Global(global) | Origin::ThreadLocal { global, .. }) = origin else {
            let zeroed = matches!(origin, Origin::Allocated { zeroed: true, .. });
            return Ok(if zeroed { Word::default() } else { Word::undef(8) });
        };
        let module = self.module;
        let refusal = || Stop::unsupported(format!("the initialiser of @{}", module.globals[global].symbol.name));
        let (mut constant, mut offset) = match &module.globals[global].initializer {
            Definition::Declared => return Ok(Word::default()),
            Definition::Known(constant) => (*constant, address - base),
            Definition::Unknown(unknown, _) => return Err(Stop::unsupported(&unknown.what)),
        };
        while let Some(member) = module.member_at(constant, offset) {
            (constant, offset) = member;
        }
        let size = module.types[module.constants[constant].ty].size.unwrap_or(0);
        match module.constants[constant].kind {
            _ if offset >= size => Ok(Word::default()),
            ConstantKind::Zero => Ok(Word::default()),
            ConstantKind::Undef | ConstantKind::Poison => Ok(Word::undef(8)),
            _ if size > 8 => Err(refusal()),
            _ => {
                let word = self.constant(constant, 0).map_err(|_| refusal())?;
                Ok(word.bytes(size, module.layout.big_endian).nth(offset as usize).unwrap_or_default())
            }
        }
    }

    /// The value of a scalar constant in `thread`.
    pub fn constant(&mut self, constant: ConstId, thread: usize) -> Result<Word, Stop> {
        let module = self.module;
        let width = module.types[module.constants[constant].ty].scalar_bits().filter(|&bits| bits <= 64);
        let width = width.ok_or_else(no_scalar)?;
        let word = match &module.constants[constant].kind {
            ConstantKind::Int(bits) => Word::new(*bits as u64, 64),
            ConstantKind::Zero => Word::default(),
            ConstantKind::Undef | ConstantKind::Poison => Word::undef(64),
            ConstantKind::Global(global) => Word::address(self.global(*global, thread)?),
            ConstantKind::Function(function) => Word::address(self.address_of(Origin::Function(*function))?),
            ConstantKind::Expression(op) => self.expression(op, width, thread)?,
            ConstantKind::Unknown(unknown) => return Err(Stop::unsupported(&unknown.what)),
            _ => return Err(no_scalar()),
        };
        Ok(word.truncate(width))
    }

    fn expression(&mut self, op: &Op, width: u32, thread: usize) -> Result<Word, Stop> {
        match *op {
            // A constant cast only cuts, or extends with zeros.
            Op::Cast { value: Value::Constant(value), .. } => self.constant(value, thread),
            Op::Gep { base: Value::Constant(base), ref steps, .. } => {
                let bytes = self.module.constant_distance(steps).ok_or_else(no_scalar)?;
                Ok(self.constant(base, thread)?.modify(Binary::Add, Word::new(bytes as u64, width), width))
            }
            Op::Binary { operation, left: Value::Constant(left), right: Value::Constant(right), flags } => {
                let (left, right) = (self.constant(left, thread)?, self.constant(right, thread)?);
                left.binary(operation, right, flags, width).ok_or_else(no_scalar)
            }
            _ => Err(no_scalar()),
        }
    }

    /// Which part of a global variable a location is, if any.
    pub fn span(&self, location: Location) -> Option<Span> {
        let Cell { address, size, .. } = self.cells[location];
        let object = self.objects[self.find(address, size)?];
        let Origin::Global(global) = object.origin else { return None };
        Some(Span { global, offset: address - object.base, size })
    }

    fn name_at(&self, address: u64) -> Option<String> {
        let object = self.objects[self.find(address, 0)?];
        let name = match object.origin {
            Origin::Function(function) => self.module.functions[function].symbol.name.clone(),
            Origin::Global(global) => self.module.globals[global].symbol.name.clone(),
            Origin::ThreadLocal { global, thread } => format!("P{thread}_{}", self.module.globals[global].symbol.name),
            Origin::Allocated { thread, serial, .. } => format!("P{thread}_object{serial}"),
        };
        Some(if address == object.base { name } else { format!("{name}+{}", address - object.base) })
    }

    pub fn name(&self, location: Location) -> String {
        self.name_at(self.cells[location].address).unwrap_or_default()
    }

    pub fn observe(&self, value: Word, width: u32, signed: bool) -> Observed {
        match value.pointer.then(|| self.name_at(value.bits)).flatten() {
            _ if !value.is_known() => Observed::Undef,
            Some(name) => Observed::Address(name),
            None if signed && width > 1 => Observed::Integer(value.signed(width).into()),
            None => Observed::Integer(value.bits.into()),
        }
    }
}

fn no_scalar() -> Stop {
    Stop::unsupported("a constant that is no plain integer or address")
}
