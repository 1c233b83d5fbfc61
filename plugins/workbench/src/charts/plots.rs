//! Small plots against time, side by side: of the probes, or of what is selected.

use bevy_egui::egui::{self, Color32, RichText, vec2};
use clickwork_document::figure;
use clickwork_dynamics::Frame;
use clickwork_editor::{Board, Mode};
use clickwork_playtest::{Foresight, Playtest, Probe, Thinning};
use clickwork_view::colors;
use egui_plot::{Line, PlotBounds, VLine};

use super::axes::{extremes, pointed_at, read_out, reading, roomy, still_plot, unit_of};
use super::curves::Points;
use super::selected::Signal;
use super::{Charts, Enlarged};
use crate::icons::{self, IconButton};
use crate::{commands, landmarks, theme, timeline};

/// The narrowest that a plot may be. Those that do not fit are on further pages.
const NARROWEST: f32 = 176.0;
const GAP: f32 = 12.0;
/// The most time that a plot shows, in the model's durations.
const MOST_DURATIONS: f64 = 4.0;

/// Gives each plot that is on this page a cell, with the buttons that turn the page beside them.
fn cells(ui: &mut egui::Ui, count: usize, first: &mut usize) -> Vec<(usize, egui::Ui)> {
    const PAGER: f32 = 34.0;
    let fitting = |width: f32| (((width + GAP) / (NARROWEST + GAP)) as usize).clamp(1, count.max(1));
    let mut room = ui.available_rect_before_wrap();
    // The last tick's label reaches past its plot.
    room.max.x -= 6.0;
    if fitting(room.width()) < count {
        room.max.x -= PAGER;
        let shown = fitting(room.width());
        *first = (*first).min(count - shown);
        let pager = ui.available_rect_before_wrap().with_min_x(room.right() + 6.0).shrink2(vec2(0.0, 20.0));
        let mut pager =
            ui.new_child(egui::UiBuilder::new().max_rect(pager).layout(egui::Layout::top_down(egui::Align::Center)));
        let turns = [
            (icons::LATER, "More plots", (*first + shown).min(count - shown)),
            (icons::EARLIER, "Earlier plots", first.saturating_sub(shown)),
        ];
        pager.label(RichText::new(format!("{}/{count}", *first + shown)).small().weak());
        for (icon, name, to) in turns {
            pager.add_enabled_ui(to != *first, |ui| IconButton::new(icon, name).clicked(ui).then(|| *first = to));
        }
    } else {
        *first = 0;
    }
    let shown = fitting(room.width()).min(count);
    let size = vec2((room.width() + GAP) / shown as f32 - GAP, room.height());
    ui.advance_cursor_after_rect(ui.available_rect_before_wrap());
    let cell = |column: usize| {
        let rect = egui::Rect::from_min_size(room.min + vec2(column as f32 * (size.x + GAP), 0.0), size);
        (*first + column, ui.new_child(egui::UiBuilder::new().id_salt(column).max_rect(rect)))
    };
    (0..shown).map(cell).collect()
}

pub(super) fn draw_probes(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &mut Playtest,
    foresight: &Foresight,
    charts: &mut Charts,
    probes: &[Probe],
    frame: &Frame,
) {
    if probes.is_empty() {
        return super::draw_invitation(ui);
    }
    let ([first, last], duration) = (timeline::span(playtest), timeline::lap(playtest));
    let end = (((frame.time() / duration).floor() + 1.0).max(MOST_DURATIONS) * duration).min(last);
    let span = [first.max(end - MOST_DURATIONS * duration), end];
    for (place, mut ui) in cells(ui, probes.len(), &mut charts.first) {
        let (name, width) = (&*probes[place].name, f64::from(ui.available_width()));
        let thinned = |samples: &mut dyn Iterator<Item = [f64; 2]>| {
            let mut thinning = Thinning::new((span[1] - span[0]) / width);
            samples.for_each(|sample| thinning.add(sample));
            thinning.points()
        };
        let [pinned, foreseen] = [&foresight.pinned, &foresight.latest]
            .map(|own| thinned(&mut own.iter().filter_map(|own| own.curve(name)).flatten().copied()));
        // The recording shows only where it says something else: past the forecast's end, or after a change on the way.
        let differs = playtest.is_patched() || playtest.is_pushed() || foreseen.is_empty();
        let from = if differs { span[0] } else { foreseen[foreseen.len() - 1][0].max(span[0]) };
        let recorded = thinned(&mut playtest.recording().series(name, [from, span[1]]));
        let lately = if differs && !foreseen.is_empty() { colors::recorded() } else { colors::ink() };
        let lines = vec![(pinned, colors::ghost()), (recorded, lately), (foreseen, colors::ink())];
        let sought = draw_plot(&mut ui, &probes[place], lines, span, frame, charts, |_| {});
        // These show the recording too, so they keep it.
        sought.into_iter().filter(|_| board.editor.mode == Mode::Test).for_each(|time| playtest.go_to(time));
    }
}

pub(super) fn draw_signals(
    ui: &mut egui::Ui,
    board: &mut Board,
    playtest: &mut Playtest,
    foresight: &Foresight,
    charts: &mut Charts,
    signals: &[Signal],
    frame: &Frame,
) {
    let (cells, span) = (cells(ui, signals.len(), &mut charts.first), [0.0, timeline::lap(playtest)]);
    let probes: Vec<Probe> = cells.iter().map(|(place, _)| signals[*place].probe.clone()).collect();
    for ((place, mut ui), [pinned, foreseen]) in cells.into_iter().zip(charts.curves.of(&probes, foresight, span)) {
        let (signal, lines) =
            (&signals[place], vec![(pinned.points, colors::ghost()), (foreseen.points, colors::ink())]);
        let keep = |ui: &mut egui::Ui| {
            let (family, hint) =
                (format!("{}: ", signal.probe.name), format!("Add {} to the model's probes", signal.expression));
            let button = IconButton::new(icons::PLUS, "Keep").family(&family).tip(&hint, "").at_least(vec2(18.0, 18.0));
            if button.clicked(ui) {
                signal.keep(board);
            }
        };
        let sought = draw_plot(&mut ui, &signal.probe, lines, span, frame, charts, keep);
        sought.into_iter().for_each(|time| super::go_to(board, playtest, time));
    }
}

/// Gives the time that the pointer is pressing on, if it is.
fn draw_plot(
    ui: &mut egui::Ui,
    probe: &Probe,
    lines: Vec<(Points, Color32)>,
    span: [f64; 2],
    frame: &Frame,
    charts: &mut Charts,
    buttons: impl FnOnce(&mut egui::Ui),
) -> Option<f64> {
    let (name, unit, value) = (&*probe.name, unit_of(probe, frame), probe.read(frame));
    let bounds @ [low, high] = roomy(lines.iter().flat_map(|own| &own.0).map(|point| point[1]).chain(value));
    ui.add_space(2.0);
    theme::row(ui, name, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let (family, hint) = (format!("{name}: "), "Zoom in on it, and lay others over it");
        if IconButton::new(icons::ENLARGE, "Enlarge")
            .family(&family)
            .tip(hint, commands::ENLARGE.keys())
            .at_least(vec2(18.0, 18.0))
            .clicked(ui)
        {
            charts.enlarged = Some(Enlarged::of(probe));
        }
        buttons(ui);
        ui.label(
            RichText::new(value.map_or("no value".into(), |own| reading(own, unit, bounds))).color(colors::accent()),
        );
    });
    let shown = still_plot(ui, ("probe", name), ["s", ""]).show(ui, |plot| {
        // Its least and greatest values are written above it.
        plot.set_plot_bounds(PlotBounds::from_min_max([span[0], low], [span[1], high + 0.14 * (high - low)]));
        lines.iter().for_each(|(points, ink)| {
            plot.line(Line::new(name, points.clone()).color(*ink).width(1.2).allow_hover(false))
        });
        plot.vline(VLine::new("now", frame.time()).color(colors::accent()).width(1.2));
    });
    if let Some(words) =
        lines.iter().rev().find_map(|(points, _)| extremes(points.iter().map(|own| own[1]), "", bounds))
    {
        let (frame, font) = (shown.transform.frame().shrink(2.0), egui::FontId::proportional(10.5));
        let words = ui.painter().layout_no_wrap(words, font, colors::faint());
        let place = egui::Align2::RIGHT_TOP.align_size_within_rect(words.size(), frame);
        ui.painter().galley(place.min, words, colors::faint());
    }
    landmarks::mark(ui, format!("plot {name}"), shown.response.rect);
    if let Some(pointer) = shown.response.hover_pos() {
        let place = |point: [f64; 2]| shown.transform.position_from_point(&point.into());
        let points: Points = lines.iter().flat_map(|own| own.0.iter().copied()).collect();
        if let Some([time, value]) = pointed_at(&points, pointer, place) {
            ui.painter().circle_filled(place([time, value]), 3.0, colors::accent());
            read_out(&shown.response, |ui| {
                _ = ui.label(format!("{} at {} s", reading(value, unit, bounds), figure(time, 5)))
            });
        }
    }
    shown
        .response
        .interact_pointer_pos()
        .map(|pointer| shown.transform.value_from_position(pointer).x.clamp(span[0], span[1]))
}
