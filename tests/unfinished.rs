//! `remove_unfinished_files` acts on the whole process, so its test has a process of its own.

use slp_subseq::{Grammar, Progress, remove_unfinished_files};
use std::fs;
use std::ops::ControlFlow;

#[test]
fn the_temporary_file_and_the_lock_of_a_save_can_be_removed_in_its_middle() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.slp");
    let watched = folder.path().to_owned();
    let file_count = move || fs::read_dir(&watched).unwrap().count();
    let mut noise = vec![0; 9 << 20];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let mut grammar = Grammar::new();
    grammar.set_metadata("noise", &noise).unwrap();
    grammar.set_progress(Some(Progress::new(move |_, _| {
        if file_count() == 3 {
            remove_unfinished_files();
            assert_eq!(file_count(), 1);
        }
        ControlFlow::Continue(())
    })));
    // Reports come only every few milliseconds, so a quick save may get none while it writes.
    let interrupted = (0..100).find_map(|_| {
        fs::write(&path, "old").unwrap();
        grammar.save(&path).err()
    });
    assert!(interrupted.unwrap().to_string().contains("cannot replace"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
}
