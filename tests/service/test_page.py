"""The page in headless Chromium, used as a person would. Each test leaves a screenshot in its temporary folder."""

import json
import math
import os
import shutil
import zipfile
from pathlib import Path
from urllib.parse import urljoin

import pytest
import xarray as xr
from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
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
    def __init__(self, browser, until, folder):
        self.browser, self.until, self.folder = browser, until, folder

    def __getitem__(self, selector):
        return self.until(lambda: self.browser.find_elements("css selector", selector))[0]

    def open(self, server):
        self.browser.get(f"{server.url}/#{EXAMPLE}")

    def read(self, selector, property="textContent"):
        """A property of each element, read at one moment, since the page redraws as answers come."""
        script = "return [...document.querySelectorAll(arguments[0])].map((each) => each[arguments[1]])"
        return self.browser.execute_script(script, selector, property)

    def hover(self, element, right=0, down=0):
        """The text that shows at this offset from the element's middle."""
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        ActionChains(self.browser, duration=0).move_to_element_with_offset(element, right, down).perform()
        return self["#tip:not([hidden])"].text

    def paste(self, text):
        self["#show-paste"].click()
        self.browser.execute_script("arguments[0].value = arguments[1]", self["#pasted"], text)
        self["#open-pasted"].click()

    def without_solves(self):
        """Until the page is left, its solves go unanswered, so that trying a form compiles no model."""
        self.browser.execute_script("""
            const real = fetch;
            window.fetch = (path, options) => (path === "page/preview" ? new Promise(() => {}) : real(path, options));
        """)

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
        self.browser.find_element("xpath", f"//*[self::a or self::button][text()='{text}']").click()
        return self.until(lambda: next(folder.glob(pattern), None))


@pytest.fixture
def page(browser, until, tmp_path):
    yield Page(browser, until, tmp_path)
    browser.save_screenshot(tmp_path / "page.png")
    # The page keeps its edits as it is left, so they are cleared from a file of the service that is not the page.
    browser.get(urljoin(browser.current_url, "/page/static/page.css"))
    browser.execute_script("sessionStorage.clear()")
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
        import("./page/static/case.js").then(({ TypedCase }) =>
          done(JSON.stringify(new TypedCase(declared, example).document())));
    """
    declared = server.get("/page/form").json()
    assert set(declared["examples"]) == {path.stem for path in EXAMPLES.glob("*.toml")}
    for name in declared["examples"]:
        path, example = EXAMPLES / f"{name}.toml", server.get(f"/page/examples/{name}").json()
        expected = sweeps.study.load(path).case if "sweep" in read_document(path) else jb.load(path)
        found = case_from_document(json.loads(page.browser.execute_async_script(script, declared, example)))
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
    across, down, text = server.get(f"/page/{page['.job'].get_attribute('id').replace('-', 's/')}/picture").json()[
        "points"
    ][0]
    size = page[".job img"].size
    assert (
        page.hover(page[".job img"], round((across - 0.5) * size["width"]), round((down - 0.5) * size["height"]))
        == text
    )
    assert "eccentricity ε: 0.1\nclearance = 51 µm" in text
    assert float(text.split()[2]) == load_of(eccentricity=0.1, clearance=51e-6)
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


def test_one_click_draws_the_usual_curves_which_show_their_values_and_follow_the_form(page, server):
    page.open(server)
    page.output("load")
    page["#usual summary"].click()
    lines = page.hover(page["[data-curve=load] [data-at='3']"]).splitlines()
    assert lines[0].strip() == "eccentricity: 0.2" and float(lines[1].split()[1]) == load_of(eccentricity=0.2)
    # The series does not converge at large eccentricities.
    assert "series" in page.hover(page["[data-curve=load] .warned"])
    page.type("#field-speed", "1500")
    page.choose("#against", "clearance")
    point = page["#usual:not(.stale) [data-curve=load][aria-label$=clearance] [data-at='3']"]
    lines = page.hover(point).splitlines()
    assert lines[0] == "radial clearance: 51 µm"
    assert float(lines[1].split()[1]) == load_of(clearance=51e-6, speed=50 * math.pi)


def test_the_keys_the_labels_and_the_drawing_follow_the_shape_and_the_feed(page, server):
    page.open(server)
    page.output("load")
    page.without_solves()

    def shows(selector, *texts, property="textContent"):
        page.until(lambda: page.read(selector, property) == list(texts), 30)

    page.choose("#example", "orifice_journal")
    shows("[data-key=supply_pressure] .unit", "bar abs")
    assert page.read("[data-key=supply_pressure] .gauge") == ["= 5 bar gauge"]
    page.type("#field-length", "70")
    page.type("#field-diameter", "50")
    shows("#geometry:not(.stale) text", "157.1 mm", "70 mm", "70 mm", "50 mm")
    box = page["#drawing .rim"].size
    assert box["width"] / box["height"] == pytest.approx(math.pi * 50 / 70, rel=0.01)
    assert page.read("#case [data-key=clearance] label") == ["radial clearance"]
    assert not {"row_latitude", "row_diameter", "permeability", "sliding_speed"} & set(
        page.read(".add option", "value")
    )
    page.browser.save_screenshot(page.folder / "journal.png")

    page.choose("#field-shape", "rectangle")
    shows("#case [data-key=clearance] label", "clearance (flying height)")
    assert page.read("#field-kind option", "value") == ["porous_wall", "porous_inserts", "orifices"]
    keys = set(page.read(".add option", "value"))
    assert "sliding_speed" in keys and not {"speed", "eccentricity", "grooves", "pads", "liquid"} & keys
    assert not page.read("#field-eccentricity")
    page.choose("#field-kind", "porous_wall")
    shows("#geometry:not(.stale) #drawing .fed title", "surface")
    page.choose("#add-table-", "zone")
    page.type("[id='field-zone_1.length']", "20")
    shows("#geometry:not(.stale) #drawing .recess title", "zone_1")
    assert "band" in page.read("#add-zones-zone_1 option", "value") and "arc" not in page.read(".add option", "value")


def test_a_reload_keeps_the_edits_and_a_case_is_saved_and_opened(page, server, tmp_path):
    page.open(server)
    page.output("load")
    page.type("#field-clearance", "3 thou")
    page["[name=study][value=sweep]"].click()
    page.type("#sweep-rows [name=count]", "7")
    page.browser.refresh()
    assert page.output("load") == load_of(clearance=76.2e-6)
    assert page.read("#field-clearance, #sweep-rows [name=count]", "value") == ["3 thou", "7"]
    saved = page.download("Save", tmp_path, "*.toml")
    assert jb.load(saved)["clearance"] == pytest.approx(76.2e-6) and "optimize" in read_document(saved)
    page["#reset"].click()
    page.until(lambda: page.read("#field-clearance", "value") == ["102"])
    page["#file"].send_keys(str(saved.rename(tmp_path / "<b>mine.toml")))
    page.until(lambda: page.read("#field-clearance", "value") == ["76.2"])
    assert page.output("load") == load_of(clearance=76.2e-6) and page["#example-summary"].text == "<b>mine.toml"
    page.paste('[bearing]\nshape = "<i>egg</i>"')
    assert "<i>egg</i>" in page["#file-error:not(:empty)"].text
    assert page.read("#field-clearance", "value") == ["76.2"]


def test_a_pasted_machine_is_edited_drawn_and_saved(page, server, tmp_path):
    page.open(server)
    page.output("load")
    page.without_solves()
    page.paste("""
        rotor = {rotor_mass = "1 kg", polar_inertia = 1e-4, transverse_inertia = 1e-3}
        operation = {speed = "30000 rpm"}
        bearings.front = {position = "40 mm", shape = "journal", diameter = 0.02, length = 0.03, clearance = 1e-5}
        bearings.rear = {position = "-40 mm", same_as = "front"}
    """)
    page.type("[id='field-rear.position']", "-60")
    page.until(lambda: page.read("#geometry:not(.stale) text")[:2] == ["130 mm", "20 mm"], 30)
    machine = jb.load(page.download("Save", tmp_path, "*.toml"))
    assert (machine["rear.position"], machine["rear.length"]) == pytest.approx((-0.06, 0.03))


def test_a_sweep_takes_tolerances(page, server):
    page.open(server)
    page.output("load")
    page["[name=study][value=sweep]"].click()
    page.type("#sweep-rows [name=count]", "3")
    page["#add-tolerance"].click()
    page.type("#tolerance-rows [data-key=clearance] input", "-2")
    page["#start"].click()
    assert "not positive" in page["#tolerance-rows .error:not(:empty)"].text
    page.type("#tolerance-rows input", "2")
    page.type("#trials", "16")
    page["#start"].click()
    id = page[".job[data-state=done]"].get_attribute("id").removeprefix("job-")
    deviations = xr.open_zarr(server.data / "jobs" / id / "store.zarr")["clearance_deviation"].values
    assert deviations.size == 16 and 1.5e-6 < abs(deviations).max() <= 2e-6
    page.picture(".job img")


def test_a_fit_recovers_the_clearance_from_a_file_of_measurements(page, server, tmp_path):
    loads = {at: load_of(eccentricity=at, clearance=90e-6).expected for at in (0.1, 0.2, 0.3)}
    table = "eccentricity,load [N/m]\n" + "".join(f"{at},{load:.7g}\n" for at, load in loads.items())
    (tmp_path / "rig.csv").write_text(table)
    page.open(server)
    page.output("load")
    page["[name=study][value=fit]"].click()
    page.type("#measurements", table.replace("load", "<b>lod</b>"))
    page["#start"].click()
    message = page["#study .error:not(:empty)"].text
    assert "<b>lod</b>" in message and "/tmp" not in message
    page["#measurements-file"].send_keys(str(tmp_path / "rig.csv"))
    page.until(lambda: page.read("#measurements", "value") == [table])
    page["#start"].click()
    assert page[".job:is([data-state=done], [data-state=failed]) .error"].text == ""
    page.picture(".job img")
    page[".job"].screenshot(str(tmp_path / "job.png"))
    assert jb.load(page.download("Case file", tmp_path, "*.toml"))["clearance"] == pytest.approx(90e-6, rel=1e-4)
    study = read_document(EXAMPLES / "fit_pad.toml")
    assert server.post("/jobs", json=study).json()["key"] == "measurements"
    assert server.get("/page/examples/fit_pad").json()["fitted"][1] == ["crown", "-2", "2"]
