//! Tables of events as programs really write them, and the cure that each message names.

use crate::Folder;
use crate::inputs::as_saved;
use std::io::Write;
use std::process::Command;

const EU: &str = "--event e --session u";

/// Each session of `table` as its name and its events, and what was said on standard error.
#[track_caller]
fn read(options: &str, table: impl AsRef<[u8]>) -> (Vec<String>, String) {
    let folder = Folder::new();
    let (_, notes) = folder.write("log", table).exits(0, &format!("pack {options} -o log.slp log"));
    let collection = slp_subseq::Collection::load(folder.path("log.slp")).unwrap();
    let tokens = collection.grammar().metadata("slp-subseq.tokens").unwrap_or_default();
    let tokens = Vec::from_iter(tokens.split(|&byte| byte == b'\n').map(String::from_utf8_lossy));
    let session = |document| {
        let slp_subseq::Document { name, rule, .. } = collection.document(document).unwrap();
        let events = crate::common::expand(collection.grammar(), rule);
        let events = Vec::from_iter(events.iter().map(|&event| &*tokens[event as usize]));
        format!("{name}: {}", events.join("/"))
    };
    ((0..collection.document_count()).map(session).collect(), notes)
}

/// Asserts the sessions of a table that gives no note.
#[track_caller]
fn reads(options: &str, table: impl AsRef<[u8]>, expected: &[&str]) {
    let (sessions, notes) = read(options, table);
    assert_eq!(sessions, expected);
    assert_eq!(notes, "");
}

/// Asserts the sessions of a table that gives one note, which has all of `words`.
#[track_caller]
fn notes(options: &str, table: &str, expected: &[&str], words: &[&str]) {
    let (sessions, notes) = read(options, table);
    assert_eq!(sessions, expected);
    assert!(notes.lines().count() == 1 && words.iter().all(|word| notes.contains(word)), "{notes}");
}

/// Asserts that a table is refused with all of `words`, and returns the message.
#[track_caller]
fn refuses(options: &str, table: &str, words: &[&str]) -> String {
    let (_, error) = Folder::new().write("log", table).exits(2, &format!("info {options} log"));
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
    error
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let as_text = format!("{EU} --quoting none");
    for closing in ["tv 32\"", "\"blue\" hat", "hat"] {
        let sessions = ["ann: \"red shoes/pay", &format!("bob: view/{closing}")];
        for table in [
            format!("u,e\nann,\"red shoes\nbob,view\n\nann,pay\nbob,{closing}\n"),
            format!("e,u,n\n\"red shoes,ann,1\nview,bob,2\npay,ann,3\n{closing},bob,4\n"),
        ] {
            notes(
                EU,
                &table.replace(',', "\t"),
                &sessions,
                &["log: line 2: a quote", "--quoting none"],
            );
            refuses(EU, &table, &["log: line 2: a quote is opened", "double it", "--quoting none"]);
            for table in [table.replace(',', "\t"), table.clone()] {
                reads(&as_text, table, &sessions);
            }
            let quoted = |cell: &str| format!("\"{}\"", cell.replace('"', "\"\""));
            let mended = table.replace(closing, &quoted(closing));
            reads(EU, mended.replace("\"red shoes", &quoted("\"red shoes")), &sessions);
        }
    }
    let other_columns = "u\te\tn\tm\nann\tview\t\"x\ty\nann\tpay\tx\ty\"\n";
    notes(EU, other_columns, &["ann: view/pay"], &["line 2"]);
    refuses(EU, &other_columns.replace('\t', ";"), &["line 2", "2 lines that look like rows"]);
    notes(EU, "n\tm\tu\te\n\"x\ty\"\tann\tpay\n", &["ann: pay"], &["line 2"]);
    notes(EU, "n,m,u,e\n\"x,\"y\" z,ann,pay\n", &["ann: pay"], &["line 2"]);
    notes(EU, "u,e\nann,\"blue, or red\" hat\n", &["ann: \"blue, or red\" hat"], &["line 2"]);
    notes("--event e", "e\n\"a\nb\nc\"\n", &["log: \"a/b/c\""], &["line 2"]);
}

#[test]
fn a_quoted_cell_may_hold_lines_delimiters_and_quotes() {
    let csv = "u,e,n\nann,\"log\n\nin\",\"a, b\nc\"\nann, \"say \"\"a,b\"\"\" ,\"\"\n";
    for form in as_saved(csv) {
        reads(EU, form, &["ann: log in/say \"a,b\""]);
    }
    reads(EU, csv.replace(',', "\t"), &["ann: log in/say \"a\tb\""]);

    let like_rows = "u,e,n\nann,pay,\"thanks\nyours, as ever, Ann\"\n";
    refuses(EU, like_rows, &["line 2", "if they are one row, use --quoting rfc4180"]);
    let strict = format!("{EU} --quoting rfc4180");
    for table in [like_rows.into(), like_rows.replace(',', "\t")] {
        reads(&strict, table, &["ann: pay"]);
    }
    refuses(&strict, "u\te\nann\t\"blue\" hat\n", &["line 2: a quote is opened"]);

    let backslashes = "u,e\n\"ann\",\"say \\\"a, b\\\"\"\n\"ann\",\"tv\\\\ 32\\\"\"\n";
    notes(EU, backslashes, &["ann: say \"a, b\"/tv\\ 32\""], &["line 2"]);
}

#[test]
fn a_zeek_log_is_read_by_its_directives() {
    let log = |unset: &str, fields: &str, rows: &str| {
        let text = format!(
            "#set_separator ,\n#empty_field (empty)\n#unset_field {unset}\n#path conn\n\
             #open 2024-01-01-00-00-00\n#fields {fields}\n#types time string string\n{rows}\
             #close 2024-01-01-01-00-00\n"
        );
        format!("#separator \\x09\n{}", text.replace(' ', "\t"))
    };
    let first = log("-", "ts u e", "1.5 ann \"dns\n2.5 bob a\\x09b\\\\\\xZ\n3.5 ann \\x2d\n");
    reads(EU, &first, &["ann: \"dns/-", "bob: a\tb\\\\xZ"]);
    let second = log("?", "e ts u", "ssl 4.5 ann\n? 5.5 ann\nftp 6.5 (empty)\nssh 7.5 -\n");
    let sessions = ["ann: \"dns/-/ssl", "bob: a\tb\\\\xZ", "-: ssh"];
    notes(EU, &(first + &second), &sessions, &["skipped 2 rows", "from line 22"]);
    notes(EU, "#fields\tu\te\nann\t-\nann\tdns\n", &["ann: dns"], &["skipped 1 row"]);
}

#[test]
fn headings_stay_over_their_columns() {
    reads(EU, "\"time,\nin UTC\",u,e\n1,ann,pay\n", &["ann: pay"]);
    reads(EU, "u,\"time,\nin UTC\",e\nann,1,pay\n", &["ann: pay"]);
    reads(EU, "An \"odd title\n\"Another\nu,e\nann,pay\n", &["ann: pay"]);
    reads(EU, "#\tu\te\tn\nann\tpay\tx\n", &["ann: pay"]);
    reads(EU, "#\tu\te\tn\n1\tann\tpay\tx\n", &["ann: pay"]);

    let short = "t,u,e,n\n1,ann,view,x\nann,pay,x\n";
    notes(EU, short, &["ann: view", "pay: x"], &["1 row with fewer cells", "line 3", "empty cell"]);
    reads(EU, short.replace("\nann", "\n,ann"), &["ann: view/pay"]);
    refuses(EU, "u,e\nann,pay\nbob\n", &["line 3", "make it a comment"]);
    reads(EU, "u,e\nann,pay\n# bob\n", &["ann: pay"]);

    let late = "ann,view\nu,e\nann,pay\n";
    notes(EU, late, &["ann: pay"], &["1 row above the header, from line 1"]);
    reads(EU, format!("u,e\n{late}"), &["ann: view/pay"]);
}

#[test]
fn a_comment_is_no_row() {
    let table = "u,e\n#1001,view\n# rotated, \"part 2\n#1001,pay\n";
    for table in
        [table.into(), table.replace(",v", "\tv").replace(",p", "\tp").replace(",e", "\te")]
    {
        notes(EU, &table, &["#1001: view/pay"], &["skipped 1 comment, from line 3", "in quotes"]);
    }
    reads(EU, "u,e\n\"# 7\",view\n", &["# 7: view"]);
    notes(EU, "u,e\n#rotated\nann,pay\n", &["ann: pay"], &["1 comment, from line 2"]);
    notes("--event e", "e\n# rotated\n#1\n", &["log: #1"], &["1 comment, from line 2"]);
    notes(EU, "# log\n{\"u\":1,\"e\":2}\n// rotated\n", &["1: 2"], &["2 comments, from line 1"]);
    reads(EU, "# u,e\n{6F96-19FF},pay\n", &["{6F96-19FF}: pay"]);
    reads(EU, "# u,e\nann,view\n# e,u\npay,ann\n", &["ann: view/pay"]);
}

#[test]
fn a_later_header_applies_from_there_on() {
    let first = "t,u,e\n1,ann,view\n";
    for second in [
        "e,t,u\npay,2,ann\n",
        "\u{FEFF}\"E\",\"U\",\"T\"\npay,ann,2\n",
        "n,m,t,u,e\nx,y,2,ann,pay\n",
        "u,e\nann,pay\n",
    ] {
        reads(EU, format!("{first}{second}{first}"), &["ann: view/pay/view"]);
        reads("--event e", format!("{first}{second}"), &["log: view/pay"]);
    }
    let renamed = format!("{first}e,u,when\npay,ann,2\n");
    notes(EU, &renamed, &["ann: view/pay"], &["took 1 row for a new header, from line 3"]);
    refuses(EU, &format!("{first}t,u,action\n2,ann,pay\n"), &["line 3: no column is named \"e\""]);
    refuses(EU, &format!("{first}t,who,e\n2,ann,pay\n"), &["line 3: no column is named \"u\""]);

    // Values may be spelt as headings are.
    reads(EU, "t,u,e\n1,u,e\nx,u,pay\nx,ann,e\n", &["u: e/pay", "ann: e"]);
    reads("--event what --session who", "t,who,what\nx,u,e\n", &["u: e"]);
    notes("--event e", "e\nview\ne\npay\n", &["log: view/pay"], &["line 3", "rename the column"]);
    reads("--event what", "what\nview\ne\n", &["log: view/e"]);
}

#[test]
fn rows_may_all_have_a_cell_without_a_heading() {
    let viewer = "Level,Date and Time,Source,Event ID,Task Category\n\
                  Information,1/2/2024 9:00:00 AM,Audit,4624,Logon,\"Logged on.\n\nSubject: a, b\"\n\
                  Error,1/2/2024 9:00:01 AM,Audit,4634,Logoff,Logged off.\n";
    let by_source = "--event 'Event ID' --session Source";
    for form in as_saved(viewer) {
        reads(by_source, form, &["Audit: 4624/4634"]);
    }
    reads(by_source, viewer.repeat(2), &["Audit: 4624/4634/4624/4634"]);

    let rows = "ann,view,x\nann,pay,\n";
    notes(EU, &format!("u,e\n{rows}"), &["ann: view/pay"], &["the last is left out"]);
    reads(EU, format!("u,e,n\n{rows}"), &["ann: view/pay"]);

    let from_r = "\"u\"\t\"e\"\n\"1\"\t\"ann\"\t\"view\"\n\"2\"\t\"ann\"\t\"pay\"\n";
    refuses(EU, from_r, &["line 2", "write.table, add a heading at the header's start"]);
    reads(EU, format!("row\t{from_r}"), &["ann: view/pay"]);
    refuses(EU, &from_r.replace('\t', " "), &["separate the columns by tabs or commas"]);
    reads(EU, format!("\"\"\t{from_r}").replace('\t', ","), &["ann: view/pay"]);

    refuses(EU, "u,e\nann,view\nann,pay, now\n", &["line 3", "put quotes around"]);
    reads(EU, "u,e\nann,view\nann,\"pay, now\"\n", &["ann: view/pay, now"]);
}

#[test]
fn a_null_is_no_session() {
    for null in ["\\N", "NULL", "null"] {
        let table = format!("u,e\n{null},view\nNA,view\n{null},pay\nNull,NULL\nNA,\\N\n");
        let words = ["skipped 3 rows", "from line 2", &format!("{null} is taken for none")];
        notes(EU, &table, &["NA: view", "Null: NULL"], &words);
    }
}

#[test]
fn only_the_used_values_of_json_need_to_be_sound() {
    let lines: [&[u8]; 3] = [
        br#"{"x":NaN,"y":[-Infinity,{"z":Infinity}],"u":"ann","e":" view "}"#,
        b"{\"caf\xE9\":\"th\xE9\",\"x\":\"\\ud800\",\"u\":\"ann\",\"\\u0065\":\"\\ud83d\\ude00\\ud800\"}",
        br#"{"u":"bob","e":1,"e":-2.50}"#,
    ];
    reads(EU, lines.join(&b'\n'), &["ann: view/😀\\ud800", "bob: -2.50"]);
    notes(EU, "{\"u\":NaN,\"e\":1}\n{\"u\":1,\"e\":2}", &["1: 2"], &["skipped 1 row"]);
    reads(
        "--event a.b.c",
        r#"{"a":{"b":{"c":1}}}
        {"a":{"b.c":2}}
        {"a":0,"a.b.c":3}"#,
        &["log: 1/2/3"],
    );
    refuses(EU, &format!("{{\"x\":{}", "[".repeat(999)), &["line 1", "depth"]);
    let error = refuses(EU, r#"{"items":[{"id":1}],"u":1}"#, &["the first has \"items\", \"u\""]);
    assert!(!error.contains("jq"), "{error}");
}

#[test]
fn other_json_is_refused_with_a_filter_that_converts_it() {
    let rows = r#"{"u":"ann","e":"view"},{"u":"ann","e":"pay"}"#;
    for (json, filter) in [
        (format!("[{rows}]"), ".[]"),
        (format!("{{\"Records\":[{rows}]}}"), ".Records[]"),
        (format!("{{\n \"tags\": [{{}}],\n \"a b\": {{\"c\": [\n{rows}\n]}}}}"), ".\"a b\".c[]"),
        (rows.replace("},{", "}{"), "."),
        (rows.replace("},{", "}\n{").replace(',', ",\n"), "."),
    ] {
        refuses(EU, &json, &[&format!("jq -c '{filter}'")]);
        let folder = Folder::new();
        let path = folder.write("log", json).path("log");
        match Command::new("jq").args(["-c", filter]).arg(path).output() {
            Ok(converted) => reads(EU, converted.stdout, &["ann: view/pay"]),
            // Written directly, since the test harness hides what a passing test prints.
            Err(_) => std::io::stderr().write_all(b"skipping a filter: jq is missing\n").unwrap(),
        }
    }
}

fn shop() -> Folder {
    let folder = Folder::new();
    let rows = "u,e\nann,login\nann,payment failed\nann,pay\nbob,login\nbob,payment\nbob,failed\nbob,pay\n";
    folder.write("shop.csv", rows).run(&format!("pack {EU} -o shop.slp shop.csv"));
    folder
}

#[test]
fn words_that_are_together_an_event_get_a_note() {
    let folder = shop();
    let note = "\"payment failed\" is one event of the input, but its words are sought one by one: to \
                keep them together, use --separator ,";
    folder.says(0, "windows --without 'payment failed' 'login pay' shop.slp", note);
    folder.says(0, "find -i 'login Payment failed' shop.slp", "is one event");
    folder.prints(
        "windows -l --no-header -s , --without 'payment failed' login,pay shop.slp",
        &["bob"],
    );
    folder.prints("find -l --no-header -s , 'login,payment failed' shop.slp", &["ann"]);
    folder.prints("find -l --no-header 'failed pay' shop.slp", &["bob"]);
}

#[test]
fn a_misspelt_event_gets_a_suggestion() {
    let folder = shop();
    folder.says(
        1,
        "windows 'lgoin pay' shop.slp",
        "\"lgoin\" never occurs in the input; did you mean \"login\"?",
    );
    folder.says(1, "windows 'LOGIN' shop.slp", "did you mean \"login\"?");
    folder.says(1, "windows -s , 'paymnt faild' shop.slp", "did you mean \"payment failed\"?");
    folder.says(1, "windows 'abort pai' shop.slp", "for \"pai\", did you mean \"pay\"?");
    folder.says(0, "windows --without faield login shop.slp", "did you mean \"failed\"?");
    folder.write("one.csv", "e\nlog in\n").says(
        1,
        "find --event e log one.csv",
        "mean \"log in\"?",
    );
    assert!(!folder.exits(1, "windows checkout shop.slp").1.contains("mean"));
}

#[test]
fn the_text_of_a_match_reads_back_as_a_pattern() {
    let folder = shop();
    let row = "ann|0|3|login;payment failed;pay";
    folder.prints("windows --no-header -d ann -s ; login;pay shop.slp", &[row]);
    folder.prints("find -l --no-header -s ; 'login;payment failed;pay' shop.slp", &["ann"]);
    folder
        .write("plain.csv", "u,e\ncy,failed\ncy,pay\n")
        .run(&format!("pack {EU} -o plain.slp plain.csv"));
    folder.prints("windows --no-header -s ; failed;pay plain.slp", &["cy|0|2|failed pay"]);
    let variants = folder.run("find --no-header --variants -s ; failed;pay shop.slp");
    assert!(variants.contains("|failed;pay|") || variants.contains("|failed;pay\n"), "{variants}");
    let of_both = folder.run("find --no-header --variants -s ; failed;pay shop.slp plain.slp");
    assert_eq!(of_both.lines().count(), 1, "{of_both}");
}

#[test]
fn a_table_that_is_searched_letter_by_letter_gets_a_note() {
    let folder = Folder::new();
    let table = "u,e\nann,A\nann,x y\nann,B\n";
    folder.write("log.csv", table).write("log", table).write("json", "{\"e\":\"A x B\"}");
    folder.run("pack -o bytes.slp log.csv");
    for input in ["log.csv", "< log", "json", "bytes.slp", "events.log log.csv"] {
        for command in ["windows", "contains", "lcs"] {
            folder.says(0, &format!("{command} 'A B' {input}"), "column of events with --event");
        }
        folder.run(&format!("windows --as bytes 'A B' {input}"));
        folder.run(&format!("find A {input}"));
    }
    folder.prints("windows --no-header --event e 'A B' log.csv", &["log.csv|0|3|A x y B"]);
    folder.prints("windows -c --no-header --event e 'A B' bytes.slp", &["log.csv|1"]);
    folder.run("windows oc events.log");
}
