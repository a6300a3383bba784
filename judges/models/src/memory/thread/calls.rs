//! Calls: to the module's own functions, to the few library functions that small tests use, and to inline asm.

use seqopt_judges_ir::*;

use super::access::Target;
use super::{Pause, Register, Run, Tracked, scalar};
use crate::memory::Stop;
use crate::memory::action::{AccessKind, Action, Dependencies, Ending};
use crate::memory::word::Word;

/// The most bytes that one `memcpy` or `memset` may cover.
const MAX_BLOCK: u64 = 1 << 16;

/// A mutex is its first four bytes: 0 when free, 1 when taken.
const MUTEX_SIZE: u64 = 4;

/// What a try at a taken mutex returns on Linux.
const EBUSY: u64 = 16;
const THRD_BUSY: u64 = 1;

impl Run<'_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> Result<(), Pause> {
        let module = self.environment.module;
        let callee = match &call.callee {
            _ if call.kind == CallKind::CallBr => return Err(Stop::unsupported("callbr").into()),
            Callee::Asm(Assembly { template, constraints, .. }) => {
                return self.inline_asm(template, constraints, &call.arguments);
            }
            Callee::Direct(function) => *function,
            Callee::Indirect(pointer) => {
                let pointer = self.operand(*pointer)?;
                let address = self.known(pointer, "calls undef")?;
                self.depend_on(pointer.sources);
                let fits = |&function: &FunctionId| self.fits(call, &module.functions[function]);
                let function = self.environment.layout.function_at(address).filter(fits);
                function.ok_or_else(|| self.stuck("calls something that is no function of that type"))?
            }
        };
        let function = &module.functions[callee];
        if matches!(function.body, Definition::Declared)
            && let Some(result) = self.library(&function.symbol.name, &call.arguments)?
        {
            return self.complete(result);
        }
        let mut parameters = function.attributes.parameters.iter().chain(&call.attributes.parameters);
        if parameters.any(|attributes| attributes.by_value().is_some()) {
            return Err(Stop::unsupported("a byval argument").into());
        }
        let arguments = call.arguments.iter().take(function.parameter_types.len());
        let arguments: Result<_, _> = arguments.map(|&argument| self.register(argument)).collect();
        self.enter(callee, arguments?)
    }

    fn fits(&self, call: &Call, callee: &Function) -> bool {
        let type_of = |&argument| self.environment.module.type_of(self.function(), self.body(), argument);
        let types: Vec<TypeId> = call.arguments.iter().map(type_of).collect();
        callee.result_type == self.inst().ty && types.starts_with(&callee.parameter_types)
    }

    /// Knows the fake branch that lowering puts after a read-modify-write, and asm that does nothing.
    fn inline_asm(&mut self, template: &str, constraints: &str, arguments: &[Value]) -> Result<(), Pause> {
        if let &[value] = arguments
            && template.trim().is_empty()
            && constraints.split(',').take(2).eq(["=r", "0"])
        {
            let unchanged = self.register(value)?;
            return self.complete(unchanged);
        }
        let is_label = |word: &&str| word.strip_suffix(':').is_some_and(|name| name.parse::<u32>().is_ok());
        let statements = template.split([';', '\n']).map(str::split_whitespace);
        let mnemonics: Vec<&str> = statements.filter_map(|mut words| words.find(|word| !is_label(word))).collect();
        let branches = matches!(mnemonics[..], ["cbnz"] | ["cmpw" | "cmpd", "bne" | "bne-"]);
        let idles = matches!(mnemonics[..], [] | ["nop" | "pause" | "yield"] | ["rep", "nop"]);
        if !(branches || idles) || self.environment.module.types[self.inst().ty].kind != TypeKind::Void {
            return Err(Stop::unsupported(format!("the inline asm {template:?}")).into());
        }
        for &argument in arguments.iter().filter(|_| branches) {
            let sources = self.operand(argument)?.sources;
            self.depend_on(sources);
        }
        self.complete(Register::default())
    }

    /// None for a function that is not known.
    fn library(&mut self, name: &str, arguments: &[Value]) -> Result<Option<Register>, Pause> {
        // An intrinsic goes by the first word of its name.
        let intrinsic = name.strip_prefix("llvm.").and_then(|rest| rest.split('.').next());
        let result = match (intrinsic.unwrap_or(name), arguments) {
            ("lifetime" | "dbg" | "assume" | "donothing" | "sideeffect" | "prefetch", _) if intrinsic.is_some() => {
                Register::default()
            }
            _ if IDLE.contains(&name) => Register::default(),
            _ if ABORTING.contains(&name) => return Err(Pause::at(Action::End(Ending::Aborted))),
            ("expect" | "threadlocal", &[value, ..]) if intrinsic.is_some() => self.register(value)?,
            ("abs", &[value]) if intrinsic.is_none() => return Ok(self.intrinsic("llvm.abs", &[value])?),
            ("memcpy" | "memmove", &[to, from, size, ..]) => {
                let (to, from) = (self.block(to, size)?, self.block(from, size)?);
                if to.size > 0 {
                    let bytes = self.read(from)?;
                    self.write(to, &bytes)?;
                }
                [to.pointer, Tracked::default()]
            }
            ("memset", &[to, byte, size, ..]) => {
                let (to, byte) = (self.block(to, size)?, self.operand(byte)?);
                if to.size > 0 {
                    self.write(to, &vec![Tracked { word: byte.word.truncate(8), ..byte }; to.size as usize])?;
                }
                [to.pointer, Tracked::default()]
            }
            ("malloc" | "_Znwm" | "_Znam", &[size]) => {
                let size = self.size(size)?;
                scalar(Word::address(self.allocate(size, false)?), 0)
            }
            ("calloc", &[count, size]) => {
                let size = self.size(count)?.saturating_mul(self.size(size)?);
                scalar(Word::address(self.allocate(size, true)?), 0)
            }
            ("pthread_mutex_lock" | "mtx_lock", &[mutex]) => self.lock(mutex)?,
            ("pthread_mutex_trylock", &[mutex]) => self.try_lock(mutex, EBUSY)?,
            ("mtx_trylock", &[mutex]) => self.try_lock(mutex, THRD_BUSY)?,
            ("pthread_mutex_unlock" | "mtx_unlock", &[mutex]) => {
                let target = Target { pointer: self.operand(mutex)?, size: MUTEX_SIZE, ordering: Ordering::Release };
                self.write(target, &self.unpack(Tracked::default(), MUTEX_SIZE))?;
                Register::default()
            }
            _ => return Ok(self.intrinsic(name, arguments)?),
        };
        Ok(Some(result))
    }

    fn size(&mut self, size: Value) -> Result<u64, Pause> {
        let size = self.operand(size)?;
        let bytes = self.known(size, "uses undef as a size")?;
        self.depend_on(size.sources);
        Ok(bytes)
    }

    fn block(&mut self, pointer: Value, size: Value) -> Result<Target, Pause> {
        match self.size(size)? {
            size @ ..=MAX_BLOCK => Ok(Target { pointer: self.operand(pointer)?, size, ordering: Ordering::NotAtomic }),
            _ => Err(Stop::too_large(format!("{MAX_BLOCK} bytes in one memcpy or memset")).into()),
        }
    }

    /// One try is enough: a run in which the thread waits and then gets the mutex is one in which it tries later.
    fn lock(&mut self, mutex: Value) -> Result<Register, Pause> {
        match self.try_lock(mutex, EBUSY)?[0].word {
            Word { pending: true, .. } => Err(Pause::at(Action::Wait)),
            Word { bits: 0, .. } => Ok(Register::default()),
            _ => Err(Pause::at(Action::End(Ending::Stuck))),
        }
    }

    fn try_lock(&mut self, mutex: Value, busy: u64) -> Result<Register, Pause> {
        let target = Target { pointer: self.operand(mutex)?, size: MUTEX_SIZE, ordering: Ordering::Acquire };
        let (expected, new) = (Word::default(), Word::new(1, 32));
        let kind = AccessKind::CompareExchange { expected, new, failure: Ordering::Monotonic, weak: false };
        let (reply, sources) = self.update(target, kind, Dependencies::default())?;
        let status = Word::new(if reply.writes { 0 } else { busy }, 32);
        Ok(scalar(if reply.value.pending { Word::PENDING } else { status }, sources))
    }
}

/// Functions with no effect on any outcome. Freed memory is never handed out again.
const IDLE: &[&str] = &[
    "free",
    "_ZdlPv",
    "_ZdlPvm",
    "_ZdaPv",
    "sched_yield",
    "thrd_yield",
    "llvm.aarch64.hint",
    "llvm.x86.sse2.pause",
    "llvm.experimental.noalias.scope.decl",
];

const ABORTING: &[&str] = &["abort", "__assert_fail", "llvm.trap", "llvm.ubsantrap"];
