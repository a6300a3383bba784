//! The functions that the generator draws. Control flow is structured, so an instruction may hold blocks.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Int(u32),
    Float,
    Double,
    Pointer,
    /// Two integers of this width.
    Vector(u32),
    /// `{i8, i1}`
    Flagged,
}

/// A function draws from a few groups only, so that their forms meet often.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Integers,
    Intrinsics,
    Casts,
    Floats,
    Vectors,
    Choices,
    Control,
    Addresses,
    Plain,
    Bulk,
    Allocation,
    Calls,
    Atomics,
    /// Forms without flags that `explore` can run. They join those of `Plain` and `Atomics` between threads.
    Glue,
}

/// The words that may stand in one place of a form, such as the orderings. The first is the usual one.
pub type Choice = &'static [&'static str];
/// One word of each choice.
pub type Marks = Vec<&'static str>;

/// One kind of instruction at one type.
pub struct Form {
    pub group: Group,
    pub opcode: &'static str,
    pub result: Type,
    pub operands: Vec<Type>,
    pub choices: Vec<Choice>,
    /// LLVM's text, with the holes that `print` lists.
    pub template: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(Type, usize),
    Parameter(Type, usize),
    /// For a vector, a byte for each lane. For a float, the bits of the `double` with its value.
    Constant(Type, u64),
    Undef(Type),
    Poison(Type),
    /// An index into [`GLOBALS`], and an offset.
    Global(usize, u64),
}

/// Name and size in bytes.
pub const GLOBALS: [(&str, usize); 8] =
    [("x", 2), ("y", 2), ("flag", 1), ("gate", 1), ("seen0", 2), ("seen1", 2), ("seen2", 2), ("table", 2)];
pub const DATA: [usize; 2] = [0, 1];
pub const FLAGS: [usize; 2] = [2, 3];
/// Where a thread notes what it has read, so that a final state shows it.
pub const SEEN: [usize; 3] = [4, 5, 6];
/// The only constant, and its bytes.
pub const TABLE: (usize, [u8; 2]) = (7, [1, 2]);

#[derive(Clone)]
pub struct Instruction {
    pub id: usize,
    pub form: &'static Form,
    pub operands: Vec<Operand>,
    pub marks: Marks,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Default)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    /// What it gives to a phi, or returns.
    pub result: Option<Operand>,
}

#[derive(Clone)]
pub struct Function {
    pub parameters: Vec<(Type, Marks)>,
    pub result: (Type, Marks),
    pub attributes: Marks,
    pub body: Block,
}

pub struct Pair {
    pub seed: u64,
    pub source: Function,
    pub target: Function,
    /// Whether it is meant to run beside another thread.
    pub is_concurrent: bool,
}

pub fn has(marks: &[&str], word: &str) -> bool {
    marks.iter().any(|mark| mark.contains(word))
}

impl Type {
    pub fn lanes(self) -> Vec<Type> {
        match self {
            Self::Void => vec![],
            Self::Vector(bits) => vec![Self::Int(bits); 2],
            Self::Flagged => vec![Self::Int(8), Self::Int(1)],
            scalar => vec![scalar],
        }
    }

    /// Of its first lane.
    pub fn bits(self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Int(bits) | Self::Vector(bits) => bits,
            Self::Flagged => 8,
            Self::Float => 32,
            Self::Double | Self::Pointer => 64,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Void => write!(out, "void"),
            Self::Int(bits) => write!(out, "i{bits}"),
            Self::Float => write!(out, "float"),
            Self::Double => write!(out, "double"),
            Self::Pointer => write!(out, "ptr"),
            Self::Vector(bits) => write!(out, "<2 x i{bits}>"),
            Self::Flagged => write!(out, "{{i8, i1}}"),
        }
    }
}

impl Form {
    /// Such as `icmp`, for all its predicates.
    pub fn family(&self) -> Option<&'static str> {
        self.opcode.split(' ').next()
    }

    pub fn blocks(&self) -> usize {
        (0..).take_while(|index| self.template.contains(&format!("`b{index}"))).count()
    }

    /// Whether each block gives a value of the result's type.
    pub fn has_phi(&self) -> bool {
        self.template.contains("`y0")
    }

    /// Whether its blocks can use its result.
    pub fn defines_early(&self) -> bool {
        matches!(self.opcode, "loop" | "lifetime")
    }
}

impl Operand {
    pub fn ty(self) -> Type {
        match self {
            Self::Register(ty, _) | Self::Parameter(ty, _) | Self::Constant(ty, _) => ty,
            Self::Undef(ty) | Self::Poison(ty) => ty,
            Self::Global(..) => Type::Pointer,
        }
    }
}

impl Instruction {
    pub fn result(&self) -> Option<Operand> {
        (self.form.result != Type::Void).then_some(Operand::Register(self.form.result, self.id))
    }

    pub fn has(&self, word: &str) -> bool {
        has(&self.marks, word)
    }
}

impl Block {
    /// Each comes before those inside it.
    pub fn all_instructions(&self) -> Vec<&Instruction> {
        let inner = |outer| [outer].into_iter().chain(Self::within(outer));
        self.instructions.iter().flat_map(inner).collect()
    }

    fn within(outer: &Instruction) -> impl Iterator<Item = &Instruction> {
        outer.blocks.iter().flat_map(Block::all_instructions)
    }

    pub fn substitute(&mut self, old: Operand, new: Operand) {
        let replace = |operand: &mut Operand| *operand = if *operand == old { new } else { *operand };
        self.result.iter_mut().for_each(replace);
        for instruction in &mut self.instructions {
            instruction.operands.iter_mut().for_each(replace);
            instruction.blocks.iter_mut().for_each(|block| block.substitute(old, new));
        }
    }

    /// Whether each register is defined before it is used, given those in `scope`.
    pub fn is_well_formed(&self, mut scope: Vec<Operand>) -> bool {
        let is_known = |it: &Operand, scope: &[Operand]| !matches!(it, Operand::Register(..)) || scope.contains(it);
        for instruction in &self.instructions {
            let early = instruction.result().filter(|_| instruction.form.defines_early());
            let is_sound = |block: &Block| block.is_well_formed(scope.iter().copied().chain(early).collect());
            if !(instruction.operands.iter().all(|it| is_known(it, &scope)) && instruction.blocks.iter().all(is_sound))
            {
                return false;
            }
            scope.extend(instruction.result());
        }
        self.result.iter().all(|it| is_known(it, &scope))
    }
}
