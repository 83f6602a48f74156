//! Every long call reports its progress, and leaves nothing behind when it is cancelled.

use crate::{assert_fails, incompressible, names_in};
use slp_subseq::{
    Grammar, Lz77Phrase, Lz77Width, Lz78Phrase, Progress, RepairDialect, Result, Rule,
};
use std::fs;
use std::ops::ControlFlow;

/// Enough work to outlast the pause between two reports many times over.
const SIZE: usize = 2_000_000;

fn cancel_after(work: u64) -> Progress {
    Progress::new(
        move |done, _| {
            if done >= work { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    )
}

#[test]
fn imports_stop_at_the_start_and_midway() {
    let zeros = vec![0; 4 * SIZE];
    let lzw = [&[0x1F, 0x9D, 0x90], &zeros[..]].concat();
    let lz77 = vec![Lz77Phrase { source: 7, len: 0 }; SIZE];
    let lz78 = vec![Lz78Phrase { prefix: 0, symbol: 7 }; SIZE];
    type Import<'a> = &'a dyn Fn(&mut Grammar) -> Result<Rule>;
    let imports: [Import<'_>; 5] = [
        &|grammar| grammar.import_repair_bytes(&[1, 0, 0, 0], &zeros, RepairDialect::Int),
        &|grammar| grammar.import_compress_bytes(&lzw),
        &|grammar| grammar.import_lz77_bytes(&zeros, Lz77Width::U40),
        &|grammar| grammar.add_lz77(&lz77),
        &|grammar| grammar.add_lz78(&lz78),
    ];
    for import in imports {
        for work in [0, SIZE as u64 / 2] {
            let mut grammar = Grammar::new();
            grammar.set_progress(Some(cancel_after(work)));
            assert_fails(import(&mut grammar), "Cancelled", "");
            assert_eq!(grammar.rule_count(), 1);
        }
    }
}

#[test]
#[cfg(unix)]
fn a_stalled_pipe_can_be_cancelled() {
    use crate::stall::{fifo, patience};
    let folder = tempfile::tempdir().unwrap();
    let pipe = fifo(&folder.path().join("pipe"));
    assert_fails(Grammar::load_with_progress(&pipe, patience()), "Cancelled", "");
    let _writer = crate::stall::write(&pipe, b"\x1F\x9D\x90");
    let mut grammar = Grammar::new();
    grammar.set_progress(Some(patience()));
    assert_fails(grammar.import_compress(&pipe), "Cancelled", "");
}

#[test]
fn saving_loading_and_exporting_stop_at_the_start_and_midway() {
    let (folder, (mut grammar, root)) = (tempfile::tempdir().unwrap(), incompressible(SIZE));
    let [path, other] = ["file", "other"].map(|name| folder.path().join(name));
    grammar.save(&path).unwrap();
    let saved = fs::read(&path).unwrap();
    for work in [0, 1] {
        grammar.set_progress(Some(cancel_after(work)));
        assert_fails(grammar.save(&path), "Cancelled", "");
        assert_fails(grammar.to_bytes(), "Cancelled", "");
        assert_fails(
            grammar.export_repair(root, &path, &other, RepairDialect::Int),
            "Cancelled",
            "",
        );
        assert_fails(Grammar::load_with_progress(&path, cancel_after(work)), "Cancelled", "");
    }
    assert!(fs::read(&path).unwrap() == saved);
    assert_eq!(names_in(folder.path()), ["file"]);
}
