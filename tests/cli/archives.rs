//! Archives are folders, and compressors are undone or refused by name.

use crate::inputs::{compressed, gzip};
use crate::{Folder, GENOMES};
use rawzip::CompressionMethod;
use std::io::Write;

type Members<'a> = &'a [(&'a str, &'a [u8])];

const GENOME: &[u8] = b">g\nTTGACCGATTACAGGC\nTTAACCGG\n";

pub fn tar(members: Members<'_>) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for &(name, contents) in members {
        let mut header =
            if name.len() > 100 { tar::Header::new_gnu() } else { tar::Header::new_old() };
        header.set_size(contents.len() as u64);
        builder.append_data(&mut header, name, contents).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip_with(method: CompressionMethod, members: Members<'_>) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    archive.new_dir("empty/").create().unwrap();
    for &(name, contents) in members {
        let (mut entry, config) =
            archive.new_file(name).compression_method(method).start().unwrap();
        let mut counter = config.wrap(Vec::new());
        counter.write_all(contents).unwrap();
        let [(_, gzip), (_, xz), (_, zstd), (_, bzip2)] = compressed(contents);
        let stored = match method {
            CompressionMethod::DEFLATE => &gzip[10..gzip.len() - 8],
            CompressionMethod::XZ => &xz,
            CompressionMethod::ZSTD => &zstd,
            CompressionMethod::BZIP2 => &bzip2,
            _ => contents,
        };
        entry.write_all(stored).unwrap();
        entry.finish(counter.finish().unwrap().1).unwrap();
    }
    archive.finish().unwrap()
}

pub fn zip(members: Members<'_>) -> Vec<u8> {
    zip_with(CompressionMethod::DEFLATE, members)
}

/// A `.Z` file with no matches, which clears its table before its codes would grow past 9 bits.
fn compress(bytes: &[u8]) -> Vec<u8> {
    let codes =
        bytes.chunks(199).flat_map(|run| run.iter().map(|&byte| u16::from(byte)).chain([256]));
    let bits: Vec<_> =
        codes.flat_map(|code| (0..9).map(move |bit| (code >> bit & 1) as u8)).collect();
    let byte = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit);
    [0x1F, 0x9D, 0x90].into_iter().chain(bits.chunks(8).map(byte)).collect()
}

#[track_caller]
fn finds_the_site(folder: &Folder, name: &str, contents: &[u8]) {
    let command = format!("find --no-header --max-text 0 GATTACAGGCTTAACC {name}");
    folder.write(name, contents).prints(&command, &["g|6|22|0"]);
}

#[test]
fn a_genome_is_found_inside_any_layers() {
    let (folder, members) = (Folder::new(), [("g.fa", GENOME)]);
    for (_, once) in compressed(GENOME) {
        finds_the_site(&folder, "g.fa.gz.BZ2", &gzip(&once));
        finds_the_site(&folder, "g.fa.gz", &[&once[..], &[0; 70_001]].concat());
        finds_the_site(&folder, "unnamed", &tar(&[("g.fa.gz", &once)]));
    }
    for (_, archive) in compressed(&tar(&members)) {
        finds_the_site(&folder, "g.tgz", &archive);
    }
    for method in [0, 8, 12, 93, 95] {
        finds_the_site(&folder, "g.zip", &zip_with(method.into(), &members));
    }
    finds_the_site(
        &folder,
        "g.zip.gz",
        &gzip(&zip(&[("a.tar", &tar(&[("b.zip", &zip(&members))]))])),
    );
    finds_the_site(&folder, "g.tar.Z", &compress(&tar(&members)));
    finds_the_site(&folder, "g.fa.Z.gz", &gzip(&compress(GENOME)));
    finds_the_site(&folder, "joined.tar", &[tar(&[]), tar(&members)].concat());
    folder.write("piped", zip(&members)).prints("info -l --no-header < piped", &["g|24"]);
    for (_, nothing) in compressed(b"") {
        folder.write("empty.gz", nothing).prints("info -l --no-header empty.gz", &["empty.gz|0"]);
    }
}

#[test]
fn an_archive_answers_as_its_folder_does() {
    let folder = Folder::new();
    let packed = folder.exits(0, "pack -o - genomes.fa").0;
    let long = format!("{}/z.txt", "long".repeat(30));
    let members: Members<'_> = &[
        (".DS_Store", b"\0GATTACA"),
        ("__MACOSX/._a.fa", b"\0\x05\x16\x07"),
        ("a.dict", b"@HD\tVN:1.0\n"),
        ("a.fa", GENOME),
        ("a.fa.fai", b"g\t24\t3\t16\t17\n"),
        ("b.dict", b"GATTACA"),
        ("c.slp", &packed),
        ("d/words.dict", b"GATTACA"),
        (&long, b"a GATTACA"),
    ];
    let command = "find -c --no-header --with-file GATTACA in";
    let deep = format!("in/{long}|in/{long}|1");
    let rows = [
        "in/a.fa|g|1",
        "genomes.fa|one|1",
        "genomes.fa|two|0",
        "genomes.fa|three|0",
        "in/d/words.dict|in/d/words.dict|1",
        &deep,
    ];
    for archive in [tar(members), zip(members)] {
        folder.write("in", archive).prints(command, &rows);
        folder.refuses("pack -o mixed.slp in", "name only the files of one kind");
    }
    std::fs::remove_file(folder.path("in")).unwrap();
    for (name, contents) in members {
        folder.write(&format!("in/{name}"), contents);
    }
    folder.prints(command, &rows);
    folder.write("some.tar", tar(&members[..7])).run("pack -o some.slp some.tar");
    assert_eq!(folder.run("info -l --no-header some.slp").lines().count(), 4);
    folder.says(0, "pack -o some.slp some.tar in/a.fa in/a.fa.fai", "a.fa.fai: skipped an index");
    folder.prints("info -l --no-header in/a.fa.fai", &["in/a.fa.fai|13"]);
}

#[test]
fn a_bad_member_is_a_bad_file_and_a_bad_archive_gives_no_rows() {
    let folder = Folder::new();
    let members: Members<'_> =
        &[("bad.fa", b">b\nA!\n"), ("g.fa", GENOME), ("t", b"GATTACA"), ("p.R", b"\x01\0\0\0a")];
    folder.write("a.tar", tar(members));
    let (rows, errors) = folder.exits(2, "find -c --no-header GATTACA a.tar");
    assert_eq!(rows, b"g\t1\na.tar/t\t1\n");
    assert!(
        errors.contains(" a.tar/bad.fa: line 2") && errors.contains("a.tar/p.R: a Re-Pair pair")
    );
    folder.refuses("pack -o a.slp a.tar", "slp-subseq: a.tar/bad.fa: line 2");

    for members in [&members[1..2], &members[1..3]] {
        let (tar, zip) = (tar(members), zip(members));
        let mut altered = gzip(&tar);
        *altered.iter_mut().nth_back(5).unwrap() ^= 1;
        let cuts = [100, 512, 520, 600, 1024].map(|len| ("cut.tar", &tar[..len]));
        for (name, bytes) in
            cuts.into_iter().chain([("cut.zip", &zip[..zip.len() - 9]), ("altered", &altered)])
        {
            folder.write(name, bytes);
            let (rows, errors) =
                folder.exits(2, &format!("find --no-header GATTACA genomes.fa {name}"));
            assert_eq!(rows, b"one\t2\t9\t0\tGATTACA\n");
            assert!(errors.contains(&format!("{name}: truncated")), "{errors}");
        }
    }
    let mut altered = zip_with(CompressionMethod::STORE, &members[1..2]);
    let base = altered.windows(4).position(|four| four == b"TTGA").unwrap();
    altered[base] = b'C';
    folder.write("a.zip", altered).refuses("info a.zip", "a.zip/g.fa: truncated or corrupt zip");
    folder.write("a.zip", zip_with(CompressionMethod::PPMD, &members[1..2]));
    folder.refuses("info a.zip", "a.zip/g.fa: its zip method");
    let mut encrypted = zip(&members[1..2]);
    let record = encrypted.windows(4).rposition(|four| four == b"PK\x01\x02").unwrap();
    encrypted[record + 8] |= 1;
    folder.write("a.zip", encrypted).refuses("info a.zip", "a.zip/g.fa: it is encrypted");
    folder.refuses("find -f a.zip genomes.fa", "it is an archive");
}

#[test]
fn a_link_in_an_archive_gets_a_note() {
    let (mut builder, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
    header.set_entry_type(tar::EntryType::Link);
    header.set_size(0);
    builder.append_link(&mut header, "same.fa", "g.fa").unwrap();
    let archive = [tar(&[("g.fa", GENOME)]), builder.into_inner().unwrap()].concat();
    Folder::new().write("a.tar", archive).says(0, "info a.tar", "a.tar/same.fa: skipped a link");
}

#[test]
fn a_sparse_member_in_the_pax_form_is_refused() {
    let mut builder = tar::Builder::new(Vec::new());
    builder.append_pax_extensions([("GNU.sparse.major", &b"1"[..])]).unwrap();
    let mut header = tar::Header::new_ustar();
    header.set_size(4);
    builder.append_data(&mut header, "log", &b"1\n0\n"[..]).unwrap();
    Folder::new()
        .write("a.tar", builder.into_inner().unwrap())
        .refuses("info a.tar", "a.tar/log: it is stored with holes");
}

#[test]
fn nesting_has_a_limit() {
    let (folder, mut nested) = (Folder::new(), GENOME.to_vec());
    for _ in 0..4 {
        nested = gzip(&tar(&[("g.fa", &nested)]));
    }
    finds_the_site(&folder, "eight", &nested);
    folder.write("nine", gzip(&nested)).refuses("info nine", "nested in more than 8");
}

#[test]
fn bgzf_needs_its_end_marker() {
    let block = |bytes: &[u8]| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let (folder, blocks) = (Folder::new(), [block(&GENOME[..9]), block(&GENOME[9..]), block(b"")]);
    finds_the_site(&folder, "g.fa.gz", &blocks.concat());
    for len in [1, 2] {
        folder.write("g.fa.gz", blocks[..len].concat());
        folder.refuses("info g.fa.gz", "its end marker is missing");
    }
    folder.write("g.fa.gz", [&gzip(GENOME)[..], b"\0\0 and more text"].concat());
    folder.refuses("info g.fa.gz", "truncated or corrupt gzip");
}

#[test]
fn raw_reads_what_is_otherwise_unpacked_or_refused() {
    let folder = Folder::new();
    let refused: [(&str, &[u8], &str); 5] = [
        ("a", b"\x04\x22\x4D\x18GATTACA", "lz4"),
        ("b", b"7z\xBC\xAF\x27\x1C", "7z"),
        ("c.br", b"\x1B\xFF\x00", "Brotli"),
        ("d", &gzip(b"BAM\x01"), "BAM"),
        ("e.bz2", b"plain", "misnamed"),
    ];
    for (name, contents, format) in refused {
        folder.write(name, contents).refuses(&format!("info {name}"), format);
        folder.refuses(&format!("info {name}"), "--raw");
        assert_eq!(folder.exits(0, &format!("extract --raw {name}")).0, contents);
    }
    let packed = folder.exits(0, "pack -o - genomes.fa").0;
    for (name, contents) in [("a.slp", packed), ("a.tar", tar(&[])), ("a.fa", GENOMES.into())] {
        assert_eq!(
            folder.write(name, &contents).exits(0, &format!("extract --raw {name}")).0,
            contents
        );
    }
    folder.write("hosts.br", "a text").prints("extract hosts.br", &["a text"]);
}
