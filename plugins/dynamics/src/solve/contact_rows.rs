//! What contacts put into a Newton iteration, and take from it.
//!
//! A contact sinks by far less than the error of a first guess at the poses. So its force law is not linearised at the
//! depth that the poses give, but at a depth of its own that follows the force. The two agree once converged.

use clickwork_geometry::{Vec2, left};

use super::Grip;
use super::newton::{Progress, Stages};
use super::radau::{NODES, RATE, apply};
use super::system::System;
use crate::contact::{Area, Partner, Site};
use crate::model::Twist;
use crate::motion::{Contact, State};

/// A contact whose spring outweighs its inertia by this much over a step is guessed to keep its depth.
const STIFF: f64 = 10.0;

/// A contact at one stage.
#[derive(Clone, Debug)]
pub(crate) struct ContactStage {
    /// Where it is, or last was.
    pub site: Site,
    /// Whether it has slid off the end of its features.
    pub is_lost: bool,
    /// How many wide searches have failed to find it.
    vain_searches: u8,
    /// The depth at which its law is evaluated.
    pub depth: f64,
    pub area: Area,
    /// The force along the normal.
    pub load: f64,
    pub friction: Vec2,
    pub grip: Grip,
    /// Whether it pushes in this iteration.
    is_pushing: bool,
    /// Whether the last iteration had it pulling, so that this one leaves it out.
    is_parting: bool,
    /// By how much the poses' depth exceeds `depth`.
    excess: f64,
    /// How the load grows with the excess at each stage, and with that of each partner.
    stiffness: [f64; 3],
    partners: [Option<(usize, f64)>; 2],
    /// How the friction grows with the sliding velocity, in each direction.
    drag: [Vec2; 2],
    slip: Vec2,
}

/// A contact over one step.
#[derive(Debug)]
pub(crate) struct ContactRows {
    /// Its place among the contacts.
    pub index: usize,
    bodies: [usize; 2],
    /// The acceleration along its normal that a unit force gives the free bodies.
    mobility: f64,
    pub stages: [ContactStage; 3],
}

type Row = [(usize, Twist); 2];

impl ContactRows {
    pub(super) fn new(index: usize, contact: &Contact, stages: &Stages) -> Self {
        let bodies = contact.pair.bodies(stages.mechanism);
        let grip = if contact.load > 0.0 {
            contact.grip
        } else {
            Grip::guess(contact.site.slip(bodies.map(|body| &stages.start_velocities[body])), stages.still)
        };
        let stage = ContactStage {
            site: contact.site.clone(),
            is_lost: false,
            vain_searches: 0,
            depth: contact.depth(),
            area: Area::default(),
            load: contact.load,
            friction: contact.friction,
            grip,
            is_pushing: false,
            is_parting: false,
            excess: 0.0,
            stiffness: [0.0; 3],
            partners: [None; 2],
            drag: [Vec2::zeros(); 2],
            slip: Vec2::zeros(),
        };
        Self {
            index,
            bodies,
            mobility: contact.mobility(stages.mechanism),
            stages: [stage.clone(), stage.clone(), stage],
        }
    }

    fn row(&self, stage: usize, axis: usize) -> Row {
        let rows = &self.stages[stage].site.rows[axis];
        [(self.bodies[0], rows[0]), (self.bodies[1], rows[1])]
    }

    /// How far the bodies may have been misplaced by a load that ended before the first stage, which no stage saw.
    pub(super) fn unseen_effect(&self, state: &State, step: f64) -> f64 {
        let contact = &state.contacts[self.index];
        if self.stages[0].load > 0.0 || contact.load == 0.0 {
            return 0.0;
        }
        let parting = -contact.site.rate(0, self.bodies.map(|body| &state.velocities[body]));
        let lasted = (contact.depth().max(0.0) / parting.max(f64::MIN_POSITIVE)).min(NODES[1] * step);
        contact.load * lasted / 2.0 * self.mobility * step
    }

    /// 1 + c · δ̇ at each stage. The rate is that of the depths themselves: a velocity's error alone could part the pair.
    fn damping_factors(&self, contact: &Contact, step: f64) -> [f64; 3] {
        let changes = [0, 1, 2].map(|stage| self.stages[stage].depth - contact.depth());
        apply(&RATE, &changes, contact.damping / step).map(|term| 1.0 + term)
    }
}

/// Finds each contact's site at each stage. `group` holds the contacts of one pair.
pub(super) fn track(group: &mut [ContactRows], contacts: &[Contact], stages: &Stages, is_first: bool) {
    let pair = contacts[group[0].index].pair;
    let scale = pair.widths(stages.mechanism)[0].min(stages.mechanism.extent);
    for stage in 0..3 {
        let placed = pair.placed(stages.mechanism, &stages.poses[stage]);
        for rows in group.iter_mut() {
            let mut found = placed.firm_site(rows.stages[stage].site.key);
            if found.is_none() && stage > 0 && rows.stages[stage - 1].site.key != rows.stages[stage].site.key {
                found = placed.firm_site(rows.stages[stage - 1].site.key);
            }
            rows.stages[stage].is_lost = found.is_none();
            if let Some(site) = found {
                rows.stages[stage].site = site;
            }
        }
        for number in 0..group.len() {
            let is_taken = |site: &Site, group: &[ContactRows], among: usize| {
                group[..among]
                    .iter()
                    .any(|other| !other.stages[stage].is_lost && other.stages[stage].site.coincides(site, scale))
            };
            if !group[number].stages[stage].is_lost {
                group[number].stages[stage].is_lost = is_taken(&group[number].stages[stage].site, group, number);
                continue;
            }
            let earlier =
                if stage == 0 { &contacts[group[number].index].site } else { &group[number].stages[stage - 1].site };
            let travels =
                group[number].bodies.map(|body| stages.mechanism.bodies[body].reach(&stages.moves[stage][body]));
            let is_wild = (0..2).any(|side| travels[side] > stages.leashes[group[number].bodies[side]]);
            let travel = travels[0] + travels[1];
            // The poses change little after the first correction, so a third wide search would find nothing new.
            let may_search = !is_wild && group[number].stages[stage].vain_searches < 2;
            let found = placed
                .successor(earlier, travel, stages.tolerance, may_search, |site| !is_taken(site, group, group.len()));
            let own = &mut group[number].stages[stage];
            match found {
                Some(site) => (own.site, own.is_lost) = (site, false),
                None => own.vain_searches += u8::from(may_search),
            }
        }
    }
    for rows in group.iter_mut() {
        let contact = &contacts[rows.index];
        let is_stiff = contact.stiffness * rows.mobility * stages.step.powi(2) > STIFF;
        for stage in &mut rows.stages {
            let depth = stage.site.depth - contact.bias;
            if is_first && !stage.is_lost && !(is_stiff && contact.load > 0.0) {
                stage.depth = if is_stiff { depth.min(0.0) } else { depth };
            }
            stage.excess = if stage.is_lost { 0.0 } else { depth - stage.depth };
        }
    }
    find_partners(group, contacts, stages);
}

/// Pairs the sites at the two ends of each flat.
fn find_partners(group: &mut [ContactRows], contacts: &[Contact], stages: &Stages) {
    if group.len() < 2 {
        return;
    }
    let pair = contacts[group[0].index].pair;
    for stage in 0..3 {
        let flats = |rows: &ContactRows| {
            if rows.stages[stage].is_lost { [None; 2] } else { pair.flats(stages.mechanism, &rows.stages[stage].site) }
        };
        let flats: smallvec::SmallVec<[_; 4]> = group.iter().map(flats).collect();
        for (number, own) in flats.iter().enumerate() {
            group[number].stages[stage].partners = own.map(|flat| {
                let (edges, way) = flat?;
                let other = flats
                    .iter()
                    .position(|theirs| theirs.contains(&Some((edges, 1 - way))))
                    .filter(|&other| other != number)?;
                let [own, theirs] = [number, other].map(|which| &group[which].stages[stage].site);
                Some((other, (theirs.point - own.point).dot(&own.axes[1]).abs()))
            });
        }
    }
}

fn area_at(group: &[ContactRows], number: usize, stage: usize, contact: &Contact, stages: &Stages) -> Area {
    let own = &group[number].stages[stage];
    let partners = own.partners.map(|partner| {
        let (other, distance) = partner.map(|(other, distance)| (&group[other].stages[stage], distance))?;
        Some(Partner { depth: other.depth, lift: other.site.lift(), distance })
    });
    let is_dry = own.is_lost || (own.depth <= 0.0 && partners.iter().all(Option::is_none));
    if is_dry { Area::default() } else { contact.pair.area(stages.mechanism, &own.site, own.depth, partners) }
}

/// Each way in which the load of one contact at one stage depends on a depth: whose, at which stage, and how stiffly.
fn dependences(own: &ContactStage, number: usize, stage: usize) -> impl Iterator<Item = (usize, usize, f64)> + use<> {
    let per_width = if own.area.area > 0.0 { own.load / own.area.area } else { 0.0 };
    let partners =
        [0, 1].map(|end| own.partners[end].map(|(other, _)| (other, stage, per_width * own.area.partner_widths[end])));
    let stiffness = own.stiffness;
    (0..3)
        .map(move |other| (number, other, stiffness[other]))
        .chain(partners.into_iter().flatten())
        .filter(|term| term.2 != 0.0)
}

pub(super) fn assemble(group: &mut [ContactRows], contacts: &[Contact], stages: &Stages, system: &mut System) {
    for number in 0..group.len() {
        let contact = &contacts[group[number].index];
        let factors = group[number].damping_factors(contact, stages.step);
        for (stage, factor) in factors.into_iter().enumerate() {
            let area = area_at(group, number, stage, contact, stages);
            let (rows, k) = (&mut group[number], contact.surfaces.stiffness);
            let present = [0, 1, 2].map(|other| !rows.stages[other].is_lost);
            let own = &mut rows.stages[stage];
            own.slip = own.site.slip(rows.bodies.map(|body| &stages.velocities[stage][body]));
            own.area = area;
            own.is_pushing = area.area > 0.0 && factor > 0.0 && !std::mem::take(&mut own.is_parting);
            if !own.is_pushing {
                (own.load, own.friction) = (0.0, Vec2::zeros());
                continue;
            }
            // A depth that is far off gives a load that is too; the last solve's is the better guide to its effects.
            let likely_load = own.load;
            own.load = k * area.area * factor;
            own.stiffness = system.spring_and_damper(stage, k * area.width * factor, k * area.area * contact.damping);
            (0..3).filter(|&other| !present[other]).for_each(|other| own.stiffness[other] = 0.0);
            let (poses, bodies) = (rows.bodies.map(|body| &stages.poses[stage][body]), rows.bodies);
            own.site.curvature(poses, likely_load, |i, j, block| system.stiffen(stage, bodies[i], bodies[j], block));
            let mut direction = assemble_friction(rows, stage, contact.surfaces.friction, likely_load, stages, system);
            if area.moment != 0.0 {
                shift_to_centroid(&mut direction, &rows.stages[stage].site, &area, contact, stages);
            }
            let mut load = group[number].stages[stage].load;
            for (whose, when, stiffness) in dependences(&group[number].stages[stage], number, stage) {
                load += stiffness * group[whose].stages[when].excess;
                let mut weights = [0.0; 3];
                weights[when] = stiffness;
                system.resist(stage, &direction, &group[whose].row(when, 0), weights);
            }
            system.push(stage, &direction, -load);
        }
    }
}

/// Moves a load from its site to the centroid of the overlap. The matrix knows nothing of this, so it fades out where
/// the overlap's resistance to rocking is stiff for the step; the tilt that it would decide is then negligible.
fn shift_to_centroid(direction: &mut Row, site: &Site, area: &Area, contact: &Contact, stages: &Stages) {
    let mobility: f64 = direction.iter().map(|(body, _)| stages.mechanism.bodies[*body].mobility(&Twist::z())).sum();
    let rocking = contact.surfaces.stiffness * area.width.powi(3) / 36.0 * mobility * stages.step.powi(2);
    let offset = area.moment / area.area / (1.0 + rocking * rocking);
    let turn = (site.splay() * offset).clamp(-0.5, 0.5);
    for (side, couple) in contact.pair.couple(stages.mechanism).into_iter().enumerate() {
        direction[side].1 += Twist::z() * (couple * offset) + site.rows[1][side] * turn;
    }
}

/// Adds the part of the friction that does not follow the load, and gives the direction in which the load then acts.
fn assemble_friction(
    rows: &mut ContactRows,
    stage: usize,
    coefficient: f64,
    load: f64,
    stages: &Stages,
    system: &mut System,
) -> Row {
    let [mut direction, first, second] = [0, 1, 2].map(|axis| rows.row(stage, axis));
    let own = &mut rows.stages[stage];
    if coefficient == 0.0 {
        return direction;
    }
    let along = |way: Vec2| [0, 1].map(|side| (first[side].0, first[side].1 * way.x + second[side].1 * way.y));
    let (firmness, axes) = (stages.firmness * stages.step, own.site.slip_axes());
    own.drag = [Vec2::zeros(); 2];
    match own.grip {
        Grip::Stuck => {
            own.drag[..axes].copy_from_slice(&[Vec2::x() * firmness.sqrt(), Vec2::y() * firmness.sqrt()][..axes])
        }
        Grip::Sliding(way) => {
            (0..2).for_each(|side| direction[side].1 += along(way)[side].1 * coefficient);
            own.friction = Vec2::zeros();
            if axes == 2 {
                own.drag[0] =
                    left(way) * firmness.min(coefficient * load / own.slip.norm().max(f64::MIN_POSITIVE)).sqrt();
            }
        }
    }
    for drag in own.drag.into_iter().filter(|drag| *drag != Vec2::zeros()) {
        own.friction += drag * drag.dot(&own.slip);
        system.resist(stage, &along(drag), &along(drag), system.spring_and_damper(stage, 0.0, 1.0));
    }
    system.push(stage, &along(own.friction), -1.0);
    direction
}

/// Takes the loads and frictions from a solved system, and revises which contacts stick.
pub(super) fn update_forces(
    group: &mut [ContactRows],
    contacts: &[Contact],
    stages: &Stages,
    system: &System,
    progress: &mut Progress,
) {
    for rows in group.iter_mut() {
        for stage in 0..3 {
            if !rows.stages[stage].is_lost {
                rows.stages[stage].excess += system.shift(stage, &rows.row(stage, 0));
            }
        }
    }
    for number in 0..group.len() {
        let (coefficient, mobility) = (contacts[group[number].index].surfaces.friction, group[number].mobility);
        let yielding = mobility * stages.step.powi(2);
        for stage in 0..3 {
            let own = &group[number].stages[stage];
            let hastening = || Vec2::from_fn(|axis, _| system.hastening(stage, &group[number].row(stage, axis + 1)));
            let hastening = if coefficient > 0.0 { hastening() } else { Vec2::zeros() };
            let slip = own.slip + hastening;
            if !own.is_pushing {
                group[number].stages[stage].grip = Grip::guess(slip, stages.still);
                continue;
            }
            let terms = dependences(own, number, stage)
                .map(|(whose, when, stiffness)| stiffness * group[whose].stages[when].excess);
            let load = own.load + terms.sum::<f64>();
            let own = &mut group[number].stages[stage];
            (own.load, own.is_parting) = (load.max(0.0), load < 0.0);
            progress.misjudge(-load * yielding);
            if coefficient > 0.0 {
                let (bound, was_stuck) = (coefficient * own.load, own.grip == Grip::Stuck);
                own.friction += own.drag.iter().map(|drag| drag * drag.dot(&hastening)).sum::<Vec2>();
                if let Grip::Sliding(way) = own.grip {
                    own.friction += way * bound;
                }
                let wrong = own.grip.revise(&mut own.friction, slip, bound, stages.step / yielding);
                progress.misjudge(wrong * yielding);
                progress.has_broken |= was_stuck && wrong > 2.0 * bound && wrong * yielding > stages.tolerance;
                if own.grip == Grip::Stuck {
                    progress.slack = progress.slack.max(slip.norm() * stages.step);
                }
            }
        }
    }
}

/// Moves each law's depth to where the law gives the load that the solve found.
pub(super) fn update_depths(group: &mut [ContactRows], contacts: &[Contact], stages: &Stages, progress: &mut Progress) {
    for rows in group.iter_mut() {
        for own in &mut rows.stages {
            let has_partner = own.partners.iter().any(Option::is_some);
            // Locally area ∝ depth^power, and `scale` is the change of depth that would double it to first order.
            let scale = own.area.area / own.area.width;
            if own.is_pushing && !has_partner && own.excess > -scale {
                let (power, change) = ((own.depth / scale).clamp(1.0, 2.0), own.excess / scale);
                let is_small = change.abs() < 1e-3;
                own.depth +=
                    if is_small { own.excess } else { scale * power * ((1.0 + change).powf(1.0 / power) - 1.0) };
            } else {
                own.depth += own.excess;
            }
            if own.is_pushing
                && own.excess.abs() > 0.1 * scale
                && !(has_partner && own.depth > 0.0 && own.depth > own.excess)
            {
                progress.misjudge(own.excess.abs().min(own.load * rows.mobility * stages.step.powi(2)));
            }
        }
    }
    for number in 0..group.len() {
        let contact = &contacts[group[number].index];
        for (stage, factor) in group[number].damping_factors(contact, stages.step).into_iter().enumerate() {
            if !group[number].stages[stage].is_pushing {
                let area = area_at(group, number, stage, contact, stages);
                let missed =
                    contact.surfaces.stiffness * area.area * factor * group[number].mobility * stages.step.powi(2);
                progress.misjudge(if missed > 0.0 { missed.min(area.area / area.width) } else { 0.0 });
            }
        }
    }
}
