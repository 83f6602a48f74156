import gzip
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import slp_subseq as slp

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def genomes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fasta = b">one the first\nTTGATTAC\nAGG\n>two\nCCTGTGATCAA\n>caf\xe9\nAC\n"
    (tmp_path / "g.fa.gz").write_bytes(gzip.compress(fasta))
    (tmp_path / "p.tsv").write_text("wild\tGATTACA\nshort\tCCTG\n")
    return slp.Collection.open("g.fa.gz")


def test_from_files_to_a_frame(genomes, tmp_path):
    rows = genomes.find(pattern_file="p.tsv", both_strands=True, with_file=True, max_text=0)
    assert rows == genomes.find(tmp_path / "p.tsv", both_strands=True, with_file=True, max_text=0)
    frame = rows.to_pandas()
    assert frame.to_dict("list") == {
        "file": ["g.fa.gz"] * 3,
        "document": ["one", "one", "two"],
        "pattern": ["wild", "short", "short"],
        "strand": ["+", "-", "+"],
        "start": [2, 7, 0],
        "end": [9, 11, 4],
        "edits": [0, 0, 0],
    }
    assert frame["start"].dtype == np.int64
    assert rows[:0].to_pandas().dtypes.equals(frame.dtypes)
    assert genomes.contains("AC").to_pandas()["contains"].dtype == bool
    assert genomes.lcs("AC", similarity=True).to_pandas()["similarity"].iloc[-1] == 1
    assert genomes.windows("GC", positions=True).to_pandas()["positions"][0] == [2, 7]


def test_published_primer_schemes(data):
    ncov = slp.Collection.open(data / "ncov418.R", reading="fasta")
    options = {"max_edits": 2, "substitutions_only": True, "both_strands": True}
    assert len(ncov.find(data / "assays/artic-v3.tsv", **options)) == 89_799
    ebola = slp.Collection.open(data / "assays/ebola35.fasta.xz", ungap=True)
    counts = ebola.find(data / "assays/ebola-v1.tsv", both_strands=True, count=True)["count"]
    assert sum(map(bool, counts)) == 1210


def test_rows_are_a_sequence(genomes):
    rows = genomes.find({"a": "A", "gg": "GG"}, with_indices=True, documents=["two", "one"])
    assert rows.columns[:3] == ("document_index", "pattern_index", "document")
    assert len(rows) == 7 and rows["start"] == [row.start for row in rows] == [3, 6, 8, 6, 9, 10, 9]
    assert rows[-1] == (0, 1, "one", "gg", "+", 9, 11, 0, "GG") and list(rows[5:]) == list(rows)[5:]
    assert pickle.loads(pickle.dumps((rows, rows[0]))) == (rows, rows[0])
    with pytest.raises(KeyError, match="document, pattern"):
        rows["begin"]
    with pytest.raises(IndexError):
        rows[7]


def test_documents_are_found_by_name(genomes):
    assert len(genomes) == len(genomes.documents) == 3
    assert genomes.documents["one"] == slp.Entry(0, "g.fa.gz", "one", 11, "the first")
    assert genomes.documents[-1] == genomes.documents["caf\\xE9"] == genomes.documents[2:][0]
    assert "two" in genomes.documents and "six" not in genomes.documents
    assert genomes.documents.to_pandas()["length"].tolist() == [11, 11, 2]
    assert genomes.extract("one", 2, 9) == "GATTACA" and genomes.extract_bytes(-1, 1, 99) == b"C"
    assert genomes.find("AC", documents="caf\\xE9")["document"] == ["caf\\xE9"]
    with pytest.raises(KeyError, match="six"):
        genomes.extract("six")

    grammar = genomes.to_grammar()
    assert grammar.extract_str(grammar.documents["two"].rule) == "CCTGTGATCAA"
    grammar.add_document("late", slp.EMPTY)
    assert "late" in grammar.documents and "six" not in grammar.documents


def test_documents_as_users_have_them():
    log = pd.DataFrame({"user": [7, 8, 7, 8, 7], "event": ["log in", "a", "a", "b", "b"]})
    lists = {7: ["log in", "a", "b"], 8: ["a", "b"]}
    for documents in (
        lists,
        lists.items(),
        log.groupby("user")["event"],
        log.groupby(["user"])["event"],
        log.groupby("user")["event"].agg(list),
        {name: np.array(events) for name, events in lists.items()},
        {name: pd.Categorical(events) for name, events in lists.items()},
    ):
        sessions = slp.Collection(documents)
        assert sessions.windows(["log in", "b"])[:] == sessions.windows([["log in", "b"]])
        assert sessions.windows(["log in", "b"])["text"] == ["log in a b"]
        assert sessions.find("a b")["document"] == ["7", "8"]

    column = slp.Collection(pd.Series(["", "ÉCHEC", "ok"], index=["columns", "y", "z"]))
    assert column.reading == "text"
    assert column.find(["échec", "OK"], ignore_case=True)["document"] == ["y", "z"]
    numbers = slp.Collection([[], np.array([5, 22, 11, 9], np.uint8), pd.Series([9, 5])])
    assert numbers.reading == "integers" and numbers.windows([5, 9])["document"] == ["1"]
    assert slp.Collection([b"a\0\xff"]).find(b"\0\xff")["text"] == ["\0\\xff"]
    assert slp.Collection(["ac-gu"], reading="fasta", ungap=True).find("CGT")["start"] == [1]
    assert len(slp.Collection([]).find("a")) == 0


def test_tuples_are_sessions_unless_all_are_pairs():
    visits = [("login", "add", "pay"), ("login", "pay")]
    for given in (visits, visits[::-1], iter(visits), dict(enumerate(visits)).values()):
        assert slp.Collection(given).windows(["login", "pay"])["document"] == ["0", "1"]
    assert slp.Collection([("ann", "ab"), ("bob", "b")]).find("b")["document"] == ["ann", "bob"]
    with pytest.raises(ValueError, match="give each document as a list"):
        slp.Collection(iter(visits[::-1]))
    assert len(slp.Collection(map(list, visits[::-1])).windows(["login", "pay"])) == 2
    named = slp.Collection([("ann", ["pay"]), visits[0], dict.fromkeys(visits[1]).keys()])
    assert named.find(["pay"])["document"] == ["ann", "1", "2"]
    with pytest.raises(TypeError, match="no order"):
        slp.Collection([{"login", "pay"}])


def test_a_set_is_a_step_with_alternatives():
    visits = {"ann": ["login", "cash"], "bob": ["card", "login"], "cy": ["login", "look", "card"]}
    sessions = slp.Collection(visits)
    rows = sessions.windows(["login", {"card", "cash"}])
    assert [(row.document, row.pattern, row.end) for row in rows] == [
        ("ann", "login [card cash]", 2),
        ("cy", "login [card cash]", 3),
    ]
    assert sessions.find({"pays": [{"card", "cash"}]}, summary=True)["matches"] == [3]
    assert sessions.find({"look", "card"}, summary=True)["pattern"] == ["card", "look"]
    assert slp.Collection([[1, 2], [1, 3], [1, 4]]).find([1, {2, 4}])["document"] == ["0", "2"]
    with pytest.raises(ValueError, match="no token"):
        sessions.find(["login", set()])


def test_the_index_of_a_column_names_its_patterns(genomes):
    primers = pd.DataFrame({"id": [7, 9], "name": ["wild", "short"], "bases": ["GATTACA", "GAT"]})
    for column, names in [
        (primers.set_index("name")["bases"], ["wild", "short"]),
        (primers.set_index("id")["bases"], ["7", "9"]),
        (primers["bases"], ["GATTACA", "GAT"]),
    ]:
        assert genomes.find(column, summary=True)["pattern"] == names
    sessions = slp.Collection([["open", "close"]])
    assert sessions.find(pd.Series({"whole": "open close"}))["pattern"] == ["whole"]
    for index in ([4, 8], ["ann", "ann"], pd.to_datetime(["2024-01-01", "2024-01-02"])):
        assert sessions.find(pd.Series(["open", "close"], index))["pattern"] == ["open close"]


def test_subsets_by_index_and_by_name():
    sessions = slp.Collection({"a": "ab", "two\nlines": "abab", "3": "b"})
    sessions.prepare(2, max_edits=0)
    for subset, counts in [
        ({"document_indices": np.array([2, 0])}, [1, 0]),
        ({"document_indices": []}, []),
        ({"documents": np.array([3])}, [0]),
        ({"documents": Path("a")}, [1]),
        ({"documents": ["a", "two\nlines"], "document_indices": range(1)}, [1, 2]),
    ]:
        assert sessions.find("ab", count=True, **subset)["count"] == counts
    with pytest.raises(TypeError, match="flatnonzero"):
        sessions.find("ab", document_indices=np.array([True, False, True]))
    with pytest.raises(ValueError, match="count from 0"):
        sessions.find("ab", document_indices=[-1])
    with pytest.raises(ValueError, match=r"`Collection\.documents` shows"):
        sessions.find("ab", documents=["a", "z"])


def test_a_name_that_looks_like_a_flag_is_not_respelt(genomes):
    with pytest.raises(ValueError, match='" --iupac "'):
        genomes.find("A", documents=" --iupac ")


def test_a_collection_lends_its_rules():
    collection = slp.Collection({"a": b"ab"})
    grammar = collection.to_grammar()
    rule = grammar.documents["a"].rule
    assert grammar.rule(grammar.add_concat(rule, rule)) == ("pair", rule, rule)
    assert grammar.rule(slp.EMPTY).kind == "empty"
    assert grammar.rule(grammar.add_terminal(7)) == slp.Definition("terminal", 0, 0)
    assert collection.rule_count < grammar.rule_count


def test_mistakes_are_named(genomes):
    for call, error, words in [
        (lambda: slp.Collection("g.fa.gz"), TypeError, "Collection.open"),
        (lambda: slp.Collection({"a": pd.Series(["x", None])}), TypeError, "item 1 of document a"),
        (lambda: slp.Collection(pd.Series(["x", None])), TypeError, "document 1 must be"),
        (lambda: slp.Collection(pd.DataFrame({"a": ["x"]})), TypeError, "one of its columns"),
        (lambda: slp.Collection({"a": [1, -1]}), ValueError, "item 1 of document a is -1"),
        (lambda: slp.Collection({"a": "x", "b": ["y"]}), ValueError, "document b"),
        (lambda: slp.Collection({"a": ["x\0"]}), ValueError, "NUL"),
        (lambda: slp.Collection.open("missing.fa"), FileNotFoundError, "missing.fa"),
        (lambda: slp.Collection.open("g.fa.gz", reading="poems"), ValueError, "poems"),
        (
            lambda: slp.Collection.open("p.tsv", reading="words", event="x"),
            ValueError,
            "`reading='table'`",
        ),
        (lambda: genomes.find(), TypeError, "needs patterns"),
        (lambda: genomes.find("A", within=3), TypeError, "find.. got an unexpected .* 'within'"),
        (lambda: genomes.find("AC", max_edits=-1), ValueError, '"-1"'),
        (lambda: genomes.find("AC", max_edits=2), ValueError, "pattern 'AC'"),
        (lambda: genomes.find("AC", best=True, all_ends=True), ValueError, "`all_ends` cannot"),
        (lambda: genomes.find("AC", documents="six"), ValueError, "six"),
        (lambda: genomes.find("AC", documents=[]), ValueError, "empty"),
        (lambda: genomes.find("AC", memory_limit=1), slp.LimitError, "limit"),
        (lambda: genomes.semilocal("AC", queries=[(1, 2)]), TypeError, "two slices"),
        (lambda: next(genomes.pages("grep", "A")), ValueError, "'find'"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_notes_become_warnings(genomes, tmp_path):
    (tmp_path / "g.txt").write_text(">g\nACGTACGTACGTACGT\n")
    with pytest.warns(slp.NoteWarning, match="try `reading='fasta'`") as caught:
        slp.Collection.open("g.txt")
    with pytest.warns(slp.NoteWarning, match="`iupac`") as more:
        genomes.find(["GATYACA", "GATRACA"])
    assert [warning.filename for warning in [*caught, *more]] == [__file__] * 2
    with pytest.warns(slp.NoteWarning, match='"shut" never occurs'):
        slp.Collection([["open"]]).windows("open shut")
    with pytest.warns(slp.NoteWarning, match="`pattern_file`"):
        genomes.find("p.tsv", count=True)

    for name, record in (("a.fa", ">c\nGAUUACA\n"), ("b.fa", ">c\nMEGAUUACAGATTACA\n")):
        (tmp_path / name).write_text(record)
    mixed = slp.Collection.open("a.fa", "b.fa")
    with pytest.warns(slp.NoteWarning, match="`with_file`"):
        mixed.find("GATTACA")
    # U is T in nucleotides, and not in protein.
    rows = mixed.find(["GATTACA", "ACA"], with_indices=True, max_count=1)
    found = [(row.document_index, row.pattern_index, row.start) for row in rows]
    assert found == [(0, 0, 0), (0, 1, 4), (1, 0, 9), (1, 1, 6)]


def test_reprs(genomes):
    assert repr(genomes).startswith("<Collection of fasta: 3 documents, ")
    assert "one" in repr(genomes.documents) and "the first" in repr(genomes.documents)
    assert repr(genomes.find("GAT")) == (
        "<Rows: 2>\n"
        "document  pattern  strand  start  end  edits  text\n"
        "one       GAT      +       2      5    0      GAT\n"
        "two       GAT      +       5      8    0      GAT"
    )
    assert repr(slp.Collection(["a\n" * 20]).find("\n")).endswith("'\\n'\n... and 10 more")
    grammar = genomes.to_grammar()
    matcher = slp.Matcher(grammar, "GAT")
    assert repr(matcher) == "<Matcher for <Pattern 'GAT': 3 positions>>"
    found = matcher.approximate(grammar.documents[0].rule, 1)
    assert repr(found) == "<Matches: 3 at 2..4 (1), 2..5, 2..6 (1)>"


def test_queries_costs_and_explanations(genomes, tmp_path):
    (tmp_path / "q").write_text("2..,..3\n")
    queries = [(slice(5), slice(1, None)), (range(2, 9), range(7))]
    rows = genomes.semilocal("GATTACA", queries=queries, query_file="q", documents="one")
    assert rows["lcs"] == [3, 7, 3] and rows.explanation is None
    rows = genomes.find("GAT", costs=slp.Costs(2, 2, 1), strategies="expand", explain=True)
    assert rows.explanation["strategy"] == ["expand"]


def test_too_many_rows_are_counted_paged_or_refused(grammar, monkeypatch):
    grammar.add_document("huge", grammar.add_repeat(grammar.add("AT"), 2**62 - 1))
    huge = slp.Collection.from_bytes(grammar.to_bytes())
    counts = huge.windows("A", both_strands=True, count=True)
    assert counts["count"] == counts.to_pandas()["count"].tolist() == [2**63 - 2]
    pages = huge.pages("find", "TA", size=2)
    assert [next(pages)["start"] for _ in range(2)] == [[1, 3], [5, 7]]
    monkeypatch.setattr(slp._collection, "_MOST_BYTES_OF_ROWS", 1 << 20)
    with pytest.raises(slp.LimitError, match="pages"):
        huge.find("TA")


def test_one_bar_for_a_whole_job(genomes, capsys):
    reports = []
    patterns = ["GATTACA"] * 2000
    genomes.find(patterns, both_strands=True, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports) and len({total for _, total in reports} - {0}) == 1
    assert reports[0][0] == 0 and reports[-1][0] == reports[-1][1] > 0

    for job in (
        lambda: genomes.find(patterns, progress=True),
        lambda: list(genomes.pages("find", patterns, size=100, progress=True)),
        lambda: slp.Collection.open("g.fa.gz", progress=True),
        lambda: slp.Collection(["ACGT"], progress=True),
    ):
        job()
        shown = capsys.readouterr().err
        assert shown.count("\n") == 1 and "100%" in shown.split("\r")[-1]


def test_every_long_call_can_be_cancelled(genomes):
    for call in (
        lambda: slp.Collection.open("g.fa.gz"),
        lambda: slp.Collection(["ACGT"]),
        lambda: genomes.find("ACGT"),
        lambda: next(genomes.pages("lcs", "ACGT")),
        lambda: genomes.extract("one"),
        lambda: genomes.save("g.slp"),
    ):
        with slp.progress(lambda done, total: 1 / 0), pytest.raises(ZeroDivisionError):
            call()


def test_appending(genomes, tmp_path, rng):
    bases = "".join(rng.choices("ACGT", k=100_000))
    (tmp_path / "big.fa").write_text(f">big\n{bases}\n")
    genomes.save("all.slp", threads=2)
    appended = slp.Collection.append_to("all.slp", "big.fa", threads=2)
    assert list(slp.Collection.open("all.slp").documents) == list(appended.documents)
    assert len(appended) == 4 and appended.extract("big") == bases
    plain = slp.Collection.open("big.fa", compress=False)
    assert plain.find(bases[-30:]) == appended.find(bases[-30:])


def test_copies_and_threads(genomes):
    copy = pickle.loads(pickle.dumps(genomes))
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: copy.find("gattaca", max_edits=2), range(50)))
    assert answers == [genomes.find("gattaca", max_edits=2)] * 50


def test_a_matcher_reads_patterns_as_the_tool_does(tool, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log").write_text("open read close\n")
    tool("pack", "--as=words", "-o", "log.slp", "log")
    grammar = slp.Grammar.load("log.slp")
    text, matcher = grammar.documents["log"].rule, slp.Matcher(grammar, "open close")
    assert list(matcher.minimal_windows(text)) == [(0, 3, 0)]
    assert matcher.positions(text, 0, 3) == [0, 2]
    assert matcher.with_pattern(slp.Pattern(b"READ", ignore_case=True)).lcs(text) == 1
    assert matcher.with_pattern([0, 1]).lcs(text) == 2
    with pytest.raises(ValueError, match=r"Collection\.extract"):
        grammar.extract_str(text)


def test_the_tool_reads_what_a_grammar_was_given(tool, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text, pattern in (([5, 22, 11, 9], "5 9"), (np.uint8([5, 9]), "5 9"), ("éxà", "éà")):
        added = slp.Grammar()
        added.add_document("a", added.add_repeat(added.add(text), 1))
        for grammar in (added, slp.compress({"a": text})):
            grammar.save("a.slp")
            assert tool("windows", "--count", "--no-header", pattern, "a.slp") == "a\t1\n"
    assert not slp.compress({"a": [5], "b": b"5"}).metadata
    numbers = slp.compress({"a": list(b"abc")})
    assert slp.Matcher(numbers, "ac").lcs(numbers.documents["a"].rule) == 2
