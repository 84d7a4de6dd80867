"""Launchers that open the page without a terminal, in the system's menu and on the desktop."""

import contextlib
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import platformdirs

from pipeline.io.output.folder import write_file

_NAME, _ABOUT = "hullpair", "Pair and nest parts for cutting"
_ICONS = Path(__file__).parents[1] / "web/page"


def install(jobs: Path | None) -> list[Path]:
    """Make the launchers for this installation, or bring them up to date, and return their paths."""
    arguments = ["-P", "-m", "pipeline", "serve", *(["--folder", str(jobs.absolute())] if jobs else [])]
    write = {"win32": _write_shortcut, "darwin": _write_application}.get(sys.platform, _write_desktop_entry)
    for path in (places := _places()):
        write(path, arguments)
    return places


def remove() -> list[Path]:
    """Delete the launchers, and return their paths."""
    for path in (found := [path for path in _places() if path.exists()]):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    return found


def _places() -> list[Path]:
    suffix, menu = ".desktop", platformdirs.user_data_path() / "applications"
    if sys.platform == "win32":
        from win32com.shell import shell, shellcon

        suffix, menu = ".lnk", Path(shell.SHGetFolderPath(0, shellcon.CSIDL_PROGRAMS, None, 0))
    elif sys.platform == "darwin":
        suffix, menu = ".app", Path.home() / "Applications"
    desktop = platformdirs.user_desktop_path()
    return [folder / (_NAME + suffix) for folder in [menu, *[desktop] * (desktop.is_dir() and desktop != Path.home())]]


def _write_shortcut(path: Path, arguments: list[str]) -> None:
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    without_a_window = Path(sys.executable).with_name("pythonw.exe")
    link.SetPath(str(without_a_window) if without_a_window.exists() else sys.executable)
    link.SetArguments(subprocess.list2cmdline(arguments))
    link.SetWorkingDirectory(str(Path.home()))
    link.SetDescription(_ABOUT)
    link.SetIconLocation(str(_ICONS / "icon.ico"), 0)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), 0)
    except pythoncom.com_error as error:
        raise OSError(0, error.strerror, str(path)) from None


def _write_application(path: Path, arguments: list[str]) -> None:
    about = {"CFBundleName": _NAME, "CFBundleExecutable": _NAME, "CFBundlePackageType": "APPL", "LSUIElement": True}
    write_file(path / "Contents/Info.plist", plistlib.dumps(about))
    # It ends at once, since macOS does not start an application again while it runs.
    script = f"#!/bin/sh\nnohup {shlex.join([sys.executable, *arguments])} >/dev/null 2>&1 &\n"
    _write_program(path / "Contents/MacOS" / _NAME, script)


def _write_desktop_entry(path: Path, arguments: list[str]) -> None:
    words = (
        '"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"' for word in [sys.executable, *arguments]
    )
    entry = {"Type": "Application", "Name": _NAME, "Comment": _ABOUT, "Exec": " ".join(words)}
    entry |= {"Icon": str(_ICONS / "icon.svg"), "Terminal": "false", "Categories": "Graphics;Engineering;"}
    escapes = str.maketrans({"\\": "\\\\", "\n": "\\n"})
    _write_program(path, "[Desktop Entry]\n" + "".join(f"{k}={v.translate(escapes)}\n" for k, v in entry.items()))
    with contextlib.suppress(OSError):  # GNOME starts only what is marked so.
        subprocess.run(["gio", "set", path, "metadata::trusted", "true"], capture_output=True, check=False)


def _write_program(path: Path, text: str) -> None:
    write_file(path, text.encode("utf-8", "surrogateescape"))
    path.chmod(0o755)
