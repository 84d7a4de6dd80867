import http.client
import json
import re
import signal
import subprocess
import sys
from urllib.parse import quote

import pytest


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
        self.process.send_signal(signal.SIGTERM)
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
    def __init__(self, server, job):
        self.server, self.id, self.path, self.folder = server, job, f"/{server.key}/jobs/{job}", server.folder / job

    def do(self, action, **request):
        return json.loads(self.server.request("POST", f"{self.path}/do/{action}", json.dumps(request)).content)

    def add(self, files, action="add_parts"):
        for name, content in files.items():
            assert self.server.request("PUT", f"{self.path}/upload?name={quote(name, safe='')}", content).status == 200
        return self.do(action, files=list(files))

    def progress(self):
        return json.loads(self.server.request("GET", f"{self.path}/run").content)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    yield (server := Server(tmp_path_factory.mktemp("jobs")))
    server.stop()


@pytest.fixture
def server(shared_server):
    """With nothing remembered."""
    for name in ("stock.csv", "options.json"):
        (shared_server.folder / "remembered" / name).unlink(missing_ok=True)
    return shared_server


@pytest.fixture
def job(server):
    return server.new_job()
