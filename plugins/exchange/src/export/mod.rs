//! Files to make parts from, and to show their motion.

mod animation;
mod contours;
mod cutting;
mod gltf;
mod lettering;
mod map;
mod pictures;
mod plots;
mod printing;
mod shading;
mod things;
mod thumbnail;

use std::path::Path;

use clickwork_dynamics::{Frame, Halt};
use clickwork_playtest::{Run, Script};
use clickwork_sketch::Value;

pub use map::{MapAxis, pass_map};
pub use thumbnail::thumbnail;

/// What a file is to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Binary STL.
    Stl,
    /// 3MF.
    ThreeMf,
    /// Outlines as DXF.
    Dxf,
    /// Outlines as SVG.
    Svg,
    /// Binary glTF, with the motion.
    Glb,
    /// One picture.
    Png,
    /// The motion as pictures.
    Gif,
    /// The probes against time, as SVG.
    Plots,
}

impl Format {
    /// Each format, its extension, and what it is for.
    pub const ALL: [(Self, &str, &str); 8] = [
        (Self::Stl, "stl", "STL, for printing"),
        (Self::ThreeMf, "3mf", "3MF, for printing"),
        (Self::Dxf, "dxf", "DXF, for cutting"),
        (Self::Svg, "svg", "SVG, for cutting"),
        (Self::Glb, "glb", "glTF, with the motion"),
        (Self::Png, "png", "PNG picture"),
        (Self::Gif, "gif", "GIF of the motion"),
        (Self::Plots, "svg", "SVG plots of the probes"),
    ];

    /// The format that a file's extension names.
    pub fn of(path: &Path) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|(_, own, _)| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(own)))
            .map(|(format, ..)| format)
    }
}

/// What to export, and how.
#[derive(Clone, Debug, Default)]
pub struct Export {
    /// The one thing that is wanted, and its value if it is a solid or a region.
    pub only: Option<(String, Option<Value>)>,
    /// The width that the cutter takes away, in the model's units.
    pub kerf: f64,
    /// Whether printed bodies stay where they are in the product, and are not laid out apart.
    pub is_assembled: bool,
    /// The planes to picture, with `3d` for the whole; by default all that there is to see.
    pub views: Vec<String>,
    /// The moment to picture; by default the start, with the motion ghosted.
    pub time: Option<f64>,
    /// The width of a picture, in pixels.
    pub width: Option<u32>,
    /// The simulated seconds in each second of a GIF.
    pub speed: Option<f64>,
    /// The factor on the deflections of elastic parts in a picture.
    pub magnification: Option<f64>,
}

/// A file that is ready to be written.
#[derive(Debug, Default)]
pub struct Exported {
    /// Its contents.
    pub bytes: Vec<u8>,
    /// The names of what is in it, unless it is a picture.
    pub names: Vec<String>,
    /// What was left out, and why.
    pub remarks: Vec<String>,
    /// Why its motion ends early, if it does.
    pub halt: Option<Halt>,
}

/// An export under way.
struct Job<'a> {
    options: &'a Export,
    script: &'a Script,
    /// It is told the share that is done, and says whether to go on.
    progress: &'a dyn Fn(f64) -> bool,
    made: Exported,
}

impl Export {
    /// Makes the file. `progress` is told the share that is done, and says whether to go on.
    pub fn make(&self, format: Format, script: &Script, progress: &dyn Fn(f64) -> bool) -> Result<Exported, String> {
        let mut job = Job { options: self, script, progress, made: Exported::default() };
        job.made.bytes = match format {
            Format::Stl => job.stl(),
            Format::ThreeMf => job.three_mf(),
            Format::Dxf => job.dxf(),
            Format::Svg => job.svg(),
            Format::Glb => job.glb(),
            Format::Png => job.png(),
            Format::Gif => job.gif(),
            Format::Plots => job.plots(),
        }?;
        if matches!(format, Format::Png | Format::Gif) {
            job.made.names.clear();
        }
        Ok(job.made)
    }
}

impl Job<'_> {
    fn report(&self, share: f64) -> Result<(), String> {
        if (self.progress)(share) { Ok(()) } else { Err("the export was stopped".into()) }
    }

    /// The mechanism at some times, in order, as far as it can go. It counts for this `share` of the work.
    fn frames(&mut self, times: &[f64], share: f64) -> Result<Vec<Frame>, String> {
        let (mut run, mut frames) = (self.script.start(), Vec::new());
        for &time in times {
            while run.time() < time.min(run.end()) && self.made.halt.is_none() {
                self.made.halt = run.step_on(|_| {}).err();
                self.report(share * run.time() / times[times.len() - 1])?;
            }
            frames.push(run.frame(time.min(run.time())));
            if run.time() < time {
                break;
            }
        }
        self.note_doubts(&run);
        Ok(frames)
    }

    /// Passes on what puts the motion in doubt.
    fn note_doubts(&mut self, run: &Run) {
        let doubts = run.findings().warnings().iter().map(ToString::to_string);
        let new: Vec<String> = doubts.filter(|doubt| !self.made.remarks.contains(doubt)).collect();
        self.made.remarks.extend(new);
    }

    fn title(&self) -> &str {
        let (design, stem) =
            (&self.script.design, self.script.design.source.path().and_then(|own| own.file_stem()?.to_str()));
        design.mechanism.title.as_deref().or(stem).unwrap_or(design.source.name())
    }
}

/// Text as it may stand in XML, in an element or an attribute.
fn escaped(text: &str) -> String {
    let one = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(letter)),
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(one).collect()
}
