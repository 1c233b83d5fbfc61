//! Turns an expression into a value.

use std::f64::consts::PI;

use clickwork_document::{Diagnostic, Expression, Term};

use crate::function::Body;
use crate::live::deciding_argument;
use crate::{Functions, Live, Value};

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Unavailable {
    /// It is at fault itself.
    Fault(Diagnostic),
    /// Something that it names is at fault, and has said so.
    Upstream,
}

impl From<Diagnostic> for Unavailable {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(fault)
    }
}

/// Evaluates expressions. The names in them are known to exist; `lookup` gives their values.
pub(crate) struct Evaluator<'a> {
    pub functions: &'a Functions,
    pub lookup: &'a dyn Fn(&str) -> Option<Value>,
}

impl Evaluator<'_> {
    pub fn value(&self, expression: &Expression) -> Result<Value, Unavailable> {
        match &expression.term {
            Term::Number(number, _) if Value::Number(*number).is_sane() => Ok(Value::Number(*number)),
            Term::Number(..) => Err(Diagnostic::new(expression.span, "this number is too large").into()),
            Term::Name(name) if name == "pi" => Ok(Value::Number(PI)),
            Term::Name(name) if name == "t" => Ok(Live::time()),
            Term::Name(name) => (self.lookup)(name).ok_or(Unavailable::Upstream),
            Term::Call(name, arguments) => self.call(expression, name, arguments),
        }
    }

    fn call(&self, call: &Expression, name: &str, written: &[Expression]) -> Result<Value, Unavailable> {
        let forms = self.functions.forms(name);
        let mut arguments = Vec::with_capacity(written.len());
        for (index, argument) in written.iter().enumerate() {
            let word =
                self.functions.words_at(name, index, written.len()).find_map(|words| word_among(argument, words));
            arguments.push(word.map_or_else(|| self.value(argument), Ok)?);
            if let [Value::Truth(first)] = arguments[..]
                && let Some(deciding) = deciding_argument(name, first)
                && forms.iter().any(|form| form.takes(written.len()))
            {
                let result = written.get(deciding).map_or(Ok(Value::Truth(first)), |argument| self.value(argument))?;
                if name == "if" || result.kind() == crate::Kind::Truth {
                    return Ok(result);
                }
            }
        }
        let misfit = |form: &crate::Function| {
            (0..written.len()).find(|&index| {
                form.wants(index, written.len()).is_none_or(|wanted| {
                    let words = wanted.words();
                    if words.is_empty() {
                        !wanted.admits(arguments[index].kind())
                    } else {
                        word_among(&written[index], words).is_none()
                    }
                })
            })
        };
        let Some(form) = forms.iter().find(|form| form.takes(written.len()) && misfit(form).is_none()) else {
            let nearest =
                forms.iter().filter(|form| form.takes(written.len())).filter_map(|form| Some((misfit(form)?, form)));
            let fault = match nearest.rev().max_by_key(|(index, _)| *index) {
                Some((index, form)) => {
                    let wanted = form.wants(index, written.len()).map(crate::Kind::described).unwrap_or_default();
                    let found = arguments[index].kind().described();
                    Diagnostic::new(written[index].span, format!("`{name}` needs {wanted} here, but this is {found}"))
                }
                None if name == "[]" => {
                    Diagnostic::new(call.span, format!("a point has 2 or 3 numbers, not {}", written.len()))
                }
                None => Diagnostic::new(call.span, format!("`{name}` does not take {} arguments", written.len())),
            };
            let signatures: Vec<&str> = forms.iter().map(|form| form.signature()).collect();
            let is_named = name.starts_with(char::is_alphabetic);
            return Err(
                (if is_named { fault.help(format!("write {}", signatures.join("\nor    "))) } else { fault }).into()
            );
        };
        let outcome = match form.body {
            Body::Pure(body) if !arguments.iter().any(|value| matches!(value, Value::Live(_))) => {
                form.call(body, &arguments)
            }
            _ => Live::call(form, arguments),
        };
        outcome.map_err(|failure| Diagnostic::new(call.span, failure.message).blaming(failure.blame).into())
    }
}

/// The alternative that `expression` spells, if it is one of `words`.
pub(crate) fn word_among(expression: &Expression, words: &[&str]) -> Option<Value> {
    let Term::Name(name) = &expression.term else { return None };
    words.iter().position(|word| word == name).map(|position| Value::Alternative(position == 0))
}
