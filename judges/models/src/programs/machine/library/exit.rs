//! How a thread and the process end.
//!
//! | A thread that | Destroys, in this order |
//! | --- | --- |
//! | returns, or calls `pthread_exit` | its variables, its thread-locals, its thread-specific data |
//! | returns from `main` | its variables, its thread-locals, the statics of every thread |
//! | calls `exit` | its thread-locals, the statics of every thread |
//!
//! The destructors of statics are among the exit handlers, which any thread may register.

use seqopt_judges_ir::Ordering::{Acquire, Monotonic, Release};

use super::hidden::with_purpose;
use super::*;

/// The cell of the handlers has their number, and from this bit on one more than the thread that runs them.
const RUNNER: u32 = 32;

#[derive(Clone, Default)]
pub struct Exit {
    pub is_in_main: bool,
    /// Whether only its cleanups are left.
    pub is_ending: bool,
    /// Whether it has called `exit`.
    is_abrupt: bool,
    /// Whether it has called `pthread_exit`, which lets the other threads run on.
    leaves_process: bool,
    status: u8,
    /// Where it began to exit.
    pub at: Position,
    /// The exit handlers that it has run, and how many of the module's own destructors.
    handled: Vec<u32>,
    destructors: usize,
}

impl Exit {
    pub fn fingerprint(&self) -> [u64; 2] {
        [self.status.into(), (self.handled.len() + self.destructors) as u64]
    }
}

impl Run<'_, '_> {
    pub(super) fn exit(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            ("exit", &[status]) => {
                let status = self.known(status, "exits with")?;
                self.begin_exit(status);
                self.thread.library.exit.is_abrupt = true;
                self.abandon_calls()
            }
            ("_exit" | "_Exit" | "quick_exit", &[status]) => {
                return Err(Stop::Exit(self.known(status, "exits with")? as u8).into());
            }
            ("pthread_exit" | "thrd_exit" | "__VERIFIER_thread_exit", &[result]) => self.exit_thread(result)?,
            ("__cxa_thread_atexit" | "__cxa_thread_atexit_impl", &[function, argument, ..]) => {
                let function = self.known(function, "registers")? as u64;
                self.thread.cleanups.push(Task::Call(function, argument.word));
                SUCCESS
            }
            ("atexit" | "__VERIFIER_atexit" | "__cxa_atexit", &[function, ref rest @ ..]) => {
                self.register_handler(function, rest.first().map_or(0, |it| it.word.bits)).map(|()| SUCCESS)?
            }
            _ => return Ok(None),
        }))
    }

    pub fn begin_exit(&mut self, status: u128) {
        let at = self.position();
        let exit = &mut self.thread.library.exit;
        (exit.is_in_main, exit.status, exit.at) = (false, status as u8, at);
    }

    fn abandon_calls(&mut self) -> Returned {
        self.thread.frames.clear();
        self.thread.agenda.clear();
        Returned::Again
    }

    fn exit_thread(&mut self, result: Value) -> Result<Returned, Pause> {
        let call_of = |frame: &Rc<Frame>| &self.function(frame).ops[frame.at as usize];
        if self.thread.frames.iter().any(|frame| matches!(call_of(frame), Op::Call(call) if call.has_landing_pad)) {
            return Err(unsupported("ending a thread from inside a function that has destructors to run"));
        } else if self.thread.id == 0 && self.has_handlers() {
            self.doubt("ends `main` alone, and the exit handlers are not run when the last thread ends");
        }
        self.release_frames(usize::MAX)?;
        let exit = &mut self.thread.library.exit;
        (self.thread.result, exit.leaves_process, exit.is_in_main) = (result.word, true, false);
        Ok(self.abandon_calls())
    }

    fn has_handlers(&self) -> bool {
        self.environment.world.knows(Fact::HasExitHandlers) || !self.program.destructors.is_empty()
    }

    fn register_handler(&mut self, function: Value, argument: u128) -> Result<(), Pause> {
        let function = self.known(function, "registers")?;
        let handler = self.program.function_at(function as u64).map(|index| &self.program.functions[index as usize]);
        if handler.is_some_and(|handler| handler.ops.is_empty() && is_among(IDLE, &handler.symbol)) {
            return Ok(());
        }
        self.environment.world.learn(Fact::HasExitHandlers)?;
        let count = self.change(self.hidden(Role::Handlers, 0, Monotonic), |state| state + 1)?.bits as u32;
        self.put(self.hidden(Role::Handler, count.into(), Release), function << 64 | argument, WriteKind::Store)
    }

    /// The latest that has not run. A handler may register others. Of two threads that exit, the second only stops.
    fn next_handler(&mut self) -> Result<Option<Task>, Pause> {
        if !self.has_handlers() {
            return Ok(None);
        }
        let own = self.thread.id as u128 + 1;
        let claim = |state: u128| if state >> RUNNER == 0 { state | own << RUNNER } else { state };
        let state = claim(self.change(self.hidden(Role::Handlers, 0, Monotonic), claim)?.bits);
        if state >> RUNNER != own {
            return Err(Stop::Exit(self.thread.library.exit.status).into());
        }
        let Some(next) = (0..state as u32).rfind(|it| !self.thread.library.exit.handled.contains(it)) else {
            let done = &mut self.thread.library.exit.destructors;
            let destructor = self.program.destructors.iter().rev().nth(*done);
            *done += usize::from(destructor.is_some());
            return Ok(destructor.map(|&function| Task::Call(function, Word::default())));
        };
        let cell = with_purpose(self.hidden(Role::Handler, next.into(), Acquire), Purpose::Awaited);
        let handler = self.look(cell, Test::NEVER)?;
        self.thread.library.exit.handled.push(next);
        Ok(Some(Task::Call((handler.bits >> 64) as u64, handler.field(0, 64))))
    }

    /// Puts the next cleanup on the empty agenda, or else ends the thread.
    pub fn wind_down(&mut self) -> Result<(), Pause> {
        let Exit { is_abrupt, leaves_process, status, .. } = self.thread.library.exit;
        let ends_process = is_abrupt || self.thread.id == 0 && !leaves_process;
        self.thread.library.exit.is_ending = true;
        let next = match self.thread.cleanups.pop() {
            None if ends_process => self.next_handler()?,
            None => self.next_key_destructor()?,
            cleanup => cleanup,
        };
        if let Some(task) = next {
            self.thread.agenda.push(task);
            return Ok(());
        } else if is_abrupt || status != 0 {
            return Err(Stop::Exit(status).into());
        } else if !ends_process {
            self.release_thread_locals()?;
        }
        self.ask(Action::Finish { result: self.thread.result, ends_process }, Dependencies::default()).map(drop)
    }
}
