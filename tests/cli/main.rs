//! End-to-end tests of the command, in one binary to keep link time down.

#![cfg(feature = "cli")]

mod help;
mod support;
