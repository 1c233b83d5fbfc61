//! One implicit step of the equations of motion, for one island of bodies at a time.
//!
//! The method is Radau IIA with three stages: fifth order, and stable however stiff a contact is. All three stages
//! are solved together by Newton's method. Joint and friction forces are multipliers, eliminated with a large finite
//! firmness and corrected at each iteration, so they end up exact and redundancy needs no special case.

mod contact_rows;
mod element_rows;
mod grip;
mod island;
mod newton;
mod projection;
pub(crate) mod radau;
mod sparse;
mod system;

pub(crate) use grip::Grip;
pub(crate) use island::{Island, Islands, share_out};
pub(crate) use newton::{Attempt, Workspace};
pub(crate) use projection::{Demand, Firmness};
