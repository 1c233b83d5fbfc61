//! Seeded properties of random concave parts, from 0.1 mm to 10 m in size and with mass ratios up to 10,000.
//!
//! `CLICKWORK_SEEDS=FROM..TO` runs other seeds than the usual few.

use std::f64::consts::TAU;
use std::ops::Range;

use clickwork::{Frame, Model};
use clickwork_geometry::{Boolean, Motion, Vec2, cross, direction};
use fastrand::Rng;

use crate::support::open;

fn chosen_seeds() -> Option<Range<u64>> {
    let range = std::env::var("CLICKWORK_SEEDS").ok()?;
    let (from, to) = range.split_once("..")?;
    Some(from.parse().ok()?..to.parse().ok()?)
}

/// The seeds that `CLICKWORK_SEEDS` names, or else the usual ones.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    chosen_seeds().unwrap_or(usual)
}

/// Checks a property for each of those, and names every seed that breaks it.
pub fn for_seeds(usual: impl IntoIterator<Item = u64>, property: impl Fn(&mut Rng) -> Result<(), String>) {
    let seeds: Vec<u64> = chosen_seeds().map_or_else(|| usual.into_iter().collect(), Iterator::collect);
    let broken = seeds
        .into_iter()
        .filter_map(|seed| Some(format!("seed {seed}: {}", property(&mut Rng::with_seed(seed)).err()?)));
    let broken: Vec<String> = broken.collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

/// A region within one `u` of the origin, mostly concave.
fn shape(rng: &mut Rng) -> String {
    let wall = between(rng, 0.08, 0.4);
    match rng.u8(0..8) {
        0 => format!("circle([0, 0], {} * u)", between(rng, 0.3, 1.0)),
        1 => format!("rect([0, 0], 1.6 * u, {} * u)", 2.5 * wall),
        2 => format!("capsule([-0.7, 0] * u, [0.7, 0] * u, {wall} * u)"),
        3 => format!(
            "difference(circle([0, 0], u), circle([0, 0], {} * u), rect([u, 0], 2 * u, {} * u))",
            1.0 - wall,
            between(rng, 0.3, 1.1)
        ),
        4 => format!("difference(rect([0, 0], 1.4 * u, 1.4 * u), rect([{wall}, {wall}] * u, 1.4 * u, 1.4 * u))"),
        5 => format!("ring(capsule([0, 0], [0.8 * u, 0], {wall} * u), [0, 0], {})", rng.u8(3..6)),
        6 => format!(
            "difference(circle([0, 0], u), ring(circle([u, 0], {} * u), [0, 0], {}))",
            0.2 + wall / 2.0,
            rng.u8(2..7)
        ),
        _ => {
            let count = rng.u8(5..12);
            let corners = (0..count).map(|k| {
                format!("polar([0, 0], {} * u, {})", between(rng, 0.3, 1.0), 360.0 * f64::from(k) / f64::from(count))
            });
            format!("polygon({})", corners.collect::<Vec<_>>().join(", "))
        }
    }
}

/// A loose part. Lengths are in the scene's unit.
struct Loose {
    shape: String,
    place: Vec2,
    angle: f64,
    velocity: Vec2,
    spin: f64,
    /// In grams.
    mass: f64,
}

struct Scene {
    /// In millimetres.
    unit: f64,
    /// About how long a part takes to move by one unit, in seconds.
    beat: f64,
    friction: f64,
    restitution: f64,
    parts: Vec<Loose>,
}

/// One of the many ways to write down one scene.
#[derive(Clone, Copy)]
struct Telling {
    motion: Motion,
    is_mirrored: bool,
    units: &'static str,
}

const PLAINLY: Telling = Telling { motion: Motion::NONE, is_mirrored: false, units: "mm" };

impl Telling {
    fn vector(&self, vector: Vec2) -> Vec2 {
        self.motion.vector(if self.is_mirrored { Vec2::new(vector.x, -vector.y) } else { vector })
    }

    fn turn(&self, angle: f64) -> f64 {
        if self.is_mirrored { -angle } else { angle }
    }
}

impl Scene {
    /// Parts round a circle, all heading for about its middle.
    fn new(rng: &mut Rng, count: usize) -> Self {
        let unit = 10f64.powf(between(rng, -1.3, 3.7));
        let spread = if rng.bool() { 4.0 } else { 0.5 };
        let part = |index: usize| {
            let place = direction(TAU * index as f64 / count as f64) * 2.2;
            Loose {
                shape: shape(rng),
                place,
                angle: between(rng, 0.0, 360.0),
                velocity: -place * between(rng, 0.3, 0.8) + Vec2::new(between(rng, -0.2, 0.2), between(rng, -0.2, 0.2)),
                spin: between(rng, -90.0, 90.0),
                mass: 0.005 * unit.powi(3) * 10f64.powf(between(rng, -spread, 0.0)),
            }
        };
        let parts = (0..count).map(part).collect();
        let friction = if rng.u8(0..3) == 0 { 0.0 } else { between(rng, 0.05, 1.0) };
        let restitution = if rng.u8(0..5) == 0 { 1.0 } else { between(rng, 0.0, 0.9) };
        Self { unit, beat: (unit / 9810.0).sqrt(), friction, restitution, parts }
    }

    fn text(&self, telling: Telling, beats: f64, head: &str, more_parts: &str) -> String {
        let Self { unit, beat, friction, restitution, .. } = *self;
        let point = |point: Vec2| format!("[{:?}, {:?}] * u", point.x, point.y);
        let mut text = format!(
            "units = '{}'\n{head}\n[params]\nu = '{unit} mm'\n[run]\nduration = {}\nsample = {}\n\
             [materials.m]\nfriction = {friction}\nrestitution = {restitution}\n[parts]\n{more_parts}\n",
            telling.units,
            beats * beat,
            beat / 20.0
        );
        for (index, part) in self.parts.iter().enumerate() {
            let (place, velocity) =
                (point(telling.vector(part.place) + telling.motion.shift), point(telling.vector(part.velocity) / beat));
            let shape = if telling.is_mirrored {
                format!("mirror({}, line([0, 0], [1, 0]))", part.shape)
            } else {
                part.shape.clone()
            };
            let angle = telling.turn(part.angle) + clickwork_geometry::heading(telling.motion.rotation).to_degrees();
            text += &format!(
                "p{index} = {{ shape = 'translate(rotate({shape}, [0, 0], {angle}), {place})', center = '{place}', mass = '{0} g', \
                 inertia = '0.3 * u^2 * {0} g', velocity = '{velocity}', spin = {1:?}, thickness = 'u', material = 'm' }}\n",
                part.mass,
                telling.turn(part.spin) / beat
            );
        }
        text
    }

    /// Momentum and angular momentum, each as a share of what the parts' momenta add up to without signs.
    fn momenta(&self, frame: &Frame) -> [f64; 3] {
        let mut total = [0.0; 3];
        let scale: f64 = self.parts.iter().map(|part| part.mass * self.unit / self.beat).sum();
        for (index, part) in self.parts.iter().enumerate() {
            let (body, drawn) = (frame.mechanism().find(&format!("p{index}")).unwrap(), part.place * self.unit);
            let momentum = frame.velocity(body, drawn) * part.mass;
            let turning = cross(frame.track(body, drawn), momentum)
                + 0.3 * self.unit.powi(2) * part.mass * frame.spin(body).to_radians();
            total = [
                total[0] + momentum.x / scale,
                total[1] + momentum.y / scale,
                total[2] + turning / (scale * self.unit),
            ];
        }
        total
    }
}

/// Runs a model, and shows `watch` the end of every step. Fails if it halts, or if two outlines, intersected by the
/// geometry alone, overlap by more than the contact between them knows of.
fn follow(model: &Model, unit: f64, mut watch: impl FnMut(&Frame) -> Result<(), String>) -> Result<Frame, String> {
    let mut run = model.start();
    let duration = run.mechanism().settings.duration;
    loop {
        let stride = run.step(duration, |_| {}).map_err(|halt| halt.to_string())?;
        let frame = stride.frame(stride.end());
        watch(&frame).map_err(|why| format!("at {} s: {why}", frame.time()))?;
        if stride.end() - stride.start() > 1e-4 * duration {
            for frame in stride.stages().map(|time| stride.frame(time)) {
                check_overlaps(&frame, unit)?;
            }
        }
        if run.time() >= duration {
            return Ok(frame);
        }
        if run.steps() > 60_000 {
            return Err(format!("60,000 steps reached only {} s of {duration}", run.time()));
        }
    }
}

fn check_overlaps(frame: &Frame, unit: f64) -> Result<(), String> {
    let bodies = &frame.mechanism().bodies;
    let outlines: Vec<_> =
        (1..bodies.len()).map(|body| (body, bodies[body].pieces[0].region.moved(&frame.motion(body)))).collect();
    for (number, (a, first)) in outlines.iter().enumerate() {
        for (b, second) in &outlines[number + 1..] {
            let common = first.combine(Boolean::Intersection, second).unwrap_or_default();
            let thickness = if common.is_empty() { 0.0 } else { 2.0 * common.section().area / common.perimeter() };
            if thickness > 1.5 * frame.penetration(*a, *b) + 1e-4 * unit {
                return Err(format!(
                    "at {} s `{}` is {} units into `{}`",
                    frame.time(),
                    bodies[*a].name,
                    thickness / unit,
                    bodies[*b].name
                ));
            }
        }
    }
    Ok(())
}

/// Fails when the energy rises above its lowest so far by more than `slack`.
fn never_rising(slack: f64) -> impl FnMut(&Frame) -> Result<(), String> {
    let mut lowest = f64::INFINITY;
    move |frame| {
        lowest = lowest.min(frame.energy());
        if frame.energy() <= lowest + slack {
            Ok(())
        } else {
            Err(format!("the energy rose by {} times the slack", (frame.energy() - lowest) / slack))
        }
    }
}

/// The energy of all the parts at a speed of one unit a beat, in N·mm.
fn energy_scale(scene: &Scene) -> f64 {
    scene.parts.iter().map(|part| 1e-6 * part.mass * (scene.unit / scene.beat).powi(2)).sum()
}

#[test]
fn free_parts_keep_their_momentum_and_gain_no_energy() {
    // In 82 two tiny parts slide on each other in long substeps. In 395 an acute corner grazes a face.
    for_seeds((0..40).chain([82, 395]), |rng| {
        let count = rng.usize(2..6);
        let scene = Scene::new(rng, count);
        let (mut first, mut energy) = (None, never_rising(5e-3 * energy_scale(&scene)));
        let watch = |frame: &Frame| {
            let now = scene.momenta(frame);
            let drift =
                first.get_or_insert(now).iter().zip(now).map(|(first, now)| (now - first).abs()).fold(0.0, f64::max);
            if drift > 1e-4 { Err(format!("momentum drifted by {drift}")) } else { energy(frame) }
        };
        follow(&open(&scene.text(PLAINLY, 4.0, "", "")), scene.unit, watch).map(drop)
    });
}

#[test]
fn parts_tumbling_in_a_thin_walled_box_stay_in_it_and_gain_no_energy() {
    // In 67 an acute corner slides on to a face. In 13, 16, 131 and 158 one contact opens just as another is about to
    // strike. In 315, 388 and 483 a light part is pinched between rough, heavy ones.
    for_seeds((0..17).chain([67, 131, 158, 315, 388, 483]), |rng| {
        let count = rng.usize(1..5);
        let scene = Scene::new(rng, count);
        let wall = if rng.bool() { "rect([0, 0], 6.6 * u, 6.6 * u, 10)" } else { "circle([0, 0], 3.3 * u)" };
        let outside = wall.replace("6.6", "6.7").replace("3.3", "3.35");
        let cage = format!(
            "cage = {{ shape = 'difference({outside}, {wall})', thickness = 'u', material = 'm', fixed = true }}"
        );
        let mut energy = never_rising(2e-2 * energy_scale(&scene));
        let watch = |frame: &Frame| {
            let bodies = &frame.mechanism().bodies;
            let escaped =
                (2..bodies.len()).find(|&body| frame.track(body, bodies[body].center).norm() > 4.7 * scene.unit);
            escaped.map_or_else(|| energy(frame), |body| Err(format!("`{}` got out", bodies[body].name)))
        };
        follow(&open(&scene.text(PLAINLY, 15.0, "gravity = [0, -9810]", &cage)), scene.unit, watch).map(drop)
    });
}

#[test]
fn a_collision_is_the_same_moved_turned_mirrored_or_in_other_units() {
    for_seeds(0..20, |rng| {
        let scene = Scene::new(rng, 2);
        let outcome = |telling: Telling| {
            let unit = scene.unit
                / [("mm", 1.0), ("m", 1000.0), ("in", 25.4)].iter().find(|row| row.0 == telling.units).unwrap().1;
            let frame = follow(
                &open(&scene.text(telling, 2.0, "", "").replace("[run]", "[run]\naccuracy = 1e-7")),
                unit,
                |_| Ok(()),
            )?;
            let velocity =
                |body: usize| frame.velocity(body, frame.mechanism().bodies[body].center) * scene.beat / unit;
            Ok::<_, String>([1, 2].map(|body| (velocity(body), frame.spin(body).to_radians() * scene.beat)))
        };
        let plain = outcome(PLAINLY)?;
        for units in ["m", "in"] {
            let motion = Motion::carrying(
                Vec2::zeros(),
                Vec2::new(between(rng, -50.0, 50.0), between(rng, -50.0, 50.0)),
                between(rng, 0.0, TAU),
            );
            let telling = Telling { motion, is_mirrored: units == "in", units };
            for ((velocity, spin), (told_velocity, told_spin)) in plain.into_iter().zip(outcome(telling)?) {
                let difference =
                    (telling.vector(velocity) - told_velocity).norm() + (telling.turn(spin) - told_spin).abs();
                if difference > 2e-3 {
                    return Err(format!("in {units} the outcome differs by {difference}"));
                }
            }
        }
        Ok(())
    });
}
