//! Finds what the pointer means: a place, and the relation that put it there.

use clickwork_geometry::{Circle, Edge, Vec2, cross, left};
use clickwork_sketch::{Kind, Value};

use crate::holes::holes_at;
use crate::numbers::{round_up, rounded};
use crate::{Drawing, Figure, Scene};

/// How near the pointer must come to something, in points of the screen.
pub(crate) const REACH: f64 = 8.0;

/// The pointer over the sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pointer {
    /// Where it is in the plane.
    pub at: Vec2,
    /// The length that a point of the screen stands for.
    pub pixel: f64,
    /// Whether it snaps to figures and directions.
    pub snaps: bool,
}

impl Pointer {
    pub(crate) fn reach(&self) -> f64 {
        REACH * self.pixel
    }

    /// What coordinates are rounded to at this zoom.
    pub(crate) fn step(&self) -> f64 {
        round_up(2.0 * self.pixel)
    }
}

/// What holds a snapped point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tie {
    Nothing,
    Origin,
    /// It is the point of this name.
    Point(String),
    /// It is this construction, which is called so.
    Built(String, &'static str),
    /// It lies on the curve of this name.
    On(String),
}

/// How the line from the last point to a snapped one runs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Run {
    Level,
    Plumb,
    /// Tangent to the curve of this name, at the line's start (0) or end (1).
    Tangent(String, usize),
}

/// A click, or where one would land.
#[derive(Clone, Debug, PartialEq)]
pub struct Snap {
    /// The place.
    pub at: Vec2,
    pub(crate) pointer: Pointer,
    pub(crate) tie: Tie,
    pub(crate) runs: Vec<Run>,
    /// The figure under the pointer.
    pub(crate) figure: Option<String>,
}

impl Snap {
    /// What it has snapped to, in a word or two.
    pub fn words(&self) -> String {
        let tie = match &self.tie {
            Tie::Nothing => None,
            Tie::Origin => Some("origin".into()),
            Tie::Point(name) => Some(name.clone()),
            Tie::Built(_, word) => Some((*word).into()),
            Tie::On(name) => Some(format!("on {name}")),
        };
        let run = |run: &Run| match run {
            Run::Level => "level".to_owned(),
            Run::Plumb => "plumb".into(),
            Run::Tangent(name, _) => format!("tangent to {name}"),
        };
        tie.into_iter().chain(self.runs.iter().map(run)).collect::<Vec<_>>().join(", ")
    }

    /// Snaps the pointer. `from` is the click that a straight line would come from.
    pub(crate) fn new(
        scene: &Scene,
        (drawing, plane): (&Drawing, &str),
        pointer: Pointer,
        from: Option<&Self>,
    ) -> Self {
        let near = drawing.near(pointer.at, pointer.reach());
        let figure = near.first().map(|figure| figure.name.clone());
        let mut snap = Self {
            at: pointer.at.map(|own| rounded(own, pointer.step())),
            pointer,
            tie: Tie::Nothing,
            runs: Vec::new(),
            figure,
        };
        if !pointer.snaps {
            return snap;
        }
        let hole = || {
            holes_at(scene, plane, pointer)
                .first()
                .map(|own| (own.center(), Tie::Built(own.placed(scene), "hole centre")))
        };
        if let Some((at, tie)) = spot(scene, drawing, &near, pointer).or_else(hole) {
            (snap.at, snap.tie) = (at, tie);
        }
        if let Some(from) = from.filter(|from| (from.at - snap.at).norm() > 2.0 * pointer.reach()) {
            snap.align(drawing, from);
        }
        snap
    }

    fn align(&mut self, drawing: &Drawing, from: &Self) {
        let (reach, is_held) = (self.pointer.reach(), !matches!(self.tie, Tie::Nothing | Tie::On(_)));
        if let Tie::On(name) = &self.tie
            && let Some(circle) = drawing.figure(name).and_then(round)
        {
            let other = from.curve(drawing).and_then(round).filter(|_| matches!(from.tie, Tie::On(_)));
            // The line may also slide round the circle that it starts on, to be tangent to both.
            let both = other.into_iter().flat_map(|other| [-1.0, 1.0].map(|side| (other.center, side * other.radius)));
            let ways = both
                .chain([(from.at, 0.0)])
                .flat_map(|(start, offset)| touches(start, offset, circle).map(move |ends| (ends, offset != 0.0)));
            let mut close = ways.filter(|([start, end], _)| {
                (end - self.at).norm() <= 2.5 * reach && (start - from.at).norm() <= 4.0 * reach
            });
            if let Some(([_, end], is_both)) = close.next() {
                self.runs
                    .extend(from.curve(drawing).filter(|_| is_both).map(|other| Run::Tangent(other.name.clone(), 0)));
                self.runs.push(Run::Tangent(name.clone(), 1));
                return self.at = end;
            }
        }
        let leaving = from.tangent(drawing).filter(|(curve, _)| curve.value.kind() != Kind::Line);
        let leaving = leaving.map(|(curve, along)| (along, Run::Tangent(curve.name.clone(), 0)));
        let span = self.at - from.at;
        // Two points that are already held are only said to be level if they are.
        let slack = if is_held { 1e-9 * span.norm() } else { 0.75 * reach };
        let ways = leaving.into_iter().chain([(Vec2::x(), Run::Level), (Vec2::y(), Run::Plumb)]);
        let Some((along, run)) = ways.into_iter().find(|(along, _)| cross(*along, span).abs() <= slack) else { return };
        let ray = Edge::line(from.at, from.at + along * along.dot(&span) * 2.0);
        let at = match &self.tie {
            Tie::Nothing => Some(ray.at(0.5)),
            Tie::On(name) => {
                let mut crossings = drawing
                    .figure(name)
                    .into_iter()
                    .flat_map(|curve| curve.edges.iter())
                    .flat_map(|edge| edge.meetings(&ray, 1e-9 * reach));
                crossings.find(|crossing| (crossing - self.at).norm() <= 2.0 * reach)
            }
            _ => (self.may_move(drawing) || from.may_move(drawing)).then_some(self.at),
        };
        if let Some(at) = at {
            (self.at, self.runs) = (at, vec![run]);
        }
    }

    fn may_move(&self, drawing: &Drawing) -> bool {
        match &self.tie {
            Tie::Point(name) => drawing.figure(name).is_some_and(|point| point.firmness == crate::Firmness::Free),
            tie => matches!(tie, Tie::Nothing | Tie::On(_)),
        }
    }

    /// The curve that it lies on, or that ends at it.
    fn curve<'a>(&self, drawing: &'a Drawing) -> Option<&'a Figure> {
        let ends_here = |figure: &&Figure| {
            figure.ends().is_some_and(|ends| ends.iter().any(|end| (end - self.at).norm() <= 1e-3 * self.pointer.pixel))
        };
        match &self.tie {
            Tie::On(name) => drawing.figure(name),
            Tie::Nothing => None,
            _ => drawing.figures.iter().rfind(ends_here),
        }
    }

    /// That curve, and its direction here.
    pub(crate) fn tangent<'a>(&self, drawing: &'a Drawing) -> Option<(&'a Figure, Vec2)> {
        let curve = self.curve(drawing)?;
        let edge = curve.edges.iter().min_by(|a, b| a.distance(self.at).total_cmp(&b.distance(self.at)))?;
        Some((curve, edge.tangent_at(self.at))).filter(|(_, along)| along.x.is_finite())
    }
}

fn round(figure: &Figure) -> Option<Circle> {
    matches!(figure.value.kind(), Kind::Circle | Kind::Arc).then(|| figure.edges[0].bend.map(|bend| bend.circle))?
}

/// The ends of the lines that pass `start` at `offset` to their left and touch the circle.
fn touches(start: Vec2, offset: f64, circle: Circle) -> impl Iterator<Item = [Vec2; 2]> {
    let (apart, axis) = ((circle.center - start).norm(), (circle.center - start).normalize());
    [circle.radius, -circle.radius].into_iter().filter_map(move |radius| {
        let lean = Some((offset - radius) / apart).filter(|lean| lean.abs() < 1.0)?;
        let normal = axis * lean + left(axis) * (1.0 - lean * lean).sqrt();
        Some([start + normal * offset, circle.center + normal * radius])
    })
}

/// The most telling thing under the pointer: a point, the origin, an end, a centre, a crossing, a middle, or a curve.
fn spot(scene: &Scene, drawing: &Drawing, near: &[&Figure], pointer: Pointer) -> Option<(Vec2, Tie)> {
    let is_near = |point: &Vec2| (point - pointer.at).norm() <= pointer.reach();
    if let Some((point, figure)) = near.first().and_then(|figure| Some((figure.value.point()?, figure))) {
        return Some((point, Tie::Point(figure.name.clone())));
    }
    if is_near(&Vec2::zeros()) {
        return Some((Vec2::zeros(), Tie::Origin));
    }
    let curves: Vec<&Figure> = near.iter().copied().filter(|figure| figure.value.kind() != Kind::Region).collect();
    let open = || curves.iter().filter(|curve| curve.ends().is_some());
    let ends = open().flat_map(|curve| ["start", "end"].map(|end| (format!("{end}({})", curve.name), "end")));
    let centre = |figure: &Figure| round(figure).map(|circle| circle.center).or(figure.pitch().map(|own| own.center));
    let centred = drawing.figures.iter().filter(|figure| centre(figure).is_some_and(|own| is_near(&own)));
    let centres = centred.map(|figure| (format!("center({})", figure.name), "centre"));
    let pairs = curves.iter().flat_map(|a| curves.iter().filter(move |b| a.name != b.name).map(move |b| (a, b)));
    let crossings = pairs.flat_map(|(a, b)| {
        ["", ", left", ", right", ", first", ", second"]
            .map(|word| (format!("intersect({}, {}{word})", a.name, b.name), "crossing"))
    });
    let middles = open().map(|curve| match scene.expression(&curve.name).and_then(|own| own.call_of("line")) {
        Some([from, to]) => (format!("midpoint({}, {})", scene.text_of(from), scene.text_of(to)), "midpoint"),
        _ => (format!("along({}, 0.5)", curve.name), "midpoint"),
    });
    let built = ends.chain(centres).chain(crossings).chain(middles).find_map(|(text, word)| {
        match scene.calculator.calculate(&text) {
            Ok(Value::Point(point)) if is_near(&point) => Some((point, Tie::Built(text, word))),
            _ => None,
        }
    });
    built.or_else(|| curves.first().map(|curve| (curve.nearest(pointer.at), Tie::On(curve.name.clone()))))
}
