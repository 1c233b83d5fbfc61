//! The table of functions. One row gives a function's signature, its help line and its evaluation.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use bevy_ecs::prelude::Resource;
use clickwork_document::Blame;
use clickwork_geometry::{Circle, Edge, Region, ShapeError, Vec2};

use crate::{Kind, Value};

/// Why a function has no value for its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub(crate) blame: Blame,
    pub(crate) message: String,
}

impl Failure {
    /// The arguments make no sense.
    pub fn input(message: impl Into<String>) -> Self {
        Self { blame: Blame::Input, message: message.into() }
    }

    /// The construction has no solution with these dimensions.
    pub fn design(message: impl Into<String>) -> Self {
        Self { blame: Blame::Design, message: message.into() }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.message)
    }
}

impl From<ShapeError> for Failure {
    fn from(error: ShapeError) -> Self {
        Self::input(error.to_string())
    }
}

/// What a call gives.
pub type Outcome = Result<Value, Failure>;

/// The arguments of a call. They have been checked against the signature, so a function may ask for each by its kind.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(pub &'a [Value]);

const CHECKED: &str = "arguments are checked against the signature before a call";

impl<'a> Arguments<'a> {
    /// A number. One that is optional and was left out is 0.
    pub fn number(self, index: usize) -> f64 {
        self.0.get(index).map_or(0.0, |value| value.number().expect(CHECKED))
    }

    /// An angle, in radians.
    pub fn angle(self, index: usize) -> f64 {
        self.number(index).to_radians()
    }

    /// A number that must be above zero. `what` names it in the failure.
    pub fn positive(self, index: usize, what: &str) -> Result<f64, Failure> {
        let number = self.number(index);
        if number > 0.0 {
            Ok(number)
        } else {
            Err(Failure::input(format!("the {what} must be positive, but is {number}")))
        }
    }

    /// A point.
    pub fn point(self, index: usize) -> Vec2 {
        self.0[index].point().expect(CHECKED)
    }

    /// Whether a condition holds, or an alternative is the first.
    pub fn flag(self, index: usize) -> bool {
        matches!(self.0[index], Value::Truth(true) | Value::Alternative(true))
    }

    /// A line, arc or circle. A circle starts at angle 0, and a point is an edge of no length.
    pub fn edge(self, index: usize) -> Edge {
        match self.0[index] {
            Value::Edge(edge) => edge,
            Value::Circle(circle) => Edge::arc(circle, 0.0, TAU),
            _ => Edge::line(self.point(index), self.point(index)),
        }
    }

    /// Any curve, as a chain of edges.
    pub fn chain(self, index: usize) -> Arc<[Edge]> {
        if let Value::Path(edges, _) = &self.0[index] { edges.clone() } else { Arc::new([self.edge(index)]) }
    }

    /// A circle, or the one that an arc lies on.
    pub fn circle(self, index: usize) -> Circle {
        self.edge(index).bend.expect(CHECKED).circle
    }

    /// A region.
    pub fn region(self, index: usize) -> Arc<Region> {
        self.0[index].region().expect(CHECKED)
    }

    /// The name of a part, joint or other entry.
    pub fn name(self, index: usize) -> &'a str {
        if let Value::Item(_, name) = &self.0[index] { name } else { unreachable!("{CHECKED}") }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Pure(fn(Arguments) -> Outcome),
    /// It reads the mechanism. The number tells [`crate::Sensors`] which reading.
    Sensor(usize),
}

/// One form of a function of the expression language.
#[derive(Debug)]
pub struct Function {
    pub(crate) name: &'static str,
    signature: &'static str,
    help: &'static str,
    parameters: Vec<Kind>,
    required: usize,
    repeats: bool,
    pub(crate) result: Kind,
    pub(crate) body: Body,
    /// For a function with corners: which of its smooth pieces the arguments lie on.
    pub(crate) piece: Option<fn(Arguments) -> usize>,
}

impl Function {
    /// A function of its arguments alone. The signature reads `name(p: point, r: number = 0) -> point`, and a last
    /// parameter `…` repeats the one before it.
    ///
    /// # Panics
    /// If the signature is not of that form.
    pub fn new(signature: &'static str, help: &'static str, body: fn(Arguments) -> Outcome) -> Self {
        Self::parse(signature, help, Body::Pure(body))
    }

    /// A function that reads the running mechanism, through [`crate::Sensors::read`] with this `number`.
    pub fn sensor(signature: &'static str, help: &'static str, number: usize) -> Self {
        Self::parse(signature, help, Body::Sensor(number))
    }

    fn parse(signature: &'static str, help: &'static str, body: Body) -> Self {
        let kind = |word: &str| Kind::spelt(word.trim()).unwrap_or_else(|| panic!("no kind `{word}` in `{signature}`"));
        let (call, result) = signature.rsplit_once(") -> ").expect("a signature ends in `) -> kind`");
        let (name, list) = call.split_once('(').expect("a signature has brackets");
        let written: Vec<&str> = list.split(", ").filter(|text| !text.is_empty() && *text != "…").collect();
        let parameters =
            written.iter().filter_map(|text| text.trim_end_matches(" = 0").rsplit(": ").next()).map(kind).collect();
        let required = written.iter().filter(|text| !text.ends_with(" = 0")).count();
        Self {
            name,
            signature,
            help,
            parameters,
            required,
            repeats: list.ends_with('…'),
            result: kind(result),
            body,
            piece: None,
        }
    }

    pub(crate) fn piecewise(self, piece: fn(Arguments) -> usize) -> Self {
        Self { piece: Some(piece), ..self }
    }

    /// Its name, or an operator's symbol.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its signature.
    pub fn signature(&self) -> &'static str {
        self.signature
    }

    /// What it does, in a line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The kind that it wants at `index` of `count` arguments, if it takes that many.
    pub(crate) fn wants(&self, index: usize, count: usize) -> Option<Kind> {
        self.takes(count).then(|| self.parameters[index.min(self.parameters.len() - 1)])
    }

    pub(crate) fn takes(&self, count: usize) -> bool {
        count >= self.required && (self.repeats || count <= self.parameters.len())
    }

    /// Calls a pure function, and lets no NaN or infinity out.
    pub(crate) fn call(&self, body: fn(Arguments) -> Outcome, arguments: &[Value]) -> Outcome {
        let value = body(Arguments(arguments))?;
        if value.is_sane() {
            return Ok(value);
        }
        let numbers: Vec<String> =
            arguments.iter().filter_map(Value::number).map(|n| format!("{}", n as f32)).collect();
        let of = if numbers.is_empty() { String::new() } else { format!(" of {}", numbers.join(" and ")) };
        Err(Failure::input(format!("`{}`{of} has no finite value", self.name)))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.signature == other.signature
    }
}

/// Every function of the expression language. A plugin adds its own with [`Functions::add`].
#[derive(Resource, Debug)]
pub struct Functions {
    in_order: Vec<Arc<Function>>,
    by_name: HashMap<&'static str, Vec<Arc<Function>>>,
}

impl Default for Functions {
    fn default() -> Self {
        let mut functions = Self { in_order: Vec::new(), by_name: HashMap::new() };
        crate::library::all().for_each(|function| functions.add(function));
        functions
    }
}

impl Functions {
    /// Adds a function, or another form of one.
    pub fn add(&mut self, function: Function) {
        let function = Arc::new(function);
        self.by_name.entry(function.name).or_default().push(function.clone());
        self.in_order.push(function);
    }

    /// Every form of every function, in the order added.
    pub fn iter(&self) -> impl Iterator<Item = &Function> {
        self.in_order.iter().map(AsRef::as_ref)
    }

    pub(crate) fn forms(&self, name: &str) -> &[Arc<Function>] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The words that argument `index` of `count` must be one of. There, `left` is a side even if a part is called so.
    pub(crate) fn words_at(
        &self,
        name: &str,
        index: usize,
        count: usize,
    ) -> impl Iterator<Item = &'static [&'static str]> {
        self.forms(name)
            .iter()
            .filter_map(move |form| form.wants(index, count))
            .map(Kind::words)
            .filter(|words| !words.is_empty())
    }
}
