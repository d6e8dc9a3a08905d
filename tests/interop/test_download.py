import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import revise


@pytest.fixture
def site(models, tmp_path, monkeypatch):
    """Serves the toy model on loopback, and works in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=models / "toy")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_download_lands_in_the_working_directory(site, models, tmp_path):
    assert revise.load(f"{site}/model.bnet").nodes == ("g1", "g2", "g3")
    assert (tmp_path / "model.bnet").read_bytes() == (models / "toy/model.bnet").read_bytes()


def test_a_file_of_the_same_name_is_not_overwritten(site, tmp_path):
    (tmp_path / "model.bnet").write_text("mine, mine\n")
    assert revise.load(f"{site}/model.bnet").nodes == ("g1", "g2", "g3")
    assert (tmp_path / "model.bnet").read_text() == "mine, mine\n"


def test_a_missing_page_is_bad_input(site, tmp_path):
    with pytest.raises(revise.InputError, match=r"absent\.bnet: cannot download.*404"):
        revise.load(f"{site}/absent.bnet")
    assert not list(tmp_path.iterdir())


def test_the_missing_extra_is_named(site, monkeypatch):
    monkeypatch.setitem(sys.modules, "colomoto_jupyter", None)
    with pytest.raises(revise.MissingExtraError, match="colomoto-jupyter"):
        revise.load(f"{site}/model.bnet")


def test_a_file_url_is_read_in_place(models):
    assert revise.load((models / "toy/model.bnet").as_uri()).nodes == ("g1", "g2", "g3")


@pytest.mark.parametrize("url", ["nonsense://", "http:///model.bnet", "http://["])
def test_what_is_no_url_is_refused(url):
    with pytest.raises(revise.InputError, match="URL"):
        revise.load(url)
