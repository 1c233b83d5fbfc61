//! The list of checks, where each stands over the whole playtest, and why one has failed.

use std::sync::Arc;

use bevy_egui::egui::{self, RichText, Stroke, vec2};
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::{EventKind, Frame};
use clickwork_editor::{Board, Mode};
use clickwork_playtest::{Findings, Forecast, Standing};
use clickwork_view::{arrows, colors};

use crate::desk::Desk;
use crate::landmarks;
use crate::theme;

/// The most forces, and the most touches, that an explanation lists.
const MOST_LISTED: usize = 5;

/// The moment that decided a check, or else the one at which it came nearest to changing.
pub(crate) fn moment(findings: &Findings, place: usize) -> Option<f64> {
    findings.check(place).time.or(findings.margin(place).map(|[_, time]| time))
}

/// Some parts, and the moving parts that press on them.
fn lit(parts: &[Arc<str>], frame: &Frame) -> Vec<Arc<str>> {
    let (bodies, mut all) = (&frame.mechanism().bodies, parts.to_vec());
    for [own, other] in frame.touches().iter().map(|touch| touch.bodies).flat_map(|[a, b]| [[a, b], [b, a]]) {
        if parts.contains(&bodies[own].name) && !bodies[other].is_fixed && !all.contains(&bodies[other].name) {
            all.push(bodies[other].name.clone());
        }
    }
    all
}

fn draw_results(ui: &mut egui::Ui, board: &Board, findings: &Findings) {
    for (place, result) in findings.questions().results.iter().enumerate() {
        if place == 0 {
            theme::heading(ui, "Results", |_| {});
        }
        let unit = result.quantity.map_or("", |quantity| board.scene.unit(quantity));
        theme::row(ui, RichText::new(&*result.name), |ui| match findings.result(place) {
            Ok(value) => _ = ui.label(format!("{} {unit}", figure(value, 6))),
            Err(cause) => _ = ui.weak("none").on_hover_text(cause),
        });
    }
}

pub(crate) fn draw(ui: &mut egui::Ui, desk: &mut Desk) {
    let forecast = desk.planes.foresight.latest.clone();
    // While a part is pushed, or time has run past the forecast, the run itself knows more.
    let foreseen = forecast
        .as_ref()
        .filter(|own| !desk.playtest.is_pushed() && (desk.playtest.time() <= own.end || desk.playtest.is_patched()));
    let findings = foreseen.map(|own| &own.findings).or(desk.playtest.findings()).cloned();
    if let Some(findings) = &findings {
        draw_results(ui, &desk.board, findings);
    }
    let Some(findings) = findings.filter(|own| !own.questions().checks.is_empty()) else { return };
    let remark = match () {
        _ if desk.planes.foresight.is_busy() => "working…",
        _ if foreseen.is_some() && desk.playtest.is_patched() => "of this design, from the start",
        _ => "",
    };
    theme::heading(ui, "Checks", |ui| _ = ui.small(RichText::new(remark).weak()));
    let halt = foreseen.and_then(|own| own.halt.as_ref());
    for (place, check) in findings.questions().checks.iter().enumerate() {
        let verdict = findings.check(place);
        let (word, color) = match verdict.standing {
            Standing::Passed => ("passes", colors::pass()),
            Standing::Failed => ("fails", colors::fail()),
            _ => (if halt.is_some() { "not reached" } else { "waiting" }, colors::faint()),
        };
        let when = verdict
            .time
            .filter(|_| verdict.standing == Standing::Failed)
            .map(|time| format!(" at {} s", figure(time, 3)))
            .unwrap_or_default();
        let line = ui.horizontal(|ui| {
            draw_mark(ui, verdict.standing, color);
            theme::row(ui, &*check.name, |ui| _ = ui.label(RichText::new(format!("{word}{when}")).color(color)));
        });
        landmarks::mark(ui, format!("check {}", check.name), line.response.rect);
        let response = ui
            .interact(line.response.rect, ui.id().with(("check", place)), egui::Sense::CLICK)
            .on_hover_text("Click to see why");
        if response.clicked() {
            desk.panels.explained = Some(check.name.clone()).filter(|own| desk.panels.explained.as_ref() != Some(own));
            desk.planes.selection.0.clear();
            if let Some(mechanism) = desk.playtest.mechanism().cloned().filter(|_| desk.panels.explained.is_some()) {
                desk.set_mode(Mode::Test);
                let parts = findings.questions().concerning(check, &mechanism).0;
                let frame = foreseen.zip(moment(&findings, place)).and_then(|(own, time)| own.recording.frame(time));
                desk.planes.selection.0 = frame.map_or(parts.clone(), |frame| lit(&parts, &frame));
                desk.planes.look.forces = true;
                moment(&findings, place).into_iter().for_each(|time| desk.playtest.go_to_foreseen(time));
            }
        }
        if let Some(forecast) = foreseen.filter(|_| desk.panels.explained.as_ref() == Some(&check.name)) {
            ui.indent("why", |ui| explain(ui, desk, forecast, place));
        }
    }
    if let Some(halt) = halt {
        let text = RichText::new(format!("The motion stops at {} s", figure(halt.time(), 3))).color(colors::fail());
        if ui.add(egui::Label::new(text).sense(egui::Sense::CLICK)).on_hover_text(halt.to_string()).clicked() {
            desk.set_mode(Mode::Test);
            desk.playtest.go_to_foreseen(1.001 * halt.time());
        }
    }
}

/// What the check asks, what it read at its moment, the forces on its parts then, and their last touches before.
fn explain(ui: &mut egui::Ui, desk: &mut Desk, forecast: &Arc<Forecast>, place: usize) {
    let (questions, mechanism) = (forecast.findings.questions(), &forecast.script.design.mechanism);
    let (check, scene) = (&questions.checks[place], &desk.board.scene);
    let entry =
        scene.find(&(clickwork_document::Table::Checks, check.name.to_string())).and_then(|own| scene.entry(own));
    let written =
        entry.and_then(|own| own.fields.expression(check.kind.key())).map(|own| scene.text_of(own)).unwrap_or_default();
    let during = check.during.map(|[from, to]| format!(", from {from} to {to} s")).unwrap_or_default();
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.add(egui::Label::new(RichText::new(format!("{} {written}{during}", check.kind.word())).small()).wrap());
    let Some(frame) = moment(&forecast.findings, place).and_then(|time| forecast.recording.frame(time)) else { return };
    let ((parts, probes), values) = (questions.concerning(check, mechanism), desk.playtest.read_probes(&frame));
    let line = |ui: &mut egui::Ui, name: String, value: String| {
        theme::row(ui, RichText::new(name).small(), |ui| _ = ui.small(value))
    };
    let is_nearest = forecast.findings.check(place).time.is_none();
    ui.label(
        RichText::new(format!("{} {} s", if is_nearest { "Nearest at" } else { "At" }, figure(frame.time(), 4)))
            .small()
            .weak(),
    );
    for (probe, value) in probes.into_iter().filter_map(|own| Some((&questions.probes[own], (*values.get(own)?)?))) {
        line(
            ui,
            probe.name.to_string(),
            format!("{} {}", figure(value, 4), probe.quantity.map_or("", |own| mechanism.units.symbol(own))),
        );
    }
    let (name, newtons) = (|body: usize| &mechanism.bodies[body].name, mechanism.units.symbol(Quantity::Force));
    let forces =
        arrows(&frame, frame.touches().iter(), &clickwork_view::Selection(lit(&parts, &frame)), &Default::default());
    for force in forces.iter().filter(|_| !parts.is_empty()).take(MOST_LISTED) {
        line(
            ui,
            format!("{} on {}", name(force.bodies[1]), name(force.bodies[0])),
            format!("{} {newtons}", figure(force.force.norm(), 3)),
        );
    }
    // Of a run of bounces, the last is enough.
    let mut seen = std::collections::HashSet::new();
    let earlier = forecast.recording.strides([0.0, frame.time()]).rev().flat_map(|stride| stride.events().iter().rev());
    // Going back in time, whatever touched a part that matters matters too: it is how a pawl lets a striker go.
    let mut causes = lit(&parts, &frame);
    let related = earlier.filter(|own| own.time <= frame.time()).filter(|own| {
        let is_related = parts.is_empty() || own.parts.iter().any(|part| causes.contains(part));
        let can_move = |part: &&Arc<str>| mechanism.find(part).is_some_and(|body| !mechanism.bodies[body].is_fixed);
        let new: Vec<_> =
            own.parts.iter().filter(can_move).filter(|part| is_related && !causes.contains(part)).cloned().collect();
        causes.extend(new);
        is_related
    });
    for (number, event) in
        related.filter(|own| seen.insert((&own.parts, own.kind == EventKind::Touch))).take(MOST_LISTED).enumerate()
    {
        if number == 0 {
            ui.label(RichText::new("Before that").small().weak());
        }
        let text = format!(
            "{} {} {}",
            event.parts[0],
            if event.kind == EventKind::Touch { "met" } else { "left" },
            event.parts[1]
        );
        let label = line(ui, text, format!("{} s", figure(event.time, 4)));
        if ui
            .interact(label.rect, ui.id().with(number), egui::Sense::CLICK)
            .on_hover_text("Click to go there")
            .clicked()
        {
            desk.set_mode(Mode::Test);
            desk.playtest.go_to_foreseen(event.time);
        }
    }
}

/// A tick, a cross or a ring, so that colour is not the only sign.
fn draw_mark(ui: &mut egui::Ui, standing: Standing, color: egui::Color32) {
    let at = ui.allocate_exact_size(vec2(13.0, 16.0), egui::Sense::hover()).0.center();
    let stroke = |points: &[(f32, f32)]| {
        _ = ui.painter().line(points.iter().map(|&(x, y)| at + vec2(x, y)).collect(), Stroke::new(2.0, color))
    };
    match standing {
        Standing::Passed => stroke(&[(-5.0, 0.0), (-1.5, 4.0), (5.0, -4.5)]),
        Standing::Failed => [-4.0, 4.0].into_iter().for_each(|x| stroke(&[(x, -4.0), (-x, 4.0)])),
        _ => _ = ui.painter().circle_stroke(at, 4.0, Stroke::new(1.3, color)),
    }
}
