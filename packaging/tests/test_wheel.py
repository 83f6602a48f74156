"""The wheel that `wheel.sh` builds and names in `SLP_WHEEL`, and the choice of a wheel's tag."""

import base64
import csv
import hashlib
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "packaging/python"))

from wheels import Wheel  # noqa: E402


@pytest.fixture(scope="module")
def wheel():
    return zipfile.Path(os.environ["SLP_WHEEL"])


@pytest.fixture(scope="module")
def info(wheel):
    [folder] = [path for path in wheel.iterdir() if path.name.endswith(".dist-info")]
    return folder


def test_the_record_has_the_digest_of_every_file(wheel, info):
    *rows, own = csv.reader((info / "RECORD").read_text().splitlines())
    assert own == [f"{info.name}/RECORD", "", ""]
    names = [entry.filename for entry in wheel.root.infolist()]
    assert [row[0] for row in [*rows, own]] == names
    for name, digest, size in rows:
        contents = (wheel / name).read_bytes()
        expected = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=")
        assert [digest, size] == [f"sha256={expected.decode()}", str(len(contents))]


def test_every_linked_library_has_its_notices(info):
    command = "cargo tree --locked --edges=normal,no-proc-macro --prefix=none"
    tree = subprocess.check_output(command.split(), cwd=ROOT, text=True)
    _own, *crates = re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE)
    folder = info / "licenses/third-party"
    index = (folder / "README.txt").read_text()
    for name, version in crates:
        assert f"\n{name}-{version}: " in index
        assert (folder / f"{name}-{version}/").exists(), f"{name} has no file of notices"
    assert not re.search("^(cbindgen|criterion|clap_derive)-", index, re.MULTILINE)

    versions = dict(crates)
    zstd = folder / f"zstd-sys-{versions['zstd-sys']}/zstd/LICENSE"
    assert "Meta Platforms" in zstd.read_text()
    assert "Julian" in (folder / f"libbz2-rs-sys-{versions['libbz2-rs-sys']}/LICENSE").read_text()
    assert "The Rust Project Developers" in index
    assert (info / "licenses/LICENSE-MIT").read_text() == (ROOT / "LICENSE-MIT").read_text()


def test_the_tag_covers_the_glibc_that_the_library_and_the_tool_need(wheel, info, tmp_path):
    platform = Path(wheel.root.filename).stem.split("-")[-1]
    tags = re.findall("^Tag: py3-none-(.*)", (info / "WHEEL").read_text(), re.MULTILINE)
    assert sorted(tags) == sorted(platform.split("."))
    promised = int(re.search(r"manylinux_2_(\d+)", platform)[1])

    binaries = [
        entry for entry in wheel.root.infolist() if wheel.root.read(entry)[:4] == b"\x7fELF"
    ]
    assert sorted(Path(entry.filename).suffix for entry in binaries) == ["", ".so"]
    for entry in binaries:
        command = ["objdump", "--private-headers", wheel.root.extract(entry, tmp_path)]
        needed = re.findall(r"GLIBC_2\.(\d+)", subprocess.check_output(command, text=True))
        assert max(map(int, needed)) <= promised, entry.filename


def made_up_wheel(folder, platform, *files):
    path = folder / f"a-1-py3-none-{platform}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.writestr(file, "")
        archive.writestr("a-1.dist-info/WHEEL", f"Tag: py3-none-{platform}\n")
        archive.writestr("a-1.dist-info/RECORD", "")
    return Wheel(path)


@pytest.mark.parametrize(
    ("older", "newer"),
    [
        ("manylinux_2_17_x86_64.manylinux2014_x86_64", "manylinux_2_34_x86_64"),
        ("manylinux1_x86_64.manylinux_2_5_x86_64", "manylinux_2_28_x86_64"),
        ("manylinux_2_34_x86_64", "linux_x86_64"),
        ("musllinux_1_1_aarch64", "musllinux_1_2_aarch64"),
        ("macosx_10_12_x86_64", "macosx_11_0_x86_64"),
    ],
)
def test_a_joined_wheel_has_the_tag_that_asks_for_more(older, newer, tmp_path):
    for library, tool in [(older, newer), (newer, older)]:
        joined = made_up_wheel(tmp_path, library, "library.so")
        joined.join(made_up_wheel(tmp_path, tool, "a-1.data/scripts/tool", "a/__init__.py"))
        joined.write(tmp_path)
        with zipfile.ZipFile(tmp_path / f"a-1-py3-none-{newer}.whl") as archive:
            assert archive.namelist()[:-2] == ["library.so", "a-1.data/scripts/tool"]
            assert archive.read("a-1.dist-info/WHEEL").decode() == f"Tag: py3-none-{newer}\n"
