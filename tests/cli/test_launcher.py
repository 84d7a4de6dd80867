import configparser
import json
import os
import plistlib
import re
import shlex
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from pipeline.cli import launcher
from tests.systems import not_on_windows

JOBS = "my jobs 100% $ü"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user with a desktop, whose browser only notes the addresses that it is given."""
    for folder in ("Desktop", "opened"):
        (tmp_path / folder).mkdir()
    (tmp_path / "browser.py").write_text(
        f"import sys, tempfile; tempfile.NamedTemporaryFile('w', dir={str(tmp_path / 'opened')!r}, delete=False)"
        ".write(sys.argv[1])"
    )
    for name in [name for name in os.environ if name.startswith("XDG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("BROWSER", shlex.join([sys.executable, str(tmp_path / "browser.py"), "%s"]))
    monkeypatch.setenv("PYTHONPATH", str(Path(launcher.__file__).parents[2]))
    return tmp_path


def opened(home, count):
    for _ in range(1200):
        if len(addresses := [text for path in (home / "opened").iterdir() if (text := path.read_text())]) >= count:
            return addresses
        time.sleep(0.05)
    raise AssertionError(f"the browser got only {addresses}")


def quit_page(address):
    with closing(HTTPConnection(urlsplit(address).netloc)) as connection:
        connection.request("POST", f"/{address.partition('key=')[2]}/quit")
        return json.load(connection.getresponse())


def command_in(path):
    """What the system runs on a click."""
    if path.suffix == ".app":
        return [
            path / "Contents/MacOS" / plistlib.loads((path / "Contents/Info.plist").read_bytes())["CFBundleExecutable"]
        ]
    if path.suffix == ".lnk":
        import pythoncom
        from win32com.shell import shell

        link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, 1, shell.IID_IShellLink)
        link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(path))
        assert link.GetPath(0)[0].endswith("pythonw.exe")
        return f'"{link.GetPath(0)[0]}" {link.GetArguments()}'
    (entry := configparser.ConfigParser(interpolation=None)).read(path, "utf-8")
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    words = re.findall(r'"((?:\\.|[^"\\])*)"', entry["Desktop Entry"]["Exec"].replace("\\\\", "\\"))
    return [re.sub(r"\\(.)", r"\1", word).replace("%%", "%") for word in words]


def test_click_opens_the_page_and_a_second_opens_the_same_until_it_quits(home, command):
    made = [Path(line[5:]) for line in command("launcher", "--folder", JOBS, cwd=home).stdout.splitlines()]
    assert len(made) == 2
    clicks = [subprocess.Popen(command_in(path)) for path in made]
    try:
        first, second = opened(home, 2)
        assert (first, (home / JOBS).is_dir()) == (second, True)
        assert quit_page(first) == {"quits": True}
        assert [click.wait(60) for click in clicks] == [0, 0]
        clicks.append(subprocess.Popen(command_in(made[0])))
        (third,) = set(opened(home, 3)) - {first}
        assert quit_page(third) == {"quits": True}
        clicks[-1].wait(60)
    finally:
        for click in clicks:
            click.kill()
        removed = command("launcher", "--remove").stdout
    assert (removed.count("Removed"), any(path.exists() for path in made)) == (2, False)


def test_page_that_was_killed_is_not_taken_to_be_running(home):
    call, addresses = [sys.executable, "-m", "pipeline", "serve", "--no-browser", "--folder", home / "jobs"], set()
    for _ in range(2):
        with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as server:
            addresses.add(server.stdout.readline())
            server.kill()
    assert len(addresses) == 2


@not_on_windows("its script needs a POSIX shell")
def test_application_for_macos_starts_the_page(home):
    launcher._write_application(
        path := home / "hullpair.app", ["-m", "pipeline", "serve", "--folder", str(home / JOBS)]
    )
    subprocess.run(command_in(path), check=True)
    assert quit_page(*opened(home, 1)) == {"quits": True}
