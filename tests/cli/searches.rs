//! Each kind of search, and the ways to give a pattern.

use crate::Folder;

#[test]
fn find_prints_sites_or_every_end() {
    let folder = Folder::new();
    folder.write("t", "GACAGACT");
    let header = "document|start|end|edits|text";
    folder.prints("find GACT t", &[header, "t|4|8|0|GACT"]);
    folder.prints("find -k 1 GACT t", &[header, "t|0|3|1|GAC", "t|4|8|0|GACT"]);
    folder.prints(
        "find -k 1 --all-ends --no-header --max-text 0 GACT t",
        &["t|0|3|1", "t|0|4|1", "t|4|7|1", "t|4|8|0"],
    );
    for costs in ["--substitutions-only", "--costs 2,2,1"] {
        folder.prints(
            &format!("find -k 1 {costs} --cigar --no-header GACT t"),
            &["t|0|4|1|3=1X|GACA", "t|4|8|0|4=|GACT"],
        );
    }
    folder.write("errors", "ERROR\n".repeat(9));
    folder.prints("find --as lines -c --no-header ERROR errors", &["errors|9"]);
    folder.refuses("find -k 4 GACT t", "below 4");
    folder.refuses("find '' t", "empty");
    folder.refuses("find --costs 1,0,1 GACT t", "deletion cost 0");
    folder.refuses("find --costs 1,1 GACT t", "three whole numbers");
}

#[test]
fn allowing_an_edit_takes_no_row_away() {
    let folder = Folder::new();
    folder.write("t", "open read close ".repeat(3));
    let command = "find -c --no-header --as words 'open read close' t";
    for (options, count) in [("-k 0", "t|3"), ("-k 1", "t|3"), ("-k 1 --best-of-runs", "t|1")] {
        folder.prints(&format!("{command} {options}"), &[count]);
    }
    folder.write("a", "AAAAA");
    for (options, count) in [
        ("--substitutions-only", "a|2"),
        ("--costs 2,2,1", "a|1"),
        ("--substitutions-only --best-of-runs", "a|1"),
    ] {
        folder.prints(&format!("find -k 1 -c --no-header {options} AAAC a"), &[count]);
    }
    folder.refuses("find --best-of-runs --all-ends A a", "cannot be used with");
}

#[test]
fn substitutions_can_be_preferred() {
    let folder = Folder::new();
    folder.write("t", "GATTACAGGCTTAACG");
    for report in ["-k 1", "--best"] {
        let command = format!("find {report} --cigar --no-header --max-text 0 GATTACAGGCTTAACC t");
        folder.prints(&command, &["t|0|15|1|14=1I1="]);
        folder.prints(&format!("{command} --prefer-substitutions"), &["t|0|16|1|15=1X"]);
    }
}

#[test]
fn a_run_of_n_is_not_the_best_match() {
    let folder = Folder::new();
    folder.write("n.fa", ">exact\nNNNNNNNNCCGATTACACC\n>other\nCCGATNNCACCTGTRATCCC\n");
    let command = "find --iupac-text -b --no-header --max-text 0 GATTACA n.fa";
    let rows = ["exact|+|10|17|0", "other|-|11|18|0"];
    folder.prints(&format!("{command} --best"), &rows);
    folder.prints(&format!("{command} --max-n 1"), &rows);
    folder.prints(&format!("{command} --max-n 0 -k 1 -c"), &["exact|1", "other|0"]);
    folder.refuses("find --max-n 1 GATTACA n.fa", "--iupac-text");
}

/// The count is seqkit's.
#[test]
fn the_sites_of_a_published_primer_scheme() {
    let Some(data) = crate::common::data_dir() else { return };
    let table = std::fs::read_to_string(data.join("assays/artic-v3.tsv")).unwrap();
    let primers: Vec<_> =
        table.lines().skip(1).map(|row| row.split('\t').nth(2).unwrap()).collect();
    let folder = Folder::new();
    folder.write("primers", primers.join("\n"));
    let genomes = data.join("ncov418").display().to_string();
    let counts = folder.run(&format!(
        "find --as fasta -b -k 2 --substitutions-only -c --no-header -f primers '{genomes}'"
    ));
    let count = |row: &str| row.rsplit('|').next().unwrap().parse::<u64>().unwrap();
    assert_eq!(counts.lines().map(count).sum::<u64>(), 89_799);
}

#[test]
fn best_needs_no_bound() {
    let folder = Folder::new();
    let command = "find --best --no-header --max-text 0 GATTACA genomes.fa";
    folder.prints(command, &["one|2|9|0", "two|2|9|1", "three|3|7|3"]);
    folder.prints(&format!("{command} -k 2"), &["one|2|9|0", "two|2|9|1"]);
    folder.prints(&format!("{command} -b"), &["one|+|2|9|0", "two|+|2|9|1", "three|-|2|9|0"]);
}

#[test]
fn strands_codes_and_case() {
    let folder = Folder::new();
    folder.prints(
        "find -b --iupac gatyaca genomes.fa",
        &[
            "document|strand|start|end|edits|text",
            "one|+|2|9|0|GATTACA",
            "two|+|2|9|0|GATCACA",
            "three|-|2|9|0|TGTAATC",
        ],
    );
    folder.write("n.fa", ">n\nCCCNCCC\n").write("rna.fa", ">r\nAAUGUAAUC\n");
    folder.says(1, "find GATYACA genomes.fa", "use --iupac");
    folder.prints("find --no-header GAUUACA genomes.fa", &["one|2|9|0|GATTACA"]);
    folder.exits(1, "find --iupac CCCC n.fa");
    folder.prints("find --iupac-text --all-ends -c --no-header CCCC n.fa", &["n|4"]);
    folder.prints("find -b --no-header GAUUACA rna.fa", &["r|-|2|9|0|UGUAAUC"]);
    folder.refuses("find --iupac GATX genomes.fa", "not an IUPAC code");
    folder.refuses("find -b hello events.log", "'o' is not a nucleotide");
    folder.refuses("find -b --as words open events.log", "no IUPAC codes or strands");

    folder.write("menu", "Naïve CAFÉ");
    folder.prints("find -i --no-header naï menu", &["menu|0|4|0|Naï"]);
    folder.exits(1, "find -i café menu");
    folder.prints("find -i --as text --no-header café menu", &["menu|6|10|0|CAFÉ"]);
}

#[test]
fn episodes_of_words_lines_and_integers() {
    let folder = Folder::new();
    let command = "windows --as words --no-header 'open write close' events.log";
    folder.prints(
        &format!("{command} --within 4 --positions"),
        &[
            "events.log|0|4|0,2,3|open read write close",
            "events.log|6|10|6,7,9|open write write close",
        ],
    );
    folder.exits(1, &format!("{command} --within 3"));
    folder.prints(&format!("{command} --width 5 -c"), &["events.log|2"]);
    folder
        .prints("windows --as words -i -c --no-header 'OPEN Close' events.log", &["events.log|3"]);
    folder.says(1, "windows --as words 'open clse' events.log", "\"clse\" never occurs");
    folder.says(1, "windows --as words open,close events.log", "use --separator");
    folder.refuses("windows -s , open,close events.log", "--separator needs");

    folder.write("lines", "log in\n\n  buy a hat \nlog out\n").write("codes", "7, 4294967295\n0 7");
    folder.prints(
        "windows --as lines -s ; --no-header 'log in;log out' lines",
        &[r"lines|0|3|log in\nbuy a hat\nlog out"],
    );
    folder.prints(
        "windows --as integers --no-header 4294967295,7 codes",
        &["codes|1|4|4294967295 0 7"],
    );
    folder.refuses("windows --as integers 7 lines", "line 1: \"log\" is not a whole number");
}

#[test]
fn scores() {
    let folder = Folder::new();
    folder.write("t", "baabcbca");
    folder.prints("contains bcca t", &["document|contains|prefix|pattern_length", "t|true|4|4"]);
    assert_eq!(folder.exits(1, "contains --no-header bcab t").0, b"t\tfalse\t3\t4\n");
    folder.prints("lcs baabcabcabaca t", &["document|lcs|pattern_length", "t|8|13"]);
    folder.write("queries", "1..7,1..4\r\n\r\n1..7,..1\r\n");
    folder.prints(
        "semilocal --query ..,4..11 --query ..3,10.. --query 5..,..2 --query-file queries \
         --no-header baabcabcabaca t",
        &["t|0|8|4|11|5", "t|0|3|10|13|2", "t|5|8|0|2|2", "t|1|7|1|4|3", "t|1|7|0|1|1"],
    );
    folder.prints("semilocal --query ..9,.. --no-header ab t", &["t|0|8|0|2|2"]);
    folder.refuses("semilocal --query ..,..3 ab t", "position 3 is past the pattern's length of 2");
    folder.refuses("semilocal --query 3..2,.. ab t", "ends before it starts");
}

#[test]
fn similarity_weighs_the_lcs_by_both_lengths() {
    let folder = Folder::new();
    folder.write("t", "baabcbca").write("empty", "");
    folder.prints(
        "lcs --similarity baabcabcabaca t empty",
        &[
            "document|lcs|pattern_length|length|similarity",
            "t|8|13|8|0.761905",
            "empty|0|13|0|0.000000",
        ],
    );
    let (row, _) = folder.exits(1, "lcs --similarity --format jsonl '' empty");
    assert!(row.ends_with(b"\"length\":0,\"similarity\":1.000000}\n"));
}

#[test]
fn a_bad_pattern_is_named_before_any_search() {
    let folder = Folder::new();
    for (command, bad, cause) in [
        ("find -k 2", "AC", "must be below 2"),
        ("find --best", "", "empty"),
        ("find --iupac", "AXC", "not an IUPAC code"),
        ("windows", "", "empty"),
        ("lcs -b", "AQ", "not a nucleotide"),
        ("semilocal --query ..,3..", "AC", "position 3 is past"),
    ] {
        let (rows, error) = folder.exits(2, &format!("{command} -e GATTACA -e '{bad}' genomes.fa"));
        assert!(error.contains(&format!("pattern '{bad}'")) && error.contains(cause), "{error}");
        assert_eq!(rows, b"", "{command}");
    }
}

#[test]
fn patterns_from_options_and_files() {
    let folder = Folder::new();
    folder.write("list", "\u{FEFF}gattaca\r\n\r\n ATCAC \r\n");
    folder.write("primers.fa", ">wild type\nGATT\nACA\n>variant\nATCAC");
    let run = |options: &str, first: &str, second: &str| {
        folder.prints(
            &format!("find --max-text 0 {options} genomes.fa"),
            &[
                "document|pattern|start|end|edits",
                &format!("one|{first}|2|9|0"),
                &format!("two|{second}|3|8|0"),
            ],
        );
    };
    run("-e GATTACA -e ATCAC", "GATTACA", "ATCAC");
    run("-f list", "gattaca", "ATCAC");
    run("-f primers.fa", "wild", "variant");
    folder.write("table", "wild\tGAT TAC A\nvariant \t ATCAC\t\n").write("wide", "a\tGAT\t60");
    run("-f table", "wild", "variant");
    folder.refuses("find -f wide genomes.fa", "wide: line 1: a line holds a sequence");
    folder.write("two lines", "close\nopen").write("blank", "\n");
    folder.prints(
        "find -c --whole-file -f 'two lines' --no-header events.log",
        &["events.log|two lines|2"],
    );
    folder.refuses("find -f blank genomes.fa", "blank: it holds no patterns");
    folder.refuses("find -f -", "standard input can be read only once");
}

#[test]
fn a_text_too_long_to_exist() {
    let (folder, mut grammar) = (Folder::new(), slp_subseq::Grammar::new());
    let unit = grammar.add_bytes(b"ab").unwrap();
    let text = grammar.add_repeat(unit, 1_000_000_000_000).unwrap();
    grammar.add_document("huge", text).unwrap();
    grammar.save(folder.path("huge.slp")).unwrap();
    folder.prints("windows -c --no-header aab huge.slp", &["huge|999999999999"]);
    folder.prints("find -c --no-header ab huge.slp", &["huge|1000000000000"]);
    folder
        .prints("windows --limit 2 --no-header aab huge.slp", &["huge|0|4|abab", "huge|2|6|abab"]);
    folder.prints("extract -r 1999999999997.. huge.slp", &["bab"]);
    folder.refuses("windows --memory-limit 0.1K aab huge.slp", "memory limit of 102");
}

#[test]
fn strategies_can_be_forced_and_explained() {
    let folder = Folder::new();
    for (command, strategy) in [
        ("find -k 1", "contexts"),
        ("find -k 1", "expand"),
        ("find --best -k 0", "contexts"),
        ("windows", "seaweed"),
        ("contains", "descent"),
        ("lcs", "seaweed"),
        ("semilocal -d one --query ..,..", "seaweed"),
        ("semilocal -d one --query 1..5,1..3", "seaweed"),
    ] {
        let line = format!("{command} -b -e GATTACA -e TCA genomes.fa");
        let (rows, told) = folder.exits(0, &format!("{line} --explain --strategies {strategy}"));
        assert_eq!(rows, folder.exits(0, &line).0, "{line}");
        let subjects =
            ["'GATTACA', strand +", "'GATTACA', strand -", "'TCA', strand +", "'TCA', strand -"];
        assert_eq!(told.lines().count(), subjects.len(), "{line}: {told}");
        for (told, subject) in told.lines().zip(subjects) {
            let start = format!("slp-subseq: genomes.fa: pattern {subject}: {strategy}");
            assert!(told.starts_with(&start) && told.ends_with(" bytes"), "{line}: {told}");
        }
    }
    folder.refuses("find --strategies fastest A genomes.fa", "is not one of set, contexts");
    folder.refuses("find --strategies no-contexts,no-seams,no-expand A genomes.fa", "no strategy");
}
