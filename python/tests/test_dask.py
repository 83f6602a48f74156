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
