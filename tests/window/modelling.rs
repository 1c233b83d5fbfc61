//! Nodes, variations and mates in the 3D view.

use std::path::Path;

use clickwork_brep::{Mass, Vec3};
use clickwork_editor::{Editor, Mode};
use clickwork_solid::Scenery;

use crate::driver::Driver;

fn mass(driver: &Driver, name: &'static str) -> Mass {
    driver.ask(move |world| {
        world.resource::<Scenery>().0.iter().find(|exhibit| exhibit.name == name).unwrap().solid.mass().unwrap()
    })
}

/// Drags the selected node's x arrow back by a third of its length.
fn drag_back(driver: &Driver) {
    let ([x0, y0], [x1, y1]) = (driver.landmark("node bore", 0.5), driver.landmark("arrow x", 0.5));
    driver.press([x1, y1]);
    [0.15, 0.33].into_iter().for_each(|share| driver.move_to([x1 + share * (x0 - x1), y1 + share * (y0 - y1)]));
    driver.release();
}

pub fn node(driver: &Driver, _: &Path) {
    driver.open_example("plate");
    driver.until("the plate is open", |world| world.resource::<Editor>().mode == Mode::Solids);
    driver.frames(5);
    let (first, written) = (mass(driver, "plate"), driver.text());
    driver.click("node bore", 0.5);
    driver.picture("solids-nodes");
    drag_back(driver);
    assert!(mass(driver, "plate").volume < first.volume - 100.0, "the hole's rim stays, so the hole grows");
    driver.key("ctrl+z");
    assert_eq!(driver.text(), written);

    driver.click_when_shown("button Apply");
    assert_eq!(mass(driver, "plate"), first, "applying it moves nothing");
    drag_back(driver);
    let moved = mass(driver, "plate");
    assert!(
        (moved.volume - first.volume).abs() < 1e-3 && moved.centroid.x > first.centroid.x + 0.05,
        "the hole moves whole"
    );
}

pub fn mate(driver: &Driver, _: &Path) {
    driver.key("Escape");
    driver.click("button tool Cylinder", 0.5);
    driver.key("Escape");
    driver.frames(10);
    let ([x0, y0], [x1, y1]) = (driver.landmark("node bore_rim", 0.5), driver.landmark("node rim", 0.5));
    driver.key("m");
    driver.click("solid cylinder1", 0.5);
    driver.click_at([(x0 + x1) / 2.0, (y0 + y1) / 2.0]);
    driver.click("button Lying in it", 0.5);
    let lying = mass(driver, "cylinder1");
    // Its inertia is least about its own axis, so it is greatest about an upright one.
    let greatest = lying.inertia.symmetric_eigenvalues().max();
    assert!(
        (lying.centroid.z - 5.0).abs() < 1e-6
            && (Vec3::z().dot(&(lying.inertia * Vec3::z())) / greatest - 1.0).abs() < 1e-6
    );
    driver.click("field distance", 0.9);
    driver.key("ctrl+a");
    driver.enter("10");
    assert!((mass(driver, "cylinder1").centroid.z - 15.0).abs() < 1e-6);
}
