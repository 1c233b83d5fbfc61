//! The curves of any probes over any stretch of the forecast, read from its steps in the background.

use std::sync::Arc;

use clickwork_playtest::{Background, Curve, Forecast, Foresight, Probe};

/// About as many as a plot has pixels across.
const STRETCHES: f64 = 1000.0;

pub(super) type Points = Vec<[f64; 2]>;

struct Question {
    /// The pinned run, and the latest.
    runs: [Option<Arc<Forecast>>; 2],
    probes: Vec<Probe>,
    span: [f64; 2],
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |own: &Self| own.runs.each_ref().map(|run| run.as_ref().map(Arc::as_ptr));
        (addresses(self), &self.probes, self.span) == (addresses(other), &other.probes, other.span)
    }
}

#[derive(Default)]
pub(super) struct Curves(Background<Question, Vec<[Curve; 2]>>);

impl Curves {
    /// Each probe in the pinned run and in the latest. Until they have been read afresh, the last that were are given.
    pub fn of(&mut self, probes: &[Probe], foresight: &Foresight, span: [f64; 2]) -> Vec<[Curve; 2]> {
        let runs = [foresight.pinned.clone(), foresight.latest.clone()];
        let (question, wanted) = (Question { runs: runs.clone(), probes: probes.to_vec(), span }, probes.to_vec());
        self.0.ask(question, move || {
            wanted
                .iter()
                .map(|probe| {
                    runs.each_ref().map(|run| run.as_ref().map(|run| read(run, probe, span)).unwrap_or_default())
                })
                .collect()
        });
        let latest = self.0.latest();
        let known = |probe: &Probe| {
            let (question, curves) = latest?;
            Some(curves[question.probes.iter().position(|own| own.name == probe.name)?].clone())
        };
        probes.iter().map(|probe| known(probe).unwrap_or_default()).collect()
    }
}

/// A long run forgets its oldest steps. For those, a probe of the model's still has the curve that was made on the way.
fn read(run: &Forecast, probe: &Probe, [from, to]: [f64; 2]) -> Curve {
    // A probe holds its design's points and params, so a pinned run is read by its own.
    let probe = run.findings.questions().probes.iter().find(|own| own.name == probe.name).unwrap_or(probe);
    let kept = run.recording.span().map_or(to, |[first, _]| first.min(to));
    let forgotten = run.curve(&probe.name).into_iter().flatten().filter(|own| (from..kept).contains(&own[0]));
    let Curve { points, mean } = run.recording.curve(probe, [from, to], STRETCHES);
    Curve { points: forgotten.copied().chain(points).collect(), mean: mean.filter(|_| kept <= from) }
}
