//! What an expression gives.

use std::sync::Arc;

use clickwork_document::Table;
use clickwork_geometry::{Circle, Edge, Region, Vec2};
use nalgebra::Vector3;

use crate::Live;

/// The value of an expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(f64),
    /// The outcome of a comparison.
    Truth(bool),
    /// A point or vector in a plane.
    Point(Vec2),
    /// A point or vector in space.
    Space(Vector3<f64>),
    /// A line segment or an arc.
    Edge(Edge),
    /// A smooth chain of arcs, and the region inside it if it is closed.
    Path(Arc<[Edge]>, Option<Arc<Region>>),
    /// A whole circle.
    Circle(Circle),
    /// An area.
    Region(Arc<Region>),
    /// The first of two alternatives (`left`, `first`), or the second.
    Alternative(bool),
    /// An entry that is not itself a value, such as a part.
    Item(Table, Arc<str>),
    /// What remains of an expression that uses the time or reads the mechanism.
    Live(Arc<Live>),
}

/// The kind of a value, or the kinds that an argument may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A number.
    Number,
    /// A condition.
    Truth,
    /// A point or vector in a plane.
    Point,
    /// A point or vector in space.
    Space,
    /// A line segment.
    Line,
    /// An arc.
    Arc,
    /// A circle.
    Circle,
    /// An open spline.
    Spline,
    /// A closed spline.
    Loop,
    /// A region; as an argument, a closed curve too.
    Region,
    /// `left` or `right`.
    Side,
    /// `first` or `second`.
    Order,
    /// An entry of this table.
    Item(Table),
    /// A circle or an arc.
    Round,
    /// A line, arc, circle or spline.
    Curve,
    /// A point, line, arc or spline.
    Piece,
    /// Any geometry. As a result, the kind of the first argument.
    Thing,
}

/// How each kind is spelt in a signature, and what a message calls it.
const KINDS: &[(Kind, &str, &str)] = &[
    (Kind::Number, "number", "a number"),
    (Kind::Truth, "condition", "a condition"),
    (Kind::Point, "point", "a point"),
    (Kind::Space, "point3", "a point in space"),
    (Kind::Line, "line", "a line"),
    (Kind::Arc, "arc", "an arc"),
    (Kind::Circle, "circle", "a circle"),
    (Kind::Spline, "spline", "an open spline"),
    (Kind::Loop, "loop", "a closed spline"),
    (Kind::Region, "region", "a region"),
    (Kind::Side, "left|right", "`left` or `right`"),
    (Kind::Order, "first|second", "`first` or `second`"),
    (Kind::Round, "circle|arc", "a circle or an arc"),
    (Kind::Curve, "curve", "a curve"),
    (Kind::Piece, "piece", "a point, line, arc or spline"),
    (Kind::Thing, "thing", "a point, curve or region"),
];

impl Kind {
    pub(crate) fn spelt(word: &str) -> Option<Self> {
        let item = || Table::all().find(|table| table.noun() == word).map(Self::Item);
        KINDS.iter().find(|row| row.1 == word).map(|row| row.0).or_else(item)
    }

    /// What a message calls it.
    pub fn described(self) -> String {
        match self {
            Self::Item(table) => format!("a {}", table.noun()),
            _ => KINDS.iter().filter(|row| row.0 == self).map(|row| row.2).collect(),
        }
    }

    /// Whether a value of kind `given` may stand where this kind is wanted.
    pub(crate) fn admits(self, given: Self) -> bool {
        use Kind::*;
        self == given
            || matches!(
                (self, given),
                (Region, Circle | Loop)
                    | (Item(Table::Parts), Item(Table::Flexures))
                    | (Order, Side)
                    | (Round, Circle | Arc)
                    | (Curve, Line | Arc | Circle | Spline | Loop)
                    | (Piece, Point | Line | Arc | Spline | Loop)
                    | (Thing, Point | Line | Arc | Circle | Spline | Loop | Region)
            )
    }

    /// The two words of an alternative; none for other kinds.
    pub(crate) fn words(self) -> &'static [&'static str] {
        match self {
            Self::Side => &["left", "right"],
            Self::Order => &["first", "second"],
            _ => &[],
        }
    }
}

impl Value {
    /// Its kind. For a live value, the kind that it has at each moment.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Number(_) => Kind::Number,
            Self::Truth(_) => Kind::Truth,
            Self::Point(_) => Kind::Point,
            Self::Space(_) => Kind::Space,
            Self::Edge(Edge { bend: None, .. }) => Kind::Line,
            Self::Edge(_) => Kind::Arc,
            Self::Path(_, None) => Kind::Spline,
            Self::Path(..) => Kind::Loop,
            Self::Circle(_) => Kind::Circle,
            Self::Region(_) => Kind::Region,
            Self::Alternative(_) => Kind::Side,
            Self::Item(table, _) => Kind::Item(*table),
            Self::Live(live) => live.kind(),
        }
    }

    /// The number, if it is one.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// The point, if it is one.
    pub fn point(&self) -> Option<Vec2> {
        if let Self::Point(point) = self { Some(*point) } else { None }
    }

    /// The region, if it is one or a closed curve.
    pub fn region(&self) -> Option<Arc<Region>> {
        match self {
            Self::Region(region) | Self::Path(_, Some(region)) => Some(region.clone()),
            Self::Circle(circle) => Some(Arc::new(Region::disc(*circle))),
            _ => None,
        }
    }

    /// The coordinates of a number or a point; none for anything else.
    pub fn coordinates(&self) -> &[f64] {
        match self {
            Self::Number(number) => std::slice::from_ref(number),
            Self::Point(point) => point.as_slice(),
            Self::Space(point) => point.as_slice(),
            _ => &[],
        }
    }

    pub(crate) fn coordinates_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Number(number) => std::slice::from_mut(number),
            Self::Point(point) => point.as_mut_slice(),
            Self::Space(point) => point.as_mut_slice(),
            _ => &mut [],
        }
    }

    /// Whether every number in it is one that can be squared, and squared again, without overflow.
    pub(crate) fn is_sane(&self) -> bool {
        let sane = |numbers: &[f64]| numbers.iter().all(|number| number.abs() < 1e60);
        let sane_edge =
            |edge: &Edge| sane(edge.start.as_slice()) && sane(edge.end.as_slice()) && sane(&[edge.length()]);
        match self {
            Self::Edge(edge) => sane_edge(edge),
            Self::Path(edges, _) => edges.iter().all(sane_edge),
            Self::Circle(circle) => sane(&[circle.center.x, circle.center.y, circle.radius]),
            Self::Region(region) => region.edges().all(sane_edge),
            _ => sane(self.coordinates()),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $wrap:expr),* $(,)?) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                $wrap(value)
            }
        }
    )*};
}

value_from! {
    f64 => Value::Number,
    bool => Value::Truth,
    Vec2 => Value::Point,
    Edge => Value::Edge,
    Circle => Value::Circle,
    Region => |region| Value::Region(Arc::new(region)),
}
