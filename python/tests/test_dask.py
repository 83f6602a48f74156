import gzip
import os
import random
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import slp_subseq as slp
from slp_subseq import dask as shards

PATTERN = "GATTACA"


@pytest.fixture(scope="module", autouse=True)
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("genomes"), random.Random(1)
    genome = rng.choices("ACGT", k=3000)
    for number in range(10):
        at = rng.randrange(len(genome))
        genome[at : at + 7] = PATTERN
        # The last shard has no match, and one of its documents is empty.
        (folder / f"{number}é.txt").write_text(
            "".join(genome) if number < 8 else "N" * (9 - number)
        )
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def packed(files, tmp_path_factory):
    return shards.pack(files, tmp_path_factory.mktemp("packed") / "new", files_per_shard=4)


@pytest.fixture(scope="module")
def alone(files):
    """A matcher and the documents, from one grammar in this process."""
    grammar = slp.compress((str(path), path.read_bytes()) for path in files)
    return slp.Matcher(grammar, PATTERN), grammar.documents


def rows(frame):
    return list(frame.compute().itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("kind", "bound"), [("approximate", 1), ("minimal_windows", None), ("fixed_windows", 12)]
)
def test_the_cluster_agrees_with_one_process(packed, alone, kind, bound):
    matcher, documents = alone
    found = getattr(matcher, kind)(documents.rules, bound)
    labels = [(packed[i // 4], i % 4, document.name) for i, document in enumerate(documents)]
    pairs = list(zip(labels, found, strict=True))
    assert any(found)

    frame = shards.search(packed, PATTERN, kind, bound)
    assert frame.npartitions == 3
    assert list(frame.columns) == ["shard", "document", "name", "start", "end", "edits"]
    assert rows(frame) == [(*label, *match) for label, matches in pairs for match in matches]
    assert rows(shards.search(packed, PATTERN, kind, bound, limit=2)) == [
        (*label, *match) for label, matches in pairs for match in matches[:2]
    ]
    assert rows(shards.count(packed, PATTERN, kind, bound)) == [
        (*label, len(matches)) for label, matches in pairs
    ]


def test_scores_options_and_globs(packed, alone):
    matcher, documents = alone
    pattern = slp.Pattern(PATTERN.lower(), ignore_case=True)
    frame = shards.scores(Path(packed[0]).with_name("*.slp"), pattern, engine="seaweed")
    assert frame["score"].compute().tolist() == matcher.lcs(documents.rules)


def test_a_reader_runs_in_the_workers(files, tmp_path, client):
    def read(path):
        yield str(os.getpid()), "ab"
        yield "second", [2**32 - 1]

    packed = shards.pack(files, tmp_path, files_per_shard=3, read=read)
    workers = {str(pid) for pid in client.run(os.getpid).values()}
    frame = shards.count(packed, "ab", "approximate", 0).compute()
    assert frame["matches"].tolist() == [1, 0] * 10
    assert set(frame["name"][frame["matches"] == 1]) <= workers


def test_files_are_read_as_the_tool_reads_them(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.fa.gz").write_bytes(gzip.compress(b">a\nTTGATT\nacaGG\n"))
    (folder / "b.fa").write_text(">b\nGAUUACA\n")
    packed = shards.pack(folder, tmp_path / "genomes", files_per_shard=1)
    frame = shards.search(tmp_path / "genomes", PATTERN.lower(), "approximate_sites", 1)
    assert rows(frame) == [(packed[0], 0, "a", 2, 9, 0), (packed[1], 0, "b", 0, 7, 0)]

    (menu := tmp_path / "menu.txt").write_text("un café\n", encoding="utf-8")
    slp.compress({"old": menu.read_bytes()}).save(tmp_path / "old.slp")
    packed = [*shards.pack(menu, tmp_path / "bytes"), tmp_path / "old.slp"]
    assert shards.search(packed, "café", "approximate", 0)["end"].compute().tolist() == [8, 8]
    packed = shards.pack(menu, tmp_path / "words", reading="words")
    assert shards.search(packed, "café", "approximate", 0)["end"].compute().tolist() == [2]

    (hidden := tmp_path / "g.txt").write_text(">g\nACGTACGTACGTACGT\n")
    with pytest.warns(slp.NoteWarning, match="reading='fasta'"):
        shards.pack(hidden, tmp_path / "noted")


def test_a_large_fasta_file_is_cut_and_answers_as_a_whole(files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("all.fa").write_text("".join(f">g{i}\n{one.read_text()}\n" for i, one in enumerate(files)))
    Path("primers.fa").write_text(f">wild\n{PATTERN}\n")
    assert len(shards.pack("all.fa", "cut", shard_size="5K")) == 5
    whole = slp.Collection.open("all.fa")
    for command, options in [
        ("find", {"max_edits": 1, "both_strands": True, "cigar": True}),
        ("windows", {"within": 8, "documents": ["g0", "g7"]}),
        ("contains", {}),
        ("lcs", {"similarity": True}),
        ("semilocal", {"queries": ["..9,.."]}),
    ]:
        frame = getattr(shards, command)("cut", pattern_file="primers.fa", **options)
        expected = getattr(whole, command)(Path("primers.fa"), **options)
        assert tuple(frame.columns) == ("shard", *expected.columns)
        assert [row[1:] for row in rows(frame)] == list(expected) != []


def test_a_rewritten_shard_is_searched_again(tmp_path):
    shard, kept = tmp_path / "a.slp", []
    for text in ("ab", "ba"):
        slp.compress({"a": text}).save(shard)
        kept += [shards.search(shard, "a", "approximate", 0).persist()]
        kept += [shards.find(shard, "a").persist()]
        assert [rows(frame[["start"]]) for frame in kept[-2:]] == [[(text.index("a"),)]] * 2


def test_mistakes_are_named(packed, files, tmp_path):
    with pytest.raises(FileExistsError, match="already holds shards"):
        shards.pack(files, Path(packed[0]).parent)
    with pytest.raises(FileNotFoundError, match="no file matches"):
        shards.search(tmp_path / "*.slp", PATTERN, "approximate", 1)
    with pytest.raises(ValueError, match="'exact'"):
        shards.search(packed, PATTERN, "exact")
    with pytest.raises(ValueError, match="7"):
        shards.search(packed, PATTERN, "approximate", 7)
    with pytest.raises(slp.FormatError, match=files[0].name):
        shards.count(files[0], PATTERN, "approximate", 1).compute()
    with pytest.raises(TypeError, match="within"):
        shards.find(packed, PATTERN, within=3)
    with pytest.raises(ValueError, match="takes none"):
        shards.pack(files, tmp_path, read=print, reading="words")


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("find", {"summary": True, "max_edits": 2, "both_strands": True}),
        ("find", {"variants": True, "max_edits": 2, "both_strands": True}),
        ("find", {"variants": True, "max_edits": 2, "limit": 30, "with_indices": True}),
        ("windows", {"summary": True, "within": 20}),
    ],
)
def test_totals_are_merged_across_shards(files, packed, command, options):
    genome = files[3].read_text()
    # The first two have one name, and the last has no match.
    primers = [PATTERN, PATTERN, *(genome[at : at + 10] for at in range(0, 3000, 150)), "NNNNNN"]
    whole = getattr(slp.Collection.open(files), command)(primers, **options)
    merged = getattr(shards, command)(packed, primers, **options)
    assert tuple(merged.columns) == whole.columns
    assert rows(merged) == list(whole)
    assert len(whole) >= len(primers)


def test_totals_of_many_shards_are_merged_in_steps(tmp_path):
    for number in range(20):
        slp.Collection({f"d{number}": "ab" * number}).save(tmp_path / f"{number}.slp")
    merged = shards.find(tmp_path, "ab", variants=True)
    assert rows(merged) == [("ab", 0, "2=", "ab", 19, 190)]
    assert rows(shards.find(tmp_path, "ab", summary=True, documents="d3")) == [("ab", 1, 3)]
    with pytest.raises(ValueError, match="use documents"):
        shards.find(tmp_path, "ab", document_indices=[0])


def test_positions_stay_lists_and_patterns_are_copied(tmp_path):
    slp.Collection({"ann": ["look", "login", "look", "pay"]}).save(tmp_path / "a.slp")
    steps = ["login", "pay"]
    patterns = {"buys": steps}
    frame = shards.windows(tmp_path, patterns, positions=True)
    steps[0] = "look"
    patterns["other"] = ["pay"]
    assert frame["positions"].compute().tolist() == [[1, 3]]


def test_digits_are_characters_in_a_shard_of_code_points_with_no_reading(tmp_path):
    grammar = slp.Grammar()
    grammar.add_document("old", grammar.add_lz77([(ord(symbol), 0) for symbol in "日 2020"]))
    grammar.save(tmp_path / "old.slp")
    found = shards.count(tmp_path, "2020", "approximate", 0)
    assert found.compute(scheduler="sync")["matches"].tolist() == [1]
