//! The parts that a program is made of. `runtime.h` declares the C types that they speak of.

use super::flavour::Flavour;
use super::idioms::{Handover, Lock, Signal};

/// The bytes of data in an object.
pub const SIZE: usize = 32;
/// Only the bytes from here on may hold a pointer.
pub const LINK: usize = 24;
pub const PARAMETERS: usize = 3;
pub const VARIABLES: usize = 4;
/// The variable that a polling loop keeps its object in. Only those before it are assigned elsewhere.
pub const CURSOR: usize = 2;
/// A second way to that object, for the code after the loop.
pub const HEIR: usize = 3;
/// How many locals a function has for numbers that it reads early and uses late.
pub const SAVED: usize = 3;
/// The function that the runtime calls. Any other calls only those after it.
pub const ENTRY: usize = 0;
/// The bits of `mode` from here up count the turns of loops.
pub const TURNS_SHIFT: u32 = 16;

#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub flavour: Flavour,
    /// The entry's argument. The compiler cannot see it, and it decides most branches.
    pub mode: u32,
    pub objects: Vec<Object>,
    pub functions: Vec<Function>,
}

#[derive(Clone, Copy)]
pub struct Object {
    pub shape: Shape,
    pub storage: Storage,
    /// The function that makes it on each call. None for static storage.
    pub owner: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// `struct fields`
    Fields,
    /// `struct record`: the fields, then the atomics and locks of a `struct control`.
    Record,
    Array(Scalar),
    /// An array of `union cell`.
    Unions,
    /// Allocated memory, which takes the type of each store.
    Untyped,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Global,
    Static,
    Weak,
    Constant,
    ThreadLocal,
    /// It has a second name, an alias.
    Aliased,
    /// It has a second name, its section's `__start_` symbol.
    Section,
    Errno,
    /// The count that the hook of an instrumented function keeps.
    Entries,
    Stack,
    Calloc,
    Malloc,
    /// From the program's own allocator.
    Pool,
    /// From a replaced `operator new`. It has a second name, its place in the arena.
    Arena,
    /// A mapped page, which can be hidden for a while.
    Page,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Pointer,
    /// Four `u32`. Like `__m128i`, it may alias anything.
    Vector,
}

/// (offset, type, name) in `struct fields`. The last of `inner` is a bit-field.
pub const FIELDS: [(usize, Scalar, &str); 7] = [
    (0, Scalar::U32, "count"),
    (4, Scalar::F32, "level"),
    (8, Scalar::U32, "inner.key"),
    (12, Scalar::U16, "inner.tag"),
    (14, Scalar::U16, "inner.bits"),
    (16, Scalar::F64, "sum"),
    (LINK, Scalar::Pointer, "link"),
];
pub const BIT_FIELD: usize = 14;

#[derive(Clone)]
pub struct Function {
    pub linkage: Linkage,
    pub parameters: [Parameter; PARAMETERS],
    pub body: Block,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Linkage {
    External,
    Static,
    Weak,
    /// The only kind that may be inlined.
    Inline,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Parameter {
    Plain,
    Restrict,
    /// A reference to `struct fields`, or in C a `[static 1]` array.
    Reference,
    ByValue,
}

#[derive(Clone)]
pub enum Pointer {
    Null,
    Named(usize),
    SecondName(usize),
    Parameter(usize),
    Variable(usize),
    Offset(Box<Pointer>, isize),
    /// Element 0 of an array with this stride, by an index that the compiler cannot see.
    Element(Box<Pointer>, usize),
    Select(Box<(Condition, Pointer, Pointer)>),
    Loaded(Box<Lvalue>),
    /// Through an integer, or through a function of another unit: the macro or function that is named.
    Laundered(&'static str, Box<Pointer>),
}

#[derive(Clone)]
pub struct Lvalue {
    pub pointer: Pointer,
    pub offset: usize,
    /// Where it holds, the place is the next element.
    pub index: Option<Condition>,
    pub scalar: Scalar,
    pub path: Path,
}

/// The kind of lvalue.
#[derive(Clone, Copy, PartialEq)]
pub enum Path {
    Typed,
    /// A store that may change the type: placement `new` in C++.
    Created,
    Volatile,
    Atomic(Order),
    MayAlias,
    /// By `memcpy` from or to a temporary.
    Copied,
    UnionMember,
    /// A field, from the outermost struct that is named.
    InRecord,
    InFields,
    InInner,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Relaxed,
    /// Acquire for a load, and release for a store.
    OneWay,
    SeqCst,
}

#[derive(Clone)]
pub enum Condition {
    Always,
    ModeBit(u32),
    Turn(u32),
    OddTurn,
    /// Bit `i` of this byte, which LLVM can predict no better than data.
    TurnIn(u8),
    Same(Box<[Pointer; 2]>),
    /// An atomic load of a record's stop flag.
    Stopped(Box<Pointer>, Order),
    /// An atomic load of a flag that is a variable of its own, and so aliases little. Nothing sets it.
    Quitting(Order),
    Not(Box<Condition>),
}

#[derive(Clone)]
pub enum Value {
    Constant(u32),
    Hash,
    Turn,
    /// A place of the same type.
    Read(Lvalue),
    Address(Pointer),
}

/// How a value that was read reaches the hash.
#[derive(Clone, Copy)]
pub enum Usage {
    Mixed,
    Branch,
    Divisor,
    TableIndex,
}

#[derive(Clone)]
pub struct Call {
    pub callee: usize,
    pub arguments: [Pointer; PARAMETERS],
    /// The bits of `mode` that the callee sees flipped.
    pub flipped: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Direct,
    /// Through a pointer that was stored just before.
    Stored,
    /// From another unit.
    Callback,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Break,
    Continue,
    Return,
    /// `throw`, or in C `longjmp`.
    Throw,
}

#[derive(Clone)]
pub struct Repetition {
    /// Whether it has half as many turns.
    pub halved: bool,
    /// How many turns it has besides.
    pub more: u32,
    pub until: Option<Condition>,
    /// Whether it is a `do` loop. That polls before it counts, so the two tests can become one exit.
    pub tests_last: bool,
    /// Where it holds, the loop starts with its second half.
    pub side_entry: Option<Condition>,
}

pub type Block = Vec<Statement>;

#[derive(Clone)]
pub struct Statement {
    pub id: usize,
    pub action: Action,
    /// The blocks inside it, as its action describes them.
    pub blocks: Vec<Block>,
}

#[derive(Clone)]
pub enum Action {
    Read(Lvalue, Usage),
    /// Reads through a choice between the place and a temporary, which invites LLVM to read both.
    ReadOrDefault(Condition, Lvalue),
    /// Reads into a local.
    Save(usize, Lvalue),
    /// Adds that local to the hash.
    Recall(usize),
    Write(Lvalue, Value),
    Add(Lvalue, Value),
    /// `memset`. Where `longer` holds, it sets four more bytes.
    Fill {
        to: Pointer,
        length: usize,
        longer: Option<Condition>,
        byte: Value,
    },
    /// `memmove`, or `memcpy` if the two must not overlap.
    Copy {
        to: Pointer,
        from: Pointer,
        length: usize,
        may_overlap: bool,
    },
    /// A function of another unit hashes this many bytes.
    Digest(Pointer, usize),
    Assign(usize, Pointer),
    Signal(Pointer, &'static Signal),
    SetStop(Pointer, bool),
    Call(Call, Route),
    Leave(Exit),
    /// A call that throws where the condition holds.
    Check(Condition),
    /// Blocks: then, else.
    If(Condition),
    /// Blocks: the first and the second half of a turn.
    Loop(Repetition),
    /// Blocks: the body, and the handler of a throw.
    Try,
    /// Blocks: a destructor, and the scope that runs it however it ends. Only in C++.
    Cleanup,
    /// One block, which runs with a record's lock held.
    Locked(Pointer, &'static Lock),
    /// One block, which runs while the page cannot be accessed.
    Hidden(Pointer),
    /// One block, which runs while another thread makes the call. The two meet through the record.
    Delegate(Pointer, &'static Handover, Call),
}

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
            Self::U64 | Self::F64 | Self::Pointer => 8,
            Self::Vector => 16,
        }
    }

    pub fn alignment(self) -> usize {
        self.size().min(8)
    }

    /// The other number of its size, if there is one.
    pub fn twin(self) -> Self {
        match self {
            Self::U32 => Self::F32,
            Self::F32 => Self::U32,
            Self::U64 => Self::F64,
            Self::F64 => Self::U64,
            _ => self,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }
}

impl Path {
    pub fn is_member(self) -> bool {
        matches!(self, Self::UnionMember | Self::InRecord | Self::InFields | Self::InInner)
    }
}

impl Object {
    /// Whether it lasts as long as the program, so that every function can name it.
    pub fn is_shared(self) -> bool {
        self.owner.is_none_or(|owner| owner == ENTRY)
    }

    pub fn size(self) -> usize {
        if matches!(self.storage, Storage::Errno | Storage::Entries) { 4 } else { SIZE }
    }
}

impl Pointer {
    pub fn plus(self, bytes: isize) -> Self {
        if bytes == 0 { self } else { Self::Offset(Box::new(self), bytes) }
    }
}

impl Function {
    /// Whether its type is `task`, so that it can be called through a pointer.
    pub fn is_task(&self) -> bool {
        self.parameters.iter().all(|parameter| matches!(parameter, Parameter::Plain | Parameter::Restrict))
    }

    /// All of them, each before those inside it.
    pub fn statements(&self) -> Vec<&Statement> {
        fn within(block: &Block) -> Vec<&Statement> {
            block.iter().flat_map(|outer| [outer].into_iter().chain(outer.blocks.iter().flat_map(within))).collect()
        }
        within(&self.body)
    }
}

impl Program {
    /// Puts what `replace` gives in the place of each statement, from the inside out.
    pub fn rewrite(&mut self, replace: &impl Fn(Statement) -> Block) {
        fn rewrite(block: &mut Block, replace: &impl Fn(Statement) -> Block) {
            block.iter_mut().flat_map(|statement| &mut statement.blocks).for_each(|inner| rewrite(inner, replace));
            *block = std::mem::take(block).into_iter().flat_map(replace).collect();
        }
        self.functions.iter_mut().for_each(|function| rewrite(&mut function.body, replace));
    }

    pub fn is_hooked(&self, function: usize) -> bool {
        self.flavour.has_entry_hooks() && function != ENTRY && self.functions[function].linkage != Linkage::Inline
    }
}
