//! Tests of the treadmill reader on pseudo-terminals, linked as one executable. The firmware tests
//! need simavr, which `tools/test` installs.

#![cfg(unix)]

mod firmware;
mod serial;
