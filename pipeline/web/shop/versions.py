"""Earlier contents of the files in the jobs' folder, and a way to write several files all together or not at all."""

import hashlib
import json
import os
import zlib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from pipeline.errors import InputError
from pipeline.io.output.folder import write_file

Versions = dict[str, str | None]
"""By path from the jobs' folder: a content's hash and its time of change, as `hash:ns`; None for no file."""

HISTORY = ".history"


class VersionStore:
    """Keeps each content once, under its hash."""

    def __init__(self, root: Path) -> None:
        self._root, self._copies, self._journal = root, root / HISTORY / "copies", root / HISTORY / "writing.json"
        self._hashes: dict[str, tuple[tuple[int, ...], str]] = {}

    def name_of(self, path: Path) -> str:
        """The path as `Versions` have it."""
        return path.relative_to(self._root).as_posix()

    def kept(self, paths: Iterable[Path]) -> Versions:
        """Keep a copy of each of these files that there is, and return their versions."""
        return {self.name_of(path): self._kept(path) for path in paths}

    def _kept(self, path: Path) -> str | None:
        if not path.is_file():
            return None
        stat = path.stat()
        stamp, (known, digest) = (stat.st_size, stat.st_mtime_ns, stat.st_ino), self._hashes.get(str(path), ((), ""))
        if known != stamp or not (self._copies / digest).exists():
            digest = hashlib.sha256(content := path.read_bytes()).hexdigest()[:32]
            if not (self._copies / digest).exists():
                write_file(self._copies / digest, zlib.compress(content, 1))
            self._hashes[str(path)] = stamp, digest
        return f"{digest}:{stat.st_mtime_ns}"

    def write(self, versions: Versions, texts: Mapping[Path, str | None]) -> None:
        """Put files back to these versions, and write or delete those of `texts`.

        All of it is in a journal first, so that `recover` finishes what a crash has cut short.
        """
        self.recover()
        for version in filter(None, versions.values()):
            self._content(version)
        journal = {"versions": versions, "texts": {self.name_of(path): text for path, text in texts.items()}}
        write_file(self._journal, json.dumps(journal).encode(), outlasts_a_power_cut=True)
        self.recover()

    def recover(self) -> None:
        """Do what the journal says, if there is one. Raises OutputError while a file cannot be written."""
        if not self._journal.exists():
            return
        journal = json.loads(self._journal.read_bytes())
        for name, version in journal["versions"].items():
            self._put(name, self._content(version) if version else None)
            if version:
                os.utime(self._root / name, ns=(int(version.partition(":")[2]),) * 2)
        for name, text in journal["texts"].items():
            self._put(name, None if text is None else text.encode(), outlasts_a_power_cut=True)
        self._journal.unlink()

    def _put(self, name: str, content: bytes | None, *, outlasts_a_power_cut: bool = False) -> None:
        if content is None:
            (self._root / name).unlink(missing_ok=True)
        else:
            write_file(self._root / name, content, outlasts_a_power_cut=outlasts_a_power_cut)

    def _content(self, version: str) -> bytes:
        try:
            return zlib.decompress((self._copies / version.partition(":")[0]).read_bytes())
        except (OSError, zlib.error):
            raise InputError(f"that cannot be brought back, since its copy in {self._copies} is gone") from None

    def forget_all_but(self, wanted: Collection[str]) -> None:
        """Delete the copies that none of these versions needs."""
        needed = {version.partition(":")[0] for version in wanted}
        for copy in self._copies.glob("*"):
            if copy.name not in needed:
                copy.unlink()


def differing(before: Versions, after: Versions) -> Versions:
    """The versions that take `after` back to `before`. A file that was only written again counts if it is a drawing."""

    def content(name: str, version: str | None) -> str | None:
        return version and (version.partition(":")[0] if name.endswith((".csv", ".json")) else version)

    names = before.keys() | after.keys()
    return {n: before.get(n) for n in sorted(names) if content(n, before.get(n)) != content(n, after.get(n))}


def files_in(paths: Iterable[Path]) -> list[Path]:
    """These files, and those in these folders at any depth. Hidden ones are scratch, and are left out."""
    found = []
    for path in (path for path in paths if not path.name.startswith(".")):
        found += files_in(path.iterdir()) if path.is_dir() and not path.is_symlink() else [path] * path.is_file()
    return found
