//! The playtest as the window uses it: replay, branching, pushes, and edits to a running mechanism.

use std::time::Duration;

use bevy_app::App;
use bevy_ecs::prelude::Mut;
use clickwork::{ClickworkPlugins, Contact, Edit, Edits, Faults, PartPose, Playtest, Push, Source, example};
use clickwork_geometry::Vec2;

use crate::support::*;

pub struct Bench(App);

impl Bench {
    pub fn new(source: Source, memory: usize) -> Self {
        let mut bench = Self(App::new());
        bench.0.add_plugins(ClickworkPlugins).insert_resource(Playtest::with_memory(memory));
        bench.playtest().is_playing = false;
        bench.edit(Edit::Open(source));
        bench
    }

    fn of(text: &str) -> Self {
        Self::new(Source::new("test", format!("format = 1\n{text}")), 1 << 26)
    }

    pub fn playtest(&mut self) -> Mut<'_, Playtest> {
        self.0.world_mut().resource_mut()
    }

    pub fn edit(&mut self, edit: Edit) {
        self.0.world_mut().resource_mut::<Edits>().push(edit);
        self.0.update();
    }

    pub fn play(&mut self, seconds: f64) {
        self.playtest().advance(seconds, Duration::MAX);
        self.0.update();
    }

    pub fn probe(&mut self, place: usize) -> f64 {
        let playtest = self.playtest();
        playtest.read_probes(&playtest.frame().unwrap())[place].unwrap()
    }
}

const PUCK: &str = "[parts]\npuck = { shape = 'circle([0, 0], 5)', mass = 10, velocity = [20, 0] }
    [probes]\nx = 'x(track(puck, [0, 0]))'\ny = 'y(track(puck, [0, 0]))'";

#[test]
fn the_motion_does_not_depend_on_the_frame_rate() {
    let turn = |frames: u32| {
        let mut bench = Bench::new(example("shutter").unwrap(), 1 << 26);
        (0..frames).for_each(|_| bench.play(0.7 / f64::from(frames)));
        bench.playtest().seek(0.645);
        bench.probe(1)
    };
    assert_eq!(turn(3), turn(170));
}

#[test]
fn a_push_in_the_past_replaces_what_followed_and_is_replayed() {
    let mut bench = Bench::of(PUCK);
    bench.play(2.0);
    bench.playtest().seek(0.5);
    assert_near(bench.probe(0), 10.0, 1e-9);
    bench.playtest().set_pushes(vec![Push::steady("puck", Vec2::zeros(), Vec2::new(0.0, 1e-3))]);
    assert_eq!(bench.playtest().recording().span(), Some([0.0, 0.5]));
    bench.play(0.25);
    bench.playtest().set_pushes(Vec::new());
    bench.play(0.25);
    assert_near(bench.probe(1), 100.0 * 0.25 * 0.25 * 1.5, 1e-9);
    bench.playtest().seek(0.6);
    assert_near(bench.probe(1), 100.0 * 0.01 / 2.0, 1e-9);
    assert_eq!(bench.playtest().frame().unwrap().pushes().count(), 1);
}

#[test]
fn growing_a_resting_part_lifts_it_and_does_not_fling_it() {
    let mut bench = Bench::of(&format!(
        "{GRAVITY}[params]\nr = 5\n{}{FLOOR}ball = {{ shape = 'circle([0, 9], r)', material = 'm', velocity = [10, 0] }}
        [probes]\ny = 'y(track(ball, [0, 9]))'\nx = 'x(track(ball, [0, 9]))'",
        material(2e5, 0.0, 0.3)
    ));
    bench.play(0.5);
    for radius in [5.1, 6.0, 8.5] {
        bench.edit(Edit::param("r", radius));
        bench.play(0.1);
        assert_near(bench.probe(0), radius, 1e-3);
    }
    assert_near(bench.probe(1), 8.0, 1e-6);
    let world = bench.0.world_mut();
    assert_eq!(world.query::<&Contact>().iter(world).count(), 1);
    assert!(world.query::<&PartPose>().iter(world).any(|pose| (pose.0.shift.x - 8.0).abs() < 1e-6));
}

#[test]
fn lengthening_a_running_crank_keeps_its_joints_whole() {
    let mut bench = Bench::of(
        "[params]\nthrow = 10\n[parts]\ncrank = { mass = 5 }\nrod = { mass = 8 }\npiston = { mass = 30, center = ['throw + 35', 0] }
        [joints]\nmain = { kind = 'revolute', parts = ['ground', 'crank'], at = [0, 0] }
        big = { kind = 'revolute', parts = ['crank', 'rod'], at = ['throw', 0] }\nsmall = { kind = 'revolute', parts = ['rod', 'piston'], at = ['throw + 35', 0] }
        bore = { kind = 'prismatic', parts = ['ground', 'piston'], at = ['throw + 35', 0], direction = 0 }
        [drives]\nm = { joint = 'main', position = '360 * t' }\n[probes]\nx = 'x(track(piston, [throw + 35, 0]))'",
    );
    bench.play(0.4);
    bench.edit(Edit::param("throw", 21));
    bench.play(0.35);
    assert_near(bench.playtest().time(), 0.75, 1e-12);
    assert_near(bench.probe(0), 28.0, 1e-3);
}

#[test]
fn moving_the_spring_frees_a_blade_that_has_stuck() {
    let mut bench = Bench::new(example("shutter-sticks").unwrap(), 1 << 26);
    bench.play(1.8);
    assert_near(bench.probe(1), 45.0, 0.5);
    bench.edit(Edit::param("spring_angle", 65));
    bench.play(0.19);
    assert_near(bench.probe(1), 0.0, 0.5);
}

#[test]
fn a_broken_text_leaves_the_last_good_model_running() {
    for broken in ["format = 1\n[parts", "format = 1\n[params]\na = 'b'", "format = 1\n[parts]\npuck = {}"] {
        let mut bench = Bench::of(PUCK);
        bench.play(0.5);
        bench.edit(Edit::Reload(Source::new("test", broken)));
        bench.play(0.5);
        assert_eq!(bench.0.world().resource::<Faults>().reports().len(), 1);
        assert_near(bench.probe(0), 20.0, 1e-9);
        bench.edit(Edit::Reload(Source::new("test", format!("format = 1\ngravity = [0, -8]\n{PUCK}"))));
        bench.play(0.5);
        assert!(bench.0.world().resource::<Faults>().reports().is_empty());
        assert_near(bench.probe(1), -1.0, 1e-9);
    }
}

#[test]
fn the_recording_forgets_its_oldest_steps_to_stay_in_its_budget() {
    let mut bench = Bench::new(Source::new("test", format!("format = 1\n{PUCK}")), 200_000);
    bench.play(600.0);
    let [first, last] = bench.playtest().recording().span().unwrap();
    assert!(bench.playtest().recording().bytes() <= 200_000 && first > 500.0 && last >= 600.0);
    bench.playtest().seek(0.0);
    assert_near(bench.probe(0), 20.0 * first, 1e-6);
}

#[test]
fn time_slows_and_says_so_when_there_is_no_time_to_step() {
    let mut bench = Bench::of(PUCK);
    (0..10).for_each(|_| bench.playtest().advance(5.0, Duration::ZERO));
    assert!(bench.playtest().time() < 1.0 && bench.playtest().keeping_up() < 0.2);
}

#[test]
fn the_forecast_makes_the_recorded_pushes_on_the_changed_design() {
    let mut bench = Bench::of(&format!("[params]\nweight = 10\n{}", PUCK.replace("mass = 10", "mass = 'weight'")));
    for (seconds, force) in [(0.25, 1e-3), (0.5, 0.0)] {
        bench.play(seconds);
        bench
            .playtest()
            .set_pushes(Vec::from_iter((force > 0.0).then(|| Push::steady("puck", Vec2::zeros(), Vec2::y() * force))));
    }
    bench.playtest().seek(0.1);
    bench.edit(Edit::param("weight", 20));
    let forecast =
        clickwork_playtest::Forecast::make(bench.playtest().pushes_on_design().unwrap(), false, || true).unwrap();
    // 50 mm/s² for half a second, and then a quarter of a second of coasting.
    assert_near(forecast.curve("y").unwrap().last().unwrap()[1], 12.5, 1e-9);
    bench.play(0.9);
    assert_near(bench.probe(1), 12.5, 1e-9);
}

#[test]
fn a_curve_read_afterwards_holds_the_whole_impulse_of_a_blow_however_far_it_is_zoomed_out() {
    let model = open(
        "[materials.steel]\nrestitution = 0.6\nstrength = 1e5\n[parts]\nwall = { shape = 'rect([20, 0], 10, 40)', fixed = true }
        puck = { shape = 'circle([0, 0], 5)', mass = 2, velocity = [100, 0] }\n[probes]\nforce = 'x(contact_force(puck, wall))'",
    );
    let forecast = clickwork_playtest::Forecast::make(model.script(), false, || true).unwrap();
    let (probe, [touch, release]) = (&forecast.findings.questions().probes[0], forecast.engagements[0].spans[0]);
    assert!(release - touch < 1e-4);
    let [near, far] = [[2.0 * touch - release, 2.0 * release - touch], [0.0, 1.0]]
        .map(|span| forecast.recording.curve(probe, span, 1000.0).points);
    // 2 g at 0.1 m/s, turned back with e = 0.6.
    assert_close(
        near.windows(2).map(|own| (own[1][0] - own[0][0]) * (own[0][1] + own[1][1]) / 2.0).sum(),
        1.6 * 2e-3 * 0.1,
        5e-3,
    );
    assert_close(forecast.recording.curve(probe, [0.0, 1.0], 1000.0).mean.unwrap(), 1.6 * 2e-3 * 0.1, 5e-3);
    let peak = |curve: &[[f64; 2]]| curve.iter().map(|own| own[1]).fold(0.0, f64::max);
    assert_close(peak(&far), peak(&near), 5e-3);
}

#[test]
fn steps_taken_ahead_on_another_thread_are_the_same_steps_through_a_push_and_an_edit() {
    let play = |looks_ahead: bool| {
        let mut app = App::new();
        app.add_plugins(ClickworkPlugins).world_mut().resource_mut::<Playtest>().is_playing = false;
        if looks_ahead {
            app.add_plugins(clickwork_playtest::ForesightPlugin);
        }
        for (edit, until) in [(Edit::Open(example("shutter").unwrap()), 0.5), (Edit::param("spring_rate", 0.03), 1.9)] {
            app.world_mut().resource_mut::<Edits>().push(edit);
            app.update();
            let mut playtest = app.world_mut().resource_mut::<Playtest>();
            playtest.set_pushes(vec![Push::steady("blade", Vec2::new(0.0, 18.0), Vec2::new(-0.01 * until, 0.0))]);
            while playtest.time() < until {
                playtest.advance(0.02, Duration::MAX);
                std::thread::yield_now();
            }
            playtest.seek(until);
        }
        app.world().resource::<Playtest>().recording().series("turn", [0.0, 1.9]).collect::<Vec<_>>()
    };
    let samples = play(false);
    assert!(samples.len() > 1000 && play(true) == samples);
}

#[test]
fn forces_still_read_true_after_an_edit_while_paused() {
    let mut app = App::new();
    app.add_plugins(ClickworkPlugins).world_mut().resource_mut::<Playtest>().is_playing = false;
    let text = "format = 1\ngravity = [0, -10000]\n[params]\nspare = 1\n[parts]\nrack = { shape = 'circle([0, 0], 5)', mass = 200 }
        [joints]\nlift = { kind = 'prismatic', parts = ['ground', 'rack'], at = [0, 0], direction = 90 }
        [drives]\nmotor = { joint = 'lift', speed = 'spare' }\n[probes]\nforce = 'effort(motor)'";
    for edit in [Edit::Open(Source::new("lift", text)), Edit::param("spare", 1.0 + 1e-9)] {
        app.world_mut().resource_mut::<Edits>().push(edit);
        app.update();
        let mut playtest = app.world_mut().resource_mut::<Playtest>();
        let left = 0.3 - playtest.time();
        if left > 0.0 {
            playtest.advance(left, Duration::MAX);
        }
        // 200 g, lifted at a steady speed.
        assert_close(playtest.read_probes(&playtest.frame().unwrap())[0].unwrap(), 2.0, 1e-3);
    }
}
