//! Clickwork's 3D replay.
