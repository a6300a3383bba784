//! A function's text so far, the values that are at hand, and the conversions that make new ones of them.

use super::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int(u32),
    Float(u32),
    Pointer,
    /// The number of lanes, their bits, and whether they are floats.
    Vector(u32, u32, bool),
}

use Type::{Float, Int, Pointer, Vector};

impl Type {
    pub fn bits(self) -> u32 {
        match self {
            Int(bits) | Float(bits) => bits,
            Pointer => 64,
            Vector(lanes, bits, _) => lanes * bits,
        }
    }

    pub fn bytes(self) -> usize {
        self.bits() as usize / 8
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Int(bits) => write!(out, "i{bits}"),
            Float(16) => write!(out, "half"),
            Float(32) => write!(out, "float"),
            Float(64) => write!(out, "double"),
            Float(_) => write!(out, "fp128"),
            Pointer => write!(out, "ptr"),
            Vector(lanes, bits, is_float) => {
                write!(out, "<{lanes} x {}>", if is_float { Float(bits) } else { Int(bits) })
            }
        }
    }
}

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub name: String,
}

impl std::fmt::Display for Value {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.ty, self.name)
    }
}

pub struct Writer {
    pub random: Random,
    pub text: String,
    /// The values that dominate the end of the text, oldest first.
    pub at_hand: Vec<Value>,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64, parameters: Vec<Value>) -> Self {
        Self { random: Random::new(seed), text: String::new(), at_hand: parameters, names: 0 }
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(["  ", line.as_ref(), "\n"]);
    }

    pub fn define(&mut self, ty: Type, instruction: impl AsRef<str>) -> Value {
        let name = self.fresh("%v");
        self.line(format!("{name} = {}", instruction.as_ref()));
        Value { ty, name }
    }

    pub fn integer_type(&mut self) -> Type {
        Int(self.random.weighted(&[(3, 8), (2, 16), (4, 32), (4, 64), (2, 128)]))
    }

    pub fn float_type(&mut self) -> Type {
        Float(self.random.weighted(&[(1, 16), (5, 32), (6, 64), (1, 128)]))
    }

    pub fn any_type(&mut self) -> Type {
        let vectors = [Vector(2, 64, false), Vector(4, 32, false), Vector(4, 32, true), Vector(2, 32, true)];
        match self.random.below(20) {
            0..13 => self.integer_type(),
            13..16 => self.float_type(),
            16..18 => Pointer,
            _ => self.random.pick(&vectors),
        }
    }

    /// Mostly one of the last few.
    pub fn recent(&mut self) -> Value {
        let reach = if self.random.percent(75) { self.at_hand.len().min(3) } else { self.at_hand.len() };
        self.at_hand[self.at_hand.len() - 1 - self.random.below(reach)].clone()
    }

    /// A constant, or something made of the values at hand.
    pub fn operand(&mut self, ty: Type) -> Value {
        match (ty, self.random.below(20)) {
            (Int(_), 0..=4) => Value { ty, name: self.random.pick(&["0", "0", "1", "1", "-1", "7"]).to_owned() },
            (_, 0) => Value { ty, name: "zeroinitializer".to_owned() },
            (Int(bits @ 32..), 5) => self.join(bits),
            // What forwarding leaves: a constant that only the code generator folds.
            (Int(_), 19) => {
                let constant = self.random.pick(&["0", "0", "-1"]);
                self.define(ty, format!("shl {ty} {constant}, 0"))
            }
            (_, 6..12) if let Some(same) = self.at_hand.iter().rfind(|it| it.ty == ty) => same.clone(),
            _ => {
                let value = self.recent();
                self.convert(&value, ty)
            }
        }
    }

    fn cast(&mut self, operation: &str, value: &Value, ty: Type) -> Value {
        if value.ty == ty { value.clone() } else { self.define(ty, format!("{operation} {value} to {ty}")) }
    }

    pub fn convert(&mut self, value: &Value, ty: Type) -> Value {
        let by_number = self.random.percent(70);
        let sign = self.random.pick(&[("zext", "uitofp", "fptoui"), ("sext", "sitofp", "fptosi")]);
        match (value.ty, ty) {
            _ if value.ty == ty => value.clone(),
            (Int(from), Int(to)) => self.cast(if from < to { sign.0 } else { "trunc" }, value, ty),
            (Int(_), Float(_)) if by_number => self.cast(sign.1, value, ty),
            (Float(_), Int(_)) if by_number => self.cast(sign.2, value, ty),
            (Float(from), Float(to)) => self.cast(if from < to { "fpext" } else { "fptrunc" }, value, ty),
            (Vector(lanes, bits, is_float), _) if by_number => {
                let lane = self.random.below(lanes as usize);
                let element = if is_float { Float(bits) } else { Int(bits) };
                let element = self.define(element, format!("extractelement {value}, i32 {lane}"));
                self.convert(&element, ty)
            }
            (_, Vector(lanes, bits, is_float)) if by_number => {
                self.fill(value, lanes, if is_float { Float(bits) } else { Int(bits) }, ty)
            }
            (Int(_), _) => {
                let bits = self.convert(value, Int(ty.bits()));
                self.cast(if ty == Pointer { "inttoptr" } else { "bitcast" }, &bits, ty)
            }
            (from, _) => {
                let bits = self.cast(if from == Pointer { "ptrtoint" } else { "bitcast" }, value, Int(from.bits()));
                self.convert(&bits, ty)
            }
        }
    }

    /// A vector with `first` in every lane, or only in the first.
    fn fill(&mut self, first: &Value, lanes: u32, element: Type, ty: Type) -> Value {
        let (first, is_splat) = (self.convert(first, element), self.random.percent(50));
        let mut vector = Value { ty, name: "poison".to_owned() };
        for lane in 0..lanes {
            let value = if is_splat || lane == 0 { first.clone() } else { self.operand(element) };
            vector = self.define(ty, format!("insertelement {vector}, {value}, i32 {lane}"));
        }
        vector
    }

    /// An integer of two halves.
    fn join(&mut self, bits: u32) -> Value {
        let [low, high] = [(); 2].map(|()| {
            let ty = if self.random.percent(50) { Float(bits / 2) } else { Int(bits / 2) };
            let half = self.operand(ty);
            let half = self.cast("bitcast", &half, Int(bits / 2));
            self.cast("zext", &half, Int(bits))
        });
        let high = self.define(Int(bits), format!("shl {high}, {}", bits / 2));
        self.define(Int(bits), format!("or {high}, {}", low.name))
    }

    pub fn condition(&mut self) -> Value {
        let value = self.recent();
        let ty = if matches!(value.ty, Int(_) | Pointer) { value.ty } else { self.integer_type() };
        let left = self.convert(&value, ty);
        // The code generator drops a branch that it can decide, and the audit cannot judge what is gone.
        let (predicate, right) = match self.random.below(10) {
            0..6 => (self.random.pick(&["eq", "ne"]), Value { ty, name: "zeroinitializer".to_owned() }),
            _ => (
                self.random.pick(&["eq", "ne", "ult", "sgt"]),
                self.convert(&Value { ty: Int(64), name: "%bound".to_owned() }, ty),
            ),
        };
        self.define(Int(1), format!("icmp {predicate} {left}, {}", right.name))
    }

    pub fn compute(&mut self) -> Value {
        let (value, kind) = (self.recent(), self.random.below(10));
        let ty = value.ty;
        match (ty, kind) {
            (Int(bits @ 16..), 0) => self.define(ty, format!("call {ty} @llvm.bswap.i{bits}({value})")),
            (Int(bits), 1) => self.define(ty, format!("lshr {value}, {}", bits / 2)),
            (Int(_) | Float(_), 2..5) => {
                let operations: &[&str] =
                    if let Int(_) = ty { &["add", "and", "or", "xor", "mul", "udiv"] } else { &["fadd", "fmul"] };
                let (operation, mut other) = (self.random.pick(operations), self.operand(ty));
                if operation == "udiv" {
                    other = self.define(ty, format!("or {other}, 1"));
                }
                self.define(ty, format!("{operation} {value}, {}", other.name))
            }
            (_, 5) => {
                let (condition, other) = (self.condition(), self.operand(ty));
                self.define(ty, format!("select {condition}, {value}, {other}"))
            }
            _ => {
                let ty = if self.random.percent(40) { self.float_type() } else { self.any_type() };
                self.convert(&value, ty)
            }
        }
    }
}
