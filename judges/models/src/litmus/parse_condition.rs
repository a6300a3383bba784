//! Parses a condition.

use super::SyntaxError;
use super::condition::{Condition, Proposition, Quantifier, Term};
use super::lexer::{self, Tokens};
use super::syntax::{Literal, Reference};
use crate::memory::Observed;

impl Condition {
    /// Parses a condition on its own. Without a quantifier it means `exists`.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = lexer::fragment(text)?;
        let quantifier = tokens.quantifier().unwrap_or(Quantifier::Exists);
        let proposition = tokens.proposition(&mut Vec::new())?;
        if !tokens.eat("") {
            return Err(tokens.expected("the end of the condition"));
        }
        Ok(Self { quantifier, proposition })
    }
}

type Parsed = Result<Proposition, SyntaxError>;

impl<'a> Tokens<'a> {
    pub fn quantifier(&mut self) -> Option<Quantifier> {
        if matches!(self.peek().text, "~" | "not") && self.ahead(1).text == "exists" {
            self.take();
            return self.eat("exists").then_some(Quantifier::NotExists);
        }
        if self.eat("exists") { Some(Quantifier::Exists) } else { self.eat("forall").then_some(Quantifier::Forall) }
    }

    /// Adds the items that it names to `named`.
    pub fn proposition(&mut self, named: &mut Vec<Reference<'a>>) -> Parsed {
        self.nested(|tokens| {
            let conjunction =
                |tokens: &mut Self, named: &mut _| tokens.chain(["/\\", "&&"], Proposition::And, named, Self::atom);
            let premise = tokens.chain(["\\/", "||"], Proposition::Or, named, conjunction)?;
            if !tokens.eat("=>") {
                return Ok(premise);
            }
            Ok(Proposition::Or(vec![Proposition::Not(Box::new(premise)), tokens.proposition(named)?]))
        })
    }

    fn chain(
        &mut self,
        operators: [&str; 2],
        combine: fn(Vec<Proposition>) -> Proposition,
        named: &mut Vec<Reference<'a>>,
        part: impl Fn(&mut Self, &mut Vec<Reference<'a>>) -> Parsed,
    ) -> Parsed {
        let mut parts = vec![part(self, named)?];
        while operators.iter().any(|operator| self.eat(operator)) {
            parts.push(part(self, named)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { combine(parts) })
    }

    fn atom(&mut self, named: &mut Vec<Reference<'a>>) -> Parsed {
        if self.eat("~") || self.eat("not") || self.eat("!") {
            return Ok(Proposition::Not(Box::new(self.nested(|tokens| tokens.atom(named))?)));
        }
        if self.eat("(") {
            let inner = self.proposition(named)?;
            return self.expect(")").map(|()| inner);
        }
        if let Ok(constant) = self.peek().text.parse() {
            self.take();
            return Ok(Proposition::Constant(constant));
        }
        let item = self.item(named)?;
        let negated = self.eat("!=") || self.eat("<>");
        if !negated && !self.eat("==") {
            self.expect("=")?;
        }
        let equal = Proposition::Equal(item, self.term(named)?);
        Ok(if negated { Proposition::Not(Box::new(equal)) } else { equal })
    }

    fn item(&mut self, named: &mut Vec<Reference<'a>>) -> Result<String, SyntaxError> {
        let reference = self.reference()?;
        named.push(reference);
        // Only a module has structures, whose parts go by their offsets.
        if self.is_fragment { self.with_offset(reference.to_string()) } else { Ok(reference.to_string()) }
    }

    /// `name`, or `name+4`.
    fn with_offset(&mut self, name: String) -> Result<String, SyntaxError> {
        Ok(if self.eat("+") { format!("{name}+{}", self.number()?) } else { name })
    }

    fn term(&mut self, named: &mut Vec<Reference<'a>>) -> Result<Term, SyntaxError> {
        if self.peek().text == "[" || self.ahead(1).text == ":" {
            return self.item(named).map(Term::Item);
        }
        Ok(Term::Value(match self.literal()? {
            Literal::Integer(value) => Observed::Integer(value),
            Literal::Address(name) => Observed::Address(self.with_offset(name.text.to_owned())?),
        }))
    }
}
