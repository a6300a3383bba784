//! Whether an instruction may use a location, and which of its events concern that location.

use super::{Address, Events, Facts, Origin, Touch, tbaa};
use crate::ir::*;

/// The bytes of one plain access.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub access: Access,
    pub address: Address,
    /// None for a scalable type.
    pub size: Option<u64>,
    pub origin: Origin,
    pub tag: Option<TbaaTag>,
}

/// What an instruction may do to a location.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interference {
    pub uses: Uses,
    /// An atomic reads it, through a pointer into what is visibly the same object.
    pub atomic_read: bool,
}

impl Facts<'_> {
    /// None unless `inst` is a plain load or store.
    pub fn location(&self, inst: InstId) -> Option<Location> {
        let (Op::Load { access } | Op::Store { access, .. }) = self.body[inst].op else { return None };
        access.is_plain().then(|| {
            let address = self.address(access.pointer);
            let size = self.module.types[access.ty].size;
            Location { access, address, size, origin: self.origin(address.root.base), tag: self.tag(inst) }
        })
    }

    pub fn tag(&self, inst: InstId) -> Option<TbaaTag> {
        // A sanitised program is built to show its type errors.
        self.metadata(inst)?
            .tbaa
            .filter(|_| !self.attributes().has(Attribute::Sanitize) && !self.untagged.contains(inst))
    }

    pub(crate) fn tags_may_alias(&self, first: Option<TbaaTag>, second: Option<TbaaTag>) -> bool {
        first.zip(second).is_none_or(|(first, second)| tbaa::may_alias(self.module, first, second))
    }

    /// Whether running `block` gives a new value to part of the location's address.
    pub fn redefines(&self, block: BlockId, location: &Location) -> bool {
        location.address.root.values().any(|value| self.defines(block, value))
    }

    pub fn defines(&self, block: BlockId, value: Value) -> bool {
        matches!(value, Value::Inst(inst) if self.body.block_of(inst) == Some(block))
    }

    /// Where the location starts within `size` bytes at `pointer`, if it certainly lies inside them.
    pub fn offset_within(&self, location: &Location, pointer: Value, size: u64) -> Option<u64> {
        let start = self.distance(&self.address(pointer), &location.address)?;
        (start.checked_add(location.size?)? <= size).then_some(start)
    }

    /// Whether `access` is to the same address, at the same type.
    pub fn is_same(&self, location: &Location, access: &Access) -> bool {
        access.ty == location.access.ty && self.distance(&self.address(access.pointer), &location.address) == Some(0)
    }

    /// The location's address must be defined before `inst` runs, and not be redefined in between.
    pub fn interference(&self, inst: InstId, location: &Location, of_interest: Uses) -> Interference {
        let same_object = |pointer| self.is_visibly_one_object(self.address(pointer).root.base, location);
        let mut found = Interference::default();
        for touch in self.touches(inst) {
            let atomic_read = touch.atomic && touch.uses.contains(Use::Read) && touch.pointer.is_some_and(same_object);
            if (atomic_read || !touch.uses.is_disjoint(of_interest)) && self.may_alias(inst, touch, location) {
                found.uses |= touch.uses;
                found.atomic_read |= atomic_read;
            }
        }
        found
    }

    fn is_visibly_one_object(&self, base: Value, location: &Location) -> bool {
        base == location.address.root.base
            || (location.origin != Origin::Unknown && self.origin(base) == location.origin)
    }

    fn may_alias(&self, inst: InstId, touch: &Touch, location: &Location) -> bool {
        let Some(pointer) = touch.pointer else {
            return (touch.extent.is_none() || self.may_be_errno(location))
                && self.may_be_one_object(inst, Origin::Unknown, location.origin)
                && self.tags_may_alias(touch.tag, location.tag);
        };
        let address = self.address(pointer);
        // The same root decides alone, so that type punning in plain sight works.
        if address.root == location.address.root
            && let (Some((offset, size)), Some(own_size)) = (touch.extent, location.size)
        {
            let start = address.plus(offset);
            let within = |from, to, size| self.distance(from, to).is_some_and(|gap| gap < size);
            return within(&start, &location.address, size) || within(&location.address, &start, own_size);
        }
        if touch.extent.is_some_and(|(offset, _)| offset == 0) && self.lies_above(pointer, location) {
            return false;
        }
        let origin = self.origin(address.root.base);
        self.may_be_one_object(inst, origin, location.origin)
            && !(origin != location.origin
                && matches!(origin, Origin::Global(_))
                && self.is_smaller_than(origin, self.least_object(location)))
            && (self.tags_may_alias(touch.tag, location.tag) || self.may_be_retyped(touch, &address, location))
    }

    /// Whether one object is visibly seen as two types that no structure holds together. Then it changes type between
    /// the accesses, by a store that LLVM may have dropped.
    fn may_be_retyped(&self, touch: &Touch, address: &Address, location: &Location) -> bool {
        let Some((first, second)) = touch.tag.zip(location.tag) else { return false };
        let offset = address.offset.wrapping_add(touch.extent.map_or(0, |(offset, _)| offset));
        let distance = location.address.offset.wrapping_sub(offset);
        let fit_together = if address.root.base == location.address.root.base {
            tbaa::has_room_for(self.module, first, second, distance)
                || tbaa::has_room_for(self.module, second, first, distance.wrapping_neg())
                // An access whose place is unknown may be to an array.
                || (touch.extent.is_none() && tbaa::has_array(self.module, second))
        } else {
            (first.base == first.access) != (second.base == second.access)
        };
        first.base != second.base && !fit_together && self.is_visibly_one_object(address.root.base, location)
    }

    /// Whether `store` leaves its bytes the type that they had at `source`. Reading and writing them back as bytes is how
    /// a program changes their type, and is then all that keeps differently typed accesses in order.
    pub fn keeps_type(&self, source: InstId, store: InstId) -> bool {
        matches!(self.body[source].op, Op::Store { .. }) || !self.context.premises.may_retype(self, store)
    }

    /// Whether an access may be to memory of any type, in a module that tells types apart.
    pub(super) fn is_bytewise(&self, tag: Option<TbaaTag>) -> bool {
        !self.module.tbaa_types.is_empty() && tag.is_none_or(|tag| tbaa::is_char(self.module, tag.access))
    }

    /// Whether `pointer` is an element of an array that starts after the location, in the same structure.
    fn lies_above(&self, mut pointer: Value, location: &Location) -> bool {
        let Address { root, offset } = location.address;
        let (Some(size), false) = (location.size, root.is_indexed()) else {
            return false;
        };
        // With `nuw`, no step goes down.
        let mut least = 0u64;
        for _ in 0..4 {
            let Value::Inst(inst) = self.resolve(pointer) else { break };
            let Op::Gep { base, ref steps, flags } = self.body[inst].op else { break };
            if !flags.contains(Flag::NoUnsignedWrap) || self.index_bits(base) != 64 {
                break;
            }
            let bytes = |step: &GepStep| match *step {
                GepStep::Field(bytes) => bytes,
                GepStep::Index { index, scale } => self
                    .module
                    .signed(index)
                    .and_then(|count| u64::try_from(count).ok()?.checked_mul(scale))
                    .unwrap_or(0),
            };
            (least, pointer) = (steps.iter().map(bytes).fold(least, u64::saturating_add), base);
        }
        self.resolve(pointer) == root.base && offset.checked_add(size).is_some_and(|end| end <= least)
    }

    /// How large the object that holds the location must be.
    pub(crate) fn least_object(&self, location: &Location) -> u64 {
        let offset = match location.access.pointer {
            Value::Inst(inst) => match self.body[inst].op {
                Op::Gep { base, flags, .. } if flags.contains(Flag::InBounds) => {
                    self.distance(&self.address(base), &location.address).filter(|&offset| offset < 1 << 15)
                }
                _ => None,
            },
            _ => None,
        };
        location.size.unwrap_or(0).saturating_add(offset.unwrap_or(0))
    }

    /// `errno` is an `int` on its own, which belongs to the C library.
    fn may_be_errno(&self, location: &Location) -> bool {
        let is_integer = matches!(self.module.types[location.access.ty].kind, TypeKind::Int { .. });
        let is_other_type =
            location.tag.is_some_and(|tag| tag.base != tag.access || !(is_integer || self.is_bytewise(Some(tag))));
        let may_be_theirs = match location.origin {
            Origin::Stack(_) | Origin::Heap(_) => false,
            origin => self.global(origin).is_none_or(|global| global.name.contains("errno")),
        };
        may_be_theirs && location.size.is_some() && self.least_object(location) <= 4 && !is_other_type
    }

    /// Whether no other thread can reach the object at `inst`, now or after the function is left.
    pub fn is_unshared_at(&self, origin: Origin, inst: InstId) -> bool {
        !matches!(origin, Origin::Argument(index) if !self.parameter(index).has(Attribute::ByValue))
            && self.is_private_at(origin, inst)
    }

    /// Those of `events` at `inst` through which another thread may come to change the object.
    pub fn events_for(&self, origin: Origin, inst: InstId, events: Events) -> Events {
        if events == Events::NONE || self.is_unshared_at(origin, inst) || self.is_constant(origin) {
            Events::NONE
        } else if self.is_private_at(origin, inst) || self.is_immutable(origin) {
            // `noalias` bars other writers from now on, but an acquire may still reveal a write from before the call.
            Events::ACQUIRE.when(events.acquires)
        } else {
            events
        }
    }
}
