//! The progress bar. It shows only on a terminal, and only once the tool has been silent a while.

use indicatif::{ProgressBar, ProgressStyle};
use slp_subseq::Progress;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(300);

static ON_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());

struct BarState {
    silent_since: Option<Instant>,
    /// The bar, its label, and whether it has a total.
    shown: Option<(ProgressBar, &'static str, bool)>,
}

fn state() -> MutexGuard<'static, BarState> {
    static STATE: Mutex<BarState> = Mutex::new(BarState { silent_since: None, shown: None });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows that `done` of `total` is done. A total of 0 is unknown.
fn report(label: &'static str, done: u64, total: u64) {
    let mut state = state();
    if state.silent_since.get_or_insert_with(Instant::now).elapsed() < DELAY {
        return;
    }
    let has_total = total > 0;
    if let Some((old, ..)) = state.shown.take_if(|shown| (shown.1, shown.2) != (label, has_total)) {
        old.finish_and_clear();
    }
    let (bar, ..) = state.shown.get_or_insert_with(|| {
        let template =
            if has_total { "{msg} {wide_bar} {percent:>3}% {elapsed}" } else { "{msg} {elapsed}" };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        (ProgressBar::new(total).with_style(style).with_message(label), label, has_total)
    });
    bar.update(|bar| {
        bar.set_len(total);
        bar.set_pos(done);
    });
}

/// The callback that reports a call of the library, if anyone can see it.
pub fn watch(label: &'static str) -> Option<Progress> {
    ON_TERMINAL.then(|| {
        Progress::new(move |done, total| {
            report(label, done, total);
            ControlFlow::Continue(())
        })
    })
}

/// Takes the bar off the screen.
pub fn clear() {
    let mut state = state();
    state.silent_since = None;
    if let Some((bar, ..)) = state.shown.take() {
        bar.finish_and_clear();
    }
}
