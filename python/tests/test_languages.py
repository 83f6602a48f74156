"""The tool, C, Python and Dask give the same rows and notes, and have the same options."""

import gzip
import json
import random
import re
import subprocess
import typing
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import dask
import pytest

import slp_subseq as slp
from slp_subseq import _options
from slp_subseq import dask as shards

HERE = Path(__file__).parent


@dataclass
class Case:
    """A plain file, how to read it, the same documents in memory, and what to ask of them."""

    file: str
    contents: bytes
    read: dict
    documents: dict
    pattern: str
    options: dict = field(default_factory=dict)


def variants(alphabet, motif):
    """Three texts that hold `motif` exactly, with one symbol changed, and with one missing."""
    rng = random.Random(1)
    changed = [*motif[:2], alphabet[-1], *motif[3:]]
    return [
        [*rng.choices(alphabet, k=40), *site, *rng.choices(alphabet, k=20)]
        for site in (motif, changed, motif[:1] + motif[2:])
    ]


def cases():
    events = ["open", "read", "write", "close", "Échec"]
    letters = "\n".join(map("".join, variants("abcé x", "café")))
    bases = list(map("".join, variants("ACGTN", "GATTACAGG")))
    bases[1] = bases[1].replace("T", "U")
    words = variants(events, events[:4])
    lines = [
        line for some in variants([f"{e} it" for e in events], ["open it"] * 4) for line in some
    ]
    numbers = variants([5, 9, 22, 11], [5, 22, 11, 9])[0]
    fasta = "".join(f">g{i} note\n{one[:30].lower()}\n{one[30:]}\n" for i, one in enumerate(bases))
    table = "".join(f"s{i},{event}\r\n" for i, one in enumerate(words) for event in one)
    return {
        "bytes": Case("in", letters.encode(), {}, {"in": letters.encode()}, "café"),
        "text": Case(
            "in",
            f"{letters}\n".encode("utf-16"),
            {"reading": "text"},
            {"in": letters + "\n"},
            "CAFÉ",
            {"ignore_case": True},
        ),
        "fasta": Case(
            "in.fa.gz",
            gzip.compress(fasta.encode()),
            {"reading": "fasta"},
            {f"g{i}": one for i, one in enumerate(bases)},
            "ccugtaauc",
            {"both_strands": True},
        ),
        "words": Case(
            "in",
            "\n".join(map(" ".join, words)).encode(),
            {"reading": "words", "per_line": True},
            {f"in:{i + 1}": one for i, one in enumerate(words)},
            "open read write close",
        ),
        "lines": Case(
            "in",
            "\r\n".join(lines).encode(),
            {"reading": "lines"},
            {"in": lines},
            "open it;open it;open it",
            {"separator": ";"},
        ),
        "integers": Case(
            "in", str(numbers)[1:-1].encode(), {"reading": "integers"}, {"in": numbers}, "5 22 11"
        ),
        "table": Case(
            "in.csv",
            f"id,what\r\n{table}".encode(),
            {"reading": "table", "event": "what", "session": "id"},
            {f"s{i}": one for i, one in enumerate(words)},
            "open read write close",
        ),
    }


QUESTIONS = [
    ("find", {"max_edits": 1, "cigar": True, "prefer_substitutions": True}),
    ("find", {"max_edits": 1, "substitutions_only": True, "count": True}),
    ("find", {"best": True, "max_text": 2}),
    ("find", {"max_edits": 2, "costs": "2,2,1", "all_ends": True, "max_count": 3}),
    ("find", {"max_edits": 1, "best_of_runs": True, "limit": 2}),
    ("find", {"max_edits": 1, "summary": True}),
    ("find", {"max_edits": 1, "variants": True}),
    ("find", {"max_edits": 1, "documents_with_match": True}),
    ("windows", {"within": 1, "documents_without_match": True}),
    ("windows", {"within": 30, "summary": True}),
    ("windows", {"within": 30, "positions": True}),
    ("windows", {"width": 25, "max_text": 0}),
    ("find", {"max_gap": 2}),
    ("find", {"max_gap": 1, "variants": True}),
    ("contains", {}),
    ("lcs", {"similarity": True}),
    ("semilocal", {"queries": "3..20,1.."}),
]


def flags(options):
    names = {"reading": "as", "queries": "query", "documents": "document"}
    return [
        f"--{names.get(key, key).replace('_', '-')}{'' if value is True else f'={value}'}"
        for key, value in options.items()
    ]


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    """Runs ask.c, linked to the package's own copy of the C library."""
    folder = tmp_path_factory.mktemp("c")
    [library] = Path(slp._native.__file__).parent.glob("*.so")
    (soname := folder / f"libslp_subseq.so.{slp.__version__.split('.')[0]}").symlink_to(library)
    strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{HERE.parents[1] / 'include'}"]
    build = ["cc", *strict, HERE / "ask.c", soname, f"-Wl,-rpath,{folder}", "-o", folder / "ask"]
    subprocess.run(build, check=True)

    def run(*arguments, notes=None):
        done = subprocess.run([folder / "ask", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        if notes is not None:
            notes.extend(done.stderr.splitlines())
        return done.stdout

    return run


def comparable(row, options):
    """A row as the tool has it: without a strand unless there are two, and to six decimals."""
    return [
        (name, round(value, 6) if isinstance(value, float) else value)
        for name, value in row.items()
        if name != "strand" or options.get("both_strands")
    ]


def from_hex(row):
    def decode(value):
        return bytes.fromhex(value).decode(errors="replace") if isinstance(value, str) else value

    return {name: decode(value) for name, value in row.items()}


def as_in_json(row):
    """JSON has U+FFFD for a byte that is not UTF-8, where Python has an escape."""
    return {
        name: re.sub(r"\\x[0-9a-f]{2}", "\ufffd", value) if name == "text" else value
        for name, value in row._asdict().items()
    }


@pytest.mark.filterwarnings("ignore:a pattern is not ASCII")
@pytest.mark.parametrize(("reading", "case"), cases().items(), ids=cases())
def test_every_language_gives_the_same_rows(reading, case, tool, c, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(case.file).write_bytes(case.contents)
    tool("pack", "-o", "tool.slp", *flags(case.read), case.file)
    c(*flags(case.read), "open", case.file, "save", "c.slp")
    slp.Collection.open(case.file, **case.read).save("python.slp")
    slp.Collection(case.documents, reading=reading).save("memory.slp")
    inputs = {case.file: case.read} | {f"{by}.slp": {} for by in ("tool", "c", "python", "memory")}
    if reading in ("bytes", "text", "integers"):
        slp.compress(case.documents).save("compress.slp")
        inputs["compress.slp"] = {}
    questions = QUESTIONS + [("find", {"line_numbers": True})] * (reading in ("bytes", "text"))

    for command, own in questions:
        options, answers = own | case.options, {}
        for path, read in inputs.items():
            printed = tool(
                command, "--format=jsonl", *flags(options | read), "-e", case.pattern, path
            )
            answers["tool", path] = map(json.loads, printed.splitlines())
            printed = c(
                *flags(read), "open", path, "add", case.pattern, *flags(options), "ask", command
            )
            answers["c", path] = map(from_hex, map(json.loads, printed.splitlines()))
            search = getattr(slp.Collection.open(path, **read), command)
            answers["python", path] = map(as_in_json, search(case.pattern, **options))
        answers = {by: [comparable(row, options) for row in rows] for by, rows in answers.items()}
        expected = answers["tool", case.file]
        assert expected, (command, options)
        for by, rows in answers.items():
            assert rows == expected, (by, command, options)

    # A matcher reads its pattern as the tool does, too.
    pattern = case.pattern.replace(";", "\n").lower()
    expected = slp.Collection.open("tool.slp").find(pattern, max_edits=1)
    grammar = slp.Grammar.load("tool.slp")
    sites = slp.Matcher(grammar, pattern).approximate_sites(grammar.documents.rules, 1)
    assert [site for some in sites for site in some] == [row[3:6] for row in expected]


REPORTS = [{}, {"count": True}, {"summary": True}]
REPORTS += [{"documents_with_match": True}, {"documents_without_match": True}]
MANY_QUESTIONS = [
    *(("find", {"max_edits": 1, "both_strands": True} | report) for report in REPORTS),
    *(("windows", {"within": 25} | report) for report in REPORTS),
    *(("amplicons", {"max_edits": 1, "max_length": 90} | report) for report in REPORTS),
    ("find", {"max_edits": 1, "both_strands": True, "variants": True}),
    ("find", {"max_edits": 1, "iupac": True, "cigar": True, "with_file": True, "limit": 9}),
    ("windows", {"within": 25, "positions": True, "documents": "g1"}),
    ("amplicons", {"max_text": 30}),
    ("contains", {"both_strands": True}),
    ("lcs", {"similarity": True}),
    ("semilocal", {"queries": "3..200,1.."}),
]


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    """Genomes in two files that share a name, and more primers than the tool streams.

    One primer has an ambiguity code, and one has no partner, so that there are notes.
    """
    folder, rng = tmp_path_factory.mktemp("panel"), random.Random(2)
    genome = rng.choices("ACGT", k=600)
    other = str.maketrans("ACGT", "TGCA")
    primers = {"lone_LEFT": "GATTACAYGATTAC"}
    for at in range(0, 540, 60):
        primers[f"a{at}_LEFT"] = "".join(genome[at : at + 14])
        primers[f"a{at}_RIGHT"] = "".join(genome[at + 46 : at + 60]).translate(other)[::-1]
    (folder / "primers.fa").write_text("".join(f">{n}\n{bases}\n" for n, bases in primers.items()))
    (folder / "in").mkdir()
    for file, names in (("a.fa", ["g0", "g1", "g2"]), ("b.fa", ["g0", "g3"])):
        records = []
        for name in names:
            for at in rng.sample(range(600), 25):
                genome[at] = rng.choice("ACGT")
            records.append(f">{name}\n{''.join(genome)}\n")
        (folder / "in" / file).write_text("".join(records))
    return folder


def as_keywords(note):
    """A note of the tool as Python spells it."""

    def keyword(flag):
        value = f"={flag[2]!r}" if flag[2] else ""
        return f"`{flag[1].replace('-', '_')}{value}`"

    return re.sub(r"--([a-z-]+)(?: (\w+=\S+))?", keyword, note)


@pytest.mark.parametrize(("command", "options"), MANY_QUESTIONS, ids=str)
def test_many_patterns_give_the_same_rows_and_notes(command, options, panel, tool, c, tmp_path):
    primers, genomes = panel / "primers.fa", panel / "in"
    tool_notes, c_notes = [], []
    printed = tool(
        command, "--format=jsonl", *flags(options), "-f", primers, genomes, notes=tool_notes
    )
    answers = {"tool": map(json.loads, printed.splitlines())}
    printed = c("open", genomes, "read", primers, *flags(options), "ask", command, notes=c_notes)
    answers["c"] = map(from_hex, map(json.loads, printed.splitlines()))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = getattr(slp.Collection.open(genomes), command)(primers, **options)
    answers["python"] = map(as_in_json, rows)
    is_total = options.get("summary") or options.get("variants")
    with warnings.catch_warnings(), dask.config.set(scheduler="sync"):
        warnings.simplefilter("ignore", slp.NoteWarning)
        packed = shards.pack(genomes, tmp_path, files_per_shard=1 if is_total else 2)
        frame = getattr(shards, command)(packed, primers, **options).compute()
    answers["dask"] = frame.drop(columns="shard", errors="ignore").to_dict("records")

    has_strands = {"both_strands": options.get("both_strands") or command == "amplicons"}
    answers = {by: [comparable(row, has_strands) for row in rows] for by, rows in answers.items()}
    assert answers["tool"]
    for by, rows in answers.items():
        assert rows == answers["tool"], by
    assert c_notes == tool_notes
    assert [str(warning.message) for warning in caught] == list(map(as_keywords, tool_notes))
    names_documents = not is_total and not options.keys() & {"with_file", "documents"}
    assert any("--with-file" in note for note in tool_notes) == names_documents
    assert tool_notes or options.get("iupac")


def test_lists_of_patterns_and_documents_are_the_same(panel, tool, c):
    primers, genomes = panel / "primers.fa", panel / "in"
    expected = list(map(json.loads, tool("patterns", "--format=jsonl", primers).splitlines()))
    assert len(expected) == 19 and expected[2]["pair"] == "a0"
    printed = c("read", primers, "ask", "patterns")
    assert list(map(from_hex, map(json.loads, printed.splitlines()))) == expected
    assert [row._asdict() for row in slp.list_patterns(primers)] == expected

    printed = tool("info", "--list", "--with-file", "--format=jsonl", genomes)
    expected = [tuple(json.loads(line).values()) for line in printed.splitlines()]
    printed = c("open", genomes, "--with-file", "ask", "list")
    rows = map(from_hex, map(json.loads, printed.splitlines()))
    assert [tuple(row.values())[:3] for row in rows] == expected
    entries = slp.Collection.open(genomes).documents
    assert [(entry.file, entry.name, entry.length) for entry in entries] == expected


# The keywords that only Python has, and the options that Python sets by itself.
OWN_KEYWORDS = {"pattern_file", "progress"}
HIDDEN_OPTIONS = {"spelling", "shard", "document_lines", "without_token"}
CALLS = {
    _options.BuildOptions: {"build"},
    _options.ReadOptions: {"open"},
    _options.PrepareOptions: {"prepare"},
    _options.PatternListOptions: {"patterns", "pattern-file"},
    **{keywords: {command, "pattern-file"} for command, keywords in _options.COMMANDS.items()},
}


@pytest.mark.parametrize("keywords", CALLS, ids=lambda keywords: keywords.__name__)
def test_the_typed_keywords_are_the_declared_options(keywords):
    declared = {
        keyword: option
        for keyword, option in _options.declared().items()
        if CALLS[keywords] & set(option.calls.split(",")) and keyword not in HIDDEN_OPTIONS
    }
    if "pattern-file" in CALLS[keywords]:
        # A pattern file that is named like a compressed one, and is not, can be renamed.
        del declared["raw"]
    types = typing.get_type_hints(keywords)
    assert types.keys() - OWN_KEYWORDS == declared.keys()
    for keyword, option in declared.items():
        spelt = str(types[keyword])
        assert (types[keyword] is bool) == (option.type == "flag"), keyword
        assert ("Iterable" in spelt) == option.repeats, keyword
        assert "int" in spelt or option.type not in ("number", "size", "costs"), keyword
        assert all(repr(choice) in spelt for choice in option.choices.split(",") if choice), keyword


@pytest.mark.parametrize("command", [*_options.COMMANDS, "pack"])
def test_every_option_of_the_tool_is_a_keyword_that_c_takes(command, tool):
    offered = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", tool(command, "--help"), re.MULTILINE))
    own_flags = {"format", "no-header", "quiet", "help", "output", "append"}
    own_flags |= {"pattern", "pattern-file"}
    by_name = {option.name: keyword for keyword, option in _options.declared().items()}
    keywords = {by_name[name] for name in offered - own_flags}
    own = _options.COMMANDS[command].__annotations__ if command != "pack" else {}
    assert len(keywords) > 5
    assert keywords <= {*own, *_options.ReadOptions.__annotations__}
