//! Process-wide settings, for programs that own their process. The plugin leaves them to its host.
//!
//! LLVM trusts its input: on a damaged file it may crash, abort, loop or allocate without bound, and none of that
//! can be unwound. Each such end becomes one message that names the file, and status 2.
#![allow(unsafe_code)]

mod budget;
pub(crate) mod children;
mod use_order;

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, OnceLock};

use llvm_sys::LLVMDiagnosticSeverity::{LLVMDSError, LLVMDSWarning};
use llvm_sys::core::{LLVMGetDiagInfoDescription, LLVMGetDiagInfoSeverity};
use llvm_sys::error_handling::LLVMInstallFatalErrorHandler;
use llvm_sys::prelude::LLVMDiagnosticInfoRef;
use llvm_sys::support::LLVMParseCommandLineOptions;
use seqopt_llvm::{Format, raw};

use self::budget::Budget;
pub(crate) use self::use_order::preserve_use_order;

/// LLVM recurses along chains of metadata, types and constants. This is eight times what `opt` usually has.
const STACK_BYTES: libc::rlim_t = 64 << 20;

static SUPERVISED: AtomicBool = AtomicBool::new(false);

/// The limit of the stack that this process started with.
static FIRST_STACK_LIMIT: OnceLock<libc::rlimit> = OnceLock::new();

/// The module that was read last. It takes the blame on a thread that has no [`Activity`].
static LAST_INPUT: Mutex<String> = Mutex::new(String::new());

thread_local! {
    static BLAME: RefCell<Option<Blame>> = const { RefCell::new(None) };
    /// A fault between these addresses is an overflow of the stack.
    static STACK: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

struct Blame {
    subject: String,
    /// Follows the symptom in the message.
    likely_cause: &'static str,
}

/// Says, while it lives, which file a sudden end of this thread is about.
pub struct Activity {
    outer: Option<Blame>,
    _budget: Option<Budget>,
}

impl Activity {
    /// Also bounds time and memory, in proportion to `size`.
    pub(super) fn reading(name: &str, format: Format, size: usize) -> Self {
        if let Ok(mut last) = LAST_INPUT.lock() {
            name.clone_into(&mut last);
        }
        let likely_cause = if format == Format::Bitcode { "; the bitcode is probably damaged" } else { "" };
        let outer = BLAME.replace(Some(Blame { subject: format!("{name}: LLVM cannot read it"), likely_cause }));
        Self { outer, _budget: SUPERVISED.load(Ordering::Relaxed).then(|| Budget::for_reading(size)).flatten() }
    }

    pub fn writing(subject: String) -> Self {
        Self { outer: BLAME.replace(Some(Blame { subject, likely_cause: "" })), _budget: None }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        BLAME.set(self.outer.take());
    }
}

/// Call this before loading a module. Without it, LLVM aborts on a broken module that has debug info.
pub fn configure_process() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| unsafe {
        // Loading does this upgrade itself, where it can report a broken module.
        let arguments = [c"seqopt".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
        LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), null());
        LLVMInstallFatalErrorHandler(Some(on_fatal_error));
    });
}

/// Runs a program's whole job, on its main thread. None means that it panicked, which has been reported.
pub fn supervise<T>(job: impl FnOnce() -> T) -> Option<T> {
    configure_process();
    SUPERVISED.store(true, Ordering::Relaxed);
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGABRT] {
        handle(signal, on_crash);
    }
    handle(budget::SIGNAL, on_tick);
    // The write then fails as on a full disk. Ignoring the signal would pass on to child processes.
    handle(libc::SIGXFSZ, do_nothing);
    seqopt_cleanup::signals::end_cleanly();
    hook_failed_allocations();
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.payload_as_str().and_then(|message| message.lines().next()).unwrap_or("a panic");
        // `eprintln!` panics when its reader has gone.
        if !(message.starts_with("failed printing to") && message.contains("Broken pipe")) {
            let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
            report(format!("internal error{place}: {message}").as_bytes());
        }
    }));
    enlarge_stack();
    catch_unwind(AssertUnwindSafe(job)).ok()
}

/// Linux grows the main thread's stack on demand, up to the limit in force at that moment.
fn enlarge_stack() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    unsafe {
        if libc::getrlimit(libc::RLIMIT_STACK, &mut limit) == 0 {
            FIRST_STACK_LIMIT.get_or_init(|| limit);
            limit.rlim_cur = limit.rlim_cur.max(STACK_BYTES).min(limit.rlim_max);
            libc::setrlimit(libc::RLIMIT_STACK, &limit);
        }
    }
    const LARGEST_FRAME: usize = 1 << 20;
    let top = (&raw const limit).addr();
    STACK.set((top.checked_sub((limit.rlim_cur as usize).saturating_add(LARGEST_FRAME)).unwrap_or(top), top));
}

/// For a process that is about to run another program. It is safe after a fork.
fn restore_stack_limit() {
    if let Some(limit) = FIRST_STACK_LIMIT.get() {
        unsafe { libc::setrlimit(libc::RLIMIT_STACK, limit) };
    }
}

/// Of standard error, in columns.
pub fn terminal_width() -> Option<u16> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    unsafe { libc::ioctl(libc::STDERR_FILENO, libc::TIOCGWINSZ, &mut size) };
    (size.ws_col > 0).then_some(size.ws_col)
}

type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// The handler runs on the spare stack that Rust gives each thread.
fn handle(signal: c_int, handler: Handler) {
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
        libc::sigaddset(&mut action.sa_mask, budget::SIGNAL);
        libc::sigaction(signal, &action, null_mut());
    }
}

/// LLVM and the C++ library would print words of their own before they abort. The C API has neither hook, so they are
/// looked up by name; where one is missing, the abort is still caught.
fn hook_failed_allocations() {
    extern "C" fn on_failure() {
        fail(b"out of memory")
    }
    extern "C" fn on_llvm_failure(_: *mut c_void, _: *const c_char, _: bool) {
        on_failure()
    }
    type SetTerminate = Option<extern "C" fn(extern "C" fn()) -> *mut c_void>;
    type InstallHandler = Option<extern "C" fn(extern "C" fn(*mut c_void, *const c_char, bool), *mut c_void)>;
    unsafe {
        let find = |name: &CStr| libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
        // LLVM throws nothing itself, so an uncaught exception is an allocation that was too large.
        if let Some(set) = std::mem::transmute::<*mut c_void, SetTerminate>(find(c"_ZSt13set_terminatePFvvE")) {
            set(on_failure);
        }
        let install = find(c"_ZN4llvm31install_bad_alloc_error_handlerEPFvPvPKcbES0_");
        if let Some(install) = std::mem::transmute::<*mut c_void, InstallHandler>(install) {
            install(on_llvm_failure, null_mut());
        }
    }
}

extern "C" fn do_nothing(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {}

extern "C" fn on_tick(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    if let Some(excess) = budget::excess() {
        fail(excess.as_bytes());
    }
}

extern "C" fn on_crash(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let info = unsafe { &*info };
    // A signal that was sent says nothing of the input, unless it is this process's own abort.
    if info.si_code <= 0 && !(signal == libc::SIGABRT && unsafe { info.si_pid() == libc::getpid() }) {
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
        return;
    }
    let (bottom, top) = STACK.get();
    if signal == libc::SIGSEGV && (bottom..top).contains(&unsafe { info.si_addr() }.addr()) {
        fail(b"its metadata, types or constants nest deeper than the limit of the stack (`ulimit -s`)");
    }
    // An allocator that replaces C++'s `new` aborts where that would throw.
    if signal == libc::SIGABRT && std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM) {
        fail(b"out of memory");
    }
    fail(if signal == libc::SIGABRT { b"stopped by an abort" } else { b"stopped by an invalid operation" })
}

extern "C" fn on_fatal_error(reason: *const c_char) {
    fail(unsafe { CStr::from_ptr(reason) }.to_bytes().trim_ascii_end())
}

/// LLVM's own handler exits with status 1 on an error.
pub(super) extern "C" fn on_diagnostic(diagnostic: LLVMDiagnosticInfoRef, _: *mut c_void) {
    let description = raw::take_message(unsafe { LLVMGetDiagInfoDescription(diagnostic) });
    match unsafe { LLVMGetDiagInfoSeverity(diagnostic) } {
        LLVMDSError => fail(description.trim_end().as_bytes()),
        LLVMDSWarning => warn(description.trim_end()),
        _ => {}
    }
}

/// A warning that cannot be written does not stop the job.
pub fn warn(message: &str) {
    write_to_stderr(format!("seqopt: warning: {message}\n").as_bytes());
}

fn fail(symptom: &[u8]) -> ! {
    report(symptom);
    unsafe { libc::_exit(2) }
}

/// Only the first report is printed. Signal handlers call this, so it neither allocates nor waits.
fn report(symptom: &[u8]) {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    if REPORTED.swap(true, Ordering::Relaxed) {
        return;
    }
    let print = |subject: &str, likely_cause: &str| {
        let colon = if subject.is_empty() { "" } else { ": " };
        let parts = [b"seqopt: error: ", subject.as_bytes(), colon.as_bytes(), symptom, likely_cause.as_bytes(), b"\n"];
        parts.into_iter().for_each(write_to_stderr);
    };
    let blamed =
        BLAME.try_with(|blame| blame.try_borrow().ok()?.as_ref().map(|it| print(&it.subject, it.likely_cause)));
    if blamed.ok().flatten().is_none() {
        print(LAST_INPUT.try_lock().as_ref().map_or("", |name| name), "");
    }
}

fn write_to_stderr(bytes: &[u8]) {
    unsafe { libc::write(libc::STDERR_FILENO, bytes.as_ptr().cast(), bytes.len()) };
}
