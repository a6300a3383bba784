//! Creating and joining threads, by pthreads, C11, `std::thread` and GenMC's names.

use super::*;

/// A waiter takes one bit of a condition variable.
const MAX_THREADS: u32 = 128;

impl Run<'_, '_> {
    pub(super) fn threads(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            // POSIX does not say that the handle is there when the thread starts. C and C++ do.
            ("pthread_create", &[holder, attributes, function, argument]) => {
                let is_detached = attributes.word.bits != 0 && self.attribute(attributes)? != 0;
                let start = self.start(function, argument)?;
                let before = |run: &mut Self, handle| if is_detached { run.detach(handle) } else { Ok(()) };
                self.spawn(start, before, |run, handle| run.store(Target::plain(holder, 8), handle)).map(|_| SUCCESS)?
            }
            ("thrd_create", &[holder, function, argument]) => {
                let start = self.start(function, argument)?;
                let before = |run: &mut Self, handle| run.store(Target::plain(holder, 8), handle);
                self.spawn(start, before, |_, _| Ok(())).map(|_| SUCCESS)?
            }
            ("__VERIFIER_thread_create" | "__VERIFIER_thread_create_symmetric", &[_, function, argument, ..]) => {
                let start = self.start(function, argument)?;
                Returned::One(self.spawn(start, |_, _| Ok(()), |_, _| Ok(()))?)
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
                self.start_standard_thread(thread, holder).map(|()| SUCCESS)?
            }
            ("_ZNSt6thread4joinEv" | "_ZNSt6thread6detachEv", &[thread]) => {
                let handle = self.load_word(thread)?;
                if name.contains("join") { self.join(handle, false).map(drop) } else { self.detach(handle) }?;
                self.store(Target::plain(thread, 8), 0.into()).map(|()| SUCCESS)?
            }
            ("_ZNSt6thread20hardware_concurrencyEv", []) => number(2),
            _ => return Ok(None),
        }))
    }

    /// The virtual functions of the state in `holder` are its two destructors and then `_M_run`.
    fn start_standard_thread(&mut self, thread: Value, holder: Value) -> Result<(), Pause> {
        let state = self.load_word(holder)?;
        let table = self.load_word(state)?;
        let (destructor, function) = (self.load_word(table.plus(8))?, self.load_word(table.plus(16))?);
        let start = Start { cleanup: destructor.word.bits as u64, ..self.start(function, state)? };
        let before = |run: &mut Self, handle| {
            run.store(Target::plain(thread, 8), handle)?;
            run.store(Target::plain(holder, 8), 0.into())
        };
        self.spawn(start, before, |_, _| Ok(())).map(drop)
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

    /// `before` and `after` get the handle, on either side of the start of the thread.
    pub fn spawn(
        &mut self,
        start: Start,
        before: impl Fn(&mut Self, Value) -> Result<(), Pause>,
        after: impl Fn(&mut Self, Value) -> Result<(), Pause>,
    ) -> Result<Value, Pause> {
        let handle = self.handle_of_child(self.thread.spawns)?;
        // Writes to private memory cannot be undone, so they wait until the thread has been spawned.
        let memory = self.thread.memory.clone();
        let spawned = before(self, handle)
            .and_then(|()| self.ask(Action::Spawn(handle.word.bits as usize - 1, start), Dependencies::default()))
            .and_then(|_| after(self, handle));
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
}
