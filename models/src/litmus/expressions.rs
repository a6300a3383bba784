//! Translates expressions. Operands are evaluated from left to right, and arithmetic wraps.

use super::SyntaxError;
use super::builder::{Builder, Operand};
use super::syntax::{Expression, Form, Type};

/// What an assignment can change.
pub enum Variable<'a> {
    Register(&'a str),
    /// By its address.
    Memory(Operand),
}

type Translated = Result<Operand, SyntaxError>;

impl Builder<'_> {
    pub fn value(&mut self, expression: &Expression) -> Translated {
        let no_value = || expression.token.at.error(format!("`{}` has no value", expression.token.text));
        self.evaluate(expression)?.ok_or_else(no_value)
    }

    /// None for a call that returns nothing.
    pub fn evaluate(&mut self, expression: &Expression) -> Result<Option<Operand>, SyntaxError> {
        let Expression { token, form, operands } = expression;
        Ok(Some(match (*form, token.text) {
            (Form::Call, _) => return self.call(*token, operands),
            (Form::Number(value), text) => Operand::constant(value.into(), literal_type(value, text)),
            (Form::Name, name) => match self.registers.get(name) {
                Some(value) => value.clone(),
                None => self.locations.address(*token)?,
            },
            (Form::Cast(ty), _) => return Ok(self.evaluate(&operands[0])?.map(|value| self.convert(value, ty))),
            (Form::Unary, "*") | (Form::Index, _) => {
                let variable = self.variable(expression)?;
                self.get(&variable)
            }
            (Form::Unary, "&") => self.address(&operands[0])?,
            (Form::Unary, operator) => {
                let value = self.value(&operands[0])?;
                let (operator, left) = match operator {
                    "!" => ("==", 0),
                    "~" => ("^", -1),
                    sign => (sign, 0),
                };
                self.binary(operator, Operand::constant(left, Type::INT), value)
            }
            (Form::Binary, "&&" | "||") | (Form::Conditional, _) => self.conditional(expression)?,
            (Form::Binary, operator) => {
                let (left, right) = (self.value(&operands[0])?, self.value(&operands[1])?);
                self.binary(operator, left, right)
            }
            (Form::Assign | Form::AssignAfter, _) => self.assign(expression)?,
        }))
    }

    fn address(&mut self, of: &Expression) -> Translated {
        if of.form == Form::Name && !self.registers.contains_key(of.token.text) {
            return self.locations.address(of.token);
        }
        match self.variable(of)? {
            Variable::Memory(address) => Ok(address),
            Variable::Register(name) => Err(of.token.at.error(format!(
                "the address of the register `{name}` can only be a compare-exchange's expected value"
            ))),
        }
    }

    pub fn variable<'a>(&mut self, expression: &Expression<'a>) -> Result<Variable<'a>, SyntaxError> {
        let Expression { token, form, operands } = expression;
        match (*form, token.text) {
            (Form::Name, name) if self.registers.contains_key(name) => Ok(Variable::Register(name)),
            (Form::Name, name) => Err(token.at.error(format!("`{name}` is a location's address: write `*{name}`"))),
            (Form::Unary, "*") => Ok(Variable::Memory(self.pointer(&operands[0])?)),
            (Form::Index, _) => {
                let mut parts = [self.value(&operands[0])?, self.value(&operands[1])?];
                parts.sort_by_key(|part| !part.ty.is_pointer());
                let [base, index] = parts;
                let (base, index) = (self.as_pointer(base), self.convert(index, Type::LONG));
                Ok(Variable::Memory(self.binary("+", base, index)))
            }
            _ => Err(token.at.error("expected a register or a location here")),
        }
    }

    pub fn pointer(&mut self, expression: &Expression) -> Translated {
        self.value(expression).map(|value| self.as_pointer(value))
    }

    fn as_pointer(&mut self, value: Operand) -> Operand {
        let ty = value.ty.pointee().pointer();
        self.convert(value, ty)
    }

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

    fn assign(&mut self, Expression { token, form, operands }: &Expression) -> Translated {
        let variable = self.variable(&operands[0])?;
        let old = (token.text != "=").then(|| self.get(&variable));
        let mut value = operands.get(1).map_or(Ok(Operand::constant(1, Type::INT)), |value| self.value(value))?;
        if let Some(old) = old.clone() {
            value = self.binary(&token.text[..token.text.len() - 1], old, value);
        }
        let new = self.set(&variable, value);
        Ok(old.filter(|_| *form == Form::AssignAfter).unwrap_or(new))
    }

    /// `&&`, `||` and `?:`, as branches.
    fn conditional(&mut self, Expression { token, operands, .. }: &Expression) -> Translated {
        let (labels, join) = ([self.label(), self.label()], self.label());
        self.test(&operands[0], labels[0], labels[1])?;
        let mut arms = Vec::new();
        for (arm, label) in labels.into_iter().enumerate() {
            self.enter(label);
            let value = match (token.text, arm) {
                ("&&", 1) => Operand::constant(0, Type::INT),
                ("||", 0) => Operand::constant(1, Type::INT),
                ("?", _) => self.value(&operands[arm + 1])?,
                _ => self.value(&operands[1]).map(|value| self.binary("!=", value, Operand::constant(0, Type::INT)))?,
            };
            // The conversion has to wait for the other arm's type.
            let converting = self.label();
            self.jump(converting);
            arms.push((converting, value));
        }
        let (first, second) = (arms[0].1.ty, arms[1].1.ty);
        let ty = [first, second].into_iter().find(|ty| ty.is_pointer()).unwrap_or(common_type(first, second));
        for (label, value) in &mut arms {
            self.enter(*label);
            *value = self.convert(value.clone(), ty);
            self.jump(join);
        }
        self.enter(join);
        Ok(self.phi(ty, arms.iter().map(|(label, value)| (*label, value))))
    }

    fn binary(&mut self, operator: &str, left: Operand, right: Operand) -> Operand {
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
fn common_type(left: Type, right: Type) -> Type {
    let promote = |ty: Type| match ty {
        _ if ty.is_pointer() => Type::integer(64, false),
        _ if ty.bits < 32 => Type::INT,
        _ => ty,
    };
    std::cmp::max_by_key(promote(left), promote(right), |ty| (ty.bits, !ty.signed))
}

fn literal_type(value: u64, text: &str) -> Type {
    let suffix = if text.starts_with(|first: char| first.is_ascii_digit()) { text } else { "" };
    let (unsigned, long, decimal) = (suffix.contains(['u', 'U']), suffix.contains(['l', 'L']), !text.starts_with('0'));
    let fits = |ty: &Type| u128::from(value) >> (ty.bits - u32::from(ty.signed)) == 0;
    let allowed = |ty: &Type| (ty.bits == 64 || !long) && if ty.signed { !unsigned } else { unsigned || !decimal };
    let candidates = [Type::INT, Type::integer(32, false), Type::LONG];
    candidates.into_iter().filter(allowed).find(fits).unwrap_or(Type::integer(64, false))
}
