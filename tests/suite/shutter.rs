//! The built-in models, and the verdicts that the shutters are there to show.

use clickwork::{Edit, Model, Standing, example, examples};

use crate::support::play;

fn failures(name: &str, edits: impl IntoIterator<Item = Edit>) -> Vec<String> {
    let outcome = play(&Model::open_with(example(name).unwrap(), edits).unwrap());
    assert_eq!(outcome.halt, None, "{name}");
    let (findings, checks) = (outcome.run.findings(), &outcome.run.findings().questions().checks);
    assert!(!checks.is_empty(), "{name}");
    (0..checks.len())
        .filter(|&place| findings.check(place).standing != Standing::Passed)
        .map(|place| checks[place].name.to_string())
        .collect()
}

#[test]
fn every_model_passes_its_checks_but_the_two_faulty_shutters() {
    for model in examples().iter().filter(|model| model.source().text().contains("[parts")) {
        let expected: &[&str] = match model.name {
            "shutter-sticks" => &["returns_home", "closed_on_reset"],
            "shutter-leaks" => &["closed_on_reset"],
            _ => &[],
        };
        assert_eq!(failures(model.name, []), expected, "{}", model.name);
    }
}

#[test]
fn the_blade_sticks_when_its_spring_is_anchored_short_of_its_swing() {
    // The tail slips off at acos(10 / 12) = 33.6°, and the spring goes over centre at spring_angle.
    assert!(failures("shutter-sticks", [Edit::param("spring_angle", 30)]).contains(&"returns_home".into()));
    assert!(failures("shutter-sticks", [Edit::param("spring_angle", 50)]).is_empty());
}

#[test]
fn the_leak_ends_when_the_paddle_reaches_as_far_as_the_blade_lifts() {
    // It lifts by 2, and the paddle is 1 wider than the lens all round.
    assert_eq!(failures("shutter-leaks", [Edit::param("skirt", 0.7)]), ["closed_on_reset"]);
    assert!(failures("shutter-leaks", [Edit::param("skirt", 1.1)]).is_empty());
}

#[test]
fn the_same_model_gives_the_same_bits() {
    let [first, second] = [0; 2].map(|_| play(&Model::open(example("shutter").unwrap()).unwrap()));
    assert!(first.rows == second.rows && first.events == second.events);
}
