//! Translates expressions. Operands are evaluated from left to right, and arithmetic wraps.

use super::SyntaxError;
use super::builder::{Builder, Label};
use super::calls::Call;
use super::lexer::Token;
use super::operand::Operand;
use super::syntax::{Expression, Form, Type};
use super::values::{Variable, common_type};

type Translated = Result<Operand, SyntaxError>;

impl Builder<'_> {
    pub fn value(&mut self, expression: &Expression) -> Translated {
        let no_value = || expression.token.at.error(format!("`{}` has no value", expression.token.text));
        self.evaluate(expression)?.ok_or_else(no_value)
    }

    /// None for a call that returns nothing.
    pub fn evaluate(&mut self, expression: &Expression) -> Result<Option<Operand>, SyntaxError> {
        let value = self.translate(expression)?;
        self.check_width(expression.token.at).map(|()| value)
    }

    fn translate(&mut self, expression: &Expression) -> Result<Option<Operand>, SyntaxError> {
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

    fn call(&mut self, name: Token, arguments: &[Expression]) -> Result<Option<Operand>, SyntaxError> {
        let call = Call::of(name, arguments)?;
        let Some(object) = call.operands.first() else {
            self.fence(&call);
            return Ok(None);
        };
        let object = self.pointer(object)?;
        if let [_, expected, new] = call.operands {
            let holder = match expected.address_taken() {
                Some(register) if self.registers.contains_key(register.token.text) => self.variable(register)?,
                _ => Variable::Memory(self.pointer(expected)?),
            };
            let new = self.value(new)?;
            return Ok(Some(self.compare_exchange(&call, object, &holder, new)));
        }
        let value = call.operands.get(1).map(|value| self.value(value)).transpose()?;
        self.operation(&call, object, value)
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

    pub fn test(&mut self, test: &Expression, if_true: Label, if_false: Label) -> Result<(), SyntaxError> {
        let value = self.value(test)?;
        let truth = self.truth(&value);
        self.branch(&truth, if_true, if_false);
        Ok(())
    }
}

fn literal_type(value: u64, text: &str) -> Type {
    let suffix = if text.starts_with(|first: char| first.is_ascii_digit()) { text } else { "" };
    let (unsigned, long, decimal) = (suffix.contains(['u', 'U']), suffix.contains(['l', 'L']), !text.starts_with('0'));
    let fits = |ty: &Type| u128::from(value) >> (ty.bits - u32::from(ty.signed)) == 0;
    let allowed = |ty: &Type| (ty.bits == 64 || !long) && if ty.signed { !unsigned } else { unsigned || !decimal };
    let candidates = [Type::INT, Type::integer(32, false), Type::LONG];
    candidates.into_iter().filter(allowed).find(fits).unwrap_or(Type::integer(64, false))
}
