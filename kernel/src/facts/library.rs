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
    /// It takes a lock of any kind, or waits on a semaphore.
    MutexLock,
    /// It gives a lock up, or posts to a semaphore.
    MutexUnlock,
    /// It returns twice, whether or not it says so.
    SetJump,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    Library(Library),
    Sync(SyncCall),
    /// Its name is reserved, and what it returns is no part of any variable.
    Allocator,
}

/// A call on a lock or a semaphore. It reads and writes that object, reads its deadline if it has one, and may set
/// `errno`, as POSIX lets any function do. It counts as a release, like every atomic write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SyncCall {
    /// Before it releases. It may then also block.
    pub acquires: bool,
    /// POSIX allows a cancellation point in it, where the thread ends whatever `nounwind` says.
    pub may_cancel: bool,
    /// An upper bound on the object's size, where glibc and musl agree on one.
    pub size: Option<u64>,
}

const ALLOCATORS: [&str; 8] =
    ["malloc", "calloc", "realloc", "aligned_alloc", "memalign", "valloc", "strdup", "strndup"];
const RUST_ALLOCATORS: [&str; 3] = ["__rust_alloc", "__rust_alloc_zeroed", "__rust_realloc"];

pub(super) fn classify(module: &Module, function: &Function) -> Option<Known> {
    let name = function.name.as_str();
    if let Some(name) = name.strip_prefix("llvm.") {
        return intrinsic(name, function).map(Known::Library);
    }
    if matches!(name, "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "savectx" | "getcontext" | "vfork") {
        return Some(Known::Library(Library::SetJump));
    }
    if function.body.is_some() {
        return None;
    }
    if ALLOCATORS.contains(&name) || RUST_ALLOCATORS.iter().any(|ending| name.ends_with(ending)) {
        return Some(Known::Allocator);
    }
    sync_call(module, function).map(Known::Sync)
}

fn intrinsic(intrinsic: &str, function: &Function) -> Option<Library> {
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
    match intrinsic {
        "assume" | "experimental.noalias.scope.decl" | "pseudoprobe" => Some(Library::Inert),
        "eh.sjlj.setjmp" => Some(Library::SetJump),
        _ => PREFIXES
            .iter()
            .find(|&&(prefix, library)| {
                intrinsic.starts_with(prefix) && function.parameter_types.len() == arity(library)
            })
            .map(|&(_, library)| library),
    }
}

/// C11's `mtx_` functions are not among these: a module does not say whether its language reserves their names.
fn sync_call(module: &Module, function: &Function) -> Option<SyncCall> {
    let (object, operation) = function.name.rsplit_once('_')?;
    let (acquires, pointers, may_cancel) = match (object, operation) {
        ("pthread_mutex", "lock" | "trylock") => (true, 1, false),
        ("pthread_mutex", "timedlock") => (true, 2, false),
        ("pthread_mutex", "unlock") => (false, 1, false),
        ("pthread_spin", "lock" | "trylock") | ("pthread_rwlock", "tryrdlock" | "trywrlock") => (true, 1, false),
        ("pthread_rwlock", "rdlock" | "wrlock") | ("sem", "wait") => (true, 1, true),
        ("pthread_rwlock", "timedrdlock" | "timedwrlock") | ("sem", "timedwait") => (true, 2, true),
        ("sem", "trywait") => (true, 1, false),
        ("pthread_spin" | "pthread_rwlock", "unlock") | ("sem", "post") => (false, 1, false),
        _ => return None,
    };
    let kind = |ty: TypeId| module.types[ty].kind;
    let is_usual = function.parameter_types.len() == pointers
        && function.parameter_types.iter().all(|&ty| matches!(kind(ty), TypeKind::Pointer { .. }))
        && matches!(kind(function.result_type), TypeKind::Int { .. });
    is_usual.then(|| SyncCall { acquires, may_cancel, size: size_of(object, &module.triple) })
}

fn size_of(object: &str, triple: &str) -> Option<u64> {
    let mutex = match triple.split('-').next()? {
        _ if !triple.contains("-linux") => return None,
        "aarch64" | "aarch64_be" => 48,
        "x86_64" | "powerpc64" | "powerpc64le" => 40,
        _ => return None,
    };
    match object {
        "pthread_mutex" => Some(mutex),
        "pthread_rwlock" => Some(56),
        "sem" => Some(32),
        _ => (!triple.contains("android")).then_some(4),
    }
}
