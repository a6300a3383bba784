//! The interpreter's objects and pointers, and the attributes that limit what a function may do with them.

use super::syntax::{Function, GLOBALS, TABLE, Type, has};
use super::values::{Bits, Lane, Run, Stop, require, unclear_if};

/// A block of the heap that the caller owns. It comes after the globals, and the function's own objects after it.
pub const BUFFER: usize = GLOBALS.len();
pub const BUFFER_SIZE: usize = 4;
/// The distance between objects. An index of `i8` can lead from one to another.
const SPACING: u64 = 16;
const FIRST_ADDRESS: u64 = 0x1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Provenance {
    Null,
    Object(usize),
    /// From assembly: it may access whichever of the caller's objects lies at its address.
    Hidden,
    FromInteger,
}

#[derive(Clone, Copy)]
pub struct Pointer {
    pub address: u64,
    pub provenance: Provenance,
    /// The parameter that it is based on.
    pub parameter: Option<usize>,
}

fn start_of(object: usize) -> u64 {
    FIRST_ADDRESS + SPACING * object as u64
}

impl Pointer {
    pub fn to(object: usize, offset: u64) -> Self {
        Self { address: start_of(object) + offset, provenance: Provenance::Object(object), parameter: None }
    }

    pub fn encode(self) -> Bits {
        let provenance = match self.provenance {
            Provenance::Null => 0,
            Provenance::Hidden => 1,
            Provenance::FromInteger => 2,
            Provenance::Object(object) => 3 + object as Bits,
        };
        self.parameter.map_or(0, |index| index as Bits + 1) << 96 | provenance << 64 | Bits::from(self.address)
    }

    pub fn decode(bits: Bits) -> Self {
        let provenance = match (bits >> 64) as u32 {
            0 => Provenance::Null,
            1 => Provenance::Hidden,
            2 => Provenance::FromInteger,
            object => Provenance::Object(object as usize - 3),
        };
        Self { address: bits as u64, provenance, parameter: ((bits >> 96) as usize).checked_sub(1) }
    }

    /// Whether the function made its object. The address of such a one is not the same in every run.
    pub fn is_own(self) -> bool {
        matches!(self.provenance, Provenance::Object(object) if object > BUFFER)
    }
}

pub struct Object {
    pub bytes: Vec<Lane>,
    pub is_alive: bool,
    pub is_on_stack: bool,
}

struct Access {
    object: usize,
    bytes: std::ops::Range<usize>,
    parameter: Option<usize>,
    writes: bool,
}

pub struct Memory<'a> {
    function: &'a Function,
    pub objects: Vec<Object>,
    /// The only variable that holds a pointer.
    pub slot: Lane,
    history: Vec<Access>,
}

impl<'a> Memory<'a> {
    /// `contents` has the bytes of each global, and of the buffer.
    pub fn new(function: &'a Function, contents: &[Vec<u8>], slot: Lane) -> Self {
        let object = |bytes: &Vec<u8>| {
            let bytes = bytes.iter().map(|&byte| Lane::exactly(byte.into())).collect();
            Object { bytes, is_alive: true, is_on_stack: false }
        };
        Self { function, objects: contents.iter().map(object).collect(), slot, history: Vec::new() }
    }

    pub fn allocate(&mut self, is_on_stack: bool) -> Run<Pointer> {
        self.objects.push(Object { bytes: vec![Lane::undef(Type::Int(8))?; 4], is_alive: true, is_on_stack });
        Ok(Pointer::to(self.objects.len() - 1, 0))
    }

    pub fn is_on_stack(&self, pointer: Pointer) -> bool {
        matches!(pointer.provenance, Provenance::Object(object) if self.objects[object].is_on_stack)
    }

    pub fn has_parameter(&self, word: &str) -> bool {
        self.function.parameters.iter().any(|(_, marks)| has(marks, word))
    }

    pub fn is_marked(&self, pointer: Pointer, word: &str) -> bool {
        pointer.parameter.is_some_and(|index| has(&self.function.parameters[index].1, word))
    }

    /// The object and the offset, if that many bytes are there.
    pub fn locate(&self, pointer: Pointer, size: usize) -> Run<(usize, usize)> {
        let within = |object: usize| {
            let offset = pointer.address.checked_sub(start_of(object))? as usize;
            (offset.checked_add(size)? <= self.objects[object].bytes.len()).then_some((object, offset))
        };
        match pointer.provenance {
            Provenance::Null => Err(Stop::Undefined),
            Provenance::Object(object) => within(object).ok_or(Stop::Undefined),
            Provenance::Hidden => (0..=BUFFER).find_map(within).ok_or(Stop::Unclear),
            Provenance::FromInteger => Err(Stop::Unclear),
        }
    }

    /// Holds an access to memory that the caller can see to the function's `memory` attribute.
    pub fn permit(&self, parameter: Option<usize>, writes: bool) -> Run {
        let is = |attribute| has(&self.function.attributes, attribute);
        require(!(is("memory(none)") || (is("memory(read)") && writes) || (is("argmem") && parameter.is_none())))
    }

    fn access(&mut self, pointer: Pointer, size: usize, writes: bool) -> Run<&mut [Lane]> {
        let (object, offset) = self.locate(pointer, size)?;
        // A read of a dead variable gives poison in some versions of LangRef.
        unclear_if(!self.objects[object].is_alive && self.objects[object].is_on_stack && !writes)?;
        require(self.objects[object].is_alive && !(writes && object == TABLE.0))?;
        let forbids = |word| self.is_marked(pointer, word);
        let is_forbidden = forbids("readnone") || forbids(if writes { "readonly" } else { "writeonly" });
        let is_permitted = !is_forbidden && (object > BUFFER || self.permit(pointer.parameter, writes).is_ok());
        // Nobody can tell that a constant is read, and `writeonly` allows reads that make no difference.
        unclear_if(!is_permitted && (object == TABLE.0 || (forbids("writeonly") && !writes)))?;
        require(is_permitted)?;
        let (bytes, parameter) = (offset..offset + size, pointer.parameter);
        for earlier in self.history.iter().filter(|it| it.object == object && it.parameter != parameter) {
            let overlaps = earlier.bytes.start < bytes.end && bytes.start < earlier.bytes.end;
            let is_noalias = |parameter| self.is_marked(Pointer { parameter, ..pointer }, "noalias");
            require(
                !(overlaps && (writes || earlier.writes) && (is_noalias(parameter) || is_noalias(earlier.parameter))),
            )?;
        }
        self.history.push(Access { object, bytes: bytes.clone(), parameter, writes });
        Ok(&mut self.objects[object].bytes[bytes])
    }

    pub fn read(&mut self, pointer: Pointer, size: usize) -> Run<Vec<Lane>> {
        Ok(self.access(pointer, size, false)?.to_vec())
    }

    pub fn write(&mut self, pointer: Pointer, bytes: &[Lane]) -> Run {
        self.access(pointer, bytes.len(), true)?.clone_from_slice(bytes);
        Ok(())
    }

    /// It counts as a write to the whole block.
    pub fn free(&mut self, pointer: Pointer) -> Run {
        let (object, offset) = self.locate(pointer, 0)?;
        require(object >= BUFFER && offset == 0 && !self.objects[object].is_on_stack)?;
        require(object > BUFFER || !has(&self.function.attributes, "nofree"))?;
        self.write(pointer, &vec![Lane::Poison; BUFFER_SIZE])?;
        self.objects[object].is_alive = false;
        Ok(())
    }

    /// `getelementptr`. None is poison.
    pub fn advance(&self, base: Pointer, offset: i64, marks: &[&str]) -> Run<Option<Pointer>> {
        let moved = Pointer { address: base.address.wrapping_add_signed(offset), ..base };
        let wraps = (has(marks, "nuw") && base.address.checked_add(offset as u64).is_none())
            || (has(marks, "nusw") && base.address.checked_add_signed(offset).is_none());
        let mut leaves = false;
        if has(marks, "inbounds") && offset != 0 {
            unclear_if(matches!(base.provenance, Provenance::Hidden | Provenance::FromInteger))?;
            leaves = self.locate(base, 0).and(self.locate(moved, 0)).is_err();
        }
        Ok((!wraps && !leaves).then_some(moved))
    }
}
