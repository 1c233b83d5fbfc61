//! Playtesting: probes and checks on a running mechanism, and a recording that can be replayed and branched.

mod findings;
mod playback;
mod plugin;
mod questions;
mod recording;
mod run;
mod sensors;

pub use findings::{Findings, ProbeStats, Standing, Verdict};
pub use playback::Playtest;
pub use plugin::{PlaytestPlugin, Prepared};
pub use questions::{Check, CheckKind, Probe, Questions};
pub use recording::Recording;
pub use run::{Run, Sample};
