//! Clickwork's window and panels.
