//! The band under each slider, which shows where every check would pass.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy_egui::egui::{self, Color32, Rect};
use clickwork_document::Table;
use clickwork_document::schema::params;
use clickwork_editor::Board;
use clickwork_playtest::{Background, Foresight, Playtest, Script};
use clickwork_study::{Range, Subject};

use crate::landmarks;

/// A slider's length is counted in this many parts.
const PARTS: u32 = 256;
/// Evenly spread runs are made down to this many parts apart. Between two that differ they go on down to one.
const EVEN: u32 = 8;
/// The seconds of running that all the bands of a design may take.
const BUDGET: f64 = 40.0;

struct Band {
    range: Range,
    /// A digest of all that it rests on, which is everything but its own slider's value.
    basis: u64,
    passes: BTreeMap<u32, bool>,
    /// What it showed before its basis changed.
    stale: BTreeMap<u32, bool>,
}

impl Band {
    /// The part to try next, and how wide a gap that closes. A gap with an edge in it counts as wider.
    fn next(&self) -> Option<(u32, u32)> {
        let ends = [0, PARTS].into_iter().filter(|end| !self.passes.contains_key(end)).map(|end| (8 * PARTS, end));
        let gaps = self.passes.iter().zip(self.passes.iter().skip(1)).filter_map(|((from, first), (to, second))| {
            let (width, differs) = (to - from, first != second);
            (width > if differs { 1 } else { EVEN }).then_some((width * if differs { 6 } else { 1 }, (from + to) / 2))
        });
        ends.chain(gaps).max()
    }
}

#[derive(Default)]
pub(crate) struct Bands {
    all: Arc<Mutex<Vec<Band>>>,
    script: Option<Script>,
    /// Whether the thread is to stop, since the design has changed or the hand needs the processor.
    is_held: Arc<AtomicBool>,
    task: Background<(), ()>,
}

fn locked(all: &Mutex<Vec<Band>>) -> MutexGuard<'_, Vec<Band>> {
    all.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the bands in step with the design, and their thread at work when nothing more urgent is.
pub(crate) fn update(board: &Board, playtest: &Playtest, foresight: &Foresight, bands: &mut Bands) {
    let scene = &board.scene;
    let script = playtest.pushes_on_design().filter(|own| !own.design.questions.checks.is_empty());
    let (is_changed, mut all) = (script != bands.script, locked(&bands.all));
    let is_held = is_changed || foresight.is_busy() || foresight.is_resting || playtest.is_pushed();
    bands.is_held.fetch_or(is_held, Relaxed);
    if is_changed {
        let mut old = std::mem::take(&mut *all);
        for (script, (entity, entry)) in
            script.iter().flat_map(|own| scene.written(Table::Params).map(move |param| (own, param)))
        {
            let (Some(record), Some(written)) =
                (scene.evaluated(entity).and_then(|own| own.record()), entry.fields.get(params::VALUE))
            else {
                continue;
            };
            let Some([_, min, max]) = record.slider() else {
                continue;
            };
            let mut hasher = DefaultHasher::new();
            (
                scene.document.source().around(written.span),
                script.cues.iter().map(|cue| cue.time.to_bits()).collect::<Vec<_>>(),
            )
                .hash(&mut hasher);
            let range = Range {
                unit: String::new(),
                name: entry.name.clone(),
                from: min.min(max),
                to: min.max(max),
                count: 0,
                grid: record.number(params::STEP).map(|step| [step, min.min(max)]),
                is_even: false,
            };
            let mut band = Band { range, basis: hasher.finish(), passes: BTreeMap::new(), stale: BTreeMap::new() };
            match old.iter().position(|own| own.range == band.range).map(|place| old.swap_remove(place)) {
                Some(former) if former.basis == band.basis => band = former,
                Some(former) => band.stale = if former.passes.len() > 4 { former.passes } else { former.stale },
                None => {}
            }
            all.push(band);
        }
        bands.script = script;
    }
    let most =
        foresight.cost.map_or(0.0, |cost| BUDGET / cost.as_secs_f64() / all.len() as f64).min(PARTS.into()) as usize;
    let next = move |all: &[Band]| {
        all.iter()
            .enumerate()
            .filter(|(_, own)| most > 4 && own.passes.len() < most)
            .filter_map(|(place, own)| Some((own.next()?, place)))
            .max()
    };
    let Some(script) = bands.script.as_ref().filter(|_| !is_held && next(&all).is_some() && !bands.task.is_busy())
    else {
        return;
    };
    let subject = Subject { source: (*script.design.source).clone(), edits: Vec::new(), pushes: Some(script.clone()) };
    bands.is_held = Arc::default();
    let (shared, is_held) = (bands.all.clone(), bands.is_held.clone());
    bands.task.take();
    bands.task.ask((), move || {
        let task = || {
            let all = locked(&shared);
            next(&all)
                .filter(|_| !is_held.load(Relaxed))
                .map(|((_, part), place)| (part, all[place].range.clone(), all[place].basis))
        };
        while let Some((part, range, basis)) = task() {
            let passes = subject
                .passes_with(&range.name, range.at(f64::from(part) / f64::from(PARTS)), &|| !is_held.load(Relaxed));
            locked(&shared)
                .iter_mut()
                .filter(|own| own.basis == basis)
                .for_each(|own| own.passes.extend(passes.map(|own| (part, own))));
        }
    });
}

/// Draws a param's band along the foot of its slider. Each run colours the stretch that is nearer to it than to another.
pub(crate) fn draw(ui: &egui::Ui, bands: &Bands, param: &str, rail: Rect) {
    let all = locked(&bands.all);
    let Some(band) = all.iter().find(|own| own.range.name == param) else { return };
    let is_stale = band.passes.len() < 5 && !band.stale.is_empty();
    let known: Vec<(f32, bool)> = (if is_stale { &band.stale } else { &band.passes })
        .iter()
        .map(|(part, own)| (*part as f32 / PARTS as f32, *own))
        .collect();
    let (rail, mut from) = (rail.shrink2(egui::vec2(3.6, 0.0)), 0.0);
    let runs: Vec<_> = known.chunk_by(|a, b| a.1 == b.1).filter(|_| known.len() > 2).collect();
    for (place, run) in runs.iter().enumerate() {
        let to = runs.get(place + 1).map_or(1.0, |next| (run[run.len() - 1].0 + next[0].0) / 2.0);
        let stretch = Rect::from_x_y_ranges(
            rail.lerp_inside([from, 0.0]).x..=rail.lerp_inside([to, 0.0]).x,
            rail.bottom() - 3.0..=rail.bottom() + 1.0,
        );
        let [red, green, blue] = if run[0].1 { [56, 168, 96] } else { [204, 70, 56] };
        let pallor = if run[0].1 { 0.0 } else { 0.55 } + if is_stale { 0.3 } else { 0.0 };
        ui.painter().rect_filled(
            stretch,
            0.0,
            Color32::from_rgb(red, green, blue).lerp_to_gamma(clickwork_view::colors::panel(), pallor),
        );
        if run[0].1 && !is_stale {
            landmarks::mark(ui, format!("band {param}"), stretch);
        }
        from = to;
    }
}
