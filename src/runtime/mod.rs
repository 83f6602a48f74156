//! What one call runs with: a memory limit, threads, vector instructions, strategy switches and a
//! progress callback.

mod budget;
mod buffer;
mod counting_sort;
mod job;
mod memory;
mod monitor;
mod pipeline;
mod pool;
mod progress;
pub(crate) mod silence;
mod sparse;
mod spawn;
mod strategy;
mod threads;
mod undo;

pub(crate) use budget::{Budget, Flow, Fuel, Stop, finished};
pub(crate) use buffer::{Buffer, Table};
pub(crate) use counting_sort::CountingSort;
pub(crate) use job::Job;
pub(crate) use memory::Charge;
pub(crate) use pipeline::{BatchConsumer, Pipeline};
pub use progress::Progress;
pub(crate) use progress::{Meter, REPORT_INTERVAL};
pub(crate) use sparse::SparseArray;
pub use strategy::Explanation;
pub(crate) use strategy::{Strategy, Switches};
pub(crate) use threads::{MAX_THREADS, MIN_THREAD_WORK, thread_count, tiles};
pub(crate) use undo::change_or_undo;
