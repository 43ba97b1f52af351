"""Downloads, against a server of our own on the loopback interface."""

import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from convexlab.datasets.catalogue import CATALOGUE, Entry
from convexlab.datasets.fetch import Sources, fetch
from convexlab.readers.reading import DataError

BODY = b"1 1:0.25 2:-1\n2 2:0.125\n"
DIGEST = hashlib.sha256(np.array([[1, 0.25, -1], [2, 0, 0.125]]).tobytes()).hexdigest()
OTHER_BODIES = {
    "html": b"<!DOCTYPE html><p>Down for maintenance",
    "spaced": BODY.replace(b" ", b"  "),
}
# Each way in which the server can fail, and what the message must say of it.
FAULTS = {
    "refused": "503",
    "stalls": "timed out",
    "cut short": "IncompleteRead",
    "cut short unannounced": "values differ",
    "html": "HTML page",
}


class Handler(BaseHTTPRequestHandler):
    """Answers each request as the next entry of the server's script says."""

    def do_GET(self):
        behaviour = self.server.script.pop(0)
        if behaviour == "stalls":
            self.server.done.wait(10)
            return
        body = OTHER_BODIES.get(behaviour, BODY)
        self.send_response(503 if behaviour == "refused" else 200)
        if behaviour != "cut short unannounced":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:-3] if behaviour.startswith("cut") else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script = []
        server.done = threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


@pytest.fixture
def sources(server, tmp_path, monkeypatch):
    monkeypatch.setitem(CATALOGUE, "iris", Entry("multiclass/iris.scale", 2, 2, DIGEST))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url = f"http://127.0.0.1:{server.server_port}"
    return Sources(tmp_path / "cache", url, allow_stand_ins=False, timeout=0.4, attempts=2)


def test_a_download_is_cached_and_white_space_does_not_count(server, sources):
    server.script = ["spaced"]
    assert fetch("iris", sources, print).source == "download"
    assert fetch("iris", sources, print).source == "cache"


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_retried(server, sources, fault):
    server.script = [fault, "fine"]
    notes = []
    assert fetch("iris", sources, notes.append).data.features.tolist() == [[0.25, -1], [0, 0.125]]
    assert "attempt 1 of 2" in notes[0]
    assert FAULTS[fault] in notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_explained_and_leaves_no_file(server, sources, fault):
    server.script = [fault, fault]
    with pytest.raises(DataError, match=f"{FAULTS[fault]}.*allow_stand_ins is false"):
        fetch("iris", sources, print)
    assert not [path for path in sources.cache.rglob("*") if path.is_file()]


def test_a_closed_port_leads_to_the_stand_in(sources):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        notes = []
        dataset = fetch("iris", replace(sources, url=url, allow_stand_ins=True), notes.append)
    assert dataset.source == "stand-in"
    assert "scikit-learn" in dataset.remark
    assert "refused" in notes[-1]


def test_a_corrupted_cache_is_replaced(server, sources):
    server.script = ["fine", "fine"]
    notes = []
    fetch("iris", sources, print)
    cached = sources.cache / "libsvm" / "iris.scale"
    cached.write_bytes(BODY.replace(b"0.25", b"0.26"))
    assert fetch("iris", sources, notes.append).source == "download"
    assert "copy in the cache" in notes[0]
    assert cached.read_bytes() == BODY


def test_offline_asks_no_server(server, sources):
    server.script = ["fine"]
    with pytest.raises(DataError, match="downloads are off"):
        fetch("iris", replace(sources, offline=True), print)
    assert server.script == ["fine"]


def test_a_mirror_comes_before_the_server(server, sources, tmp_path):
    server.script = ["fine"]
    mirrored = replace(sources, mirror=tmp_path / "mirror")
    with pytest.raises(DataError, match="is not a folder"):
        fetch("iris", mirrored, print)

    (mirrored.mirror / "libsvm").mkdir(parents=True)
    (mirrored.mirror / "libsvm" / "iris.scale").write_bytes(BODY)
    assert fetch("iris", mirrored, print).source == "mirror"
    assert server.script == ["fine"]
