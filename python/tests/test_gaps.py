"""Excluded symbols, bounded gaps, motifs and amplicons."""

import pickle

import pytest

import slp_subseq as slp

SESSIONS = {"ann": ["log in", "bad pin", "pay"], "bob": ["log in", "look", "look", "pay"]}
GENOMES = {"plus": "TTGATTACAGGGGGGCCTTGAGTT", "minus": "AACTCAAGGCCCCCCTGTGATCAA", "none": "ACGT"}
PRIMERS = {"one_LEFT": "GATTACA", "one_RIGHT": "CTCAAGR"}


def spans(matches):
    return [(match.start, match.end) for match in matches]


def test_patterns_of_a_matcher():
    grammar = slp.Grammar()
    text = grammar.add("a!b A..b ab")
    clear = slp.Pattern("ab", ignore_case=True).without("!")
    assert spans(slp.Matcher(grammar, clear).minimal_windows(text)) == [(4, 8), (9, 11)]
    for pattern, wanted in [
        (slp.Pattern("ab").with_gaps(1), [(0, 3), (9, 11)]),
        (slp.Pattern("ab").with_gaps([(1, 6)], at_start=True), [(0, 3), (0, 8)]),
        (slp.Pattern("ab").with_gaps(at_end=True), [(9, 11)]),
        (slp.Pattern.from_prosite("A-x(1,2)-B", ignore_case=True), [(0, 3), (4, 8)]),
    ]:
        matcher = slp.Matcher(grammar, pickle.loads(pickle.dumps(pattern)))
        assert spans(matcher.gapped(text)) == wanted
        assert matcher.counts(text, "gapped") == len(wanted)
        assert slp.PatternSet(grammar, [pattern]).search(text, "gapped").count(0) == len(wanted)
    with pytest.raises(ValueError, match="at character 5"):
        slp.Pattern.from_prosite("A-x(")
    with pytest.raises(ValueError, match="needs an excluded symbol"):
        slp.Matcher(grammar, slp.Pattern("ab").without("b"))


def test_words_are_excluded_as_they_are_written():
    grammar = slp.Collection({"log": "open error close open close"}, reading="words").to_grammar()
    matcher = slp.Matcher(grammar, slp.Pattern("open close").without("error"))
    assert spans(matcher.minimal_windows(grammar.documents[0].rule)) == [(3, 5)]


def test_options_of_a_collection():
    sessions = slp.Collection(SESSIONS)
    assert sessions.windows(["log in", "pay"], without=["bad pin"])["document"] == ["bob"]
    assert sessions.windows(["log in", "pay"], without="look")["document"] == ["ann"]
    assert sessions.find(["log in", "pay"], max_gap=1)["document"] == ["ann"]
    with pytest.raises(ValueError, match="`max_gap` and `prosite` allow no edits"):
        sessions.find(["log in", "pay"], max_gap=1, max_edits=1)
    proteins = slp.Collection({"one": "MNGSANPTLF"}, reading="fasta")
    assert proteins.find("N-{P}-[ST]", prosite=True)["text"] == ["NGS"]


def test_amplicons():
    genomes = slp.Collection(GENOMES, reading="fasta")
    assert list(genomes.amplicons(PRIMERS, max_edits=1)) == [
        ("plus", "one", "+", 2, 22, 0, 0),
        ("minus", "one", "-", 2, 22, 1, 0),
    ]
    with pytest.warns(slp.NoteWarning, match="no partner was found for 'probe'"):
        assert list(genomes.amplicons({**PRIMERS, "probe": "GGG"}, summary=True)) == [("one", 1, 1)]


def test_amplicons_across_shards(tmp_path):
    shards = pytest.importorskip("slp_subseq.dask")
    for name, bases in GENOMES.items():
        slp.Collection({name: bases}, reading="fasta").save(tmp_path / f"{name}.slp")
    frame = shards.amplicons(tmp_path, PRIMERS, max_edits=1, summary=True)
    assert frame.compute(scheduler="sync").values.tolist() == [["one", 2, 2]]
    found = shards.count(tmp_path, slp.Pattern("GAAC").with_gaps(2), "gapped")
    assert found.compute(scheduler="sync")["matches"].sum() == 1


def test_a_motif_is_read_as_the_sequences_were():
    grammar = slp.Collection({"rna": "UUGAUUACAGG"}, reading="fasta").to_grammar()
    for motif, count in [("G-A-T-T", 1), ("g-a-u-u", 1), ("G-A-{T}", 0)]:
        matcher = slp.Matcher(grammar, slp.Pattern.from_prosite(motif))
        assert len(matcher.gapped(grammar.documents[0].rule)) == count


def test_words_with_exclusions_and_generators_across_shards(tmp_path):
    shards = pytest.importorskip("slp_subseq.dask")
    for name in "ab":
        log = slp.Collection({name: "open error close open close"}, reading="words")
        log.save(tmp_path / f"{name}.slp")
    found = shards.count(tmp_path, slp.Pattern("open close").without("error"), "minimal_windows", 9)
    assert found.compute(scheduler="sync")["matches"].tolist() == [1, 1]
    frame = shards.find(tmp_path, "error", documents=iter("ab"))
    assert frame.compute(scheduler="sync")["document"].tolist() == ["a", "b"]
