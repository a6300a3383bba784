//! The lives of variables on the stack, and of thread-locals.
//!
//! A private variable gets the same address each time that it is allocated from the same place, so that it leaves no
//! trace in the thread's state. If a pointer to it may have been kept, the next one gets another, so the pointer dangles.

use super::*;
use crate::programs::code::{address_of, split};
use crate::programs::world::{Object, ObjectKind};

/// Sets a variable's second address apart from its first.
const SECOND_ADDRESS: u32 = 1 << 31;

/// How many variables that have escaped are remembered.
const MAX_ESCAPED: usize = 64;

impl Run<'_, '_> {
    pub fn allocate_on_stack(&mut self, size: u64, variable: u32, is_dynamic: bool) -> Result<Value, Pause> {
        let mut object = self.new_object(ObjectKind::Stack, size, variable);
        if !self.is_shared(object.site) {
            object.serial = self.frame().stack.len() as u32;
            if !self.thread.escaped.is_empty() {
                let (first, _) = self.number(object)?;
                if let Some(index) = self.thread.escaped.iter().position(|&escaped| escaped == first) {
                    self.thread.escaped.remove(index);
                    object = Object { serial: object.serial | SECOND_ADDRESS, ..object };
                }
            }
        }
        let number = self.allocate(object)?;
        self.frame_mut().stack.push((number, is_dynamic));
        Ok(address_of(number).into())
    }

    fn mark_escaped(&mut self, number: u32) {
        let escaped = &mut self.thread.escaped;
        if !escaped.contains(&number) {
            escaped.drain(..escaped.len().saturating_sub(MAX_ESCAPED));
            escaped.push(number);
        }
    }

    /// `word` is stored at `address`. A variable that is younger than the one it points to cannot outlive that.
    pub fn note_escape(&mut self, word: Word, address: u64) {
        let (pointee, holder) = (split(word.bits as u64).0, split(address).0);
        if pointee == holder || self.thread.memory.object(pointee).is_none_or(|it| it.kind != ObjectKind::Stack) {
            return;
        }
        let mut youngest_first = self.thread.frames.iter().rev().flat_map(|frame| frame.stack.iter().rev());
        if youngest_first.find(|it| it.0 == pointee || it.0 == holder).is_some_and(|it| it.0 == pointee) {
            self.mark_escaped(pointee);
        }
    }

    /// `word` stays in a register, past a return or into the next turn of a loop.
    pub fn note_dangling(&mut self, word: Word) {
        let number = split(word.bits as u64).0;
        if number != 0 && self.thread.memory.object(number).is_none() {
            let object = self.environment.world.tables().object(self.program, number);
            if object.is_some_and(|it| it.kind == ObjectKind::Stack && it.owner == self.thread.id) {
                self.mark_escaped(number);
            }
        }
    }

    /// These must be the last actions of the operation.
    fn release(&mut self, objects: &[u32], ending: Ending) -> Result<(), Pause> {
        for &number in objects {
            if self.thread.memory.object(number).is_none() {
                self.ask(Action::Free { life: self.life(number), ending }, Dependencies::default())?;
            }
        }
        objects.iter().for_each(|&number| self.thread.memory.remove(number));
        Ok(())
    }

    /// Ends the variables of the innermost `count` frames. Likewise.
    pub fn release_frames(&mut self, count: usize) -> Result<(), Pause> {
        let frames = self.thread.frames.iter().rev().take(count);
        let objects: Vec<u32> = frames.flat_map(|frame| &frame.stack).map(|it| it.0).collect();
        self.release(&objects, Ending::Returned)
    }

    pub fn release_thread_locals(&mut self) -> Result<(), Pause> {
        self.release(&self.thread.shared_locals.clone(), Ending::ThreadEnded)
    }

    pub fn end_scope(&mut self, variable: Value) -> Result<(), Pause> {
        let number = split(variable.word.bits as u64).0;
        if let Some(index) = self.frame().stack.iter().rposition(|it| it.0 == number) {
            self.release(&[number], Ending::OutOfScope)?;
            self.frame_mut().stack.remove(index);
        }
        Ok(())
    }

    /// How many dynamic variables the frame has.
    pub fn save_stack(&self) -> u64 {
        self.frame().stack.iter().filter(|it| it.1).count() as u64
    }

    pub fn restore_stack(&mut self, saved: Value) -> Result<(), Pause> {
        let dynamic = self.frame().stack.iter().filter(|it| it.1).map(|it| it.0);
        let ended: Vec<u32> = dynamic.skip(saved.word.bits as usize).collect();
        self.release(&ended, Ending::OutOfScope)?;
        self.frame_mut().stack.retain(|it| !ended.contains(&it.0));
        Ok(())
    }
}
