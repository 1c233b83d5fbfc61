//! Parses an expression by precedence climbing.

use std::ops::Range;

use crate::lexer::{Token, token_at};
use crate::units::SUFFIXES;
use crate::{Diagnostic, Expression, Span, Term, Units};

/// The deepest that an expression's tree may be. Everything that walks the tree may then recurse.
const DEEPEST: usize = 200;
/// How tightly the operands of `not` and of a sign bind, on the scale of [`binding`].
const NOT: u8 = 3;
const SIGN: u8 = 7;
const COMPARISON: u8 = 4;

/// How tightly an infix operator binds.
fn binding(symbol: &str) -> Option<u8> {
    match symbol {
        "or" => Some(1),
        "and" => Some(2),
        "<" | "<=" | ">" | ">=" | "=" | "!=" => Some(COMPARISON),
        "+" | "-" => Some(5),
        "*" | "/" => Some(6),
        "^" => Some(8),
        _ => None,
    }
}

/// Parses `text`. `locate` turns a range of its bytes into a place in the file.
pub(crate) fn parse(text: &str, units: Units, locate: &dyn Fn(Range<usize>) -> Span) -> Result<Expression, Diagnostic> {
    let (token, range) = token_at(text, 0);
    let mut parser = Parser { text, units, locate, token, range, previous: Token::End };
    let (expression, _) = parser.operation(0, 0)?;
    if parser.token == Token::End { Ok(expression) } else { Err(parser.unexpected("an operator")) }
}

struct Parser<'a> {
    text: &'a str,
    units: Units,
    locate: &'a dyn Fn(Range<usize>) -> Span,
    token: Token<'a>,
    range: Range<usize>,
    previous: Token<'a>,
}

/// An expression and the height of its tree.
type Parsed = Result<(Expression, usize), Diagnostic>;

impl Parser<'_> {
    fn span(&self) -> Span {
        (self.locate)(self.range.clone())
    }

    /// Moves to the next token, and gives the place of the one left behind.
    fn advance(&mut self) -> Span {
        let span = self.span();
        self.previous = self.token;
        (self.token, self.range) = token_at(self.text, self.range.end);
        span
    }

    fn too_deep(&self) -> Diagnostic {
        Diagnostic::new(self.span(), format!("the expression is more than {DEEPEST} operations deep"))
            .help("give some of its pieces names of their own under [sketch]")
    }

    fn operation(&mut self, loosest: u8, depth: usize) -> Parsed {
        let (mut left, mut height) = self.operand(depth)?;
        let mut compared = false;
        while let Token::Symbol(symbol) = self.token
            && let Some(tightness) = binding(symbol).filter(|tightness| *tightness >= loosest)
        {
            if compared && tightness == COMPARISON {
                return Err(
                    Diagnostic::new(self.span(), "comparisons cannot be chained").help("write `a < b and b < c`")
                );
            }
            compared = tightness == COMPARISON;
            self.advance();
            // A power groups to the right and may have a signed exponent.
            let (right, right_height) = self.operation(if symbol == "^" { SIGN } else { tightness + 1 }, depth + 1)?;
            height = height.max(right_height) + 1;
            if height > DEEPEST {
                return Err(self.too_deep());
            }
            left = Expression { span: left.span.to(right.span), term: Term::Call(symbol.into(), vec![left, right]) };
        }
        Ok((left, height))
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        if depth > DEEPEST {
            return Err(self.too_deep());
        }
        match self.token {
            Token::Number(written, suffix) => {
                let value = suffix.map_or(written, |(quantity, size)| written * (size / self.units.in_si(quantity)));
                if !value.is_finite() {
                    return Err(Diagnostic::new(self.span(), "this number is too large"));
                }
                Ok((Expression { term: Term::Number(value, suffix.map(|s| s.0)), span: self.advance() }, 0))
            }
            Token::Name(name) => {
                let span = self.advance();
                if self.token == Token::Symbol("(") {
                    return self.arguments(name, span, ")", depth);
                }
                Ok((Expression { term: Term::Name(name.into()), span }, 0))
            }
            Token::Text(text) => Ok((Expression { term: Term::Text(text.into()), span: self.advance() }, 0)),
            Token::Symbol("[") => self.arguments("[]", self.span(), "]", depth),
            Token::Symbol("(") => {
                let open = self.advance();
                let (inner, height) = self.operation(0, depth + 1)?;
                if self.token != Token::Symbol(")") {
                    return Err(self.unexpected("`)`"));
                }
                Ok((Expression { span: open.to(self.advance()), ..inner }, height))
            }
            Token::Symbol(symbol @ ("-" | "+" | "not")) => {
                let sign = self.advance();
                let (inner, height) = self.operation(if symbol == "not" { NOT } else { SIGN }, depth + 1)?;
                Ok((Expression { span: sign.to(inner.span), term: Term::Call(symbol.into(), vec![inner]) }, height + 1))
            }
            _ => Err(self.unexpected("a number, a name or a bracket")),
        }
    }

    /// Reads from the opening bracket, which is the current token, to `close`.
    fn arguments(&mut self, function: &str, start: Span, close: &'static str, depth: usize) -> Parsed {
        let (mut arguments, mut height) = (Vec::new(), 0);
        self.advance();
        while self.token != Token::Symbol(close) {
            let (argument, argument_height) = self.operation(0, depth + 1)?;
            arguments.push(argument);
            height = height.max(argument_height + 1);
            if self.token == Token::Symbol(",") {
                self.advance();
            } else if self.token != Token::Symbol(close) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok((Expression { term: Term::Call(function.into(), arguments), span: start.to(self.advance()) }, height))
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = &self.text[self.range.clone()];
        let error = |message: String| Diagnostic::new(self.span(), message);
        match (self.previous, self.token) {
            (_, Token::End) => error(format!("the expression ends where {wanted} should follow")),
            (Token::Number(_, None), Token::Name(name)) => {
                let near = crate::nearest(name, SUFFIXES.iter().map(|(symbol, ..)| *symbol));
                let unit = near.map(|unit| format!("did you mean `{unit}`? ")).unwrap_or_default();
                error(format!("`{name}` is not a unit")).help(format!("{unit}To multiply, write `* {name}`"))
            }
            (Token::Number(..), Token::Symbol(",")) => {
                error("a comma cannot stand here".into()).help("decimals take a point: 1.5")
            }
            _ => error(format!("found `{found}` where {wanted} should stand")),
        }
    }
}
