//! Whole commands, from file to answer, against the tools `sassy` and `zstd`.

mod common;

use common::documents::genomes;
use common::{Bench, Table, Text, geometric_mean, ratio, rounded, testing};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const TOOL: &str = env!("CARGO_BIN_EXE_slp-subseq");
const RUNS: usize = 3;
/// Where Debian's example packages keep real bacteria, under `SLP_BENCH_DOCS`.
const BACTERIA: [(&str, &str); 2] = [
    (
        "*S. aureus*",
        "zcat ragout/examples/S.Aureus/references/*.gz sibelia/examples/*/Staph*/*.fasta.gz",
    ),
    ("*K. pneumoniae*", "xzcat $(find kleborate* -name '*.fna.xz') </dev/null"),
];

/// The processor seconds of all children that have ended.
fn children_seconds() -> f64 {
    // SAFETY: `rusage` is plain integers, and `getrusage` fills it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}

/// How many times as fast our command is as theirs. They take turns, and each counts its best run.
fn race(dir: &Path, ours: &str, theirs: &str) -> f64 {
    let mut best = [f64::INFINITY; 2];
    for side in (0..2 * RUNS).map(|run| run % 2) {
        let mut words = [ours, theirs][side].split(' ');
        let mut command = Command::new(if side == 0 { TOOL } else { words.next().unwrap() });
        command.args(words).current_dir(dir).stdout(Stdio::null()).stderr(Stdio::null());
        let before = children_seconds();
        assert!(command.status().is_ok_and(|it| it.success()), "{command:?} failed");
        best[side] = best[side].min(children_seconds() - before);
    }
    best[1] / best[0]
}

/// The ratios of one input, which is the file `in.fa`. The searches need 24 bases in it.
fn measure(dir: &Path) -> [Option<f64>; 5] {
    let size = |name| fs::metadata(dir.join(name)).unwrap().len() as f64;
    let zstd = "zstd -q -f -3 --long=31 --single-thread in.fa -o in.zst";
    let pack = race(dir, "pack -j1 -o in.slp in.fa", zstd);
    let extract = race(dir, "extract in.slp", "zstd -dc --long=31 in.zst");
    let text = fs::read(dir.join("in.fa")).unwrap();
    let is_bases = |word: &&[u8]| word.iter().all(|byte| b"ACGT".contains(byte));
    let primer = text[1_000_000..].windows(24).find(is_bases).map(String::from_utf8_lossy);
    let find = |file| {
        let primer = primer.as_ref()?;
        let sassy = format!("sassy search -j 1 -k 2 -p {primer} in.fa");
        Some(race(dir, &format!("find -j1 -b -k2 {primer} {file}"), &sassy))
    };
    [
        find("in.fa"),
        find("in.slp"),
        Some(pack),
        Some(extract),
        Some(size("in.zst") / size("in.slp")),
    ]
}

fn write_genomes(path: &Path, count: usize, len: usize, mutations: usize) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    let (mut advance, mut genome) = (genomes(len, mutations), Vec::new());
    for number in 0..count {
        advance(&mut genome);
        writeln!(file, ">genome{number}\n{}", str::from_utf8(&genome).unwrap()).unwrap();
    }
    file.flush().unwrap();
}

fn fill(table: &mut Table) {
    let dir = tempfile::tempdir().unwrap();
    let (input, mut rows) = (dir.path().join("in.fa"), Vec::new());
    let mut add = |name: &str| {
        let ratios = measure(dir.path());
        let megabytes = rounded(fs::metadata(&input).unwrap().len() as f64 / 1e6);
        let cells = ratios.map(|it| it.map_or_else(String::new, ratio));
        table.row(&[&[name.to_owned(), megabytes][..], &cells].concat());
        rows.push(ratios);
    };
    for name in ["cov", "commonmark"].into_iter().filter(|_| testing::data_dir().is_some()) {
        fs::write(&input, Text::by_repair(name).plain).unwrap();
        add(name);
    }
    let docs = std::env::var("SLP_BENCH_DOCS").unwrap_or("/usr/share/doc".to_owned());
    for (name, script) in BACTERIA {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(&docs).stdout(File::create(&input).unwrap());
        match shell.status().is_ok_and(|it| it.success()) {
            true => add(name),
            false => println!("{name} is left out: its Debian package is not installed."),
        }
    }
    for (name, count, len, mutations) in [
        ("made-up viruses", 10_000, 30_000, 3),
        ("made-up bacteria", 100, 4_000_000, 2500),
        ("random bases", 1, 50_000_000, 0),
    ] {
        write_genomes(&input, count, len, mutations);
        add(name);
    }
    let column = |index: usize| rows.iter().filter_map(|row| row[index]).collect::<Vec<_>>();
    let means = (0..5).map(|index| format!("**{}**", ratio(geometric_mean(&column(index)))));
    let labels = ["geometric mean", ""].map(str::to_owned);
    table.row(&labels.into_iter().chain(means).collect::<Vec<_>>());
}

fn main() {
    let columns = [
        "input",
        "MB",
        "search the plain file",
        "search the `.slp`",
        "pack",
        "extract",
        "smallness",
    ];
    Bench::new().table("commands", &columns, |_, table| fill(table));
}
