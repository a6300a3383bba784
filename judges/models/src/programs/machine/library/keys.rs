//! Thread-specific data. A key is one more than its number in the world, so that 0 is none.

use seqopt_judges_ir::Ordering::{self, Monotonic};

use super::*;

impl Run<'_, '_> {
    pub(super) fn keys(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            ("pthread_key_create" | "tss_create", &[holder, destructor]) => {
                let key = (self.thread.id, self.thread.allocations, self.known(destructor, "registers")? as u64);
                let key = self.environment.world.tables().keys.number(key) + 1;
                let size = if self.program.triple.contains("apple") { 8 } else { 4 };
                self.store(Target::plain(holder, size), u64::from(key).into())?;
                self.thread.allocations += 1;
                SUCCESS
            }
            ("pthread_key_delete" | "tss_delete", &[key]) => {
                let key = self.live_key(key)?;
                self.put(self.hidden(Role::Key, key.into(), Monotonic), 1, WriteKind::Store).map(|()| SUCCESS)?
            }
            ("pthread_getspecific" | "tss_get", &[key]) => {
                let key = self.live_key(key)?;
                let specific = self.thread.library.specifics.iter().find(|specific| specific.0 == key);
                Returned::One(Value { word: specific.map_or_else(Word::default, |specific| specific.1), sources: 0 })
            }
            ("pthread_setspecific" | "tss_set", &[key, value]) => {
                let key = self.live_key(key)?;
                self.thread.library.specifics.retain(|specific| specific.0 != key);
                self.thread.library.specifics.push((key, value.word));
                SUCCESS
            }
            _ => return Ok(None),
        }))
    }

    fn destructor_of(&self, key: u32) -> Option<u64> {
        self.environment.world.tables().keys.items.get(key.checked_sub(1)? as usize).map(|key| key.2)
    }

    fn is_deleted(&mut self, key: u32, ordering: Ordering) -> Result<bool, Pause> {
        let deletes = self.program.habits.deletes_keys;
        Ok(deletes && self.look(self.hidden(Role::Key, key.into(), ordering), Test::NEVER)?.bits != 0)
    }

    fn live_key(&mut self, key: Value) -> Result<u32, Pause> {
        let key = self.known(key, "looks up")? as u32;
        if self.destructor_of(key).is_none() || self.is_deleted(key, Ordering::NotAtomic)? {
            return Err(misuse("uses a key that has not been created, or has been deleted"));
        }
        Ok(key)
    }

    /// They may run in any order.
    pub(super) fn next_key_destructor(&mut self) -> Result<Option<Task>, Pause> {
        let mut due = Vec::new();
        for (index, (key, value)) in self.thread.library.specifics.clone().into_iter().enumerate() {
            let destructor = self.destructor_of(key).filter(|&destructor| destructor != 0 && value.bits != 0);
            if let Some(destructor) = destructor
                && !self.is_deleted(key, Monotonic)?
            {
                due.push((index, Task::Call(destructor, value)));
            }
        }
        let choice = if due.len() > 1 { self.choose(due.len() as u32, Choosing::Destructor)? } else { 0 };
        let Some(&(index, task)) = due.get(choice as usize) else { return Ok(None) };
        self.thread.library.specifics.remove(index);
        Ok(Some(task))
    }
}
