//! The `run` command.

use std::time::{Duration, Instant};

use clickwork::{Edit, ModelError, Standing};
use clickwork_document::Table;
use clickwork_dynamics::Clashes;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{Common, RunOptions};
use super::rows::Rows;
use super::summary::Summary;
use super::{Exit, Stop, load, output};

/// A run shows its progress once it has taken this long.
const QUIET: Duration = Duration::from_millis(500);

pub fn run(options: &RunOptions, common: &Common) -> Result<(), Stop> {
    let settings = [("duration", options.duration), ("accuracy", options.accuracy)];
    let edits =
        settings.into_iter().filter_map(|(key, value)| Some(Edit::setting(Table::Run, key, format!("{:?}", value?))));
    let engine = options.engine.iter().map(|engine| Edit::setting(Table::Run, "engine", engine));
    let model = match load(&options.model, common, edits.chain(engine)) {
        Ok(model) => model,
        Err(error) => return super::solve::report_unsolved(error, common),
    };
    let mut run = model.start();
    let duration = run.mechanism().settings.duration;
    let mut rows = options
        .csv
        .as_ref()
        .map(|path| Rows::create(path, run.findings().questions(), model.source().path()))
        .transpose()?;
    let (mut summary, mut progress) = (Summary::new(common.json), Progress { began: Instant::now(), bar: None });
    let (mut halt, mut clashes) = (None, options.interference.then(Clashes::default));
    while run.time() < duration && halt.is_none() && !rows.as_ref().is_some_and(Rows::has_failed) {
        let mut times = Vec::new();
        let observe = |sample: clickwork::Sample| {
            times.extend(clashes.is_some().then_some(sample.time));
            rows.iter_mut().for_each(|rows| rows.add(sample));
        };
        match run.step(duration, observe) {
            Ok(stride) => {
                summary.note(stride.events());
                if let Some(clashes) = &mut clashes {
                    times.iter().try_for_each(|time| clashes.look(&stride.frame(*time))).map_err(Stop::input)?;
                }
            }
            Err(reason) => halt = Some(reason),
        }
        progress.show(run.time(), duration);
    }
    drop(progress);
    summary.clashes = clashes.as_ref().map(Clashes::found);
    rows.map(Rows::finish).transpose()?;
    if let Some(report) = halt.as_ref().and_then(|halt| model.locate(halt)) {
        return Err(ModelError::from(report).into());
    }
    if common.json {
        output::json(&summary.for_programs(&run, halt.as_ref()))?;
    } else {
        output::print(&summary.for_people(&run, model.source().name(), halt.as_ref()))?;
    }
    let checks = run.findings().questions().checks.iter().enumerate();
    let unmet = checks.filter(|(place, _)| run.findings().check(*place).standing != Standing::Passed);
    let unmet: Vec<String> = unmet
        .map(|(place, check)| format!("check `{}` failed: {}", check.name, super::summary::reason(&run, place)))
        .collect();
    match halt {
        Some(halt) => Err(Stop { exit: Exit::Jammed, message: format!("error: {halt}") }),
        None if unmet.is_empty() => Ok(()),
        None => Err(Stop { exit: Exit::DesignAtFault, message: unmet.join("\n") }),
    }
}

/// A bar on standard error, if that is a terminal.
struct Progress {
    began: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn show(&mut self, time: f64, duration: f64) {
        const TICKS: u64 = 10_000;
        if self.bar.is_none() && self.began.elapsed() > QUIET {
            let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent}%, {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            self.bar = Some(ProgressBar::new(TICKS).with_style(style).with_prefix(format!("simulating {duration} s")));
        }
        if let Some(bar) = &self.bar {
            bar.set_position((time / duration * TICKS as f64) as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
