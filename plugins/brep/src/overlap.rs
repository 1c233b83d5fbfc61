//! The volume that two solids share as they move.

use std::sync::OnceLock;

use clickwork_geometry::{Boolean, Motion};

use crate::skin::Skin;
use crate::{Cuboid, Pose, Slab, Solid, SolidError, Vec3};

/// An overlap thinner than this share of the smaller solid is what contact or rounding makes, and counts as none.
const GRAZE: f64 = 2e-5;

impl Solid {
    /// The volume that it shares with another. Solids that only touch share none.
    pub fn interference(&self, other: &Self) -> Result<f64, SolidError> {
        let least = GRAZE * self.shape.bounds.diagonal().min(other.shape.bounds.diagonal());
        let is_apart = |own: &Self, other: &Self| {
            own.shape.bounds.overlap(other.shape.bounds.moved(&(own.pose.inverse() * other.pose))) <= least
        };
        if is_apart(self, other) || is_apart(other, self) {
            return Ok(0.0);
        }
        let shared = self.combine(Boolean::Intersection, std::slice::from_ref(other))?;
        let mass = shared.mass()?;
        // Facets of surfaces that truly touch cross each other, and measuring the true surfaces leaves a little of that.
        let doubt: f64 =
            shared.faces().iter().zip(&mass.face_areas).map(|(face, area)| area.abs() * 0.1 * face.surface.sag()).sum();
        Ok(if mass.volume > doubt + least * mass.area.abs() / 2.0 { mass.volume } else { 0.0 })
    }
}

/// Two solids whose interference is asked for again and again, while the first moves in its own level plane.
#[derive(Debug)]
pub struct Watch {
    solids: [Solid; 2],
    /// The stacks of both, if the second stays level with the first.
    stacks: Option<[Vec<Slab>; 2]>,
    last: Option<([Pose; 2], f64)>,
    skins: OnceLock<Option<[Skin; 2]>>,
}

impl Watch {
    /// Both stand in the axes of the first one's plane. `stays_level` says whether the second moves only in such planes.
    pub fn new(solids: [Solid; 2], stays_level: bool) -> Self {
        let stacks = stays_level.then(|| Some([solids[0].slabs().ok()?, solids[1].slabs().ok()?])).flatten();
        Self { solids, stacks, last: None, skins: OnceLock::new() }
    }

    /// The shared volume after each has made a motion.
    pub fn volume(&mut self, motions: [Pose; 2]) -> Result<f64, SolidError> {
        let volume = match self
            .last
            .filter(|(last, _)| *last == motions)
            .map(|(_, volume)| volume)
            .or_else(|| self.by_slabs(motions))
        {
            Some(volume) => volume,
            None if self.are_clear(motions) => 0.0,
            None => self.solids[0].moved(&motions[0]).interference(&self.solids[1].moved(&motions[1]))?,
        };
        self.last = Some((motions, volume));
        Ok(volume)
    }

    /// Whether they neither touch nor hold one another, which is far quicker to tell than a boolean is to make.
    fn are_clear(&self, motions: [Pose; 2]) -> bool {
        let skins = self.skins.get_or_init(|| Some([Skin::of(&self.solids[0])?, Skin::of(&self.solids[1])?]));
        let relative = (motions[0] * self.solids[0].pose).inverse() * (motions[1] * self.solids[1].pose);
        skins.as_ref().is_some_and(|[first, second]| first.is_clear_of(second, &relative))
    }

    /// The exact volume from sections alone, where both are prisms at every height that they share.
    fn by_slabs(&self, motions: [Pose; 2]) -> Option<f64> {
        let ([first, second], relative) = (self.stacks.as_ref()?, motions[1].inverse() * motions[0]);
        let motion = Motion { rotation: (relative.rotation * Vec3::x()).xy(), shift: relative.translation.vector.xy() };
        let sizes = self.solids.each_ref().map(Solid::bounds);
        let (least, mut volume) = (GRAZE * sizes.map(Cuboid::diagonal).into_iter().fold(f64::INFINITY, f64::min), 0.0);
        if sizes[0].moved(&relative).overlap(sizes[1]) <= least {
            return Some(0.0);
        }
        for own in first {
            let moved = own.region.moved(&motion);
            for other in second {
                let height = own.z[1].min(other.z[1]) - own.z[0].max(other.z[0]);
                if height > least {
                    let shared = (own.is_prism && other.is_prism)
                        .then(|| moved.combine(Boolean::Intersection, &other.region).ok())??;
                    let area = shared.section().area;
                    volume += if 2.0 * area > least * shared.perimeter() { height * area } else { 0.0 };
                }
            }
        }
        Some(volume)
    }
}
