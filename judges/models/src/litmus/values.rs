//! Operations on values that are already translated: reading and assigning, C's arithmetic, and conversions.

use super::builder::Builder;
use super::operand::Operand;
use super::syntax::{MAX_WIDE, Type};

/// What an assignment can change.
pub enum Variable<'a> {
    Register(&'a str),
    /// By its address.
    Memory(Operand),
}

impl Builder<'_> {
    /// Memory is read plainly whatever its declared type, as in herd7.
    pub fn get(&mut self, variable: &Variable) -> Operand {
        match variable {
            Variable::Register(name) => self.registers[*name].clone(),
            Variable::Memory(address) => {
                let ty = address.ty.pointee();
                self.compute(ty, format!("load {}, {}, align {}", ty.llvm(), address.typed(), ty.size()))
            }
        }
    }

    /// Gives the value as it was stored.
    pub fn set(&mut self, variable: &Variable, value: Operand) -> Operand {
        match variable {
            Variable::Register(name) => self.set_register(name, value),
            Variable::Memory(address) => {
                let value = self.convert(value, address.ty.pointee());
                self.emit(format!("store {}, {}, align {}", value.typed(), address.typed(), value.ty.size()));
                value
            }
        }
    }

    pub fn set_register(&mut self, name: &str, value: Operand) -> Operand {
        let value = self.convert(value, self.registers[name].ty);
        self.registers.insert(name.to_owned(), value.clone());
        value
    }

    pub fn binary(&mut self, operator: &str, left: Operand, right: Operand) -> Operand {
        match (operator, left.ty.is_pointer(), right.ty.is_pointer()) {
            ("+", false, true) => return self.binary("+", right, left),
            ("+" | "-", true, false) => {
                let index = self.convert(right, Type::LONG);
                let index =
                    if operator == "-" { self.binary("-", Operand::constant(0, Type::LONG), index) } else { index };
                let element = left.ty.pointee().llvm();
                return self.compute(left.ty, format!("getelementptr {element}, {}, {}", left.typed(), index.typed()));
            }
            ("-", true, true) => {
                let size = left.ty.pointee().size();
                let (left, right) = (self.convert(left, Type::LONG), self.convert(right, Type::LONG));
                let bytes = self.binary("-", left, right);
                return self.binary("/", bytes, Operand::constant(size.into(), Type::LONG));
            }
            _ => {}
        }
        let ty = common_type(left.ty, if matches!(operator, "<<" | ">>") { Type::INT } else { right.ty });
        let stays_small = match operator {
            "==" | "!=" | "<" | "<=" | ">" | ">=" => true,
            "+" | "-" | "&" | "|" | "^" => left.ty.is_narrow() || right.ty.is_narrow(),
            _ => false,
        };
        self.is_too_wide |= ty.wide && !stays_small;
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        let sign = if ty.signed { "s" } else { "u" };
        let opcode = match operator {
            "+" => "add".to_owned(),
            "-" => "sub".to_owned(),
            "*" => "mul".to_owned(),
            "&" => "and".to_owned(),
            "|" => "or".to_owned(),
            "^" => "xor".to_owned(),
            "<<" => "shl".to_owned(),
            ">>" => if ty.signed { "ashr" } else { "lshr" }.to_owned(),
            "/" => format!("{sign}div"),
            "%" => format!("{sign}rem"),
            "==" => "icmp eq".to_owned(),
            "!=" => "icmp ne".to_owned(),
            "<" => format!("icmp {sign}lt"),
            "<=" => format!("icmp {sign}le"),
            ">" => format!("icmp {sign}gt"),
            _ => format!("icmp {sign}ge"),
        };
        let result = self.compute(ty, format!("{opcode} {}, {}", left.typed(), right.text));
        if opcode.starts_with("icmp") { self.widen_truth(&result.text, Type::INT) } else { result }
    }

    /// Whether the value is not zero, as an `i1`.
    pub fn truth(&mut self, value: &Operand) -> String {
        self.define(format!("icmp ne {}, {}", value.typed(), Operand::constant(0, value.ty).text))
    }

    pub fn widen_truth(&mut self, truth: &str, ty: Type) -> Operand {
        self.compute(ty, format!("zext i1 {truth} to {}", ty.llvm()))
    }

    pub fn convert(&mut self, value: Operand, to: Type) -> Operand {
        let from = value.ty;
        if to.is_wide() && !from.is_wide() && !from.is_narrow() {
            let least = if from.signed { -MAX_WIDE } else { 0 };
            self.is_too_wide |= !value.text.parse().is_ok_and(|constant| (least..=MAX_WIDE).contains(&constant));
        }
        let opcode = match (from.is_pointer(), to.is_pointer()) {
            _ if from == to => return value,
            (_, false) if to.boolean => {
                let truth = self.truth(&value);
                return self.widen_truth(&truth, to);
            }
            _ if from.llvm() == to.llvm() => return Operand { ty: to, ..value },
            (true, _) => "ptrtoint",
            (_, true) => "inttoptr",
            _ if to.bits < from.bits => "trunc",
            _ if from.signed => "sext",
            _ => "zext",
        };
        self.compute(to, format!("{opcode} {} to {}", value.typed(), to.llvm()))
    }
}

/// C's usual arithmetic conversions. A pointer counts as an unsigned integer.
pub fn common_type(left: Type, right: Type) -> Type {
    let promote = |ty: Type| match ty {
        _ if ty.is_pointer() => Type::integer(64, false),
        _ if ty.bits < 32 => Type::INT,
        _ => ty,
    };
    std::cmp::max_by_key(promote(left), promote(right), |ty| (ty.bits, ty.wide, !ty.signed))
}
