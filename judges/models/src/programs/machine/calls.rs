//! Entering and leaving functions.

use smallvec::SmallVec;

use super::*;
use crate::programs::code::Call;

const MAX_CALL_DEPTH: usize = 2_000;

impl Run<'_, '_> {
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
    pub fn invoke(
        &mut self,
        address: u64,
        arguments: &[Value],
        call: Option<&Call>,
    ) -> Result<Option<Returned>, Pause> {
        let function = &self.program.functions[self.function_at(address)? as usize];
        if function.ops.is_empty() || function.symbol == "reach_error" {
            let (width, variable, is_used) = call.map_or((0, 0, false), |it| (it.width, it.variable, it.is_used));
            return self.library(&Invocation { name: &function.symbol, arguments, width, variable, is_used }).map(Some);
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
        let is_main = self.thread.frames.len() == 1 && self.thread.library.exit.is_in_main;
        let status = values.first().filter(|_| is_main).map(|&status| self.known(status, "exits with")).transpose()?;
        self.release_frames(1)?;
        values.iter().for_each(|value| self.note_dangling(value.word));
        if is_main {
            self.begin_exit(status.unwrap_or(0));
        }
        let left = self.thread.frames.pop().expect("an operation runs in a frame");
        match self.thread.frames.last().map(|caller| &self.function(caller).ops[caller.at as usize]) {
            Some(Op::Call(call)) if !left.is_callback => self.resume(call, &values),
            None if !self.thread.library.exit.is_ending => {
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
}
