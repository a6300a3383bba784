//! The syntax tree of a test. Names are tokens, so that they keep their positions.

use std::fmt;

use super::lexer::{Position, Token};
use super::{Condition, Proposition};
use crate::memory::Placement;

pub const LOCK: &str = "pthread_mutex_lock";
pub const UNLOCK: &str = "pthread_mutex_unlock";

/// A 128-bit value starts at most this far from zero, and each operation moves it by about 32 bits. So no run that a
/// search can finish takes it beyond 64 bits.
pub const MAX_WIDE: i128 = 1 << 62;

pub const TOO_WIDE: &str = "`__int128` is supported only for values of up to 62 bits: it can be copied and compared, and \
    combined with a type of up to 32 bits by `+`, `-`, `&`, `|` and `^`";

pub struct Test<'a> {
    pub initial: Vec<Initial<'a>>,
    pub threads: Vec<Thread<'a>>,
    pub placement: Placement,
    pub condition: Condition,
    pub filter: Option<Proposition>,
    /// What the condition and `locations` name.
    pub shown: Vec<Reference<'a>>,
    /// What the filter names.
    pub filtered: Vec<Reference<'a>>,
}

/// A register such as `0:r1`, or a location such as `x` or `a[1]`.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub thread: Option<usize>,
    pub name: Token<'a>,
    pub index: Option<u64>,
}

impl fmt::Display for Reference<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.thread.iter().try_for_each(|thread| write!(formatter, "{thread}:"))?;
        formatter.write_str(self.name.text)?;
        self.index.iter().try_for_each(|index| write!(formatter, "[{index}]"))
    }
}

/// An entry of the initial state. With a type, its index is an array's length.
pub struct Initial<'a> {
    pub ty: Option<Type>,
    pub target: Reference<'a>,
    pub values: Vec<Literal<'a>>,
}

#[derive(Clone, Copy)]
pub enum Literal<'a> {
    Integer(i128),
    Address(Token<'a>),
}

pub struct Thread<'a> {
    pub parameters: Vec<(Type, Token<'a>)>,
    pub body: Vec<Statement<'a>>,
}

/// An integer type under some number of stars. `void` counts as `int`, and qualifiers count for nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub bits: u32,
    pub signed: bool,
    pub boolean: bool,
    pub stars: u32,
    /// Whether it is `__int128`, which is kept in 64 bits, sign-extended. See [`MAX_WIDE`].
    pub wide: bool,
}

impl Type {
    pub const INT: Self = Self::integer(32, true);
    pub const LONG: Self = Self::integer(64, true);
    pub const BOOL: Self = Self { boolean: true, ..Self::integer(8, false) };
    pub const WIDE: Self = Self { wide: true, ..Self::LONG };

    pub const fn integer(bits: u32, signed: bool) -> Self {
        Self { bits, signed, boolean: false, stars: 0, wide: false }
    }

    pub fn is_pointer(self) -> bool {
        self.stars > 0
    }

    pub fn is_wide(self) -> bool {
        self.wide && !self.is_pointer()
    }

    pub fn prints_signed(self) -> bool {
        self.signed || self.wide
    }

    /// Whether it is an integer of up to 32 bits.
    pub fn is_narrow(self) -> bool {
        self.size() <= 4
    }

    pub fn pointer(self) -> Self {
        Self { stars: self.stars.saturating_add(1), ..self }
    }

    /// As in herd7, an integer may hold an address, and then points to an `int`.
    pub fn pointee(self) -> Self {
        self.stars.checked_sub(1).map_or(Self::INT, |stars| Self { stars, ..self })
    }

    pub fn size(self) -> u64 {
        if self.is_pointer() { 8 } else { u64::from(self.bits / 8) }
    }

    pub fn llvm(self) -> String {
        if self.is_pointer() { "ptr".to_owned() } else { format!("i{}", self.bits) }
    }
}

pub enum Statement<'a> {
    Block(Vec<Statement<'a>>),
    Declare(Type, Token<'a>, Option<Expression<'a>>),
    Evaluate(Expression<'a>),
    If(Expression<'a>, Box<Statement<'a>>, Box<Statement<'a>>),
    Loop(Box<Loop<'a>>),
    Break(Position),
    Continue(Position),
    Return,
}

pub struct Loop<'a> {
    pub test: Option<Expression<'a>>,
    /// False for `do`.
    pub tests_first: bool,
    pub body: Statement<'a>,
    pub step: Option<Expression<'a>>,
}

pub struct Expression<'a> {
    /// The literal, the name or the operator.
    pub token: Token<'a>,
    pub form: Form,
    pub operands: Vec<Expression<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Number(u64),
    Name,
    Call,
    Cast(Type),
    /// `-`, `+`, `!`, `~`, `*` or `&`.
    Unary,
    Binary,
    Index,
    Conditional,
    /// `=`, `+=` and so on, and `++` or `--` before its operand.
    Assign,
    /// `++` or `--` after its operand.
    AssignAfter,
}

impl<'a> Statement<'a> {
    /// Visits each name that may get a value here, with its type where it is declared.
    pub fn for_each_assigned(&self, visit: &mut dyn FnMut(Token<'a>, Option<Type>)) {
        match self {
            Self::Block(statements) => statements.iter().for_each(|statement| statement.for_each_assigned(visit)),
            Self::Declare(ty, name, value) => {
                visit(*name, Some(*ty));
                value.iter().for_each(|value| value.for_each_assigned(visit));
            }
            Self::Evaluate(expression) => expression.for_each_assigned(visit),
            Self::If(test, then, otherwise) => {
                test.for_each_assigned(visit);
                then.for_each_assigned(visit);
                otherwise.for_each_assigned(visit);
            }
            Self::Loop(repeated) => repeated.for_each_assigned(visit),
            Self::Break(_) | Self::Continue(_) | Self::Return => {}
        }
    }
}

impl<'a> Loop<'a> {
    pub fn for_each_assigned(&self, visit: &mut dyn FnMut(Token<'a>, Option<Type>)) {
        self.test.iter().chain(&self.step).for_each(|expression| expression.for_each_assigned(visit));
        self.body.for_each_assigned(visit);
    }
}

impl<'a> Expression<'a> {
    fn for_each_assigned(&self, visit: &mut dyn FnMut(Token<'a>, Option<Type>)) {
        // A compare-exchange assigns to the register whose address it gets.
        if (matches!(self.form, Form::Assign | Form::AssignAfter) || self.address_taken().is_some())
            && self.operands[0].form == Form::Name
        {
            visit(self.operands[0].token, None);
        }
        self.operands.iter().for_each(|operand| operand.for_each_assigned(visit));
    }

    /// The operand of a unary `&`.
    pub fn address_taken(&self) -> Option<&Self> {
        (self.form == Form::Unary && self.token.text == "&").then(|| &self.operands[0])
    }
}
