//! The functions that take bodies from an imported assembly, and find their pivots.

use clickwork_brep::Solid;
use clickwork_cad::{Bore, bores, shared_axes};
use clickwork_document::schema::{imports, parts};
use clickwork_document::{Entry, nearest};
use clickwork_geometry::Vec2;
use clickwork_sketch::{Arguments, Failure, Function, Outcome, Record};

pub(super) fn functions() -> [Function; 5] {
    let f = Function::plain;
    [
        f(
            "body(solid, name: text, …) -> solid",
            "The bodies or components of an imported assembly that have these names",
            by_name,
        ),
        f("body(solid, near: point3, …) -> solid", "Those whose centroids are nearest these points", by_place),
        f(
            "pivot(a: solid, b: solid) -> point",
            "Where a pin of one is in a hole of the other, or their holes are in line",
            shared,
        ),
        f("pivot(a: solid, b: solid, near: point) -> point", "Of several such places, the nearest", shared),
        f("pivot(solid, near: point) -> point", "The centre of its nearest round hole or pin", |a| {
            let centers = bores_of(a.solid(0))?.into_iter().map(|bore| bore.round.circle.center);
            Ok(closest(centers, a.point(1))
                .ok_or_else(|| Failure::design("it has no round hole or pin along z"))?
                .into())
        }),
    ]
}

/// Whether a body has a name, or is of a component that has it.
fn answers_to(body: &Solid, name: &str) -> bool {
    body.name().and_then(|own| own.strip_prefix(name)).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn together(whole: &Solid, mut bodies: Vec<Solid>) -> Outcome {
    bodies.dedup();
    let mut group = Solid::group(bodies);
    group.is_placed = whole.is_placed;
    Ok(group.into())
}

fn by_name(a: Arguments) -> Outcome {
    let (members, names) = (a.solid(0).members(), (1..a.0.len()).map(|own| a.name(own)));
    if let Some(missing) = names.clone().find(|name| !members.iter().any(|body| answers_to(body, name))) {
        let known = || members.iter().filter_map(Solid::name);
        let hint = nearest(missing, known()).map(|near| format!("did you mean '{near}'?"));
        let list = || format!("it has '{}'", known().take(12).collect::<Vec<_>>().join("', '"));
        return Err(Failure::input(format!("there is no body '{missing}' in it; {}", hint.unwrap_or_else(list))));
    }
    together(a.solid(0), members.into_iter().filter(|body| names.clone().any(|name| answers_to(body, name))).collect())
}

fn by_place(a: Arguments) -> Outcome {
    let members = a.solid(0).members();
    let centroids = members.iter().map(|body| Ok(body.mass()?.centroid)).collect::<Result<Vec<_>, Failure>>()?;
    let nearest = |point| {
        (0..members.len())
            .min_by(|&x, &y| centroids[x].metric_distance(&point).total_cmp(&centroids[y].metric_distance(&point)))
    };
    let mut places: Vec<usize> = (1..a.0.len()).filter_map(|own| nearest(a.space(own))).collect();
    places.sort_unstable();
    together(a.solid(0), places.into_iter().map(|place| members[place].clone()).collect())
}

fn bores_of(solid: &Solid) -> Result<Vec<Bore>, Failure> {
    Ok(bores(&solid.slabs()?))
}

fn closest(points: impl Iterator<Item = Vec2>, to: Vec2) -> Option<Vec2> {
    points.min_by(|a, b| (a - to).norm().total_cmp(&(b - to).norm()))
}

fn shared(a: Arguments) -> Outcome {
    let axes = shared_axes(&bores_of(a.solid(0))?, &bores_of(a.solid(1))?);
    let [first, second] = [0, 1].map(|own| a.solid(own).name().map_or("a solid".into(), |name| format!("`{name}`")));
    match (a.0.len(), axes.len()) {
        (2, count @ 2..) => Err(Failure::design(format!(
            "{first} and {second} share {count} axes; add a point near the one that is meant"
        ))),
        (count, _) => closest(axes.into_iter(), if count > 2 { a.point(2) } else { Vec2::zeros() })
            .map(Into::into)
            .ok_or_else(|| Failure::design(format!("no round hole or pin of {first} is in line with one of {second}"))),
    }
}

/// A warning if some bodies of an import are in none of these parts and are not set aside, as new ones will not be.
pub fn stray_bodies<'a>(import: &Entry, record: &Record, parts: impl Iterator<Item = &'a Record>) -> Option<String> {
    let members = record.value()?.solid()?.members();
    let used: Vec<&Solid> = parts.filter_map(|part| part.get(parts::SOLID)?.solid()).flat_map(Solid::sources).collect();
    let is_used =
        |body: &Solid| used.iter().any(|own| own.shape_key() == body.shape_key() && own.name() == body.name());
    let is_aside = |body: &Solid| import.fields.texts(imports::ASIDE).iter().any(|name| answers_to(body, name));
    let strays: Vec<&str> =
        members.iter().filter(|body| !is_used(body) && !is_aside(body)).filter_map(Solid::name).collect();
    (!strays.is_empty() && members.iter().any(is_used)).then(|| {
        let (file, names) =
            (import.fields.text(imports::FILE).unwrap_or_default(), strays[..strays.len().min(8)].join("', '"));
        format!("{file}: no part has '{names}'. Add each to a part's `body`, or to `aside`")
    })
}
