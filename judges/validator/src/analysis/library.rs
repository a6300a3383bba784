//! Functions and assembly that are known by name.

use seqopt_judges_ir::*;

use crate::attributes::CallAttributes;

/// They work on their arguments alone, with no lock.
const UNSYNCHRONISED: &str = "bcmp memchr memcmp memcpy memmove memrchr memset stpcpy strcat strchr strcmp strcpy strcspn \
    strlen strncat strncmp strncpy strnlen strpbrk strrchr strspn strstr";

/// They order only the use of the memory that they hand out or take back.
const ALLOCATORS: &str = "aligned_alloc calloc free malloc posix_memalign realloc";

const LOCKS: &str = "pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock mtx_lock mtx_trylock mtx_timedlock \
    pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock \
    pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock pthread_spin_lock pthread_spin_trylock sem_trywait";

const UNLOCKS: &str = "pthread_mutex_unlock mtx_unlock pthread_rwlock_unlock pthread_spin_unlock sem_post";

/// The fake branches of lowering, and an empty barrier.
const ORDERING_ASSEMBLY: &[&str] =
    &["", "cbnz ${0:w}, .+4", "cbnz $0, .+4", "cmpw 7,$0,$0; bne- 7,.+4", "cmpd 7,$0,$0; bne- 7,.+4"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Library {
    /// Its attributes say all that it does.
    Unsynchronised,
    Lock,
    Unlock,
}

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// The callee's name, if the module only declares it.
fn declared<'a>(module: &'a Module, call: &Call) -> Option<&'a str> {
    let Callee::Direct(callee) = call.callee else { return None };
    Some(&module.functions[callee])
        .filter(|callee| matches!(callee.body, Definition::Declared))
        .map(|callee| callee.symbol.name.as_str())
}

/// `hosted` says that the caller does not forbid knowing library functions.
pub fn classify(module: &Module, call: &Call, hosted: bool) -> Option<Library> {
    let known = hosted && !CallAttributes::new(module, call).has(Attribute::NoBuiltin);
    let name = declared(module, call).filter(|_| known)?;
    let tables = [
        (UNSYNCHRONISED, Library::Unsynchronised),
        (ALLOCATORS, Library::Unsynchronised),
        (LOCKS, Library::Lock),
        (UNLOCKS, Library::Unlock),
    ];
    tables.into_iter().find(|(names, _)| lists(names, name)).map(|(_, library)| library)
}

/// Whether the callee's `noalias` result is memory that nothing else reaches. A program may replace `operator new` by
/// one that hands out part of a variable, and any allocator that the module defines may do the same.
pub fn is_trusted_allocation(module: &Module, call: &Call) -> bool {
    declared(module, call).is_some_and(|name| !name.starts_with("_Zn"))
}

pub fn is_deallocation(module: &Module, call: &Call) -> bool {
    declared(module, call) == Some("free") && !CallAttributes::new(module, call).has(Attribute::NoBuiltin)
}

/// Whether this assembly does nothing but keep accesses in order.
pub fn is_ordering_assembly(call: &Call) -> bool {
    let harmless =
        |constraint| ["r", "~{memory}", "~{cr7}", "~{dirflag}", "~{fpsr}", "~{flags}", ""].contains(&constraint);
    matches!(&call.callee, Callee::Asm(Assembly { template, constraints, .. })
        if ORDERING_ASSEMBLY.contains(&template.as_str()) && constraints.split(',').all(harmless))
}

/// Which arguments of a call to the atomics library are memory orders.
pub fn order_arguments(module: &Module, call: &Call) -> std::ops::Range<usize> {
    let count = call.arguments.len();
    let orders = match declared(module, call) {
        Some(name) if name.starts_with("__atomic_compare_exchange") => 2,
        Some(name) if name.starts_with("__atomic_") && !name.contains("lock_free") && !name.contains("feraise") => 1,
        Some("atomic_flag_clear_explicit" | "atomic_flag_test_and_set_explicit") => 1,
        _ => 0,
    };
    count.saturating_sub(orders)..count
}

/// Library functions whose meaning compilers know. Variants such as `sinhf` and `log1p` count too.
const LIBRARY: &str = "abort abs access aligned_alloc atexit bcmp bcopy bzero calloc exit fclose feof ferror fflush ffs \
    fiprintf fls fopen fork fprintf fread free fscanf fseek ftell fwrite getenv gets iprintf isascii isdigit labs llabs \
    malloc perror posix_memalign printf puts pvalloc qsort realloc reallocarray scanf siprintf snprintf sprintf sscanf \
    toascii valloc vfprintf vprintf vsnprintf vsprintf";

/// Likewise, if they take or give a float.
const MATHEMATICS: &str = "acos asin atan cabs cbrt ceil copysign cos erf exp fabs fdim floor fma fmax fmin fmod frexp hypot \
    ilogb ldexp llrint llround log logb lrint lround modf nan nearbyint nextafter nexttoward pow remainder remquo rint \
    round roundeven scalbln scalbn sin sincos sqrt tan tgamma trunc";

/// Whole families of them, by prefix.
const LIBRARY_FAMILIES: &str =
    "__ _Zd _Zn _exit _Exit ato exec fget fput getc hton llvm. mem ntoh putc stp str vec_ wcs";

fn is_library(name: &str, floats: bool) -> bool {
    let is_variant = |suffix: &str| suffix == "_unlocked" || suffix.chars().all(|c| "fhlmp012".contains(c));
    LIBRARY_FAMILIES.split(' ').any(|prefix| name.starts_with(prefix))
        || LIBRARY
            .split(' ')
            .chain(MATHEMATICS.split(' ').filter(|_| floats))
            .any(|stem| name.strip_prefix(stem).is_some_and(is_variant))
}

/// Whether the module only declares the function, and no compiler knows it by name, so that it may have any body.
pub fn is_open_declaration(module: &Module, function: &Function) -> bool {
    let mut types = function.parameter_types.iter().chain([&function.result_type]);
    let floats = types
        .any(|&ty| !matches!(module.types[ty].kind, TypeKind::Void | TypeKind::Int { .. } | TypeKind::Pointer { .. }));
    matches!(function.body, Definition::Declared) && !is_library(&function.symbol.name, floats)
}
