//! Modules and their symbols.

mod constants;
mod nodes;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::*;

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The name in the `; ModuleID` comment.
    pub identifier: String,
    /// Empty if the module names none.
    pub triple: String,
    pub layout: DataLayout,
    /// Assembly outside any function.
    pub assembly: String,
    pub types: Types,
    pub constants: PrimaryMap<ConstId, Constant>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub aliases: PrimaryMap<AliasId, Alias>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub nodes: PrimaryMap<NodeId, Node>,
    pub scope_names: FxHashMap<SyncScope, String>,
    pub debug: DebugInfo,
}

/// Each [`Type`] has its own size and alignment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DataLayout {
    pub spelling: String,
    pub big_endian: bool,
    /// Of address space 0.
    pub pointer_bits: u32,
    pub index_bits: u32,
}

/// A function's body, a variable's first contents, or what an alias stands for.
#[derive(Clone, Debug)]
pub enum Definition<T> {
    Declared,
    Known(T),
    /// The symbol has something on it that the lifter does not list. The rest is for showing and comparing it.
    Unknown(Unknown, Option<T>),
}

impl<T> Definition<T> {
    pub fn known(&self) -> Option<&T> {
        if let Self::Known(definition) = self { Some(definition) } else { None }
    }

    pub fn unknown(&self) -> Option<&Unknown> {
        if let Self::Unknown(unknown, _) = self { Some(unknown) } else { None }
    }

    /// Also that of a symbol which is unknown, so this says nothing of what the symbol does.
    pub fn as_written(&self) -> Option<&T> {
        match self {
            Self::Declared => None,
            Self::Known(definition) => Some(definition),
            Self::Unknown(_, rest) => rest.as_ref(),
        }
    }
}

keywords! {
    Linkage {
        External "external", Internal "internal", Private "private", AvailableExternally "available_externally",
        LinkOnce "linkonce", LinkOnceOdr "linkonce_odr", Weak "weak", WeakOdr "weak_odr", Common "common",
        Appending "appending", ExternWeak "extern_weak",
    }

    Visibility { Default "", Hidden "hidden", Protected "protected" }

    DllStorage { Default "", Import "dllimport", Export "dllexport" }

    /// Where a symbol's address does not matter, so that it may be merged with another.
    UnnamedAddress { Nowhere "", InModule "local_unnamed_addr", Everywhere "unnamed_addr" }

    ThreadLocal {
        GeneralDynamic "thread_local", LocalDynamic "thread_local(localdynamic)",
        InitialExec "thread_local(initialexec)", LocalExec "thread_local(localexec)",
    }

    ComdatKind { Any "any", ExactMatch "exactmatch", Largest "largest", NoDeduplicate "nodeduplicate", SameSize "samesize" }
}

/// How far the module's own view of a symbol is final.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    /// Defined here, and no linker can put another definition in its place.
    Exact,
    /// Defined here, for a shared library. LLVM takes it as exact, but the dynamic linker may choose another definition.
    Preemptible,
    /// Defined here, but another definition may win: `weak`, `linkonce_odr`, a comdat, semantic interposition.
    Replaceable,
    Declared,
    /// Declared, and its address may be null.
    ExternWeak,
}

/// What functions, variables and aliases have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// Empty if it has none.
    pub name: String,
    /// As LLVM prints it, such as `@x` or `@0`. No two symbols of a module have the same.
    pub spelling: String,
    pub linkage: Linkage,
    pub binding: Binding,
    pub visibility: Visibility,
    pub dll_storage: DllStorage,
    pub dso_local: bool,
    pub unnamed_address: UnnamedAddress,
    pub thread_local: Option<ThreadLocal>,
    pub address_space: u32,
    pub section: Option<Box<[u8]>>,
    pub comdat: Option<(Name, ComdatKind)>,
    /// As stated.
    pub align: Option<u64>,
}

impl Symbol {
    /// An external one, with nothing else said of it.
    pub fn new(name: &Name, binding: Binding) -> Self {
        Self {
            name: name.text().into_owned(),
            spelling: format!("@{name}"),
            linkage: Linkage::External,
            binding,
            visibility: Visibility::Default,
            dll_storage: DllStorage::Default,
            dso_local: false,
            unnamed_address: UnnamedAddress::Nowhere,
            thread_local: None,
            address_space: 0,
            section: None,
            comdat: None,
            align: None,
        }
    }

    pub fn is_local(&self) -> bool {
        matches!(self.linkage, Linkage::Internal | Linkage::Private)
    }
}

#[derive(Clone, Debug)]
pub struct Global {
    pub symbol: Symbol,
    /// That of its contents.
    pub ty: TypeId,
    /// With the padding at its end. None if its type is opaque.
    pub size: Option<u64>,
    /// What any definition of it has.
    pub align: u64,
    /// What it has if this definition is the one linked.
    pub preferred_align: u64,
    pub constant: bool,
    /// Whether something outside the program may set its first contents.
    pub externally_initialized: bool,
    /// The sections that `#pragma clang section` names, as settings.
    pub attributes: Attributes,
    pub initializer: Definition<ConstId>,
    pub variable: Option<Variable>,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub symbol: Symbol,
    pub ty: TypeId,
    /// That of an `ifunc` is unknown, and its rest is the resolver.
    pub target: Definition<ConstId>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub symbol: Symbol,
    /// What the debug information calls it.
    pub source_name: Option<String>,
    pub signature: TypeId,
    pub result_type: TypeId,
    pub parameter_types: Vec<TypeId>,
    pub parameter_names: Vec<Name>,
    pub variadic: bool,
    /// LLVM's number for the calling convention. That of C is 0.
    pub convention: u32,
    pub attributes: AttributeList,
    pub personality: Option<ConstId>,
    pub body: Definition<Body>,
}

impl Module {
    /// The functions that have a body, and nothing unknown on their header.
    pub fn definitions(&self) -> impl Iterator<Item = (FunctionId, &Function, &Body)> {
        self.functions.iter().filter_map(|(id, function)| Some((id, function, function.body.known()?)))
    }

    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.functions.iter().find(|(_, function)| function.symbol.name == name).map(|(id, _)| id)
    }

    pub fn global_named(&self, name: &str) -> Option<GlobalId> {
        self.globals.iter().find(|(_, global)| global.symbol.name == name).map(|(id, _)| id)
    }

    /// The type of a value of `function`, whose code is `body`.
    pub fn type_of(&self, function: &Function, body: &Body, value: Value) -> TypeId {
        match value {
            Value::Inst(inst) => body[inst].ty,
            Value::Argument(index) => function.parameter_types[index as usize],
            Value::Constant(constant) => self.constants[constant].ty,
        }
    }

    pub fn sync_scope(&mut self, name: &str) -> SyncScope {
        let scope = match name {
            "" => return SyncScope::System,
            "singlethread" => return SyncScope::SingleThread,
            _ => SyncScope::Target(Digest::of(name)),
        };
        self.scope_names.entry(scope).or_insert_with(|| name.to_owned());
        scope
    }

    /// Empty for the system's.
    pub fn scope_name(&self, scope: SyncScope) -> &str {
        match scope {
            SyncScope::System => "",
            SyncScope::SingleThread => "singlethread",
            SyncScope::Target(_) => &self.scope_names[&scope],
        }
    }
}
