import gc
import pickle

import numpy as np
import pytest

import slp_subseq as slp


def lcs(a, b):
    row = [0] * (len(b) + 1)
    for x in a:
        above, row = row, [0]
        for j, y in enumerate(b):
            row.append(above[j] + 1 if x == y else max(above[j + 1], row[j]))
    return row[-1]


def distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a):
        above, row = row, [i + 1]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]


@pytest.mark.parametrize("engine", ["auto", "seaweed"])
def test_against_the_definitions(rng, engine):
    for _ in range(30):
        text, pattern = ("".join(rng.choices("aé😀", k=k)) for k in (rng.randrange(20), 3))
        grammar = slp.Grammar()
        rule = grammar.add(text)
        matcher = slp.Matcher(grammar, pattern, engine=engine, threads=2)
        ends = range(len(text) + 1)
        holding = {(s, e) for e in ends for s in range(e) if lcs(text[s:e], pattern) == 3}

        assert matcher.lcs([rule, slp.EMPTY]) == [lcs(text, pattern), 0]
        assert matcher.prefixes(rule) == max(k for k in range(4) if lcs(text, pattern[:k]) == k)
        assert list(matcher.fixed_windows(rule, 5)) == sorted(
            (s, e, 0) for s, e in holding if e - s == 5
        )
        assert list(matcher.minimal_windows(rule)) == sorted(
            (s, e, 0) for s, e in holding if not {(s + 1, e), (s, e - 1)} & holding
        )
        assert matcher.counts(rule, "minimal_windows") == len(matcher.minimal_windows(rule))
        for kind, bound in ("fixed_windows", 5), ("approximate", 1), ("approximate_sites", 1):
            assert matcher.counts([rule], kind, bound) == [len(getattr(matcher, kind)(rule, bound))]
        best = [(min((distance(text[s:e], pattern), -s) for s in range(e + 1)), e) for e in ends]
        assert list(matcher.approximate(rule, 1)) == [(-s, e, d) for (d, s), e in best if d <= 1]

        scores, cut = matcher.semilocal(rule), len(text) // 2
        assert scores.string_substring(1, 3) == lcs(text, pattern[1:3])
        assert scores.prefix_suffix(cut, 1) == lcs(text[:cut], pattern[1:])
        assert scores.suffix_prefix(cut, 2) == lcs(text[cut:], pattern[:2])


def test_costs_alignments_and_positions(grammar):
    text = grammar.add(b"GACAGACT")
    matcher = slp.Matcher(grammar, b"GACT")
    assert matcher.alignment(text, 0, 4) == ("3=1X", 1)
    assert matcher.positions(text, 0, 8) == [0, 1, 2, 7]
    costly = slp.Matcher(grammar, "GACT", costs=slp.Costs(insertion=3, substitution=2))
    assert [costly.alignment(text, 0, end).edits for end in (3, 4)] == [3, 2]
    hamming = slp.Matcher(grammar, "GACT", costs="substitutions")
    assert list(hamming.approximate(text, 1)) == [(0, 4, 1), (4, 8, 0)]
    assert list(hamming.with_pattern("ACAT").approximate(text, 1)) == [(1, 5, 1)]
    assert hamming.approximate(text, 1).best() == (4, 8, 0)
    assert list(slp.Matcher(grammar, "GACT").approximate_best_of_runs(text, 1)) == [
        (0, 3, 1),
        (4, 8, 0),
    ]


def test_sites(grammar):
    text, pattern = grammar.add("GATTACGxxGANNACA"), slp.Pattern("GATTACA", ambiguous_text=True)
    assert list(slp.Matcher(grammar, pattern).approximate_sites(text, 1)) == [(0, 6, 1), (9, 16, 0)]
    choosy = slp.Matcher(grammar, pattern, prefer_substitutions=True, max_n=1)
    assert list(choosy.approximate_sites(text, 1)) == [(0, 7, 1)]


def test_strategies_can_be_forced_and_explained(grammar):
    text = grammar.add_repeat(grammar.add("GATTACA"), 50)
    for name in ("contexts", "expand"):
        matcher = slp.Matcher(grammar, "TACAGA", strategies=name)
        with pytest.raises(ValueError, match="no compute call"):
            matcher.explain()
        assert len(matcher.approximate(text, 0)) == 49
        assert matcher.explain().strategy == name and matcher.explain().peak_bytes > 0
    with pytest.raises(ValueError, match="guess"):
        slp.Matcher(grammar, "A", strategies="guess")


def test_a_long_alignment(grammar):
    text = grammar.add_repeat(grammar.add("a"), 5_000_000)
    assert slp.Matcher(grammar, "a" * 5_000_000).alignment(text, 0, 5_000_000) == ("5000000=", 0)


@pytest.mark.parametrize(
    ("pattern", "starts"),
    [
        (slp.Pattern("ac", ignore_case=True), [0, 4]),
        (slp.Pattern("AS", iupac=True), [0, 2]),
        (slp.Pattern("AC", ambiguous_text=True), [0, 6]),
        (slp.Pattern.from_classes(["Aa", slp.NoneOf("G")]), [0, 4, 6]),
        (slp.Pattern.from_classes([slp.ANY, [ord("G")]]), [2]),
    ],
)
def test_patterns(grammar, pattern, starts):
    text = grammar.add("ACAGacAN")
    found = slp.Matcher(grammar, pickle.loads(pickle.dumps(pattern))).approximate(text, 0)
    assert [match.start for match in found] == starts


def test_misuse(grammar):
    text = grammar.add("abc")
    matcher = slp.Matcher(grammar, "ab")
    assert matcher.lcs([]) == []
    assert matcher.lcs(np.int64(text)) == 2
    assert matcher.lcs(np.array([text, text])) == [2, 2]
    for call, error, words in [
        (lambda: matcher.lcs("abc"), TypeError, "a rule from Grammar.add"),
        (lambda: matcher.lcs(b"\1"), TypeError, "a rule from Grammar.add"),
        (lambda: matcher.lcs([-1]), ValueError, "is -1"),
        (lambda: matcher.lcs(grammar.add("newer than the matcher")), ValueError, "rule"),
        (lambda: matcher.approximate(text, 2), ValueError, "2"),
        (lambda: matcher.lcs(slp.Document("name", text)), TypeError, ".rule"),
        (lambda: matcher.counts(text, "fixed_windows"), TypeError, "needs a bound"),
        (lambda: matcher.fixed_windows(text, 2.5), TypeError, "width must be an integer"),
        (lambda: matcher.alignment(text, 0, 2**60), ValueError, str(2**60)),
        (lambda: matcher.semilocal(text).string_substring(-1, 1), ValueError, "i is -1"),
        (lambda: slp.Matcher("abc", "a"), TypeError, "must be a Grammar"),
        (lambda: slp.Matcher(grammar, "a", engine="fast"), ValueError, "'fast'"),
        (lambda: slp.Matcher(grammar, "a", costs="hamming"), ValueError, "'substitutions'"),
        (lambda: slp.Matcher(grammar, "a", costs=slp.Costs(0)), ValueError, "0"),
        (lambda: slp.Matcher(grammar, "a", memory_limit=1).semilocal(text), slp.LimitError, "1"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_the_most_matches_there_can_be():
    grammar, count = slp.Grammar(), 2**63 - 1
    text = grammar.add_repeat(grammar.add("a"), count)
    found = slp.Matcher(grammar, "a").minimal_windows(text)
    del grammar
    gc.collect()
    last = (count - 1, count, 0)
    assert len(found) == count
    assert found[-1] == found[count - 1] == next(reversed(found)) == last
    assert found[-count] == found.best() == next(iter(found)) == (0, 1, 0)
    assert last in found and (5, 7, 0) not in found and "x" not in found
    assert found.index(last) == count - 1
    assert [match.start for match in found[:: 2**62]] == [0, 2**62]
    assert found[-2:].to_numpy()["end"].tolist() == [count - 1, count]
    for index in (count, -count - 1, 2**70):
        with pytest.raises(IndexError):
            found[index]


def test_slices_act_as_a_lists_do(grammar, rng):
    text = grammar.add(rng.choices(b"ab", k=20_000))
    found = slp.Matcher(grammar, "abab").approximate(text, 1)
    listed = list(found)
    assert len(listed) > 8192
    assert listed[::97] == [found[i] for i in range(0, len(found), 97)]
    for step in (1, -1, 2, -3, 15, 16, -17, 5000):
        for _ in range(4):
            start, stop = (rng.choice([None, rng.randint(-20_000, 20_000)]) for _ in range(2))
            part, wanted = found[start:stop:step], listed[start:stop:step]
            assert list(part) == np.asarray(part).tolist() == wanted
            assert list(part[3::2]) == wanted[3::2]
            assert part.best() == min(wanted, key=lambda match: match.edits, default=None)
            probe = rng.choice(listed)
            assert part.count(probe) == wanted.count(probe)
            if wanted:
                assert part.index(wanted[-1], -1) == len(wanted) - 1
    with pytest.raises(ValueError, match="not among"):
        found.index(listed[0], 1)
