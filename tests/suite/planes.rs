//! Parts in different planes push each other, and the force goes back to both.

use crate::support::*;

/// A slider in the xy plane on a spring of 0.5 N/mm, and a `pusher` driven 10 mm along the world's x.
fn pushed(slider: &str, direction: f64, plane: &str, pusher: &str, friction: f64) -> Outcome {
    run(&format!(
        "{}[planes]\nother = {plane}\n[parts]\nslider = {{ shape = '{slider}', material = 'm' }}\npusher = {{ {pusher}, plane = 'other', material = 'm' }}
        [joints]\nguide = {{ kind = 'prismatic', parts = ['ground', 'slider'], at = [0, 0], direction = {direction}, damping = 0.002 }}
        rail = {{ kind = 'prismatic', parts = ['ground', 'pusher'], at = [0, 0], direction = 0 }}
        [springs]\nback = {{ joint = 'guide', stiffness = 0.5 }}\n[drives]\nfinger = {{ joint = 'rail', speed = 2 }}
        [probes]\nmoved = 'travel(guide)'\neffort = 'effort(finger)'\ngap = 'gap(slider, pusher)'\n[run]\nduration = 5\nsample = 0.05",
        material(2e5, friction, 0.1)
    ))
}

#[test]
fn a_pusher_moves_a_slider_from_a_plane_at_any_angle() {
    for tilt in [0.0, 20.0, 45.0, 90.0, 133.0, 180.0] {
        for pusher in ["rect([-10, 0], 6, 12)", "circle([-10, 0], 3)", "polygon([-7, 0], [-13, 2], [-13, -2])"] {
            let plane = format!("{{ origin = [0, 0, 1.5], rotate = [{tilt}, 0, 0] }}");
            let outcome =
                pushed("rect([0, 0], 8, 30)", 0.0, &plane, &format!("shape = '{pusher}', z = -1, thickness = 2"), 0.0);
            let (moved, effort) = (outcome.probe("moved").last, outcome.probe("effort").last);
            assert!(
                (moved - 7.0).abs() < 0.02 && (effort - 0.5 * moved - 0.004).abs() < 2e-3,
                "{pusher} at {tilt}°: {moved}, {effort}"
            );
            assert_near(outcome.at("gap", 0.5), 2.0, 1e-4);
        }
    }
}

#[test]
fn a_ramp_lifts_a_part_of_another_plane_with_the_friction_of_a_wedge() {
    // The pusher's corner at y = 0 rides under the slider's slope of 1 in 4, which it meets at x = 0.
    for friction in [0.0, 0.3] {
        let outcome = pushed(
            "polygon([-8, 2], [16, -4], [16, 8], [-8, 8])",
            90.0,
            "{ rotate = [90, 0, 0] }",
            "shape = 'rect([-4, 0], 4, 20)'",
            friction,
        );
        assert_near(outcome.probe("moved").last, 2.0, 1e-3);
        assert_close(outcome.probe("effort").last, 1.001 * (0.25_f64.atan() + f64::atan(friction)).tan(), 2e-3);
    }
}

#[test]
fn a_part_lands_on_the_flat_face_of_one_in_another_plane() {
    for shape in ["rect([0, 12], 6, 4)", "circle([0, 12], 2)"] {
        let text = format!(
            "gravity = [0, 0, -9810]\n{}[parts]\ntable = {{ shape = 'circle([0, 0], 30)', material = 'm', fixed = true }}
            load = {{ shape = '{shape}', plane = 'xz', material = 'm', mass = 30 }}
            [probes]\nheight = 'y(track(load, [0, 12]))'\nsupport = 'y(contact_force(table, load))'",
            material(2e5, 0.3, 0.3)
        );
        let outcome = run(&text);
        assert_near(outcome.probe("height").last, 5.0, 1e-4);
        assert_close(outcome.probe("support").last, 30.0 * GRAM, 1e-5);
    }
}

#[test]
fn a_part_passes_flush_under_one_in_another_plane() {
    let outcome = pushed("rect([0, 5], 6, 10)", 0.0, "{ rotate = [90, 0, 0] }", "shape = 'rect([-6, 0], 4, 20)'", 0.3);
    assert_eq!((outcome.probe("moved").max, outcome.events.len()), (0.0, 0));
}

#[test]
fn crossed_discs_meet_rim_to_rim() {
    // The pusher's disc, of radius 5 about z = −3, is 4 wide at the slider's face z = 0; and so is the slider's at y = 3.
    let outcome =
        pushed("circle([0, 0], 5)", 0.0, "{ rotate = [90, 0, 0] }", "shape = 'circle([-12, -3], 5)', z = -6", 0.0);
    assert_near(outcome.probe("moved").last, 6.0, 1e-3);
    assert_close(outcome.probe("effort").last, 3.004, 1e-3);
}

#[test]
fn an_elastic_blow_across_planes_exchanges_the_speeds_of_equal_masses() {
    let text = format!(
        "{}[parts]\na = {{ shape = 'rect([0, 0], 10, 10)', z = -1.5, material = 'm', velocity = [400, 0] }}
        b = {{ shape = 'rect([12, 0], 10, 10)', z = -1.5, plane = 'xz', material = 'm' }}
        [probes]\nva = 'x(velocity(a, [0, 0]))'\nvb = 'x(velocity(b, [12, 0]))'\n[run]\nduration = 0.02",
        material(2e5, 0.2, 1.0)
    );
    let outcome = run(&text);
    assert_near(outcome.probe("va").last, 0.0, 0.5);
    assert_near(outcome.probe("vb").last, 400.0, 0.5);
}

#[test]
fn gravity_acts_in_a_tilted_plane_by_its_share() {
    let text = "gravity = [0, 0, -9810]\n[planes]\nroof = { rotate = [30, 0, 70] }\n[parts]\np = { shape = 'circle([0, 0], 1)', plane = 'roof' }
        [probes]\ny = 'y(track(p, [0, 0]))'";
    assert_close(run(text).probe("y").last, -9810.0 / 4.0, 1e-12);
}
