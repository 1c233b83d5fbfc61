//! Finding things, and choosing what is seen: the search, the gallery, the theme, hiding, the plots and the 3D view.

use std::path::Path;

use clickwork::Playtest;
use clickwork_editor::{Editor, Mode, Tool};
use clickwork_view::Selection;

use crate::driver::Driver;

/// The blade is the only blue part of the shutter.
fn is_blue([red, _, blue]: [u8; 3]) -> bool {
    blue > red.saturating_add(60) && red > 50
}

/// The blue pixels of a view, but for those in lines and words.
fn blue_in(driver: &Driver, view: &'static str) -> Vec<[f32; 2]> {
    let (screen, [[left, middle], [right, _]]) =
        (driver.screen(), [0.0, 1.0].map(|share| driver.landmark(view, share)));
    let places = (left as u32 + 4..right as u32 - 4)
        .flat_map(|x| (middle as u32 - 170..middle as u32 + 170).map(move |y| [x, y]));
    let is_inside = |[x, y]: &[u32; 2]| {
        [[x - 2, y - 2], [x + 2, y - 2], [x - 2, y + 2], [x + 2, y + 2]].into_iter().all(|own| is_blue(screen(own)))
    };
    places.filter(is_inside).map(|own| own.map(|own| own as f32)).collect()
}

fn middle(places: &[[f32; 2]]) -> [f32; 2] {
    [0, 1].map(|axis| places.iter().map(|own| own[axis]).sum::<f32>() / places.len() as f32)
}

fn selection(driver: &Driver) -> Vec<String> {
    driver.ask(|world| world.resource::<Selection>().0.iter().map(ToString::to_string).collect())
}

pub fn search(driver: &Driver, file: &Path) {
    driver.open_example("shutter");
    driver.search("pviot");
    assert_eq!(
        driver.ask(|world| (world.resource::<Editor>().mode, world.resource::<Editor>().tool())),
        (Mode::Draw, Tool::Pivot)
    );
    let lightness = || driver.screen()([2, 300])[1];
    assert!(lightness() > 200);
    driver.search("dark");
    assert!(lightness() < 80);
    let usual = driver.landmark("button View", 0.5)[0];
    driver.key("ctrl+equal");
    driver.key("ctrl+equal");
    assert!((driver.landmark("button View", 0.5)[0] / usual - 1.25).abs() < 0.02);
    driver.click("button Test", 0.5);
    assert_eq!(driver.ask(|world| world.resource::<Editor>().mode), Mode::Test);
    let kept = file.with_file_name("preferences.json");
    driver.until("they are kept", move |_| {
        let kept: serde_json::Value = serde_json::from_slice(&std::fs::read(&kept).unwrap()).unwrap();
        kept["is_dark"] == true && kept["scale"] == 1.25 && kept["recent"].as_array().is_some_and(|own| own.len() > 1)
    });
    driver.key("ctrl+0");
    driver.search("dark");
}

pub fn space(driver: &Driver, _: &Path) {
    driver.key("space");
    driver.key("r");
    let blade = blue_in(driver, "3D");
    assert!(blade.len() > 300, "{} pixels of the blade show in 3D", blade.len());
    driver.click_at(blade[blade.len() / 2]);
    assert_eq!(selection(driver), ["blade"], "what is drawn there is what is picked there");
    driver.key("h");
    assert!(blue_in(driver, "3D").is_empty() && blue_in(driver, "plane xy").is_empty());
    driver.click("eye blade", 0.5);
    // From the front it stands upright, so its middle is that of the view whenever the camera follows it.
    driver.search("front view");
    driver.search("blade");
    driver.key("c");
    driver.key("Escape");
    driver.click("timeline", 0.3);
    driver.until("the blade has swung", |world| world.resource::<Playtest>().time() > 0.55);
    let ([x, y], [view_x, view_y]) = (middle(&blue_in(driver, "3D")), driver.landmark("3D", 0.5));
    assert!(
        (x - view_x).hypot(y - view_y) < 14.0,
        "the blade is at {x}, {y}, and the view's middle at {view_x}, {view_y}"
    );
    driver.key("c");
    driver.search("right view");
    driver.key("f");
    let together = middle(&blue_in(driver, "plane xy"));
    driver.key("x");
    assert_eq!(middle(&blue_in(driver, "plane xy")), together, "exploding moves nothing in the plane");
    driver.key("x");
    driver.search("corner view");
}

pub fn plots(driver: &Driver, _: &Path) {
    driver.key("r");
    driver.click("joint axle", 0.5);
    driver.landmark("plot axle travel", 0.5);
    driver.click("button blade", 0.5);
    driver.send("keydown shift");
    driver.click("button home_stop", 0.5);
    driver.send("keyup shift");
    let before = driver.text();
    driver.click("button force, blade and home_stop: Keep", 0.5);
    assert!(driver.text().contains("norm(contact_force(blade, home_stop))") && driver.text() != before);
    driver.key("ctrl+z");
    driver.click("button force, blade and home_stop: Enlarge", 0.5);
    driver.click("overlay turn", 0.5);
    (0..3).for_each(|_| {
        driver.frames(8);
        driver.click("button Peak", 0.5)
    });
    driver.landmark("time in ms", 0.5);
    driver.frames(8);
    // The middle of the plot is now the height of the blow, which lasts less than a thousandth of a frame.
    driver.move_to(driver.landmark("enlarged plot", 0.5));
    driver.picture("blow");
    driver.click("enlarged plot", 0.5);
    driver.until("the playhead is in the blow", |world| {
        let frame = world.resource::<clickwork::Shown>().0.as_ref().unwrap();
        let [blade, stop] = ["blade", "home_stop"].map(|name| frame.mechanism().find(name).unwrap());
        frame.contact_force(blade, stop).norm() > 10.0
    });
    driver.key("e");
    driver.key("Escape");
    // With both side panels open, each plot that is on show is whole.
    ["s", "t"].into_iter().for_each(|key| driver.key(key));
    driver.click("button More plots", 0.5);
    assert!(driver.landmark("plot torque", 1.0)[0] < driver.landmark("button Sweep", 0.0)[0]);
    ["s", "t"].into_iter().for_each(|key| driver.key(key));
}

pub fn construction(driver: &Driver, _: &Path) {
    driver.key("F2");
    let is_shown = |name: &'static str| {
        driver.ask(move |world| world.resource::<clickwork_workbench::Landmarks>().point(name, 0.5).is_some())
    };
    assert!(!is_shown("dimension aperture"));
    driver.key("q");
    assert!(is_shown("dimension aperture"));
    driver.key("q");
    driver.key("F5");
}
