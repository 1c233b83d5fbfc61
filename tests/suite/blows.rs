//! Impacts give the right rebound, last as long as the materials say, and let nothing through.

use std::f64::consts::PI;

use clickwork::EventKind;

use crate::support::*;

fn strike(shape: &str, speed: f64, stiffness: f64, restitution: f64) -> Outcome {
    run(&format!(
        "{}{FLOOR}part = {{ shape = '{shape}', material = 'm', mass = 4, velocity = [0, -{speed}] }}
        [probes]\nv = 'y(velocity(part, [0, 6]))'\nforce = 'y(contact_force(floor, part))'\n[run]\nduration = {}",
        material(stiffness, 0.2, restitution),
        2.0 / speed + 0.05
    ))
}

#[test]
fn rebound_is_the_restitution_for_any_shape_speed_and_stiffness() {
    for shape in ["rect([0, 6], 12, 10)", "circle([0, 6], 5)", "rect([0, 6], 7.0710678, 7.0710678, 45)"] {
        for (speed, stiffness) in [(12.0, 2e5), (800.0, 2e5), (9000.0, 2e5), (300.0, 200.0)] {
            for restitution in [0.05, 0.4, 0.85, 1.0] {
                let outcome = strike(shape, speed, stiffness, restitution);
                let found = outcome.probe("v").last / speed;
                assert!(
                    (found - restitution).abs() < 3e-3,
                    "{shape} at {speed} with k = {stiffness}: {found} for {restitution}"
                );
                assert_eq!(
                    outcome.events.iter().map(|event| event.kind).collect::<Vec<_>>(),
                    [EventKind::Touch, EventKind::Release]
                );
            }
        }
    }
}

#[test]
fn a_flat_elastic_blow_is_half_a_period_of_its_spring() {
    let (outcome, rate) = (strike("rect([0, 6], 12, 10)", 500.0, 2e5, 1.0), (1e5 * 12.0 / 4e-6_f64).sqrt());
    assert_near(outcome.events[0].time, 1.0 / 500.0, 1e-8);
    assert_close(outcome.events[1].time - outcome.events[0].time, PI / rate, 5e-3);
    assert_close(outcome.probe("force").max, 4e-6 * 500.0 * rate, 1e-2);
}

#[test]
fn a_blow_passes_down_a_row_of_touching_discs() {
    let disc = |number: i32| format!("d{number} = {{ shape = 'circle([{}, 0], 5)', material = 'm' }}\n", 10 * number);
    let text = format!(
        "{}[parts]\nfirst = {{ shape = 'circle([-11, 0], 5)', material = 'm', velocity = [200, 0] }}\n{}
        [probes]\nfar = 'x(velocity(d3, [30, 0]))'\nenergy = 'energy()'\n[run]\nduration = 0.02",
        material(2e5, 0.0, 1.0),
        (0..4).map(disc).collect::<String>()
    );
    // A chain with a force law of power 3/2 hands on 98.9% of the speed.
    let outcome = run(&text);
    assert_close(outcome.probe("far").last, 0.989 * 200.0, 3e-3);
    assert_close(outcome.probe("energy").last, outcome.at("energy", 0.0), 2e-3);
}

#[test]
fn a_rough_oblique_blow_leaves_a_disc_rolling() {
    let text = format!(
        "{}{FLOOR}disc = {{ shape = 'circle([0, 6], 5)', material = 'm', velocity = [300, -1000] }}
        [probes]\nv = 'x(velocity(disc, [0, 6]))'\nspin = 'spin(disc)'\n[run]\nduration = 0.01",
        material(2e5, 0.6, 0.5)
    );
    let outcome = run(&text);
    assert_close(outcome.probe("v").last, 200.0, 2e-3);
    assert_close(outcome.probe("spin").last.to_radians(), -40.0, 2e-3);
}

#[test]
fn a_fast_grain_does_not_pass_through_a_foil() {
    let text = format!(
        "{}[parts]\nfoil = {{ shape = 'rect([137, 0], 0.02, 50)', material = 'm', fixed = true }}
        grain = {{ shape = 'circle([0, 0], 0.05)', material = 'm', velocity = [50000, 0] }}\n[probes]\nv = 'x(velocity(grain, [0, 0]))'",
        material(2e5, 0.0, 0.5)
    );
    assert_close(run(&text).probe("v").last, -25_000.0, 5e-3);
}

#[test]
fn a_bouncing_disc_comes_to_rest_when_the_series_of_its_flights_says() {
    let text = format!(
        "{GRAVITY}{}{FLOOR}ball = {{ shape = 'circle([0, 55], 5)', material = 'm' }}\n[probes]\nload = 'y(contact_force(floor, ball))'\n[run]\nduration = 2",
        material(2e5, 0.3, 0.7)
    );
    let (outcome, fall) = (run(&text), (2.0 * 50.0 / 9810.0_f64).sqrt());
    // Below 10 mm/s the damping no longer grows, which adds a few short flights.
    assert_near(outcome.events.last().unwrap().time, fall * 1.7 / 0.3, 0.02);
    assert_close(outcome.probe("load").last, 7.85e-3 * PI * 75.0 * GRAM, 1e-6);
}
