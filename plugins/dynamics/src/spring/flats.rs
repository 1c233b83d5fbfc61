//! Where two straight edges lie on each other, there is a site at each end. The two are partners, and share the overlap.

use smallvec::SmallVec;

use crate::Mechanism;
use crate::contact::{ContactLaw, Pair, Partner, Site};

/// The lifted end of a flat shares the load while its gap is less than this many times the depth at the other end.
/// Its share is then down to a hundredth.
pub(super) const SHARING: f64 = 30.0;

/// A flat, as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flat {
    /// The other end's place among the sites of the pair.
    pub other: usize,
    modulus: f64,
}

impl Flat {
    /// The other end as the law sees it, given its site, depth and load.
    #[inline]
    pub fn partner(&self, own: &Site, other: &Site, depth: f64, load: f64) -> Partner {
        Partner { depth, load, lift: other.lift(), distance: length(own, other), modulus: self.modulus }
    }
}

#[inline]
fn length(own: &Site, other: &Site) -> f64 {
    (other.point - own.point).dot(&own.axes[1]).abs()
}

/// For each site of one pair, the flat on each of its flanks. A site that has slid off is given as none.
pub(super) fn pair_up<'a>(
    mechanism: &Mechanism,
    pair: Pair,
    law: &ContactLaw,
    sites: impl Iterator<Item = Option<&'a Site>>,
) -> SmallVec<[[Option<Flat>; 2]; 4]> {
    let flanks =
        |site: Option<&'a Site>| site.filter(|site| !site.is_loose).map(|site| (site, pair.flats(mechanism, site)));
    let all: SmallVec<[_; 4]> = sites.map(flanks).collect();
    let flat = |number: usize, end: usize| {
        let (site, flanks) = all[number]?;
        let (edges, way) = flanks[end]?;
        let is_opposite =
            |theirs: &Option<(_, [_; 2])>| theirs.is_some_and(|(_, flanks)| flanks.contains(&Some((edges, 1 - way))));
        let other = all.iter().position(is_opposite).filter(|&other| other != number)?;
        Some(Flat { other, modulus: law.flat_modulus(mechanism, pair, edges, length(site, all[other]?.0)) })
    };
    (0..all.len()).map(|number| [flat(number, 0), flat(number, 1)]).collect()
}

/// The length that an end's `load` would cover at the pressure there.
///
/// The pressure runs straight along the flat and has the resultant of the two loads. Where that is outside the middle
/// third, part of the flat lifts.
#[inline]
pub(super) fn bearing_length(load: f64, partners: &[Option<Partner>; 2]) -> f64 {
    let of_flank = |&Partner { distance: length, load: other, .. }: &Partner| match () {
        () if other >= load => length / 2.0,
        () if 2.0 * other >= load => length * load / (4.0 * load - 2.0 * other),
        () => 1.5 * length * load * other / (load + other).powi(2),
    };
    // An empty sum would be −0, and a pressure on that negative.
    partners.iter().flatten().map(of_flank).fold(0.0, |sum, own| sum + own)
}
