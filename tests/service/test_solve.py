"""POST /solve answers as the command line does, and the routes are described."""

import json
from concurrent.futures import ThreadPoolExecutor

import jax
import pytest
import tomli_w

import jaxbearing as jb
from jaxbearing_app.service.limits import Limits
from jaxbearing_app.service.warm_models import WarmModels

TOML = {"Content-Type": "application/toml"}


def test_toml_and_json_give_the_answer_of_the_command_line(server, run, case, case_file):
    expected = json.loads(run("solve", case_file, "--json").stdout)
    numbers = {name: pytest.approx(expected[name], rel=1e-12) for name in case["outputs"]}
    for answer in (
        server.post("/solve", content=case_file.read_bytes(), headers=TOML),
        server.post("/solve", json=case),
    ):
        assert list(answer.json()) == list(expected)
        assert answer.json() == expected | numbers


def test_no_solution_is_an_answer_with_a_status_and_no_number(server, case):
    answer = server.post("/solve", json=case | {"operation": {"speed": "260 rad/s", "applied_load": 1e9}})
    assert (answer.status_code, answer.json()["status"], answer.json()["load"]) == (200, "overloaded", None)


def test_eight_clients_each_get_their_own_answer_while_a_sweep_runs(server, case, case_file, sweep):
    def load(eccentricity):
        changed = case | {"operation": case["operation"] | {"eccentricity": eccentricity}}
        return server.post("/solve", json=changed).json()["load"]

    load(0.3)
    id = server.submit(sweep(10_000, 4000))
    server.under_way(id)
    values = [0.01 * step for step in range(1, 33)]
    with ThreadPoolExecutor(8) as clients:
        loads = list(clients.map(load, values))
    assert server.job(id)["state"] == "running"
    base = jb.load(case_file)
    assert loads == pytest.approx([float(jb.solve(base.replace(eccentricity=value)).load) for value in values])


def test_a_model_compiles_once_and_the_least_used_is_dropped(case_file, monkeypatch):
    traced = []
    monkeypatch.setattr("jaxbearing_app.service.warm_models.solve", lambda case: traced.append(case.outputs[0]))
    monkeypatch.setattr(jax, "clear_caches", lambda: None)  # the other tests still need them
    models, base = WarmModels(Limits(models=2)), jb.load(case_file)
    for step, name in enumerate(["load", "minimum_gap", "load", "power_loss", "load", "minimum_gap"]):
        models.solve(base.replace(outputs=[name], eccentricity=0.1 * step))
    assert traced == ["load", "minimum_gap", "power_loss", "minimum_gap"]


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("bearing", "clearence", "20 um"),
        ("bearing", "clearance", "20 kg"),
        ("bearing", "shape", "cube"),
        ("operation", "eccentricity", 1.5),
        ("operation", "speed", [1, 2]),
    ],
)
def test_bad_input_gets_the_message_of_the_command_line(server, run, case, tmp_path, table, key, value):
    case[table][key] = value
    (path := tmp_path / "bad.toml").write_text(tomli_w.dumps(case))
    answer = server.post("/solve", content=path.read_bytes(), headers=TOML)
    assert (answer.status_code, answer.json()["key"]) == (422, key)
    assert run("solve", path).stderr == f"Error: {answer.json()['detail']}\n"


@pytest.mark.parametrize("route", ["/solve", "/jobs"])
@pytest.mark.parametrize("form", ["toml", "json"])
def test_a_body_that_is_no_case_is_a_4xx(server, route, form):
    bodies = [b"", b"[]", b"null", b"{", b"\xff\xfe\x00", b"[" * 50_000, b"a = " + b"[" * 50_000, b"sweep = 1"]
    bodies += [b'{"sweep": {"\\ud800": [1]}}', b'{"bearing": {"clearance": NaN}}', b'{"optimize": null}']
    for body in bodies:
        answer = server.post(route, content=body, headers={"Content-Type": f"application/{form}"})
        assert answer.status_code == 422 and answer.json()["detail"], body[:40]


def test_any_value_in_any_key_is_accepted_or_a_4xx(server, sweep, optimisation):
    odd = [None, True, -1, 1e400, 10**400, "", "x", [], [[1]], {}, {"a": 1}, [None, None]]
    studies = {"sweep": sweep(), "optimize": optimisation()}
    keys = {
        "sweep": ["eccentricity", "order", "gradients", "precision", "together", "samples", "tolerances"],
        "optimize": ["maximize", "vary", "subject_to", "starts", "pareto", "operating_points", "tolerances"],
    }
    for kind, study in studies.items():
        for value in odd:
            for changed in [{kind: study[kind] | {key: value}} for key in keys[kind]] + [{"outputs": value}]:
                body = json.dumps(study | changed)
                answer = server.post("/jobs", content=body, headers={"Content-Type": "application/json"})
                assert answer.status_code in (202, 422), changed
                if answer.status_code == 202:
                    server.post(f"/jobs/{answer.json()['id']}/cancel")


def test_openapi_describes_the_routes(server):
    paths = server.get("/openapi.json").json()["paths"]
    job = {f"/jobs/{{id}}{end}" for end in ("", "/cancel", "/result", "/store/{key}", "/plot", "/report")}
    assert set(paths) == {"/solve", "/jobs", "/limits", *job}
    for route in ("/solve", "/jobs"):
        assert set(paths[route]["post"]["requestBody"]["content"]) == {"application/toml", "application/json"}
    assert "/openapi.json" in server.get("/nowhere").json()["detail"]
