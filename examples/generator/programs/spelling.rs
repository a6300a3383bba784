//! The C text of expressions. In each function `h` is the hash so far, and `i` the turn of the innermost loop.

use super::syntax::*;

/// The function that an expression stands in.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub program: &'a Program,
    pub function: usize,
}

pub const PARAMETER_NAMES: [&str; PARAMETERS] = ["a", "b", "c"];

pub fn type_name(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::U8 => "u8",
        Scalar::U16 => "u16",
        Scalar::U32 => "u32",
        Scalar::U64 => "u64",
        Scalar::F32 => "f32",
        Scalar::F64 => "f64",
        Scalar::Pointer => "pointer",
        Scalar::Vector => "vector",
    }
}

fn order_name(order: Order, one_way: &str) -> &str {
    match order {
        Order::Relaxed => "RELAXED",
        Order::OneWay => one_way,
        Order::SeqCst => "SEQ_CST",
    }
}

/// The value as an integer.
pub fn bits(value: &str, scalar: Scalar) -> String {
    if scalar.is_integer() { value.into() } else { format!("BITS_{}({value})", type_name(scalar)) }
}

impl Speller<'_> {
    /// Names at file scope carry the seed, so that programs can share a unit.
    pub fn global(self, kind: &str, index: usize) -> String {
        format!("{kind}{index}_{}", self.program.seed)
    }

    fn object(self, index: usize) -> String {
        let object = self.program.objects[index];
        match (object.storage, object.owner) {
            (Storage::Errno, _) => "(void *)&errno".into(),
            (Storage::Entries, _) => "(void *)&entries".into(),
            (_, None) => format!("(void *)&{}", self.global("object", index)),
            (_, Some(owner)) if owner == self.function => format!("own{index}"),
            (_, Some(_)) => self.global("published", index),
        }
    }

    pub fn pointer(self, pointer: &Pointer) -> String {
        match pointer {
            Pointer::Null => "(void *)0".into(),
            Pointer::Named(object) => self.object(*object),
            Pointer::SecondName(object) => match self.program.objects[*object].storage {
                Storage::Arena => {
                    let slot = self.program.objects[..*object].iter().filter(|it| it.storage == Storage::Arena).count();
                    format!("AT(arena, {slot} * ARENA_SLOT)")
                }
                Storage::Section => format!("(void *)__start_{}", self.global("object", *object) + "_set"),
                _ => format!("(void *)&{}_alias", self.global("object", *object)),
            },
            Pointer::Parameter(index) => match self.program.functions[self.function].parameters[*index] {
                Parameter::Plain | Parameter::Restrict => PARAMETER_NAMES[*index].into(),
                Parameter::Reference => format!("(void *)REFERENT({})", PARAMETER_NAMES[*index]),
                Parameter::ByValue => format!("(void *)&{}", PARAMETER_NAMES[*index]),
            },
            Pointer::Variable(index) => format!("v{index}"),
            Pointer::Offset(base, bytes) => format!("AT({}, {bytes})", self.pointer(base)),
            Pointer::Element(base, stride) => format!("ELEMENT({}, {stride})", self.pointer(base)),
            Pointer::Select(select) => {
                format!("({} ? {} : {})", self.condition(&select.0), self.pointer(&select.1), self.pointer(&select.2))
            }
            Pointer::Loaded(place) => self.read(place),
            Pointer::Laundered(through, pointer) => format!("{through}({})", self.pointer(pointer)),
        }
    }

    pub fn control(self, record: &Pointer) -> String {
        format!("CONTROL({})", self.pointer(record))
    }

    pub fn condition(self, condition: &Condition) -> String {
        match condition {
            Condition::Always => "1".into(),
            Condition::ModeBit(bit) => format!("(mode >> {bit} & 1)"),
            Condition::Turn(turn) => format!("(i == {turn})"),
            Condition::OddTurn => "(i & 1)".into(),
            Condition::TurnIn(set) => format!("({set:#x} >> i % 8 & 1)"),
            Condition::Same(pair) => format!("({} == {})", self.pointer(&pair[0]), self.pointer(&pair[1])),
            Condition::Stopped(record, order) => {
                format!("__atomic_load_n(&{}.stop, {})", self.control(record), order_name(*order, "ACQUIRE"))
            }
            Condition::Quitting(order) => format!("__atomic_load_n(&quit, {})", order_name(*order, "ACQUIRE")),
            Condition::Not(condition) => format!("!{}", self.condition(condition)),
        }
    }

    pub fn address(self, place: &Lvalue) -> String {
        let (base, offset) = (self.pointer(&place.pointer), place.offset);
        match &place.index {
            Some(index) => format!("AT({base}, {offset} + {} * {})", place.scalar.size(), self.condition(index)),
            None if offset == 0 => base,
            None => format!("AT({base}, {offset})"),
        }
    }

    fn lvalue(self, place: &Lvalue) -> String {
        let (ty, base, address) = (type_name(place.scalar), self.pointer(&place.pointer), self.address(place));
        let field = || FIELDS.iter().find(|field| field.0 == place.offset).expect("a field's path is to a field").2;
        match place.path {
            Path::Typed | Path::Created | Path::Atomic(_) | Path::Copied => format!("*({ty} *){address}"),
            Path::Volatile => format!("*(volatile {ty} *){address}"),
            Path::MayAlias => format!("MAY_ALIAS({ty}, {address})"),
            Path::UnionMember => {
                let (cell, element) = (place.offset / 8, place.offset % 8 / place.scalar.size());
                format!("((union cell *){base})[{cell}].as_{ty}[{element}]")
            }
            Path::InRecord => format!("((struct record *){base})->fields.{}", field()),
            Path::InFields => format!("((struct fields *){base})->{}", field()),
            Path::InInner => format!("((struct inner *)AT({base}, 8))->{}", field().trim_start_matches("inner.")),
        }
    }

    pub fn read(self, place: &Lvalue) -> String {
        match place.path {
            Path::Copied => format!("PEEK({}, {})", type_name(place.scalar), self.address(place)),
            Path::Atomic(order) => {
                format!("__atomic_load_n(&{}, {})", self.lvalue(place), order_name(order, "ACQUIRE"))
            }
            _ => self.lvalue(place),
        }
    }

    pub fn write(self, place: &Lvalue, value: &str) -> String {
        let (ty, address) = (type_name(place.scalar), self.address(place));
        match place.path {
            Path::Copied => format!("POKE({ty}, {address}, {value});"),
            Path::Created => format!("CREATE({ty}, {address}, {value});"),
            Path::Atomic(order) => {
                format!("__atomic_store_n(&{}, {value}, {});", self.lvalue(place), order_name(order, "RELEASE"))
            }
            _ => format!("{} = {value};", self.lvalue(place)),
        }
    }

    pub fn value(self, value: &Value, scalar: Scalar) -> String {
        let number = match value {
            Value::Read(place) => return self.read(place),
            Value::Address(pointer) => return self.pointer(pointer),
            Value::Constant(constant) => constant.to_string(),
            Value::Hash if scalar.is_integer() => "h".into(),
            Value::Hash => "(u8)h".into(),
            Value::Turn => "i".into(),
        };
        if scalar == Scalar::Vector { format!("LANES({number})") } else { format!("({}){number}", type_name(scalar)) }
    }

    /// Adds a value that was read to the hash.
    pub fn consume(self, value: &str, scalar: Scalar, usage: Usage) -> String {
        let bits = bits(value, scalar);
        match usage {
            Usage::Mixed => format!("MIX({bits});"),
            Usage::Branch => format!("if ({bits} % 3) MIX(h / (mode | 1));"),
            Usage::Divisor => format!("MIX(~0ul / ((u64){bits} | 256));"),
            Usage::TableIndex => format!("MIX(table[{bits} % 7]);"),
        }
    }

    pub fn arguments(self, call: &Call) -> [String; PARAMETERS + 1] {
        std::array::from_fn(|index| match call.arguments.get(index).map(|pointer| self.pointer(pointer)) {
            None => format!("mode ^ {:#x}", call.flipped),
            Some(pointer) => match self.program.functions[call.callee].parameters[index] {
                Parameter::Plain | Parameter::Restrict => pointer,
                Parameter::Reference => format!("BIND({pointer})"),
                Parameter::ByValue => format!("*(struct fields *){pointer}"),
            },
        })
    }
}
