//! From a module to a program. What cannot be translated is refused only if a thread gets there.

mod constants;
mod function;
mod ranges;
mod scopes;

use anyhow::{Context, Result, anyhow, bail};
use cranelift_entity::EntityRef;
use seqopt_judges_ir::{self as ir, Definition, Module, Simplify, TypeKind};
use seqopt_llvm::Loaded;

use super::code::{Entry, Global, Habits, Line, Names, OFFSET_BITS, Program, address_of};
use super::symbols::{marks_failure, reads_clock, tries_lock};
use crate::arithmetic::Word;
use crate::memory::Mapping;
use constants::Constants;

/// Variables of the C and C++ libraries that a program may touch, and that can be taken to start as zero.
const ZEROED_VARIABLES: &[&str] = &[
    "stdout",
    "stderr",
    "__stdoutp",
    "__stderrp",
    "__libc_single_threaded",
    "_ZSt11__once_call",
    "_ZSt15__once_callable",
];

impl Program {
    /// The program that starts at `main`, or that runs the functions in `threads` if there are any.
    /// `lowered` says that seqopt has lowered the module, so that only tagged writes are strong.
    pub fn new(module: &Loaded, threads: &[String], lowered: bool) -> Result<Self> {
        let lifted = ir::lift_simplified(module, Simplify::Variables);
        translate(&lifted.map_err(|error| anyhow!("cannot promote variables to registers: {error}"))?, threads, lowered)
    }
}

fn translate(module: &Module, threads: &[String], lowered: bool) -> Result<Program> {
    if module.layout.pointer_bits != 64 || module.layout.big_endian {
        bail!("a whole program must be compiled for a 64-bit little-endian target");
    }
    let mut unit = Unit { module, names: Names::new(&module.debug), pool: Vec::new(), has_tags: false };
    let functions: Vec<_> = module.functions.values().map(|it| function::translate(&mut unit, it)).collect();
    let has = |fits: fn(&str) -> bool| functions.iter().any(|function| fits(&function.symbol));
    Ok(Program {
        entry: entry(module, threads)?,
        globals: module.globals.values().map(|it| global(module, it)).collect(),
        constructors: listed(module, "llvm.global_ctors")?,
        destructors: listed(module, "llvm.global_dtors")?,
        habits: Habits {
            tries_locks: has(tries_lock),
            reads_clock: has(reads_clock),
            deletes_keys: has(|symbol| ["pthread_key_delete", "tss_delete"].contains(&symbol)),
            has_shared_pointers: has(|symbol| symbol.contains("_Sp_counted_base")),
            marks_failures: has(marks_failure),
        },
        mapping: Mapping::of(module),
        functions,
        constants: unit.pool,
        names: unit.names,
        triple: module.triple.clone(),
        lowered: lowered || unit.has_tags,
    })
}

fn entry(module: &Module, threads: &[String]) -> Result<Entry> {
    let defined = |name: &str| {
        let function = module.function_named(name).filter(|&it| module.functions[it].body.as_written().is_some());
        function.map(|function| address_of(1 + function.index() as u32))
    };
    let thread = |name: &String| {
        let name = name.strip_prefix('@').unwrap_or(name);
        defined(name).ok_or_else(|| anyhow!("--threads names `{name}`, which it does not define"))
    };
    Ok(match threads {
        [] => Entry::Main(
            defined("main").context("it has no `main`, so it needs --threads, with each thread's function")?,
        ),
        _ => Entry::Threads(threads.iter().map(thread).collect::<Result<_>>()?),
    })
}

fn global(module: &Module, global: &ir::Global) -> Global {
    let (constants, size, symbol) = (Constants(module), global.size.unwrap_or(0), &global.symbol);
    let not_here =
        || format!("an access to `{}`, which is too large or whose value is not in the module,", symbol.name);
    let initial = match &global.initializer {
        _ if size >> OFFSET_BITS != 0 || global.externally_initialized => Err(not_here()),
        Definition::Known(initializer) => constants.bytes(*initializer),
        Definition::Declared => ZEROED_VARIABLES.contains(&symbol.name.as_str()).then(Vec::new).ok_or_else(not_here),
        Definition::Unknown(unknown, _) => Err(format!("{}, on `{}`,", unknown.what, symbol.name)),
    };
    let is_whole = global.initializer.known().is_some()
        && matches!(module.types[global.ty].kind, TypeKind::Int { .. } | TypeKind::Pointer { .. });
    let described = global.variable.clone().filter(|variable| !variable.name.is_empty());
    Global {
        variable: described.unwrap_or_else(|| ir::Variable { name: symbol.name.clone(), ty: None }),
        size,
        initial,
        is_constant: global.constant,
        is_thread_local: symbol.thread_local.is_some(),
        scalar_width: constants.scalar_width(global.ty).filter(|_| is_whole),
    }
}

/// The functions in a list of constructors or destructors, by priority.
fn listed(module: &Module, list: &str) -> Result<Vec<u64>> {
    let words = match module.global_named(list).map(|list| &module.globals[list].initializer) {
        None | Some(Definition::Declared) => Ok(Vec::new()),
        Some(Definition::Known(entries)) => Constants(module).words(*entries),
        Some(Definition::Unknown(unknown, _)) => Err(unknown.what.clone()),
    };
    let words = words.map_err(|what| anyhow!("in @{list}: {what} is not supported"))?;
    let mut entries: Vec<_> = words.chunks_exact(3).map(|entry| (entry[0].bits, entry[1].bits as u64)).collect();
    entries.sort_by_key(|&(priority, _)| priority);
    Ok(entries.into_iter().map(|(_, function)| function).collect())
}

/// What the functions of a module share.
struct Unit<'a> {
    module: &'a Module,
    names: Names,
    pool: Vec<Word>,
    has_tags: bool,
}

impl Unit<'_> {
    /// Of inlined code, the innermost line that is the user's own.
    fn line(&self, inst: &ir::Inst) -> Line {
        let mut line = Line::default();
        for location in self.module.debug.frames(inst.location) {
            let Some(file) = location.file.filter(|_| line.line == 0 || line.in_library) else { continue };
            let name = &self.module.debug.files[file].name;
            let in_library = name.starts_with("/usr/") && name.contains("/include/");
            line = Line { file: file.as_u32(), line: location.line, in_library };
        }
        line
    }
}
