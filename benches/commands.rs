//! Whole commands, from file to answer, against the tools `sassy`, `zstd` and `seqkit`.

mod common;

use common::documents::genomes;
use common::{Bench, SAMPLES, Table, Text, duration, geometric_mean, ratio, rounded, testing};
use fastrand::Rng;
use plotters::prelude::*;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const TOOL: &str = env!("CARGO_BIN_EXE_slp-subseq");
const PLOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.svg");
const COLUMNS: [&str; 5] =
    ["search the plain file", "search the `.slp`", "pack", "extract", "smallness"];
const ZSTD: &str = "zstd -q -f -3 --long=31 --single-thread in.fa -o in.zst";
const UNZSTD: &str = "zstd -dc --long=31 in.zst";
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

/// The processor seconds of a command. `slp-subseq` is the tool that was just built.
fn seconds(dir: &Path, line: &str) -> f64 {
    let mut words = line.split(' ').map(|word| if word == "slp-subseq" { TOOL } else { word });
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(dir).stdout(Stdio::null()).stderr(Stdio::null());
    let before = children_seconds();
    assert!(command.status().is_ok_and(|it| it.success()), "{command:?} failed");
    children_seconds() - before
}

/// The seconds of our command and of theirs. They take turns, and each counts its best run.
fn race_for(runs: usize, dir: &Path, ours: &str, theirs: &str) -> [f64; 2] {
    let lines = [&format!("slp-subseq {ours}"), theirs];
    (0..runs).fold([f64::INFINITY; 2], |best, _| {
        [0, 1].map(|side| best[side].min(seconds(dir, lines[side])))
    })
}

/// How many times as fast our command is as theirs.
fn race(dir: &Path, ours: &str, theirs: &str) -> f64 {
    let [ours, theirs] = race_for(SAMPLES, dir, ours, theirs);
    theirs / ours
}

/// The ratios of one input, which is the file `in.fa`. Only DNA is searched.
fn measure(dir: &Path, is_dna: bool) -> [Option<f64>; 5] {
    let size = |name| fs::metadata(dir.join(name)).unwrap().len() as f64;
    let reading = if is_dna { "fasta" } else { "bytes" };
    let pack = race(dir, &format!("pack -j1 --as {reading} -o in.slp in.fa"), ZSTD);
    let extract = race(dir, "extract in.slp", UNZSTD);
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
        let ratios = measure(dir.path(), name != "commonmark");
        let megabytes = rounded(fs::metadata(&input).unwrap().len() as f64 / 1e6);
        let cells = ratios.map(|it| it.map_or_else(String::new, ratio));
        table.row(&[&[name.to_owned(), megabytes][..], &cells].concat());
        rows.push((name.to_owned(), ratios));
    };
    for name in ["cov", "commonmark"].into_iter().filter(|_| testing::optional_data_dir().is_some())
    {
        fs::write(&input, Text::by_repair(name).plain).unwrap();
        add(name);
    }
    let docs = std::env::var("SLP_BENCH_DOCS").unwrap_or("/usr/share/doc".to_owned());
    for (name, script) in BACTERIA {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", script])
            .current_dir(&docs)
            .stderr(Stdio::null())
            .stdout(File::create(&input).unwrap());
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
    let column = |index: usize| rows.iter().filter_map(|row| row.1[index]).collect::<Vec<_>>();
    let means = (0..5).map(|index| format!("**{}**", ratio(geometric_mean(&column(index)))));
    let labels = ["geometric mean", ""].map(str::to_owned);
    table.row(&labels.into_iter().chain(means).collect::<Vec<_>>());
    if common::is_publishing() {
        plot(&rows).unwrap();
    }
}

/// A line for each kind of work, with a dot for each input.
fn plot(rows: &[(String, [Option<f64>; 5])]) -> Result<(), Box<dyn std::error::Error>> {
    const LABELS: [&str; 5] = [
        "search plain / sassy",
        "search .slp / sassy",
        "pack / zstd",
        "extract / zstd",
        "smallness / zstd",
    ];
    let area = SVGBackend::new(PLOT, (820, 360)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(150)
        .build_cartesian_2d(
            (0.2..30.0).log_scale().with_key_points(vec![0.5, 1.0, 2.0, 5.0, 10.0, 20.0]),
            -4.5..0.5,
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .y_labels(5)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&|ratio| format!("{ratio}×"))
        .y_label_formatter(&|line: &f64| LABELS[-line.round() as usize].into())
        .x_desc("times as good as the rival")
        .draw()?;
    chart.draw_series(LineSeries::new([(1.0, -4.5), (1.0, 0.5)], BLACK.stroke_width(2)))?;
    for (index, (name, ratios)) in rows.iter().enumerate() {
        let (colour, shift) = (Palette99::pick(index).filled(), 0.07 * (index as f64 - 3.0));
        let dot = |(line, ratio): (usize, &Option<f64>)| {
            Some(Circle::new(((*ratio)?, -(line as f64) - shift), 5, colour))
        };
        let dots = chart.draw_series(ratios.iter().enumerate().filter_map(dot))?;
        dots.label(name.replace('*', "")).legend(move |(x, y)| Circle::new((x + 10, y), 5, colour));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}

/// Whole jobs with many patterns. To unpack a collection is the least that a tool which scans must do.
fn panels(table: &mut Table) {
    let folder = tempfile::tempdir().unwrap();
    let (dir, mut rng, mut genome) = (folder.path(), Rng::with_seed(1), Vec::new());
    let mut row = |job: &str, rival: &str, [ours, theirs]: [f64; 2]| {
        table.row(&[job, &duration(ours), rival, &duration(theirs), &ratio(theirs / ours)]);
    };
    write_genomes(&dir.join("in.fa"), 10_000, 30_000, 3);
    genomes(30_000, 3)(&mut genome);
    let probe = |_| [&genome[rng.usize(..genome.len() - 24)..][..24], b"\n"].concat();
    fs::write(dir.join("probes"), Vec::from_iter((0..1000).flat_map(probe))).unwrap();
    race_for(1, dir, "pack -o in.slp in.fa", ZSTD);
    for report in ["summary", "variants"] {
        let ours = format!("find -j1 -b -k2 --{report} -f probes in.slp");
        let job = format!("`--{report}` of 1,000 probes in the made-up viruses, packed");
        row(&job, "`zstd -d` alone", race_for(SAMPLES, dir, &ours, UNZSTD));
    }
    let (Some(data), Ok(_)) = (testing::optional_data_dir(), Command::new("seqkit").output())
    else {
        return println!("Amplicons are left out: they need the real texts, and seqkit.");
    };
    // seqkit would take a quarter of an hour for them all.
    fs::write(dir.join("in.fa"), common::named_documents("cov").1[..50].concat()).unwrap();
    // seqkit takes a pair a row, and no alternatives.
    let scheme = fs::read_to_string(data.join("assays/artic-v4.1.primer.bed")).unwrap();
    let primers = Vec::from_iter(scheme.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let pair = |left: &Vec<&str>| {
        let name = left[3].strip_suffix("_LEFT")?;
        let right = primers.iter().find(|right| right[3] == format!("{name}_RIGHT"))?;
        Some(format!("{name}\t{}\t{}\n", left[6], right[6]))
    };
    fs::write(dir.join("pairs.tsv"), String::from_iter(primers.iter().filter_map(pair))).unwrap();
    let ours = "amplicons -j1 -k2 --substitutions-only -f pairs.tsv in.fa";
    let times = race_for(1, dir, ours, "seqkit amplicon -j 1 -m 2 --bed -p pairs.tsv in.fa");
    row(
        "the products of ARTIC V4.1 in 50 genomes of `cov`, as plain FASTA",
        "`seqkit amplicon`",
        times,
    );
}

fn main() {
    let mut bench = Bench::new();
    bench.table("commands", &[&["input", "MB"][..], &COLUMNS].concat(), |_, table| fill(table));
    bench.table("panels", &["job", "ours", "rival", "its time", "speed"], |_, table| panels(table));
}
