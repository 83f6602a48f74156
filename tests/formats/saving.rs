//! What saving does to the file system. `c_tests/formats.c` tests a write that runs out of room.

use crate::{assert_fails, incompressible, names_in};
use slp_subseq::Grammar;
use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

#[test]
fn a_replaced_file_keeps_its_permissions() {
    let (folder, (grammar, _)) = (tempfile::tempdir().unwrap(), incompressible(99));
    let name = "n".repeat(255);
    let path = folder.path().join(&name);
    for mode in [0o600, 0o664] {
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, Permissions::from_mode(mode)).unwrap();
        grammar.save(&path).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, mode);
        assert_eq!(fs::read(&path).unwrap(), grammar.to_bytes().unwrap());
    }
    assert_eq!(names_in(folder.path()), [name]);
}

#[test]
fn links_are_followed_even_to_a_file_that_is_not_there() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::create_dir(at("inner")).unwrap();
    symlink("inner/second", at("first")).unwrap();
    symlink(at("inner/../real"), at("inner/second")).unwrap();
    for (grammar, _) in [5, 50].map(incompressible) {
        grammar.save(at("first")).unwrap();
        assert!(at("first").is_symlink() && at("inner/second").is_symlink());
        assert_eq!(fs::read(at("real")).unwrap(), grammar.to_bytes().unwrap());
    }
    assert_eq!(names_in(folder.path()), ["first", "inner", "real"]);
}

#[test]
fn only_regular_files_are_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    assert!(Command::new("mkfifo").arg(at("pipe")).status().unwrap().success());
    symlink("pipe", at("to pipe")).unwrap();
    symlink("loop", at("loop")).unwrap();
    for (name, words) in [
        ("pipe", "not a regular file"),
        ("to pipe", "not a regular file"),
        ("loop", "loop"),
        (".", "directory"),
        ("absent/", "directory"),
        ("absent/file", "absent/file"),
    ] {
        assert_fails(Grammar::new().save(at(name)), "Io", words);
    }
    assert_fails(Grammar::new().save(""), "Io", "empty");
    assert!(fs::metadata(at("pipe")).unwrap().file_type().is_fifo());
    assert_eq!(names_in(folder.path()), ["loop", "pipe", "to pipe"]);
}

#[test]
fn a_file_of_many_megabytes_loads_from_disk_and_from_a_pipe() {
    let (folder, (mut grammar, _)) = (tempfile::tempdir().unwrap(), incompressible(99));
    let [path, pipe] = ["file", "pipe"].map(|name| folder.path().join(name));
    grammar.set_metadata("large", &vec![7; 9 << 20]).unwrap();
    grammar.save(&path).unwrap();
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::thread::scope(|scope| {
        scope.spawn(|| fs::write(&pipe, fs::read(&path).unwrap()).unwrap());
        for source in [&pipe, &path] {
            assert!(Grammar::load(source).unwrap().metadata("large") == grammar.metadata("large"));
        }
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_has_no_name_is_refused() {
    use std::os::fd::AsRawFd;
    let folder = tempfile::tempdir().unwrap();
    let file = tempfile::tempfile_in(&folder).unwrap();
    assert_fails(Grammar::new().save(format!("/dev/fd/{}", file.as_raw_fd())), "Io", "no name");
    assert!(names_in(folder.path()).is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_file_keeps_its_access_control_list_or_its_lack_of_one() {
    use std::io::Write;
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| {
        let output = Command::new("sh").args(["-c", line]).current_dir(&folder).output().unwrap();
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
    };
    let setup = "touch listed plain && chmod 600 listed && chmod 640 plain && \
                 setfacl -m u:12345:rw listed && setfacl -d -m u:54321:rw .";
    if run(setup).is_none() {
        // Written directly, since the test harness hides what a passing test prints.
        let notice = b"skipping access control lists: setfacl is missing, or cannot work here\n";
        return std::io::stderr().write_all(notice).unwrap();
    }
    let before = run("getfacl listed plain").unwrap();
    for name in ["listed", "plain"] {
        Grammar::new().save(folder.path().join(name)).unwrap();
    }
    assert_eq!(run("getfacl listed plain").unwrap(), before);
}
