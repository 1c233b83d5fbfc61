//! Tests of the whole library and the command line. They share one binary, which links once.

mod random;
mod support;
