//! Saved playtests.

use std::path::Path;

use clickwork::{Edit, Model, Push, Source, example};
use clickwork_geometry::Vec2;
use clickwork_study::SavedPlaytest;

use crate::command_line::{folder_of, shell};
use crate::playback::Bench;

#[test]
fn whatever_was_done_by_hand_is_replayed_bit_for_bit() {
    for seed in 0..8 {
        let (mut rng, mut bench) = (fastrand::Rng::with_seed(seed), Bench::new(example("shutter").unwrap(), 1 << 28));
        for _ in 0..60 {
            match rng.usize(..10) {
                0 => bench.edit(Edit::param("spring_rate", 0.01 + 0.03 * rng.f64())),
                1 => bench.playtest().set_pushes(vec![Push::towards(
                    "blade",
                    Vec2::new(0.0, 12.0),
                    Vec2::new(-9.0 * rng.f64(), 12.0),
                    0.02,
                )]),
                2 => bench.playtest().set_pushes(vec![Push::steady(
                    "blade",
                    Vec2::new(0.0, 15.0),
                    Vec2::new(-0.05 * rng.f64(), 0.0),
                )]),
                3 => bench.playtest().set_pushes(Vec::new()),
                4 => {
                    let earlier = bench.playtest().time() - 0.1 * rng.f64().powi(4);
                    bench.playtest().seek(earlier);
                }
                _ => bench.play(0.1 * rng.f64().powi(2)),
            }
        }
        bench.play(0.3);
        let (script, folder) = (bench.playtest().script().unwrap(), tempfile::tempdir().unwrap());
        let path = folder.path().join("hand.playtest");
        std::fs::write(&path, SavedPlaytest::text_of(&script, &path)).unwrap();
        let saved = SavedPlaytest::read(&path).unwrap();
        let mut run = saved
            .script(&mut Model::open(saved.source()).unwrap(), clickwork_study::Replay::Whole(&[]))
            .unwrap()
            .0
            .start();
        assert!(script.cues.len() > 5);
        for stride in bench.playtest().recording().strides([0.0, 0.99 * script.end]) {
            let [live, again] =
                [stride, run.step_on(|_| {}).unwrap()].map(|own| (own.end(), own.frame(own.end()).motion(1)));
            assert_eq!(live, again, "seed {seed}");
        }
    }
}

const PUCK: &str = "format = 1\n[params]\nweight = 10\n[parts]\npuck = { shape = 'circle([0, 0], 5)', mass = 'weight' }\n[probes]\nx = 'x(track(puck, [0, 0]))'\n";

fn pushed_puck() -> String {
    let mut bench = Bench::new(Source::new("puck", PUCK), 1 << 24);
    bench.play(0.5);
    bench.playtest().set_pushes(vec![Push::steady("puck", Vec2::zeros(), Vec2::new(1e-3, 0.0))]);
    bench.play(1.0);
    bench.playtest().set_pushes(Vec::new());
    SavedPlaytest::text_of(&bench.playtest().script().unwrap(), Path::new("hand.playtest"))
}

#[test]
fn a_fault_found_by_hand_becomes_a_check() {
    let model = format!("{PUCK}[checks]\nstays = {{ always = 'x < 30' }}");
    let folder = folder_of(&[("hand.playtest", pushed_puck().as_bytes()), ("model.toml", model.as_bytes())]);
    let [alone, pushed, cured] = ["", "--playtest hand.playtest", "--playtest hand.playtest --set weight=20"]
        .map(|flags| shell(&folder, &format!("clickwork run model.toml --json {flags}")));
    assert_eq!([alone.code, pushed.code, cured.code], [0, 1, 0], "{}", pushed.err);
    assert!((pushed.json()["checks"]["stays"]["time"].as_f64().unwrap() - 0.5 - 0.6f64.sqrt()).abs() < 1e-6);
}

#[test]
fn a_param_that_is_set_is_not_moved_by_a_playtest() {
    let saved = pushed_puck().replacen(
        "{\"time\":0.5",
        "{\"time\":0.25,\"set\":[[\"params\",\"weight\",\"value\",\"5\"]]},{\"time\":0.5",
        1,
    );
    let folder = folder_of(&[("hand.playtest", saved.as_bytes()), ("model.toml", PUCK.as_bytes())]);
    for (line, grams, is_warned) in [
        ("model.toml --playtest hand.playtest", 5.0, true),
        ("model.toml --playtest hand.playtest --set weight=20", 20.0, false),
        ("hand.playtest", 5.0, false),
        ("hand.playtest --set weight=20", 20.0, false),
    ] {
        // 1 mN for 1 s.
        let reply = shell(&folder, &format!("clickwork run {line} --json"));
        assert!((reply.json()["probes"]["x"]["final"].as_f64().unwrap() - 500.0 / grams).abs() < 1e-6, "{line}");
        assert_eq!(reply.err.contains("moves `weight` to 5"), is_warned, "{line}");
    }
}

#[test]
fn a_playtest_that_cannot_be_replayed_is_refused_clearly() {
    let saved = pushed_puck();
    for (text, words) in [
        (saved.replace("\"format\":1", "\"format\":2,\"more\":0"), "newer"),
        (saved[..99].into(), "not a saved playtest"),
        (saved.replace("\"time\":0.5", "\"time\":7"), "must rise"),
    ] {
        let reply = shell(&folder_of(&[("hand.playtest", text.as_bytes())]), "clickwork run hand.playtest");
        assert!(reply.code == 2 && reply.err.contains(words) && reply.err.contains("hand.playtest"), "{}", reply.err);
    }
    assert!(
        shell(&folder_of(&[("hand.playtest", saved.as_bytes())]), "clickwork run cam --playtest hand.playtest")
            .err
            .contains("pushes `puck`")
    );
}
