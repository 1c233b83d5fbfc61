//! The params that a study varies, and between what.

use clickwork_document::schema::params;
use clickwork_document::{Entry, Expression, KeyOf, Table, Term, Units, figure, kind};
use serde::{Deserialize, Serialize};

use crate::{Model, ModelError, Subject};

/// A param and its bounds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    /// The param.
    pub name: String,
    /// Its first value.
    pub from: f64,
    /// Its last.
    pub to: f64,
    /// How many values a sweep gives it.
    pub count: usize,
    /// The step of its slider, and a value that the steps are counted from.
    #[serde(skip)]
    pub grid: Option<[f64; 2]>,
    /// Whether a sweep spaces its values evenly, whatever the step.
    #[serde(skip)]
    pub is_even: bool,
    /// Its param's unit, if that is known.
    #[serde(skip)]
    pub unit: String,
}

/// How many values a sweep gives a param unless it is told.
const COUNT: usize = 11;

/// What is amiss if a number with a suffix is given to a param that counts in other units than the model's, as one
/// labelled `rpm` does. The suffix would convert it to the model's.
pub(crate) fn double_conversion(param: &Entry, number: &Expression, units: Units) -> Option<String> {
    let label = param.fields.text(params::UNIT)?;
    match (&number.term, Expression::parse(&format!("1 {label}"), units).ok()?.term) {
        (Term::Call(_, inner), _) if inner.len() == 1 => double_conversion(param, &inner[0], units),
        (&Term::Number(value, Some(given)), Term::Number(size, Some(own)))
            if given == own && (size - 1.0).abs() > 1e-9 =>
        {
            let (name, value, meant) = (&param.name, figure(value, 6), figure(value / size, 6));
            Some(format!(
                "`{name}` counts in {label}, but a suffix converts to {}, which makes it {value}; write {meant} alone",
                units.symbol(own)
            ))
        }
        _ => None,
    }
}

/// The unit that a param names, or that a suffix on one of its numbers implies.
pub fn unit_of(entry: &Entry, units: Units) -> &str {
    let written = [entry.fields.value(), entry.fields.expression(params::MIN), entry.fields.expression(params::MAX)];
    let suffixed = written.into_iter().find_map(|expression| match expression?.term {
        Term::Number(_, quantity) => quantity,
        _ => None,
    });
    entry.fields.text(params::UNIT).or(suffixed.map(|quantity| units.symbol(quantity))).unwrap_or_default()
}

impl Range {
    /// Its name and unit, for an axis.
    pub fn label(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }

    /// The value a share of the way along.
    pub fn at(&self, share: f64) -> f64 {
        let value = self.from + (self.to - self.from) * share;
        let value = self.grid.zip(self.notches()).map_or(value, |([step, origin], [first, last])| {
            origin + step * ((value - origin) / step).round().clamp(first, last)
        });
        // Three steps of 0.1 should read 0.3, and the middle of a range round zero should be zero.
        let size = self.from.abs().max(self.to.abs());
        if value.abs() < 1e-14 * size { 0.0 } else { figure(value, 13).parse().unwrap_or(value) }
    }

    /// The numbers of the first and the last step within it, if it has any.
    fn notches(&self) -> Option<[f64; 2]> {
        let [step, origin] = self.grid?;
        let [low, high] = [self.from.min(self.to), self.from.max(self.to)].map(|own| (own - origin) / step);
        Some([(low - 1e-9).ceil(), (high + 1e-9).floor()]).filter(|[first, last]| first <= last)
    }

    /// The same for a sweep of `most` values on its steps, or of every step if there are fewer.
    pub fn counted(self, most: usize) -> Self {
        let count = self.notches().map_or(most, |[first, last]| most.min((last - first + 1.0) as usize));
        Self { from: self.at(0.0), to: self.at(1.0), count, ..self }
    }

    /// A sweep's value at a place among its `count`.
    pub fn value(&self, place: usize) -> f64 {
        let grid = self.grid.filter(|_| !self.is_even);
        Self { grid, ..self.clone() }.at(place as f64 / (self.count - 1).max(1) as f64)
    }

    fn read(text: &str, model: &Model) -> Result<Self, clickwork_document::Diagnostic> {
        let fault = |message: String| {
            clickwork_document::Diagnostic::new(Default::default(), format!("--vary {text}: {message}"))
        };
        let (name, bounds) = text
            .split_once('=')
            .map_or((text.trim(), Vec::new()), |(name, rest)| (name.trim(), rest.split(':').collect()));
        let unknown = || {
            fault(format!("there is no param `{name}`"))
                .suggest(name, model.entries(Table::Params).map(|(entry, _)| entry.name.as_str()))
        };
        let (param, record) = model.entries(Table::Params).find(|(entry, _)| entry.name == name).ok_or_else(unknown)?;
        if param.instance.is_some() {
            let mend = "give it a param of the model by the instance's `with`, and vary that";
            return Err(fault(format!("`{name}` is a param of a sub-assembly")).help(mend));
        }
        if record.is_some_and(|own| own.value().and_then(|value| value.number()).is_none()) {
            return Err(fault(format!("`{name}` is not a number")));
        }
        let mut parsed = bounds.iter().filter_map(|text| Expression::parse(text, model.units()).ok());
        if let Some(message) = parsed.find_map(|own| double_conversion(param, &own, model.units())) {
            return Err(fault(message));
        }
        let number = |text: &str| match Expression::parse(text, model.units()).as_ref().map(|own| &own.term) {
            Ok(Term::Number(number, _)) => Ok(*number),
            Ok(Term::Call(sign, inner))
                if let ("-", [Expression { term: Term::Number(number, _), .. }]) = (sign.as_str(), &inner[..]) =>
            {
                Ok(-number)
            }
            _ => Err(fault(format!("`{text}` is not a number"))),
        };
        let own = |key: &KeyOf<kind::Number>| {
            record
                .and_then(|own| own.number(key))
                .ok_or_else(|| fault(format!("`{name}` has no slider, so write {name}=FROM:TO")))
        };
        let count = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|count| *count > 0)
                .ok_or_else(|| fault(format!("the count `{text}` must be a whole number from 1 up")))
        };
        let (from, to, count) = match bounds[..] {
            [] => (own(params::MIN)?, own(params::MAX)?, COUNT),
            [from, to] => (number(from)?, number(to)?, COUNT),
            [from, to, many] => (number(from)?, number(to)?, count(many)?),
            _ => return Err(fault("write it as NAME=FROM:TO:COUNT".into())),
        };
        let grid = own(params::STEP)
            .ok()
            .map(|step| [step, own(params::MIN).ok().or_else(|| record?.value()?.number()).unwrap_or(from)]);
        let range = Self {
            name: name.into(),
            from,
            to,
            count,
            grid,
            is_even: bounds.len() == 3,
            unit: unit_of(param, model.units()).into(),
        };
        Ok(if range.is_even { range } else { range.counted(COUNT) })
    }
}

impl Subject {
    /// Reads ranges written as `NAME`, `NAME=FROM:TO` or `NAME=FROM:TO:COUNT`. With none, it takes every slider's.
    pub fn ranges(&self, texts: &[String]) -> Result<Vec<Range>, ModelError> {
        let model = self.base()?;
        let sliders = model
            .entries(Table::Params)
            .filter(|(_, record)| texts.is_empty() && record.is_some_and(|own| own.slider().is_some()));
        let ranges = texts.iter().chain(sliders.map(|(entry, _)| &entry.name)).map(|text| Range::read(text, &model));
        let ranges = ranges.collect::<Result<Vec<_>, _>>().map_err(|fault| fault.report(&self.source))?;
        match ranges.iter().enumerate().find(|(place, own)| ranges[..*place].iter().any(|other| other.name == own.name))
        {
            Some((_, twice)) => Err(self.refusal(format!("`{}` is varied twice", twice.name))),
            None if ranges.is_empty() => Err(self.refusal("no param has a slider; name one with --vary NAME=FROM:TO")),
            None => Ok(ranges),
        }
    }

    pub(crate) fn refusal(&self, message: impl Into<String>) -> ModelError {
        clickwork_document::Diagnostic::new(Default::default(), message).report(&self.source).into()
    }
}
