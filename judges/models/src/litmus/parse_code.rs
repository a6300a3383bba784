//! Parses the threads' code: C's statements and expressions, on integers and pointers.

use super::SyntaxError;
use super::lexer::{Token, Tokens};
use super::parse_test::named_constant;
use super::syntax::{Expression, Form, Loop, Statement};

/// From the loosest to the tightest.
const BINARY_OPERATORS: &[&[&str]] = &[
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

const ASSIGNMENTS: &[&str] = &["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

type Parsed<'a> = Result<Expression<'a>, SyntaxError>;

impl<'a> Tokens<'a> {
    /// The statements up to a closing brace.
    pub fn statements(&mut self) -> Result<Vec<Statement<'a>>, SyntaxError> {
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement<'a>, SyntaxError> {
        self.nested(|tokens| {
            let Token { text, at } = tokens.peek();
            let keywords = ["{", "if", "while", "do", "for", "break", "continue", "return"];
            match text {
                "goto" | "switch" | "struct" => return Err(at.error(format!("`{text}` is not supported"))),
                "" | "else" | "exists" | "forall" => return Err(tokens.expected("a statement or `}`")),
                _ if !keywords.contains(&text) => return tokens.simple_statement(),
                _ => tokens.take(),
            };
            match text {
                "{" => tokens.statements().map(Statement::Block),
                "if" => tokens.if_statement(),
                "while" | "do" => tokens.while_loop(text == "while"),
                "for" => tokens.for_loop(),
                "break" => tokens.expect(";").map(|()| Statement::Break(at)),
                "continue" => tokens.expect(";").map(|()| Statement::Continue(at)),
                _ => {
                    let value = tokens.optional_expression(";")?.map(Statement::Evaluate);
                    Ok(Statement::Block(value.into_iter().chain([Statement::Return]).collect()))
                }
            }
        })
    }

    /// A declaration, an expression or nothing, and its semicolon.
    fn simple_statement(&mut self) -> Result<Statement<'a>, SyntaxError> {
        if !self.starts_type(0) {
            return Ok(Statement::Block(self.optional_expression(";")?.map(Statement::Evaluate).into_iter().collect()));
        }
        let base = self.base_type()?;
        let declare = |tokens: &mut Self| {
            let (ty, name) = (tokens.stars(base), tokens.name()?);
            if tokens.peek().text == "[" {
                return Err(name.at.error("an array must be declared in the initial state"));
            }
            Ok(Statement::Declare(ty, name, tokens.eat("=").then(|| tokens.expression()).transpose()?))
        };
        let mut declarations = vec![declare(self)?];
        while self.eat(",") {
            declarations.push(declare(self)?);
        }
        self.expect(";").map(|()| Statement::Block(declarations))
    }

    fn if_statement(&mut self) -> Result<Statement<'a>, SyntaxError> {
        let (test, then) = (self.bracketed()?, self.statement()?);
        let otherwise = if self.eat("else") { self.statement()? } else { Statement::Block(Vec::new()) };
        Ok(Statement::If(test, Box::new(then), Box::new(otherwise)))
    }

    fn while_loop(&mut self, tests_first: bool) -> Result<Statement<'a>, SyntaxError> {
        let mut test = tests_first.then(|| self.bracketed()).transpose()?;
        let body = self.statement()?;
        if !tests_first {
            self.expect("while")?;
            test = Some(self.bracketed()?);
            self.expect(";")?;
        }
        Ok(Statement::Loop(Box::new(Loop { test, tests_first, body, step: None })))
    }

    fn for_loop(&mut self) -> Result<Statement<'a>, SyntaxError> {
        self.expect("(")?;
        let (start, test, step) =
            (self.simple_statement()?, self.optional_expression(";")?, self.optional_expression(")")?);
        let repeated = Loop { test, tests_first: true, body: self.statement()?, step };
        Ok(Statement::Block(vec![start, Statement::Loop(Box::new(repeated))]))
    }

    fn optional_expression(&mut self, close: &str) -> Result<Option<Expression<'a>>, SyntaxError> {
        let expression = (self.peek().text != close).then(|| self.expression()).transpose()?;
        self.expect(close).map(|()| expression)
    }

    fn bracketed(&mut self) -> Parsed<'a> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|()| inner)
    }

    fn expression(&mut self) -> Parsed<'a> {
        self.nested(|tokens| {
            let (left, token) = (tokens.binary(0)?, tokens.peek());
            if tokens.eat("?") {
                let then = tokens.expression()?;
                tokens.expect(":")?;
                Ok(Expression { token, form: Form::Conditional, operands: vec![left, then, tokens.expression()?] })
            } else if ASSIGNMENTS.iter().any(|operator| tokens.eat(operator)) {
                Ok(Expression { token, form: Form::Assign, operands: vec![left, tokens.expression()?] })
            } else {
                Ok(left)
            }
        })
    }

    /// Operands joined by operators that bind at least as tightly as `level`.
    fn binary(&mut self, level: usize) -> Parsed<'a> {
        let mut left = self.unary()?;
        while let Some(found) = BINARY_OPERATORS.iter().position(|operators| operators.contains(&self.peek().text))
            && found >= level
        {
            self.deepen()?;
            let token = self.take();
            let right = self.nested(|tokens| tokens.binary(found + 1))?;
            left = Expression { token, form: Form::Binary, operands: vec![left, right] };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<'a> {
        let form = match self.peek().text {
            "-" | "+" | "!" | "~" | "*" | "&" => Form::Unary,
            "++" | "--" => Form::Assign,
            "(" if self.starts_type(1) => {
                let token = self.take();
                let form = Form::Cast(self.full_type()?);
                self.expect(")")?;
                return Ok(Expression { token, form, operands: vec![self.nested(Self::unary)?] });
            }
            _ => return self.postfix(),
        };
        Ok(Expression { token: self.take(), form, operands: vec![self.nested(Self::unary)?] })
    }

    fn postfix(&mut self) -> Parsed<'a> {
        let mut expression = self.primary()?;
        while matches!(self.peek().text, "[" | "++" | "--") {
            self.deepen()?;
            let (token, mut operands) = (self.take(), vec![expression]);
            if token.text == "[" {
                operands.push(self.expression()?);
                self.expect("]")?;
            }
            expression =
                Expression { token, form: if token.text == "[" { Form::Index } else { Form::AssignAfter }, operands };
        }
        Ok(expression)
    }

    fn primary(&mut self) -> Parsed<'a> {
        let token = self.peek();
        let (form, operands) = if token.text == "(" {
            return self.bracketed();
        } else if token.is_number() {
            (Form::Number(self.number()?), Vec::new())
        } else if !token.is_name() {
            return Err(self.expected("an expression"));
        } else if let Some(value) = named_constant(self.take().text) {
            (Form::Number(value), Vec::new())
        } else if self.eat("(") {
            (Form::Call, self.list(",", ")", Self::expression)?)
        } else {
            (Form::Name, Vec::new())
        };
        Ok(Expression { token, form, operands })
    }
}
