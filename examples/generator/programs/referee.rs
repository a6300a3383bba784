//! Runs a program on an abstract machine, and names the statements whose behaviour is undefined.
//!
//! No number that is read from memory steers the program, so the machine need not compute any.

use std::collections::{BTreeSet, HashMap};

use super::idioms::Effect;
use super::memory::{Address, Checked, Memory, Undefined, require};
use super::syntax::*;

/// How many statements a program may run.
const FUEL: usize = 600;

pub fn drop_invalid(program: &mut Program) {
    while let faulty = faults(program)
        && !faulty.is_empty()
    {
        program.rewrite(&|statement| if faulty.contains(&statement.id) { vec![] } else { vec![statement] });
    }
}

/// The run goes on after a fault, so later ones may be its consequences. If there is none, the program is valid.
pub fn faults(program: &Program) -> BTreeSet<usize> {
    let mut memory = Memory::new(program.flavour);
    let objects: Vec<_> =
        program.objects.iter().map(|object| object.is_shared().then(|| memory.create(*object))).collect();
    let (faults, first_callers) = Default::default();
    let mut machine =
        Machine { program, memory, shared: objects.clone(), faults, first_callers, fuel: FUEL, busy: false };
    let mut frame = Frame { function: ENTRY, objects, mode: program.mode, ..Frame::default() };
    machine.pinned(&program.functions[ENTRY].body, &mut frame);
    machine.faults
}

/// How a block ends early, and the statement that did it.
type Flow = Option<(Exit, usize)>;

struct Machine<'a> {
    program: &'a Program,
    memory: Memory,
    /// The objects that every function can name.
    shared: Vec<Option<Address>>,
    faults: BTreeSet<usize>,
    /// For each statement that has run well, the call that it ran in.
    first_callers: HashMap<usize, Option<usize>>,
    fuel: usize,
    /// Whether the other thread has a call to make.
    busy: bool,
}

#[derive(Default)]
struct Frame {
    function: usize,
    caller: Option<usize>,
    objects: Vec<Option<Address>>,
    /// None is the null pointer.
    parameters: [Option<Address>; PARAMETERS],
    variables: [Option<Address>; VARIABLES],
    mode: u32,
    turn: u32,
}

impl Machine<'_> {
    fn block(&mut self, block: &[Statement], frame: &mut Frame) -> Flow {
        for statement in block {
            match self.statement(statement, frame) {
                Ok(flow) => {
                    self.first_callers.entry(statement.id).or_insert(frame.caller);
                    if flow.is_some() {
                        return flow;
                    }
                }
                // If another call ran it well, this call's arguments are to blame.
                Err(Undefined) => {
                    let ran_well = self.first_callers.get(&statement.id).is_some_and(|&first| first != frame.caller);
                    self.faults.insert(frame.caller.filter(|_| ran_well).unwrap_or(statement.id));
                }
            }
        }
        None
    }

    /// A block that must run to its end.
    fn pinned(&mut self, block: &[Statement], frame: &mut Frame) {
        let flow = self.block(block, frame);
        self.faults.extend(flow.map(|(_, exit)| exit));
    }

    fn statement(&mut self, Statement { id, action, blocks }: &Statement, frame: &mut Frame) -> Checked<Flow> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Undefined)?;
        match action {
            Action::Read(place, _) | Action::Save(_, place) => require(self.read(place, frame)?.is_none())?,
            Action::Recall(_) => {}
            Action::ReadOrDefault(condition, place) => {
                require(!self.holds(condition, frame)? || self.read(place, frame)?.is_none())?;
            }
            Action::Write(place, value) => {
                let content = self.value(value, frame)?;
                self.write(place, content, frame)?;
            }
            Action::Add(place, value) => {
                require(self.read(place, frame)?.is_none() && self.value(value, frame)?.is_none())?;
                self.write(place, None, frame)?;
            }
            Action::Fill { to, length, longer, .. } => {
                let (to, length) = (self.address(to, frame)?, length + 4 * usize::from(self.given(longer, frame)?));
                self.memory.touch_range(to, length, true)?;
                self.memory.set_content(to, length, None)?;
            }
            Action::Copy { to, from, length, may_overlap } => {
                let (to, from) = (self.address(to, frame)?, self.address(from, frame)?);
                require(*may_overlap || to.instance != from.instance || to.offset.abs_diff(from.offset) >= *length)?;
                self.memory.copy(to, from, *length)?;
            }
            Action::Digest(pointer, length) => {
                let start = self.address(pointer, frame)?;
                self.memory.touch_range(start, *length, false)?;
                require(self.memory.content(start, *length)?.is_none())?;
            }
            Action::Assign(variable, pointer) => frame.variables[*variable] = self.pointer(pointer, frame)?,
            Action::Signal(_, signal) if signal.effect == Effect::None => {}
            Action::Signal(record, signal) => {
                self.control(record, signal.effect != Effect::ReadsControl, frame)?;
                if matches!(signal.effect, Effect::SpoilsErrno | Effect::SetsErrno) {
                    self.change_errno(signal.effect == Effect::SpoilsErrno)?;
                }
            }
            Action::SetStop(record, stopped) => {
                let record = self.control(record, true, frame)?;
                self.memory.instances[record.instance].stopped = *stopped;
            }
            Action::Call(call, _) => return self.call(*id, call, frame, false),
            Action::Leave(exit) => {
                if *exit == Exit::Throw {
                    self.change_errno(true)?;
                }
                return Ok(Some((*exit, *id)));
            }
            Action::Check(condition) => {
                if self.holds(condition, frame)? {
                    self.change_errno(true)?;
                    return Ok(Some((Exit::Throw, *id)));
                }
            }
            Action::If(condition) => {
                let taken = usize::from(!self.holds(condition, frame)?);
                return Ok(self.block(&blocks[taken], frame));
            }
            Action::Loop(repetition) => {
                let outer_turn = std::mem::take(&mut frame.turn);
                let flow = self.repeat(blocks, repetition, frame);
                frame.turn = outer_turn;
                return flow;
            }
            Action::Try => return self.attempt(blocks, frame),
            Action::Cleanup => {
                let flow = self.block(&blocks[1], frame);
                self.pinned(&blocks[0], frame);
                // Unwinding goes on after the destructor.
                if matches!(flow, Some((Exit::Throw, _))) {
                    self.change_errno(true)?;
                }
                return Ok(flow);
            }
            Action::Locked(pointer, _) => {
                let record = self.control(pointer, true, frame)?;
                require(!self.memory.instances[record.instance].locked)?;
                self.change_errno(true)?;
                self.memory.instances[record.instance].locked = true;
                self.pinned(&blocks[0], frame);
                self.memory.instances[record.instance].locked = false;
                self.memory.touch_control(record, true)?;
                self.change_errno(true)?;
            }
            Action::Hidden(pointer) => {
                let page = self.address(pointer, frame)?;
                require(self.memory.instances[page.instance].object.storage == Storage::Page && !self.busy)?;
                self.memory.touch_range(page, SIZE, true)?;
                self.change_errno(true)?;
                self.memory.instances[page.instance].hidden = true;
                self.pinned(&blocks[0], frame);
                self.memory.instances[page.instance].hidden = false;
                self.change_errno(true)?;
            }
            Action::Delegate(record, _, call) => {
                require(!self.busy)?;
                let record = self.address(record, frame)?;
                self.memory.share_control(record)?;
                self.change_errno(true)?;
                self.busy = true;
                let flow = self.call(*id, call, frame, true);
                self.pinned(&blocks[0], frame);
                self.busy = false;
                self.memory.join_other_thread();
                self.faults.extend(flow?.map(|(_, throw)| throw));
                self.change_errno(true)?;
            }
        }
        Ok(None)
    }

    fn repeat(&mut self, halves: &[Block], repetition: &Repetition, frame: &mut Frame) -> Checked<Flow> {
        let Repetition { halved, more, until, tests_last, side_entry } = repetition;
        let turns = (frame.mode >> (TURNS_SHIFT + u32::from(*halved))) + more;
        let mut from_side = self.given(side_entry, frame)?;
        let mut is_untested = from_side || *tests_last;
        loop {
            if !std::mem::take(&mut is_untested) {
                // A `do` loop polls before it counts, and a `for` loop after.
                let has_turns = frame.turn < turns;
                let is_stopped = (*tests_last || has_turns) && self.given(until, frame)?;
                if is_stopped || !has_turns {
                    break;
                }
            }
            let first = usize::from(std::mem::take(&mut from_side));
            match halves[first..].iter().find_map(|half| self.block(half, frame)) {
                None | Some((Exit::Continue, _)) => frame.turn += 1,
                Some((Exit::Break, _)) => break,
                flow => return Ok(flow),
            }
        }
        Ok(None)
    }

    fn attempt(&mut self, blocks: &[Block], frame: &mut Frame) -> Checked<Flow> {
        let Program { flavour, objects, functions, .. } = self.program;
        // After `longjmp`, the locals that have changed are indeterminate unless they are volatile.
        let on_stack = |object: &Object| object.storage == Storage::Stack && object.owner == Some(frame.function);
        let copies = functions[frame.function].parameters.contains(&Parameter::ByValue);
        require(flavour.cpp || !(copies || objects.iter().any(on_stack)))?;
        match self.block(&blocks[0], frame) {
            Some((Exit::Throw, _)) => Ok(self.block(&blocks[1], frame)),
            flow => require(flavour.cpp || flow.is_none()).map(|()| flow),
        }
    }

    fn call(&mut self, id: usize, call: &Call, caller: &Frame, in_other_thread: bool) -> Checked<Flow> {
        let (objects, mode) = (self.shared.clone(), caller.mode ^ call.flipped);
        let mut frame = Frame { function: call.callee, caller: Some(id), objects, mode, ..Frame::default() };
        for (parameter, argument) in frame.parameters.iter_mut().zip(&call.arguments) {
            *parameter = self.pointer(argument, caller)?;
        }
        let (first_own, was_in_other_thread) = (self.memory.instances.len(), self.memory.in_other_thread);
        let mut promises = 0;
        self.memory.in_other_thread |= in_other_thread;
        let body = &self.program.functions[call.callee].body;
        let flow = self.enter(&mut frame, &mut promises).map(|()| self.block(body, &mut frame));
        self.memory.in_other_thread = was_in_other_thread;
        self.memory.end_promises(promises);
        self.memory.instances[first_own..].iter_mut().for_each(|instance| instance.alive = false);
        Ok(flow?.filter(|&(exit, _)| exit == Exit::Throw))
    }

    fn enter(&mut self, frame: &mut Frame, promises: &mut u128) -> Checked {
        for (argument, kind) in frame.parameters.iter_mut().zip(self.program.functions[frame.function].parameters) {
            if kind == Parameter::Restrict {
                let promise = self.memory.promise()?;
                *promises |= promise;
                argument.iter_mut().for_each(|address| address.based_on |= promise);
            } else if kind != Parameter::Plain {
                let fields = argument.ok_or(Undefined)?;
                let Object { shape, storage, .. } = self.memory.instances[fields.instance].object;
                require(
                    fields.offset == 0 && matches!(shape, Shape::Fields | Shape::Record) && storage != Storage::Page,
                )?;
                if kind == Parameter::ByValue {
                    let object = Object { shape: Shape::Fields, storage: Storage::Stack, owner: Some(frame.function) };
                    let copy = *argument.insert(self.memory.create(object));
                    self.memory.copy(copy, fields, SIZE)?;
                }
            }
        }
        for (index, &object) in self.program.objects.iter().enumerate() {
            if object.owner == Some(frame.function) {
                frame.objects[index] = Some(self.memory.create(object));
                if object.storage != Storage::Stack {
                    self.change_errno(true)?;
                }
            }
        }
        if self.program.is_hooked(frame.function) {
            self.memory.touch_range(self.find(Storage::Entries).ok_or(Undefined)?, 4, true)?;
        }
        Ok(())
    }

    fn find(&self, storage: Storage) -> Option<Address> {
        self.shared[self.program.objects.iter().position(|object| object.storage == storage)?]
    }

    fn change_errno(&mut self, unspecified: bool) -> Checked {
        if let Some(errno) = self.find(Storage::Errno).filter(|_| !self.memory.in_other_thread) {
            self.memory.touch_range(errno, 4, true)?;
            self.memory.instances[errno.instance].unspecified = unspecified;
        }
        Ok(())
    }

    fn control(&mut self, record: &Pointer, writes: bool, frame: &Frame) -> Checked<Address> {
        let record = self.address(record, frame)?;
        self.memory.touch_control(record, writes).map(|()| record)
    }

    fn given(&mut self, condition: &Option<Condition>, frame: &Frame) -> Checked<bool> {
        condition.as_ref().map_or(Ok(false), |condition| self.holds(condition, frame))
    }

    fn holds(&mut self, condition: &Condition, frame: &Frame) -> Checked<bool> {
        Ok(match condition {
            Condition::Always => true,
            Condition::ModeBit(bit) => frame.mode >> bit & 1 == 1,
            Condition::Turn(turn) => frame.turn == *turn,
            Condition::OddTurn => frame.turn % 2 == 1,
            Condition::TurnIn(set) => set >> (frame.turn % 8) & 1 == 1,
            Condition::Same(pair) => {
                let pair = [self.pointer(&pair[0], frame)?, self.pointer(&pair[1], frame)?];
                require(pair.iter().flatten().all(|address| !address.by_second_name))?;
                let [first, second] = pair.map(|it| it.map(|address| (address.instance, address.offset)));
                first == second
            }
            Condition::Stopped(record, _) => {
                let record = self.control(record, false, frame)?;
                self.memory.instances[record.instance].stopped
            }
            Condition::Quitting(_) => false,
            Condition::Not(condition) => !self.holds(condition, frame)?,
        })
    }

    fn pointer(&mut self, pointer: &Pointer, frame: &Frame) -> Checked<Option<Address>> {
        match pointer {
            Pointer::Null => Ok(None),
            Pointer::Named(object) | Pointer::SecondName(object) => {
                let per_thread = matches!(self.program.objects[*object].storage, Storage::ThreadLocal | Storage::Errno);
                require(!(per_thread && self.memory.in_other_thread))?;
                let by_second_name = matches!(pointer, Pointer::SecondName(_));
                Ok(frame.objects[*object].map(|address| Address { by_second_name, ..address }))
            }
            Pointer::Parameter(index) => Ok(frame.parameters[*index]),
            Pointer::Variable(index) => Ok(frame.variables[*index]),
            Pointer::Offset(base, bytes) => {
                let base = self.address(base, frame)?;
                self.memory.offset(base, *bytes).map(Some)
            }
            Pointer::Element(base, _) => self.address(base, frame).map(Some),
            Pointer::Select(select) => {
                let chosen = if self.holds(&select.0, frame)? { &select.1 } else { &select.2 };
                self.pointer(chosen, frame)
            }
            Pointer::Loaded(place) => self.read(place, frame)?.ok_or(Undefined).map(Some),
            Pointer::Laundered(_, pointer) => self.pointer(pointer, frame),
        }
    }

    fn address(&mut self, pointer: &Pointer, frame: &Frame) -> Checked<Address> {
        self.pointer(pointer, frame)?.ok_or(Undefined)
    }

    fn access(&mut self, place: &Lvalue, writes: bool, frame: &Frame) -> Checked<Address> {
        let base = self.address(&place.pointer, frame)?;
        require(base.offset == 0 || !place.path.is_member())?;
        let offset = place.offset + place.scalar.size() * usize::from(self.given(&place.index, frame)?);
        let address = self.memory.offset(base, offset as isize)?;
        self.memory.access(address, place.scalar, place.path, writes).map(|()| address)
    }

    /// The address that the place holds, or None for a number.
    fn read(&mut self, place: &Lvalue, frame: &Frame) -> Checked<Option<Address>> {
        let address = self.access(place, false, frame)?;
        self.memory.content(address, place.scalar.size())
    }

    fn write(&mut self, place: &Lvalue, content: Option<Address>, frame: &Frame) -> Checked {
        require(content.is_none() || place.scalar == Scalar::Pointer)?;
        let address = self.access(place, true, frame)?;
        self.memory.set_content(address, place.scalar.size(), content)
    }

    fn value(&mut self, value: &Value, frame: &Frame) -> Checked<Option<Address>> {
        match value {
            Value::Constant(_) | Value::Hash | Value::Turn => Ok(None),
            Value::Read(place) => self.read(place, frame),
            Value::Address(pointer) => self.pointer(pointer, frame),
        }
    }
}
