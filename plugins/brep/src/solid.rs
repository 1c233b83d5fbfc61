//! The tree of a solid. Equal branches are one object, so what is known of one is known of all.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError, Weak};

use clickwork_geometry::{Boolean, Circle, Edge, Region, Vec2};
use nalgebra::{Matrix3, Rotation3};

use crate::error::{DEEPEST, MOST_PRIMITIVES};
use crate::{Boundary, Cuboid, Face, Imported, Mass, Pose, SolidError, Surface, Vec3};

#[derive(Debug)]
pub(crate) enum Form {
    /// A region between two heights.
    Prism(Arc<Region>, [f64; 2]),
    /// A region of [radius, height], turned about z through an angle.
    Turned(Arc<Region>, f64),
    /// The half sizes of the base, and the height of the apex.
    Pyramid(Vec3),
    /// The operands stand in the axes of the first.
    Boolean(Boolean, Vec<Solid>),
    /// Facets from a file.
    Imported(Imported),
    /// Solids side by side, each with its own boundary.
    Group(Vec<Solid>),
}

#[derive(Debug)]
pub(crate) struct Shape {
    pub form: Form,
    pub digest: u64,
    pub bounds: Cuboid,
    primitives: usize,
    depth: usize,
    pub faces: OnceLock<Arc<[Face]>>,
    pub boundary: OnceLock<Result<Arc<Boundary>, SolidError>>,
    pub mass: OnceLock<Mass>,
}

/// A shape, and where it stands.
#[derive(Clone, Debug)]
pub struct Solid {
    pub(crate) shape: Arc<Shape>,
    /// The shape's own axes.
    pub pose: Pose,
    /// Whether it stands on a node, and so in the world. If not, it stands in the axes of whatever uses it.
    pub is_placed: bool,
    pub(crate) label: Option<Arc<str>>,
}

impl PartialEq for Solid {
    fn eq(&self, other: &Self) -> bool {
        (self.shape.digest, self.pose, self.is_placed, &self.label)
            == (other.shape.digest, other.pose, other.is_placed, &other.label)
    }
}

static SHAPES: LazyLock<Mutex<HashMap<u64, Weak<Shape>>>> = LazyLock::new(Mutex::default);

fn digest(form: &Form) -> u64 {
    let mut hasher = DefaultHasher::new();
    let mut numbers = Vec::new();
    let of_edge = |edge: &Edge| {
        [edge.start.x, edge.start.y, edge.end.x, edge.end.y, edge.bend.map_or(0.0, |bend| bend.sweep), edge.curvature()]
    };
    let centers = |region: &Region| {
        region
            .edges()
            .filter_map(|edge| edge.bend)
            .flat_map(|bend| [bend.circle.center.x, bend.circle.center.y])
            .collect::<Vec<_>>()
    };
    std::mem::discriminant(form).hash(&mut hasher);
    match form {
        Form::Prism(region, heights) => {
            numbers.extend(region.edges().flat_map(of_edge).chain(centers(region)).chain(*heights))
        }
        Form::Turned(region, angle) => {
            numbers.extend(region.edges().flat_map(of_edge).chain(centers(region)).chain([*angle]))
        }
        Form::Pyramid(corner) => numbers.extend(corner),
        Form::Imported(imported) => {
            imported.boundary.triangles.hash(&mut hasher);
            numbers.extend(imported.boundary.vertices.iter().flatten());
        }
        Form::Boolean(_, operands) | Form::Group(operands) => {
            if let Form::Boolean(boolean, _) = form {
                (*boolean as u8).hash(&mut hasher);
            }
            operands.iter().for_each(|operand| (operand.shape.digest, &operand.label).hash(&mut hasher));
            numbers.extend(operands.iter().flat_map(|operand| operand.pose.to_homogeneous().data.0.concat()));
        }
    }
    // Adding zero turns −0 into 0.
    numbers.into_iter().for_each(|number| (number + 0.0).to_bits().hash(&mut hasher));
    hasher.finish()
}

impl Solid {
    fn new(form: Form) -> Self {
        let (digest, mut shapes) = (digest(&form), SHAPES.lock().unwrap_or_else(PoisonError::into_inner));
        let shape = shapes.get(&digest).and_then(Weak::upgrade).unwrap_or_else(|| {
            let operands = if let Form::Boolean(_, operands) = &form { &operands[..] } else { &[] };
            let primitives = operands.iter().map(|operand| operand.shape.primitives).sum::<usize>().max(1);
            let depth = operands.iter().map(|operand| operand.shape.depth + 1).max().unwrap_or(0);
            let (bounds, faces, boundary, mass) = (bounds(&form), OnceLock::new(), OnceLock::new(), OnceLock::new());
            Arc::new(Shape { form, digest, bounds, primitives, depth, faces, boundary, mass })
        });
        if shapes.len() == shapes.capacity() {
            shapes.retain(|_, shape| shape.strong_count() > 0);
            let living = shapes.len();
            shapes.reserve(living.max(64));
        }
        shapes.insert(digest, Arc::downgrade(&shape));
        Self { shape, pose: Pose::identity(), is_placed: false, label: None }
    }

    /// A solid from a file.
    pub fn imported(imported: Imported) -> Self {
        Self::new(Form::Imported(imported))
    }

    /// Solids taken together as they stand, with no boolean. Where they overlap, the volume counts twice.
    pub fn group(members: Vec<Self>) -> Self {
        Self::new(Form::Group(members))
    }

    /// The members of a group, where they stand. Any other solid is its own only member.
    pub fn members(&self) -> Vec<Self> {
        let Form::Group(members) = &self.shape.form else { return vec![self.clone()] };
        members.iter().map(|member| Self { is_placed: self.is_placed, ..member.moved(&self.pose) }).collect()
    }

    /// Itself and every solid that it is made from, however deep, each in the axes of what uses it.
    pub fn sources(&self) -> Vec<&Self> {
        let inner = if let Form::Group(inner) | Form::Boolean(_, inner) = &self.shape.form { &inner[..] } else { &[] };
        std::iter::once(self).chain(inner.iter().flat_map(Self::sources)).collect()
    }

    /// The name that it was given.
    pub fn name(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// A region between two heights, in either order.
    pub fn extruded(region: Arc<Region>, [from, to]: [f64; 2]) -> Result<Self, SolidError> {
        let size = region.bounds().diagonal();
        need(size, size, "outline")?;
        need(to - from, size, "height").map(|()| Self::new(Form::Prism(region, [from.min(to), from.max(to)])))
    }

    /// A region of [radius, height], turned about z through `angle`, which is at most a whole turn.
    pub fn revolved(region: Arc<Region>, angle: f64) -> Result<Self, SolidError> {
        let bounds = region.bounds();
        need(bounds.diagonal(), 0.0, "outline").and(need(angle, 1.0, "angle"))?;
        if bounds.min.x < -bounds.tolerance() {
            return Err(SolidError::CrossesAxis);
        }
        Ok(Self::new(Form::Turned(region, angle.abs().min(std::f64::consts::TAU))))
    }

    /// A block whose base is centred on the origin, with this top corner.
    pub fn block(corner: Vec3) -> Result<Self, SolidError> {
        need(corner.x, corner.norm(), "length").and(need(corner.y, corner.norm(), "width"))?;
        Self::extruded(
            Arc::new(Region::rectangle(Vec2::zeros(), 2.0 * corner.x.abs(), 2.0 * corner.y.abs(), 0.0)),
            [0.0, corner.z],
        )
    }

    /// A pyramid on the same base, with its apex at the corner's height.
    pub fn pyramid(corner: Vec3) -> Result<Self, SolidError> {
        Self::block(corner).map(|_| Self::new(Form::Pyramid(corner.xy().abs().push(corner.z))))
    }

    /// A cylinder on the origin, with this point on its top rim.
    pub fn cylinder(rim: Vec3) -> Result<Self, SolidError> {
        need(rim.xy().norm(), rim.norm(), "radius")?;
        Self::extruded(Arc::new(Region::disc(Circle { center: Vec2::zeros(), radius: rim.xy().norm() })), [0.0, rim.z])
    }

    /// A cone on the same base, with its apex at the rim's height.
    pub fn cone(rim: Vec3) -> Result<Self, SolidError> {
        let corners = [Vec2::zeros(), Vec2::x() * rim.xy().norm(), Vec2::y() * rim.z];
        Self::cylinder(rim).and_then(|_| Self::whole_turn(&corners.map(|corner| Edge::line(corner, corner))))
    }

    /// A sphere about the origin.
    pub fn sphere(radius: f64) -> Result<Self, SolidError> {
        use std::f64::consts::PI;
        need(radius, 0.0, "radius")
            .and_then(|()| Self::whole_turn(&[Edge::arc(Circle { center: Vec2::zeros(), radius }, -PI / 2.0, PI)]))
    }

    /// A torus about z, whose tube has this centre and radius.
    pub fn torus(tube: Vec3, radius: f64) -> Result<Self, SolidError> {
        need(radius, tube.norm(), "tube's radius")?;
        if radius >= tube.xy().norm() * (1.0 - 1e-9) {
            return Err(SolidError::CrossesAxis);
        }
        Self::revolved(
            Arc::new(Region::disc(Circle { center: Vec2::new(tube.xy().norm(), tube.z), radius })),
            std::f64::consts::TAU,
        )
    }

    fn whole_turn(profile: &[Edge]) -> Result<Self, SolidError> {
        Self::revolved(
            Arc::new(Region::outline(profile).map_err(|_| SolidError::Flat("outline"))?),
            std::f64::consts::TAU,
        )
    }

    /// The first solid combined with all the others. It keeps the first one's axes, so moving them all together gives
    /// the same shape.
    pub fn combine(&self, boolean: Boolean, others: &[Self]) -> Result<Self, SolidError> {
        let all = || std::iter::once(self).chain(others);
        if all().map(|solid| solid.shape.primitives).sum::<usize>() > MOST_PRIMITIVES
            || all().any(|solid| solid.shape.depth >= DEEPEST)
        {
            return Err(SolidError::TooLarge);
        }
        let operands =
            all().map(|solid| Self { pose: solid.tidy_pose_in(self), is_placed: false, ..solid.clone() }).collect();
        Ok(Self {
            pose: self.pose,
            is_placed: all().any(|solid| solid.is_placed),
            ..Self::new(Form::Boolean(boolean, operands))
        })
    }

    /// Its pose in another's axes, less the rounding of getting there. A round solid loses its turn about its own axis
    /// too, so that its facets match those of any other on that axis.
    fn tidy_pose_in(&self, other: &Self) -> Pose {
        let mut pose = other.pose.inverse() * self.pose;
        let is_round = match &self.shape.form {
            Form::Turned(_, angle) => *angle == std::f64::consts::TAU,
            Form::Prism(region, _) => region.edges().all(|edge| {
                edge.start == edge.end && edge.bend.is_some_and(|bend| bend.circle.center == Vec2::zeros())
            }),
            _ => false,
        };
        if is_round {
            let axis = pose.rotation * Vec3::z();
            let first = if axis.x.abs() < 0.8 { Vec3::x() } else { Vec3::y() };
            let across = (first - axis * axis.dot(&first)).normalize();
            pose.rotation =
                Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[across, axis.cross(&across), axis]));
        }
        let tidy = |number: f64, size: f64| {
            Some(10f64.powf(13.0 - size.log10().ceil())).map_or(number, |scale| (number * scale).round() / scale)
        };
        let size = other.shape.bounds.diagonal().max(self.shape.bounds.diagonal()).max(1e-30);
        let rotation = Rotation3::from_matrix_unchecked(pose.rotation.matrix().map(|own| tidy(own, 1.0)));
        Pose::from_parts(pose.translation.vector.map(|own| tidy(own, size)).into(), rotation)
    }

    /// The solid after a motion.
    pub fn moved(&self, motion: &Pose) -> Self {
        Self { pose: motion * self.pose, ..self.clone() }
    }

    /// The solid in its own axes.
    pub fn at_home(&self) -> Self {
        Self { pose: Pose::identity(), ..self.clone() }
    }

    /// The solid standing on a node or placement in the world.
    pub fn placed(&self, on: &Pose) -> Self {
        Self { is_placed: true, ..self.moved(on) }
    }

    /// The solid with a name, which its faces take unless they have one from a solid inside it.
    pub fn named(&self, name: &str) -> Self {
        Self { label: Some(name.into()), ..self.clone() }
    }

    /// A number that is the same for solids of the same shape, wherever they stand.
    pub fn shape_key(&self) -> u64 {
        self.shape.digest
    }

    /// A box that holds it, found without its boundary.
    pub fn bounds(&self) -> Cuboid {
        self.shape.bounds.moved(&self.pose)
    }

    /// Whether its boundary is known, so that asking for it costs nothing.
    pub fn is_ready(&self) -> bool {
        self.shape.boundary.get().is_some()
    }
}

fn need(length: f64, size: f64, what: &'static str) -> Result<(), SolidError> {
    if length.abs() > 1e-8 * size { Ok(()) } else { Err(SolidError::Flat(what)) }
}

fn bounds(form: &Form) -> Cuboid {
    match form {
        Form::Prism(region, [low, high]) => {
            Cuboid { min: region.bounds().min.push(*low), max: region.bounds().max.push(*high) }
        }
        Form::Turned(region, _) => {
            let (min, max) = (region.bounds().min, region.bounds().max);
            Cuboid { min: Vec3::new(-max.x, -max.x, min.y), max: Vec3::new(max.x, max.x, max.y) }
        }
        Form::Pyramid(corner) => Cuboid::round([*corner, (-corner.xy()).push(0.0)]),
        Form::Imported(imported) => {
            // A true arc bulges past its facets.
            let Cuboid { min, max } = Cuboid::round(imported.boundary.vertices.iter().copied());
            let sag = imported.surfaces.iter().map(Surface::sag).fold(0.0, f64::max).min(2e-3 * (max - min).norm());
            Cuboid { min: min.add_scalar(-sag), max: max.add_scalar(sag) }
        }
        Form::Boolean(Boolean::Union, operands) | Form::Group(operands) => {
            Cuboid::round(operands.iter().flat_map(|operand| operand.bounds().corners()))
        }
        Form::Boolean(_, operands) => operands[0].bounds(),
    }
}
