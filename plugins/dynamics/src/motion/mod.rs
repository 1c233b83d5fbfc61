//! The motion: a small state, and the error-controlled steps that advance it.

mod arrival;
mod contact;
mod events;
mod frame;
mod halt;
mod push;
mod reconcile;
mod rigid;
mod signals;
mod simulation;
mod state;
mod stride;
mod survey;

pub(crate) use contact::Contact;
pub use events::{Event, EventKind};
pub use frame::{Frame, Touch};
pub use halt::Halt;
pub use push::Push;
pub use simulation::Simulation;
pub use state::State;
pub use stride::Stride;
