//! Draws dimensions as a drawing does: extension lines, a line with arrows, and the figure in it.

use bevy_egui::egui::{self, Color32, FontId, Pos2, Rect, vec2};
use clickwork_document::{Quantity, Table, figure};
use clickwork_editor::{Board, Dimension, Firmness, Folded, Measure};
use clickwork_geometry::{Vec2, direction, left};
use clickwork_view::colors;

use super::easel::{Drag, Hover, Label};
use super::figures::firmness_color;
use crate::pen::Pen;

/// How far a dimension that nobody has placed stands off, and how much farther each next try is, on the screen.
const STAND_OFF: f64 = 24.0;
/// Past this many, the rest could not be read anyway.
const MOST_DRAWN: usize = 300;

fn label_of(dimension: &Dimension) -> Label {
    Label::Dimension(dimension.owner.clone(), dimension.argument)
}

pub(super) fn find<'a>(board: &'a Board, label: &Label) -> Option<&'a Dimension> {
    board.drawing.dimensions.iter().find(|dimension| label_of(dimension) == *label)
}

/// A dimension's strokes on the screen.
struct Layout {
    extensions: Vec<[Pos2; 2]>,
    line: Vec<Pos2>,
    /// Whether the line has an arrow at its start too.
    is_two_headed: bool,
    middle: Pos2,
}

fn lay_out(pen: &Pen, measure: Measure, offset: f64, text: egui::Vec2) -> Layout {
    let (screen, pixel) = (|point: Vec2| pen.camera.to_screen(point), 1.0 / pen.camera.scale);
    let extension = |from: Vec2, to: Vec2| {
        let way = (to - from).try_normalize(5.0 * pixel)?;
        Some([screen(from + way * 4.0 * pixel), screen(to + way * 4.0 * pixel)])
    };
    // How far the middle of the text must be from a point, going this way, to clear it.
    let clearance = |way: egui::Vec2| way * ((way.abs() * text).length() / 2.0 + 3.0);
    match measure {
        Measure::Length(ends, along) => {
            let feet = ends.map(|end| end + left(along) * (offset - left(along).dot(&(end - ends[0]))));
            let ([from, to], way) = (feet.map(screen), vec2(along.x as f32, -along.y as f32));
            let is_roomy = from.distance(to) > 2.0 * clearance(way).length() + 12.0;
            let middle = from.lerp(to, 0.5)
                + if is_roomy { egui::Vec2::ZERO } else { clearance(way.rot90() * offset.signum() as f32) };
            Layout {
                extensions: (0..2).filter_map(|end| extension(ends[end], feet[end])).collect(),
                line: vec![from, to],
                is_two_headed: true,
                middle,
            }
        }
        Measure::Radius(circle, _) => {
            let [tail, rim] = [STAND_OFF * pixel, 0.0]
                .map(|out| screen(circle.center + direction(offset.to_radians()) * (circle.radius + out)));
            Layout {
                extensions: Vec::new(),
                line: vec![tail, rim],
                is_two_headed: false,
                middle: tail + clearance((tail - rim).normalized()),
            }
        }
        Measure::Angle(vertex, [from, to], _) => {
            let at = |share: f64| vertex + direction(from + (to - from) * share) * offset;
            let (line, crest) = ((0..=24).map(|step| screen(at(f64::from(step) / 24.0))).collect(), screen(at(0.5)));
            let extensions = [0.0, 1.0].into_iter().filter_map(|end| extension(vertex, at(end))).collect();
            Layout {
                extensions,
                line,
                is_two_headed: true,
                middle: crest + clearance((crest - screen(vertex)).normalized()),
            }
        }
        Measure::Note(at) => {
            let middle = screen(at + Vec2::y() * offset);
            Layout { extensions: vec![[screen(at), middle]], line: Vec::new(), is_two_headed: false, middle }
        }
    }
}

/// The offsets to try for a dimension that nobody has placed, the best first.
fn offsets(board: &Board, measure: Measure, pixel: f64) -> Vec<f64> {
    let tries = (1..=3).map(|row| f64::from(row) * STAND_OFF * pixel);
    match measure {
        Measure::Length([from, to], along) => {
            // It goes on the side away from the edges that meet at its ends.
            let crowding: f64 = [from, to]
                .into_iter()
                .flat_map(|end| board.drawing.ways_from(end, pixel))
                .map(|way| left(along).dot(&way))
                .sum();
            let (rise, outwards) = (left(along).dot(&(to - from)), -crowding.signum());
            tries.flat_map(|off| [outwards, -outwards].map(|side| side * (off + (side * rise).max(0.0)))).collect()
        }
        Measure::Angle(.., leg) => tries.map(|off| off + (0.25 * leg).min(20.0 * pixel)).collect(),
        Measure::Radius(_, towards) => [0.0, 25.0, -25.0, 50.0, -50.0]
            .map(|aside| clickwork_geometry::heading(towards).to_degrees() + aside)
            .into(),
        Measure::Note(_) => tries.collect(),
    }
}

fn stroke(pen: &Pen, layout: &Layout, color: Color32) {
    layout.extensions.iter().for_each(|ends| pen.line(*ends, 0.8, color.gamma_multiply(0.6)));
    pen.line(layout.line.iter().copied(), 1.0, color);
    let head = |mut points: Box<dyn Iterator<Item = &Pos2> + '_>| {
        let tip = *points.next()?;
        let way = (tip - *points.find(|point| point.distance(tip) > 7.0)?).normalized();
        let barbs = [way.rot90(), -way.rot90()].map(|side| tip - way * 8.0 + side * 2.4);
        Some(pen.painter.add(egui::Shape::convex_polygon(vec![tip, barbs[0], barbs[1]], color, egui::Stroke::NONE)))
    };
    head(Box::new(layout.line.iter().rev()));
    if layout.is_two_headed {
        head(Box::new(layout.line.iter()));
    }
}

fn caption(board: &Board, prefix: &str, value: f64, quantity: Quantity) -> String {
    let space = if quantity == Quantity::Length { " " } else { "" };
    format!("{prefix}{}{space}{}", figure(value, 5), board.scene.unit(quantity))
}

/// Draws every dimension that finds room, and gives where their figures stand.
pub(super) fn draw(
    pen: &mut Pen,
    board: &Board,
    folded: &Folded,
    hover: &Hover,
    drag: Option<&Drag>,
) -> Vec<(Rect, Label)> {
    let (pixel, mut placed) = (1.0 / pen.camera.scale, Vec::new());
    let is_open = |dimension: &Dimension| {
        board
            .editor
            .typing
            .as_ref()
            .is_some_and(|(owner, argument)| (owner, *argument) == (&dimension.owner, dimension.argument))
    };
    let mut dimensions: Vec<&Dimension> =
        board.drawing.dimensions.iter().filter(|own| !folded.has_notes_of(&own.owner, &board.scene)).collect();
    dimensions.sort_by_key(|dimension| {
        (
            !is_open(dimension),
            dimension.firmness == Firmness::Fixed,
            dimension.offset.is_none(),
            dimension.owner.0 == Table::Sketch,
        )
    });
    for dimension in dimensions {
        let (label, is_named) =
            (label_of(dimension), dimension.text.parse::<f64>().is_err() && dimension.text.len() <= 16);
        let name = if is_named && !matches!(dimension.measure, Measure::Note(_)) {
            format!("{} = ", dimension.text)
        } else {
            String::new()
        };
        let color = if dimension.firmness == Firmness::Fixed {
            colors::dimension()
        } else {
            firmness_color(dimension.firmness)
        };
        let text = caption(board, &(name + &dimension.prefix), dimension.value, dimension.quantity);
        let galley = pen.painter.layout_no_wrap(text, FontId::proportional(12.5), color);
        let dragged =
            if let Some(Drag::Dimension(own, offset)) = drag { offset.filter(|_| *own == label) } else { None };
        let (size, chosen) = (galley.size() + vec2(6.0, 2.0), dragged.or(dimension.offset));
        // One that was placed on another stands aside, unless it is being dragged there.
        let others = offsets(board, dimension.measure, pixel).into_iter().filter(|_| dragged.is_none());
        let tries: Vec<f64> = chosen.into_iter().chain(others).collect();
        let layouts: Vec<Layout> =
            tries.into_iter().map(|offset| lay_out(pen, dimension.measure, offset, size)).collect();
        let rects: Vec<Rect> = layouts.iter().map(|layout| Rect::from_center_size(layout.middle, size)).collect();
        // Out of view is where someone put it, and it comes back with a pan.
        let is_away = chosen.is_some() && !pen.camera.rect.contains_rect(rects[0]);
        let free = if is_away { None } else { pen.claim(rects.iter().copied()) };
        let is_owed = is_away || dragged.is_some() || is_open(dimension);
        let Some(rect) = free.or(is_owed.then_some(rects[0])) else { continue };
        pen.taken.extend(free.is_none().then_some(rect));
        stroke(pen, &layouts[rects.iter().position(|own| *own == rect).unwrap_or(0)], color);
        let is_lit = hover.label.as_ref() == Some(&label)
            || (dimension.owner.0 == Table::Constraints && board.editor.selection.contains(&dimension.owner));
        placed.push((rect, label, galley, if is_lit { colors::selected() } else { colors::paper() }));
        if placed.len() == MOST_DRAWN {
            break;
        }
    }
    if let Some(((measure, value), at)) = hover.preview.measure.zip(hover.at) {
        let text = caption(board, "", value, measure.quantity());
        let layout = lay_out(pen, measure, measure.offset_through(at, pixel), vec2(50.0, 16.0));
        stroke(pen, &layout, colors::hand());
        let galley = pen.painter.layout_no_wrap(text, FontId::proportional(12.5), colors::hand());
        write(pen, Rect::from_center_size(layout.middle, galley.size() + vec2(6.0, 2.0)), galley, colors::paper());
    }
    // The figures go over every line.
    let written = |(rect, label, galley, fill)| {
        write(pen, rect, galley, fill);
        (rect, label)
    };
    placed.into_iter().map(written).collect()
}

fn write(pen: &Pen, rect: Rect, galley: std::sync::Arc<egui::Galley>, fill: Color32) {
    pen.painter.rect_filled(rect, 3.0, fill);
    pen.painter.galley(rect.center() - galley.size() / 2.0, galley, colors::ink());
}
