//! Drawing mechanisms from an empty window, by mouse and keys alone.

use std::path::Path;
use std::process::Command;

use clickwork::{Diagnosis, Faults};
use clickwork_document::Document;
use clickwork_editor::{Editor, Mode};

use crate::driver::Driver;

pub fn start_empty(driver: &Driver) {
    driver.key("ctrl+n");
    driver.until("the sheet is empty", |world| {
        world.resource::<Editor>().mode == Mode::Draw && world.resource::<Document>().source().text() == "format = 1\n"
    });
    driver.frames(5);
}

/// A point a share of the way from one figure to another, and some points of the screen to the left of that way.
fn between(driver: &Driver, figures: [&'static str; 2], share: f32, aside: f32) -> [f32; 2] {
    let [[x0, y0], [x1, y1]] = figures.map(|figure| driver.landmark(figure, 0.0));
    let side = aside / (x1 - x0).hypot(y1 - y0);
    [x0 + share * (x1 - x0) + side * (y1 - y0), y0 + share * (y1 - y0) - side * (x1 - x0)]
}

fn retype(driver: &Driver, field: &'static str, text: &str) {
    driver.click(field, 0.9);
    driver.key("ctrl+a");
    driver.enter(text);
}

/// Saves beside `neighbour` through the dialog, and gives the probes that the program's `run` finds in the file.
fn save_and_run(driver: &Driver, neighbour: &Path, name: &str) -> serde_json::Value {
    let file = neighbour.with_file_name(name);
    driver.key("ctrl+s");
    driver.enter_path(&file);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), driver.text());
    let output = Command::new(env!("CARGO_BIN_EXE_clickwork")).arg("run").arg(&file).arg("--json").output().unwrap();
    assert!(output.status.success(), "{}\n{}", String::from_utf8_lossy(&output.stderr), driver.text());
    serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["probes"].take()
}

fn range(probe: &serde_json::Value) -> f64 {
    probe["max"].as_f64().unwrap() - probe["min"].as_f64().unwrap()
}

pub fn four_bar(driver: &Driver, neighbour: &Path) {
    const CORNERS: [&str; 5] = ["figure O", "figure P1", "figure P2", "figure P3", "figure O"];
    let side =
        |number: usize, share: f32, aside: f32| between(driver, [CORNERS[number], CORNERS[number + 1]], share, aside);
    start_empty(driver);
    driver.key("w");
    driver.click_sheet(&[[0.0, 0.0], [8.0, 14.0], [56.0, 33.0], [48.0, 0.0], [0.0, 0.0]]);
    driver.key("d");
    for (number, length) in ["15", "55", "35", "50"].into_iter().enumerate() {
        driver.click_at(side(number, 0.5, 0.0));
        driver.click_at(side(number, 0.5, 48.0));
        if number == 3 {
            driver.picture("draw-dimensions");
        }
        driver.enter(length);
    }
    assert_eq!(driver.ask(|world| world.resource::<Diagnosis>().freedom), 1, "only the crank can still turn");
    driver.key("m");
    for (number, name) in ["crank", "coupler", "rocker"].into_iter().enumerate() {
        driver.click_at(side(number, 0.5, 0.0));
        retype(driver, "field name", name);
    }
    driver.key("j");
    CORNERS[..4].iter().for_each(|corner| driver.click(corner, 0.0));
    driver.key("g");
    driver.click("figure O", 0.0);
    driver.click("button tool Probe", 0.5);
    driver.click_at(side(2, 0.3, 0.0));
    driver.picture("draw-parts");
    driver.click("button Angle of rocker", 0.5);
    let probes = save_and_run(driver, neighbour, "four-bar.toml");
    // The rocker turns back where crank and coupler lie in line, 70 and 40 from the crank's pivot.
    let [far, near] = [70.0f64, 40.0]
        .map(|reach| ((50.0 * 50.0 + 35.0 * 35.0 - reach * reach) / (2.0 * 50.0 * 35.0)).acos().to_degrees());
    assert!(
        (range(&probes["rocker_angle"]) - (far - near)).abs() < 0.01,
        "it swings {}, not {}",
        range(&probes["rocker_angle"]),
        far - near
    );
    driver.key("space");
    driver.until("it runs", |world| world.resource::<clickwork::Playtest>().time() > 0.9);
    driver.picture("draw-running");
    driver.key("F2");
}

pub fn editing(driver: &Driver, _: &Path) {
    let saved = driver.text();
    driver.press(driver.landmark("figure P1", 0.0));
    [[-10.0, 20.0], [-40.0, 0.0], [0.0, -30.0]].into_iter().for_each(|place| driver.move_to(driver.on_sheet(place)));
    driver.release();
    let ([x, y], [_, rocker_y]) = (driver.landmark("figure P1", 0.0), driver.landmark("figure P2", 0.0));
    let [expected_x, expected_y] = driver.on_sheet([0.0, -15.0]);
    assert!(
        (x - expected_x).hypot(y - expected_y) < 2.0 && rocker_y < driver.on_sheet([0.0, 10.0])[1],
        "the crank points down, and the rocker is still up"
    );
    assert_ne!(driver.text(), saved);
    driver.key("ctrl+z");
    assert_eq!(driver.text(), saved);

    driver.click("dimension length1", 0.5);
    driver.click("button Slider", 0.5);
    driver.click("slider length1", 0.8);
    let crank = |driver: &Driver| driver.landmark("figure P1", 0.0)[1] - driver.landmark("figure O", 0.0)[1];
    let longer = crank(driver);
    driver.key("t");
    driver.picture("draw-text");
    driver.click("text", 0.9);
    driver.key("ctrl+End");
    driver.enter("oops");
    assert_eq!(driver.ask(|world| world.resource::<Faults>().reports().len()), 1);
    driver.key("Escape");
    driver.key("t");
    driver.key("ctrl+n");
    driver.click("button Cancel", 0.5);
    while driver.text() != saved {
        assert!(
            driver.ask(|world| world.resource::<clickwork_editor::History>().can_undo()),
            "undo never came to the saved text"
        );
        driver.key("ctrl+z");
    }
    assert!(crank(driver).abs() < 0.95 * longer.abs(), "the slider had lengthened the crank");
}

pub fn cam(driver: &Driver, neighbour: &Path) {
    start_empty(driver);
    driver.click("button Gravity", 0.2);
    driver.key("c");
    driver.click_sheet(&[[5.0, 0.0], [5.0, -16.0]]);
    driver.key("r");
    driver.click_sheet(&[[-14.0, 19.0], [16.0, 27.0]]);
    driver.key("m");
    driver.click_sheet(&[[10.0, -6.0], [8.0, 23.0]]);
    driver.key("j");
    driver.click_sheet(&[[0.0, 0.0]]);
    driver.key("g");
    driver.click_sheet(&[[0.0, 0.0]]);
    driver.click("button tool Slide", 0.5);
    driver.click_sheet(&[[-4.0, 23.0], [-4.0, 45.0]]);
    driver.key("d");
    driver.click("figure O", 0.0);
    driver.click("figure P1", 0.0);
    driver.click_sheet(&[[2.5, -24.0]]);
    driver.enter("4");
    driver.click("button tool Check", 0.5);
    driver.click_sheet(&[[10.0, 23.0]]);
    driver.click("button part2 keeps to part1", 0.5);
    driver.key("Escape");
    driver.key("Escape");
    driver.key("Escape");
    // Dropping the follower on to the cam is a tangency of its lower edge.
    driver.click("figure C1", 0.0);
    driver.send("keydown shift");
    driver.click_sheet(&[[10.0, 19.0]]);
    driver.send("keyup shift");
    driver.picture("draw-cam");
    driver.click("button Tangent", 0.5);
    driver.click("button tool Probe", 0.5);
    driver.click_sheet(&[[-4.0, 23.0]]);
    driver.click("button Travel of slide1", 0.5);
    let probes = save_and_run(driver, neighbour, "cam.toml");
    assert!(
        (range(&probes["slide1_travel"]) - 8.0).abs() < 0.01,
        "the lift is {}, not twice the throw",
        range(&probes["slide1_travel"])
    );
}

/// Two races, and one ball that is repeated round the shaft. As it turns, the balls stay on their pitch circle.
pub fn bearing(driver: &Driver, neighbour: &Path) {
    start_empty(driver);
    for (center, rim) in
        [([0.0, 0.0], [20.0, 0.0]), ([0.0, 0.0], [0.0, 40.0]), ([0.0, 0.0], [48.0, 0.0]), ([30.0, 0.0], [30.0, 10.0])]
    {
        driver.key("c");
        driver.click_sheet(&[center, rim]);
        driver.key("Escape");
    }
    driver.picture("bearing-drawn");
    driver.key("m");
    driver.click_sheet(&[[-8.0, 8.0], [33.0, 3.0], [-31.0, 31.0]]);
    retype(driver, "field name", "housing");
    driver.click("field fixed", 0.5);
    driver.key("j");
    driver.click_sheet(&[[0.0, 0.0]]);
    driver.key("g");
    driver.click_sheet(&[[0.0, 0.0]]);
    driver.click("button tool Ring of", 0.5);
    driver.click_sheet(&[[33.0, 3.0], [0.0, 0.0]]);
    driver.until("there are six balls", |world| count_bodies(world) == 9);
    driver.key("f");
    driver.frames(5);
    driver.picture("bearing-patterned");

    driver.click("button Open to edit", 0.5);
    driver.until("one ball is open", |world| count_bodies(world) == 2);
    driver.key("Escape");
    driver.frames(5);
    driver.picture("bearing-open");
    driver.click("button Back", 0.5);
    driver.until("the bearing is back", |world| count_bodies(world) == 9);
    driver.key("Escape");
    driver.click("button Gravity", 0.5);

    let file = neighbour.with_file_name("bearing.toml");
    let probe = "\n[probes]\nout = 'norm(track(unit1[4].part2, unit1[4].P1))'\n";
    std::fs::write(&file, driver.text() + probe).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_clickwork")).arg("run").arg(&file).arg("--json").output().unwrap();
    assert!(output.status.success(), "{}\n{}", String::from_utf8_lossy(&output.stderr), driver.text());
    let out = serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["probes"]["out"].take();
    assert!(range(&out) < 0.1 && (out["mean"].as_f64().unwrap() - 30.0).abs() < 0.1, "{out}");

    driver.key("F5");
    driver.frames(10);
    driver.picture("bearing-running");
    driver.click("show unit1", 0.2);
    driver.until("the balls are hidden", |world| {
        world.resource::<clickwork_editor::Editor>().hidden.has("unit1[0].part2")
    });
    driver.picture("bearing-hidden");
    save_and_run(driver, neighbour, "bearing-drawn.toml");
}

fn count_bodies(world: &bevy::prelude::World) -> usize {
    world.resource::<clickwork_dynamics::Compiled>().mechanism().map_or(0, |mechanism| mechanism.bodies.len())
}
