//! A real mouse and keyboard, and a view into the running app.

use std::process::Command;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use bevy::prelude::{On, World};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use clickwork_workbench::Landmarks;

pub type Question = Box<dyn FnOnce(&mut World) + Send>;

pub fn xdotool(words: &str) {
    assert!(Command::new("xdotool").args(words.split(' ')).status().expect("xdotool is installed").success());
}

/// The way to the app, and what wakes it if it is asleep.
pub struct Driver(pub Sender<Question>, pub Box<dyn Fn() + Send>);

impl Driver {
    /// Reads the world at the end of the next frame.
    pub fn ask<T: Send + 'static>(&self, read: impl FnOnce(&World) -> T + Send + 'static) -> T {
        let (teller, answer) = channel();
        self.0.send(Box::new(move |world| _ = teller.send(read(world)))).unwrap();
        self.1();
        answer.recv_timeout(Duration::from_secs(120)).expect("the window has hung")
    }

    pub fn frames(&self, count: usize) {
        for _ in 0..count {
            self.ask(|_| ());
            // Otherwise the next question could be answered within the same frame.
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    #[track_caller]
    pub fn until(&self, what: &str, holds: impl Fn(&World) -> bool + Clone + Send + 'static) {
        self.until_within(60, what, holds);
    }

    #[track_caller]
    pub fn until_within(&self, seconds: u64, what: &str, holds: impl Fn(&World) -> bool + Clone + Send + 'static) {
        let began = Instant::now();
        while !self.ask(holds.clone()) {
            assert!(began.elapsed() < Duration::from_secs(seconds), "waited in vain until {what}");
            self.frames(1);
        }
    }

    /// Sends input, and waits until the window has surely acted on it.
    pub fn send(&self, words: &str) {
        xdotool(words);
        self.frames(5);
    }

    pub fn landmark(&self, name: &'static str, share: f32) -> [f32; 2] {
        self.ask(move |world| world.resource::<Landmarks>().point(name, share))
            .unwrap_or_else(|| panic!("no {name} is on the screen"))
    }

    pub fn move_to(&self, [x, y]: [f32; 2]) {
        self.send(&format!("mousemove {} {}", x.round(), y.round()));
    }

    pub fn press(&self, at: [f32; 2]) {
        self.move_to(at);
        self.send("mousedown 1");
    }

    pub fn release(&self) {
        self.send("mouseup 1");
    }

    pub fn click(&self, name: &'static str, share: f32) {
        self.press(self.landmark(name, share));
        self.release();
    }

    pub fn click_when_shown(&self, name: &'static str) {
        self.until(name, move |world| world.resource::<Landmarks>().point(name, 0.5).is_some());
        self.frames(3);
        self.click(name, 0.5);
    }

    pub fn text(&self) -> String {
        self.ask(|world| world.resource::<clickwork_document::Document>().source().text().to_owned())
    }

    /// Types a path into the open dialog.
    pub fn enter_path(&self, path: &std::path::Path) {
        self.key("ctrl+a");
        self.enter(path.to_str().unwrap());
    }

    pub fn key(&self, key: &str) {
        self.send(&format!("key {key}"));
    }

    /// Types a line, and presses Enter.
    pub fn enter(&self, text: &str) {
        assert!(Command::new("xdotool").args(["type", "--delay", "25", "--", text]).status().unwrap().success());
        self.frames(5);
        self.key("Return");
    }

    /// Does the first thing that the search finds for some words.
    pub fn search(&self, words: &str) {
        self.key("ctrl+k");
        self.enter(words);
    }

    /// Opens a built-in model from the gallery, and discards any changes.
    pub fn open_example(&self, name: &str) {
        self.click("button Gallery", 0.5);
        self.enter(name);
        if self.ask(|world| world.resource::<Landmarks>().point("button Discard", 0.5).is_some()) {
            self.click("button Discard", 0.5);
        }
        self.frames(10);
    }

    /// The red, green and blue of each pixel of the window as it is now.
    pub fn screen(&self) -> impl Fn([u32; 2]) -> [u8; 3] + use<> {
        let (teller, answer) = channel();
        let tell = move |taken: On<ScreenshotCaptured>| _ = teller.send(taken.image.clone());
        self.0.send(Box::new(move |world| _ = world.spawn(Screenshot::primary_window()).observe(tell))).unwrap();
        let image = (0..500).find_map(|_| (self.frames(1), answer.try_recv().ok()).1).expect("the window is drawn");
        let pixels = image.try_into_dynamic().unwrap().into_rgb8();
        move |[x, y]| pixels.get_pixel(x, y).0
    }

    /// Where a point of the sheet is on the screen.
    pub fn on_sheet(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let [origin, unit] = [0.0, 1.0].map(|share| self.landmark("ruler", share));
        [origin[0] + x * (unit[0] - origin[0]), origin[1] - y * (unit[0] - origin[0])]
    }

    pub fn click_at(&self, at: [f32; 2]) {
        self.press(at);
        self.release();
    }

    /// Clicks points of the sheet in turn.
    pub fn click_sheet(&self, points: &[[f32; 2]]) {
        points.iter().for_each(|point| self.click_at(self.on_sheet(*point)));
    }

    /// Keeps a picture of the screen for the tutorial, if `CLICKWORK_PICTURES` names a folder. It needs ImageMagick.
    pub fn picture(&self, name: &str) {
        if let Some(folder) = std::env::var_os("CLICKWORK_PICTURES") {
            self.frames(3);
            let file = std::path::Path::new(&folder).join(name).with_extension("png");
            assert!(
                Command::new("import")
                    .args(["-window", "root", "-colors", "255", "+dither"])
                    .arg(file)
                    .status()
                    .unwrap()
                    .success()
            );
        }
    }
}
