//! Finds every distinct solution, keeps to one as the numbers change, and names the mates that leave none.

use clickwork_brep::{Pose, Vec3, pose};
use nalgebra::{Quaternion, UnitQuaternion};

use super::freedoms::true_freedoms;
use super::newton::{Problem, Twist};
use super::{Mate, Setting};

/// The search ends once this many starts in a row have found nothing new, and this many more for each solution.
const PATIENCE: [usize; 2] = [40, 40];
/// Poses closer than this are one. A double root is found only to the square root of rounding.
const SAME: f64 = 2e-5;

/// Mates that cannot all hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Misfit {
    /// The first that cannot hold with those before it, counted from 0.
    pub mate: usize,
    /// A least group of those that it contradicts.
    pub with: Vec<usize>,
    /// One of them that would let them hold if it were opposed, or if it were not.
    pub to_flip: Option<usize>,
}

/// Poses spread over all turns, and over the places within the problem's reach. They are the same on every run.
fn starts(problem: Problem) -> impl Iterator<Item = Pose> {
    let mut rng = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || {
        let mut normal = || (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos();
        let rotation = UnitQuaternion::from_quaternion(Quaternion::new(normal(), normal(), normal(), normal()))
            .to_rotation_matrix();
        let center = problem.target + Vec3::from_fn(|_, _| normal()) * (0.7 * problem.size);
        Pose::from_parts((center - rotation * problem.pivot).into(), rotation)
    })
}

fn any_solution(problem: Problem, first: Pose) -> Option<Pose> {
    std::iter::once(first).chain(starts(problem).take(3 * PATIENCE[0])).find_map(|start| problem.solve(start))
}

/// Takes off rounding, so that a face that should be square or flush is.
fn tidy(problem: Problem, solution: Pose) -> Pose {
    let scale = 10f64.powf(7.0 - problem.size.log10().ceil());
    let degrees = clickwork_brep::degrees_of(&solution).map(|own| (own * 1e4).round() / 1e4);
    let round = pose(solution.translation.vector.map(|own| (own * scale).round() / scale + 0.0), degrees);
    if problem.error(&round) <= problem.error(&solution).max(1e-14) { round } else { solution }
}

/// Slides a solution as near to the hint as it goes. All half turns are equally far, so of those it takes one about an
/// axis of the parent.
fn settle(problem: Problem, solution: Pose, hint: &Pose) -> Pose {
    let (near, away) = (problem.slide(solution, hint), |pose: &Pose| problem.between(pose, hint));
    let square = |axis: usize| {
        let goal = problem.moved(hint, &Twist::ith(axis, std::f64::consts::PI));
        Some(problem.slide(near, &goal)).filter(|own| problem.between(own, &goal).xyz().norm() < SAME)
    };
    let mut others = (0..3).filter(|_| away(&near).xyz().norm() > 3.1).filter_map(square);
    tidy(problem, others.find(|own| away(own).norm() <= away(&near).norm() + 1e-3).unwrap_or(near))
}

/// Every distinct solution, the nearest to `hint` first. Where freedoms are left, each connected family of poses
/// counts once, and is given by its pose nearest to the hint.
pub fn solutions(mates: &[Mate], hint: &Pose) -> Vec<Pose> {
    let problem = Problem::new(mates);
    // Each family is the poses that have been seen in it.
    let (mut families, mut idle): (Vec<Vec<Pose>>, _) = (Vec::new(), 0);
    for start in std::iter::once(*hint).chain(starts(problem)).take(4000) {
        idle += 1;
        if idle > PATIENCE[0] + PATIENCE[1] * families.len().max(2) {
            break;
        }
        let Some(found) = problem.solve(start) else { continue };
        let is_same = |other: &Pose| problem.between(&found, other).norm() < SAME;
        let is_free = !families.iter().flatten().any(is_same) && !true_freedoms(problem, &found).is_empty();
        let is_joined = |family: &Vec<Pose>| {
            let mut nearest: Vec<(f64, &Pose)> =
                family.iter().map(|own| (problem.between(&found, own).norm(), own)).collect();
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            let reaches = |goal: &Pose| problem.between(&problem.slide(found, goal), goal).norm() < SAME;
            nearest[0].0 < SAME || (is_free && nearest.iter().take(2).any(|(_, goal)| reaches(goal)))
        };
        let (joined, others): (Vec<_>, Vec<_>) = families.into_iter().partition(is_joined);
        idle = if joined.is_empty() { 0 } else { idle + usize::from(is_free && others.is_empty()) };
        families = others;
        families.push(joined.into_iter().flatten().chain([found]).collect());
    }
    let remoteness = |pose: &Pose| problem.between(pose, hint).norm();
    let representative = |family: Vec<Pose>| {
        family
            .into_iter()
            .min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
            .map(|near| settle(problem, near, hint))
    };
    let mut found: Vec<Pose> = families.into_iter().filter_map(representative).collect();
    // Mirror images are equally far, and rounding must not choose between them.
    let order = |pose: &Pose| {
        let twist = problem.between(hint, pose);
        [twist.norm(), -twist[2], -twist[1], -twist[0], -twist[5], -twist[4], -twist[3]]
            .map(|own| (own * 1e4).round() as i64)
    };
    found.sort_by_key(order);
    found
}

/// The first solution that turns up from `hint`, slid as near to it as it goes. It is far quicker than finding all.
pub(crate) fn nearest_solution(mates: &[Mate], hint: &Pose) -> Option<Pose> {
    let problem = Problem::new(mates);
    Some(settle(problem, any_solution(problem, *hint)?, hint))
}

/// The solution that `pose` becomes as the mates go smoothly from `old` to `new`, if it lasts all the way.
pub(crate) fn followed(old: &[Mate], new: &[Mate], mut pose: Pose, hint: &Pose) -> Option<Pose> {
    const LONGEST: f64 = 1.0 / 16.0;
    let problem = Problem::new(new);
    let (mut share, mut stride) = (f64::from(u8::from(old == new)), LONGEST);
    (old.len() == new.len()).then_some(())?;
    while share < 1.0 {
        let next = (share + stride).min(1.0);
        let mates: Vec<Mate> = old.iter().zip(new).map(|(old, new)| old.towards(new, next)).collect::<Option<_>>()?;
        match problem.with(&mates).solve(pose).filter(|after| problem.between(&pose, after).xyz().norm() < 0.15) {
            Some(after) => (pose, share, stride) = (after, next, LONGEST.min(2.0 * stride)),
            None if stride < 1e-4 => return None,
            None => stride /= 2.0,
        }
    }
    Some(settle(problem, pose, hint))
}

/// Which mates are at fault, given that together they have no solution.
pub(crate) fn misfit(mates: &[Mate]) -> Misfit {
    let problem = Problem::new(mates);
    let can_hold = |places: &[usize]| {
        any_solution(problem.with(&places.iter().map(|&place| mates[place]).collect::<Vec<_>>()), Pose::identity())
            .is_some()
    };
    let all: Vec<usize> = (0..mates.len()).collect();
    let mate = (0..mates.len()).find(|&last| !can_hold(&all[..=last])).unwrap_or(mates.len() - 1);
    let mut with = all[..mate].to_vec();
    for spared in 0..mate {
        let fewer: Vec<usize> = with.iter().copied().filter(|&other| other != spared).collect();
        with = if can_hold(&[&fewer[..], &[mate]].concat()) { with } else { fewer };
    }
    let holds_flipped = |&own: &usize| {
        let mut group = mates[..=mate].to_vec();
        let (Setting::Distance(distance, is_opposed), true) = (group[own].setting, group[own].is_alike()) else {
            return false;
        };
        group[own].setting = Setting::Distance(distance, !is_opposed);
        any_solution(problem.with(&group), Pose::identity()).is_some()
    };
    Misfit { mate, to_flip: with.iter().copied().chain([mate]).find(holds_flipped), with }
}
