//! Reading each kind of input while the allocator refuses one request after another.
//!
//! An allocation that cannot fail aborts this test. Only requests of some size are refused, and the inputs
//! are large enough that whatever grows with them passes that size. `tests/cli/limits.rs` has the small
//! requests fail, under a real cap.

use slp_subseq::{
    Collection, Error, Notes, Patterns, ReadOptions, Reading, RepairDialect, Result, SearchOptions,
    Streamed,
};
use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// More than any buffer of a fixed size that the library cannot do without.
const SMALL: usize = 12 << 10;
/// The same for the decompressors.
const LARGE: usize = 64 << 10;
/// The number of rows, records or files in an input.
const ITEMS: usize = 2000;
/// The most requests that are refused in turn, for one input and one way to read it.
const MOST_POINTS: usize = 40;

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;
/// The least size of the requests that are counted, their count, and the number of the one to refuse.
static LEAST: AtomicUsize = AtomicUsize::new(usize::MAX);
static COUNT: AtomicUsize = AtomicUsize::new(0);
static REFUSED: AtomicUsize = AtomicUsize::new(usize::MAX);

fn refuses(bytes: usize) -> bool {
    bytes >= LEAST.load(SeqCst) && COUNT.fetch_add(1, SeqCst) == REFUSED.load(SeqCst)
}

// SAFETY: every call either fails or goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        if refuses(layout.size()) { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size > layout.size() && refuses(size) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(pointer, layout, size) }
    }
}

/// Runs `work` once as it is, and then with one request of at least `least` bytes refused, for requests
/// all through the run. Each run must fail for lack of memory, or give the same answer.
fn check(case: &str, least: usize, work: impl Fn() -> Result<u64>) {
    let run = |refused| {
        COUNT.store(0, SeqCst);
        REFUSED.store(refused, SeqCst);
        LEAST.store(least, SeqCst);
        let outcome = work();
        LEAST.store(usize::MAX, SeqCst);
        outcome
    };
    let expected = run(usize::MAX).unwrap_or_else(|error| panic!("{case}: {error}"));
    let requests = COUNT.load(SeqCst);
    // The variable is for a longer run, which refuses every request.
    let is_thorough = std::env::var_os("SLP_EVERY_ALLOCATION").is_some();
    let step = if is_thorough { 1 } else { requests.div_ceil(MOST_POINTS) };
    let mut failures = 0;
    for refused in (0..requests).step_by(step) {
        match run(refused) {
            Ok(answer) => assert_eq!(answer, expected, "{case}, request {refused}"),
            Err(Error::OutOfMemory { .. }) => failures += 1,
            Err(other) => panic!("{case}, request {refused}: {other}"),
        }
    }
    assert!(failures > 0, "{case}");
}

/// Reads `path` in each way that the library has.
fn check_input(path: &Path, least: usize, options: ReadOptions) {
    let options = options.notes(Notes::new(|_| {}));
    let case = path.file_name().unwrap().display();
    for threads in [1, 2] {
        let options = options.clone().threads(threads);
        check(&format!("packing {case} on {threads} threads"), least, || {
            let packed = Collection::pack([path], &options)?;
            Ok(crc32fast::hash(&packed.to_bytes()?).into())
        });
    }
    let patterns = Patterns::of(["A"]).unwrap();
    check(&format!("streaming {case}"), least, || {
        let mut documents = Ok(0);
        Collection::stream([path], &options, &patterns, |step| {
            match (step, &mut documents) {
                (Streamed::Whole(part) | Streamed::Part(part), Ok(count)) => {
                    *count += part.document_count() as u64
                }
                (Streamed::Failed(error), Ok(_)) => documents = Err(error),
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        documents
    });
}

fn lines(line: impl Fn(usize) -> String) -> String {
    (0..ITEMS).map(line).collect()
}

fn bases(seed: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed as u64);
    (0..20).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()).collect()
}

/// The allocator refuses for the whole process, so no second test may run beside this one.
#[test]
fn no_refused_allocation_aborts() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, contents: &[u8]| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).map(|()| path).unwrap()
    };
    let long = "x".repeat(2 * SMALL);
    let plain = ReadOptions::new;
    let read_as = |reading| plain().reading(reading);
    let events = || plain().event_column(Some("e")).session_column(Some("u"));

    let words = lines(|at| format!("word{at} {at}\n")) + &long;
    let wide =
        Vec::from_iter(["\u{FEFF}", &words].concat().encode_utf16().flat_map(u16::to_le_bytes));
    let fasta = lines(|at| format!(">read{at} of a run\n{}\n", bases(at)))
        + &format!(">{long} {long}\nA-C\n");
    let fastq =
        lines(|at| format!("@read{at}\nAC\n+\n!!\n")) + &format!("@{long}\n{long}\n+\n{long}\n");
    let genbank = |name: &str| format!("LOCUS {name} 2 bp\nDEFINITION {long}\nORIGIN\n 1 ac\n//\n");
    let rows = lines(|at| format!("user{at},e{at}\n"));
    let csv =
        format!("u,e\n{rows}{long},\"a\"\"\n{long}\"\ne,u{}\n", lines(|at| format!(",c{at}")));
    let json = lines(|at| format!("{{\"u\":{at},\"e\":\"e{at}\"}}\n"))
        + &format!("{{\"\\n{long}\":[{}0],\"u\":1,\"e\":\"\\t{long}\"}}", lines(|_| "{},".into()));
    let latin = [&b">\xE9"[..], long.as_bytes(), b"\nAC\n"].concat();
    for (name, contents, options) in [
        ("bytes", words.as_bytes(), plain()),
        ("per-line", words.as_bytes(), plain().per_line(true)),
        ("text", &wide, read_as(Reading::Text)),
        ("words", words.as_bytes(), read_as(Reading::Words)),
        ("lines", words.as_bytes(), read_as(Reading::Lines)),
        (
            "integers",
            (lines(|at| format!("{at},")) + &"0".repeat(2 * SMALL)).as_bytes(),
            read_as(Reading::Integers),
        ),
        ("a.fa", fasta.as_bytes(), plain().ungap(true)),
        ("latin.fa", &latin, plain()),
        ("a.fq", fastq.as_bytes(), plain()),
        ("a.gb", ["a", "b"].map(genbank).concat().as_bytes(), plain()),
        ("a.csv", csv.as_bytes(), events()),
        ("zeek.log", format!("#fields,u,e\n{rows}a,{long}").as_bytes(), events()),
        ("a.jsonl", json.as_bytes(), events()),
    ] {
        check_input(&file(name, contents), SMALL, options);
    }

    let mut archive = tar::Builder::new(Vec::new());
    for at in 0..ITEMS / 4 {
        file(&format!("many/{at}"), b"open close");
        let mut header = tar::Header::new_gnu();
        header.set_size(4);
        archive.append_data(&mut header, format!("member{at}"), &b"open"[..]).unwrap();
    }
    check_input(&folder.path().join("many"), SMALL, plain());
    check_input(&file("a.tar", &archive.into_inner().unwrap()), SMALL, plain());

    let packed = Collection::open(folder.path().join("a.fa")).unwrap().to_bytes().unwrap();
    check_input(&file("a.slp", &packed), SMALL, plain().full_names(true));
    let bytes = Collection::open(folder.path().join("bytes")).unwrap();
    let [rules, sequence] = ["pair.R", "pair.C"].map(|name| folder.path().join(name));
    let text = bytes.document(0).unwrap().rule;
    bytes.grammar().export_repair(text, &rules, sequence, RepairDialect::Char).unwrap();
    check_input(&rules, SMALL, read_as(Reading::Words));
    let old = folder.path().join("old.slp");
    check("appending", SMALL, || {
        fs::write(&old, &packed).unwrap();
        let all = Collection::append(&old, [folder.path().join("a.fq")], &plain().threads(2))?;
        Ok(all.document_count() as u64)
    });

    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    let mut xz = liblzma::write::XzEncoder::new(Vec::new(), 0);
    for encoder in [&mut gzip as &mut dyn Write, &mut bzip2, &mut xz] {
        encoder.write_all(fasta.as_bytes()).unwrap();
    }
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    let (mut member, settings) = zip.new_file("a.fa").start().unwrap();
    let mut data = settings.wrap(&mut member);
    data.write_all(fasta.as_bytes()).unwrap();
    let (_, descriptor) = data.finish().unwrap();
    member.finish(descriptor).unwrap();
    let zip = zip.finish().unwrap();
    for (name, contents) in [
        ("a.fa.gz", gzip.finish().unwrap()),
        ("a.fa.bz2", bzip2.finish().unwrap()),
        ("a.fa.xz", xz.finish().unwrap()),
        ("a.zip.zst", zstd::encode_all(&zip[..], 1).unwrap()),
        ("a.zip", zip),
    ] {
        check_input(&file(name, &contents), LARGE, plain());
    }

    let genome = Collection::open(file("genome.fa", b">a\nGATTACA\n")).unwrap();
    let log = Collection::pack([folder.path().join("a.csv")], &events()).unwrap();
    for (name, contents, collection) in [
        ("patterns.fa", lines(|at| format!(">p{at}\n{}\n", bases(at))), &genome),
        ("episodes", lines(|at| format!("e{at} absent{at}\n")), &log),
    ] {
        let path = file(name, contents.as_bytes());
        check(name, SMALL, || {
            let mut patterns = Patterns::new();
            patterns.push_file(&path, &plain())?;
            let options = SearchOptions::new().notes(Notes::new(|_| {}));
            Ok(collection.find(&patterns, &options)?.summary()?.patterns().len() as u64)
        });
    }
}
