//! The references and properties that the fuzz targets share with the seeded tests.

#[path = "../tests/formats/naive.rs"]
pub mod naive;
#[path = "../tests/formats/properties.rs"]
pub mod properties;

#[path = "../tests/scripts/calls/mod.rs"]
pub mod calls;
#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/scripts/files.rs"]
pub mod files;
#[path = "../tests/scripts/round_trip.rs"]
pub mod round_trip;
#[path = "../tests/scripts/tape.rs"]
mod tape;
