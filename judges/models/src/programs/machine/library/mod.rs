//! The functions that a program may call without defining them. Any other is refused.

mod computing;
mod conditions;
mod hazards;

mod locks;
mod memory;
mod threads;

use super::objects::Target;
use super::*;
use crate::programs::symbols::prints;
use crate::programs::world::ObjectKind;

/// Output has no effect.
const PRINTING: &str = "printf fprintf vprintf vfprintf dprintf puts fputs putchar putc fputc fwrite fflush perror \
    __printf_chk __fprintf_chk __VERIFIER_output";

/// These return 0 and do nothing that a verdict depends on.
const IDLE: &str = "sched_yield thrd_yield pthread_yield sleep usleep nanosleep thrd_sleep srand srandom setbuf setvbuf \
    pthread_attr_destroy pthread_attr_setstacksize pthread_attr_setscope pthread_setname_np pthread_setaffinity_np \
    pthread_mutexattr_destroy pthread_mutexattr_setpshared pthread_condattr_init pthread_condattr_destroy \
    pthread_condattr_setclock pthread_rwlockattr_init pthread_rwlockattr_destroy pthread_key_delete tss_delete \
    _ZNSt8ios_base4InitC1Ev _ZNSt8ios_base4InitD1Ev _ZNSt6thread6_StateD2Ev llvm.stacksave llvm.stackrestore \
    __VERIFIER_loop_begin __VERIFIER_loop_bound __VERIFIER_annotate_begin __VERIFIER_annotate_end __VERIFIER_opt_begin \
    __VERIFIER_method_begin __VERIFIER_method_end __VERIFIER_spin_start pthread_barrierattr_init \
    pthread_barrierattr_destroy pthread_barrierattr_setpshared pthread_condattr_setpshared pthread_rwlockattr_setpshared \
    pthread_attr_setguardsize pthread_attr_setaffinity_np pthread_setconcurrency sched_setaffinity";

const FAILING: &str =
    "__assert_fail __assert_rtn __assert __assert_func __VERIFIER_assert_fail __VERIFIER_error reach_error";

const ABORTING: &str = "abort llvm.trap llvm.ubsantrap llvm.debugtrap _ZSt9terminatev __cxa_pure_virtual __stack_chk_fail \
    _ZSt21__glibcxx_assert_failPKciS0_S0_";

/// A thread's clock stands still, except that each timeout moves it on by this much.
const TIMEOUT_SECONDS: u64 = 1 << 20;

/// What the library keeps for a thread.
#[derive(Clone, Default)]
pub struct State {
    held: Vec<locks::Held>,
    /// Its thread-specific data, by key.
    specifics: Vec<(u32, Word)>,
    /// The object that `realloc` is filling.
    reallocated: Option<Value>,
    hazards: hazards::Hazards,
    timeouts: u64,
    woke_spuriously: bool,
    /// Whether only its cleanups are left.
    pub is_ending: bool,
    /// Whether it ends the process.
    pub exits: bool,
    /// Whether it has ended by `pthread_exit`, which lets the other threads run on.
    pub leaves_process: bool,
}

pub struct Invocation<'a> {
    pub name: &'a str,
    pub arguments: &'a [Value],
    /// That of the first argument.
    pub width: u32,
    /// What to call an object that it allocates.
    pub variable: u32,
}

pub enum Returned {
    One(Value),
    Two([Value; 2]),
    /// The thread goes on from where it now stands, which is at the same call unless it entered or left a function.
    Again,
}

const SUCCESS: Returned = Returned::One(Value { word: Word { bits: 0, undef: 0 }, sources: 0 });

/// None if the function is not one of those that were asked about.
type Answer = Result<Option<Returned>, Pause>;

fn number(bits: u64) -> Returned {
    Returned::One(bits.into())
}

fn is_among(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

impl State {
    pub fn fingerprint(&self) -> u64 {
        let held = self.held.iter().flat_map(|held| [held.address, held.depth.into()]);
        let held = held.chain(self.hazards.protected());
        held.chain(self.specifics.iter().map(|specific| specific.1.bits as u64)).fold(self.timeouts, mix)
    }
}

impl Run<'_, '_> {
    pub fn library(&mut self, call: &Invocation) -> Result<Returned, Pause> {
        let parts =
            [Self::intrinsic, Self::memory, Self::locks, Self::threads, Self::conditions, Self::hazards, Self::process];
        for part in parts {
            if let Some(outcome) = part(self, call)? {
                return Ok(outcome);
            }
        }
        let throws =
            call.name.starts_with("__cxa_") && call.name.contains("exception") || call.name.contains("__throw_");
        Err(match call.name {
            name if throws => unsupported(format!("throwing an exception, by `{name}`,")),
            name => unsupported(format!("a call to `{name}`, which the module does not define,")),
        })
    }

    fn process(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let base = name.strip_suffix(".p0").unwrap_or(name);
        Ok(Some(match (name, arguments) {
            _ if is_among(IDLE, base) => SUCCESS,
            _ if is_among(PRINTING, name) || prints(name) => {
                // Only a whole value counts, since a part may be the padding of a structure.
                if let Some(&unset) = arguments.iter().find(|argument| argument.word.undef & 1 != 0) {
                    self.known(unset, "prints")?;
                }
                arguments.first().filter(|_| prints(name)).map_or(SUCCESS, |&stream| Returned::One(stream))
            }
            _ if is_among(FAILING, name) => {
                let at = if name == "__assert_rtn" { 3 } else { 0 };
                let text = arguments.get(at).and_then(|&text| self.constant_text(text));
                let what = text.map_or("fails an assertion".into(), |text| format!("fails the assertion `{text}`"));
                return Err(fault(FaultKind::Assertion, what));
            }
            // Where `reach_error` marks the failures, as in SV-COMP, `abort` only ends a run that is of no interest.
            ("abort", _) if self.program.mentions("reach_error") => return Err(Stop::Excluded.into()),
            _ if is_among(ABORTING, name) => return Err(fault(FaultKind::Assertion, format!("aborts, by `{name}`"))),
            ("__VERIFIER_assert" | "assert", &[holds, ..]) => match self.known(holds, "asserts")? {
                0 => return Err(fault(FaultKind::Assertion, "fails an assertion")),
                _ => SUCCESS,
            },
            ("__VERIFIER_assume" | "__VERIFIER_assume_internal" | "__VERIFIER_spin_end", &[holds, ref kind @ ..]) => {
                let spins = name.ends_with("spin_end") || kind.first().is_some_and(|kind| kind.word.bits == 2);
                match self.known(holds, "assumes")? {
                    0 if spins => self.thread.history.mark_turn(),
                    0 => return Err(Stop::Excluded.into()),
                    _ => {}
                }
                SUCCESS
            }
            ("exit", &[status]) if self.thread.id == 0 => {
                self.known(status, "exits with")?;
                self.thread.library.exits = true;
                self.unwind()?
            }
            ("exit" | "_exit" | "_Exit" | "quick_exit", _) => {
                if name == "exit" && self.environment.world.tables().has_exit_handlers {
                    self.doubt("exits outside the main thread, where the exit handlers are not run");
                }
                return Err(Stop::Exit.into());
            }
            ("atexit" | "__VERIFIER_atexit" | "__cxa_atexit" | "__cxa_thread_atexit", &[function, ref rest @ ..]) => {
                let function = self.known(function, "registers")? as u64;
                let handler = self.program.function_at(function).map(|index| &self.program.functions[index as usize]);
                let is_for_process = name != "__cxa_thread_atexit" && handler.is_none_or(|it| !it.ops.is_empty());
                self.environment.world.tables().has_exit_handlers |= is_for_process;
                // A static that another thread constructs is never destroyed.
                if self.thread.id == 0 || !is_for_process {
                    self.thread
                        .cleanups
                        .push(Task::Call(function, rest.first().map_or_else(Word::default, |it| it.word)));
                }
                SUCCESS
            }
            ("__errno_location" | "__error", []) => Returned::One(self.lasting_object(ObjectKind::Library, 0, 4)?),
            ("_ZNSt6chrono3_V212steady_clock3nowEv" | "_ZNSt6chrono3_V212system_clock3nowEv", []) => {
                number((self.thread.library.timeouts * TIMEOUT_SECONDS).wrapping_mul(1_000_000_000))
            }
            ("clock_gettime", &[_, time]) | ("gettimeofday" | "timespec_get" | "time", &[time, ..]) => {
                let seconds = self.thread.library.timeouts * TIMEOUT_SECONDS;
                if time.word.bits != 0 {
                    self.store(Target::plain(time, if name == "time" { 8 } else { 16 }), seconds.into())?;
                }
                number(if name == "time" { seconds } else { (name == "timespec_get").into() })
            }
            _ => return Ok(None),
        }))
    }

    /// A string that the module holds as a constant.
    fn constant_text(&self, pointer: Value) -> Option<String> {
        let (object, offset) = crate::programs::code::split(pointer.word.bits as u64);
        let bytes = self.program.global(object).filter(|global| global.is_constant)?.initial.as_deref().ok()?;
        Some(String::from_utf8_lossy(bytes.get(offset as usize..)?.split(|&byte| byte == 0).next()?).into_owned())
    }

    fn load_word(&mut self, pointer: Value) -> Result<Value, Pause> {
        self.load(Target::plain(pointer, 8))
    }
}
