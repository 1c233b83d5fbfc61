#![doc = include_str!("../docs/embedding.md")]

mod examples;
mod plugins;
#[cfg(feature = "window")]
mod window;

pub use clickwork_document::{
    Blame, ClickworkSystems, CustomFunction, Edit, Edits, Faults, Keys, Literal, ModelBuilder, Quantity, Report,
    Source, Table, Units,
};
pub use clickwork_dynamics::{
    Body, Cord, Drive, ElasticPart, Event, EventKind, Flexure, Frame, Halt, Joint, JointKind, Load, Mechanism, Part,
    Peak, Piece, Plane, Push, Settings, Sheet, Shown, Spring, Stride, Touch, Warning,
};
pub use clickwork_geometry::{Motion, Region, Triangles};
pub use clickwork_playtest::{
    Bending, Check, CheckKind, Contact, Findings, PartBody, PartPose, Playtest, Probe, ProbeStats, Questions,
    Recording, Run, Sample, Standing, Verdict,
};
#[cfg(feature = "scene")]
pub use clickwork_scene::{
    CheckFailed, Constraint, Dependants, GeometricNode, Gmp, GmpValue, Halted, InRig, MainRig, ModelAsset, ModelFile,
    PartJoint, PartMesh, PartMeshPlugin, Rig, RigMembers, SubAssembly, TouchEnded, TouchStarted, piece_mesh,
};
pub use clickwork_sketch::{Diagnosis, Supports};
pub use clickwork_study::{CheckOutcome, Model, ModelError, Study, Trial};
pub use examples::{Example, example, examples};
pub use plugins::ClickworkPlugins;
#[cfg(feature = "window")]
pub use window::{lean_workbench, workbench};

/// The vectors and shapes that the other types speak in, all in double precision.
///
/// They stand apart because Bevy's prelude has several of the same names.
pub mod geometry {
    pub use clickwork_dynamics::Vec3;
    pub use clickwork_geometry::{
        Bend, Boolean, Bounds, Circle, Edge, Motion, Real, Region, Section, ShapeError, Triangles, Vec2,
    };
}
