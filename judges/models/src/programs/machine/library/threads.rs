//! Creating and joining threads, by pthreads, C11, `std::thread` and GenMC's names, and thread-specific data.

use super::*;

/// A waiter takes one bit of a condition variable.
const MAX_THREADS: u32 = 128;

impl Run<'_, '_> {
    pub(super) fn threads(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            ("pthread_create", &[holder, _, function, argument]) | ("thrd_create", &[holder, function, argument]) => {
                let mut is_detached = false;
                if name == "pthread_create" && arguments[1].word.bits != 0 {
                    is_detached = self.load(Target::plain(arguments[1], 4))?.word.bits != 0;
                }
                let start = self.start(function, argument)?;
                let handle = self.spawn(start, |run, handle| {
                    run.store(Target::plain(holder, 8), handle)?;
                    if is_detached { run.detach(handle) } else { Ok(()) }
                });
                handle.map(|_| SUCCESS)?
            }
            ("__VERIFIER_thread_create" | "__VERIFIER_thread_create_symmetric", &[_, function, argument, ..]) => {
                let start = self.start(function, argument)?;
                Returned::One(self.spawn(start, |_, _| Ok(()))?)
            }
            // An attribute holds only whether it detaches.
            ("pthread_attr_init", &[attribute]) => {
                self.store(Target::plain(attribute, 4), 0.into()).map(|()| SUCCESS)?
            }
            ("pthread_attr_setdetachstate", &[attribute, state]) => {
                let detached = if self.program.triple.contains("apple") { 2 } else { 1 };
                self.store(Target::plain(attribute, 4), u64::from(state.word.bits == detached).into())?;
                SUCCESS
            }
            ("pthread_join" | "thrd_join", &[handle, holder]) => {
                let wants_result = self.known(holder, "stores a result through")? != 0;
                let result = self.join(handle, wants_result)?;
                if wants_result {
                    self.store(Target::plain(holder, if name == "thrd_join" { 4 } else { 8 }), result)?;
                }
                SUCCESS
            }
            ("__VERIFIER_thread_join", &[handle]) => Returned::One(self.join(handle, true)?),
            ("pthread_detach" | "thrd_detach", &[handle]) => self.detach(handle).map(|()| SUCCESS)?,
            ("pthread_exit" | "thrd_exit" | "__VERIFIER_thread_exit", &[result]) => {
                (self.thread.result, self.thread.library.leaves_process) = (result.word, true);
                if self.thread.id == 0 {
                    // The process lives on, and so do its statics.
                    self.thread.cleanups.clear();
                }
                self.unwind()?
            }
            ("pthread_self" | "thrd_current" | "__VERIFIER_thread_self" | "__VERIFIER_tid", []) => {
                if self.thread.id != 0 && self.environment.world.tables().asymmetric.insert(self.thread.origin) {
                    return Err(self.environment.world.outdate().into());
                }
                number(self.thread.id as u64 + 1)
            }
            ("pthread_equal" | "thrd_equal", &[left, right]) => {
                Returned::One(self.binary(Binary::Compare(seqopt_judges_ir::Predicate::Eq), left, right, 64)?)
            }
            (_, &[thread, holder, ..]) if name.starts_with("_ZNSt6thread15_M_start_thread") => {
                // The state's virtual functions are its two destructors and then `_M_run`.
                let state = self.load_word(holder)?;
                let table = self.load_word(state)?;
                let (destructor, function) = (self.load_word(table.plus(8))?, self.load_word(table.plus(16))?);
                let start = Start { cleanup: destructor.word.bits as u64, ..self.start(function, state)? };
                self.spawn(start, |run, handle| {
                    run.store(Target::plain(thread, 8), handle)?;
                    run.store(Target::plain(holder, 8), 0.into())
                })?;
                SUCCESS
            }
            ("_ZNSt6thread4joinEv" | "_ZNSt6thread6detachEv", &[thread]) => {
                let handle = self.load_word(thread)?;
                if name.contains("join") { self.join(handle, false).map(drop) } else { self.detach(handle) }?;
                self.store(Target::plain(thread, 8), 0.into()).map(|()| SUCCESS)?
            }
            ("_ZNSt6thread20hardware_concurrencyEv", []) => number(2),
            ("pthread_key_create" | "tss_create", &[holder, destructor]) => {
                let key = (self.thread.id, self.thread.allocations, self.known(destructor, "registers")? as u64);
                let key = self.environment.world.tables().keys.number(key);
                let size = if self.program.triple.contains("apple") { 8 } else { 4 };
                self.store(Target::plain(holder, size), u64::from(key).into())?;
                self.thread.allocations += 1;
                SUCCESS
            }
            ("pthread_getspecific" | "tss_get", &[key]) => {
                let key = self.known(key, "looks up")? as u32;
                let specific = self.thread.library.specifics.iter().find(|specific| specific.0 == key);
                Returned::One(Value { word: specific.map_or_else(Word::default, |specific| specific.1), sources: 0 })
            }
            ("pthread_setspecific" | "tss_set", &[key, value]) => {
                let key = self.known(key, "looks up")? as u32;
                self.thread.library.specifics.retain(|specific| specific.0 != key);
                self.thread.library.specifics.push((key, value.word));
                SUCCESS
            }
            _ => return Ok(None),
        }))
    }

    fn start(&mut self, function: Value, argument: Value) -> Result<Start, Pause> {
        self.depend_on(argument);
        Ok(Start { function: self.known(function, "starts a thread at")? as u64, argument: argument.word, cleanup: 0 })
    }

    /// A handle is one more than the thread's number, since 0 is none.
    pub fn handle_of_child(&self, serial: u32) -> Result<Value, Pause> {
        match self.environment.world.tables().threads.number((self.thread.id, serial)) + 1 {
            thread @ ..MAX_THREADS => Ok(u64::from(thread + 1).into()),
            _ => Err(Stop::Limit(format!("{MAX_THREADS} threads")).into()),
        }
    }

    /// `prepare` gets the handle before the thread starts, as in the C library.
    pub fn spawn(
        &mut self,
        start: Start,
        prepare: impl Fn(&mut Self, Value) -> Result<(), Pause>,
    ) -> Result<Value, Pause> {
        let handle = self.handle_of_child(self.thread.spawns)?;
        // Writes to private memory cannot be undone, so they wait until the thread has been spawned.
        let memory = self.thread.memory.clone();
        let spawned = prepare(self, handle)
            .and_then(|()| self.ask(Action::Spawn(handle.word.bits as usize - 1, start), Dependencies::default()));
        spawned.inspect_err(|_| self.thread.memory = memory)?;
        self.thread.spawns += 1;
        Ok(handle)
    }

    fn thread_of(&mut self, handle: Value) -> Result<ThreadId, Pause> {
        let count = self.environment.world.tables().threads.items.len() as u128 + 1;
        let thread = self.known(handle, "names a thread by")?.checked_sub(1).filter(|&thread| thread < count);
        Ok(thread.ok_or_else(|| fault(FaultKind::Misuse, "names a thread that does not exist"))? as ThreadId)
    }

    pub fn join(&mut self, handle: Value, wants_result: bool) -> Result<Value, Pause> {
        let thread = self.thread_of(handle)?;
        let word = self.ask(Action::Join { thread, wants_result }, Dependencies::default())?.value;
        Ok(Value { word, sources: Derivations::FOREIGN })
    }

    fn detach(&mut self, handle: Value) -> Result<(), Pause> {
        let thread = self.thread_of(handle)?;
        self.ask(Action::Detach(thread), Dependencies::default()).map(drop)
    }

    pub fn next_key_destructor(&mut self) -> Option<Task> {
        let tables = self.environment.world.tables();
        let mut specifics = std::iter::from_fn(|| self.thread.library.specifics.pop().filter(|_| self.thread.id != 0));
        specifics.find_map(|(key, value)| {
            let &(_, _, destructor) = tables.keys.items.get(key as usize)?;
            (destructor != 0 && value.bits != 0).then_some(Task::Call(destructor, value))
        })
    }
}
