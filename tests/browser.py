"""Open a report in headless Chromium, as a collaborator would."""

import json
import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from support import needs

_FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
_FLAGS += [
    "--disable-background-networking",
    "--disable-component-update",
    "--window-size=1280,800",
]
_FAULTS = """
const faults = [];
for (const fold of document.querySelectorAll(".fold, .more")) fold.open = true;
for (const image of document.images) if (!image.naturalWidth) faults.push("broken: " + image.alt);
for (const figure of document.querySelectorAll("figure"))
  if (!figure.querySelector("figcaption").textContent) faults.push("a figure has no caption");
for (const link of document.querySelectorAll("a[href^='#']"))
  if (!document.getElementById(link.hash.slice(1))) faults.push("dead link: " + link.hash);
if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than the screen");
for (const heading of document.querySelectorAll("th.number")) {
  heading.querySelector("button").click();
  const rows = [...heading.closest("table").tBodies[0].rows];
  const cells = rows.map((row) => row.cells[heading.cellIndex]);
  const values = cells.map((cell) => Number(cell.textContent)).filter((value) => !isNaN(value));
  if (values.some((value, row) => value < values[row - 1]))
    faults.push("unsorted: " + heading.textContent);
}
return faults;
"""
_LINKS = """
const links = [...document.links].map((a) => a.getAttribute("href"));
return links.filter((to) => !/^(#|data:)/.test(to));
"""


@contextmanager
def chromium():
    needs(shutil.which("chromium") and shutil.which("chromedriver"), "Chromium and its driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


def resize(browser, width, height):
    """The part of the window that shows the page."""
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


def inspect_pages(folder):
    """Assert that every page is whole, fits a phone and needs nothing else. Returns their text."""
    texts = {}
    with chromium() as browser:
        resize(browser, 390, 800)
        for page in sorted(folder.glob("*.html")):
            browser.get_log("performance")
            browser.get(page.as_uri())
            assert browser.execute_script(_FAULTS) == [], page.name
            assert browser.get_log("browser") == [], page.name
            for link in set(browser.execute_script(_LINKS)):
                file, _, anchor = link.partition("#")
                linked = (folder / file).read_text(encoding="utf-8")
                assert not anchor or f'id="{anchor}"' in linked, link
            events = [
                json.loads(entry["message"])["message"] for entry in browser.get_log("performance")
            ]
            asked = [
                e["params"]["request"]["url"]
                for e in events
                if e["method"] == "Network.requestWillBeSent"
            ]
            assert [url for url in asked if not url.startswith(("data:", "chrome"))] == [
                page.as_uri()
            ]
            texts[page.name] = browser.execute_script("return document.body.innerText")
    return texts
