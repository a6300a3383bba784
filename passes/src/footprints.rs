//! The bytes that accesses have touched so far. It spares a search for the many accesses that have no partner.

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::facts::{Address, Location, Root};

const GRANULE: u64 = 64;

#[derive(Default)]
pub struct Footprints {
    /// A bit for each byte of a granule.
    bytes: FxHashMap<(Root, u64), u64>,
    /// The roots of writes that are too long to list.
    long: FxHashSet<Root>,
}

impl Footprints {
    pub fn add(&mut self, address: Address, size: u64) {
        if size > GRANULE {
            self.long.insert(address.root);
            return;
        }
        let bits = ((1u128 << size) - 1) << (address.offset % GRANULE);
        for (offset, bits) in
            [(address.offset, bits as u64), (address.offset.wrapping_add(GRANULE), (bits >> GRANULE) as u64)]
        {
            if bits != 0 {
                *self.bytes.entry((address.root, offset / GRANULE)).or_default() |= bits;
            }
        }
    }

    pub fn add_location(&mut self, location: &Location) {
        self.add(location.address, location.size.unwrap_or(1).max(1));
    }

    pub fn may_cover(&self, location: &Location) -> bool {
        let Address { root, offset } = location.address;
        self.bytes.get(&(root, offset / GRANULE)).is_some_and(|bits| bits >> (offset % GRANULE) & 1 == 1)
            || self.long.contains(&root)
    }
}
