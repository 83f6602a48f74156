"""The licence notices of the libraries that are linked into the C library and the tool."""

import json
import re
import subprocess
from pathlib import Path

NOTICE_NAME = re.compile(r"(UN)?LICEN[CS]E|COPYING|COPYRIGHT|NOTICE", re.IGNORECASE)

# The notices of the C libraries that crates compile in. The files beside these hold the licences
# of programs that are not built, and zstd's alternative licence.
C_NOTICES = {"liblzma-sys": ["xz/COPYING.0BSD"], "zstd-sys": ["zstd/LICENSE"]}

INDEX_HEAD = """\
The library and the tool in this package depend on the libraries below. The folder of each holds
its copyright notices and licences.

rust-std: MIT OR Apache-2.0, copyright The Rust Project Developers
"""


def collect(cargo_args, environment):
    """The contents of each notice by its path, and an index of the libraries in `README.txt`."""
    index = INDEX_HEAD
    files = {f"rust-std/{path.name}": path.read_bytes() for path in std_notices(environment)}
    for crate in linked_crates(cargo_args, environment):
        name = f"{crate['name']}-{crate['version']}"
        index += f"{name}: {crate['license']}\n"
        root = Path(crate["manifest_path"]).parent
        for path in crate_notices(crate["name"], root):
            files[f"{name}/{path.relative_to(root).as_posix()}"] = path.read_bytes()
    return {"README.txt": index.encode(), **files}


def linked_crates(cargo_args, environment):
    """Cargo's record of each dependency, except those that only tests or the build itself use."""
    command = ["cargo", "metadata", "--format-version=1", *cargo_args]
    metadata = json.loads(subprocess.check_output(command, env=environment))
    crates = {crate["id"]: crate for crate in metadata["packages"]}
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}

    def is_linked(dependency):
        is_normal = any(use["kind"] is None for use in dependency["dep_kinds"])
        targets = crates[dependency["pkg"]]["targets"]
        return is_normal and not any("proc-macro" in target["kind"] for target in targets)

    linked = set()
    pending = [metadata["resolve"]["root"]]
    while pending:
        found = {dependency["pkg"] for dependency in filter(is_linked, dependencies[pending.pop()])}
        pending += found - linked
        linked |= found
    return [crates[key] for key in sorted(linked)]


def crate_notices(name, root):
    own = [path for path in sorted(root.iterdir()) if NOTICE_NAME.match(path.name)]
    return [*filter(Path.is_file, own), *(root / path for path in C_NOTICES.get(name, []))]


def std_notices(environment):
    """The standard library's notices. The toolchains of some Linux distributions have none here."""
    sysroot = subprocess.check_output(["rustc", "--print=sysroot"], env=environment, text=True)
    folder = Path(sysroot.strip(), "share/doc/rust")
    names = ["COPYRIGHT-library.html", "licenses/MIT.txt", "licenses/Apache-2.0.txt"]
    return [folder / name for name in names if (folder / name).is_file()]
