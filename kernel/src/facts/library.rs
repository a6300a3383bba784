//! Functions that are known by name.

use crate::ir::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    /// It only informs the optimiser.
    Inert,
    LifetimeStart,
    LifetimeEnd,
    ThreadLocalAddress,
    /// (destination, source, length, volatile)
    CopyMemory,
    /// (destination, byte, length, volatile)
    SetMemory,
    /// (mutex), or (mutex, deadline)
    MutexLock,
    MutexUnlock,
    /// It returns twice, whether or not it says so.
    SetJump,
}

pub(super) fn classify(module: &Module, function: &Function) -> Option<Library> {
    if let Some(intrinsic) = function.name.strip_prefix("llvm.") {
        const PREFIXES: &[(&str, Library)] = &[
            ("lifetime.start.p", Library::LifetimeStart),
            ("lifetime.end.p", Library::LifetimeEnd),
            ("threadlocal.address.p", Library::ThreadLocalAddress),
            ("memcpy.p", Library::CopyMemory),
            ("memcpy.inline.p", Library::CopyMemory),
            ("memmove.p", Library::CopyMemory),
            ("memset.p", Library::SetMemory),
            ("memset.inline.p", Library::SetMemory),
        ];
        let arity = |library| if matches!(library, Library::CopyMemory | Library::SetMemory) { 4 } else { 1 };
        return match intrinsic {
            "assume" | "experimental.noalias.scope.decl" | "pseudoprobe" => Some(Library::Inert),
            "eh.sjlj.setjmp" => Some(Library::SetJump),
            _ => PREFIXES
                .iter()
                .find(|&&(prefix, library)| {
                    intrinsic.starts_with(prefix) && function.parameter_types.len() == arity(library)
                })
                .map(|&(_, library)| library),
        };
    }
    let takes_pointers = |count: usize| {
        let is_pointer = |&ty: &TypeId| matches!(module.types[ty].kind, TypeKind::Pointer { .. });
        function.body.is_none()
            && function.parameter_types.len() == count
            && function.parameter_types.iter().all(is_pointer)
    };
    match function.name.as_str() {
        "pthread_mutex_lock" | "pthread_mutex_trylock" | "mtx_lock" | "mtx_trylock" if takes_pointers(1) => {
            Some(Library::MutexLock)
        }
        "pthread_mutex_timedlock" | "mtx_timedlock" if takes_pointers(2) => Some(Library::MutexLock),
        "pthread_mutex_unlock" | "mtx_unlock" if takes_pointers(1) => Some(Library::MutexUnlock),
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "getcontext" | "vfork" => Some(Library::SetJump),
        _ => None,
    }
}

/// An upper bound on the size of `pthread_mutex_t` and `mtx_t`, where glibc and musl agree on one.
pub(super) fn mutex_size(triple: &str) -> Option<u64> {
    match triple.split('-').next()? {
        _ if !triple.contains("-linux") => None,
        "aarch64" | "aarch64_be" => Some(48),
        "x86_64" | "powerpc64" | "powerpc64le" => Some(40),
        _ => None,
    }
}
