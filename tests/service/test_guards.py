"""Who may use the service, what a study may name, and how much it may ask. Every request goes to our own service."""

import tomllib

import httpx
import psutil
import pytest

from jaxbearing_app.service.limits import Refusal
from jaxbearing_app.service.web.guards import Access


def test_the_service_and_its_cluster_listen_on_loopback_alone(server, sweep):
    server.ended(server.submit(sweep()))
    processes = [psutil.Process(server.process.pid), *server.family()]
    listening = [
        each.laddr.ip for process in processes for each in process.net_connections() if each.status == "LISTEN"
    ]
    assert len(listening) >= 3 and set(listening) == {"127.0.0.1"}


def test_a_start_that_is_unsafe_or_cannot_work_is_refused(server, listener, run, tmp_path, monkeypatch):
    monkeypatch.setattr("jaxbearing_app.service.server._tune", lambda: None)  # it would change the whole process
    # The port is taken, so that no service starts even if a check is missing.
    words = ["serve", "--data", tmp_path / "data", "--port", listener.getsockname()[1]]
    for flags, message in [
        (["--host", "0.0.0.0"], "needs a token"),
        (["--allow-host", "rig.test"], "needs a token"),
        (["--token", "short"], "8 or more"),
        (["--max-resolution", "finest"], "fine"),
        ([], "Cannot listen"),
        (["--port", 0, "--data", server.data], "Another service"),
    ]:
        result = run(*words, *flags)
        assert result.exit_code == 2 and message in result.stderr
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Host": "localhost.other.test"},
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_another_web_page_can_neither_write_nor_read(server, sweep, headers):
    for method in ("POST", "GET", "OPTIONS"):
        answer = server.http.request(method, "/jobs", json=sweep(), headers=headers)
        assert answer.status_code == 403 and "access-control-allow-origin" not in answer.headers
    assert server.get("/jobs", headers={"Origin": server.url}).json() == []


def test_what_a_plain_form_can_send_is_refused(server, case_file):
    for kind in ("text/plain", "application/x-www-form-urlencoded", "multipart/form-data"):
        assert server.post("/solve", content=case_file.read_bytes(), headers={"Content-Type": kind}).status_code == 415


def test_every_route_but_the_empty_page_needs_the_token(guarded):
    paths = guarded.get("/openapi.json").json()["paths"]
    routes = [(method, path.format(id="ab", key="zarr.json")) for path, methods in paths.items() for method in methods]
    routes += [("get", "/openapi.json"), ("get", "/page/jobs"), ("get", "/page/form"), ("post", "/page/preview")]
    with httpx.Client(base_url=guarded.url, trust_env=False) as stranger:
        for method, path in routes:
            for headers in ({}, {"Authorization": "Bearer"}, {"Authorization": f"Bearer {guarded.token}x"}):
                assert stranger.request(method, path, headers=headers).status_code == 401, path
        assert stranger.get("/").status_code == 200
    assert guarded.get("/jobs", headers={"Host": "rig.test:80"}).status_code == 200
    assert guarded.get("/jobs", headers={"Host": "other.test"}).status_code == 403


def test_the_key_in_a_link_reads_one_job_and_no_more(guarded, sweep):
    ids = [guarded.submit(sweep()) for _ in range(2)]
    guarded.ended(ids[1])
    key = guarded.get("/page/jobs").json()[0]["key"]
    with httpx.Client(base_url=guarded.url, params={"key": key}, trust_env=False) as link:
        assert link.get(f"/jobs/{ids[0]}/result").status_code == 200
        refused = link.get(f"/jobs/{ids[1]}/result"), link.get("/jobs"), link.delete(f"/jobs/{ids[0]}")
        assert [answer.status_code for answer in refused] == [401] * 3


def test_a_public_service_knows_its_addresses_and_still_needs_the_token():
    def check(host, token):
        headers = [(b"host", host.encode()), (b"authorization", f"Bearer {token}".encode())]
        Access("0.0.0.0", [], "the-token").check({"method": "GET", "path": "/jobs", "headers": headers})

    for host in ("192.0.2.7:8000", "[2001:db8::7]:8000"):
        check(host, "the-token")
        with pytest.raises(Refusal, match="needs its token"):
            check(host, "another")
    with pytest.raises(Refusal, match="--allow-host"):
        check("other.test", "the-token")


def test_a_study_cannot_name_a_path_a_url_or_code(server, sweep, optimisation, listener, tmp_path):
    table, trace = tmp_path / "points.csv", tmp_path / "trace"
    table.write_text("speed\n100\n")
    code = f"__import__('pathlib').Path({str(trace)!r}).touch()"
    studies = []
    for place in (str(table), table.as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/points.csv"):
        studies += [sweep() | {"sweep": sweep()["sweep"] | {key: place}} for key in ("table", "store")]
        studies += [optimisation() | {"optimize": optimisation()["optimize"] | {"start_from": place}}]
    for key in ("diameter", "shape", "form_error"):
        studies += [sweep() | {"bearing": sweep()["bearing"] | {key: code}}]
    studies += [optimisation() | {"optimize": optimisation()["optimize"] | {"optimizer": code}}]
    assert [server.post("/jobs", json=study).status_code for study in studies] == [422] * len(studies)
    assert not trace.exists()
    with pytest.raises(BlockingIOError):
        listener.accept()


def test_a_store_serves_its_own_files_alone(server, sweep):
    id = server.ended(server.submit(sweep()))["id"]
    assert server.get(f"/jobs/{id}/store/zarr.json").status_code == 200
    for key in (
        "%2e%2e/job.json",
        "..%2fjob.json",
        str(server.data / "jobs" / id / "job.json"),
        "load",
        "%00",
        "a" * 999,
    ):
        assert server.get(f"/jobs/{id}/store/{key}").status_code == 404, key


def test_a_large_body_is_refused_with_or_without_its_length(server):
    body = b"#" * (server.get("/limits").json()["body_bytes"] + 1)
    for content in (body, iter([body])):
        answer = server.post("/solve", content=content, headers={"Content-Type": "application/toml"})
        assert answer.status_code == 413 and "1,048,576 bytes" in answer.json()["detail"]


def test_what_is_over_a_limit_is_refused_by_name(guarded, sweep, optimisation, case, case_file):
    grooved, fed = (tomllib.loads(case_file.with_stem(name).read_text()) for name in ("herringbone", "porous_inserts"))
    many = {"diameter": "5 m"}
    for route, study, message in [
        ("/jobs", sweep(10**6, 10**6), "points is 1,000,000,000,000, and this service takes at most 40,000,000"),
        ("/jobs", case | {"sweep": {"samples": {"count": 10**9, "speed": [1, 2]}}}, "points is 1,000,000,000"),
        ("/jobs", case | {"optimize": optimisation()["optimize"] | {"starts": 4096, "max_iterations": 10**4}}, "fewer"),
        ("/solve", fed | {"solver": {"resolution": "fine"}}, "resolution = 'fine' is finer"),
        ("/jobs", fed | {"sweep": {"resolution": ["coarse", "fine"]}}, "resolution = 'fine' is finer"),
        ("/jobs", fed | {"sweep": {"per_row": [4, 5, 6]}}, "models to compile"),
        ("/solve", fed | {"bearing": fed["bearing"] | many, "feed": fed["feed"] | {"per_row": 49}}, "per_row is 98"),
        ("/solve", grooved | {"grooves": grooved["grooves"] | {"groove_count": 33}}, "off the centre is 33"),
    ]:
        answer = guarded.post(route, json=study)
        assert answer.status_code == 422 and message in answer.json()["detail"], message
    assert guarded.get("/jobs").json() == []


def test_a_full_queue_refuses_until_there_is_room(guarded, sweep):
    ids = [guarded.submit(sweep(10_000, 4000)), guarded.submit(sweep())]
    answer = guarded.post("/jobs", json=sweep())
    assert (answer.status_code, answer.headers["retry-after"]) == (429, "5")
    assert "it takes 2 jobs" in answer.json()["detail"]
    guarded.post(f"/jobs/{ids[1]}/cancel")
    assert guarded.post("/jobs", json=sweep()).status_code == 202


def test_a_huge_count_or_a_deep_key_is_refused_and_not_a_failure(server, case):
    for digits in (400, 30):
        ranged = {"sweep": {"speed": {"start": 0, "stop": 1, "count": 10**digits}}}
        sampled = {"sweep": {"samples": {"count": 4, "seed": 10**digits, "speed": [0, 1]}}}
        for route, tables in (("/jobs", ranged), ("/jobs", sampled), ("/solve", {"solver": {"order": 10**digits}})):
            answer = server.post(route, json=case | tables)
            assert answer.status_code == 422 and len(answer.text) < 400, answer.text
    answer = server.post("/solve", content="a." * 20_000 + "a = 1", headers={"Content-Type": "application/toml"})
    assert answer.status_code == 422 and "nested too deeply" in answer.text
