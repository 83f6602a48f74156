import copy
import ctypes
import doctest
import importlib.metadata
import importlib.resources
import pickle
import re
import struct
import subprocess
import sys
from array import array
from pathlib import Path

import numpy as np
import pytest

import slp_subseq as slp

ROOT = Path(__file__).parents[2]
VALUES = [0, 7, 100, 7, 0, 127]


@pytest.mark.parametrize(
    "text",
    [
        bytes(VALUES),
        bytearray(VALUES),
        memoryview(bytes(VALUES)),
        memoryview(bytes(VALUES[::-1]))[::-1],
        memoryview(b"x" + array("I", VALUES).tobytes())[1:].cast("I"),
        "".join(map(chr, VALUES)),
        VALUES,
        iter(VALUES),
        (ctypes.c_long * 6)(*VALUES),
        np.array(VALUES, object),
        np.array(VALUES, np.uint32).repeat(2)[::2],
        list(np.array(VALUES)),
        *(array(code, VALUES) for code in "bBhHiIlLqQ"),
        *(np.array(VALUES, dtype) for dtype in ["i1", "u1", ">u2", ">i4", ">u4", "<u8", ">i8"]),
    ],
    ids=lambda text: type(text).__name__,
)
def test_every_kind_of_text_spells_the_same(grammar, text):
    assert list(grammar.extract(grammar.add(text))) == VALUES


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ([1, -1], ValueError, "item 1 of the text is -1"),
        ([2**32], ValueError, "4294967296"),
        (np.array([5, -3], np.int8), ValueError, "item 1 of the text is -3"),
        (np.array([2**40], ">u8"), ValueError, "1099511627776"),
        (np.zeros(3), TypeError, "must hold integers"),
        (np.zeros(3, bool), TypeError, "must hold integers"),
        (np.array(["ab"]), TypeError, "must hold integers"),
        (np.zeros((2, 2), np.uint8), ValueError, "one dimension"),
        ([1.0], TypeError, "not float"),
        (["a"], TypeError, "not str"),
        (5, TypeError, "not int"),
        (None, TypeError, "not NoneType"),
    ],
)
def test_bad_text_is_refused(grammar, text, error, words):
    with pytest.raises(error, match=words):
        grammar.add(text)
    assert grammar.rule_count == 1


@pytest.mark.parametrize("text", [b"", "", [], np.array([], np.int64), memoryview(b"")])
def test_empty_text(grammar, text):
    assert grammar.extract_bytes(grammar.add(text)) == b""


def test_a_str_is_code_points(grammar):
    text = "\ufeffé😀\0\ud83d\ude00 naïve"
    rule = grammar.add(text)
    assert (grammar.length(rule), grammar.extract_str(rule)) == (len(text), text)
    [found] = slp.Matcher(grammar, "naïve").approximate(rule, 0)
    assert text[found.start : found.end] == "naïve"
    with pytest.raises(ValueError, match="does not fit in a byte"):
        grammar.extract_bytes(rule)
    with pytest.raises(ValueError, match="range"):
        grammar.extract_str(grammar.add([2**32 - 1]))


def test_rules(grammar):
    a, b = grammar.add_terminal(ord("a")), grammar.add("b")
    text = grammar.add_repeat(grammar.add_concat(a, b), 2**61)
    assert grammar.extract_str(grammar.add_slice(text, 2**61 + 1, 2**61 + 4)) == "bab"
    assert grammar.extract_str(grammar.add_sequence([b, slp.EMPTY, a])) == "ba"
    assert grammar.extract_bytes(text, 1, 5_000_001) == b"ba" * 2_500_000
    assert grammar.extract_str(grammar.add_lz77([(120, 0), (0, 3)])) == "xxxx"
    assert grammar.extract_str(grammar.add_lz78([(0, 120), (1, 121)])) == "xxy"
    with pytest.raises(OverflowError):
        grammar.add_concat(text, text)
    with pytest.raises(MemoryError, match="do not fit"):
        grammar.extract(text)
    with pytest.raises(ValueError, match="not a range"):
        grammar.extract(a, 0, 2**60)
    with pytest.raises(ValueError, match="times is -1"):
        grammar.add_repeat(a, -1)
    with pytest.raises(ValueError, match="99999"):
        grammar.length(99999)
    with pytest.raises(ValueError, match="item 1 of the phrases is -1"):
        grammar.add_lz77([(120, 0), (-1, 3)])


def test_compressor(grammar):
    grammar.add_document("old", slp.EMPTY)
    compressor = slp.Compressor()
    for part in (b"ab", "ĉ", [100]):
        compressor.write(part)
    compressor.end_document("é")
    compressor.write("rest")
    assert compressor.finish(grammar) is grammar
    spelt = [(name, grammar.extract_str(rule)) for name, rule in grammar.documents]
    assert spelt == [("old", ""), ("é", "abĉd"), ("", "rest")]
    assert grammar.documents[-2].name == "é"
    assert [document.rule for document in grammar.documents[1:]] == grammar.documents.rules[1:]
    with pytest.raises(IndexError):
        grammar.documents[3]
    with pytest.raises(ValueError, match="NUL at byte 1"):
        compressor.end_document("a\0b")
    with pytest.raises(TypeError, match="must be a Grammar"):
        compressor.finish("out.slp")


def test_new_documents_can_share_old_rules(grammar, rng):
    text = rng.randbytes(50_000)
    assert list(grammar.extract(grammar.add([1, 2**31], compress=False))) == [1, 2**31]
    grammar.add_document("old", grammar.add(text, compress=False))
    size, compressor = len(grammar.to_bytes()), slp.Compressor(sharing=grammar, threads=2)
    compressor.write(text + b"!")
    assert compressor.finish() is grammar and compressor.finish() is not grammar
    assert grammar.extract_bytes(grammar.documents[1].rule) == text + b"!"
    assert len(grammar.to_bytes()) < 1.1 * size


def test_copies_keep_everything(tmp_path):
    grammar = slp.compress({"one": "banana", "two": "bandana"})
    grammar.metadata["empty"] = b""
    grammar.metadata["key"] = b"a\0b"
    grammar.save(tmp_path / "é.slp")
    for other in (
        slp.Grammar.load(tmp_path / "é.slp"),
        slp.Grammar.from_bytes(bytearray(grammar.to_bytes())),
        pickle.loads(pickle.dumps(grammar)),
        copy.copy(grammar),
    ):
        assert list(other.documents) == list(grammar.documents)
        assert other.extract_str(other.documents[1].rule) == "bandana"
        assert dict(other.metadata) == {"empty": b"", "key": b"a\0b"}
        assert "missing" not in other.metadata
        other.add("xyz")
        assert other.rule_count > grammar.rule_count


def test_other_formats(grammar, tmp_path):
    files = tmp_path / "b.R", tmp_path / "b.C"
    for dialect in ("char", "int", "big"):
        grammar.export_repair(grammar.add("banana"), *files, dialect)
        assert grammar.extract_str(grammar.import_repair(*files, dialect)) == "banana"
    (tmp_path / "a.Z").write_bytes(b"\x1f\x9d\x90a\0")
    assert grammar.extract_str(grammar.import_compress(tmp_path / "a.Z")) == "a"
    (tmp_path / "z.lz").write_bytes(struct.pack("<4Q", 122, 0, 0, 2))
    assert grammar.extract_str(grammar.import_lz77(tmp_path / "z.lz", 8)) == "zzz"
    with pytest.raises(ValueError, match="'char', 'int', 'big'"):
        grammar.import_repair(*files, "small")


def test_bad_files(grammar, tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        slp.Grammar.load(tmp_path / "missing")
    with pytest.raises(OSError, match=re.escape(str(tmp_path))):
        grammar.save(tmp_path)
    with pytest.raises(ValueError, match="NUL"):
        grammar.save(f"{tmp_path}/a\0b")
    with pytest.raises(slp.FormatError):
        slp.Grammar.from_bytes(grammar.to_bytes()[:-1])


def test_the_package():
    assert slp.__version__ == importlib.metadata.version("slp_subseq")
    assert slp.kernel_set() in ("avx2", "neon", "portable")
    assert importlib.resources.files(slp).joinpath("py.typed").is_file()


def test_constants_are_the_headers():
    header = (ROOT / "include/slp_subseq.h").read_text(encoding="utf-8")
    header = header.replace("UINT64_MAX", str(2**64 - 1))
    defined = dict(re.findall(r"#define SLP_(\w+) (\d+)", header))
    copied = {name: str(value) for name, value in vars(slp._constants).items() if name.isupper()}
    assert copied and copied.items() <= defined.items()


def test_numpy_is_optional():
    script = """
import sys
sys.modules["numpy"] = None
import slp_subseq as slp
grammar = slp.compress({"a": "abab"})
assert list(slp.Matcher(grammar, "ab").minimal_windows(grammar.documents.rules)[0][::-1])
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("module", [slp, slp._pattern])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_guide(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guide = (ROOT / page).read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(guide.replace("```", ""), {}, "guide", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert tried and not failed


@pytest.mark.parametrize("documents", [["ab", "cd"], "hello", b"hello", [b"ab"]])
def test_texts_without_names_are_refused(documents):
    with pytest.raises(TypeError, match="names"):
        slp.compress(documents)


def test_code_points_are_marked_for_the_tool():
    assert slp.compress({"a": "café", "b": "tea"}).metadata["slp-subseq.reading"] == b"text"
    assert not slp.compress({"a": "café", "b": b"tea"}).metadata


def test_saving_does_not_change_what_a_string_seeks():
    grammar = slp.compress({"a": [49, 50]})
    grammar.to_bytes()
    assert len(slp.Matcher(grammar, "12").approximate(grammar.documents[0].rule, 0)) == 1
