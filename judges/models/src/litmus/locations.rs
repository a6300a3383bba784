//! A test's locations, which become globals.

use std::collections::BTreeMap;

use super::lexer::Token;
use super::operand::Operand;
use super::syntax::{Initial, LOCK, Literal, MAX_WIDE, Reference, TOO_WIDE, Test, Type, UNLOCK};
use super::{SyntaxError, Variable};

const MAX_ARRAY_LENGTH: u64 = 1024;

#[derive(Default)]
pub struct Locations(BTreeMap<String, Location>);

#[derive(Default)]
struct Location {
    /// That of an element, for an array. None until something declares it.
    ty: Option<Type>,
    length: Option<u64>,
    /// The initial value of each element that has one.
    values: BTreeMap<u64, InitialValue>,
}

enum InitialValue {
    Integer(i128),
    Address(String),
}

impl Location {
    /// A location that starts with an address is a pointer, whatever its declaration says.
    fn ty(&self) -> Type {
        let ty = self.ty.unwrap_or(Type::INT);
        let holds_address = self.values.values().any(|value| matches!(value, InitialValue::Address(_)));
        if holds_address && !ty.is_pointer() { ty.pointer() } else { ty }
    }

    fn definition(&self, name: &str) -> String {
        let ty = self.ty();
        let element = |index| match self.values.get(&index) {
            Some(InitialValue::Address(target)) => format!("ptr @{target}"),
            Some(&InitialValue::Integer(value)) => Operand::constant(value, ty).typed(),
            None => Operand::constant(0, ty).typed(),
        };
        let value = self.length.map_or(element(0), |length| {
            format!("[{length} x {}] [{}]", ty.llvm(), (0..length).map(element).collect::<Vec<_>>().join(", "))
        });
        format!("@{name} = global {value}, align {}\n", ty.size())
    }
}

impl Locations {
    /// The initial state comes first, and a parameter gives a type only to a location that has none yet.
    pub fn of(test: &Test) -> Result<Self, SyntaxError> {
        let mut locations = Self::default();
        for entry in &test.initial {
            for value in &entry.values {
                if let Literal::Address(target) = *value {
                    locations.declare(target)?;
                }
            }
            if entry.target.thread.is_none() {
                locations.initialise(entry)?;
            }
        }
        for &(ty, name) in test.threads.iter().flat_map(|thread| &thread.parameters) {
            locations.declare(name)?.ty.get_or_insert(ty.pointee());
        }
        for Initial { target, values, .. } in test.initial.iter().filter(|entry| entry.target.thread.is_none()) {
            let is_large = |value: &Literal| matches!(value, Literal::Integer(value) if value.abs() > MAX_WIDE);
            if locations.find(target.name)?.ty().is_wide() && values.iter().any(is_large) {
                return Err(target.name.at.error(TOO_WIDE));
            }
        }
        Ok(locations)
    }

    fn declare(&mut self, Token { text, at }: Token) -> Result<&mut Location, SyntaxError> {
        let names_a_thread = text.strip_prefix('P').is_some_and(|number| number.parse::<usize>().is_ok());
        if names_a_thread || text.contains('.') || [LOCK, UNLOCK].contains(&text) {
            return Err(at.error(format!("a location cannot be called `{text}`")));
        }
        Ok(self.0.entry(text.to_owned()).or_default())
    }

    fn initialise(&mut self, Initial { ty, target, values }: &Initial) -> Result<(), SyntaxError> {
        let (location, at) = (self.declare(target.name)?, target.name.at);
        // With a type the index is a length, and without one it picks an element.
        let (length, first) = if ty.is_some() { (target.index, 0) } else { (None, target.index.unwrap_or(0)) };
        if length.is_some_and(|length| !(1..=MAX_ARRAY_LENGTH).contains(&length)) {
            return Err(at.error(format!("an array has from 1 to {MAX_ARRAY_LENGTH} elements")));
        }
        (location.ty, location.length) = (ty.or(location.ty), length.or(location.length));
        if first.saturating_add(values.len() as u64) > location.length.unwrap_or(1) {
            return Err(at.error(format!("`{}` has too few elements for this", target.name.text)));
        }
        location.values.extend(values.iter().zip(first..).map(|(value, index)| match *value {
            Literal::Integer(value) => (index, InitialValue::Integer(value)),
            Literal::Address(target) => (index, InitialValue::Address(target.text.to_owned())),
        }));
        Ok(())
    }

    fn find(&self, Token { text, at }: Token) -> Result<&Location, SyntaxError> {
        self.0.get(text).ok_or_else(|| at.error(format!("`{text}` is not declared")))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn definitions(&self) -> String {
        self.0.iter().map(|(name, location)| location.definition(name)).collect()
    }

    pub fn address(&self, name: Token) -> Result<Operand, SyntaxError> {
        Ok(Operand { text: format!("@{}", name.text), ty: self.find(name)?.ty().pointer() })
    }

    /// The variables that a reference to memory stands for: an array without an index is all its elements.
    pub fn variables(&self, reference: Reference, may_be_whole: bool) -> Result<Vec<Variable>, SyntaxError> {
        let (location, Token { text, at }) = (self.find(reference.name)?, reference.name);
        let indices = match (reference.index, location.length) {
            (None, None) => vec![None],
            (None, Some(length)) if may_be_whole => (0..length).map(Some).collect(),
            (None, Some(_)) => return Err(at.error(format!("`{text}` is an array: name one of its elements"))),
            (Some(index), length) if index < length.unwrap_or(1) => vec![Some(index)],
            (Some(_), _) => return Err(at.error(format!("`{reference}` is out of range"))),
        };
        let (size, signed) = (location.ty().size(), location.ty().prints_signed());
        let variable = |index: Option<u64>| {
            let (name, offset) = (Reference { index, ..reference }.to_string(), index.unwrap_or(0) * size);
            Variable { in_memory: true, thread: 0, global: text.to_owned(), offset, name, size, signed }
        };
        Ok(indices.into_iter().map(variable).collect())
    }
}
