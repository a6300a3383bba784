//! Translates statements.

use super::SyntaxError;
use super::builder::{Builder, Label};
use super::syntax::{Expression, Form, Loop, Statement};

impl Builder<'_> {
    pub fn statement(&mut self, statement: &Statement) -> Result<(), SyntaxError> {
        match statement {
            Statement::Block(statements) => statements.iter().try_for_each(|statement| self.statement(statement))?,
            Statement::Declare(_, _, None) => {}
            Statement::Declare(_, name, Some(value)) => {
                let value = self.value(value)?;
                self.set_register(name.text, value);
                self.check_width(name.at)?;
            }
            Statement::Evaluate(expression) => _ = self.evaluate(expression)?,
            Statement::If(test, then, otherwise) => {
                let (if_true, if_false, join) = (self.label(), self.label(), self.label());
                self.test(test, if_true, if_false)?;
                for (label, arm) in [(if_true, then), (if_false, otherwise)] {
                    self.enter(label);
                    self.statement(arm)?;
                    self.jump(join);
                }
                self.enter(join);
            }
            Statement::Loop(repeated) => self.repeat(repeated)?,
            Statement::Break(at) => self.leave(self.loops.last().ok_or_else(|| at.error("`break` outside a loop"))?.0),
            Statement::Continue(at) => {
                self.leave(self.loops.last().ok_or_else(|| at.error("`continue` outside a loop"))?.1);
            }
            Statement::Return => self.leave(self.exit),
        }
        Ok(())
    }

    /// Jumps away. What follows goes into a block that nothing reaches.
    fn leave(&mut self, to: Label) {
        self.jump(to);
        let unreachable = self.label();
        self.enter(unreachable);
    }

    fn repeat(&mut self, repeated: &Loop) -> Result<(), SyntaxError> {
        let mut assigned = Vec::new();
        repeated.for_each_assigned(&mut |name, _| assigned.push(name.text));
        let (header, next, exit) = (self.label(), self.label(), self.label());
        let carried = self.open_loop(header, &assigned);
        self.go_on_if(repeated.test.as_ref().filter(|_| repeated.tests_first), exit)?;
        self.loops.push((exit, next));
        self.statement(&repeated.body)?;
        self.loops.pop();
        self.jump(next);
        self.enter(next);
        repeated.step.as_ref().map(|step| self.evaluate(step)).transpose()?;
        self.go_on_if(repeated.test.as_ref().filter(|_| !repeated.tests_first), exit)?;
        self.close_loop(header, &carried);
        self.enter(exit);
        Ok(())
    }

    fn go_on_if(&mut self, test: Option<&Expression>, exit: Label) -> Result<(), SyntaxError> {
        // `while (1)` has no branch, so that the loop bound does not take it for a loop that counts.
        if let Some(test) = test.filter(|test| !matches!(test.form, Form::Number(1..))) {
            let onward = self.label();
            self.test(test, onward, exit)?;
            self.enter(onward);
        }
        Ok(())
    }
}
