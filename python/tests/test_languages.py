"""The tool, C and Python give the same rows, for each reading and from files written by each."""

import gzip
import json
import random
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import slp_subseq as slp
from slp_subseq import _options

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
    names = {"reading": "as", "queries": "query"}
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
    return lambda *arguments: subprocess.check_output([folder / "ask", *arguments], text=True)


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
            printed = c(*flags(read), "open", path, *flags(options), command, case.pattern)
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


@pytest.mark.parametrize("command", [*_options.COMMANDS, "pack"])
def test_every_option_of_the_tool_is_a_keyword_that_c_takes(command, tool):
    offered = set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", tool(command, "--help"), re.MULTILINE))
    printing = {"--format", "--no-header", "--quiet", "--help", "--output", "--pattern"}
    methods = {"--append"}
    keywords = {_options._KEYWORDS[option] for option in offered - printing - methods}
    own = _options.COMMANDS[command].__annotations__ if command != "pack" else {}
    assert len(keywords) > 5
    assert keywords <= {*own, *_options.ReadOptions.__annotations__}
    for keyword in keywords - {"pattern_file"}:
        try:
            _options.options_handle({keyword: "true"})
        except ValueError as error:
            assert "is unknown" not in str(error)
