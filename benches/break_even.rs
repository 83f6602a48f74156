//! How repetitive a text must be for searching its grammar to beat scanning it.

mod approximate_rivals;
mod common;
mod windows_rivals;

use approximate_rivals::{Sassy, search};
use common::{Bench, TEXTS, Table, Text, documents, rounded};
use fastrand::Rng;
use plotters::prelude::*;
use slp_subseq::{Grammar, MatchKind, Matcher};

const PLOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/break-even.svg");
const GENOME_LEN: usize = 10_000;
const GENOMES: usize = 1600;
const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(213, 94, 0);
/// Each speed's name, and the colour and width of its line.
const SERIES: [(&str, RGBColor, u32); 7] = [
    ("windows", BLUE, 4),
    ("windows, first query", BLUE, 2),
    ("windows, faster scan", RGBColor(150, 200, 235), 2),
    ("approximate", ORANGE, 4),
    ("approximate, first query", ORANGE, 2),
    ("approximate, sassy", RGBColor(245, 190, 140), 2),
    ("memchr", BLACK, 1),
];

/// Symbols for each byte of the saved grammar, and gigabytes of plain text a second for each of [`SERIES`].
type Point = (f64, [f64; SERIES.len()]);

fn measure(bench: &mut Bench, table: &mut Table, text: &Text) -> Point {
    let Text { name, grammar, root, plain } = text;
    let kept = Matcher::new(grammar);
    let mut later_and_first = |kind: &str, count: &dyn Fn(Matcher) -> u64| {
        [
            bench.time(&format!("{name}/{kind}"), || count(kept.clone())),
            bench.time(&format!("{name}/{kind}/first"), || count(Matcher::new(grammar))),
        ]
    };
    let (episode, primer) = (text.thinned_excerpt(16), text.excerpt(&mut Rng::with_seed(1), 24));
    let count_windows = |mut matcher: Matcher| {
        matcher.set_pattern_bytes(&episode).unwrap();
        matcher.counts(&[*root], MatchKind::MinimalWindows, 64).unwrap()[0]
    };
    let windows = later_and_first("windows", &count_windows);
    let approximate = later_and_first("approximate", &|mut matcher| {
        search(&mut matcher, text, primer, 3).count(0).unwrap()
    });
    let count = count_windows(kept);
    let scan = windows_rivals::best_scan(bench, name, plain, &[episode], 64, count).1;
    let sassy = Sassy::new(text).time(text, &[primer], 3);
    let memchr =
        bench.time(&format!("{name}/memchr"), || assert_eq!(memchr::memchr(1, plain), None));
    let speeds = [windows[0], windows[1], scan, approximate[0], approximate[1], sassy, memchr]
        .map(|seconds| plain.len() as f64 / seconds / 1e9);
    let ratio = plain.len() as f64 / grammar.to_bytes().unwrap().len() as f64;
    table.row(&[&[name.clone(), rounded(ratio)][..], &speeds.map(rounded)].concat());
    (ratio, speeds)
}

fn mutated_genomes(mutations: usize) -> Text {
    let (mut advance, mut genome) = (documents::genomes(GENOME_LEN, mutations), Vec::new());
    let (mut plain, mut grammar) = (Vec::new(), Grammar::new());
    for _ in 0..GENOMES {
        advance(&mut genome);
        plain.extend(&genome);
    }
    let root = grammar.add_bytes(&plain).unwrap();
    Text { name: format!("mutations: {mutations}"), grammar, root, plain }
}

fn plot(points: &[Point]) -> Result<(), Box<dyn std::error::Error>> {
    let area = SVGBackend::new(PLOT, (760, 480)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d((3.0..500.0).log_scale(), (0.01..300.0).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 16))
        .x_label_formatter(&f64::to_string)
        .y_label_formatter(&|speed| format!("{}", *speed as f32))
        .x_desc("size of the text / size of its .slp")
        .y_desc("GB of plain text a second")
        .draw()?;
    for (index, (name, colour, width)) in SERIES.into_iter().enumerate() {
        let style = colour.stroke_width(width);
        let line = LineSeries::new(points.iter().map(|point| (point.0, point.1[index])), style);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 22, y)], style);
        chart.draw_series(line)?.label(name).legend(key);
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(area.present()?)
}

fn main() {
    let columns = [&["text", "compression"][..], &SERIES.map(|series| series.0)].concat();
    Bench::new().table("break-even", &columns, |bench, table| {
        let points = [3000, 300, 100, 30, 10, 3, 1]
            .map(|mutations| measure(bench, table, &mutated_genomes(mutations)));
        for name in TEXTS {
            measure(bench, table, &Text::named(name));
        }
        if common::is_publishing() {
            plot(&points).unwrap();
        }
    });
}
