"""The shipped finite bearings: each optimum is at least as good as the best feasible point of a sweep."""

import numpy as np
import pytest

import jaxbearing as jb
import optim
import sweeps
from jaxbearing.files import case_from_document, read_document, to_si

RPM = np.pi / 30


def bounds(document):
    case, vary = case_from_document(document), document["optimize"]["vary"]
    return {name: [to_si(name, end, case) for end in ends] for name, ends in vary.items()}


def test_the_inserts_beat_a_sweep(examples):
    document = read_document(examples / "optimise_inserts.toml")
    study = optim.study.from_document(document)
    best = study.run(check=False)
    assert best.ok and best.outputs["mass_flow"] <= 1.5e-3
    assert "mass_flow" in [one.name for one in best.active]

    space = {name: np.geomspace(*ends, 4) for name, ends in bounds(document).items()}
    swept = sweeps.run(study.case, space, workers=0, check=False)
    point = swept.sweep.best(maximize="stiffness", subject_to={"mass_flow": (None, 1.5e-3)})
    assert point.stiffness <= best.objective < 1.1 * point.stiffness


@pytest.fixture(scope="module")
def grooves(examples):
    return read_document(examples / "optimise_grooves.toml")


def swept_grooves(document, designs):
    """Thirteen designs. Both sweeps have one shape, and so one compilation."""
    return sweeps.run(case_from_document(document), sweeps.together(designs), workers=0, check=False)


def test_eight_grooves_are_best(examples, grooves):
    document = read_document(examples / "optimise_groove_count.toml")
    # With the other three variables pinned by their bounds, this shares the next test's compilation.
    pinned = {name: [document["grooves"][name]] * 2 for name in grooves["optimize"]["vary"]}
    document["optimize"]["vary"] = pinned | document["optimize"]["vary"]
    best = optim.study.from_document(document).run(check=False)
    assert best.ok and best.design["groove_count"] == 8
    assert best.objective == pytest.approx(209e3 * RPM, rel=0.01)

    designs = {name: np.linspace(*ends, 13) for name, ends in bounds(document).items()}
    point = swept_grooves(document, designs).sweep.best(maximize="threshold_speed")
    assert point.groove_count == 8 and best.objective == pytest.approx(float(point.threshold_speed), rel=1e-6)


def test_the_four_groove_variables_beat_a_sweep(grooves):
    best = optim.study.from_document(grooves).run(check=False)
    assert best.ok and type(best.design["groove_count"]) is int and best.objective > 1.2 * 209e3 * RPM
    # SLSQP gets this far from the same start. Another local optimum, with shallower grooves, gives 29,214 rad/s.
    assert best.objective > 29_518

    # A Latin hypercube over the bounds, and then the optimum's close neighbours.
    box, random = bounds(grooves), np.random.default_rng(0)
    spread = {name: random.permutation(np.linspace(*ends, 13)) for name, ends in box.items()}
    near = {
        name: np.clip(best.design[name] + (high - low) * random.uniform(-0.05, 0.05, 13), low, high)
        for name, (low, high) in box.items()
    }
    for designs in (spread, near):
        swept = swept_grooves(grooves, designs | {"groove_count": designs["groove_count"].round()})
        assert swept.sweep.best(maximize="threshold_speed").threshold_speed <= best.objective


def test_the_grooved_pad_is_as_stiff_as_hammer_allows(examples):
    study = optim.study.load(examples / "optimise_grooved_pad.toml")
    best = study.run(check=False)
    assert best.ok and best.outputs["standard_flow"] <= 1e-3 / 60 * (1 + 1e-6)
    assert best.outputs["stability_margin"] >= 100 * (1 - 1e-6)
    assert best.objective > 1.2 * float(jb.solve(study.case).stiffness)
