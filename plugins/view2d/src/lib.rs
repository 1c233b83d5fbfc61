//! Clickwork's plane view.
