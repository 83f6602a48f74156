from collections import Counter

import pytest

import slp_subseq as slp


@pytest.mark.parametrize(
    ("kind", "bound"),
    [
        ("approximate_sites", 2),
        ("approximate", 1),
        ("minimal_windows", None),
        ("fixed_windows", 30),
    ],
)
def test_a_set_gives_what_a_matcher_does_for_each_pattern(grammar, rng, kind, bound):
    genome, plain = rng.choices("ACGT", k=400), []
    for _ in range(12):
        genome[rng.randrange(400)] = rng.choice("ACGT")
        plain.append("".join(genome[rng.randrange(40) :]))
    texts = [grammar.add(text) for text in plain]
    patterns = [plain[5][at : at + 12 + at % 7] for at in range(0, 300, 15)]
    patterns += [slp.Pattern("acgNNRtacg", iupac=True, ignore_case=True), "XXXX"]
    found = slp.PatternSet(grammar, patterns, strategies="set").search(texts, kind, bound)
    assert len(found) == 22
    variants = Counter()
    for index, pattern in enumerate(patterns):
        alone = list(map(list, getattr(slp.Matcher(grammar, pattern), kind)(texts, bound)))
        assert list(map(list, found.matches(index))) == alone
        assert found.count(index) == sum(map(len, alone))
        assert found.matching_texts(index) == sum(map(bool, alone))
        least = [min((match.edits for match in some), default=None) for some in alone]
        assert found.least_edits(index) == least
        for text, some in zip(plain, alone, strict=True):
            variants.update((index, text[start:end]) for start, end, _ in some)
    if "windows" in kind:
        with pytest.raises(ValueError, match="variants"):
            found.variants()
    else:
        rows = found.variants()
        assert {(r.pattern_index, bytes(r.symbols).decode()): r.matches for r in rows} == variants


def test_mistakes_are_named(grammar):
    text = grammar.add_repeat(grammar.add("a"), 2**63 - 1)
    found = slp.PatternSet(grammar, ["a"]).search([text] * 3, "approximate", 0)
    assert found.matching_texts(-1) == 3
    for mistake, error, words in [
        (lambda: found.count(0), OverflowError, "pattern 0"),
        (lambda: found.count(1), IndexError, "pattern"),
        (lambda: slp.PatternSet(grammar, "abc"), TypeError, "list of patterns"),
        (
            lambda: slp.PatternSet(grammar, ["ab", ""]).search(text, "approximate", 0),
            ValueError,
            "pattern 1",
        ),
    ]:
        with pytest.raises(error, match=words):
            mistake()


def test_a_collection_adds_up_and_lists():
    genomes = slp.Collection({"a": "TTGATTACAGG", "b": "CCTGTGATCAA", "c": "T"}, reading="fasta")
    primers, options = {"wild": "GATTACA", "none": "CCCCCC"}, {"max_edits": 1, "both_strands": True}
    assert list(genomes.find(primers, summary=True, **options)) == [("wild", 2, 2), ("none", 0, 0)]
    assert genomes.find(primers, variants=True, **options)["text"] == ["GATCACA", "GATTACA"]
    assert list(genomes.find("GATTACA", documents_without_match=True, **options)) == [
        ("c", "GATTACA")
    ]
    with pytest.raises(ValueError, match="cannot be used with"):
        genomes.find(primers, summary=True, count=True)
