//! The syntax tree of an expression.

use crate::{Quantity, Span};

/// An expression, with its place in the model's text.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// What it says.
    pub term: Term,
    /// Where it says it.
    pub span: Span,
}

/// The forms of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A number in the model's units, and what it measures if it had a suffix.
    Number(f64, Option<Quantity>),
    /// A name.
    Name(String),
    /// A call. An operator is a call of its symbol, and `[x, y]` is a call of `[]`.
    Call(String, Vec<Expression>),
}

impl Expression {
    /// The arguments, if this is a call of `function`.
    pub fn call_of(&self, function: &str) -> Option<&[Expression]> {
        match &self.term {
            Term::Call(name, arguments) if name == function => Some(arguments),
            _ => None,
        }
    }
}
