//! The story of `docs/latch.md`, from its STEP file, with the numbers that the page quotes.

use serde_json::Value;

use crate::command_line::{folder_of, shell};
use crate::support::{assert_close, assert_near};

/// What the reader adds by mouse to the imported model.
const ADDED: &str = "
    [springs]\nspring1 = { joint = 'hook_pivot', stiffness = 2, rest = -60 }
    [drives]\nmotor = { joint = 'striker_slide', speed = 'if(t < 1, -20, 20)', max_effort = 10 }
    [checks]\nlatches = { finally = 'travel(striker_slide) < -14' }\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// The push that slides the pin along the nose as drawn, by moments about the pivot, with the hook lifted by `lift`
/// degrees and the striker at `travel`.
fn push_by_hand(lift: f64, travel: f64) -> f64 {
    let slope = (65.0 + lift).to_radians();
    let [x, y] = [42.5 + travel - 2.5 * slope.sin(), 2.5 * slope.cos()];
    2.0 * (60.0 + lift) / (x / (slope + 0.2f64.atan()).tan() + y)
}

#[test]
fn the_latch_of_the_manual_stalls_as_drawn_and_is_cured() {
    let folder = folder_of(&[
        ("latch.step", include_str!("../../docs/latch/latch.step").as_bytes()),
        ("latch.toml", include_str!("../../docs/latch/latch.toml").as_bytes()),
    ]);
    let command = |arguments: &str, code: i32| {
        let reply = shell(&folder, &format!("clickwork {arguments}"));
        assert!(reply.code == code && !reply.err.contains("warning"), "{arguments}: {}", reply.err);
        reply
    };

    let guessed = command("import latch.step -o drawn.toml --json", 0).json();
    assert_eq!([0, 1, 2].map(|part| guessed["parts"][part]["fixed"] == true), [true, false, false]);
    assert_eq!([0, 1].map(|joint| guessed["joints"][joint]["kind"].as_str().unwrap()), ["revolute", "prismatic"]);
    let drawn = std::fs::read_to_string(folder.path().join("drawn.toml"))
        .unwrap()
        .replace("fixed = true", "fixed = true, material = 'acetal'")
        .replace("[probes]", "[probes]\nmotor_effort = 'effort(motor)'")
        + ADDED;
    std::fs::write(folder.path().join("drawn.toml"), &drawn).unwrap();
    std::fs::write(folder.path().join("strong.toml"), drawn.replace("max_effort = 10", "max_effort = 20")).unwrap();

    // The striker stalls on the nose, in the finished model too if that is left uncut. With no friction it does not.
    for model in ["drawn.toml", "latch.toml --set lead=65"] {
        let report = command(&format!("run {model} --json"), 1).json();
        assert_near(number(&report["probes"]["striker_travel"]["min"]), -0.54, 0.01);
    }
    command("run latch.toml --set lead=65 --set mu=0", 0);

    // A stronger motor lifts the hook with the push that statics gives, from 11.2 N to nearly 18.
    assert_near(push_by_hand(0.0, -0.54), 11.2, 0.05);
    assert_near(push_by_hand(4.25, -1.85), 17.7, 0.2);
    let csv = command("run strong.toml --csv rows.csv", 0).csv;
    assert!(csv.starts_with("t,motor_effort,hook_travel,striker_travel"), "{:?}", csv.lines().next());
    let rows = csv.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>());
    let lifting: Vec<Vec<f64>> = rows.skip_while(|row| row[2] < 0.1).take_while(|row| row[2] < 4.2).collect();
    assert!(lifting.len() > 50);
    for row in &lifting {
        assert_close(-row[1], push_by_hand(row[2], row[3]), 0.01);
    }

    // The edges of the band, the tolerances near one of them, and its middle.
    for (lead, code) in [(20, 1), (21, 0), (39, 0), (56, 0), (57, 1)] {
        command(&format!("run latch.toml --set lead={lead}"), code);
    }
    let near_the_edge = command("tolerance latch.toml --set lead=55 --samples 200 --json", 0).json();
    assert_near(number(&near_the_edge["pass_rate"]), 0.645, 0.011);
    assert_eq!(near_the_edge["influence"][0]["param"], "mu");
    assert_near(number(&command("optimize latch.toml --json", 0).json()["params"]["lead"]), 39.0, 1e-9);
    assert_near(number(&command("tolerance latch.toml --samples 40 --json", 0).json()["pass_rate"]), 1.0, 0.0);

    assert_eq!(command("export latch.toml --only hook -o hook.dxf --json", 0).json()["names"][0], "hook");
}
