//! The functions that a program may call without defining them. Any other is refused.

mod barriers;
mod clock;
mod computing;
mod conditions;
mod exit;
mod hazards;
mod hidden;
mod keys;
mod locks;
mod memory;
mod once;
mod output;
mod semaphores;
mod threads;

use super::objects::Target;
use super::*;
use crate::programs::world::{Allocator, ObjectKind, Role};
pub use clock::MAX_JUMPS;
pub use hazards::Hazards;

/// These return 0 and do nothing that a verdict depends on.
const IDLE: &str = "sched_yield thrd_yield pthread_yield sleep usleep srand srandom setbuf setvbuf \
    pthread_attr_setstacksize pthread_attr_setscope pthread_setname_np pthread_setaffinity_np \
    pthread_mutexattr_setpshared pthread_condattr_init pthread_condattr_destroy \
    pthread_condattr_setclock pthread_rwlockattr_init pthread_rwlockattr_destroy \
    _ZNSt8ios_base4InitC1Ev _ZNSt8ios_base4InitD1Ev _ZNSt6thread6_StateD2Ev \
    __VERIFIER_loop_begin __VERIFIER_loop_bound __VERIFIER_annotate_begin __VERIFIER_annotate_end __VERIFIER_opt_begin \
    __VERIFIER_method_begin __VERIFIER_method_end __VERIFIER_spin_start pthread_barrierattr_init \
    pthread_barrierattr_destroy pthread_barrierattr_setpshared pthread_condattr_setpshared pthread_rwlockattr_setpshared \
    pthread_attr_setguardsize pthread_attr_setaffinity_np pthread_setconcurrency sched_setaffinity";

const FAILING: &str =
    "__assert_fail __assert_rtn __assert __assert_func __VERIFIER_assert_fail __VERIFIER_error reach_error";

const ABORTING: &str = "abort llvm.trap llvm.ubsantrap llvm.debugtrap _ZSt9terminatev __cxa_pure_virtual __stack_chk_fail \
    _ZSt21__glibcxx_assert_failPKciS0_S0_";

pub const ETIMEDOUT: u64 = 110;
pub const THRD_TIMEDOUT: u64 = 4;

const UPDATE: WriteKind = WriteKind::Update { computes: true };

/// What the library keeps for a thread.
#[derive(Clone, Default)]
pub struct State {
    held: Vec<locks::Held>,
    /// The flags whose functions it is running, each with the number of frames outside.
    running_once: Vec<(u64, usize)>,
    /// How often it has come to each barrier, by the barrier's cell and generation.
    rounds: Vec<((Location, u32), u32)>,
    /// Its thread-specific data, by key.
    specifics: Vec<(u32, Word)>,
    /// The object that `realloc` is filling.
    reallocated: Option<Value>,
    pub hazards: Hazards,
    clock: clock::Clock,
    woke_spuriously: bool,
    pub exit: exit::Exit,
}

const SUCCESS: Returned = Returned::One(Value { word: Word { bits: 0, undef: 0 }, sources: 0 });

/// None if the function is not one of those that were asked about.
type Answer = Result<Option<Returned>, Pause>;

fn state(bits: u128) -> Value {
    Value { word: Word { bits, undef: 0 }, sources: 0 }
}

fn misuse(what: impl Into<String>) -> Pause {
    fault(FaultKind::Misuse, what)
}

fn number(bits: u64) -> Returned {
    Returned::One(bits.into())
}

fn is_among(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

impl State {
    pub fn fingerprint(&self) -> u64 {
        let held = self.held.iter().flat_map(|held| [held.address, held.depth.into()]);
        let specifics = self.specifics.iter().flat_map(|specific| [specific.0.into(), specific.1.bits as u64]);
        held.chain(specifics).chain(self.exit.fingerprint()).fold(self.clock.fingerprint(), mix)
    }
}

impl Run<'_, '_> {
    pub(super) fn library(&mut self, call: &Invocation) -> Result<Returned, Pause> {
        #[rustfmt::skip]
        let parts = [
            Self::intrinsic, Self::heap, Self::memory, Self::locks, Self::once, Self::threads, Self::keys,
            Self::conditions, Self::barriers, Self::semaphores, Self::hazards, Self::output, Self::clock, Self::exit,
            Self::checks,
        ];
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

    /// Assertions and assumptions, and what does next to nothing.
    fn checks(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            _ if is_among(IDLE, name) => SUCCESS,
            ("pthread_attr_destroy" | "pthread_mutexattr_destroy", &[attributes]) => self
                .store(Target::plain(attributes, 4), Value { word: Word::undef(32), sources: 0 })
                .map(|()| SUCCESS)?,
            ("nanosleep" | "thrd_sleep", &[time, _]) => self.check_time(time).map(|()| SUCCESS)?,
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
            ("__errno_location" | "__error", []) => Returned::One(self.errno()?),
            _ => return Ok(None),
        }))
    }

    fn errno(&mut self) -> Result<Value, Pause> {
        self.lasting_object(ObjectKind::Errno, 0, 4)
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
