//! The question that a test asks about its final states.

use std::fmt;

use super::SyntaxError;
use super::lexer::{self, Tokens};
use super::syntax::{Literal, Reference};
use crate::memory::Observed;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub quantifier: Quantifier,
    pub proposition: Proposition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Exists,
    NotExists,
    Forall,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proposition {
    Constant(bool),
    /// An item by its name, and what it equals.
    Equal(String, Term),
    Not(Box<Proposition>),
    And(Vec<Proposition>),
    Or(Vec<Proposition>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Value(Observed),
    Item(String),
}

impl Default for Condition {
    /// That of a test that asks nothing.
    fn default() -> Self {
        Self { quantifier: Quantifier::Forall, proposition: Proposition::Constant(true) }
    }
}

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

impl Proposition {
    /// Whether it can come out as `truth` in the state where `value_of` gives each item. Undef can be anything.
    pub fn may_be<'a>(&'a self, truth: bool, value_of: &dyn Fn(&str) -> &'a Observed) -> bool {
        match self {
            Self::Constant(constant) => *constant == truth,
            Self::Equal(item, term) => {
                let right = match term {
                    Term::Value(value) => value,
                    Term::Item(other) => value_of(other),
                };
                let left = value_of(item);
                [left, right].contains(&&Observed::Undef) || (left == right) == truth
            }
            Self::Not(inner) => inner.may_be(!truth, value_of),
            Self::And(parts) | Self::Or(parts) if matches!(self, Self::And(_)) == truth => {
                parts.iter().all(|part| part.may_be(truth, value_of))
            }
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.may_be(truth, value_of)),
        }
    }

    /// The names of the items in it.
    pub fn items(&self) -> Vec<&str> {
        match self {
            Self::Constant(_) => Vec::new(),
            Self::Equal(item, Term::Value(_)) => vec![item],
            Self::Equal(item, Term::Item(other)) => vec![item, other],
            Self::Not(inner) => inner.items(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::items).collect(),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let quantifier = match self.quantifier {
            Quantifier::Exists => "exists",
            Quantifier::NotExists => "~exists",
            Quantifier::Forall => "forall",
        };
        write!(formatter, "{quantifier} ({})", self.proposition)
    }
}

impl fmt::Display for Proposition {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let join = |parts: &[Self], operator| {
            let show = |part: &Self| if matches!(part, Self::Or(_)) { format!("({part})") } else { part.to_string() };
            parts.iter().map(show).collect::<Vec<_>>().join(operator)
        };
        match self {
            Self::Constant(constant) => write!(formatter, "{constant}"),
            Self::Equal(item, Term::Value(value)) => write!(formatter, "{item}={value}"),
            Self::Equal(item, Term::Item(other)) if other.contains(':') => write!(formatter, "{item}={other}"),
            Self::Equal(item, Term::Item(other)) => write!(formatter, "{item}=[{other}]"),
            Self::Not(inner) => write!(formatter, "not ({inner})"),
            Self::And(parts) => formatter.write_str(&join(parts, " /\\ ")),
            Self::Or(parts) => formatter.write_str(&join(parts, " \\/ ")),
        }
    }
}

impl fmt::Display for Reference<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.thread.iter().try_for_each(|thread| write!(formatter, "{thread}:"))?;
        formatter.write_str(self.name.text)?;
        self.index.iter().try_for_each(|index| write!(formatter, "[{index}]"))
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
