//! The C interface. It converts and checks, and holds no algorithm.
//!
//! The doc comments here become the header's, so they are written for C programmers. Every export
//! asks the same of its caller, and the `unsafe` blocks cite it as *the pointer contract*: a pointer
//! is null, or it is a live handle of the stated type, a NUL-terminated string, or valid for the
//! stated number of items; and no other thread uses a handle that is passed without `const`.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

// The order of these modules is the order of the header.
mod status;

mod collection;

mod grammar;

mod compress;

mod formats;

mod matcher;

mod lcs;

mod windows;

mod approximate;

mod gaps;

mod matches;

mod counts;

mod sets;

mod boundary;
mod progress;
