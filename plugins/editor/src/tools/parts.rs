//! The tools that combine outlines, make parts of them, and add pins and slots to parts.

use clickwork_document::schema::parts;
use clickwork_document::{Change, Expression, KeyOf, Quantity, Table, figure, kind};
use clickwork_dynamics::{Body, Stance};
use clickwork_geometry::{Edge, Toothing};
use clickwork_sketch::Kind;

use super::{Step, Tool};
use crate::enclosures::Enclosure;
use crate::holes::holes_at;
use crate::numbers::{number_text, round_up, rounded};
use crate::plan::{Plan, Refusal, toml};
use crate::snap::Tie;
use crate::{Figure, Snap};

const NO_OUTLINE: &str = "there is no closed outline here; its curves must meet end to end";

pub(super) fn apply(tool: Tool, plan: &mut Plan, clicks: &[Snap]) -> Result<Step, Refusal> {
    let drawing = plan.drawing;
    let enclosure = |click: &Snap| drawing.enclosure_at(click.pointer.at, click.figure.as_deref()).ok_or(NO_OUTLINE);
    let pointer = clicks[0].pointer;
    match (tool, clicks) {
        (Tool::Part, [click]) => match click.figure.as_ref().and_then(|name| drawing.figure(name)) {
            Some(line) if line.value.kind() == Kind::Line => {
                let ([from, to], width) = (plan.ends_of(&line.name), round_up(16.0 * pointer.pixel));
                make_part(plan, "bar", &format!("capsule({from}, {to}, {})", number_text(width)))?;
            }
            _ => make_part(plan, "part", &with_holes(plan, enclosure(click)?))?,
        },
        (Tool::Union | Tool::Subtract | Tool::Intersect, [first, rest @ ..]) if enclosure(first).is_err() => {
            let part = part_at(plan, first).map_err(|_| NO_OUTLINE)?;
            let [second] = rest else { return Ok(Step::More) };
            reshape(plan, part, boolean_of(tool), &enclosure(second)?.text)?;
        }
        (Tool::Union | Tool::Subtract | Tool::Intersect, [first]) => {
            plan.outcome.shapes.push(enclosure(first)?.region.as_ref().clone().into());
            return Ok(Step::More);
        }
        (Tool::Union | Tool::Subtract | Tool::Intersect, [first, second]) => {
            let (first, second) = (&enclosure(first)?.text, &enclosure(second)?.text);
            let function = boolean_of(tool);
            let combined = format!("{function}({first}, {second})");
            if first == second || plan.value(&combined)?.edges().is_empty() {
                return Err(if first == second { "click a different outline" } else { "nothing would be left" }.into());
            }
            let shapes = plan
                .scene
                .written(Table::Parts)
                .filter_map(|(_, part)| Some((&part.name, plan.scene.text_of(part.fields.expression(parts::SHAPE)?))));
            let is_its_shape = |shape: &str| {
                // The outline is the part's own, or what its holes and additions start from.
                let mut inner = shape;
                while let Some(rest) =
                    ["difference(", "union(", "intersection("].iter().find_map(|own| inner.strip_prefix(own))
                {
                    inner = rest;
                }
                inner.strip_prefix(first.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with(','))
            };
            match shapes.into_iter().find(|(_, shape)| is_its_shape(shape)) {
                Some((part, shape)) => {
                    let reshaped = format!("{function}({shape}, {second})");
                    plan.outcome.shapes.push(plan.value(&reshaped)?);
                    plan.outcome.changes.push(Change::Set(
                        Table::Parts,
                        part.clone(),
                        parts::SHAPE.name,
                        toml(&reshaped),
                    ));
                }
                None => _ = plan.sketch("R", &combined)?,
            }
        }
        (Tool::Pin, [click]) => {
            let part = part_at(plan, click)?;
            let (at, radius) = (plan.point(click)?, number_text(round_up(5.0 * pointer.pixel)));
            let top = part.pieces.first().map_or(0.0, |piece| piece.z[1]);
            plan.outcome.shapes.push(plan.value(&format!("circle({at}, {radius})"))?);
            add_row(
                plan,
                part,
                parts::PINS,
                &format!("at = {}, radius = {radius}, z = {}", toml(&at), number_text(top)),
            );
        }
        (Tool::Cut, [from, to, side]) => {
            let part = part_at(plan, from).or_else(|_| part_at(plan, to))?;
            let ([a, b], width) =
                (plan.points([from, to])?, 2.0 * Edge::line(from.at, to.at).distance(side.pointer.at));
            let width = number_text(rounded(width, pointer.step()));
            plan.outcome.shapes.push(plan.value(&format!("capsule({a}, {b}, {width})"))?);
            super::shapes::record_runs(plan, to, &format!("line({a}, {b})"), &[a.clone(), b.clone()]);
            add_row(plan, part, parts::SLOTS, &format!("from = {}, to = {}, width = {width}", toml(&a), toml(&b)));
        }
        _ => return Ok(Step::More),
    }
    Ok(Step::Done)
}

fn boolean_of(tool: Tool) -> &'static str {
    match tool {
        Tool::Union => "union",
        Tool::Subtract => "difference",
        _ => "intersection",
    }
}

/// Combines an outline with a part that has none on the sheet, as one from a CAD file has not.
fn reshape(plan: &mut Plan, part: &Body, function: &str, outline: &str) -> Result<(), Refusal> {
    let (scene, name) = (plan.scene, part.name.to_string());
    let entry = scene.written(Table::Parts).map(|own| own.1).find(|own| own.name == name).ok_or(NO_OUTLINE)?;
    if !Stance::of(part).is_as_drawn() {
        return Err(format!("{name} has been moved or turned from where it was drawn; put it back to reshape it here"));
    }
    let written = [entry.fields.expression(parts::SOLID), entry.fields.expression(parts::SHAPE)];
    let (key, reshaped) = match written.map(|own| own.map(|own| scene.text_of(own))) {
        [Some(solid), _] if plan.plane == "xy" => {
            let faces = part.pieces.iter().flat_map(|piece| piece.z);
            // A cutter reaches past both faces, so that it leaves no skin.
            let past = if function == "union" { 0.0 } else { scene.millimetre() };
            let [low, high] =
                [faces.clone().fold(f64::MAX, f64::min) - past, faces.fold(f64::MIN, f64::max) + past].map(number_text);
            (parts::SOLID.name, format!("{function}({solid}, extrude({outline}, {low}, {high}))"))
        }
        [None, Some(shape)] => (parts::SHAPE.name, format!("{function}({shape}, {outline})")),
        _ => return Err(format!("{name} cannot be reshaped on this sheet; do it in Solids")),
    };
    plan.outcome.shapes.push(plan.value(outline)?);
    plan.outcome.changes.push(Change::Set(Table::Parts, name, key, toml(&reshaped)));
    Ok(())
}

/// An outline, less those inside it that are not themselves parts or wheels.
fn with_holes(plan: &Plan, outer: &Enclosure) -> String {
    let used = plan.scene.with_supports(plan.scene.index.table(Table::Parts).iter().copied());
    let is_wheel = |figure: &Figure| figure.pitch().is_some_and(|own| own.kind != Toothing::Internal);
    let is_hole = |figure: &Figure| !used.contains(&figure.entity) && !is_wheel(figure);
    let is_spare = |inner: &Enclosure| inner.members.iter().filter_map(|name| plan.drawing.figure(name)).all(is_hole);
    let inside: Vec<&Enclosure> =
        plan.drawing.enclosures().iter().filter(|inner| outer.holds(inner) && is_spare(inner)).collect();
    let holes = inside.iter().filter(|inner| !inside.iter().any(|other| other.holds(inner)));
    match holes.map(|hole| format!(", {}", hole.text)).collect::<String>() {
        holes if holes.is_empty() => outer.text.clone(),
        holes => format!("difference({}{holes})", outer.text),
    }
}

/// Adds a part, on the lowest layer where it overlaps no other. A gear starts from the layer of those that it meshes with.
pub(crate) fn make_part(plan: &mut Plan, stem: &str, shape: &str) -> Result<(), Refusal> {
    let (scene, value) = (plan.scene, plan.value(shape)?);
    let region = value.region().ok_or("a part needs a closed outline")?;
    let is_shape = |entry: &clickwork_document::Entry| {
        entry.fields.expression(parts::SHAPE).is_some_and(|own| scene.text_of(own) == shape)
    };
    if let Some((_, twin)) = scene.written(Table::Parts).find(|(_, entry)| is_shape(entry)) {
        return Err(format!("that is the part {} already", twin.name));
    }
    let (thickness, least) = (3.0 * scene.millimetre(), 1e-9 * region.section().area);
    let bodies = scene
        .mechanism()
        .into_iter()
        .flat_map(|mechanism| &mechanism.bodies)
        .filter(|body| *body.plane.name == *plan.plane);
    let pieces = bodies.flat_map(|body| body.pieces.iter().map(move |piece| (body, piece)));
    let mut overlapped: Vec<_> = pieces.filter(|(_, piece)| piece.region.shared_area(&region) > least).collect();
    overlapped.sort_by(|a, b| a.1.z[0].total_cmp(&b.1.z[0]));
    let expression = Expression::parse(shape, scene.document.units()).ok();
    let outer = expression.as_ref().and_then(|own| own.call_of("difference").map_or(own, |own| &own[0]).name());
    let mut z = outer.and_then(|name| plan.drawing.layer_of(name)).map_or(0.0, |layer| layer as f64 * thickness);
    for (body, piece) in overlapped {
        if piece.z[0] < z + (1.0 - 1e-9) * thickness && z < piece.z[1] {
            z = piece.z[1];
            plan.outcome.notice = Some(format!(
                "It overlaps {}, so it lies on top, at z = {} {}",
                body.name,
                figure(z, 4),
                scene.unit(Quantity::Length)
            ));
        }
    }
    let plane = Some((parts::PLANE.name, toml(plan.plane))).filter(|_| plan.plane != "xy");
    let fields = [(parts::SHAPE.name, toml(shape))]
        .into_iter()
        .chain(plane)
        .chain((z > 0.0).then(|| (parts::Z.name, number_text(z))));
    plan.add(Table::Parts, plan.fresh(Table::Parts, stem), fields.collect());
    plan.outcome.shapes.push(value);
    Ok(())
}

/// The parts at a click, in the order written. Where some are built on the very point clicked, only those.
pub(super) fn parts_at<'a>(plan: &Plan<'a, '_, '_>, click: &Snap) -> Vec<&'a Body> {
    let [built, others] = parts_by_tie(plan, click);
    if built.is_empty() { others } else { built }
}

/// The parts that are built on the point clicked, and the others that lie there.
pub(super) fn parts_by_tie<'a>(plan: &Plan<'a, '_, '_>, click: &Snap) -> [Vec<&'a Body>; 2] {
    let (scene, slack) = (plan.scene, 2.0 * click.pointer.pixel);
    let Some(mechanism) = scene.mechanism() else { return Default::default() };
    let holes =
        if matches!(click.tie, Tie::Built(..)) { holes_at(scene, plan.plane, click.pointer) } else { Vec::new() };
    let holds = |body: &Body| {
        body.pieces.iter().any(|piece| piece.region.signed_distance(click.at) <= slack)
            || holes.iter().any(|hole| hole.body.part == body.part && (hole.center() - click.at).norm() <= slack)
            || body.attachments.iter().any(|point| (point - click.at).norm() <= slack)
    };
    let parts = mechanism
        .drawn_bodies()
        .skip(1)
        .filter(|(index, body)| body.part == *index && mechanism.flexure_of(*index).is_none());
    let parts: Vec<&Body> = parts.map(|(_, body)| body).filter(|body| *body.plane.name == *plan.plane).collect();
    let point = if let Tie::Point(name) = &click.tie { scene.find(&(Table::Sketch, name.clone())) } else { None };
    // A part is built on its own figure's centre too, though it does not name that.
    let centred = point.and_then(|own| scene.entry(own)?.fields.value()?.call_of("center")?.first()?.name());
    let footings = [point, centred.and_then(|name| scene.find(&(Table::Sketch, name.into())))];
    // The centre of a hole is in no material, but the part is built on it.
    let rests_on_point = |body: &&Body| {
        let is_round_it = body
            .pieces
            .iter()
            .any(|piece| piece.region.bounds().distance(&clickwork_geometry::Bounds::EMPTY.with(click.at)) <= slack);
        let entity = scene.find(&(Table::Parts, body.name.to_string()));
        is_round_it && footings.into_iter().flatten().any(|own| entity.is_some_and(|part| is_built_on(plan, part, own)))
    };
    let (built, others): (Vec<&Body>, Vec<&Body>) = parts.into_iter().partition(rests_on_point);
    [built, others.into_iter().filter(|body| holds(body)).collect()]
}

/// Whether a part's shape names a point, or a curve or region that does. Points that other points rest on do not count.
fn is_built_on(plan: &Plan, part: bevy_ecs::entity::Entity, point: bevy_ecs::entity::Entity) -> bool {
    let (mut waiting, mut seen) = (vec![part], bevy_ecs::entity::EntityHashSet::default());
    while let Some(entity) = waiting.pop() {
        let supports = plan.scene.supports(entity).iter().filter(|support| seen.insert(**support));
        waiting.extend(
            supports.filter(|support| plan.scene.value(**support).is_some_and(|value| value.coordinates().is_empty())),
        );
    }
    seen.contains(&point)
}

/// The topmost part at a click, and a moving one if there is any.
pub(super) fn part_at<'a>(plan: &Plan<'a, '_, '_>, click: &Snap) -> Result<&'a Body, Refusal> {
    let rank = |body: &Body| (!body.is_fixed, body.pieces.first().map_or(0.0, |piece| piece.z[1]));
    let top = parts_at(plan, click)
        .into_iter()
        .max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
    top.ok_or_else(|| "there is no part here; make one with the Part tool".into())
}

/// Adds a row to one of a part's lists.
fn add_row(plan: &mut Plan, part: &Body, key: &KeyOf<kind::Rows>, row: &str) {
    let id = (Table::Parts, part.name.to_string());
    let field = plan.scene.find(&id).and_then(|entity| plan.scene.entry(entity)?.fields.get(key));
    let written = field.map(|field| plan.scene.document.source().typed(field.span)).unwrap_or_default();
    // The new row goes first, where no comment or comma of the old ones is in its way.
    let rest =
        written.strip_prefix('[').filter(|rest| rest.trim() != "]").map_or("]".into(), |rest| format!(", {rest}"));
    plan.outcome.changes.push(Change::Set(id.0, id.1.clone(), key.name, format!("[{{ {row} }}{rest}")));
    plan.outcome.made = Some(id);
}
