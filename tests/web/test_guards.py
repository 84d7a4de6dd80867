import socket
from pathlib import Path

import pytest

from pipeline import limits
from pipeline.web.jobs.names import safe_name
from tests.drawings import snapshot


def test_every_address_wants_the_key(server, job):
    paths = ["/page/app.js", "/jobs", f"/{job.id}/run", f"/{job.id}/out.zip"]
    assert {server.request("GET", f"/{server.key}{path}").status for path in paths} == {200}
    assert server.request("GET", f"/?key={server.key}").status == 200
    for key in ("", "/x", "/" + server.key[:-1], "/%C3%A9"):
        assert {server.request(method, key + path).status for path in paths for method in ("GET", "POST")} == {403}
    assert {server.request("GET", path).status for path in ("/", "/?key=", f"/?key={server.key}x")} == {403}


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "shop.example"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://shop.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_other_hosts_and_origins_are_refused(server, header):
    assert server.request("POST", f"/{server.key}/jobs", **header).status == 403


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads the list of sockets in /proc")
def test_it_listens_on_the_loopback_address_only(server):
    lines = [
        line.split()
        for name in ("tcp", "tcp6")
        if (own := Path("/proc/net", name)).exists()
        for line in own.read_text().splitlines()
    ]
    assert [line[1] for line in lines if line[1].endswith(f":{server.port:04X}") and line[3] == "0A"] == [
        f"0100007F:{server.port:04X}"
    ]


def test_port_that_is_taken_is_named(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("serve", "--port", taken.getsockname()[1], "--no-browser", "--folder", tmp_path)
    assert (done.returncode, "cannot be used" in done.stderr) == (2, True)


def test_upload_past_the_limit_is_refused_before_it_is_read(server, job):
    for name, limit in (("a.dxf", limits.FILE_BYTES), ("a.csv", limits.TABLE_BYTES)):
        response = server.request("PUT", f"{job.path}/upload?name={name}", b"", Content_Length=str(limit + 1))
        assert (response.status, b"past the limit" in response.content) == (400, True)
    assert not list(server.folder.rglob("a.*"))


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("../../a.dxf", "a.dxf"),
        ("C:\\x\\..\\a.dxf", "a.dxf"),
        ("..", "file"),
        ("con.dxf", "_con.dxf"),
        ("a:b\0.dxf", "a_b_.dxf"),
    ],
)
def test_name_stays_a_name(given, name):
    assert safe_name(given) == name


def test_neither_a_name_nor_a_path_in_a_list_leads_out_of_the_folder(server, job, sketch):
    outside = sketch.plate().save()
    (server.folder / "secret.dxf").write_bytes(outside.read_bytes())
    before = {name for name in snapshot(server.folder) if not name.startswith(job.id)}
    assert job.add({"../../escape.dxf": outside.read_bytes()})["parts"][0]["file"] == "escape.dxf"
    for path in (outside, "../../secret.dxf", "..\\..\\secret.dxf"):
        for to in ("job", "stock"):
            assert "is not in this job" in job.add({"list.csv": f"file,qty\n{path},1\n".encode()}, to)["error"]
            state = job.do("show")
            assert (len(state["parts"]), state["rack"]) == (1, [])
    assert {
        name for name in snapshot(server.folder) if not name.startswith((job.id, ".history", ".incoming"))
    } <= before
    (job.folder / "job.csv").write_text("file,qty\n../secret.dxf,1\ndrawings/escape.dxf,1\n")
    assert "is not in this job" in job.do("run", command="pair")["error"]


def test_only_output_is_served(server, job, sketch):
    job.add({"a.dxf": sketch.plate().save().read_bytes()})
    for path in (
        "drawings/a.dxf",
        "out/..%2Fjob.csv",
        "out/../job.csv",
        "pictures/..%2F..%2Fa.svg",
        "pictures/options",
        "../../page/..%2Froutes.py",
    ):
        assert server.request("GET", f"{job.path}/{path}").status == 404
    assert server.request("GET", f"/{server.key}/../run").status == 400


def test_batch_and_screen_of_an_upload_stay_names(server, job):
    before = set(snapshot(server.folder.parent))
    assert server.request("PUT", f"{job.path}/upload?batch=..%2F..%2F..&name=a.dxf", b"x").status == 200
    assert server.request("PUT", f"/{server.key}/../upload?name=a.dxf", b"x").status == 400
    assert [Path(name).parts[1:3] for name in set(snapshot(server.folder.parent)) - before] == [(".incoming", job.id)]
