//! All that one frame of the 3D view shows, in a scene that is about one unit in radius.

use std::sync::{Arc, LazyLock, OnceLock};

use bevy::math::Affine3A;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy::render::render_resource::Buffer;
use bevy_egui::egui::Color32;
use clickwork_appearance::Finish;

/// A position, a normal, and a share of the scale of stress, which is negative for none.
pub(crate) type Vertex = [f32; 7];

/// Triangles or fine lines. The GPU keeps its copy for as long as this lasts.
pub(crate) struct Shape {
    pub(super) vertices: Vec<Vertex>,
    pub(super) indices: Vec<u32>,
    pub(super) is_lines: bool,
    /// A point within it, by which sheer shapes are put in order.
    pub(super) middle: Vec3,
    pub(super) buffers: OnceLock<[Buffer; 2]>,
}

/// Shapes do not change, so one is only equal to itself.
impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Shape {
    pub fn vertex(position: Vec3, normal: Vec3, stress: Option<f32>) -> Vertex {
        [position.x, position.y, position.z, normal.x, normal.y, normal.z, stress.unwrap_or(-1.0)]
    }

    pub fn new(vertices: Vec<Vertex>, indices: Vec<u32>, is_lines: bool) -> Arc<Self> {
        let middle = vertices.iter().map(|own| Vec3::from_slice(own)).sum::<Vec3>() / vertices.len().max(1) as f32;
        Arc::new(Self { vertices, indices, is_lines, middle, buffers: OnceLock::new() })
    }

    /// One shape for some meshes that are all of triangles or all of lines.
    pub fn of(meshes: impl IntoIterator<Item = Mesh>) -> Arc<Self> {
        let (mut vertices, mut indices, mut is_lines) = (Vec::new(), Vec::new(), false);
        for mesh in meshes {
            let [positions, normals] = [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL]
                .map(|own| mesh.attribute(own).and_then(|values| values.as_float3()).unwrap_or_default());
            let first = vertices.len() as u32;
            match mesh.indices() {
                Some(own) => indices.extend(own.iter().map(|index| first + index as u32)),
                None => indices.extend(first..first + positions.len() as u32),
            }
            let normal = |place: usize| normals.get(place).map_or(Vec3::ZERO, |own| Vec3::from(*own));
            vertices.extend(
                positions.iter().enumerate().map(|(place, at)| Self::vertex((*at).into(), normal(place), None)),
            );
            is_lines = mesh.primitive_topology() == PrimitiveTopology::LineList;
        }
        Self::new(vertices, indices, is_lines)
    }
}

/// How something stands to what is in front of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    Hidden,
    ShowsThrough,
}

/// What a shape is drawn with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coat {
    pub color: Color32,
    pub opacity: f32,
    pub finish: Finish,
    pub depth: Depth,
}

impl Coat {
    pub fn new(color: Color32, finish: Finish) -> Self {
        Self { color, opacity: 1.0, finish, depth: Depth::Hidden }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Item {
    pub shape: Arc<Shape>,
    pub place: Affine3A,
    pub coat: Coat,
}

/// A line that keeps its width on the screen.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stroke {
    pub ends: [Vec3; 2],
    /// In points.
    pub width: f32,
    pub color: Color32,
    pub depth: Depth,
}

/// The one light, and the floor that its shadows fall on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Lighting {
    pub towards_light: Vec3,
    pub up: Vec3,
    /// The floor's height along `up`.
    pub floor: f32,
    /// The radius about the origin within which things cast shadows, if they do.
    pub shadow_reach: Option<f32>,
}

#[derive(Resource, Clone, Default, PartialEq)]
pub(crate) struct Picture {
    pub camera: Transform,
    pub lighting: Lighting,
    pub backdrop: Color32,
    pub pixels_per_point: f32,
    pub(super) items: Vec<Item>,
    pub(super) strokes: Vec<Stroke>,
}

impl Picture {
    pub fn add(&mut self, shape: &Arc<Shape>, place: Affine3A, coat: Coat) {
        if !shape.indices.is_empty() {
            self.items.push(Item { shape: shape.clone(), place, coat });
        }
    }

    /// A round bar between two points.
    pub fn rod(&mut self, [from, to]: [Vec3; 2], radius: f32, coat: Coat) {
        static CYLINDER: LazyLock<Arc<Shape>> =
            LazyLock::new(|| Shape::of([Cylinder::new(1.0, 1.0).mesh().resolution(14).build()]));
        if let Some(along) = (to - from).try_normalize() {
            let (size, turn) = (Vec3::new(radius, from.distance(to), radius), Quat::from_rotation_arc(Vec3::Y, along));
            self.add(&CYLINDER, Affine3A::from_scale_rotation_translation(size, turn, from.midpoint(to)), coat);
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Vec3>, width: f32, color: Color32, depth: Depth) {
        let mut last = None;
        let stretches = points.into_iter().filter_map(|point| Some([last.replace(point)?, point]));
        self.strokes.extend(stretches.map(|ends| Stroke { ends, width, color, depth }));
    }
}
