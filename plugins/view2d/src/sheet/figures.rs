//! Draws the sketch's points and curves, the signs of its relations, and what a click would add.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy_egui::egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};
use clickwork_document::Table;
use clickwork_document::schema::forces;
use clickwork_editor::{Board, Figure, Firmness, Folded};
use clickwork_geometry::{Edge, Motion, Vec2};
use clickwork_sketch::Value;
use clickwork_view::colors;

use super::easel::{Hover, Label};
use crate::parts::Fills;
use crate::pen::Pen;

/// With more points than this, only those under the pointer or selected are named.
const MOST_NAMED: usize = 40;

/// The colour that tells how something stands.
pub(super) fn firmness_color(firmness: Firmness) -> Color32 {
    match firmness {
        Firmness::Free => colors::accent(),
        Firmness::Fixed => colors::ink(),
        Firmness::Redundant => colors::hand(),
        Firmness::Conflicting => colors::fail(),
    }
}

/// The selection, what it rests on, and what rests on it.
struct Kin([EntityHashSet; 3]);

impl Kin {
    fn of(board: &Board) -> Self {
        let selected: EntityHashSet = board.editor.selection.iter().filter_map(|id| board.scene.find(id)).collect();
        let dependants = if selected.is_empty() {
            EntityHashSet::default()
        } else {
            board.scene.with_dependants(selected.iter().copied())
        };
        let supports = board.scene.with_supports(selected.iter().copied());
        Self([selected, supports, dependants])
    }

    /// The glow behind a figure.
    fn glow(&self, figure: &Figure, hover: &Hover) -> Option<Color32> {
        let is_hovered =
            hover.entry.as_ref().is_some_and(|id| *id == figure.id()) || hover.preview.picked.contains(&figure.name);
        let kin = self
            .0
            .iter()
            .zip([colors::selected(), colors::support(), colors::dependant()])
            .find(|(set, _)| set.contains(&figure.entity));
        kin.map(|(_, color)| color).or(is_hovered.then_some(colors::selected().gamma_multiply(0.55)))
    }
}

/// Each unbroken run of a chain of edges, on the screen.
fn strokes(pen: &Pen, edges: &Arc<[Edge]>) -> Vec<Vec<Pos2>> {
    let stroke = |run: &[Edge]| {
        let step = |edge: &Edge| pen.arc_step(edge.bend.map_or(1.0, |bend| bend.circle.radius));
        let mut points: Vec<Pos2> =
            run.iter().flat_map(|edge| edge.points(step(edge))).map(|point| pen.camera.to_screen(point)).collect();
        points.dedup_by(|next, kept| next.distance(*kept) < 1.5);
        points.extend(run.last().map(|last| pen.camera.to_screen(last.end)));
        points
    };
    edges.chunk_by(|edge, next| (edge.end - next.start).norm() * pen.camera.scale < 0.5).map(stroke).collect()
}

fn unfolded<'a>(board: &'a Board, folded: &'a Folded) -> impl Iterator<Item = &'a Figure> {
    board.drawing.figures.iter().filter(|figure| !folded.has(figure))
}

/// Tints the regions, so that a hole can be told from an island.
pub(super) fn fill_regions(pen: &Pen, fills: &mut Fills, board: &Board, folded: &Folded) {
    for figure in unfolded(board, folded).filter(|figure| !figure.is_operand && !figure.is_in_part) {
        if let Value::Region(region) = &figure.value {
            fills.paint(pen, region, &Motion::NONE, colors::tint());
        }
    }
}

pub(super) fn draw_curves(pen: &Pen, board: &Board, folded: &Folded, hover: &Hover) {
    let kin = Kin::of(board);
    for figure in unfolded(board, folded) {
        let (color, width) = (
            firmness_color(figure.firmness),
            if figure.value.region().is_some() && figure.edges.len() > 1 { 1.2 } else { 1.6 },
        );
        for points in strokes(pen, &figure.edges) {
            if let Some(glow) = kin.glow(figure, hover) {
                pen.line(points.iter().copied(), 6.0, glow);
            }
            pen.line(
                points,
                if figure.is_operand { 1.0 } else { width },
                color.gamma_multiply(if figure.is_operand { 0.3 } else { 1.0 }),
            );
        }
    }
    let mechanism = pen.frame.mechanism();
    let glow = |name: &str| {
        let is_it = |(table, own): &clickwork_editor::Id| *table != Table::Constraints && own == name;
        let (is_selected, is_hovered) = (board.editor.selection.iter().any(is_it), hover.entry.iter().any(is_it));
        (is_selected || is_hovered).then(|| colors::selected().gamma_multiply(if is_selected { 1.0 } else { 0.55 }))
    };
    let joints = mechanism.joints.iter().enumerate().map(|(index, joint)| {
        let drives = mechanism.drives.iter().filter(|drive| drive.joint == index).map(|drive| &drive.name);
        (drives.chain([&joint.name]).find_map(|name| glow(name)), joint.points)
    });
    for (glow, ends) in joints.chain(mechanism.springs.iter().map(|spring| (glow(&spring.name), spring.points))) {
        let (Some(glow), [from, to]) = (glow, ends.map(|end| pen.camera.to_screen(end))) else { continue };
        if from.distance(to) < 1.0 {
            _ = pen.painter.circle_filled(to, 15.0, glow)
        } else {
            pen.line([from, to], 14.0, glow)
        }
    }
    for load in mechanism.loads.iter().filter(|load| mechanism.bodies[load.body].plane.name == pen.plane.name) {
        let record = board
            .scene
            .find(&(Table::Forces, load.name.to_string()))
            .and_then(|entity| board.scene.evaluated(entity)?.record());
        if let Some(way) = record.and_then(|record| record.get(forces::FORCE)?.point()?.try_normalize(0.0)) {
            let at = pen.camera.to_screen(load.point);
            pen.arrow(at, at + vec2(way.x as f32, -way.y as f32) * 44.0, 2.0, colors::reaction());
        }
    }
}

pub(super) fn draw_points(pen: &mut Pen, board: &Board, folded: &Folded, hover: &Hover) {
    let (kin, origin) = (Kin::of(board), pen.camera.to_screen(Vec2::zeros()));
    pen.painter.circle_stroke(origin, 6.5, Stroke::new(1.0, colors::faint().gamma_multiply(0.6)));
    for (figure, point) in unfolded(board, folded).filter_map(|figure| Some((figure, figure.value.point()?))) {
        let at = pen.camera.to_screen(point);
        if let Some(glow) = kin.glow(figure, hover) {
            pen.painter.circle_filled(at, 7.5, glow);
        }
        let color = firmness_color(figure.firmness);
        // A shape tells it too, for those who cannot tell the colours.
        match figure.firmness {
            Firmness::Free => _ = pen.painter.circle(at, 3.2, colors::blank(), Stroke::new(1.6, color)),
            _ => _ = pen.painter.rect_filled(Rect::from_center_size(at, vec2(5.5, 5.5)), 1.0, color),
        }
        if board.drawing.figures.len() <= 10 * MOST_NAMED {
            pen.taken.push(Rect::from_center_size(at, vec2(7.0, 7.0)));
        }
    }
}

pub(super) fn draw_names(pen: &mut Pen, board: &Board, folded: &Folded, hover: &Hover) {
    pen.taken.extend(crate::symbols::rooms(pen));
    let is_sparse = unfolded(board, folded).filter(|figure| figure.edges.is_empty()).count() <= MOST_NAMED;
    for figure in unfolded(board, folded) {
        let is_singled_out = hover
            .entry
            .iter()
            .chain(board.editor.selection.iter().take(MOST_NAMED))
            .any(|(_, name)| *name == figure.name);
        if is_singled_out || (is_sparse && figure.edges.is_empty()) {
            let (at, galley) = (
                pen.camera.to_screen(figure.anchor()),
                pen.painter.layout_no_wrap(figure.name.clone(), FontId::proportional(11.5), colors::faint()),
            );
            let mut corners = [Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM, Align2::LEFT_TOP, Align2::RIGHT_TOP];
            // It goes where no curve leaves the point.
            let ways: Vec<Vec2> = board.drawing.ways_from(figure.anchor(), 1.0 / pen.camera.scale).collect();
            let crowding = |corner: &Align2| {
                ways.iter().map(|way| vec2(-way.x as f32, way.y as f32).dot(corner.to_sign())).fold(0.5, f32::max)
            };
            corners.sort_by(|a, b| crowding(a).total_cmp(&crowding(b)));
            let places =
                [6.0, 13.0].map(|off| corners.map(|own| own.anchor_size(at - own.to_sign() * off, galley.size())));
            if let Some(rect) = pen.claim(places.into_iter().flatten()) {
                pen.painter.rect_filled(rect.expand2(vec2(1.5, 0.0)), 3.0, colors::paper());
                pen.painter.galley(rect.min, galley, colors::faint());
            }
        }
    }
}

pub(super) fn draw_marks(
    pen: &mut Pen,
    board: &Board,
    folded: &Folded,
    hover: &Hover,
    labels: &mut Vec<(Rect, Label)>,
) {
    for mark in board.drawing.marks.iter().filter(|mark| !folded.has_notes_of(&mark.owner, &board.scene)) {
        let (at, label) = (pen.camera.to_screen(mark.at), Label::Mark(mark.owner.clone()));
        let places =
            [(13.0, 13.0), (-13.0, 13.0), (13.0, -13.0), (-13.0, -13.0), (29.0, 13.0), (-29.0, 13.0), (29.0, -13.0)];
        let Some(rect) = pen.claim(places.map(|(x, y)| Rect::from_center_size(at + vec2(x, y), vec2(14.0, 14.0))))
        else {
            continue;
        };
        let is_lit = board.editor.selection.contains(&mark.owner) || hover.label.as_ref() == Some(&label);
        let color = if mark.firmness == Firmness::Fixed { colors::pass() } else { firmness_color(mark.firmness) };
        pen.painter.rect(
            rect,
            3.0,
            if is_lit { colors::selected() } else { colors::blank() },
            Stroke::new(1.0, color.gamma_multiply(0.45)),
            StrokeKind::Inside,
        );
        draw_sign(pen, rect.center(), &mark.relation, color);
        labels.push((rect, label));
    }
}

fn draw_sign(pen: &Pen, at: Pos2, relation: &str, color: Color32) {
    let lines: &[[f32; 4]] = match relation {
        "horizontal" => &[[-4.0, 0.0, 4.0, 0.0]],
        "vertical" => &[[0.0, -4.0, 0.0, 4.0]],
        "parallel" => &[[-4.0, 4.0, 0.0, -4.0], [0.0, 4.0, 4.0, -4.0]],
        "perpendicular" => &[[-4.0, 3.5, 4.0, 3.5], [0.0, 3.5, 0.0, -4.0]],
        "tangent" => &[[-4.5, -3.0, 4.5, -3.0]],
        "on" => &[[-4.5, 3.0, 4.5, -3.0]],
        "symmetric" => &[[0.0, -4.5, 0.0, 4.5], [-4.5, 0.0, -2.0, 0.0], [2.0, 0.0, 4.5, 0.0]],
        _ => &[[-3.5, -1.7, 3.5, -1.7], [-3.5, 1.7, 3.5, 1.7]],
    };
    lines.iter().for_each(|&[x0, y0, x1, y1]| pen.line([at + vec2(x0, y0), at + vec2(x1, y1)], 1.3, color));
    match relation {
        "tangent" => _ = pen.painter.circle_stroke(at + vec2(0.0, 0.8), 3.0, Stroke::new(1.1, color)),
        "on" => _ = pen.painter.circle_filled(at, 2.2, color),
        _ => {}
    }
}

pub(super) fn draw_preview(pen: &mut Pen, hover: &Hover) {
    for shape in &hover.preview.shapes {
        strokes(pen, &shape.edges()).into_iter().for_each(|points| pen.line(points, 1.6, colors::hand()));
        if let Some(point) = shape.point() {
            pen.painter.circle_filled(pen.camera.to_screen(point), 2.5, colors::hand());
        }
    }
    let Some(snap) = &hover.preview.snap else { return };
    let (at, words) = (pen.camera.to_screen(snap.at), snap.words());
    pen.painter.add(Shape::circle_stroke(
        at,
        if words.is_empty() { 3.0 } else { 6.0 },
        Stroke::new(1.5, colors::hand()),
    ));
    let [x, y] = [snap.at.x, snap.at.y].map(|own| clickwork_document::figure(own, 4));
    let galley = pen.painter.layout_no_wrap(
        hover.preview.caption.clone().unwrap_or(if words.is_empty() { format!("{x}, {y}") } else { words }),
        FontId::proportional(12.0),
        colors::hand(),
    );
    let rect = Align2::LEFT_TOP.anchor_size(at + vec2(14.0, 12.0), galley.size());
    let rect = rect.translate((pen.camera.rect.max - rect.max - vec2(4.0, 4.0)).min(vec2(0.0, 0.0)));
    pen.painter.rect_filled(rect.expand(2.0), 3.0, colors::paper());
    pen.painter.galley(rect.min, galley, colors::hand());
}
