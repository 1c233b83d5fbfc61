//! Seeing the consequence of a change before playing it. These start on `shutter-sticks`.

use std::path::Path;
use std::time::Duration;

use bevy::diagnostic::FrameCount;
use bevy::prelude::World;
use clickwork::{Playtest, Shown};
use clickwork_playtest::Foresight;
use clickwork_view::Selection;
use clickwork_workbench::Landmarks;

use crate::driver::Driver;

fn is_foreseen_to_pass(world: &World) -> bool {
    world.resource::<Foresight>().latest.as_ref().is_some_and(|own| own.findings.all_passed())
}

pub fn band(driver: &Driver, _: &Path) {
    driver.until("the run is foreseen", |world| world.resource::<Foresight>().latest.is_some());
    driver.click_when_shown("check returns_home");
    driver.until("it is at the check's moment", |world| world.resource::<Playtest>().time() == 2.0);
    assert!(driver.ask(|world| world.resource::<Selection>().is("blade") && !world.resource::<Playtest>().is_playing));
    assert!((driver.ask(|world| world.resource::<Shown>().0.as_ref().unwrap().angle(1)) - 45.0).abs() < 0.5);
    // The blade stays open unless its spring is anchored past the 34° that it is carried to, on a slider from 10° to 80°.
    driver.until("the band is filled in", |world| {
        let x = |name: &str, share: f32| world.resource::<Landmarks>().point(name, share).map(|own| own[0]);
        x("band spring_angle", 0.0).is_some_and(|start| {
            start > x("slider spring_angle", 0.33).unwrap() && start < x("slider spring_angle", 0.45).unwrap()
        })
    });
    driver.frames(60);
    driver.picture("foresight");
    driver.key("Escape");
}

pub fn slider(driver: &Driver, _: &Path) {
    // The explanation above the slider changes its length as the slider moves, which must not end the drag.
    driver.click("check closed_on_reset", 0.5);
    driver.key("r");
    driver.key("p");
    let [[x, _], [_, y]] = [driver.landmark("band spring_angle", 0.5), driver.landmark("slider spring_angle", 0.5)];
    driver.press(driver.landmark("slider spring_angle", 0.3));
    driver.move_to([x - 15.0, y]);
    driver.until("every check passes, with the button still down", is_foreseen_to_pass);
    let text = driver.text();
    driver.move_to([x, y]);
    assert_ne!(driver.text(), text);
    assert_eq!(driver.ask(|world| world.resource::<Playtest>().time()), 0.0, "nothing was played");
    driver.release();
    assert!(driver.ask(|world| !world.resource::<Foresight>().pinned.as_ref().unwrap().findings.all_passed()));
    driver.click("button Timing", 0.5);
    driver.click("timing", 0.5);
    driver.until("it goes to the time that was clicked", |world| {
        (world.resource::<Playtest>().time() - 1.0).abs() < 0.02
    });
    driver.click("button X–Y", 0.5);
    driver.click("button Plots", 0.5);
    driver.key("p");
    driver.key("ctrl+z");
    driver.until("it fails again", |world| !is_foreseen_to_pass(world));
}

pub fn studies(driver: &Driver, _: &Path) {
    let before = driver.text();
    driver.key("s");
    driver.click("button Start", 0.5);
    driver.click_when_shown("button Stop");
    driver.click_when_shown("button Optimize");
    driver.click("button Start", 0.5);
    driver.until_within(300, "the search ends", |world| {
        world.resource::<Landmarks>().point("button Use these", 0.5).is_some()
    });
    driver.click("button Use these", 0.5);
    driver.until("what it found passes", is_foreseen_to_pass);
    driver.key("space");
    driver.click("button Back to the design", 0.5);
    assert_eq!(driver.text(), before);
    driver.click("button Tolerance", 0.5);
    driver.click("field skirt", 0.5);
    driver.enter("0.3");
    driver.click("button Start", 0.5);
    driver.until_within(300, "the study ends", |world| {
        let is_shown = |name| world.resource::<Landmarks>().point(name, 0.5).is_some();
        is_shown("button failure 1") && !is_shown("button Stop")
    });
    let toleranced = driver.text();
    driver.click_when_shown("button failure 1");
    let former = toleranced.clone();
    driver.until("the run is opened", move |world| {
        world.resource::<clickwork_document::Document>().source().text() != former
    });
    assert!(driver.text().lines().zip(toleranced.lines()).all(|(a, b)| a == b || a.contains("tolerance =")));
    driver.key("space");
    driver.key("s");
}

pub fn sleep(driver: &Driver, _: &Path) {
    if driver.ask(|world| world.resource::<Playtest>().is_playing) {
        driver.key("space");
    }
    let frames = || driver.ask(|world| world.resource::<FrameCount>().0);
    // The bands are being filled in at first.
    let is_still = |_| {
        let before = frames();
        std::thread::sleep(Duration::from_secs(3));
        frames() - before <= 3
    };
    assert!((0..60).any(is_still));
}
