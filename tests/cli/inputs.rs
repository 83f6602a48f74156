//! Files as people save them give the answers of clean ones, or a message that names the cause.

use crate::{EVENTS, Folder, GENOMES, common};
use std::io::Write;

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn compressed(bytes: &[u8]) -> [(&'static str, Vec<u8>); 4] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    [
        ("gzip", gzip(bytes)),
        ("xz", liblzma::encode_all(bytes, 1).unwrap()),
        ("zstd", zstd::encode_all(bytes, 1).unwrap()),
        ("bzip2", bzip2.finish().unwrap()),
    ]
}

pub fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let (head, tail) = text.as_bytes().split_at(text.len() / 2);
    let joined =
        compressed(head).into_iter().zip(compressed(tail)).map(|(a, b)| [a.1, b.1].concat());
    let mut forms = vec![
        utf16(&windows, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        format!("\u{FEFF}{windows}").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ];
    forms.extend(joined);
    forms
}

fn padded(text: &str) -> Vec<u8> {
    format!("\n{}\n", text.replace('\n', " \n\n")).into()
}

#[test]
fn sequences_in_every_form() {
    let folder = Folder::new();
    let fastq = "@one first\nTTGATTACAGG\n+\n@IIIIIIIIII\n@two\nttgatcacagg\n+two\nIIIIIIIIIII\n\
                 @three\nCCTGTAATCAA\n+\nIIIIIIIIIII\n";
    let mut forms = [as_saved(GENOMES), as_saved(fastq)].concat();
    forms.extend([padded(GENOMES), padded(fastq), GENOMES.to_lowercase().into()]);
    forms.push(format!("; a comment\n{}", GENOMES.replace("\nAGG", "\n;more\nA GG")).into());
    for form in forms {
        folder.write("saved.fa", form);
        assert_eq!(folder.run("extract saved.fa"), GENOMES.replace("C\nAGG", "CAGG"));
    }
    folder.write("empty.fq", "@none\n\n+\n\n@some\nAC\n+\nII\n");
    folder.prints("info -l --no-header empty.fq", &["none|0", "some|2"]);
}

#[test]
fn text_words_and_lines_in_every_form() {
    let folder = Folder::new();
    // Long enough that characters, line ends and words lie across the edges of buffers.
    let text = format!("{EVENTS}é 😀\n").repeat(5000);
    let words = text.replace('\n', " ").trim_end().to_owned() + "\n";
    for form in as_saved(&text) {
        folder.write("saved", form);
        assert!(folder.run("extract --as text saved") == text);
        assert!(folder.run("extract --as lines saved") == text);
        assert!(folder.run("extract --as words < saved") == words);
    }
    folder.write("saved", padded(EVENTS));
    assert_eq!(folder.run("extract --as lines saved"), EVENTS);
}

#[test]
fn plain_files_are_bytes_and_a_likely_mistake_is_pointed_out() {
    let folder = Folder::new();
    let bytes: Vec<u8> = (0..=255).rev().chain(*b"\r\n").collect();
    folder.write("binary", &bytes).write("wide", utf16(EVENTS, u16::to_le_bytes));
    assert_eq!(folder.exits(0, "extract binary").0, bytes);
    folder.says(1, "find open wide", "looks like UTF-16");
    folder.write("unnamed", ">one\nGATTACAGATT\nACA\n");
    folder.says(1, "find AGATTACA unnamed", "try --as fasta");
    folder.run("pack --as bytes -o bytes.slp unnamed");
    folder.says(1, "find AGATTACA bytes.slp", "try --as fasta");
    folder.prints("find -c --as fasta --no-header AGATTACA unnamed", &["one|1"]);
}

#[test]
fn bad_files_are_named_with_the_cause() {
    let folder = Folder::new();
    let files: [(&str, &[u8], &str); 12] = [
        ("a.fa", b"GATTACA\n", "line 1: not FASTA or FASTQ"),
        ("b.fa", b">a\nGAT\nTA1A\n", "line 3: '1' is not a base"),
        ("c.fa", b">a\nGAT>b\nTACA\n", "line 2: a header starts in the middle"),
        ("d.fq", b"@a\nGAT\n+\nIII\n@b\nGAT\n", "FASTQ record 2"),
        ("e.fq", b"@a\nGAT\n+\nII\n", "FASTQ record 1"),
        ("f.fa", b">\0a\0\n\0", "it holds a NUL"),
        ("g.fa", b"\xFF\xFE>\0a", "truncated UTF-16"),
        ("h.fa", b"\xFF\xFE\0\0>\0\0\0", "it is UTF-32"),
        ("i.gz", b"plain", "truncated or misnamed"),
        ("j", b"BZh91AY&SY....", "truncated or corrupt bzip2"),
        ("k.slp", b">a\nGAT\n", ""),
        ("l.Z", b"\x1F\x9D", ""),
    ];
    for (name, contents, cause) in files {
        folder
            .write(name, contents)
            .refuses(&format!("find A {name}"), &format!("{name}: {cause}"));
    }
    folder.write("latin", b"one\ncaf\xE9\n").refuses("info --as text latin", "line 2: byte 0xE9");
    for (format, archive) in compressed(GENOMES.as_bytes()) {
        folder.write("cut", &archive[..archive.len() - 5]);
        folder.refuses("find --as fasta A cut", &format!("truncated or corrupt {format}"));
    }
}

#[test]
fn a_bad_file_gives_no_rows_and_the_rest_are_still_searched() {
    let folder = Folder::new();
    folder.write("bad.fa", ">early\nGATTACA\n>late\nGATTACA!\n");
    let (stdout, stderr) = folder.exits(2, "find --no-header GATTACA missing bad.fa genomes.fa");
    assert_eq!(stdout, b"one\t2\t9\t0\tGATTACA\n");
    assert!(stderr.contains("missing: No such file") && stderr.contains("bad.fa: line 4"));
}

#[test]
fn folders_and_standard_input() {
    let folder = Folder::new();
    folder.write("in/b", "ab ab").write("in/a/deep.gz", gzip(b"ab")).write("in/empty", "");
    folder.write("in/script.R", "ab <- 1").write("in/z.fa", ">record\nab\n");
    folder.prints(
        "find -c --no-header ab in - < in/b",
        &["in/a/deep.gz|1", "in/b|2", "in/empty|0", "in/script.R|1", "record|1", "-|2"],
    );
    folder.prints("find -c --no-header -d two A genomes.fa", &["two|3"]);
    folder.refuses("find -d four A genomes.fa", "no document is named \"four\"");
}

#[test]
fn re_pair_files_are_known_in_each_dialect() {
    use slp_subseq::RepairDialect::{Big, Char, Int};
    let (folder, mut grammar) = (Folder::new(), slp_subseq::Grammar::new());
    let text = grammar.add_bytes(b"abcabcab").unwrap();
    for (dialect, pattern) in [(Char, "ab"), (Big, "ab"), (Int, "97,98")] {
        grammar.export_repair(text, folder.path("t.R"), folder.path("t.C"), dialect).unwrap();
        for inputs in ["t", "t.R", "t.C t.R"] {
            folder.prints(&format!("find -c --no-header {pattern} {inputs}"), &["t|3"]);
        }
    }
}

#[test]
fn a_script_is_no_half_of_a_pair() {
    let folder = Folder::new();
    for script in [utf16("ab <- 1", u16::to_le_bytes), b"ab <- 1\0".into()] {
        folder.write("u.R", &script);
        assert_eq!(folder.exits(0, "extract u.R").0, script);
    }
    folder.write("u.R", utf16("ab <- 1", u16::to_be_bytes)).write("u.C", "int ab;");
    folder.prints("find -c --no-header --as text ab u.R u.C", &["u.R|1", "u.C|1"]);
    // The alphabet of this pair, 0x610061, reads as UTF-16 would.
    folder.write("wide.R", b"a\0a\0a\0\0\0b\0\0\0").write("wide.C", b"b\0\0\0a\0a\0");
    folder.prints("extract wide.R", &["98 97 98"]);
    folder.write("half.R", b"\x01\0\0\0a").refuses("info half.R", "half.C: No such file");
}

#[test]
fn a_stray_byte_in_a_log_is_part_of_its_word() {
    let folder = Folder::new();
    folder.write("log", b"\0\0\0\0\nopen caf\xE9\ncaf\xE8 \xC2\xA0\ncaf\xC3\xA9 cl\0se\nclose\n");
    folder.write("word", b"CAF\xE9\n");
    folder.run("pack --as words -o words.slp log");
    for input in ["--as words log", "words.slp"] {
        folder.prints(&format!("find --no-header café {input}"), &["log|4|5|0|café"]);
        folder.prints(
            &format!("find --no-header -i -f word {input}"),
            &[r"log|CAF\xE9|2|3|0|caf\xE9"],
        );
        folder.prints(&format!("find -c --no-header close {input}"), &["log|1"]);
    }
    folder.says(1, "find cafè words.slp", "not UTF-8");
    let lines = b"\0\0\0\0\nopen caf\xE9\ncaf\xE8\ncaf\xC3\xA9 cl\0se\nclose\n";
    assert_eq!(folder.exits(0, "extract --as lines log").0, lines);
    folder.write("wide", &utf16(EVENTS, u16::to_le_bytes)[2..]);
    folder.refuses("info --as words wide", "UTF-16 without a byte-order mark");
}

#[test]
fn a_line_may_be_longer_than_any_buffer() {
    let (folder, line) = (Folder::new(), "é😀a b\u{A0}".repeat(40_000) + "c\n");
    folder.write("long", &line);
    assert!(
        folder.run("extract --as text long") == line
            && folder.run("extract --as lines long") == line
    );
    assert!(folder.run("extract --as words long") == line.replace('\u{A0}', " "));
}

#[test]
fn real_samples() {
    let Some(data) = common::data_dir() else { return };
    let folder = Folder::new();
    let sample = |name: &str| format!("'{}'", data.join(name).display());
    let mut compared = 0;
    for entry in data.join("samples/lzw").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let command = format!("extract {}", sample(&format!("samples/lzw/{name}")));
        if name.contains("ambiguous") {
            folder.refuses(&command, "ambiguous");
        } else if name.ends_with(".Z") {
            let plain = data.join("samples/lzw").join(name.split('.').next().unwrap());
            assert!(folder.exits(0, &command).0 == std::fs::read(plain).unwrap(), "{name}");
            compared += 1;
        }
    }
    assert!(compared > 0);
    let records = folder.run(&format!("info -l --no-header --as fasta {}", sample("ncov418")));
    assert_eq!(records.lines().count(), 418);
}
