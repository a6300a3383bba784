//! Translates a whole test: its threads become functions.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::{Builder, Registers};
use super::lexer::Token;
use super::locations::Locations;
use super::operand::Operand;
use super::syntax::{Initial, LOCK, Literal, Reference, Test, Thread, Type, UNLOCK};
use super::{Litmus, SyntaxError, Variable};

const MAX_REGISTERS: usize = 256;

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
    let mut code = locations.definitions();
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
                let (name, size, signed) = (reference.to_string(), value.ty.size(), value.ty.prints_signed());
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
    let Test { condition, filter, threads, placement, .. } = test;
    Ok(Litmus { name, condition, filter, threads: threads.len(), observed, shown: shown.len(), code, placement })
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
    named.retain(|(name, ty)| ty.is_some() || !locations.has(name.text));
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
            [Literal::Integer(value)] => {
                builder.set_register(name, Operand::constant(value, Type::LONG));
                builder.check_width(target.name.at)?;
            }
            [Literal::Address(location)] if types[name].is_none() => {
                builder.registers.insert(name.to_owned(), locations.address(location)?);
            }
            [Literal::Address(location)] => _ = builder.set_register(name, locations.address(location)?),
            _ => return Err(target.name.at.error("a register has one value")),
        }
    }
    Ok(builder)
}
