//! The library's lowest layers as a crate of their own, whose unit tests run under ThreadSanitizer.
//! The arena and the worker pool are in these layers, which build far faster than the whole.

#![allow(dead_code, unused_imports, reason = "the callers are in the higher layers")]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/fallible.rs"]
mod fallible;
#[path = "../../src/grammar/mod.rs"]
mod grammar;
#[path = "../../src/runtime/mod.rs"]
mod runtime;
#[path = "../../src/simd/mod.rs"]
mod simd;

use error::{Error, Result};
use grammar::{Grammar, Rule, Symbol};
use runtime::Progress;

/// Two tasks of the pool write one number. The step fails unless the sanitizer reports this race.
#[test]
fn a_planted_race() {
    static mut WRITER: usize = 0;
    let both_running = std::sync::Barrier::new(2);
    let write = |task| {
        both_running.wait();
        // SAFETY: none. This write is the race.
        unsafe { WRITER = task };
        Ok(())
    };
    let job = runtime::Job::new(None).with_threads(2);
    // The sanitizer can miss two writes that happen at the very same moment.
    for _ in 0..20 {
        job.parallel(0..2, write).unwrap();
    }
}
