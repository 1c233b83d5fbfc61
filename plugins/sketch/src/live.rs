//! Values that change as the mechanism runs.
//!
//! Evaluating an expression folds away all that is constant. What uses `t` or reads the mechanism is left as a small
//! tree with no names in it, which is quick to evaluate at each moment.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::function::Body;
use crate::{Arguments, Failure, Function, Kind, Outcome, Value};

/// The most operations in a live value, and the deepest that they nest. Probes that name probes can double at each step.
const MOST_OPERATIONS: usize = 100_000;
const DEEPEST: usize = 500;

/// The part of an expression that can only be evaluated at a moment of a run.
#[derive(Debug)]
pub struct Live {
    /// The function and its arguments; none for the time itself.
    call: Option<(Arc<Function>, Vec<Value>)>,
    /// What the function does, if it is plain arithmetic on two numbers.
    arithmetic: Option<fn(f64, f64) -> f64>,
    kind: Kind,
    reads_mechanism: bool,
    operations: usize,
    depth: usize,
}

impl PartialEq for Live {
    fn eq(&self, other: &Self) -> bool {
        self.call == other.call
    }
}

/// Whatever can answer the functions that read the mechanism.
pub trait Sensors {
    /// The value of the sensor that was registered with this `number`.
    fn read(&self, number: usize, arguments: Arguments) -> Outcome;
}

/// A moment at which live values are evaluated.
pub struct Moment<'a> {
    time: f64,
    sensors: Option<&'a dyn Sensors>,
    pieces: u64,
    /// The latest readings, since checks usually ask again for what the probes have just read.
    readings: SmallVec<[(Arc<Live>, Value); 4]>,
}

impl<'a> Moment<'a> {
    /// A moment at which only the time is known.
    pub fn at(time: f64) -> Self {
        Self { time, sensors: None, pieces: 0, readings: SmallVec::new() }
    }

    /// The same, with a mechanism to read.
    pub fn with(self, sensors: &'a dyn Sensors) -> Self {
        Self { sensors: Some(sensors), ..self }
    }

    /// A digest of every branch taken so far. Between two times where it differs lies a jump or a corner.
    pub fn pieces(&self) -> u64 {
        self.pieces
    }

    /// The value that `value` has at this moment.
    pub fn value(&mut self, value: &Value) -> Outcome {
        match value {
            Value::Live(live) if live.arithmetic.is_none() => self.call(live),
            Value::Live(_) => self.number(value).map(Value::Number),
            _ => Ok(value.clone()),
        }
    }

    /// The same for a number. Most of an expression is arithmetic, which is several times quicker on bare numbers.
    fn number(&mut self, value: &Value) -> Result<f64, Failure> {
        let Value::Live(live) = value else { return Ok(value.number().unwrap_or_default()) };
        let Some((_, arguments)) = &live.call else { return Ok(self.time) };
        if let (Some(arithmetic), [a, b]) = (live.arithmetic, &arguments[..]) {
            let result = arithmetic(self.number(a)?, self.number(b)?);
            // Otherwise the function itself says what is wrong.
            if result.abs() < crate::value::GREATEST {
                return Ok(result);
            }
        }
        Ok(self.call(live)?.number().unwrap_or_default())
    }

    fn call(&mut self, live: &Arc<Live>) -> Outcome {
        let Some((function, arguments)) = &live.call else { return Ok(Value::Number(self.time)) };
        let mut recent = self.readings.iter().rev().take(if matches!(function.body, Body::Sensor(_)) { 16 } else { 0 });
        if let Some((_, reading)) = recent.find(|(read, _)| Arc::ptr_eq(read, live)) {
            return Ok(reading.clone());
        }
        let mut given = SmallVec::<[Value; 10]>::new();
        for argument in arguments {
            match argument {
                Value::Number(number) => given.push(Value::Number(*number)),
                Value::Live(inner) if inner.kind == Kind::Number => given.push(Value::Number(self.number(argument)?)),
                _ => given.push(self.value(argument)?),
            }
            if let [Value::Truth(first)] = given[..]
                && let Some(deciding) = deciding_argument(function.name, first)
            {
                return arguments.get(deciding).map_or(Ok(Value::Truth(first)), |argument| self.value(argument));
            }
        }
        let result = match (function.body, self.sensors) {
            (Body::Pure(body, _), _) => function.call(body, &given)?,
            (Body::Sensor(number), Some(sensors)) => {
                let reading = sensors.read(number, Arguments(&given))?;
                self.readings.push((live.clone(), reading.clone()));
                reading
            }
            (Body::Sensor(_), None) => {
                return Err(Failure::input(format!("`{}` needs a running mechanism", function.name)));
            }
        };
        let piece =
            function.piece.map_or(usize::from(matches!(result, Value::Truth(true))), |piece| piece(Arguments(&given)));
        self.pieces = self.pieces.wrapping_mul(0x0100_0000_01b3).wrapping_add(piece as u64);
        Ok(result)
    }
}

/// For `if`, `and` and `or`: which argument gives the result, once the first is known. Past the last means the first
/// itself. The others are not evaluated, so `if(x > 0, sqrt(x), 0)` never fails.
pub(crate) fn deciding_argument(function: &str, first: bool) -> Option<usize> {
    match (function, first) {
        ("if" | "and", true) | ("or", false) => Some(1),
        ("if" | "and", false) | ("or", true) => Some(2),
        _ => None,
    }
}

impl Live {
    pub(crate) fn time() -> Value {
        Value::Live(Arc::new(Self {
            call: None,
            arithmetic: None,
            kind: Kind::Number,
            reads_mechanism: false,
            operations: 1,
            depth: 1,
        }))
    }

    /// A call that must wait for a moment of a run.
    pub(crate) fn call(function: &Arc<Function>, arguments: Vec<Value>) -> Outcome {
        let kind = if function.result == Kind::Thing { arguments[0].kind() } else { function.result };
        let reads_mechanism = matches!(function.body, Body::Sensor(_));
        let arithmetic: Option<fn(f64, f64) -> f64> = match function.name {
            _ if kind != Kind::Number || arguments.len() != 2 => None,
            "+" => Some(|a, b| a + b),
            "-" => Some(|a, b| a - b),
            "*" => Some(|a, b| a * b),
            "/" => Some(|a, b| a / b),
            _ => None,
        };
        let mut live = Self { call: None, arithmetic, kind, reads_mechanism, operations: 1, depth: 1 };
        for argument in &arguments {
            if let Value::Live(inner) = argument {
                live.reads_mechanism |= inner.reads_mechanism;
                live.operations += inner.operations;
                live.depth = live.depth.max(inner.depth + 1);
            }
        }
        if live.operations > MOST_OPERATIONS || live.depth > DEEPEST {
            return Err(Failure::input(format!(
                "with all that it names, this takes more than {MOST_OPERATIONS} operations or nests more than {DEEPEST} deep"
            )));
        }
        Ok(Value::Live(Arc::new(Self { call: Some((function.clone(), arguments)), ..live })))
    }

    /// The kind that it has at each moment.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether it needs more than the time.
    pub fn reads_mechanism(&self) -> bool {
        self.reads_mechanism
    }

    /// The name and arguments of its outermost call; none if it is the time itself.
    pub fn outermost(&self) -> Option<(&'static str, &[Value])> {
        self.call.as_ref().map(|(function, arguments)| (function.name, arguments.as_slice()))
    }
}
