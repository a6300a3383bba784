//! Follows a value that was read through registers and spill slots, to the branches and writes that depend on it.

use smallvec::SmallVec;

use super::traversal::State;
use super::{Program, Spot};
use crate::code::Node;
use crate::graph::Direction::Forward;
use crate::isa::{Architecture, Form, Meaning};
use crate::listing::registers;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Register(u32),
    Slot {
        function: usize,
        slot: i32,
    },
    /// The flags in this unit depend on the value, unless they are this constant.
    Flags {
        unit: u32,
        unless: u8,
    },
    /// At this node a branch on the value has been taken.
    Way(Spot),
}

#[derive(Clone, Default)]
pub struct Dependents {
    holders: SmallVec<[Holder; 4]>,
    pub has_branched: bool,
    /// One of AArch64's releases has come after the read.
    pub has_released: bool,
    /// On some path, the compare-exchange that read the value has had the outcome that the search is about.
    pub is_in_span: bool,
}

impl State for Dependents {
    fn meet(&mut self, other: &Self) -> bool {
        let summary = |it: &Self| (it.holders.len(), it.has_branched, it.has_released, it.is_in_span);
        let before = summary(self);
        self.holders.retain(|holder| other.holders.contains(holder));
        self.has_branched &= other.has_branched;
        self.has_released &= other.has_released;
        self.is_in_span |= other.is_in_span;
        summary(self) != before
    }
}

impl Dependents {
    /// Just after the read at `spot`.
    pub fn of(program: &Program, spot: Spot) -> Self {
        let mut state = Self::default();
        state.add_result(program, spot);
        state
    }

    pub fn add_result(&mut self, program: &Program, spot: Spot) {
        let node = program.node(spot);
        let is_call = node.origin.is_some_and(|origin| origin.calls);
        // What depends on one part of a divisible load does not wait for the others.
        if let Some(access) = node.access().filter(|access| access.form != Form::Divisible && node.roles.len() == 1) {
            let set = registers(if is_call { program.result_registers } else { node.facts }, '=').enumerate();
            let loaded = set.filter(|&(position, _)| Some(position) != access.updated_base);
            self.holders.extend(loaded.flat_map(|(_, units)| units).map(Holder::Register));
        }
    }

    fn holds(&self, mut units: impl Iterator<Item = u32>) -> bool {
        units.any(|unit| self.holders.contains(&Holder::Register(unit)))
    }

    fn is_used_by(&self, node: &Node) -> bool {
        !self.holders.is_empty() && registers(node.facts, '<').any(|units| self.holds(units))
    }

    /// Whether the node is one write, whose address or data depends on the value.
    pub fn feeds_write(&self, node: &Node) -> bool {
        let is_one = node.access().is_some_and(|access| access.form != Form::Divisible) && node.roles.len() == 1;
        is_one && !node.origin.is_some_and(|origin| origin.calls) && self.is_used_by(node)
    }

    /// Whether `spot` is an access whose address depends on the value. Later writes wait until it is known.
    pub fn gives_address(&self, program: &Program, spot: Spot) -> bool {
        let (architecture, node) = (program.code(spot.function).architecture, program.node(spot));
        let Some(access) = node.access().filter(|_| !node.origin.is_some_and(|origin| origin.calls)) else {
            return false;
        };
        let used: SmallVec<[bool; 4]> = registers(node.facts, '<').map(|units| self.holds(units)).collect();
        used.iter().rev().take(architecture.address_registers(node.text, access, used.len())).any(|&holds| holds)
    }

    pub fn arrive(&mut self, spot: Spot) {
        self.has_branched |= self.holders.contains(&Holder::Way(spot));
        self.holders.retain(|holder| !matches!(holder, Holder::Way(_)));
    }

    /// After a `ccmp`, the way of a branch that its constant would not take shows that it compared.
    fn dependent_way(&self, program: &Program, branch: Spot) -> Option<Spot> {
        let (code, node) = (program.code(branch.function), program.node(branch));
        let constant = |holder: &Holder| if let Holder::Flags { unless, .. } = holder { Some(*unless) } else { None };
        let is_taken = code.architecture.is_taken_with(self.holders.iter().find_map(constant)?, node.text)?;
        let ways = Some(code.flow.next(branch.node, Forward)).filter(|ways| ways.len() == 2)?;
        ways.iter().find(|&&way| (way == branch.node + 1) == is_taken).map(|&node| Spot { node, ..branch })
    }

    /// `read` is the node that read the value.
    pub fn pass(&mut self, program: &Program, spot: Spot, read: &Node) {
        let (function, node) = (spot.function, program.node(spot));
        let mut unless = None;
        if node.meaning == Meaning::Call || node.origin.is_some_and(|origin| origin.calls) {
            let preserved = || registers(node.origin.map_or("", |origin| origin.preserved), '=').flatten();
            return self.holders.retain(|holder| match *holder {
                Holder::Register(unit) => preserved().any(|it| it == unit),
                _ => matches!(holder, Holder::Slot { .. }),
            });
        }
        let memory = node.origin.map_or(&[][..], |origin| &origin.memory);
        let slots = || memory.iter().filter_map(|operand| Some(Holder::Slot { function, slot: operand.spill? }));
        let only_slot = slots().next().filter(|_| memory.len() == 1);
        let results_depend = match node.meaning {
            Meaning::Compute => self.is_used_by(node),
            Meaning::Choose => {
                let mut used: SmallVec<[bool; 3]> = registers(node.facts, '<').map(|units| self.holds(units)).collect();
                used.pop() == Some(true) || used.as_slice() == [true, true]
            }
            Meaning::CompareIf(constant) => {
                unless = self.is_used_by(node).then_some(constant);
                registers(node.facts, '<').last().is_some_and(|flags| self.holds(flags))
            }
            Meaning::Branch { .. } => {
                self.has_branched |= self.is_used_by(node);
                self.holders.extend(self.dependent_way(program, spot).map(Holder::Way));
                false
            }
            Meaning::Access(access) if access.writes => {
                self.holders.retain(|holder| slots().all(|slot| slot != *holder));
                self.holders.extend(only_slot.filter(|_| self.is_used_by(node)));
                // Power's store-conditional has no status until it has its data. Arm promises no such thing.
                let is_power = program.code(function).architecture == Architecture::Power;
                is_power && access.form == Form::StoreExclusive && self.is_used_by(node)
            }
            // The generic library calls leave what they read in a buffer.
            Meaning::Access(_) => match slots().next() {
                Some(_) => only_slot.is_some_and(|slot| self.holders.contains(&slot)),
                None => {
                    let is_buffer = |mark: usize| node.at() == Some(mark) || node.has_pointer_of(mark);
                    read.is_library && !node.is_shared() && read.at().is_some_and(is_buffer)
                }
            },
            _ => false,
        };
        let updated_base = node.access().and_then(|access| access.updated_base);
        for (position, units) in registers(node.facts, '=').enumerate() {
            for unit in units {
                self.holders.retain(
                    |known| !matches!(*known, Holder::Register(it) | Holder::Flags { unit: it, .. } if it == unit),
                );
                self.holders
                    .extend((results_depend && Some(position) != updated_base).then_some(Holder::Register(unit)));
                self.holders.extend(unless.map(|unless| Holder::Flags { unit, unless }));
            }
        }
    }
}
