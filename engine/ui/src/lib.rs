//! The panels of a walk.
