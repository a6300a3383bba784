//! One thread's code, run up to its next action. What a thread does depends only on the replies that it has had.
//!
//! An operation may need several actions. It then starts afresh for each, replaying the replies that it has so far,
//! so it changes nothing before its last reply is in.

mod addresses;
mod arithmetic;
mod calls;
mod history;
mod library;
mod loops;
mod objects;
mod private;
mod shared;
mod stack;
mod tasks;

use std::rc::Rc;

use super::action::*;
use super::code::{Function, Op, Operand, Position, Program, Register};
use super::fault::FaultKind;
use super::shortcut::{Shortcut, Shortcuts};
use super::world::{Fact, Stale, World};
use crate::arithmetic::{Binary, Word};

/// How many operations a thread may run between two actions.
const FUEL: u64 = 50_000_000;

/// How many actions a thread may take in one execution.
const MAX_ACTIONS: u32 = 50_000;

/// A scalar, and the reads that it derives from.
#[derive(Clone, Copy, Default)]
struct Value {
    word: Word,
    sources: Sources,
}

impl From<u64> for Value {
    fn from(bits: u64) -> Self {
        Self { word: bits.into(), sources: 0 }
    }
}

/// What a thread does outside every function.
#[derive(Clone, Copy)]
enum Task {
    Call(u64, Word),
    Main(u64),
    Spawn(u64),
    /// Joins the thread that this one spawned after so many others.
    Join(u32),
}

#[derive(Clone)]
struct Frame {
    function: u32,
    at: u32,
    registers: Vec<Value>,
    /// The arguments beyond the parameters.
    extra_arguments: Vec<Value>,
    /// The objects of its allocas, oldest first, and whether each is dynamic.
    stack: Vec<(u32, bool)>,
    /// Stands for the calls that led here.
    site: u64,
    /// Whether the library made the call, and goes on when it returns.
    is_callback: bool,
    /// How many of the calls of this function that are running count towards the loop bound, and the thread's
    /// observations when this one began.
    recursion: (u32, u32),
    loops: loops::Loops,
}

#[derive(Clone, Default)]
pub struct Thread {
    id: ThreadId,
    /// The function that it was spawned with.
    origin: u64,
    frames: Vec<Rc<Frame>>,
    /// What to do when there is no frame, last first.
    agenda: Vec<Task>,
    /// The destructors of its thread-locals, likewise.
    cleanups: Vec<Task>,
    result: Word,
    memory: private::Memory,
    /// Its thread-locals that other threads can reach.
    shared_locals: Vec<u32>,
    /// Its private variables that something older has been made to point to. See [`stack`].
    escaped: Vec<u32>,
    history: history::History,
    library: library::State,
    /// How many objects it has allocated on the heap or to share.
    allocations: u32,
    spawns: u32,
    /// How many actions have had their replies.
    actions: u32,
    /// The replies to the current operation's actions.
    replies: Vec<Reply>,
    /// How many bytes a copy or a fill has done.
    progress: u64,
    control: Sources,
    earlier_addresses: Sources,
    /// Where it last made poison, as by an overflow.
    poisoned_at: Option<Position>,
}

/// What threads need from their surroundings.
#[derive(Clone, Copy)]
pub struct Environment<'a> {
    pub program: &'a Program,
    pub world: &'a World,
    pub loop_bound: u32,
    pub shortcuts: Shortcuts,
    /// Whether a location that is accessed in several sizes acts as its widest access does.
    pub is_interleaving: bool,
    /// The name of the model, if it lacks seq_cst accesses.
    pub lacks_seq_cst: Option<&'static str>,
}

impl Environment<'_> {
    pub fn takes(&self, shortcut: Shortcut) -> bool {
        self.shortcuts.contains(shortcut)
    }
}

pub struct NextAction {
    pub action: Action,
    pub dependencies: Dependencies,
    pub position: Position,
}

/// A call of a function that the module does not define.
struct Invocation<'a> {
    name: &'a str,
    arguments: &'a [Value],
    /// That of the first argument.
    width: u32,
    /// What to call an object that it allocates.
    variable: u32,
    /// Whether anything uses its result.
    is_used: bool,
}

enum Returned {
    One(Value),
    Two([Value; 2]),
    /// The thread goes on from where it now stands, which is at the same call unless it entered or left a function.
    Again,
}

/// Why an operation does not complete.
enum Pause {
    Action(Box<(Action, Dependencies)>),
    Stale,
}

impl From<Stale> for Pause {
    fn from(_: Stale) -> Self {
        Self::Stale
    }
}

impl From<Stop> for Pause {
    fn from(stop: Stop) -> Self {
        Self::Action(Box::new((Action::Stop(stop), Dependencies::default())))
    }
}

fn fault(kind: FaultKind, what: impl Into<String>) -> Pause {
    Stop::Fault(kind, what.into()).into()
}

fn unsupported(what: impl std::fmt::Display) -> Pause {
    Stop::Unsupported(format!("{what} is not supported")).into()
}

impl Thread {
    /// Takes the reply to the last action, if there was one, and runs up to the next.
    pub fn advance(
        &mut self,
        reply: Option<Reply>,
        environment: Environment,
        derivations: &mut Derivations,
    ) -> Result<NextAction, Stale> {
        self.actions += u32::from(reply.is_some());
        self.replies.extend(reply);
        let mut run = Run { thread: self, environment, program: environment.program, derivations, replied: 0 };
        let pause = (0..FUEL).find_map(|_| run.step().err());
        match pause.unwrap_or_else(|| Stop::Limit(format!("{FUEL} instructions between two shared accesses")).into()) {
            Pause::Action(paused) => {
                Ok(NextAction { action: paused.0, dependencies: paused.1, position: run.position() })
            }
            Pause::Stale => Err(Stale),
        }
    }

    /// Lets it go on where it would leave a turn out, if it has to keep one and has not yet.
    pub fn keep_turn(&mut self, world: &World) -> bool {
        world.knows(Fact::NeedsSpareTurn) && self.history.keep_turn(self.actions)
    }

    /// The end of that turn. No other that starts before it may be left out.
    pub fn kept_until(&self) -> Option<u32> {
        self.history.kept_until
    }

    /// Roughly what a copy costs. Copies share the frames of callers and the pages of memory.
    pub fn bytes(&self) -> usize {
        let registers = self.frames.iter().rev().take(2).map(|frame| size_of_val(&frame.registers[..]) + 512);
        size_of::<Self>() + registers.sum::<usize>() + self.memory.bytes() + self.history.bytes()
    }
}

/// A thread while it runs.
struct Run<'a, 'program> {
    thread: &'a mut Thread,
    environment: Environment<'program>,
    program: &'program Program,
    derivations: &'a mut Derivations,
    /// How many replies the current operation has replayed.
    replied: usize,
}

impl<'program> Run<'_, 'program> {
    fn frame(&self) -> &Frame {
        self.thread.frames.last().expect("an operation runs in a frame")
    }

    fn frame_mut(&mut self) -> &mut Frame {
        Rc::make_mut(self.thread.frames.last_mut().expect("an operation runs in a frame"))
    }

    fn function(&self, frame: &Frame) -> &'program Function {
        &self.program.functions[frame.function as usize]
    }

    /// Stands for this operation and the calls that led to it.
    fn site(&self) -> u64 {
        self.thread.frames.last().map_or(0, |frame| mix(frame.site, frame.at.into()))
    }

    /// The innermost line that is the user's own, if there is one.
    fn position(&self) -> Position {
        let callee = self.thread.frames.last().and_then(|frame| match &self.function(frame).ops[frame.at as usize] {
            Op::Call(call) => self.program.function_at(self.get(call.callee).word.bits as u64),
            _ => None,
        });
        let of = |frame: &Rc<Frame>| Position {
            callee,
            function: Some(frame.function),
            line: self.function(frame).lines[frame.at as usize],
        };
        let mut positions = self.thread.frames.iter().rev().map(of);
        let innermost = positions.clone().next();
        positions.find(|position| !position.line.in_library).or(innermost).unwrap_or(self.thread.library.exit.at)
    }

    fn get(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.frame().registers[register as usize],
            Operand::Constant(constant) => Value { word: self.program.constants[constant as usize], sources: 0 },
        }
    }

    fn set(&mut self, register: Register, value: Value) {
        self.frame_mut().registers[register as usize] = value;
    }

    fn step(&mut self) -> Result<(), Pause> {
        match self.thread.frames.last() {
            None => self.next_task()?,
            Some(frame) => self.operate(&self.function(frame).ops[frame.at as usize])?,
        }
        self.thread.replies.clear();
        self.replied = 0;
        Ok(())
    }

    fn operate(&mut self, op: &'program Op) -> Result<(), Pause> {
        match *op {
            Op::Move { .. } | Op::Binary { .. } | Op::Cast { .. } | Op::Select { .. } | Op::Offset { .. } => {
                self.compute(op)?
            }
            Op::Freeze { to, from } => self.freeze(self.get(from)).map(|value| self.set(to, value))?,
            Op::Alloca { to, size, count, variable, is_dynamic } => {
                let size = size.saturating_mul(self.known(self.get(count), "sizes an array by")? as u64);
                self.allocate_on_stack(size, variable, is_dynamic).map(|address| self.set(to, address))?;
            }
            Op::EndScope(address) => self.end_scope(self.get(address))?,
            Op::Copy { to, from, size } if !self.copy(self.get(to), self.get(from), size)? => return Ok(()),
            Op::Copy { .. } => {}
            Op::Load { to, ref access, noundef } => {
                let value = self.load(self.target(access))?;
                if noundef && value.word.undef != 0 {
                    return Err(self.undefined("promises by `!noundef` not to load"));
                }
                self.set(to, value);
            }
            Op::Store { ref access, value } => self.store(self.target(access), self.get(value))?,
            Op::Modify { to, ref access, operation, value } => {
                self.modify(self.target(access), operation, self.get(value)).map(|old| self.set(to, old))?;
            }
            Op::CompareExchange { to, ref access, expected, new, failure, weak } => {
                let values = [expected, new].map(|operand| self.get(operand));
                let [old, succeeded] = self.compare_exchange(self.target(access), values, failure, weak)?;
                self.set(to, old);
                self.set(to + 1, succeeded);
            }
            Op::Fence(ordering) => _ = self.ask(Action::Fence(ordering), Dependencies::default())?,
            Op::Section { begins } => self.section(begins)?,
            Op::DependOn(value) => self.depend_on(self.get(value)),
            Op::Choose { to, ref values, width } => {
                let word =
                    values[self.ask(Action::Pick(values.clone(), width), Dependencies::default())?.choice as usize];
                self.set(to, Value { word, sources: Derivations::FOREIGN });
            }
            Op::Sample { chosen, ref stand_ins } => {
                if stand_ins.contains(&self.get(Operand::Register(chosen)).word) {
                    self.doubt("uses an arbitrary value whose range is too wide to try in full");
                }
            }
            Op::Call(ref call) => return self.call(call),
            Op::Jump(ref edge) => return self.jump(edge),
            Op::Switch { value, ref cases, ref otherwise } => {
                let value = self.get(value);
                let bits = self.known(value, "branches on")?;
                self.note_branch(value.sources != 0);
                return self.jump(cases.iter().find(|case| case.0 == bits).map_or(otherwise, |case| &case.1));
            }
            Op::Return(ref values) => return self.leave(values.iter().map(|&value| self.get(value)).collect()),
            Op::Unreachable => return Err(fault(FaultKind::UndefinedBehaviour, "reaches `unreachable`")),
            Op::Unsupported(ref what) => return Err(unsupported(what)),
        }
        self.move_on();
        Ok(())
    }

    fn move_on(&mut self) {
        self.thread.progress = 0;
        self.frame_mut().at += 1;
    }

    /// The bits of a value that the thread acts on, as a branch does.
    fn known(&mut self, value: Value, act: &str) -> Result<u128, Pause> {
        self.depend_on(value);
        match value.word {
            Word { bits, undef: 0 } => Ok(bits),
            _ => Err(self.undefined(act)),
        }
    }

    /// Poison and uninitialised bits look alike, so this can only tell whether the thread has made any of the former.
    fn undefined(&self, act: &str) -> Pause {
        match self.thread.poisoned_at.map(|position| self.program.source(position)) {
            Some(at) => fault(
                FaultKind::UndefinedBehaviour,
                format!("{act} a value that is uninitialised, or poison since {at},"),
            ),
            None => fault(FaultKind::Uninitialised, format!("{act} an uninitialised value")),
        }
    }

    fn depend_on(&mut self, value: Value) {
        self.thread.control = self.derivations.union(self.thread.control, value.sources);
    }

    /// The number that the next action of this operation has, or had.
    fn next_action(&self) -> u32 {
        self.thread.actions - (self.thread.replies.len() - self.replied) as u32
    }

    /// Whether the next action is asked for the first time.
    fn is_fresh(&self) -> bool {
        self.replied == self.thread.replies.len()
    }

    fn ask(&mut self, action: Action, dependencies: Dependencies) -> Result<Reply, Pause> {
        if let Some(&reply) = self.thread.replies.get(self.replied) {
            self.replied += 1;
            return Ok(reply);
        } else if self.thread.actions >= MAX_ACTIONS {
            return Err(Stop::Limit(format!("{MAX_ACTIONS} shared accesses in one thread")).into());
        }
        self.note(&action);
        let Thread { control, earlier_addresses, .. } = *self.thread;
        Err(Pause::Action(Box::new((action, Dependencies { control, earlier_addresses, ..dependencies }))))
    }

    fn choose(&mut self, ways: u32, what: Choosing) -> Result<u32, Pause> {
        Ok(self.ask(Action::Choose(ways, what), Dependencies::default())?.choice)
    }

    /// Says why the search cannot vouch for every execution.
    fn doubt(&self, what: &str) {
        self.environment.world.doubt(|| format!("{}: a thread {what}", self.program.source(self.position())));
    }
}

/// Mixes a number into a hash.
fn mix(hash: u64, number: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&number.to_le_bytes(), hash)
}
