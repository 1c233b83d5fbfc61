//! One large plot against time, in which curves are laid over each other and a blow can be looked at closely.

use std::sync::Arc;

use bevy_egui::egui::{self, Button, PointerButton, RichText};
use clickwork_document::{figure, round_up, ticks};
use clickwork_dynamics::Frame;
use clickwork_editor::Board;
use clickwork_playtest::{Curve, Foresight, Playtest, Probe};
use clickwork_view::colors;
use egui_plot::{AxisHints, Line, PlotBounds, PlotResponse, VLine};

use super::axes::{axis, compact, extremes, pointed_at, read_out, reading, roomy, still_plot, unit_of};
use super::curves::{Curves, Points};
use crate::icons::{self, IconButton};
use crate::theme::{self, with_unit};
use crate::{commands, landmarks, timeline};

/// The shortest stretch that is shown, as a share of the whole run. Times are not told apart much more finely.
const SHORTEST: f64 = 1e-9;
/// Of a touch that lasts, the first so many seconds are shown, which hold any blow between parts of a hand's size.
const LONGEST_BLOW: f64 = 2e-3;

/// The room for the labels of an axis.
const AXIS: f32 = 66.0;

#[derive(Default)]
pub(super) struct Enlarged {
    /// The names of the curves that are shown. With none, the first on offer is.
    chosen: Vec<Arc<str>>,
    /// The stretch of time that is shown, if not all of it.
    span: Option<[f64; 2]>,
    curves: Curves,
}

/// How times within a stretch are written: in a unit that suits its length, and after an origin if it is far from zero.
struct TimeAxis {
    origin: f64,
    unit: (&'static str, f64),
}

impl TimeAxis {
    fn new([from, to]: [f64; 2]) -> Self {
        let units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)];
        let unit = units.into_iter().find(|(_, size)| to - from >= 0.2 * size).unwrap_or(("ns", 1e-9));
        let step = round_up((to - from) / 10.0);
        Self { origin: if unit.1 < 1.0 { (from / step).floor() * step } else { 0.0 }, unit }
    }

    fn x(&self, time: f64) -> f64 {
        (time - self.origin) / self.unit.1
    }

    fn time(&self, x: f64) -> f64 {
        self.origin + x * self.unit.1
    }
}

/// A curve, and the bounds that it shares with the others of its unit.
struct Series<'a> {
    probe: &'a Probe,
    unit: &'static str,
    ink: egui::Color32,
    runs: [Curve; 2],
    bounds: [f64; 2],
}

/// A value between some bounds, as the value at the same height between others.
fn carried(value: f64, [low, high]: [f64; 2], onto: [f64; 2]) -> f64 {
    onto[0] + (value - low) / (high - low) * (onto[1] - onto[0])
}

impl Enlarged {
    pub fn of(probe: &Probe) -> Self {
        Self { chosen: vec![probe.name.clone()], ..Self::default() }
    }

    /// Says whether it stays enlarged.
    pub fn draw(
        &mut self,
        ui: &mut egui::Ui,
        board: &Board,
        playtest: &mut Playtest,
        foresight: &Foresight,
        offered: &[Probe],
        frame: &Frame,
    ) -> bool {
        self.chosen.retain(|name| offered.iter().any(|own| own.name == *name));
        self.chosen.extend(offered.first().filter(|_| self.chosen.is_empty()).map(|own| own.name.clone()));
        let whole = timeline::lap(playtest);
        let span = self.span.unwrap_or([0.0, whole]);
        let probes: Vec<Probe> =
            self.chosen.iter().filter_map(|name| offered.iter().find(|own| own.name == *name)).cloned().collect();
        let series = gather(&probes, self.curves.of(&probes, foresight, span), span, frame);
        super::side_panel(ui, "curves", 176.0, |ui| theme::scrolling(ui, |ui| self.draw_choices(ui, offered, &series)));
        let (time_axis, mut stays, mut wanted) = (TimeAxis::new(span), true, span);
        ui.add_space(2.0);
        egui::Sides::new().shrink_left().truncate().height(24.0).show(
            ui,
            |ui| wanted = draw_zooms(ui, foresight, series.first(), span, whole, &time_axis),
            |ui| {
                stays = !IconButton::new(icons::SHRINK, "Back to the small plots")
                    .tip("", commands::ENLARGE.keys())
                    .clicked(ui)
            },
        );
        if series.is_empty() {
            super::draw_invitation(ui);
            return stays;
        }
        let shown = draw_plot(ui, &series, span, &time_axis, frame.time());
        landmarks::mark(ui, "enlarged plot", shown.response.rect);
        landmarks::mark(ui, format!("time in {}", time_axis.unit.0), shown.response.rect);
        let time_at = |pointer: egui::Pos2| {
            time_axis.time(shown.transform.value_from_position(pointer).x).clamp(span[0], span[1])
        };
        if let Some(pointer) = shown.response.interact_pointer_pos().filter(|_| shown.response.clicked()) {
            super::go_to(board, playtest, time_at(pointer));
        }
        draw_readings(ui, &shown, &series, &time_axis, span);
        let [from, to] = steered(ui, &shown, span, time_at).unwrap_or(wanted);
        let length = (to - from).clamp(SHORTEST * whole, whole);
        let from = from.clamp(0.0, whole - length);
        self.span = (length < whole).then_some(if [from, to] == span { span } else { [from, from + length] });
        stays
    }

    /// A tick for each curve. Under those that are shown are their figures in the stretch that is.
    fn draw_choices(&mut self, ui: &mut egui::Ui, offered: &[Probe], series: &[Series]) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        for name in offered.iter().map(|own| &own.name) {
            let place = self.chosen.iter().position(|own| own == name);
            let words = RichText::new(&**name).color(place.map_or(colors::faint(), colors::series));
            let response = ui.checkbox(&mut place.is_some(), words);
            landmarks::mark(ui, format!("overlay {name}"), response.rect);
            response.surrender_focus();
            for Series { runs: [_, curve], unit, bounds, .. } in series.iter().filter(|own| own.probe.name == *name) {
                let mean = curve.mean.map(|own| format!("mean {}", reading(own, unit, *bounds)));
                for words in extremes(curve.points.iter().map(|own| own[1]), unit, *bounds).into_iter().chain(mean) {
                    ui.label(RichText::new(format!("      {words}")).small().weak());
                }
            }
            match place {
                Some(place) if response.clicked() => _ = self.chosen.remove(place),
                None if response.clicked() => self.chosen.push(name.clone()),
                _ => {}
            }
        }
    }
}

/// Curves of one unit share their bounds. One whose unit is not known has its own.
fn gather<'a>(probes: &'a [Probe], curves: Vec<[Curve; 2]>, [from, to]: [f64; 2], frame: &Frame) -> Vec<Series<'a>> {
    let is_alike = |a: &Probe, b: &Probe| a.name == b.name || (a.quantity.is_some() && a.quantity == b.quantity);
    let bounds = |probe: &Probe| {
        let alike = probes
            .iter()
            .zip(&curves)
            .filter(|(other, _)| is_alike(probe, other))
            .flat_map(|(_, runs)| runs)
            .flat_map(|own| &own.points);
        roomy(alike.filter(|own| (from..=to).contains(&own[0])).map(|own| own[1]))
    };
    let bounds: Vec<[f64; 2]> = probes.iter().map(bounds).collect();
    let each = probes.iter().zip(curves).zip(bounds).enumerate();
    each.map(|(place, ((probe, runs), bounds))| Series {
        probe,
        unit: unit_of(probe, frame),
        ink: colors::series(place),
        runs,
        bounds,
    })
    .collect()
}

/// The buttons that choose a stretch of time. Gives the stretch that is wanted.
fn draw_zooms(
    ui: &mut egui::Ui,
    foresight: &Foresight,
    first: Option<&Series>,
    span: [f64; 2],
    whole: f64,
    axis: &TimeAxis,
) -> [f64; 2] {
    let (mut wanted, length) = (span, span[1] - span[0]);
    if landmarks::button(ui, "Whole run", "Or click the plot twice", Button::new("Whole run")) {
        wanted = [0.0, whole];
    }
    if landmarks::button(
        ui,
        "Peak",
        "Twenty times closer to the first curve's greatest value",
        Button::new("Zoom to peak"),
    ) {
        let points =
            first.iter().flat_map(|own| &own.runs[1].points).filter(|own| (span[0]..=span[1]).contains(&own[0]));
        let peak = points.max_by(|a, b| a[1].abs().total_cmp(&b[1].abs()));
        wanted = peak.map_or(span, |[time, _]| [time - length / 40.0, time + length / 40.0]);
    }
    // A touch is shown from a quarter of the way across.
    let mark = if length < whole { span[0] + length / 4.0 } else { -1.0 };
    let touches = || {
        foresight
            .latest
            .iter()
            .flat_map(|own| &own.engagements)
            .flat_map(|own| own.spans.iter().map(move |span| (span, &own.parts)))
    };
    for (icon, name, way) in [(icons::EARLIER, "Previous touch", -1.0), (icons::LATER, "Next touch", 1.0)] {
        if IconButton::new(icon, name).tip("Zoom in on the moment that two parts meet", "").clicked(ui) {
            let beyond =
                touches().filter(|([from, _], _)| way * (from - mark) > 1e-3 * length.min(LONGEST_BLOW) && *from > 0.0);
            if let Some(([from, to], _)) = beyond.min_by(|a, b| (way * a.0[0]).total_cmp(&(way * b.0[0]))) {
                let lasting = (to - from).min(LONGEST_BLOW);
                wanted = [from - lasting / 2.0, from + 1.5 * lasting];
            }
        }
    }
    let met = touches().find(|([from, _], _)| (from - mark).abs() < 1e-3 * length);
    let met = met.map(|([from, to], [a, b])| format!("{a} touches {b} for {}. ", duration(to - from)));
    let words = match axis.origin {
        _ if length >= whole => "Turn the wheel, or drag over a stretch, to zoom".into(),
        0.0 => String::new(),
        origin => format!("Time is from {} s", figure(origin, 12)),
    };
    ui.weak(met.unwrap_or_default() + &words);
    wanted
}

fn duration(seconds: f64) -> String {
    let (unit, size) = TimeAxis::new([0.0, seconds / 5.0]).unit;
    with_unit(figure(seconds / size, 3), unit)
}

/// The first unit has the axis on the left, and the second that on the right. Any other is read with the pointer.
fn draw_plot(ui: &mut egui::Ui, series: &[Series], span: [f64; 2], time_axis: &TimeAxis, now: f64) -> PlotResponse<()> {
    let Series { bounds, unit, .. } = series[0];
    let left = axis(AxisHints::new_y().min_thickness(AXIS), move |value| with_unit(compact(value, 6), unit));
    let (plot, width) = (still_plot(ui, "enlarged", [time_axis.unit.0, unit]), ui.available_width());
    let right = series.iter().find(|own| own.bounds != bounds || own.unit != unit);
    let plot = plot.width(width - if right.is_some() { AXIS } else { 12.0 });
    let shown = plot.custom_y_axes(vec![left.tick_label_color(series[0].ink)]).show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max(
            [time_axis.x(span[0]), bounds[0]],
            [time_axis.x(span[1]), bounds[1]],
        ));
        // A line that runs far off the screen is drawn out of place, as it would be while the last curve still stands in.
        let near = span[0] - (span[1] - span[0])..=span[1] + (span[1] - span[0]);
        for (own, run) in series.iter().flat_map(|own| [(own, 0), (own, 1)]) {
            let points = own.runs[run].points.iter().filter(|point| near.contains(&point[0]));
            let points: Points =
                points.map(|[time, value]| [time_axis.x(*time), carried(*value, own.bounds, bounds)]).collect();
            plot.line(
                Line::new(&*own.probe.name, points)
                    .color([colors::ghost(), own.ink][run])
                    .width(1.4)
                    .allow_hover(false),
            );
        }
        if near.contains(&now) {
            plot.vline(VLine::new("now", time_axis.x(now)).color(colors::accent()).width(1.2));
        }
    });
    // Its round values do not lie on the grid.
    for (own, value) in right.into_iter().flat_map(|own| ticks(own.bounds, 7.0).map(move |value| (own, value))) {
        let at = egui::pos2(
            shown.transform.frame().right(),
            shown.transform.position_from_point_y(carried(value, own.bounds, bounds)),
        );
        ui.painter().hline(at.x..=at.x + 3.0, at.y, (1.0, own.ink));
        let words = with_unit(compact(value, 6), own.unit);
        ui.painter().text(
            at + egui::vec2(5.0, 0.0),
            egui::Align2::LEFT_CENTER,
            words,
            egui::FontId::proportional(10.5),
            own.ink,
        );
    }
    shown
}

/// Marks each curve at the moment under the pointer, and gives their values beside it.
fn draw_readings(ui: &egui::Ui, shown: &PlotResponse<()>, series: &[Series], time_axis: &TimeAxis, span: [f64; 2]) {
    let Some(pointer) = shown.response.hover_pos().filter(|_| !shown.response.dragged()) else { return };
    let place = |own: &Series, [time, value]: [f64; 2]| {
        shown.transform.position_from_point(&[time_axis.x(time), carried(value, own.bounds, series[0].bounds)].into())
    };
    let read = |own: &'_ Series| pointed_at(&own.runs[1].points, pointer, |point| place(own, point));
    let samples: Vec<(&Series, [f64; 2])> = series.iter().filter_map(|own| Some((own, read(own)?))).collect();
    let painter = ui.painter_at(*shown.transform.frame());
    painter.vline(pointer.x, shown.transform.frame().y_range(), (1.0, colors::rule()));
    samples.iter().for_each(|(own, sample)| _ = painter.circle_filled(place(own, *sample), 3.2, own.ink));
    let decimals = (3.5 - (span[1] - span[0]).log10()).max(0.0) as usize;
    read_out(&shown.response, |ui| {
        for (own, [time, value]) in &samples {
            let words =
                format!("{}   {} at {time:.decimals$} s", own.probe.name, reading(*value, own.unit, own.bounds));
            ui.label(RichText::new(words).color(own.ink));
        }
    });
}

/// The stretch that the mouse asks for, if it asks: by the wheel, a drag over it, a pan, or two clicks for the whole.
fn steered(
    ui: &egui::Ui,
    shown: &PlotResponse<()>,
    span: [f64; 2],
    time_at: impl Fn(egui::Pos2) -> f64,
) -> Option<[f64; 2]> {
    let (response, frame) = (&shown.response, *shown.transform.frame());
    let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
    let (began, zoom) = ui.input(|input| {
        (input.pointer.press_origin(), input.zoom_delta() * (input.smooth_scroll_delta().y / 120.0).exp())
    });
    if let Some(began) = began.filter(|_| response.dragged_by(PointerButton::Primary)) {
        let band = egui::Rect::from_x_y_ranges(began.x.min(pointer.x)..=began.x.max(pointer.x), frame.y_range());
        ui.painter_at(frame).rect_filled(band, 0.0, colors::accent().gamma_multiply(0.15));
        ui.data_mut(|data| data.insert_temp(response.id.with("band"), band));
        None
    } else if response.drag_stopped_by(PointerButton::Primary) {
        let band: egui::Rect = ui.data_mut(|data| data.get_temp(response.id.with("band")))?;
        (band.width() > 2.0).then(|| [band.min, band.max].map(time_at))
    } else if response.dragged() {
        Some(span.map(|time| time - (span[1] - span[0]) * f64::from(response.drag_delta().x / frame.width())))
    } else if response.double_clicked() {
        Some([0.0, f64::MAX])
    } else {
        (zoom != 1.0).then(|| span.map(|time| time_at(pointer) + (time - time_at(pointer)) / f64::from(zoom)))
    }
}
