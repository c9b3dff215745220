"""Open a report in headless Chromium, as a collaborator would."""

import json
import os
import shutil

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
return [...document.links].map((a) => a.getAttribute("href")).filter((to) => !/^(#|data:)/.test(to))
"""


def inspect_pages(folder):
    """Assert that every page is whole and needs nothing else. Returns each page's text."""
    needs(shutil.which("chromium") and shutil.which("chromedriver"), "Chromium and its driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    texts = {}
    with webdriver.Chrome(
        options, webdriver.ChromeService(shutil.which("chromedriver"))
    ) as browser:
        for page in sorted(folder.glob("*.html")):
            browser.get_log("performance")
            browser.get(page.as_uri())
            assert browser.execute_script(_FAULTS) == [], page.name
            assert browser.get_log("browser") == [], page.name
            assert all((folder / link).is_file() for link in browser.execute_script(_LINKS))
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
