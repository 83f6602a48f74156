//! The references and properties that the fuzz targets share with the seeded tests.

#[path = "../tests/formats/naive.rs"]
pub mod naive;
#[path = "../tests/formats/properties.rs"]
pub mod properties;
