//! Bending strips against beam theory and the elastica.

use std::f64::consts::{PI, TAU};

use crate::support::*;

/// EI of the strip, which is 50 long, 0.4 wide and 6 thick.
const RIGIDITY: f64 = 200_000.0 * 6.0 * 0.064 / 12.0;

fn strip(parts: &str, damping: f64) -> String {
    format!(
        "[flexures.leaf]\nparts = {parts}\nfrom = [0, 0]\nto = [50, 0]\nwidth = 0.4\nthickness = 6\ndamping = {damping}\n"
    )
}

fn with_tip(load: &str) -> String {
    format!(
        "[parts]\ntip = {{ mass = 0.01, inertia = 0.01, center = [50, 0] }}\n{}[forces]\nload = {{ part = 'tip', {load} }}
        [probes]\nx = 'x(track(tip, [50, 0]))'\ny = 'y(track(tip, [50, 0]))'\nturn = 'angle(tip)'\ns = 'stress(leaf)'\ne = 'energy()'\n",
        strip("['ground', 'tip']", 0.3)
    )
}

#[test]
fn a_light_load_gives_the_deflection_stress_and_energy_of_beam_theory() {
    let (outcome, deflection) = (run(&with_tip("force = [0, 0.02]")), 0.02 * 50f64.powi(3) / (3.0 * RIGIDITY));
    assert_close(outcome.probe("y").last, deflection, 1e-3);
    assert_close(outcome.probe("s").last, 0.02 * 50.0 * 6.0 / (6.0 * 0.16), 1e-4);
    assert_close(outcome.probe("e").last, 0.02 * deflection / 2.0, 1e-3);
}

#[test]
fn an_end_moment_rolls_it_into_a_half_circle() {
    let outcome = run(&with_tip(&format!("torque = 'ramp(t, 0, 0, 0.5, {})'", PI * RIGIDITY / 50.0)));
    assert_close(outcome.probe("turn").last, 180.0, 1e-5);
    assert_near(outcome.probe("x").last, 0.0, 1e-3);
    assert_close(outcome.probe("y").last, 100.0 / PI, 3e-3);
}

#[test]
fn a_column_stands_below_eulers_load_and_follows_the_elastica_above_it() {
    let tip_angle = |share: f64| {
        let load = share * PI * PI * RIGIDITY / (4.0 * 2500.0);
        run(&with_tip(&format!("force = ['ramp(t, 0, 0, 0.2, -{load})', 'ramp(t, 0.2, 0.05, 0.3, 0)']")))
            .probe("turn")
            .last
    };
    assert_near(tip_angle(0.95), 0.0, 0.2);
    // The load for a tip angle α is (2 K(sin(α/2)) / π)² times Euler's: 1.1517 at 60°.
    assert_near(tip_angle(1.1517), 60.0, 0.3);
}

#[test]
fn a_free_leaf_rings_at_its_first_frequency() {
    let outcome = run(&format!(
        "{GRAVITY}{}[probes]\ny = 'y(track(leaf, [50, 0]))'\n[run]\nduration = 0.1\nsample = 1e-5\naccuracy = 1e-7",
        strip("'ground'", 0.01)
    ));
    let (heights, sag) = (outcome.between("y", 0.02, 0.1), -7.85e-9 * 2.4 * 9810.0 * 50f64.powi(4) / (8.0 * RIGIDITY));
    let crossings: Vec<usize> =
        (1..heights.len()).filter(|&row| heights[row - 1] < sag && heights[row] >= sag).collect();
    let period = (crossings[crossings.len() - 1] - crossings[0]) as f64 * 1e-5 / (crossings.len() - 1) as f64;
    assert_close(TAU / period, 3.516 * (RIGIDITY / (7.85e-9 * 2.4 * 50f64.powi(4))).sqrt(), 3e-3);
}

#[test]
fn a_finger_sliding_along_a_leaf_meets_its_stiffness_and_then_lets_it_click() {
    let outcome = run(&format!(
        "[materials]\nsteel = {{ friction = 0 }}\n[parts]\nfinger = {{ shape = 'circle([50, 2.3], 2)' }}\ncarriage = {{ mass = 1, center = [50, 9] }}\n{}
        [joints]\nrail = {{ kind = 'prismatic', parts = ['ground', 'carriage'], at = [50, 9], direction = 0 }}
        ram = {{ kind = 'prismatic', parts = ['carriage', 'finger'], at = [50, 2.3], direction = -90 }}
        [drives]\naside = {{ joint = 'rail', speed = 'ramp(t, 0, -125, 0.4, 0, 0.6, 0, 0.7, 20)' }}\ndown = {{ joint = 'ram', speed = 'ramp(t, 0.3, 0, 0.4, 6, 0.5, 0)' }}
        [probes]\npush = 'y(contact_force(leaf, finger))'\ny = 'y(track(leaf, [50, 0]))'\n[run]\nduration = 2.4",
        strip("'ground'", 0.2)
    ));
    // The finger has pressed it down by 0.5, at 25 from the root and then at points further out.
    for (time, place) in [(0.6, 25.0), (1.0, 32.0), (1.33, 38.6), (1.7, 46.0_f64)] {
        assert_close(outcome.at("push", time), 0.5 * 3.0 * RIGIDITY / place.powi(3), 1.5e-2);
    }
    assert_near(outcome.probe("y").last, 0.0, 1e-3);
    assert_eq!(outcome.probe("push").last, 0.0);
}

#[test]
fn a_straight_strip_that_is_shortened_buckles_with_nothing_to_nudge_it() {
    for time in [0.02, 0.5] {
        let outcome = run(&format!(
            "[parts]\nram = {{ shape = 'rect([52, 0], 4, 4)' }}\n{}
            [joints]\nrail = {{ kind = 'prismatic', parts = ['ground', 'ram'], at = [52, 0], direction = 180 }}
            [drives]\nscrew = {{ joint = 'rail', position = 'ramp(t, 0, 0, {time}, 0.3)' }}\n[probes]\nload = 'effort(screw)'",
            strip("['ground', 'ram']", 0.3)
        ));
        assert_close(outcome.probe("load").last, 4.0 * PI * PI * RIGIDITY / 2500.0, 1e-2);
    }
}
