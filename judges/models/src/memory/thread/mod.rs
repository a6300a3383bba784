//! One thread's code, run up to its next action.
//!
//! An instruction may need several actions. It then starts afresh for each, replaying the replies that it has so far,
//! so it changes nothing before its last reply is in.

mod access;
mod arithmetic;
mod calls;
mod control;
mod facts;
mod sequence;

use std::collections::BTreeMap;

use seqopt_judges_ir::*;

use super::action::{ANONYMOUS, Action, Dependencies, Ending, Reply, Sources};
use super::layout::Layout;
use super::scopes::Scope;
use super::word::Word;
use super::{Error, Stop};
pub use facts::Facts;

/// A value, and the reads that it derives from.
#[derive(Clone, Copy, Default, Hash)]
struct Tracked {
    word: Word,
    sources: Sources,
}

/// A scalar uses the first half, and the result of a `cmpxchg` both.
type Register = [Tracked; 2];

fn scalar(word: Word, sources: Sources) -> Register {
    [Tracked { word, sources }, Tracked::default()]
}

#[derive(Clone, Hash)]
struct Frame {
    function: FunctionId,
    at: InstId,
    arguments: Vec<Register>,
    registers: BTreeMap<InstId, Register>,
    /// The loops that are running, by their headers.
    loops: BTreeMap<BlockId, control::Turns>,
    /// The address and size of each `alloca`.
    stack: Vec<(u64, u64)>,
}

#[derive(Clone, Default, Hash)]
pub struct Thread {
    pub index: usize,
    frames: Vec<Frame>,
    /// The bytes that the thread wrote to its private objects.
    private: BTreeMap<u64, Tracked>,
    allocations: u32,
    /// The replies to the current instruction's actions.
    replies: Vec<Reply>,
    /// How many actions earlier instructions took. Counted only where dependencies are tracked.
    actions: usize,
    /// What the branches so far depend on. Likewise.
    control: Sources,
    pub result: Word,
    /// The first undefined behaviour that the thread ran into by itself.
    pub undefined: Option<&'static str>,
    /// Whether it froze a value that has too many refinements to try.
    pub sampled: bool,
}

/// What threads need from their surroundings.
pub struct Environment<'a, 'module> {
    pub module: &'module Module,
    pub layout: &'a mut Layout<'module>,
    pub facts: &'a mut Facts,
    pub loop_bound: u32,
    /// Whether reads are told apart in dependencies, and may be pending.
    pub tracks: bool,
    /// How many more instructions may run.
    pub fuel: &'a mut u64,
}

/// How many instructions a whole search may run.
pub const FUEL: u64 = 50_000_000;

/// Why an instruction does not complete.
enum Pause {
    Action(Box<(Action, Dependencies)>),
    Stop(Stop),
}

impl Pause {
    fn at(action: Action) -> Self {
        Self::Action(Box::new((action, Dependencies::default())))
    }
}

impl From<Stop> for Pause {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Thread {
    pub fn new(index: usize, module: &Module, function: FunctionId) -> Result<Self, Stop> {
        let arguments = vec![Register::default(); module.functions[function].parameter_types.len()];
        Ok(Self { index, frames: vec![Frame::new(module, function, arguments)?], ..Self::default() })
    }

    /// Takes the reply to the last action, if there was one, and runs up to the next.
    pub fn advance(&mut self, reply: Option<Reply>, environment: Environment) -> Result<(Action, Dependencies), Stop> {
        self.replies.extend(reply);
        let mut run = Run { thread: self, environment, replied: 0 };
        loop {
            match run.step() {
                Ok(()) => {}
                Err(Pause::Action(paused)) => {
                    run.forget_dead_registers();
                    return Ok(*paused);
                }
                Err(Pause::Stop(Stop::Failed(Error::Unsupported(what)))) => {
                    return Err(Stop::Failed(Error::Unsupported(format!("{}: {what}", run.whereabouts()))));
                }
                Err(Pause::Stop(stop)) => return Err(stop),
            }
        }
    }

    /// That of the instruction that it has paused at.
    pub fn scope(&self, module: &Module) -> Scope {
        let op = |frame: &Frame| Some(&module.functions[frame.function].body.known()?[frame.at].op);
        self.frames.last().and_then(op).and_then(|op| Scope::of(module, op)).unwrap_or(Scope::System)
    }

    pub fn private_byte(&self, address: u64) -> Option<Word> {
        self.private.get(&address).map(|byte| byte.word)
    }
}

impl Frame {
    fn new(module: &Module, function: FunctionId, arguments: Vec<Register>) -> Result<Self, Stop> {
        let Function { symbol: Symbol { name, .. }, body, .. } = &module.functions[function];
        let at = match body {
            Definition::Known(body) => body.first(Body::ENTRY),
            Definition::Declared => return Err(Stop::unsupported(format!("a call to @{name}, which has no body,"))),
            Definition::Unknown(unknown, _) => return Err(Stop::unsupported(format!("{}, on @{name},", unknown.what))),
        };
        Ok(Self { function, at, arguments, registers: BTreeMap::new(), loops: BTreeMap::new(), stack: Vec::new() })
    }
}

/// A thread while it runs. It has a frame until it returns from its last.
struct Run<'a, 'module> {
    thread: &'a mut Thread,
    environment: Environment<'a, 'module>,
    /// How many replies the current instruction has replayed.
    replied: usize,
}

impl<'module> Run<'_, 'module> {
    fn frame(&self) -> &Frame {
        self.thread.frames.last().expect("a running thread has a frame")
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.thread.frames.last_mut().expect("a running thread has a frame")
    }

    fn function(&self) -> &'module Function {
        &self.environment.module.functions[self.frame().function]
    }

    fn body(&self) -> &'module Body {
        self.function().body.known().expect("only a definition gets a frame")
    }

    fn inst(&self) -> &'module Inst {
        &self.body()[self.frame().at]
    }

    fn metadata(&self) -> Option<&'module Metadata> {
        self.inst().metadata.as_deref()
    }

    /// The function that it is in, after the source line if there is one.
    fn whereabouts(&self) -> String {
        let line = self.inst().location.and_then(|location| self.environment.module.debug.describe(location));
        format!("{}in @{}", line.map(|line| line + ": ").unwrap_or_default(), self.function().symbol.name)
    }

    fn step(&mut self) -> Result<(), Pause> {
        self.burn(1)?;
        let inst = self.inst();
        match &inst.op {
            Op::Jump => self.jump(0)?,
            Op::Branch { condition } => self.branch(*condition)?,
            Op::Switch { value, cases } => self.switch(*value, cases)?,
            Op::Return(value) => self.leave(*value)?,
            Op::Unreachable => return Err(self.stuck("reaches `unreachable`")),
            Op::Call(call) => self.call(call)?,
            _ => {
                let result = self.evaluate(inst)?;
                self.complete(result)?;
            }
        }
        if self.environment.tracks {
            self.thread.actions += self.replied;
        }
        self.thread.replies.clear();
        self.replied = 0;
        Ok(())
    }

    fn burn(&mut self, amount: u64) -> Result<(), Stop> {
        let left = self.environment.fuel.checked_sub(amount);
        *self.environment.fuel = left.ok_or_else(|| Stop::too_large(format!("{FUEL} instructions")))?;
        Ok(())
    }

    /// Gives the current instruction its result and moves on.
    fn complete(&mut self, result: Register) -> Result<(), Pause> {
        let at = self.frame().at;
        self.frame_mut().registers.insert(at, result);
        match self.body().next(at) {
            Some(next) => self.frame_mut().at = next,
            None => self.jump(0)?,
        }
        Ok(())
    }

    fn evaluate(&mut self, inst: &Inst) -> Result<Register, Pause> {
        Ok(match inst.op {
            Op::Alloca { size, .. } => self.alloca(size)?,
            Op::Load { access } => self.load(&access)?,
            Op::Store { access, value } => self.store(&access, value)?,
            Op::Rmw { access, operation, value } => self.modify(&access, operation, value)?,
            Op::CmpXchg { access, expected, new, failure, weak } => {
                self.compare_exchange(&access, expected, new, failure, weak)?
            }
            Op::Fence { scope: SyncScope::SingleThread, .. } => Register::default(),
            Op::Fence { ordering, .. } => {
                self.ask(Action::Fence(ordering), Dependencies::default()).map(|_| Register::default())?
            }
            Op::Freeze(value) => self.freeze(value)?,
            _ => self.compute(inst)?,
        })
    }

    fn freeze(&mut self, value: Value) -> Result<Register, Pause> {
        let (width, Tracked { word, sources }) = (self.width_of(value)?, self.operand(value)?);
        if word.undef == 0 {
            // A pending value may turn out undef, and later actions must keep their numbers when it does.
            if self.environment.tracks && sources != 0 {
                self.choose(1)?;
            }
            return Ok(scalar(word, sources));
        }
        let (values, complete) = facts::refinements(self.environment.module, word, width);
        let chosen = values[self.choose(values.len())?];
        self.thread.sampled |= !complete;
        Ok(scalar(chosen, sources | ANONYMOUS))
    }

    fn width(&self, ty: TypeId) -> Result<u32, Stop> {
        match self.environment.module.types[ty] {
            Type { kind: TypeKind::Int { bits: bits @ ..=64 }, .. } => Ok(bits),
            Type { kind: TypeKind::Pointer { bits: bits @ 32..=64, .. }, .. } => Ok(bits),
            _ => Err(Stop::unsupported("a type other than a pointer or an integer of up to 64 bits")),
        }
    }

    fn width_of(&self, value: Value) -> Result<u32, Stop> {
        self.width(self.environment.module.type_of(self.function(), self.body(), value))
    }

    fn register(&mut self, value: Value) -> Result<Register, Stop> {
        Ok(match value {
            Value::Inst(inst) => self.frame().registers[&inst],
            Value::Argument(index) => {
                self.width_of(value)?;
                self.frame().arguments[index as usize]
            }
            Value::Constant(constant) => {
                self.width_of(value)?;
                scalar(self.environment.layout.constant(constant, self.thread.index)?, 0)
            }
        })
    }

    fn operand(&mut self, value: Value) -> Result<Tracked, Stop> {
        Ok(self.register(value)?[0])
    }

    /// The reply to `action`, and the source that stands for it.
    fn ask(&mut self, action: Action, dependencies: Dependencies) -> Result<(Reply, Sources), Pause> {
        let Some(&reply) = self.thread.replies.get(self.replied) else {
            let dependencies = Dependencies { control: self.thread.control, ..dependencies };
            return Err(Pause::Action(Box::new((action, dependencies))));
        };
        let source = if self.environment.tracks { 1 << (self.thread.actions + self.replied) } else { ANONYMOUS };
        self.replied += 1;
        Ok((reply, source))
    }

    fn choose(&mut self, ways: usize) -> Result<usize, Pause> {
        Ok(self.ask(Action::Choose(ways), Dependencies::default())?.0.choice)
    }

    /// Orders later writes after these reads, as a branch on them does.
    fn depend_on(&mut self, sources: Sources) {
        if self.environment.tracks {
            self.thread.control |= sources;
        }
    }

    /// Notes undefined behaviour.
    fn flag(&mut self, cause: &'static str) {
        self.thread.undefined.get_or_insert(cause);
    }

    fn stuck(&mut self, cause: &'static str) -> Pause {
        self.flag(cause);
        Pause::at(Action::End(Ending::Stuck))
    }

    /// So that states that differ only in values that nothing will use are one.
    fn forget_dead_registers(&mut self) {
        let Environment { module, facts, .. } = &mut self.environment;
        for Frame { function, at, registers, .. } in &mut self.thread.frames {
            let Ok(facts) = facts.of(module, *function) else { continue };
            registers.retain(|&register, _| facts.may_use(register, *at));
        }
    }
}
