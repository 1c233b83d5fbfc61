//! Contact from shape alone.
//!
//! Two pieces are near each other at *sites*: places where the distance between their outlines has a local minimum,
//! and the ends of stretches where they lie flat on each other. A site has a signed depth that is smooth in the
//! poses, which is what lets an implicit step be long. Its force comes from the area of the overlap round it.

mod across;
mod distance;
mod in_plane;
mod outline;
mod pair;
mod prism;
mod site;
mod strips;

pub(crate) use distance::{gap, overlap};
pub(crate) use outline::Outline;
pub(crate) use pair::{Pair, Surfaces, near_pairs};
pub(crate) use site::{Site, SiteKey};
pub(crate) use strips::{Area, Partner};

/// How far, in radians, a corner may stand off from lying flat on an edge and still be watched as the far end of a
/// flat contact. It must be seen before it lands.
const SHOULDER: f64 = 0.15;
