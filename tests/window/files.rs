//! Drawings in, exports and playtests out, and work that must not be lost.

use std::path::Path;
use std::process::Command;

use bevy::prelude::*;
use bevy::window::{FileDragAndDrop, WindowCloseRequested};
use clickwork::Playtest;
use clickwork_workbench::Recovery;

use crate::driver::Driver;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_clickwork");

pub fn change(driver: &Driver, act: impl FnOnce(&mut World) + Send + 'static) {
    driver.0.send(Box::new(act)).unwrap();
    driver.frames(6);
}

pub fn closing(driver: &Driver, _: &Path) {
    let before = driver.text();
    change(driver, |world| _ = world.write_message(WindowCloseRequested { window: Entity::PLACEHOLDER }));
    driver.click_when_shown("button Cancel");
    assert_eq!(driver.text(), before);
    driver.key("ctrl+n");
    driver.click_when_shown("button Discard");
    driver.frames(6);
}

pub fn drop_and_export(driver: &Driver, neighbour: &Path) {
    let (drawing, printed) = (neighbour.with_file_name("two plates.svg"), neighbour.with_file_name("plates.stl"));
    let shapes = "<rect width='30' height='20'/><rect x='5' y='5' width='4' height='4'/><rect x='40' width='10' height='10'/><text>A</text>";
    std::fs::write(&drawing, format!("<svg width='60mm' height='20mm' viewBox='0 0 60 20'>{shapes}</svg>")).unwrap();
    change(driver, |world| {
        _ = world.write_message(FileDragAndDrop::DroppedFile { window: Entity::PLACEHOLDER, path_buf: drawing })
    });
    let area = |name: &'static str| {
        driver.ask(move |world| {
            let mechanism = world.resource::<Playtest>().mechanism().unwrap();
            mechanism.bodies[mechanism.find(name).unwrap()].pieces[0].region.section().area.round()
        })
    };
    assert_eq!([area("two_plates1"), area("two_plates2")], [584.0, 100.0]);
    // The text is reported.
    driver.click_when_shown("button Close");
    driver.click("button File", 0.5);
    driver.click("button STL, for printing", 0.5);
    driver.enter_path(&printed);
    // A box has 12 triangles, and one with a square hole 32.
    driver.until("it is written", move |_| std::fs::metadata(&printed).is_ok_and(|own| own.len() == 84 + 50 * 44));
    // An export has a layer for each part, and those give their names back.
    let cut = neighbour.with_file_name("cut.dxf");
    assert!(Command::new(PROGRAM).args(["export", "geneva", "-o"]).arg(&cut).output().unwrap().status.success());
    change(driver, |world| {
        _ = world.write_message(FileDragAndDrop::DroppedFile { window: Entity::PLACEHOLDER, path_buf: cut })
    });
    assert!(area("wheel") > 0.0);
}

pub fn playtest(driver: &Driver, neighbour: &Path) {
    driver.click("button Gallery", 0.5);
    driver.frames(if std::env::var_os("CLICKWORK_PICTURES").is_some() { 60 } else { 0 });
    driver.picture("gallery");
    driver.click("button shutter", 0.5);
    driver.click_when_shown("button Discard");
    driver.frames(10);
    let [x, y] = driver.landmark("part blade", 0.5);
    driver.key("space");
    driver.key("r");
    driver.press([x, y]);
    [15.0, 40.0].into_iter().for_each(|by| driver.move_to([x - by, y]));
    driver.release();
    driver.click("slider spring_rate", 0.7);
    driver.until("it has run on", |world| world.resource::<Playtest>().time() > 2.0);
    driver.key("space");
    let turn = || driver.ask(|world| world.resource::<Playtest>().findings().unwrap().probe(1).unwrap());
    let (by_hand, file) = (turn(), neighbour.with_file_name("hand.playtest"));
    driver.click("button File", 0.5);
    driver.click("button Save playtest", 0.5);
    driver.enter_path(&file);
    let saved = std::fs::read_to_string(&file).unwrap();
    assert!(saved.contains("target") && saved.contains("\"set\""), "{saved}");
    let report: serde_json::Value =
        serde_json::from_slice(&Command::new(PROGRAM).arg("run").arg(&file).arg("--json").output().unwrap().stdout)
            .unwrap();
    assert_eq!([&report["probes"]["turn"]["max"], &report["probes"]["turn"]["min"]], [by_hand.max, by_hand.min]);
    driver.key("ctrl+o");
    driver.click_when_shown("button Discard");
    driver.enter_path(&file);
    let end = report["duration"].as_f64().unwrap();
    driver.until("it starts again", move |world| world.resource::<Playtest>().time() < end);
    driver.until("it stops", |world| !world.resource::<Playtest>().is_playing);
    assert_eq!(driver.ask(|world| world.resource::<Playtest>().time()), end);
    assert_eq!([turn().max, turn().min], [by_hand.max, by_hand.min]);
}

pub fn rival(driver: &Driver, neighbour: &Path) {
    let file = neighbour.with_file_name("shared.v2.toml");
    driver.key("ctrl+s");
    driver.enter_path(&neighbour.with_file_name("shared.v2"));
    driver.click("slider spring_rate", 0.3);
    let (mine, theirs) = (driver.text(), std::fs::read_to_string(&file).unwrap() + "# theirs\n");
    std::fs::write(&file, &theirs).unwrap();
    driver.click_when_shown("button Keep mine");
    driver.key("ctrl+s");
    assert_eq!((driver.text(), std::fs::read_to_string(&file).unwrap()), (mine.clone(), theirs));
    driver.click_when_shown("button Overwrite it");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), mine);
}

pub fn kill(driver: &Driver, neighbour: &Path) {
    let (state, drafts) = (neighbour.with_file_name("state"), neighbour.with_file_name("state/clickwork"));
    let count = || {
        std::fs::read_dir(&drafts)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|own| own.path().extension().is_some_and(|own| own == "draft"))
            .count()
    };
    let mut other =
        Command::new(PROGRAM).args(["triangle", "--set", "base=51.25"]).env("XDG_STATE_HOME", state).spawn().unwrap();
    let began = std::time::Instant::now();
    while count() == 0 && began.elapsed().as_secs() < 90 {
        driver.frames(2);
    }
    other.kill().and_then(|()| other.wait()).unwrap();
    let recovery = Recovery::in_folder(&drafts);
    change(driver, |world| world.insert_resource(recovery));
    driver.click_when_shown("button Recover");
    driver.frames(6);
    assert!(driver.text().contains("51.25") && count() == 1);
    driver.click("button Gallery", 0.5);
    driver.click("button shutter-sticks", 0.5);
    driver.click_when_shown("button Discard");
    driver.frames(6);
    assert_eq!(count(), 0);
}
