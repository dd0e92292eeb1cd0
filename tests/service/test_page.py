"""The page in headless Chromium, used as a person would. Each test leaves a screenshot in its temporary folder."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest
import xarray as xr
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import jaxbearing as jb
import sweeps
from jaxbearing.files import case_from_document, read_document

EXAMPLES = Path(__file__).parents[2] / "examples"
EXAMPLE = "optimise_gas_fraction"  # a closed form
CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="The page's tests need a browser: apt-get install chromium chromium-driver"
)


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    flags = ["--headless", "--window-size=1400,1500", "--disable-gpu", "--disable-dev-shm-usage"]
    # The browser can reach nothing but loopback.
    flags += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # Chromium has no sandbox for root, as in a container
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


class Page:
    def __init__(self, browser, until):
        self.browser, self.until = browser, until

    def __getitem__(self, selector):
        return self.until(lambda: self.browser.find_elements("css selector", selector))[0]

    def open(self, server):
        self.browser.get(f"{server.url}/#{EXAMPLE}")

    def type(self, selector, text):
        self[selector].send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def choose(self, selector, value):
        Select(self[selector]).select_by_value(value)

    def output(self, name):
        """An output's value, once the page has caught up with its form."""
        return float(self[f"#result:not(.stale) [data-output={name}] .number"].text)

    def picture(self, selector, old=None):
        """The address of a picture, once one other than `old` has loaded."""
        image = self[selector]
        self.until(
            lambda: image.is_displayed() and image.get_property("naturalWidth") and image.get_property("src") != old
        )
        return image.get_property("src")

    def download(self, text, folder, pattern):
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)})
        self.browser.find_element("link text", text).click()
        return self.until(lambda: next(folder.glob(pattern), None))


@pytest.fixture
def page(browser, until, tmp_path):
    yield Page(browser, until)
    browser.save_screenshot(tmp_path / "page.png")
    browser.get("about:blank")
    # A refusal is logged as a network error, and some tests ask for one.
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def load_of(**changes):
    return pytest.approx(float(jb.solve(jb.load(EXAMPLES / f"{EXAMPLE}.toml").replace(**changes)).load), rel=1e-4)


def test_editing_a_parameter_changes_the_outputs_and_the_pressure(page, server):
    page.open(server)
    assert page.output("load") == load_of()
    assert page["#field-clearance"].get_property("value") == "102"
    assert page["[data-key=clearance]"].get_attribute("title") == jb.PARAMETERS["clearance"].meaning
    before = page.picture("#pressure")
    page.type("#field-clearance", "80")
    assert page.output("load") == load_of(clearance=80e-6)
    page.picture("#pressure", before)
    page.type("#field-clearance", "3 thou")
    assert page.output("load") == load_of(clearance=76.2e-6)
    fetched = page.browser.execute_script("return performance.getEntriesByType('resource').map((each) => each.name)")
    assert len(fetched) > 6 and all(address.startswith(f"{server.url}/") for address in fetched)


def test_an_error_shows_beside_its_field_and_takes_the_numbers_away(page, server):
    page.open(server)
    page.output("load")
    page.type("#field-eccentricity", "1.5")
    assert "out of range" in page["#case [data-key=eccentricity] .error:not(:empty)"].text
    assert page["#values"].text == "" and not page["#pressure"].is_displayed()
    page.type("#field-eccentricity", "0.2")
    assert page.output("load") == load_of(eccentricity=0.2)
    assert page["#case [data-key=eccentricity] .error"].text == ""
    page.type("#field-clearance", "<b>wide</b>")
    message = page["#case [data-key=clearance] .error:not(:empty)"].text
    assert "<b>wide</b>" in message and "bare number" not in message
    assert page["#field-clearance"].get_attribute("aria-invalid") == "true"


def test_the_form_of_every_example_gives_back_its_case(page, server):
    page.open(server)
    page.output("load")
    script = """
        const [declared, example, done] = arguments;
        import("./page/static/form.js").then(({ CaseForm }) =>
          done(Object.assign(new CaseForm(declared), example).document()));
    """
    declared = server.get("/page/form").json()
    assert set(declared["examples"]) == {path.stem for path in EXAMPLES.glob("*.toml")}
    for name in declared["examples"]:
        path, example = EXAMPLES / f"{name}.toml", server.get(f"/page/examples/{name}").json()
        expected = sweeps.study.load(path).case if "sweep" in read_document(path) else jb.load(path)
        found = case_from_document(page.browser.execute_async_script(script, declared, example))
        numbers = {key: pytest.approx(v, rel=1e-9, abs=0) for key, v in expected.values.items() if isinstance(v, float)}
        assert dict(found.values) == dict(expected.values) | numbers, name
        assert "table" not in example["study"].get("sweep", {})


def test_a_sweep_is_started_watched_drawn_and_downloaded(page, server, tmp_path):
    page.open(server)
    page.output("load")
    page["[name=study][value=sweep]"].click()
    page["#add-sweep"].click()
    page.type("#sweep-rows [data-key=clearance] [name=stop]", "2 kg")
    page.type("#job-name", "<i>rig</i>")
    page["#start"].click()
    assert "kg" in page["#sweep-rows [data-key=clearance] .error:not(:empty)"].text
    page.type("#sweep-rows [data-key=clearance] [name=stop]", "150")
    page["#start"].click()
    assert page[".job[data-state=done] strong"].text == "<i>rig</i>"
    curves = page.picture(".job img")
    page.choose(".job [aria-label='Kind of plot']", "map")
    maps = page.picture(".job img", curves)
    assert page[".job [aria-label=Output]"].text.startswith("first outputs")
    page.choose(".job [aria-label=Output]", "load")
    page.picture(".job img", maps)
    assert "The series is outside the range where it converges" in page[".job pre"].text
    zipfile.ZipFile(page.download("Store", tmp_path, "*.zip")).extractall(tmp_path / "store")
    load = xr.open_zarr(tmp_path / "store")["load"]
    assert load.shape == (15, 15)
    assert float(load[0, -1]) == load_of(eccentricity=0.1, clearance=150e-6)


def test_a_running_job_shows_its_progress_and_can_be_cancelled(page, server, sweep):
    id = server.submit(sweep(10_000, 4000))
    page.open(server)
    page.until(lambda: page[".job[data-state=running] progress"].get_property("value"))
    assert "of 40,000,000" in page[".job"].text
    page[".job [name=cancel]"].click()
    assert page[".job[data-state=cancelled] .state"].text == server.job(id)["state"] == "cancelled"


def test_with_the_token_an_optimisation_is_started_drawn_and_downloaded(page, guarded, tmp_path):
    page.open(guarded)
    page.until(page["#token"].is_displayed)
    page.type("#token", "a guess" + Keys.ENTER)
    assert page["#login .error:not(:empty)"].text == "That is not the token."
    page.type("#token", guarded.token + Keys.ENTER)
    page.output("load")
    page["[name=study][value=optimize]"].click()
    page.choose("#goal", "load")
    page["#start"].click()
    page[".job[data-state=done]"]
    page.picture(".job img")
    # The narrowest clearance that the form suggests, half the case's own, carries the most.
    result = json.loads(page.download("JSON", tmp_path, "*.json").read_text())
    assert result["design"] == {"clearance": pytest.approx(51e-6, rel=1e-3)}
