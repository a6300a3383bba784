//! Translates a whole test: its locations become globals, and its threads functions.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::{Builder, Operand, Registers};
use super::calls::{LOCK, UNLOCK};
use super::lexer::Token;
use super::syntax::{Initial, Literal, Reference, Test, Thread, Type};
use super::{Litmus, SyntaxError, Variable};

const MAX_ARRAY_LENGTH: u64 = 1024;
const MAX_REGISTERS: usize = 256;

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
    fn of(test: &Test) -> Result<Self, SyntaxError> {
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

    pub fn address(&self, name: Token) -> Result<Operand, SyntaxError> {
        Ok(Operand { text: format!("@{}", name.text), ty: self.find(name)?.ty().pointer() })
    }

    /// The variables that a reference to memory stands for: an array without an index is all its elements.
    fn variables(&self, reference: Reference, may_be_whole: bool) -> Result<Vec<Variable>, SyntaxError> {
        let (location, Token { text, at }) = (self.find(reference.name)?, reference.name);
        let indices = match (reference.index, location.length) {
            (None, None) => vec![None],
            (None, Some(length)) if may_be_whole => (0..length).map(Some).collect(),
            (None, Some(_)) => return Err(at.error(format!("`{text}` is an array: name one of its elements"))),
            (Some(index), length) if index < length.unwrap_or(1) => vec![Some(index)],
            (Some(_), _) => return Err(at.error(format!("`{reference}` is out of range"))),
        };
        let (size, signed) = (location.ty().size(), location.ty().signed);
        let variable = |index: Option<u64>| {
            let (name, offset) = (Reference { index, ..reference }.to_string(), index.unwrap_or(0) * size);
            Variable { in_memory: true, thread: 0, global: text.to_owned(), offset, name, size, signed }
        };
        Ok(indices.into_iter().map(variable).collect())
    }
}

pub fn test(name: String, test: Test) -> Result<Litmus, SyntaxError> {
    let locations = Locations::of(&test)?;
    let references = test.initial.iter().map(|entry| &entry.target).chain(&test.shown).chain(&test.filtered);
    for Reference { thread, name, index } in references {
        match thread {
            Some(thread) if *thread >= test.threads.len() => {
                return Err(name.at.error(format!("there is no thread {thread}")));
            }
            Some(_) if index.is_some() => return Err(name.at.error("a register has no elements")),
            _ => {}
        }
    }
    let (mut shown, mut filtered, mut functions) = (BTreeSet::new(), BTreeSet::new(), String::new());
    let mut code: String = locations.0.iter().map(|(name, location)| location.definition(name)).collect();
    let tested: Vec<&str> =
        test.filter.iter().chain([&test.condition.proposition]).flat_map(|part| part.items()).collect();
    for (references, variables) in [(&test.shown, &mut shown), (&test.filtered, &mut filtered)] {
        for &reference in references.iter().filter(|reference| reference.thread.is_none()) {
            variables.extend(locations.variables(reference, !tested.contains(&reference.name.text))?);
        }
    }
    for (index, thread) in test.threads.iter().enumerate() {
        let mut builder = start(index, thread, &test.initial, &locations)?;
        thread.body.iter().try_for_each(|statement| builder.statement(statement))?;
        builder.jump(builder.exit);
        builder.enter(builder.exit);
        let mut stored = BTreeSet::new();
        for (references, variables) in [(&test.shown, &mut shown), (&test.filtered, &mut filtered)] {
            for reference in references.iter().filter(|reference| reference.thread == Some(index)) {
                let Token { text, at } = reference.name;
                let value = builder.registers.get(text).cloned().or_else(|| locations.address(reference.name).ok());
                let value = value.ok_or_else(|| at.error(format!("thread {index} has no register `{text}`")))?;
                let (name, size, signed) = (reference.to_string(), value.ty.size(), value.ty.signed);
                if stored.insert(text) {
                    code += &format!(
                        "@\"{name}\" = thread_local global {}, align {size}\n",
                        Operand::constant(0, value.ty).typed()
                    );
                    builder.emit(format!("store {}, ptr @\"{name}\", align {size}", value.typed()));
                }
                variables.insert(Variable {
                    in_memory: false,
                    thread: index,
                    global: name.clone(),
                    offset: 0,
                    name,
                    size,
                    signed,
                });
            }
        }
        builder.emit("ret void".to_owned());
        functions += &builder.finish(&format!("P{index}"));
    }
    code += &format!("{functions}\ndeclare i32 @{LOCK}(ptr)\ndeclare i32 @{UNLOCK}(ptr)\n");
    let observed = shown.iter().chain(filtered.difference(&shown)).cloned().collect();
    let Test { condition, filter, threads, .. } = test;
    Ok(Litmus { name, condition, filter, threads: threads.len(), observed, shown: shown.len(), code })
}

/// As in herd7, registers belong to the whole thread, start as zero, and are `int` unless they are declared.
fn start<'a>(
    index: usize,
    thread: &Thread,
    initial: &[Initial],
    locations: &'a Locations,
) -> Result<Builder<'a>, SyntaxError> {
    let initial: Vec<&Initial> = initial.iter().filter(|entry| entry.target.thread == Some(index)).collect();
    let mut named: Vec<(Token, Option<Type>)> = Vec::new();
    thread.body.iter().for_each(|statement| statement.for_each_assigned(&mut |name, ty| named.push((name, ty))));
    // Without a declaration, a location's name stays that location's address.
    named.retain(|(name, ty)| ty.is_some() || !locations.0.contains_key(name.text));
    named.extend(initial.iter().map(|entry| (entry.target.name, entry.ty)));
    let mut types: BTreeMap<&str, Option<Type>> = BTreeMap::new();
    for (Token { text, at }, ty) in named {
        let known = types.entry(text).or_default();
        if known.zip(ty).is_some_and(|(first, second)| first != second) {
            return Err(at.error(format!("`{text}` is declared again with another type")));
        }
        *known = known.or(ty);
        if types.len() > MAX_REGISTERS {
            return Err(at.error(format!("a thread has at most {MAX_REGISTERS} registers")));
        }
    }
    let zero = |(&name, ty): (&&str, &Option<Type>)| (name.to_owned(), Operand::constant(0, ty.unwrap_or(Type::INT)));
    let mut builder = Builder::new(locations, types.iter().map(zero).collect::<Registers>());
    for Initial { target, values, .. } in initial {
        let name = target.name.text;
        match values[..] {
            [] => {}
            [Literal::Integer(value)] => _ = builder.set_register(name, Operand::constant(value, Type::LONG)),
            [Literal::Address(location)] if types[name].is_none() => {
                builder.registers.insert(name.to_owned(), locations.address(location)?);
            }
            [Literal::Address(location)] => _ = builder.set_register(name, locations.address(location)?),
            _ => return Err(target.name.at.error("a register has one value")),
        }
    }
    Ok(builder)
}
