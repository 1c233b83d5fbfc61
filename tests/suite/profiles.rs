//! Gears and splines as outlines.

use crate::support::*;

#[test]
fn involute_gears_pass_on_speed_and_torque_without_ripple_even_when_set_too_far_apart() {
    let outcome = run(&format!(
        "{}[parts]\nsmall = {{ shape = 'gear([0, 0], 1, 24)', material = 'm' }}\nlarge = {{ shape = 'gear([30.1, 0], 1, 36, 185)', material = 'm' }}
        [joints]\na = {{ kind = 'revolute', parts = ['ground', 'small'], at = [0, 0] }}\nb = {{ kind = 'revolute', parts = ['ground', 'large'], at = [30.1, 0] }}
        [drives]\nm = {{ joint = 'a', speed = 90 }}\n[forces]\nload = {{ part = 'large', torque = 30 }}
        [probes]\nerror = 'angle(large) + angle(small) * 24 / 36'\ntorque = 'effort(m)'",
        material(2e5, 0.0, 0.1)
    ));
    let (errors, torques) = (outcome.between("error", 0.2, 1.0), outcome.between("torque", 0.2, 1.0));
    errors.iter().for_each(|error| assert_near(*error, errors[0], 2e-3));
    torques.iter().for_each(|torque| assert_close(*torque, 20.0, 1e-2));
}

#[test]
fn a_spline_cam_gives_a_force_without_steps() {
    // The points lie on a circle 3 off centre, so the follower's load is 2 + m e ω² cos(ωt).
    let points: Vec<String> = (0..=24).map(|step| format!("polar([0, -3], 12, {})", 90 + 15 * (step % 24))).collect();
    let outcome = run(&format!(
        "{}[parts]\ncam = {{ shape = 'spline({})', material = 'm' }}\nfollower = {{ shape = 'rect([0, 11], 30, 4)', material = 'm', mass = 50 }}
        [joints]\naxle = {{ kind = 'revolute', parts = ['ground', 'cam'], at = [0, 0] }}
        guide = {{ kind = 'prismatic', parts = ['ground', 'follower'], at = [0, 11], direction = 90 }}
        [drives]\nm = {{ joint = 'axle', speed = '60 rad' }}\n[forces]\npress = {{ part = 'follower', force = [0, -2] }}
        [probes]\nload = 'y(contact_force(cam, follower))'\n[run]\nduration = 0.3\nsample = 2e-4",
        material(2e5, 0.0, 0.1),
        points.join(", ")
    ));
    for (time, row) in outcome.rows.iter().filter(|(time, _)| *time > 0.05) {
        assert_near(row[0], 2.0 + 50e-6 * 3.0 * 3600.0 * (60.0 * time).cos(), 0.03);
    }
}

#[test]
fn a_spline_passes_through_its_points_and_can_be_one_side_of_an_outline() {
    let model = open(
        "[sketch]\nhump = 'spline([0, 0], [5, 2], [10, 0])'\ntop = 'along(hump, 0.5)'\nunder = 'area(outline([10, -1], [0, -1], hump))'
        backwards = 'area(outline(hump, line([0, 0], [10, 0])))'",
    );
    // A natural spline through three evenly spaced points encloses 5/8 of its box.
    for ((_, found), expected) in model.values().iter().zip([&[5.0, 2.0][..], &[22.5], &[12.5]]) {
        found.iter().zip(expected).for_each(|(found, expected)| assert_near(*found, *expected, 1e-5));
    }
}
