//! What a model asks of a run: its probes and its checks.

use std::sync::Arc;

use clickwork_document::schema::checks;
use clickwork_document::{Diagnostic, Entry, Key, KeyOf, Quantity, Table, kind};
use clickwork_dynamics::{Frame, Mechanism};
use clickwork_geometry::{Region, Vec2};
use clickwork_sketch::{Live, Moment, Record, Value};

/// A number to follow through a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// Its name.
    pub name: Arc<str>,
    /// What it measures, where that can be told.
    pub quantity: Option<Quantity>,
    pub(crate) value: Value,
}

/// When a check's condition must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckKind {
    /// At every moment.
    Always,
    /// At some moment.
    Eventually,
    /// At the last moment.
    Finally,
}

impl CheckKind {
    /// Its key in the model file.
    pub fn word(self) -> &'static str {
        self.key().name
    }

    /// The same key, to read it by.
    #[doc(hidden)]
    pub fn key(self) -> &'static KeyOf<kind::Anything> {
        match self {
            Self::Always => checks::ALWAYS,
            Self::Eventually => checks::EVENTUALLY,
            Self::Finally => checks::FINALLY,
        }
    }
}

/// A condition that a good design meets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// Its name.
    pub name: Arc<str>,
    /// When it must hold.
    pub kind: CheckKind,
    /// The stretch of time that counts, if not all of it.
    pub during: Option<[f64; 2]>,
    pub(crate) condition: Value,
}

/// A model's probes and checks, in the order written.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Questions {
    /// The probes.
    pub probes: Vec<Probe>,
    /// The checks.
    pub checks: Vec<Check>,
    /// The numbers about the whole run.
    pub results: Vec<Probe>,
}

impl Probe {
    /// One that follows a value of this mechanism.
    #[doc(hidden)]
    pub fn new(name: &str, value: &Value, mechanism: &Mechanism) -> Self {
        Self { name: name.into(), quantity: crate::sensors::quantity(value, mechanism), value: value.clone() }
    }

    /// Its value in a frame, if it has one there.
    #[doc(hidden)]
    pub fn read(&self, frame: &Frame) -> Option<f64> {
        Moment::at(frame.time()).with(&crate::sensors::Reader(frame)).value(&self.value).ok()?.number()
    }
}

impl Check {
    pub(crate) fn new(entry: &Entry, record: &Record) -> Result<Self, Diagnostic> {
        let kinds = [CheckKind::Always, CheckKind::Eventually, CheckKind::Finally];
        let written: Vec<(CheckKind, &Value)> =
            kinds.into_iter().filter_map(|kind| Some((kind, record.get(kind.key())?))).collect();
        let [(kind, condition)] = written[..] else {
            return Err(entry.fault_at_name("it needs exactly one of `always`, `eventually` and `finally`"));
        };
        let during = record.point(checks::DURING).map(|ends| [ends.x, ends.y]);
        let check = Self { name: entry.name.as_str().into(), kind, during, condition: condition.clone() };
        check_windows(entry, kind.key(), condition)?;
        let varies = Live::outermost_among(condition, &|live| live.is_summary() || !live.sums_up())
            .iter()
            .any(|own| !own.is_summary());
        if check.waits_for_results() && (during.is_some() || (varies && kind != CheckKind::Finally)) {
            return Err(entry
                .fault(kind.key(), "a result is known only at the end, so it cannot be judged during the run")
                .help("compare it with another result, such as `greatest(x)`, and give that the stretch of time"));
        }
        Ok(check)
    }

    pub(crate) fn waits_for_results(&self) -> bool {
        matches!(&self.condition, Value::Live(live) if live.sums_up())
    }

    pub(crate) fn counts(&self, time: f64) -> bool {
        self.during.is_none_or(|[from, to]| (from..=to).contains(&time))
    }
}

/// Fails unless each stretch of time that a value sums up over is one.
pub(crate) fn check_windows(entry: &Entry, key: &Key, value: &Value) -> Result<(), Diagnostic> {
    let are_sound =
        Live::outermost_among(value, &Live::is_summary).iter().all(|own| crate::gauge::window(own).is_some());
    if are_sound {
        Ok(())
    } else {
        Err(entry.fault(key, "the start and the end of a stretch of time must be constant, and in that order"))
    }
}

impl Questions {
    /// The names and values of the results and checks.
    fn at_the_end(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.results
            .iter()
            .map(|own| (&*own.name, &own.value))
            .chain(self.checks.iter().map(|own| (&*own.name, &own.condition)))
    }

    /// The name of the first result or check that has this call in it.
    pub(crate) fn owner_of(&self, call: &Live) -> &str {
        self.at_the_end()
            .find(|(_, value)| !Live::outermost_among(value, &|own| own == call).is_empty())
            .map_or("", |(name, _)| name)
    }

    /// Each distinct call that sums up the run.
    pub(crate) fn summaries(&self) -> Vec<&Arc<Live>> {
        let mut distinct = Vec::new();
        for call in self.at_the_end().flat_map(|(_, value)| Live::outermost_among(value, &Live::is_summary)) {
            if !distinct.contains(&call) {
                distinct.push(call);
            }
        }
        distinct
    }

    /// Each part and point that a probe or check follows with `track`.
    pub fn tracked_points(&self) -> Vec<(Arc<str>, Vec2)> {
        self.calls_of("track", |arguments| Some((item_name(&arguments[0])?, arguments[1].point()?)))
    }

    /// Each part and region that a probe or check watches with `covered`.
    pub fn watched_regions(&self) -> Vec<(Arc<str>, Arc<Region>)> {
        self.calls_of("covered", |arguments| Some((item_name(&arguments[1])?, arguments[0].region()?)))
    }

    /// The parts that a check reads, itself or by its joints and drives, and the probes that it names.
    #[doc(hidden)]
    pub fn concerning(&self, check: &Check, mechanism: &Mechanism) -> (Vec<Arc<str>>, Vec<usize>) {
        let (mut parts, mut probes, mut unvisited) = (Vec::new(), Vec::new(), vec![&check.condition]);
        while let Some(value) = unvisited.pop() {
            let of_joint = |joint: usize| mechanism.joints[joint].bodies.to_vec();
            let bodies = match value {
                Value::Item(Table::Joints, name) => mechanism.find(name).map(of_joint),
                Value::Item(Table::Drives, name) => {
                    mechanism.find(name).map(|drive| of_joint(mechanism.drives[drive].joint))
                }
                Value::Item(_, name) => mechanism.find(name).map(|body| vec![body]),
                _ => None,
            };
            parts.extend(
                bodies.into_iter().flatten().filter(|body| *body > 0).map(|body| mechanism.bodies[body].name.clone()),
            );
            if let Value::Live(live) = value {
                probes.extend(
                    self.probes
                        .iter()
                        .position(|probe| matches!(&probe.value, Value::Live(own) if Arc::ptr_eq(own, live))),
                );
                unvisited.extend(live.outermost().into_iter().flat_map(|(_, arguments)| arguments));
            }
        }
        parts.sort();
        parts.dedup();
        probes.sort_unstable();
        probes.dedup();
        (parts, probes)
    }

    fn calls_of<T: PartialEq>(&self, function: &str, pick: impl Fn(&[Value]) -> Option<T>) -> Vec<T> {
        let mut found = Vec::new();
        let mut unvisited: Vec<&Value> = self
            .probes
            .iter()
            .map(|probe| &probe.value)
            .chain(self.checks.iter().map(|check| &check.condition))
            .rev()
            .collect();
        while let Some(value) = unvisited.pop() {
            let Some((name, arguments)) = (if let Value::Live(live) = value { live.outermost() } else { None }) else {
                continue;
            };
            if let Some(picked) =
                (name == function).then(|| pick(arguments)).flatten().filter(|picked| !found.contains(picked))
            {
                found.push(picked);
            }
            unvisited.extend(arguments);
        }
        found
    }
}

fn item_name(value: &Value) -> Option<Arc<str>> {
    if let Value::Item(_, name) = value { Some(name.clone()) } else { None }
}
