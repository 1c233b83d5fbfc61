//! Tests of the whole library and the command line. They share one binary, which links once.

mod blows;
mod command_line;
mod constraints;
mod curves;
mod editing;
mod faults;
mod flexures;
mod friction;
mod joints;
mod mates;
mod nodes;
mod overlaps;
mod planes;
mod playback;
mod profiles;
mod random;
mod reference;
mod rigid;
mod shutter;
mod sketch;
mod solids;
mod support;
mod tools;
