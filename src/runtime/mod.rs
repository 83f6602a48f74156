//! What one long call may use: memory, threads, vector instructions, strategies, and the caller's
//! patience.

mod budget;
mod buffer;
mod job;
mod memory;
mod pool;
mod progress;
pub(crate) mod silence;
mod spawn;
mod strategy;
mod threads;

pub(crate) use budget::{Budget, Flow, Fuel, Stop, finished};
pub(crate) use buffer::{Buffer, Table};
pub(crate) use job::Job;
pub use progress::Progress;
pub(crate) use progress::{Meter, REPORT_INTERVAL};
pub use strategy::Explanation;
pub(crate) use strategy::{Strategy, Switches};
pub(crate) use threads::{MAX_THREADS, MIN_THREAD_WORK, tiles};
