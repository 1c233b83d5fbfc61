//! Tests of the whole library and the command line. They share one binary, which links once.

mod blows;
mod command_line;
mod faults;
mod friction;
mod joints;
mod overlaps;
mod planes;
mod playback;
mod random;
mod reference;
mod shutter;
mod sketch;
mod support;
