"""Reading a wheel, adding to it, and writing it again."""

import base64
import hashlib
import math
import re
import zipfile
from pathlib import Path


class Wheel:
    """A wheel in memory. `files` has the zip entry and the contents of each path but the RECORD."""

    def __init__(self, path):
        self.name = Path(path).name
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            self.files = {entry.filename: (entry, archive.read(entry)) for entry in entries}
        [record] = [name for name in self.files if name.endswith(".dist-info/RECORD")]
        self.record, _ = self.files.pop(record)
        self.info = record.removesuffix("/RECORD")
        self.data = self.info.removesuffix(".dist-info") + ".data"

    def add(self, name, contents):
        entry = zipfile.ZipInfo(name, self.record.date_time)
        entry.external_attr = 0o100644 << 16
        entry.compress_type = zipfile.ZIP_DEFLATED
        self.files[name] = (entry, contents)

    def oldest_system(self):
        """The version of libc or macOS that the tag asks for, or infinity for a bare tag."""
        platform = self.name.removesuffix(".whl").split("-")[-1]
        version = re.search(r"(?:manylinux|musllinux|macosx)_(\d+)_(\d+)_", platform)
        return (int(version[1]), int(version[2])) if version else (math.inf,)

    def join(self, other):
        """Adds the programs of `other`, and takes its tag if that asks for more.

        maturin packs the Python modules beside programs too. A copy of those would hide the
        sources from an editable install.
        """
        for name, file in other.files.items():
            # The last two folders are where maturin puts what it takes from the system.
            if name.split("/")[0].endswith((".data", ".libs", ".scripts")):
                self.files.setdefault(name, file)
        if other.oldest_system() > self.oldest_system():
            self.name = other.name
            self.files[f"{self.info}/WHEEL"] = other.files[f"{other.info}/WHEEL"]

    def write(self, folder):
        record = ""
        with zipfile.ZipFile(Path(folder, self.name), "w") as archive:
            # The specification asks for the metadata at the end.
            for name in sorted(self.files, key=lambda name: name.startswith(f"{self.info}/")):
                entry, contents = self.files[name]
                archive.writestr(entry, contents)
                digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest())
                record += f"{name},sha256={digest.decode().rstrip('=')},{len(contents)}\n"
            archive.writestr(self.record, f"{record}{self.record.filename},,\n")
