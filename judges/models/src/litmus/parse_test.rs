//! Parses the frame of a test: the initial state, the threads' heads, and the clauses at the end.

use super::lexer::Tokens;
use super::syntax::{Initial, Literal, Reference, Test, Thread, Type};
use super::{Condition, SyntaxError};

impl<'a> Tokens<'a> {
    pub fn test(&mut self) -> Result<Test<'a>, SyntaxError> {
        if !self.eat("{") {
            return Err(self.expected("`{` and the initial state"));
        }
        let initial = self.list(";", "}", Self::initial_entries)?.into_iter().flatten().collect();
        self.eat(";");
        let mut threads = vec![self.thread(0)?];
        while self.starts_type(0) || thread_number(self.peek().text).is_some() {
            threads.push(self.thread(threads.len())?);
        }
        let (mut condition, mut filter, mut shown, mut filtered) = (None, None, Vec::new(), Vec::new());
        let mut placement = None;
        while !self.eat("") {
            if placement.is_none() && self.eat("scopes") {
                self.expect(":")?;
                placement = Some(self.placement(threads.len())?);
            } else if self.eat("locations") {
                self.expect("[")?;
                shown.extend(self.list(";", "]", Self::listed_location)?);
            } else if filter.is_none() && self.eat("filter") {
                filter = Some(self.proposition(&mut filtered)?);
            } else if let Some(quantifier) = condition.is_none().then(|| self.quantifier()).flatten() {
                condition = Some(Condition { quantifier, proposition: self.proposition(&mut shown)? });
            } else if !self.eat(";") {
                let what = "a thread, `locations`, `filter`, `exists`, `~exists` or `forall`";
                return Err(self.expected(if condition.is_none() { what } else { "the end of the test" }));
            }
        }
        let (placement, condition) = (placement.unwrap_or_default(), condition.unwrap_or_default());
        Ok(Test { initial, threads, placement, condition, filter, shown, filtered })
    }

    /// `[x] = 0`, `0:r1 = x`, `int a[2] = {1, 2}, *p = &x` and so on, or nothing.
    fn initial_entries(&mut self) -> Result<Vec<Initial<'a>>, SyntaxError> {
        if self.peek().text == ";" {
            return Ok(Vec::new());
        }
        let base = self.starts_type(0).then(|| self.base_type()).transpose()?;
        let mut entries = Vec::new();
        loop {
            let ty = base.map(|base| self.stars(base));
            let target = self.reference()?;
            let values = match self.eat("=") {
                true if self.eat("{") => self.list(",", "}", Self::literal)?,
                true => vec![self.literal()?],
                false => Vec::new(),
            };
            entries.push(Initial { ty, target, values });
            if !self.eat(",") {
                return Ok(entries);
            }
        }
    }

    fn listed_location(&mut self) -> Result<Reference<'a>, SyntaxError> {
        let reference = self.reference()?;
        // herd7 marks those that hold addresses.
        self.eat("*");
        Ok(reference)
    }

    pub fn reference(&mut self) -> Result<Reference<'a>, SyntaxError> {
        // `*x` and `[x]` both mean the location.
        let bracketed = !self.eat("*") && self.eat("[");
        let mut thread = None;
        if self.ahead(1).text == ":" {
            let text = self.peek().text;
            thread = Some(text.parse().ok().or(thread_number(text)).ok_or_else(|| self.expected("a thread's number"))?);
            self.take();
            self.take();
        }
        if !self.peek().is_name() {
            return Err(self.expected("a location such as `x` or a register such as `0:r1`"));
        }
        let name = self.take();
        let index = self.eat("[").then(|| self.number().and_then(|index| self.expect("]").map(|()| index)));
        let reference = Reference { thread, name, index: index.transpose()? };
        if bracketed {
            self.expect("]")?;
        }
        Ok(reference)
    }

    pub fn literal(&mut self) -> Result<Literal<'a>, SyntaxError> {
        if self.eat("ATOMIC_VAR_INIT") || self.eat("ATOMIC_INIT") || self.peek().text == "(" {
            self.expect("(")?;
            let inner = self.nested(Self::literal)?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(value) = named_constant(self.peek().text) {
            self.take();
            return Ok(Literal::Integer(value.into()));
        }
        if self.eat("&") || self.peek().is_name() {
            return self.name().map(Literal::Address);
        }
        self.signed_number().map(Literal::Integer)
    }

    fn thread(&mut self, number: usize) -> Result<Thread<'a>, SyntaxError> {
        if self.starts_type(0) {
            self.base_type()?;
        }
        if thread_number(self.peek().text) != Some(number) {
            return Err(self.expected(&format!("the thread `P{number}`")));
        }
        self.take();
        self.expect("(")?;
        if self.ahead(1).text == ")" {
            self.eat("void");
        }
        let parameters = self.list(",", ")", |tokens| {
            let mut ty = tokens.full_type()?;
            let name = tokens.name()?;
            if tokens.eat("[") {
                tokens.list(",", "]", Self::number)?;
                ty = ty.pointer();
            }
            if !ty.is_pointer() {
                return Err(name.at.error(format!("the parameter `{}` must be a pointer", name.text)));
            }
            Ok((ty, name))
        })?;
        self.expect("{")?;
        Ok(Thread { parameters, body: self.statements()? })
    }

    pub fn starts_type(&self, distance: usize) -> bool {
        let word = self.ahead(distance).text;
        QUALIFIERS.contains(&word) || named_type(word).is_some() || ["signed", "unsigned", "_Atomic"].contains(&word)
    }

    /// The words of a type, up to its stars.
    pub fn base_type(&mut self) -> Result<Type, SyntaxError> {
        if !self.starts_type(0) {
            return Err(self.expected("a type"));
        }
        let (mut ty, mut unsigned) = (Type::INT, false);
        while self.starts_type(0) {
            match self.take().text {
                "_Atomic" if self.eat("(") => {
                    ty = self.nested(Self::full_type)?;
                    self.expect(")")?;
                }
                "unsigned" => unsigned = true,
                "int" => {}
                word => ty = named_type(word).unwrap_or(ty),
            }
        }
        Ok(Type { signed: ty.signed && !unsigned, ..ty })
    }

    pub fn stars(&mut self, mut ty: Type) -> Type {
        while self.eat("*") {
            ty = ty.pointer();
            while self.eat("_Atomic") || QUALIFIERS.iter().any(|qualifier| self.eat(qualifier)) {}
        }
        ty
    }

    pub fn full_type(&mut self) -> Result<Type, SyntaxError> {
        let base = self.base_type()?;
        Ok(self.stars(base))
    }
}

const QUALIFIERS: &[&str] = &["const", "volatile", "restrict", "static", "register"];

fn thread_number(name: &str) -> Option<usize> {
    name.strip_prefix('P')?.parse().ok()
}

pub fn named_constant(name: &str) -> Option<u64> {
    match name {
        "false" | "NULL" | "ATOMIC_FLAG_INIT" => Some(0),
        "true" => Some(1),
        _ => None,
    }
}

fn named_type(name: &str) -> Option<Type> {
    let atomic = name.strip_prefix("atomic_");
    Some(match atomic.unwrap_or(name) {
        "bool" | "_Bool" => Type::BOOL,
        "char" | "int8_t" => Type::integer(8, true),
        "short" | "int16_t" => Type::integer(16, true),
        "int" | "int32_t" | "void" | "mtx_t" | "pthread_mutex_t" => Type::INT,
        "long" | "int64_t" | "intptr_t" | "ptrdiff_t" => Type::LONG,
        "__int128" | "__int128_t" | "int128_t" => Type::WIDE,
        "__uint128_t" | "uint128_t" => Type { signed: false, ..Type::WIDE },
        "uint8_t" => Type::integer(8, false),
        "uint16_t" => Type::integer(16, false),
        "uint32_t" => Type::integer(32, false),
        "uint64_t" | "uintptr_t" | "size_t" => Type::integer(64, false),
        _ => match atomic? {
            "flag" => Type::BOOL,
            "schar" => Type::integer(8, true),
            "uchar" => Type::integer(8, false),
            "ushort" => Type::integer(16, false),
            "uint" => Type::integer(32, false),
            "llong" => Type::LONG,
            "ulong" | "ullong" => Type::integer(64, false),
            _ => return None,
        },
    })
}
