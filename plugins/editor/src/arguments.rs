//! The numbers in a figure's construction, by the names that its function gives them.

use clickwork_document::{Change, Expression, Span, Table, Term};
use clickwork_sketch::Value;

use crate::{Board, Id};

/// A number that a figure's function is called with, such as a gear's `teeth`.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The parameter's name.
    pub name: String,
    /// How it is written.
    pub text: String,
    span: Span,
}

/// The name of each parameter in `gear(center: point, module: number = 1) -> region`, and the kind that it takes.
fn parameters(signature: &str) -> Vec<(&str, &str)> {
    let list = signature.split_once('(').and_then(|(_, rest)| rest.rsplit_once(')')).map_or("", |(list, _)| list);
    let named = list.split(", ").map(|own| own.split_once(": ").unwrap_or((own, own)));
    named.map(|(name, kind)| (name, kind.split(' ').next().unwrap_or(kind))).collect()
}

impl Board<'_, '_> {
    /// Those that are written in the outermost call of a sketch entry.
    pub fn arguments(&self, (table, name): &Id) -> Vec<Argument> {
        let (scene, call) = (&self.scene, self.scene.expression(name).filter(|_| *table == Table::Sketch));
        let Some(Term::Call(function, written)) = call.map(|own| &own.term) else { return Vec::new() };
        // A function's forms are told apart by where they take numbers and points.
        let takes = |kind: &str, argument: &Expression| match scene.calculator.evaluate(argument) {
            Ok(Value::Number(_)) => kind == "number",
            Ok(Value::Point(_)) => kind == "point",
            _ => !["number", "point"].contains(&kind),
        };
        let forms = scene
            .calculator
            .functions
            .iter()
            .filter(|own| own.name() == function && clickwork_document::is_name(function));
        let fits = |own: &Vec<(&str, &str)>| {
            own.len() >= written.len() && own.iter().zip(written).all(|(own, argument)| takes(own.1, argument))
        };
        let form = forms.map(|own| parameters(own.signature())).find(fits).unwrap_or_default();
        let each = form.into_iter().zip(written).filter(|((name, kind), _)| *kind == "number" && *name != "number");
        each.map(|((name, _), own)| Argument { name: name.into(), text: scene.text_of(own), span: own.span }).collect()
    }

    /// Writes what someone typed for one. Says whether it was taken.
    pub fn set_argument(&mut self, argument: &Argument, typed: &str) -> bool {
        match self.plan().number(typed) {
            Ok(_) => self.commit(&[Change::Respell(argument.span, typed.trim().into())]),
            Err(cause) => self.refuse(cause),
        }
    }
}
