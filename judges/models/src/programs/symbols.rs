//! What the name of a function says about it.

use seqopt_judges_ir::{Call, Callee, ConstantKind, Definition, Module};

/// By SV-COMP's convention, a function whose name starts so runs as one step.
pub const ATOMIC_PREFIX: &str = "__VERIFIER_atomic_";

/// The members and operators of `std::ostream`, by the start of their symbols. Each returns its stream.
const STREAMING: &str = "_ZNSols _ZNSo9_M_insert _ZNSo3put _ZNSo5flush _ZNSo5write _ZStlsISt11char_traits _ZStlsIcSt11char_traits \
    _ZSt4endl _ZSt5flush _ZSt16__ostream_insert";

/// A symbol without the decoration that macOS gives some, as in `"\01_pthread_join"`.
pub fn canonical(symbol: &str) -> String {
    symbol.strip_prefix("\u{1}_").map_or(symbol, |rest| rest.split('$').next().unwrap_or(rest)).to_owned()
}

/// The name of the function that is called, if the module only declares it.
pub fn declared_callee<'a>(module: &'a Module, call: &Call) -> Option<&'a str> {
    let function = match call.callee {
        Callee::Direct(function) => function,
        // Old C calls a function that has no prototype at another type than its own.
        Callee::Indirect(pointer) => match module.constant(pointer)? {
            &ConstantKind::Function(function) => function,
            _ => return None,
        },
        Callee::Asm(_) => return None,
    };
    let function = &module.functions[function];
    matches!(function.body, Definition::Declared).then_some(&function.symbol.name)
}

/// Whether a function belongs to C++'s output streams.
pub fn prints(symbol: &str) -> bool {
    STREAMING.split(' ').any(|start| symbol.starts_with(start))
}

/// The kind of object that a function works on, and what it does: `("mutex", "lock")` for `pthread_mutex_lock`.
pub fn parts(name: &str) -> Option<(&str, &str)> {
    let rest = ["pthread_", "__VERIFIER_"].iter().find_map(|start| name.strip_prefix(start));
    rest.or(Some(name).filter(|name| ["mtx_", "cnd_", "sem_"].iter().any(|start| name.starts_with(start))))?
        .split_once('_')
}

/// Whether a function takes a lock only if it is free.
pub fn tries_lock(symbol: &str) -> bool {
    parts(symbol).is_some_and(|(_, verb)| {
        verb.ends_with("lock") && ["try", "timed", "clock"].iter().any(|it| verb.starts_with(it))
    })
}

/// Whether a function tells the time.
pub fn reads_clock(symbol: &str) -> bool {
    ["clock_gettime", "gettimeofday", "timespec_get", "time"].contains(&symbol)
        || symbol.starts_with("_ZNSt6chrono3_V212") && symbol.ends_with("_clock3nowEv")
}

/// Whether a function is SV-COMP's or GenMC's way to fail, or shows that GenMC's headers were used.
pub fn marks_failure(symbol: &str) -> bool {
    let verb = symbol.strip_prefix("__VERIFIER_");
    symbol == "reach_error" || matches!(verb, Some("error" | "assert" | "assert_fail" | "thread_create"))
}
