"""The command's server, asked as a browser or another program on this computer would ask it."""

import json
import signal
import socket
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.explore.conftest import serving

TRIAL = {"years": "2", "rules": "2020", "changes": []}


def asked(served, what, body=None, *, token=None, **headers):
    address = urlsplit(served.address)
    connection = HTTPConnection(address.hostname, address.port, timeout=300)
    path = (address.path if token is None else token) + what
    headers = {"Content-Type": "application/json"} | {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
    return connection.getresponse()


def test_the_page_is_served_under_a_policy_that_keeps_it_offline_and_unframed(served):
    response = asked(served, "")
    policy = response.getheader("Content-Security-Policy")
    assert response.status == 200 and "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert asked(served, "", Host=f"localhost:{urlsplit(served.address).port}").status == 200


@pytest.mark.parametrize(
    "wrong",
    [
        {"token": "/"},
        {"token": f"/{'0' * 32}/"},
        {"Host": "other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_others_can_neither_read_nor_save(served, wrong):
    for what, body in (("site", None), ("save", {"trial": TRIAL, "kind": "site", "name": "not mine"})):
        response = asked(served, what, body, **wrong)
        assert response.status == 403 and b"Fir" not in response.read()
    assert not (served.site.parent / "not mine").exists()


@pytest.mark.parametrize(
    ("what", "body", "headers", "status"),
    [("save", {"a": 1}, {"Content_Type": "text/plain"}, 415), ("run", [1], {}, 400), ("../site", None, {}, 404)],
)
def test_a_request_that_the_page_never_makes_is_refused(served, what, body, headers, status):
    assert asked(served, what, body, **headers).status == status


@pytest.mark.parametrize("trial", [None, 3, TRIAL | {"changes": [1]}, TRIAL | {"length": "9", "export": ["all"]}])
def test_a_malformed_trial_gets_a_message(served, trial):
    assert "error" in json.loads(asked(served, "run", {"trial": trial}).read())


def test_a_long_run_tells_its_progress_and_holds_up_no_other_tab(served):
    long = asked(served, "run", {"trial": TRIAL | {"years": "5000"}})
    assert "accepted" in json.loads(long.readline()) and 0 < json.loads(long.readline())["progress"] < 0.1
    assert b"2010 to 2011" in asked(served, "run", {"trial": TRIAL}).read()
    long.close()


def test_a_taken_port_is_named(nutsfor, site_folder):
    with socket.create_server(("127.0.0.1", 0)) as mine:
        outcome = nutsfor("explore", site_folder, "--no-browser", "--port", mine.getsockname()[1])
    assert outcome.code == 1 and "another program is using it" in outcome.err


def test_nothing_is_saved_among_the_inputs(nutsfor, site_folder):
    outcome = nutsfor("explore", site_folder, "--out", site_folder / "Input data" / "trials")
    assert outcome.code == 1 and "holds the site's inputs" in outcome.err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_it_quietly_in_the_middle_of_a_run(served, site_folder):
    psutil = pytest.importorskip("psutil")
    with serving(site_folder) as own:
        assert urlsplit(own.address).path != urlsplit(served.address).path
        listening = [one.laddr.ip for one in psutil.Process(own.process.pid).net_connections() if not one.raddr]
        assert listening == ["127.0.0.1"]
        asked(own, "run", {"trial": TRIAL | {"years": "5000"}}).readline()
        own.process.send_signal(signal.SIGINT)
        assert own.process.wait(120) == 0
        assert own.process.stderr.read().splitlines()[1:] == ["Stopped."]
