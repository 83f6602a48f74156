import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import slp_subseq as slp


@pytest.fixture
def endless(grammar, rng):
    """A search that would take minutes."""
    rules = [grammar.add_terminal(symbol) for symbol in range(200)]
    for _ in range(100_000):
        rules.append(grammar.add_concat(rules[-1], rng.choice(rules[:200])))
    text = grammar.add_sequence(rules)
    matcher = slp.Matcher(grammar, rng.choices(range(200), k=1_000_000), engine="seaweed")
    return lambda: matcher.semilocal(text)


def test_ctrl_c_cancels(endless, grammar):
    # The timer's thread can only run if the search has released the GIL.
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            timer.start()
            endless()
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert "_report" in [frame.name for frame in caught.traceback]
    assert grammar.extract_str(grammar.add("still works")) == "still works"


def test_progress_cancels_on_any_thread(endless):
    reports = []

    def watch(done, total):
        reports.append(done)
        if len(reports) == 5:
            raise TimeoutError("enough")

    def search():
        with slp.progress(watch):
            endless()

    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError, match="enough"):
        pool.submit(search).result()
    assert len(reports) == 5 and reports == sorted(reports)


def test_each_kind_of_call_can_be_cancelled(grammar, tmp_path, rng):
    text, compressor = rng.randbytes(300_000), slp.Compressor()
    compressor.write(text)
    grammar.save(tmp_path / "g.slp")
    for call in (
        lambda: grammar.add_lz77([(120, 0), (0, 3)]),
        lambda: grammar.save(tmp_path / "g.slp"),
        lambda: slp.Grammar.load(tmp_path / "g.slp"),
        lambda: compressor.finish(grammar),
    ):
        with slp.progress(lambda done, total: 1 / 0), pytest.raises(ZeroDivisionError):
            call()
    assert grammar.rule_count == 1
    assert grammar.extract_bytes(compressor.finish(grammar).documents[0].rule) == text


def test_a_read_can_be_cancelled(grammar, rng):
    text, pattern = grammar.add("ACX" * 500), rng.choices(b"ACGT", k=1500)
    found = slp.Matcher(grammar, pattern, costs=slp.Costs(2, 3, 2)).approximate(text, 2900)
    for read in (lambda: found[-1], found.best, found.to_numpy):
        with slp.progress(lambda done, total: 1 / 0), pytest.raises(ZeroDivisionError):
            read()
    assert found[-1].end == 1500


def test_without_writable_and_executable_memory():
    script = """
import ctypes, sys, warnings
PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0))):
    # An older kernel cannot forbid it, so cffi's refusal is imitated.
    import _cffi_backend
    class Refusing(_cffi_backend.FFI):
        def callback(*arguments):
            raise MemoryError
    _cffi_backend.FFI = Refusing
import slp_subseq as slp
grammar = slp.compress({"a": "abab"})
with warnings.catch_warnings(record=True) as caught, slp.progress(sys.exit):
    assert slp.Matcher(grammar, "ab").approximate(grammar.documents[0].rule, 0)[1] == (2, 4, 0)
assert "no progress" in str(caught[0].message)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_callback_cannot_reenter_a_grammar(grammar):
    other, phrases = slp.Grammar(), [(120, 0), (0, 3)]
    with slp.progress(lambda *_: grammar.add("x")), pytest.raises(RuntimeError, match="callback"):
        grammar.add_lz77(phrases)
    with slp.progress(lambda *_: other.add_lz77(phrases)):
        assert grammar.extract_str(grammar.add_lz77(phrases)) == "xxxx"
    assert other.rule_count > 1


def test_threads_share_everything(grammar):
    base = grammar.add("abc" * 1000)
    matcher, compressor = slp.Matcher(grammar, "ac"), slp.Compressor()
    found = matcher.minimal_windows(base)

    def work(number):
        text = f"<{number}>" * 500
        rule = grammar.add(text)
        grammar.add_document(str(number), rule)
        grammar.metadata["last"] = text.encode()
        compressor.write("xy")
        assert grammar.metadata["last"].count(b"<") == 500
        assert len(slp.Matcher(grammar, f"<{number}>").approximate(rule, 0)) == 500
        assert matcher.with_pattern("b" * number).lcs(base) == number
        assert matcher.lcs(base) == 2 and found[number].start == 3 * number

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(work, range(300)))
    finally:
        sys.setswitchinterval(interval)
    assert len(grammar.documents) == 300
    assert all(grammar.extract_str(rule) == f"<{name}>" * 500 for name, rule in grammar.documents)
    written = compressor.finish()
    assert written.extract_str(written.documents[0].rule) == "xy" * 300
