//! Writers that meet each other or are interrupted, and what they leave in a folder.

use crate::Folder;
use std::fs;
use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// The names in the folder that start as those of temporary files and locks do.
fn leftovers(folder: &Folder) -> Vec<String> {
    let names = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    names.filter(|name| name.starts_with(".slp-")).collect()
}

/// An append to `all.slp` that holds the lock and waits for its input. `action` is what it inherits for
/// `signal`.
fn stalled_append(folder: &Folder, signal: i32, action: libc::sighandler_t) -> Child {
    let mut command = folder.command("pack --append -o all.slp -");
    // SAFETY: `signal` is async-signal-safe, and the action is no handler.
    unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal, action))) };
    let mut append = command.stdin(Stdio::piped()).spawn().unwrap();
    // A pipe holds less than this, so the append has begun to read when the write returns.
    append.stdin.as_mut().unwrap().write_all(&vec![b'x'; 4 << 20]).unwrap();
    assert_eq!(leftovers(folder).len(), 1);
    append
}

fn send(signal: i32, child: &Child) {
    // SAFETY: this call has no preconditions. The child has not been waited for, so the id is its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

fn finishing(mut command: Command) -> Child {
    command.stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_folder_is_read_without_what_a_killed_writer_left() {
    let folder = Folder::new();
    folder.run("pack -o all.slp genomes.fa");
    let packed = fs::read(folder.path("all.slp")).unwrap();
    let copies = ["all.slp", ".slp-4711-0.tmp", ".nfs000000000123abcd00000001"];
    for name in copies {
        folder.write(&format!("db/{name}"), &packed);
    }
    folder.write("db/.slp-4711-1.tmp", &packed[..30]).write("db/.slp-0a1b2c3d.lock", "");
    folder.write("db.tar", crate::archives::tar(&copies.map(|name| (name, &packed[..]))));
    for input in ["db", "db.tar"] {
        folder.prints(&format!("info -l --no-header {input}"), &["one|11", "two|11", "three|11"]);
    }
    folder.write("notes/.slp-notes.tmp", "kept");
    folder.prints("extract notes", &["kept"]);
}

#[test]
fn an_interrupted_append_leaves_only_the_old_file() {
    let folder = Folder::new();
    folder.run("pack -o all.slp events.log");
    let before = fs::read(folder.path("all.slp")).unwrap();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let mut append = stalled_append(&folder, signal, libc::SIG_DFL);
        let _open_input = append.stdin.take();
        send(signal, &append);
        assert_eq!(append.wait().unwrap().signal(), Some(signal));
        assert_eq!(leftovers(&folder), [""; 0]);
        assert_eq!(fs::read(folder.path("all.slp")).unwrap(), before);
    }
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let folder = Folder::new();
    let mut append = stalled_append(&folder, libc::SIGHUP, libc::SIG_IGN);
    send(libc::SIGHUP, &append);
    assert!(append.wait().unwrap().success());
    folder.prints("info -l --no-header all.slp", &["-|4194304"]);
}

#[test]
fn a_pack_waits_for_an_append_and_says_what_it_replaces() {
    let folder = Folder::new();
    let mut append = stalled_append(&folder, libc::SIGTERM, libc::SIG_DFL);
    let mut pack = finishing(folder.command("pack -o all.slp events.log"));
    let mut impatient = finishing(folder.command("pack -o all.slp genomes.fa"));
    // The pause only gives a pack that took no lock the time to show it.
    std::thread::sleep(Duration::from_millis(300));
    assert!(pack.try_wait().unwrap().is_none());
    // A writer that only waits has no lock to remove.
    send(libc::SIGTERM, &impatient);
    impatient.wait().unwrap();
    assert_eq!(leftovers(&folder).len(), 1);

    assert!(append.wait().unwrap().success());
    let pack = pack.wait_with_output().unwrap();
    assert!(pack.status.success());
    assert!(String::from_utf8(pack.stderr).unwrap().contains("drops the document '-'"));
    assert_eq!(folder.run("extract all.slp"), crate::EVENTS);
    assert_eq!(leftovers(&folder), [""; 0]);
}
