//! Compiles each program in `c_tests/`, links it to the shared library, and runs it.
//!
//! `SLP_C_TESTS=a,b` picks programs, and `SLP_C_RUNNER` is a command to run them under, such as
//! valgrind. A program gets a scratch folder and, if there is one, the data folder as arguments.

mod common;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs, thread};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const GENERATED_HEADER: &str = concat!(env!("OUT_DIR"), "/slp_subseq.h");

fn c_files(dir: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|ext| ext == "c")).collect();
    files.sort();
    files
}

fn compiler() -> Command {
    let mut build = cc::Build::new();
    build
        .target(env!("SLP_TARGET"))
        .host(env!("SLP_TARGET"))
        .opt_level(1)
        .debug(true)
        .cargo_metadata(false);
    let mut command = build.get_compiler().to_command();
    command.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-pthread"]);
    command.arg("-I").arg(env!("OUT_DIR")).arg("-I").arg(Path::new(ROOT).join("c_tests/support"));
    command
}

fn succeeds(command: &mut Command) -> bool {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    print!(
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
    // Written directly, since the test harness hides what a passing test prints.
    for line in output.stdout.split_inclusive(|&byte| byte == b'\n') {
        if line.starts_with(b"skipping") {
            std::io::stderr().write_all(line).unwrap();
        }
    }
    if !output.status.success() {
        println!("{command:?}: {}", output.status);
    }
    output.status.success()
}

/// Copies the library that cargo built beside this test into `dir`, under the name it is loaded by.
fn stage_library(dir: &Path) -> PathBuf {
    let built = env::current_exe().unwrap().with_file_name(library_name());
    let staged = dir.join(format!("{}.{}", library_name(), env!("CARGO_PKG_VERSION_MAJOR")));
    fs::copy(built, &staged).unwrap();
    staged
}

fn library_name() -> String {
    format!("{}slp_subseq{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX)
}

#[test]
fn c_programs_pass() {
    let dir = tempfile::tempdir().unwrap();
    let library = stage_library(dir.path());
    let sources = Path::new(ROOT).join("c_tests");
    assert!(succeeds(
        compiler().current_dir(&dir).arg("-c").args(c_files(&sources.join("support")))
    ));
    let support: Vec<_> = c_files(&sources.join("support"))
        .iter()
        .map(|source| dir.path().join(source.file_name().unwrap()).with_extension("o"))
        .collect();

    let (data, picked) = (common::optional_data_dir(), env::var("SLP_C_TESTS").ok());
    let runner = env::var("SLP_C_RUNNER").unwrap_or_default();
    let (queue, failed) = (Mutex::new(c_files(&sources)), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().pop();
    let work = || {
        while let Some(source) = next() {
            let name = source.file_stem().unwrap().to_str().unwrap();
            if picked.as_ref().is_some_and(|picked| !picked.split(',').any(|one| one == name)) {
                continue;
            }
            let (program, scratch) = (dir.path().join(name), tempfile::tempdir().unwrap());
            let mut compile = compiler();
            compile.arg(&source).args(&support).arg(&library).arg("-o").arg(&program);
            compile.arg(format!("-Wl,-rpath,{}", dir.path().display()));
            let mut words = runner.split_whitespace().map(Path::new).chain([program.as_path()]);
            let mut run = Command::new(words.next().unwrap());
            run.args(words).arg(scratch.path()).args(&data);
            if !(succeeds(&mut compile) && succeeds(&mut run)) {
                failed.lock().unwrap().push(name.to_owned());
            }
        }
    };
    thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let failed = failed.into_inner().unwrap();
    assert!(failed.is_empty(), "failed: {failed:?}");
}

#[test]
fn committed_header_is_current() {
    let committed = Path::new(ROOT).join("include/slp_subseq.h");
    if env::var_os("SLP_UPDATE_HEADER").is_some() {
        fs::copy(GENERATED_HEADER, &committed).unwrap();
    }
    let current = fs::read(committed).unwrap() == fs::read(GENERATED_HEADER).unwrap();
    assert!(current, "include/slp_subseq.h is stale: run `make header`");
}
