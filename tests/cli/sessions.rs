//! Documents that are sessions: the lines of a log, or the groups of a table's rows.

use crate::inputs::as_saved;
use crate::{EVENTS, Folder};

const TABLE: &str = "--as table --event event --session user";

#[test]
fn each_line_is_a_document() {
    let folder = Folder::new();
    for form in as_saved("1 2\n \n2 1 3\n2 1\n") {
        folder.write("log", form);
        for (reading, pattern, end) in
            [("bytes", "21", 3), ("text", "21", 3), ("words", "'2 1'", 2), ("integers", "2,1", 2)]
        {
            let rows = [format!("log:3|0|{end}|2 1"), format!("log:4|0|{end}|2 1")];
            let command = format!("windows --no-header --per-line --as {reading} {pattern} log");
            folder.prints(&command, &[&rows[0], &rows[1]]);
        }
    }
    folder.refuses("info --per-line genomes.fa", "genomes.fa: --per-line needs --as bytes");
    folder.refuses("info --per-line --as lines events.log", "not lines");
}

#[test]
fn a_packed_file_remembers_its_lines() {
    let folder = Folder::new();
    let rows =
        ["events.log|events.log:1|1", "events.log|events.log:2|1", "events.log|events.log:3|1"];
    for reading in ["bytes", "text", "words"] {
        folder.run(&format!("pack --as {reading} --per-line -o {reading}.slp events.log"));
        for input in [format!("{reading}.slp"), format!("--per-line {reading}.slp")] {
            folder.prints(&format!("find -c --no-header --with-file open {input}"), &rows);
            assert_eq!(folder.run(&format!("extract {input}")), EVENTS);
        }
        folder.run(&format!("pack --as {reading} -o whole-{reading}.slp events.log"));
    }
    folder.run("pack -o twice.slp bytes.slp bytes.slp");
    assert_eq!(folder.run("extract twice.slp"), EVENTS.repeat(2));
    for input in ["whole-text.slp", "--as words whole-bytes.slp"] {
        folder.prints(&format!("find -c --no-header --with-file --per-line open {input}"), &rows);
    }
    folder.refuses("info --per-line whole-words.slp", "pack them with --per-line");
}

#[test]
fn a_table_in_every_form() {
    let folder = Folder::new();
    let csv =
        "time,user,event\n1,bob,log in\n2,17,buy\n3,bob,buy\n4,17,log in\n5,bob,\"log\nout\"\n";
    let json = r#"{"user":"bob","event":"log in","more":[{}]}
        {"event":"b\u0075y","user":17}

        {"user":"bob","event":"buy"}
        {"user":"17","event":"log in"}
        {"user":"bob","event":"log\nout"}
    "#;
    let tables = [
        csv.into(),
        csv.replace(',', "\t"),
        csv.replace(',', " | ").replace("| \"", "|\""),
        format!(
            "sep=;\nEvents, by user;;\n;;\n{};;\n",
            csv.replace(',', ";").replace("1;", "1,5;")
        ),
        csv.replace("time,user,event", "#time,\"User\", EVENT ,").replace("\n3", "\n# joined\n3"),
        csv.replace("\n3", "\ntime,user,event\n3"),
        json.into(),
    ];
    for form in
        tables.iter().map(|table| table.clone().into()).chain(as_saved(csv)).chain(as_saved(json))
    {
        folder.write("table", form);
        folder.prints(&format!("extract {TABLE} table"), &["log in buy log out", "buy log in"]);
        folder.prints(&format!("info -l --no-header {TABLE} < table"), &["bob|3", "17|2"]);
    }
    folder.run(&format!("pack {TABLE} -o table.slp table"));
    folder.prints(
        "windows --no-header -s , 'log in, log out' table.slp",
        &["bob|0|3|log in,buy,log out"],
    );
    folder.says(1, "windows 'log in buy' table.slp", "\"in\" and 1 more");
    folder.prints("find -c --no-header --as table --event event buy table", &["table|2"]);
    folder.write("nested", r#"{"user":{"id":98765432109876543210},"ok":true}"#);
    folder.prints(
        "info -l --no-header --as table --event ok --session user.id nested",
        &["98765432109876543210|1"],
    );
}

#[test]
fn a_bad_table_is_refused_with_the_cause() {
    let folder = Folder::new();
    for (status, table, words) in [
        (0, "user,event\na,\n,x\na,y\n", "skipped 2 rows with no event or no session, from line 2"),
        (0, "{\"user\":1,\"event\":null}\n{\"user\":1}\n", "skipped 2 rows"),
        (2, "user;action\na;x\n", "no column is named \"event\": it has \"user\", \"action\""),
        (2, "user,event,event\n", "more than one column is named \"event\""),
        (2, "user,event\n\na\n", "line 3: the header has 2 fields, and this row 1"),
        (2, "user,event\na,b,c\n", "line 2: the header has 2 fields, and this row 3"),
        (2, "user,event,note\na,x,\"5 inch\na,y,\n", "line 2: a quote is opened"),
        (2, "{\"user\":1,\"event\":2}\n{\"user\":1,\n", "line 2: not one whole JSON object"),
        (2, "{\"user\":1,\"event\":2}\n3\n", "line 2: not a JSON object"),
        (2, "{\"user\":1,\"event\":[]}\n", "line 1: the value of \"event\""),
        (2, "{\"user\":1,\"action\":2}\n", "no row has the key \"event\""),
        (2, "[\n{\"user\":1}]\n", "one JSON array"),
        (2, &("\n".repeat(50) + "user,event"), "no header"),
    ] {
        folder.write("table", table).says(status, &format!("info {TABLE} table"), words);
    }
    folder.refuses("info --as table events.log", "needs --event");
    folder.refuses("info --session u events.log", "--session needs --event");
    folder.refuses("info --as words --event e events.log", "need --as table");
    folder.write("a.xlsx", "PK\x03\x04").refuses(&format!("info {TABLE} a.xlsx"), "as CSV");
}
