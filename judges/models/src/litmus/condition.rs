//! The question that a test asks about its final states.

use std::fmt;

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
