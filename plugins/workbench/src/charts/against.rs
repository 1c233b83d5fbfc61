//! One probe against another.

use bevy_egui::egui;
use clickwork_dynamics::Frame;
use clickwork_editor::Board;
use clickwork_playtest::{Forecast, Foresight, Playtest};
use clickwork_view::colors;
use egui_plot::{Line, PlotBounds, Points};

use super::axes::{read_out, reading, roomy, still_plot, unit_of};
use crate::charts::Charts;
use crate::landmarks;

/// A point is drawn once the curve has gone this share of the plot from the last.
const LEAST_MOVE: f64 = 2e-3;

/// The time, and then the two probes, at each sample that adds to the curve.
fn curve(forecast: &Forecast, names: &[String; 2]) -> Vec<[f64; 3]> {
    let [across, up] = names.each_ref().map(|name| roomy(forecast.curve(name).into_iter().flatten().map(|own| own[1])));
    let [xs, ys] = names.each_ref().map(|name| forecast.recording.series(name, [0.0, forecast.end]));
    let mut points: Vec<[f64; 3]> = xs.zip(ys).map(|([time, x], [_, y])| [time, x, y]).collect();
    points.dedup_by(|next, kept| {
        ((next[1] - kept[1]) / (across[1] - across[0])).hypot((next[2] - kept[2]) / (up[1] - up[0])) < LEAST_MOVE
    });
    points
}

pub(super) fn draw(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &mut Playtest,
    foresight: &Foresight,
    charts: &mut Charts,
    frame: &Frame,
) {
    let Some(questions) = playtest.findings().map(|own| own.questions().clone()) else { return };
    let (names, mut places) = (&mut charts.against, [0, 1]);
    super::side_panel(ui, "against", 130.0, |ui| {
        for (axis, word) in [(1, "Up"), (0, "Across")] {
            places[axis] = questions.probes.iter().position(|own| *own.name == names[axis]).unwrap_or(axis);
            ui.weak(word);
            let menu = egui::ComboBox::from_id_salt(word).width(116.0).truncate();
            let menu =
                menu.show_index(ui, &mut places[axis], questions.probes.len(), |own| &*questions.probes[own].name);
            menu.surrender_focus();
            // A name that is not among the probes is kept, since it may be one that is just being added.
            if menu.changed() {
                names[axis] = questions.probes[places[axis]].name.to_string();
            }
        }
    });
    let names = &places.map(|own| questions.probes[own].name.to_string());
    let values = playtest.read_probes(frame);
    let [pinned, foreseen] =
        [&foresight.pinned, &foresight.latest].map(|own| own.as_ref().map(|own| curve(own, names)).unwrap_or_default());
    let [[left, right], [low, high]] = [1, 2].map(|axis| roomy(pinned.iter().chain(&foreseen).map(|own| own[axis])));
    ui.add_space(5.0);
    let units = places.map(|own| unit_of(&questions.probes[own], frame));
    let shown = still_plot(ui, "against", units).show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([left, low], [right, high]));
        for (points, ink) in [(&pinned, colors::ghost()), (&foreseen, colors::ink())] {
            plot.line(
                Line::new("", points.iter().map(|own| [own[1], own[2]]).collect::<Vec<_>>()).color(ink).width(1.2),
            );
        }
        let now = values[places[0]].zip(values[places[1]]);
        plot.points(Points::new("now", Vec::from_iter(now.map(<[f64; 2]>::from))).radius(4.0).color(colors::accent()));
    });
    landmarks::mark(ui, format!("plot {} against {}", names[1], names[0]), shown.response.rect);
    let (pressed, place) = (shown.response.interact_pointer_pos(), |own: &[f64; 3]| {
        shown.transform.position_from_point(&[own[1], own[2]].into())
    });
    let Some(pointer) = pressed.or(shown.response.hover_pos()) else { return };
    if let Some(&nearest @ [time, x, y]) =
        foreseen.iter().min_by(|a, b| place(a).distance(pointer).total_cmp(&place(b).distance(pointer)))
    {
        ui.painter().circle_filled(place(&nearest), 3.0, colors::ink());
        let [across, up] = [reading(x, units[0], [left, right]), reading(y, units[1], [low, high])];
        read_out(&shown.response, |ui| {
            _ = ui.label(format!("{up} against {across}, at {} s", clickwork_document::figure(time, 5)))
        });
        if pressed.is_some() {
            super::go_to(board, playtest, time);
        }
    }
}
