"""maturin's build backend, with the tool, its manuals and the licence notices added to the wheel.

maturin packs a library or programs, but not both. So it builds a wheel of each, and checks each
against the platform's tag. The joined wheel gets the tag that suits both.

The setting `tool-args` gives maturin more of cargo's arguments for the tool alone, as in
`pip install -C tool-args=--offline .`.
"""

import argparse
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import maturin
import notices
from maturin import (  # noqa: F401 (pip looks these hooks up)
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)
from wheels import Wheel


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    return build(maturin.build_wheel, wheel_directory, config_settings, metadata_directory)


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    return build(maturin.build_editable, wheel_directory, config_settings, metadata_directory)


def build(library_hook, wheel_directory, config_settings, metadata_directory):
    args = maturin.get_maturin_pep517_args(config_settings)
    # The features of a plain `cargo build`, so that the two share their work.
    tool_args = [*args, "--bindings=bin", "--features=default"]
    tool_args += shlex.split((config_settings or {}).get("tool-args", ""))
    tool = run_maturin(maturin.build_wheel, {"maturin.build-args": tool_args})
    wheel = run_maturin(library_hook, config_settings, metadata_directory)
    wheel.join(tool)

    [program] = [name for name in tool.files if name.startswith(f"{tool.data}/scripts/")]
    for name, contents in manuals(*tool.files[program]).items():
        wheel.add(f"{wheel.data}/data/share/{name}", contents)

    # Where there is no Rust, maturin installs one and names it only in this environment.
    environment = getattr(maturin, "_get_env", lambda: None)()
    for name, contents in notices.collect(metadata_args(tool_args), environment).items():
        wheel.add(f"{wheel.info}/licenses/third-party/{name}", contents)

    wheel.write(wheel_directory)
    return wheel.name


def run_maturin(hook, *args):
    with tempfile.TemporaryDirectory() as folder:
        return Wheel(Path(folder, hook(folder, *args)))


def metadata_args(maturin_args):
    """The arguments with which `cargo metadata` describes the build that maturin made."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--target", default=os.environ.get("CARGO_BUILD_TARGET", "host-tuple"))
    parser.add_argument("--config", action="append", default=[])
    given, others = parser.parse_known_args(maturin_args)
    args = [flag for flag in ("--locked", "--frozen", "--offline") if flag in others]
    args += [f"--config={value}" for value in given.config]
    # Cargo does not know universal2, which is maturin's target for both kinds of Mac.
    if not given.target.startswith("universal2"):
        args.append(f"--filter-platform={given.target}")
    return args


def manuals(entry, contents):
    """Each file for PREFIX/share. A tool that was built for another machine cannot give them."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, Path(entry.filename).name)
        program.write_bytes(contents)
        program.chmod(0o755)
        share = Path(folder, "share")
        if subprocess.run(["sh", "packaging/manuals.sh", program, share]).returncode:
            return {}
        paths = sorted(path for path in share.rglob("*") if path.is_file())
        return {path.relative_to(share).as_posix(): path.read_bytes() for path in paths}
