//! Mechanisms in which many parts touch, which the engine carries from blow to blow in long substeps.
//!
//! `CLICKWORK_SEEDS=FROM..TO` runs other seeds than the usual few.

use std::f64::consts::TAU;

use clickwork::Sample;
use clickwork_dynamics::Stride;
use clickwork_playtest::Watcher;

use crate::random::{between, for_seeds};
use crate::support::{assert_close, open, run};

/// A row of tiles on a rough table, the first of them toppling. The probe `lean` is that of the second.
fn dominoes(count: usize, height: f64, thickness: f64, pitch: f64) -> String {
    let spin = 2.0 * (9810.0 / height).sqrt() * thickness / height + 2.0;
    let tiles = (0..count).map(|place| {
        let push = format!(", spin = {}, velocity = [{}, {}]", -spin.to_degrees(), spin * height / 2.0, spin * thickness / 2.0);
        let push = if place == 0 { &push } else { "" };
        format!("d{place} = {{ shape = 'rect([{place} * {pitch}, {height} / 2], {thickness}, {height})', material = 'tile'{push} }}\n")
    });
    format!(
        "gravity = [0, -9810]\n[materials]\ntile = {{ density = 1.2, youngs = 3000, friction = 0.15, restitution = 0.2 }}
        felt = {{ density = 1, youngs = 3000, friction = 8, restitution = 0.2 }}
        [parts]\ntable = {{ shape = 'rect([0, -5], 4 * {count} * {height}, 10)', fixed = true, material = 'felt' }}\n{}
        [probes]\nlean = '-angle(d1)'\nenergy = 'energy()'\n[run]\nduration = {}",
        tiles.collect::<String>(),
        25.0 * (height / 9810.0).sqrt()
    )
}

#[test]
fn fallen_dominoes_lean_as_their_spacing_demands_and_gain_no_energy() {
    for_seeds(0..4, |rng| {
        let height = 10f64.powf(between(rng, 0.8, 2.0));
        let (thickness, pitch) = (height * between(rng, 0.1, 0.18), height * between(rng, 0.5, 0.65));
        let mut outcome = run(&dominoes(12, height, thickness, pitch));
        let (lean, stacked) = (outcome.probe("lean").last, (thickness / pitch).acos().to_degrees());
        let energies = outcome.between("energy", 0.0, f64::INFINITY);
        let rise = energies.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let lost = energies[0] - outcome.probe("energy").last;
        match () {
            () if outcome.run.profile().long_substeps == 0 => Err("it took no long substep".into()),
            () if (lean - stacked).abs() > 1.0 => Err(format!("it leans at {lean}°, not {stacked}°")),
            () if rise > 1e-3 * lost => Err(format!("the energy rose by {rise}, of {lost} lost")),
            () => Ok(()),
        }
    });
}

#[test]
fn a_slow_blow_among_resting_parts_keeps_its_restitution() {
    for speed in [0.2, 1.0, 3.0, 30.0] {
        let discs = (1..6).map(|place| format!("d{place} = {{ shape = 'circle([{place} * 10.01, 5], 5)' }}\n"));
        let outcome = run(&format!(
            "gravity = [0, -9810]\n[materials.steel]\nfriction = 0\nrestitution = 0.8
            [parts]\nfloor = {{ shape = 'rect([0, -5], 400, 10)', fixed = true }}
            d0 = {{ shape = 'circle([0, 5], 5)', velocity = [{speed}, 0] }}\n{}
            [probes]\nlast = 'x(velocity(d5, [0, 0]))'\n[run]\nduration = {}",
            discs.collect::<String>(),
            0.075 / speed
        ));
        // Each of five blows between equal masses hands on (1 + e) / 2 of the speed. Dead ones would hand on half.
        assert_close(outcome.probe("last").last, speed * 0.9_f64.powi(5), 0.01);
    }
}

#[test]
fn rollers_share_a_load_as_stribeck_found_and_orbit_without_slipping() {
    let rollers =
        (0..12).map(|place| format!("r{place} = {{ shape = 'circle(polar([0, 0], 11, 30 * {place} - 90), 2)' }}\n"));
    let mut outcome = run(&format!(
        "gravity = [0, -9810]\n[materials.steel]\nfriction = 0.1
        [parts]\nrace = {{ shape = 'difference(circle([0, 0], 17), circle([0, 0], 13))', fixed = true }}
        shaft = {{ shape = 'circle([0, 0], 9)' }}\nslide = {{ mass = 5, center = [0, 0], inertia = 5 }}\n{}
        [joints]\nway = {{ kind = 'prismatic', parts = ['ground', 'slide'], at = [0, 0], direction = 90, damping = 1 }}
        axle = {{ kind = 'revolute', parts = ['slide', 'shaft'], at = [0, 0] }}
        [drives]\nload = {{ joint = 'way', effort = '-300 * ramp(t, 0, 0, 0.02, 1)' }}
        motor = {{ joint = 'axle', speed = '1800 * ramp(t, 0.06, 0, 0.1, 1)' }}
        [probes]\nlowest = 'norm(contact_force(r0, race))'\norbit = 'x(track(r0, [0, -11]))'\nturn = 'angle(shaft)'
        [run]\nduration = 0.12",
        rollers.collect::<String>()
    ));
    // With F ∝ δⁿ, the roller at φ from the load bears cosⁿ φ as much as the lowest. Real rollers have n = 10/9.
    let shares: f64 = (-2..=2).map(|place| (f64::from(place) * TAU / 12.0).cos().powf(1.0 + 10.0 / 9.0)).sum();
    assert_close(outcome.at("lowest", 0.055), 300.0 / shares, 0.015);
    let orbit = (outcome.probe("orbit").last / 11.0).asin().to_degrees();
    assert_close(orbit, outcome.probe("turn").last * 9.0 / (9.0 + 13.0), 2e-3);
    assert!(outcome.run.profile().long_substeps > 0);
}

/// A tooth that came into mesh unseen would show as a jolt of several times the torque, at some accuracies only.
#[test]
fn planets_pass_the_torque_that_their_ratio_demands_at_any_accuracy() {
    let planets = (0..3).map(|place| {
        format!(
            "parts.p{place} = {{ shape = 'gear(polar([0, 0], 21, 120 * {place}), 1, 18, 120 * {place} + 190, 0.05)' }}
            joints.j{place} = {{ kind = 'revolute', parts = ['arm', 'p{place}'], at = 'polar([0, 0], 21, 120 * {place})' }}\n"
        )
    });
    let text = format!(
        "materials.steel.friction = 0\nparts.sun = {{ shape = 'gear([0, 0], 1, 24, 0, 0.05)' }}
        parts.rim = {{ shape = 'difference(circle([0, 0], 35), internal_gear([0, 0], 1, 60, 3, 0.05))', fixed = true }}
        parts.arm = {{ mass = 40, inertia = 12000, center = [0, 0] }}\n{}
        joints.input = {{ kind = 'revolute', parts = ['ground', 'sun'], at = [0, 0] }}
        joints.output = {{ kind = 'revolute', parts = ['ground', 'arm'], at = [0, 0], damping = 1 }}
        drives.motor = {{ joint = 'input', speed = '1750 * ramp(t, 0, 0, 0.05, 1)' }}
        probes.error = 'if(t > 0.08, effort(motor) / (1750 / 3.5^2) - 1, 0)'\nrun.duration = 0.3\n",
        planets.collect::<String>()
    );
    for accuracy in [1e-5, 3e-6, 1e-6] {
        let error = run(&format!("{text}run.accuracy = {accuracy}")).probe("error");
        assert!(error.mean.abs() < 2e-3 && error.max < 0.3 && error.min > -0.3, "{error:?} at {accuracy}");
    }
}

#[test]
fn reading_on_a_second_thread_finds_the_same_bits() {
    struct Rows(Vec<Vec<f64>>);
    impl Watcher for Rows {
        fn sample(&mut self, sample: Sample) {
            self.0.push([&[sample.time], sample.values].concat());
        }

        fn stride(&mut self, _: &Stride) -> bool {
            true
        }
    }
    let model = open(&dominoes(4, 20.0, 3.0, 11.0));
    let ([mut alone, mut together], [mut expected, mut found]) =
        ([0; 2].map(|_| model.start()), [0; 2].map(|_| Rows(Vec::new())));
    while alone.time() < alone.end() {
        alone.step_on(|sample| expected.sample(sample)).unwrap();
    }
    together.play_out(&mut found).unwrap();
    assert!(found.0 == expected.0 && together.steps() == alone.steps());
    assert_eq!(together.findings().probe(0), alone.findings().probe(0));
}
