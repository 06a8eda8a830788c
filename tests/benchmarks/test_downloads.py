"""Public data are fetched and checked. The server here is a local one, with a synthetic image."""

import functools
import hashlib
import re
import socket
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pooch
import public_data
import pytest

IMAGE = b"3 2 1\n1\nfacies\n0\n1\n2\n3\n4\n5\n"
CELLS = [[[0], [3]], [[1], [4]], [[2], [5]]]


@pytest.fixture
def origin(monkeypatch):
    entry = {
        "name": "set/image.sgems",
        "repository": "maker/images",
        "commit": "0a1b",
        "path": "Part 1/ti.SGEMS",
        "sha256": hashlib.sha256(IMAGE).hexdigest(),
        "equivalent": "",
        "equivalent_sha256": "",
    }
    monkeypatch.setitem(public_data.ORIGINS, entry["name"], entry)
    return entry


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.delenv("GEOWAVE_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pooch, "os_cache", lambda project: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def served(origin, cache, monkeypatch, tmp_path):
    """The file that the server gives for the image."""
    path = tmp_path / "server/maker/images/0a1b/Part 1/ti.SGEMS"
    path.parent.mkdir(parents=True)
    path.write_bytes(IMAGE)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "server")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setattr(public_data, "SERVER", f"http://127.0.0.1:{server.server_port}")
        yield path
        server.shutdown()


@pytest.fixture
def folder(served, monkeypatch, tmp_path):
    """An empty folder that GEOWAVE_DATA names, while the server is up."""
    (tmp_path / "data/set").mkdir(parents=True)
    monkeypatch.setenv("GEOWAVE_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


def test_a_file_is_downloaded_only_once(served):
    assert public_data.image("set/image.sgems").tolist() == CELLS
    served.unlink()
    assert public_data.fetch("set/image.sgems").read_bytes() == IMAGE


def test_a_damaged_file_in_the_cache_is_downloaded_again(served):
    public_data.fetch("set/image.sgems").write_bytes(b"damaged")
    assert public_data.fetch("set/image.sgems").read_bytes() == IMAGE


def test_a_download_with_another_checksum_is_not_kept(served, cache):
    served.write_bytes(IMAGE.replace(b"5", b"6"))
    with pytest.raises(ValueError, match="does not match"):
        public_data.fetch("set/image.sgems")
    assert [path for path in cache.rglob("*") if path.is_file()] == []


def test_a_file_that_has_left_its_repository_is_an_error_and_no_reason_to_skip(served):
    served.unlink()
    with pytest.raises(OSError, match="404"):
        public_data.fetch("set/image.sgems")


def test_without_a_network_the_error_says_what_to_do(origin, cache, monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setattr(public_data, "SERVER", f"http://127.0.0.1:{unanswered.getsockname()[1]}")
        with pytest.raises(public_data.OfflineError, match="set GEOWAVE_DATA"):
            public_data.fetch("set/image.sgems")


def test_a_folder_is_read_in_place_and_checked(folder, cache):
    path = folder / "set/image.sgems"
    path.write_bytes(IMAGE)
    assert public_data.fetch("set/image.sgems") == path
    path.write_bytes(b"damaged")
    with pytest.raises(ValueError, match="checksum"):
        public_data.fetch("set/image.sgems")
    assert path.read_bytes() == b"damaged"
    assert not cache.exists()


def test_a_file_that_the_folder_lacks_is_not_downloaded(folder):
    with pytest.raises(FileNotFoundError, match=r"has no set/image\.sgems"):
        public_data.fetch("set/image.sgems")


def test_an_archive_in_the_folder_gives_the_same_image(folder, origin):
    np.savez(folder / "image.npz", codes=np.arange(6).reshape(1, 2, 3))
    origin.update(equivalent="image.npz", equivalent_sha256=pooch.file_hash(folder / "image.npz"))
    assert public_data.image("set/image.sgems").tolist() == CELLS


def test_every_file_has_a_fixed_commit_a_checksum_and_a_credit():
    assert "strebelle.sgems" in public_data.ORIGINS
    for entry in public_data.ORIGINS.values():
        assert re.fullmatch("[0-9a-f]{40}", entry["commit"])
        assert re.fullmatch("[0-9a-f]{64}", entry["sha256"])
        assert entry["credit"]
