import http.client
import json
import re
import shutil
import subprocess
import sys
import time
import uuid
from urllib.parse import quote

import pytest

from pipeline.web.jobs.names import is_list
from tests.web.user import User


class Server:
    """`hullpair serve`, on a port and in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self):
        command = [sys.executable, "-m", "pipeline", "serve", "--port", "0", "--no-browser", "--folder", self.folder]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        port, self.key = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?key=([\w-]{20,})", self.address).groups()
        self.port = int(port)

    def stop(self):
        if self.process.poll() is None:
            self.request("POST", f"/{self.key}/quit?anyway")
        assert "Traceback" not in self.process.communicate(timeout=30)[1]

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def new_job(self):
        return Client(self, json.loads(self.request("POST", f"/{self.key}/jobs").content)["id"])


class Client:
    """Asks what one screen of the page would: a job, `rack` or `jobs`."""

    def __init__(self, server, screen):
        self.server, self.id, self.folder = server, screen, server.folder / screen

    @property
    def path(self):
        return f"/{self.server.key}/{self.id}"

    def do(self, action, **request):
        return json.loads(self.server.request("POST", f"{self.path}/do/{action}", json.dumps(request)).content)

    def upload(self, files):
        batch = uuid.uuid4().hex
        for name, content in files.items():
            path = f"{self.path}/upload?batch={batch}&name={quote(name, safe='')}"
            assert self.server.request("PUT", path, content).status == 200
        return batch

    def preview(self, content, name="list.csv", kind="job", **request):
        return self.do("preview", batch=self.upload({name: content}), file=name, kind=kind, **request)

    def add(self, files, to="job", way="add", choice=None):
        """Lists are taken as they are first shown, unless there is a choice."""
        batch, lists = self.upload(files), {}
        for name in filter(is_list, files):
            chosen = choice or self.do("preview", batch=batch, file=name, kind=to)["choice"]
            lists[name] = {"choice": chosen, "way": way, "has_chosen": bool(choice)}
        return self.do("add_files", batch=batch, files=list(files), to=to, lists=lists)

    def paste(self, text, **more):
        return self.add({"pasted rows.txt": text.encode()}, **more)

    def progress(self):
        return json.loads(self.server.request("GET", f"{self.path}/run").content)

    def run(self, command="nest", manner="afresh"):
        """How the run ended."""
        if "error" in (answer := self.do("run", command=command, manner=manner)):
            return answer
        while (now := self.progress())["is_running"]:
            time.sleep(0.05)
        return now

    def on_result(self, action, **request):
        return self.do(action, digest=self.do("show")["outcome"]["digest"], **request)

    def undo(self, way="undo"):
        return self.do("step_back", way=way, stamp=self.do("show")["history"]["stamp"])


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    yield (server := Server(tmp_path_factory.mktemp("jobs")))
    server.stop()


@pytest.fixture
def server(shared_server):
    """With no jobs, an empty rack, and nothing remembered."""
    for path in [*shared_server.folder.glob("[!.]*"), *shared_server.folder.glob(".history/*.json")]:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    return shared_server


@pytest.fixture
def job(server):
    return server.new_job()


@pytest.fixture
def user(page, job):
    yield (user := User(page, job))
    assert all(re.match(r"http://127\.0\.0\.1:\d+/|data:", url) for url in user.requests)
