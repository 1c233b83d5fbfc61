//! The rigid engine against closed forms, at any scale, and what it refuses.

use clickwork::{Halt, Model, Source};

use crate::support::*;

const RIGID: &str = "\n[run]\nengine = 'rigid'\n";

#[test]
fn a_block_slides_with_the_right_forces_at_any_size() {
    for size in [0.2, 10.0, 3000.0_f64] {
        let duration = (size / 500.0).sqrt();
        let outcome = run(&format!(
            "gravity = [6000, -8000]\n[params]\nu = {size}\n{}[parts]\nfloor = {{ shape = 'rect([0, -u], 100 * u, 2 * u)', material = 'm', fixed = true }}
            block = {{ shape = 'rect([0, u / 2], 3 * u, u)', material = 'm', mass = 100 }}
            [probes]\nx = 'x(track(block, [0, 0])) / u'\ny = 'y(track(block, [0, 0])) / u'\nup = 'y(contact_force(floor, block))'
            drag = 'x(contact_force(floor, block))'{RIGID}duration = {duration}\nsample = {}",
            material(2e5, 0.5, 0.0),
            duration / 50.0
        ));
        assert_close(outcome.probe("x").last, 2000.0 / 500.0 / 2.0, 1e-2);
        assert_near(outcome.probe("y").last, 0.0, 1e-3);
        assert_close(outcome.probe("up").last, 0.8, 1e-3);
        assert_close(outcome.probe("drag").last, -0.4, 1e-3);
    }
}

#[test]
fn a_disc_falls_into_a_concave_part_and_bounces_with_its_restitution() {
    let outcome = run(&format!(
        "{GRAVITY}{}[parts]\ncup = {{ shape = 'difference(rect([0, 0], 40, 20), rect([0, 10], 30, 20))', material = 'm', fixed = true }}
        lid = {{ shape = 'rect([0, 20], 40, 2)', z = 3, fixed = true }}\nball = {{ shape = 'circle([0, 55], 5)', material = 'm' }}
        [probes]\ny = 'y(track(ball, [0, 55])) - 5'{RIGID}",
        material(2e5, 0.0, 0.6)
    ));
    assert_close(outcome.between("y", 0.11, 0.2).into_iter().fold(0.0, f64::max), 0.36 * 50.0, 0.05);
    assert_near(outcome.events[0].time, (100.0 / 9810.0_f64).sqrt(), 2e-3);
}

#[test]
fn joints_springs_and_drives_agree_with_statics() {
    let outcome = run(&format!(
        "{GRAVITY}[parts]\narm = {{ shape = 'capsule([0, 0], [40, 0], 4)', mass = 100 }}\nslider = {{ shape = 'rect([0, 30], 8, 4)', mass = 50 }}
        [joints]\naxle = {{ kind = 'revolute', parts = ['ground', 'arm'], at = [0, 0], friction = 3 }}
        rail = {{ kind = 'prismatic', parts = ['ground', 'slider'], at = [0, 30], direction = 30, damping = 0.01 }}
        [springs]\ns = {{ joint = 'rail', stiffness = 0.1 }}\n[drives]\nm = {{ joint = 'axle', speed = 60 }}
        [probes]\na = 'angle(arm)'\ntorque = 'effort(m)'\nup = 'y(reaction(axle))'\nx = 'travel(rail)'\nside = 'x(reaction(rail))'{RIGID}"
    ));
    assert_close(outcome.probe("a").last, 60.0, 1e-3);
    assert_close(outcome.probe("torque").last, 100.0 * GRAM * 10.0 + 3.0, 1e-2);
    assert_close(outcome.probe("up").last, 100.0 * GRAM, 1e-2);
    assert_close(outcome.probe("x").last, -25.0 * GRAM / 0.1, 1e-3);
    assert_close(outcome.probe("side").last, -50.0 * GRAM * 0.75_f64.sqrt() / 2.0, 1e-2);
}

#[test]
fn a_drive_stalls_on_a_wall_or_jams_there() {
    let text = |limit: &str| {
        format!(
            "[parts]\nram = {{ shape = 'rect([0, 0], 10, 10)' }}\nwall = {{ shape = 'rect([15, 0], 10, 30)', fixed = true }}
            [joints]\nrail = {{ kind = 'prismatic', parts = ['ground', 'ram'], at = [0, 0], direction = 0 }}
            [drives]\nscrew = {{ joint = 'rail', speed = 10{limit} }}\n[probes]\nf = 'x(contact_force(ram, wall))'{RIGID}"
        )
    };
    assert_close(run(&text(", max_effort = 0.5")).probe("f").last, 0.5, 1e-2);
    assert!(matches!(play(&open(&text(""))).halt, Some(Halt::Jam { time, .. }) if (0.5..0.7).contains(&time)));
}

#[test]
fn what_it_cannot_do_is_refused_by_name() {
    let pair = "[parts]\na = { shape = 'circle([0, 0], 1)' }\nb = { shape = 'circle([9, 0], 1)' }\n";
    for (text, name) in [
        ("[flexures.leaf]\nparts = 'ground'\nfrom = [0, 0]\nto = [9, 0]\nwidth = 1".to_owned(), "`leaf`"),
        (format!("{pair}[joints]\ntie = {{ kind = 'rod', parts = ['a', 'b'], from = [0, 0], to = [9, 0] }}"), "`tie`"),
        (pair.replace("1)' }\nb", "1)', plane = 'xz' }\nb"), "`b`"),
    ] {
        let error = Model::open(Source::new("m", format!("format = 1\n{text}{RIGID}"))).err().unwrap();
        assert!(
            error.reports[0].message.contains(name) && error.to_string().contains("rigid engine has no"),
            "{error}"
        );
    }
}
