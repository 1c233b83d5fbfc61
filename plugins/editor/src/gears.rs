//! How the gears on a sheet stand to each other.

use clickwork_geometry::{Pitch, Toothing};
use clickwork_sketch::Value;

use crate::{Drawing, Figure};

/// Two gears mesh if their pitch circles touch within this many modules, which allows for shifted profiles.
const MESHING: f64 = 1.0;

impl Figure {
    /// Its pitch circle and teeth, if it is a gear.
    pub(crate) fn pitch(&self) -> Option<&Pitch> {
        if let Value::Region(region) = &self.value { region.pitch() } else { None }
    }
}

/// How far the pitch circles of two gears are apart, in modules. It is negative where one lies over the other. A ring's
/// material is outside its circle.
fn clearance(a: &Pitch, b: &Pitch) -> f64 {
    let apart = (a.center - b.center).norm();
    let is_ring = [a, b].map(|own| own.kind == Toothing::Internal);
    (if is_ring[0] != is_ring[1] { (a.radius() - b.radius()).abs() - apart } else { apart - a.radius() - b.radius() })
        / a.module
}

fn meshes(a: &Pitch, b: &Pitch) -> bool {
    (a.module / b.module - 1.0).abs() < 1e-6 && clearance(a, b).abs() < MESHING
}

impl Drawing {
    /// The gears, in the order written.
    pub(crate) fn gears(&self) -> impl Iterator<Item = (&Figure, &Pitch)> {
        self.figures.iter().filter_map(|figure| Some((figure, figure.pitch()?)))
    }

    /// The layer of a gear, counted from 0: that of an earlier one that it is cut from or meshes with, or else the lowest on which it
    /// lies over none. So it does not depend on the order in which they are made parts.
    pub(crate) fn layer_of(&self, gear: &str) -> Option<usize> {
        let mut earlier: Vec<(&Pitch, usize)> = Vec::new();
        for (figure, pitch) in self.gears() {
            let is_free =
                |layer: &usize| earlier.iter().all(|(other, own)| own != layer || clearance(pitch, other) > -MESHING);
            let layer = earlier
                .iter()
                .find(|(other, _)| *other == pitch || meshes(pitch, other))
                .map(|own| own.1)
                .or_else(|| (0..).find(is_free))?;
            if figure.name == gear {
                return Some(layer);
            }
            earlier.push((pitch, layer));
        }
        None
    }
}
