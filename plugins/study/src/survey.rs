//! Studies whose runs are all known beforehand: a sweep over a grid, and a scatter within tolerances.

use clickwork_document::schema::params;
use clickwork_document::{Table, as_csv_text};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{FIGURES, ModelError, Named, Range, Subject, Trial, Workers};

/// The most runs in one study.
const MOST_RUNS: usize = 200_000;
/// The version of a study's JSON.
const FORMAT: u64 = 1;

/// Which runs a study has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum StudyPlan {
    /// Every choice of a value from each range. The last changes fastest.
    Sweep {
        /// The ranges.
        ranges: Vec<Range>,
    },
    /// Params scattered normally.
    Tolerance {
        /// The params.
        params: Vec<Scatter>,
        /// How many runs there are.
        samples: usize,
        /// What their random numbers come from.
        seed: u64,
    },
}

/// A param that has a tolerance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scatter {
    /// Its name.
    pub name: String,
    /// Its value as written.
    pub nominal: String,
    /// Three standard deviations.
    pub tolerance: f64,
}

/// One share of a study's runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    /// Which. Shard 0 is the same as the last, so they may be counted from 0 or from 1.
    pub number: usize,
    /// How many there are.
    pub count: usize,
}

/// A study, and those of its runs that are done.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    format: u64,
    /// A digest of the model and its pushes, by which shards of one study know each other.
    model: String,
    /// Its plan.
    pub plan: StudyPlan,
    /// The runs, in order.
    pub runs: Vec<Trial>,
}

/// Normal deviates for one sample. They depend on nothing but the seed and its place.
pub(crate) fn deviates(seed: u64, sample: usize) -> impl Iterator<Item = f64> {
    let mixed = fastrand::Rng::with_seed(seed).u64(..) ^ fastrand::Rng::with_seed(!(sample as u64)).u64(..);
    let mut rng = fastrand::Rng::with_seed(mixed);
    std::iter::repeat_with(move || (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos())
}

impl StudyPlan {
    /// How many runs it has.
    pub fn total(&self) -> usize {
        match self {
            Self::Sweep { ranges } => ranges.iter().fold(1, |total, range| total.saturating_mul(range.count)),
            Self::Tolerance { samples, .. } => *samples,
        }
    }

    fn values(&self, index: usize) -> Vec<(&str, String)> {
        match self {
            Self::Sweep { ranges } => ranges
                .iter()
                .zip(places(ranges, index))
                .map(|(range, place)| (range.name.as_str(), format!("{:?}", range.value(place))))
                .collect(),
            Self::Tolerance { params, seed, .. } => {
                // A param that follows another is scattered about wherever that has put it.
                let text = |own: &Scatter, error: f64| {
                    own.nominal.parse().map_or_else(
                        |_| format!("({}) + {error:?}", own.nominal),
                        |number: f64| format!("{:?}", number + error),
                    )
                };
                params
                    .iter()
                    .zip(deviates(*seed, index))
                    .map(|(own, deviate)| (own.name.as_str(), text(own, deviate * own.tolerance / 3.0)))
                    .collect()
            }
        }
    }
}

/// Where a run of a sweep stands in each range.
pub(crate) fn places(ranges: &[Range], index: usize) -> Vec<usize> {
    let mut places: Vec<usize> = ranges
        .iter()
        .rev()
        .scan(index, |rest, range| Some(std::mem::replace(rest, *rest / range.count) % range.count))
        .collect();
    places.reverse();
    places
}

impl Subject {
    /// The plan that scatters each param which has a tolerance.
    pub fn tolerance_plan(&self, samples: usize, seed: u64) -> Result<StudyPlan, ModelError> {
        let (model, mut params) = (self.base()?, Vec::new());
        for (entry, record) in model.entries(Table::Params) {
            let Some(tolerance) = record.and_then(|own| own.number(params::TOLERANCE)).filter(|own| *own > 0.0) else {
                continue;
            };
            let written =
                entry.fields.get(params::VALUE).filter(|_| record.and_then(|own| own.value()?.number()).is_some());
            let written = written.ok_or_else(|| {
                entry.fault(params::TOLERANCE, "only a number can have a tolerance").report(model.source())
            })?;
            params.push(Scatter { name: entry.name.clone(), nominal: model.source().typed(written.span), tolerance });
        }
        if params.is_empty() {
            return Err(self.refusal("no param has a tolerance; give one as in `r = { value = 5, tolerance = 0.05 }`"));
        }
        Ok(StudyPlan::Tolerance { params, samples, seed })
    }

    /// Makes a plan's runs, or one shard of them. If it is stopped, it keeps those that are done.
    pub fn survey(&self, plan: StudyPlan, shard: Option<Shard>, workers: Workers) -> Result<Survey, ModelError> {
        if plan.total() > MOST_RUNS {
            return Err(self.refusal(format!(
                "a study may have {MOST_RUNS} runs, but this one has {}",
                if plan.total() == usize::MAX { "far more".into() } else { plan.total().to_string() }
            )));
        }
        let pushes = self.pushes.iter().flat_map(|own| &own.cues).map(|cue| format!("{:?}{:?}", cue.time, cue.pushes));
        let whole = self.base()?.source().text().replace('\r', "") + &pushes.collect::<String>();
        let digest = whole
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |digest, byte| (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
        let own: Vec<usize> = (0..plan.total())
            .filter(|index| shard.is_none_or(|own| (index + 1) % own.count == own.number % own.count))
            .collect();
        let trial = |place: usize, goes_on: &dyn Fn() -> bool| {
            Some(Trial { index: own[place], ..self.trial(&plan.values(own[place]), goes_on, &mut |_, _| {})? })
        };
        let runs = workers.each(own.len(), [0.0, 1.0], trial);
        self.unless_hopeless(runs.iter())?;
        Ok(Survey { format: FORMAT, model: format!("{digest:016x}"), runs, plan })
    }
}

impl Survey {
    /// Reads what `to_json` wrote.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let unreadable =
            |error: serde_json::Error| format!("this is not the JSON of a sweep or a tolerance study: {error}");
        let report: Value = serde_json::from_str(text).map_err(unreadable)?;
        if let Some(newer) = report["format"].as_u64().filter(|own| *own > FORMAT) {
            return Err(format!("format {newer} is newer than this program reads"));
        }
        let survey: Self = serde_json::from_value(report).map_err(unreadable)?;
        let is_sound = (1..=MOST_RUNS).contains(&survey.plan.total())
            && survey.runs.iter().all(|run| run.index < survey.plan.total());
        if is_sound { Ok(survey) } else { Err("its runs are not those of its plan".into()) }
    }

    /// Adds the runs of another shard of the same study.
    pub fn join(&mut self, other: Self) -> Result<(), String> {
        if (&self.model, &self.plan) != (&other.model, &other.plan) {
            return Err(format!("it is of another {}", if self.plan == other.plan { "model" } else { "study" }));
        }
        self.runs.extend(other.runs);
        self.runs.sort_by_key(|run| run.index);
        self.runs.dedup_by_key(|run| run.index);
        Ok(())
    }

    /// How many of its runs gave warnings, and the first of those.
    pub fn doubt(&self) -> Option<String> {
        let mut doubted = self.runs.iter().filter(|run| !run.warnings.is_empty());
        let first = doubted.next()?;
        let values: Vec<String> = first.values().map(|(name, value)| format!("{name} = {value:?}")).collect();
        let (count, total) = (1 + doubted.count(), self.runs.len());
        Some(format!("{count} of {total} runs gave warnings. With {}: {}", values.join(", "), first.warnings[0]))
    }

    /// All of it, with what follows from its runs.
    pub fn to_json(&self) -> Value {
        let mut report = serde_json::json!({ "complete": self.runs.len() == self.plan.total(), "pass_rate": self.pass_rate().map(|[rate, ..]| rate) });
        if matches!(self.plan, StudyPlan::Tolerance { .. }) {
            report["confidence"] = self.pass_rate().map(|[_, low, high]| [low, high].to_vec()).into();
            report["influence"] = serde_json::to_value(self.influence()).unwrap_or_default();
            report["failures"] = self.runs.iter().filter(|run| !run.passed).map(|run| run.index).collect();
        }
        let own = serde_json::to_value(self).unwrap_or_default();
        own.as_object().into_iter().flatten().for_each(|(key, value)| report[key] = value.clone());
        report
    }

    /// The names of the params, probes, results or checks, as the run that has the most of them gives them.
    pub fn names<T: 'static>(&self, pick: fn(&Trial) -> &Named<T>) -> Vec<&str> {
        self.runs
            .iter()
            .map(pick)
            .max_by_key(|own| own.len())
            .into_iter()
            .flat_map(Named::keys)
            .map(String::as_str)
            .collect()
    }

    /// A row for each run: its params, whether it passed, each check, each probe's figures, each result, and any error.
    pub fn to_csv(&self) -> Vec<u8> {
        let [params, checks] = [self.names(|run| &run.params), self.names(|run| &run.checks)];
        let [probes, results] = [self.names(|run| &run.probes), self.names(|run| &run.results)];
        let figures = || probes.iter().flat_map(|name| FIGURES.map(|figure| (name, figure)));
        let headings = params
            .iter()
            .map(ToString::to_string)
            .chain(["passed".into()])
            .chain(checks.iter().map(|own| format!("{own}.passed")))
            .chain(figures().map(|(name, (figure, _))| format!("{name}.{figure}")))
            .chain(results.iter().map(ToString::to_string))
            .chain(["error".into()]);
        let cell = |number: Option<f64>| number.map(|own| Value::from(own).to_string()).unwrap_or_default();
        let row = |run: &Trial| {
            let cells = params.iter().map(|own| cell(run.param(own))).chain([run.passed.to_string()]);
            let cells = cells
                .chain(checks.iter().map(|own| run.check(own).map(|own| own.passed.to_string()).unwrap_or_default()));
            let cells = cells.chain(figures().map(|(name, (_, read))| cell(run.probes.get(*name).map(read))));
            let cells = cells.chain(results.iter().map(|own| cell(run.result(own))));
            cells.chain([as_csv_text(run.error.as_deref().unwrap_or_default())]).collect::<Vec<_>>()
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Writing to memory cannot fail.
        std::iter::once(headings.map(|own| as_csv_text(&own)).collect())
            .chain(self.runs.iter().map(row))
            .for_each(|cells| _ = writer.write_record(cells));
        writer.into_inner().unwrap_or_default()
    }
}
