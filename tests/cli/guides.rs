//! The terminal examples in the docs print what they show.

use crate::Folder;
use std::path::Path;
use std::process::Command;

const PAGES: [&str; 7] = [
    "README.md",
    "docs/cli.md",
    "docs/gaps.md",
    "docs/inputs.md",
    "docs/guides/episodes.md",
    "docs/guides/history.md",
    "docs/guides/primers.md",
];

#[test]
#[cfg(unix)]
fn the_examples_in_the_docs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for page in PAGES.map(|name| std::fs::read_to_string(root.join(name)).unwrap()) {
        let folder = Folder::new();
        std::os::unix::fs::symlink(root.join("examples"), folder.path("examples")).unwrap();
        assert!(page.contains("```console"));
        let examples =
            page.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
        for step in examples.flat_map(|example| example.split("\n$ ").skip(1)) {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let line = line.replace("cargo run --quiet --release --", "slp-subseq");
            let script = line.replace("slp-subseq", "\"$0\"");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_slp-subseq")]).current_dir(&folder.0);
            // In a hook, git's variables would point the examples at this project's repository.
            shell.env_clear().env("PATH", std::env::var_os("PATH").unwrap());
            let output = shell.output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
            assert_eq!(String::from_utf8(output.stdout).unwrap().trim_end(), shown.trim_end());
        }
    }
}

#[test]
fn man_pages_and_completions() {
    let folder = Folder::new();
    folder.prints("man share/man1", &[]);
    let page = |name| std::fs::read_to_string(folder.path("share/man1").join(name)).unwrap();
    assert!(
        page("slp-subseq.1").contains("amplicons") && page("slp-subseq-find.1").contains("prosite")
    );
    folder.refuses("man genomes.fa", "cannot write to genomes.fa");
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).contains("max-gap"));
    }
}
