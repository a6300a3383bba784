//! The objects that only their own thread touches. Accesses to them are no events.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Sources, mix};
use crate::arithmetic::Word;
use crate::programs::code::address_of;
use crate::programs::world::Object;

const PAGE: u64 = 32;

/// Each byte takes about 14 here.
pub const MAX_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub struct Byte {
    pub bits: u8,
    pub undef: u8,
    pub sources: Sources,
}

type Page = [Option<Byte>; PAGE as usize];

#[derive(Clone, Default)]
pub struct Memory {
    objects: Rc<BTreeMap<u32, Object>>,
    pages: Rc<BTreeMap<u64, Rc<Page>>>,
    /// The sum of a hash for each object and for each byte that was written.
    pub fingerprint: u64,
}

fn hash(address: u64, byte: Option<Byte>) -> u64 {
    byte.map_or(0, |byte| mix(address, u64::from(byte.bits) << 8 | u64::from(byte.undef)))
}

impl Memory {
    pub fn bytes(&self) -> usize {
        24 * self.pages.len() + size_of::<Object>() * self.objects.len() + size_of::<Page>()
    }

    pub fn is_full(&self) -> bool {
        self.pages.len() as u64 * PAGE > MAX_BYTES
    }

    pub fn object(&self, number: u32) -> Option<Object> {
        self.objects.get(&number).copied()
    }

    pub fn add(&mut self, number: u32, object: Object) {
        if !self.objects.contains_key(&number) {
            Rc::make_mut(&mut self.objects).insert(number, object);
            self.fingerprint = self.fingerprint.wrapping_add(mix(0, number.into()));
        }
    }

    pub fn remove(&mut self, number: u32) {
        if Rc::make_mut(&mut self.objects).remove(&number).is_none() {
            return;
        }
        let pages = address_of(number) / PAGE..address_of(number + 1) / PAGE;
        let removed = Rc::make_mut(&mut self.pages).extract_if(pages, |_, _| true);
        let hashes = removed.flat_map(|(page, bytes)| (page * PAGE..).zip(*bytes).map(|(at, byte)| hash(at, byte)));
        self.fingerprint = hashes.chain([mix(0, number.into())]).fold(self.fingerprint, u64::wrapping_sub);
    }

    /// Fills `bytes` with what was written from `address` on.
    pub fn read(&self, address: u64, bytes: &mut [Option<Byte>]) {
        let (here, beyond) = bytes.split_at_mut(bytes.len().min((PAGE - address % PAGE) as usize));
        if let Some(page) = self.pages.get(&(address / PAGE)) {
            here.copy_from_slice(&page[(address % PAGE) as usize..][..here.len()]);
        }
        if !beyond.is_empty() {
            self.read(address + here.len() as u64, beyond);
        }
    }

    /// The aligned eight bytes that hold `address`, with zeros for what was not written.
    pub fn word_around(&self, address: u64) -> Word {
        let mut bytes = [None; 8];
        self.read(address & !7, &mut bytes);
        u64::from_le_bytes(bytes.map(|byte| byte.map_or(0, |byte| byte.bits))).into()
    }

    pub fn write(&mut self, address: u64, bytes: &[Byte]) {
        let (here, beyond) = bytes.split_at(bytes.len().min((PAGE - address % PAGE) as usize));
        let page = Rc::make_mut(Rc::make_mut(&mut self.pages).entry(address / PAGE).or_default());
        for (at, &byte) in (address..).zip(here) {
            let old = page[(at % PAGE) as usize].replace(byte);
            self.fingerprint = self.fingerprint.wrapping_sub(hash(at, old)).wrapping_add(hash(at, Some(byte)));
        }
        if !beyond.is_empty() {
            self.write(address + here.len() as u64, beyond);
        }
    }
}
