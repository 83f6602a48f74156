"""maturin's build backend, with the tool, its man pages and its completions added to the wheel.

maturin packs a library or programs, but not both. The setting `tool-args` gives cargo more
arguments for the tool alone, as in `pip install -C tool-args=--offline .`.
"""

import argparse
import base64
import hashlib
import json
import shlex
import subprocess
import tempfile
import zipfile
from pathlib import Path

import maturin
from maturin import (  # noqa: F401 (pip looks these hooks up)
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    name = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_tool(Path(wheel_directory, name), build_tool(config_settings))
    return name


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    name = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_tool(Path(wheel_directory, name), build_tool(config_settings))
    return name


def build_tool(config_settings):
    """Builds the tool with those of maturin's arguments that are cargo's, and returns its path."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    valued, flags = ("config", "target", "target-dir"), ("locked", "frozen", "offline")
    for name in valued:
        parser.add_argument(f"--{name}", dest=name, action="append", default=[])
    for name in flags:
        parser.add_argument(f"--{name}", action="store_true")
    given = vars(parser.parse_known_args(maturin.get_maturin_pep517_args(config_settings))[0])

    command = ["cargo", "build", "--bin=slp-subseq", "--message-format=json-render-diagnostics"]
    command += [f"--profile={given['profile']}", *(f"--{name}" for name in flags if given[name])]
    command += [f"--{name}={value}" for name in valued for value in given[name]]
    command += shlex.split((config_settings or {}).get("tool-args", ""))
    # Where there is no Rust, maturin installs one and names it only in this environment.
    environment = getattr(maturin, "_get_env", lambda: None)()
    messages = map(json.loads, subprocess.check_output(command, env=environment).splitlines())
    [path] = filter(None, (message.get("executable") for message in messages))
    return Path(path)


def manuals(program):
    """Each file for PREFIX/share. A tool that was built for another machine cannot give them."""
    with tempfile.TemporaryDirectory() as folder:
        if subprocess.run(["sh", "packaging/manuals.sh", program, folder]).returncode:
            return {}
        paths = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def add_tool(wheel, program):
    """Rewrites a wheel so that it installs `program` and its manuals."""
    with zipfile.ZipFile(wheel) as old:
        files = [(entry, old.read(entry)) for entry in old.infolist()]
    [(record, lines)] = [file for file in files if file[0].filename.endswith(".dist-info/RECORD")]

    added = [(f"scripts/{program.name}", 0o755, program.read_bytes())]
    added += [
        (f"data/share/{name}", 0o644, contents) for name, contents in manuals(program).items()
    ]
    for place, mode, contents in added:
        name = record.filename.replace(".dist-info/RECORD", f".data/{place}")
        entry = zipfile.ZipInfo(name, record.date_time)
        entry.external_attr, entry.compress_type = (0o100000 | mode) << 16, zipfile.ZIP_DEFLATED
        digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).decode().rstrip("=")
        lines = f"{name},sha256={digest},{len(contents)}\n".encode() + lines
        files.insert(0, (entry, contents))

    with zipfile.ZipFile(wheel, "w") as new:
        for entry, data in files:
            new.writestr(entry, lines if entry is record else data)
