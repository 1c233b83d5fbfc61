//! Playtesting: probes and checks on a running mechanism, and a recording that can be replayed and branched.

mod background;
mod findings;
mod forecast;
mod foresight;
mod gauge;
mod margin;
mod pipeline;
mod playback;
mod plugin;
mod questions;
mod reading;
mod recording;
mod run;
mod script;
mod sensors;
mod show;
mod stepper;
mod thinning;

pub use background::{Background, STACK_BYTES, is_any_task_running};
pub use findings::{Findings, ProbeStats, Standing, Verdict};
pub use forecast::{Engagement, Forecast};
pub use foresight::{Foresight, ForesightPlugin};
pub use pipeline::Watcher;
pub use playback::Playtest;
pub use plugin::{FrameTime, PlaytestPlugin, Prepared};
pub use questions::{Check, CheckKind, Probe, Questions};
pub use recording::{Curve, Recording};
pub use run::{Run, Sample};
pub use script::{Cue, Design, Script};
pub use show::{Bending, BodyEntities, Contact, Happening, Happenings, PartBody, PartPose, ShowMoment};
pub use thinning::Thinning;
