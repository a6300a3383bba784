//! Entering and leaving functions, and the start and the end of a thread.

use smallvec::SmallVec;

use super::library::{Invocation, Returned};
use super::objects::Target;
use super::*;
use crate::programs::code::{Call, Entry};
use crate::programs::world::ObjectKind;

const MAX_CALL_DEPTH: usize = 2_000;

impl Thread {
    pub fn main(program: &Program) -> Self {
        let call = |&function: &u64| Task::Call(function, Word::default());
        let mut agenda: Vec<Task> = program.constructors.iter().map(call).collect();
        match &program.entry {
            &Entry::Main(main) => agenda.push(Task::Main(main)),
            Entry::Threads(functions) => {
                agenda.extend(functions.iter().copied().map(Task::Spawn));
                agenda.extend((0..functions.len() as u32).map(Task::Join));
            }
        }
        agenda.reverse();
        Self { agenda, cleanups: program.destructors.iter().map(call).collect(), ..Self::default() }
    }

    pub fn spawned(id: ThreadId, Start { function, argument, cleanup }: Start) -> Self {
        let cleanups = (cleanup != 0).then_some(Task::Call(cleanup, argument)).into_iter().collect();
        Self { id, origin: function, agenda: vec![Task::Call(function, argument)], cleanups, ..Self::default() }
    }
}

impl Run<'_, '_> {
    pub fn next_task(&mut self) -> Result<(), Pause> {
        if self.thread.agenda.is_empty() {
            self.thread.library.is_ending = true;
            let cleanup = self.thread.cleanups.pop().or_else(|| self.next_key_destructor());
            self.thread.agenda.extend(cleanup);
        }
        match self.thread.agenda.last().copied() {
            None if self.thread.library.exits => return Err(Stop::Exit.into()),
            None => {
                let ends_process = self.thread.id == 0 && !self.thread.library.leaves_process;
                return self
                    .ask(Action::Finish { result: self.thread.result, ends_process }, Dependencies::default())
                    .map(drop);
            }
            Some(Task::Call(function, word)) => {
                let arguments = [Value { word, sources: 0 }];
                if self.invoke(function, &arguments, None)?.is_some_and(|outcome| matches!(outcome, Returned::Again)) {
                    return Ok(());
                }
            }
            Some(Task::Main(main)) => {
                // One argument, which is an empty string.
                let list = self.lasting_object(ObjectKind::Library, main, 24)?;
                self.store(Target::plain(list, 8), list.plus(16))?;
                self.invoke(main, &[1.into(), list, list.plus(8)], None)?;
            }
            Some(Task::Spawn(function)) => {
                self.spawn(Start { function, argument: Word::default(), cleanup: 0 }, |_, _| Ok(()))?;
            }
            Some(Task::Join(serial)) => _ = self.join(self.handle_of_child(serial)?, false)?,
        }
        self.thread.agenda.pop();
        Ok(())
    }

    pub fn call(&mut self, call: &Call) -> Result<(), Pause> {
        let callee = self.known(self.get(call.callee), "calls")? as u64;
        let arguments: SmallVec<[Value; 6]> = call.arguments.iter().map(|&argument| self.get(argument)).collect();
        match self.invoke(callee, &arguments, Some(call))? {
            None | Some(Returned::Again) => {}
            Some(Returned::One(value)) => self.resume(call, &[value]),
            Some(Returned::Two(values)) => self.resume(call, &values),
        }
        Ok(())
    }

    /// Enters a function of the module, or gives the outcome of one of the library.
    fn invoke(&mut self, address: u64, arguments: &[Value], call: Option<&Call>) -> Result<Option<Returned>, Pause> {
        let function = &self.program.functions[self.function_at(address)? as usize];
        if function.ops.is_empty() || function.symbol == "reach_error" {
            let (width, variable) = call.map_or((0, 0), |call| (call.width, call.variable));
            return self.library(&Invocation { name: &function.symbol, arguments, width, variable }).map(Some);
        }
        self.enter(address, arguments, false).map(|()| None)
    }

    fn function_at(&self, address: u64) -> Result<u32, Pause> {
        self.program
            .function_at(address)
            .ok_or_else(|| fault(FaultKind::InvalidAccess, "calls something that is no function"))
    }

    /// After a callback, the operation that entered it runs again.
    pub fn enter(&mut self, address: u64, arguments: &[Value], is_callback: bool) -> Result<(), Pause> {
        let index = self.function_at(address)?;
        let function = &self.program.functions[index as usize];
        if function.ops.is_empty() {
            return Err(unsupported(format!("a callback to `{}`, which has no body,", function.symbol)));
        } else if self.thread.frames.len() >= MAX_CALL_DEPTH {
            return Err(Stop::Limit(format!("{MAX_CALL_DEPTH} nested calls")).into());
        }
        // Recursion that looks at other threads is a loop in disguise.
        let observations = self.thread.history.observations;
        let outer = self.thread.frames.iter().rfind(|frame| frame.function == index).map(|frame| frame.recursion);
        let turns = outer.map_or(0, |(turns, before)| turns + u32::from(before != observations));
        if turns > self.environment.loop_bound {
            return Err(Stop::Bound.into());
        }
        let mut registers = vec![Value::default(); function.registers as usize];
        let (named, extra) = arguments.split_at(arguments.len().min(function.parameters as usize));
        registers[..named.len()].copy_from_slice(named);
        for &(register, address) in &function.thread_locals {
            registers[register as usize] = self.localise(address)?;
        }
        let caller = self.site();
        self.thread.frames.push(Rc::new(Frame {
            function: index,
            at: 0,
            registers,
            extra_arguments: if function.is_variadic { extra.to_vec() } else { Vec::new() },
            stack: Vec::new(),
            site: mix(caller, index.into()),
            is_callback,
            recursion: (turns, observations),
            loops: Default::default(),
        }));
        Ok(())
    }

    pub fn leave(&mut self, values: SmallVec<[Value; 2]>) -> Result<(), Pause> {
        let is_outermost = self.thread.frames.len() == 1;
        // The process ends with `main`, so no thread can outlive its variables.
        if !(is_outermost && self.thread.id == 0) {
            self.release_stack(&self.frame().stack.clone())?;
        } else if let Some(&status) = values.first() {
            self.known(status, "exits with")?;
        }
        let left = self.thread.frames.pop().expect("an operation runs in a frame");
        match self.thread.frames.last().map(|caller| &self.function(caller).ops[caller.at as usize]) {
            Some(Op::Call(call)) if !left.is_callback => self.resume(call, &values),
            None if !self.thread.library.is_ending => {
                self.thread.result = values.first().map_or_else(Word::default, |it| it.word)
            }
            _ => {}
        }
        Ok(())
    }

    fn resume(&mut self, call: &Call, values: &[Value]) {
        for ((register, &width), index) in (call.to..).zip(&call.result_widths).zip(0..) {
            let value = values.get(index).copied().unwrap_or(Value { word: Word::undef(width), sources: 0 });
            self.set(register, Value { word: value.word.field(0, width), ..value });
        }
        self.move_on();
    }

    /// Leaves every function at once, and goes on with the cleanups.
    pub fn unwind(&mut self) -> Result<Returned, Pause> {
        if self.thread.id != 0 {
            let objects: Vec<u32> = self.thread.frames.iter().flat_map(|frame| frame.stack.iter().copied()).collect();
            self.release_stack(&objects)?;
        }
        self.thread.frames.clear();
        self.thread.agenda.clear();
        Ok(Returned::Again)
    }
}
