"""The page as a reader meets it."""

import base64
import re
import shutil
import subprocess

import pytest

from tallpole import stock
from tallpole.reports.characters import printable
from tests.awkward import awkward_depot
from tests.browser import chromium

BUYS = """document.querySelector('table[aria-label="Buy list"]')"""
SECTION = f"{BUYS}.closest('section')"


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


@pytest.fixture(scope="module")
def radar(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "plan.html"
    best = stock.solve("example:radar", budget=30_000, gap=1e-3)
    best.write(path)
    return path, sorted({row.part for row in best.plan if row.added})


def column(tab, title):
    """The cells that the reader sees under a heading of the buy list."""
    return tab.run(f"""(() => {{
        const at = [...{BUYS}.tHead.rows[0].cells].findIndex(head => head.textContent === "{title}");
        return [...{BUYS}.tBodies[0].rows].filter(row => row.offsetHeight).map(row => row.cells[at].textContent);
    }})()""")


def click(tab, label):
    tab.run(f"[...{SECTION}.querySelectorAll('button')].find(button => button.textContent === '{label}').click()")


def type_in(tab, words):
    tab.run(f"{SECTION}.querySelector('input').select()")
    tab.run(f"{SECTION}.querySelector('input').focus()")
    tab.send("Input.insertText", text=words)


def assert_quiet(tab, path):
    asked = {event["request"]["url"] for event in tab.heard("Network.requestWillBeSent")}
    assert {url for url in asked if not url.startswith("data:")} == {path.as_uri()}
    assert not tab.heard("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")


def test_it_opens_with_the_decision_and_needs_nothing_else(tab, radar):
    tab.open(radar[0])
    assert tab.run("document.querySelector('main').innerText").startswith("Spend ")
    assert tab.run("[...document.querySelectorAll('h2')].map(h => h.textContent)") == [
        "What could make this wrong",
        "Approval",
        "Buy list",
        "How long jobs wait for parts",
        "Each WRA, before and after",
        "WRAs",
        "Assumptions and limits",
        "For the analyst",
        "What the money buys",
        "Greedy against exact",
        "Options that the plan was made with",
    ]
    heights = tab.run("[...document.querySelectorAll('svg')].map(svg => svg.getBoundingClientRect().height)")
    assert sum(height > 200 for height in heights) == 3
    assert_quiet(tab, radar[0])


def test_a_laptop_shows_the_risks_at_once_and_a_phone_needs_no_sideways_scrolling(tab, radar):
    tab.send("Emulation.setDeviceMetricsOverride", width=1366, height=650, deviceScaleFactor=1, mobile=False)
    tab.open(radar[0])
    assert tab.run("document.querySelector('.facts').getBoundingClientRect().bottom") <= 650
    tab.send("Emulation.setDeviceMetricsOverride", width=360, height=740, deviceScaleFactor=1, mobile=False)
    assert tab.run("document.documentElement.scrollWidth") <= 360
    tab.send("Emulation.clearDeviceMetricsOverride")


def test_the_buy_list_unfolds_and_sorts_by_value(tab, radar):
    path, bought = radar
    tab.open(path)
    assert len(column(tab, "Part")) == 20 < len(bought)
    click(tab, "Show all")
    click(tab, "Cost")
    costs = [float(text.replace(",", "")) for text in column(tab, "Cost")]
    assert len(costs) == len(bought) and costs == sorted(costs, reverse=True) and costs[0] > 1000
    click(tab, "Cost")
    assert [float(text.replace(",", "")) for text in column(tab, "Cost")] == costs[::-1]
    click(tab, "Part")
    assert column(tab, "Part")[0] == bought[0]


def test_the_search_reaches_folded_rows(tab, radar):
    tab.open(radar[0])
    type_in(tab, "oring-12")
    assert column(tab, "Part") == ["ORING-12"]
    type_in(tab, "no such (part")
    assert column(tab, "Part") == []
    assert "0 rows matching" in tab.run(f"{SECTION}.innerText")


def test_paper_gets_every_buy_and_no_controls(tab, radar):
    path, bought = radar
    tab.open(path)
    tab.run(f"addEventListener('beforeprint', () => window.rows = {BUYS}.querySelectorAll('tr:not([hidden])').length)")
    pdf = base64.b64decode(tab.send("Page.printToPDF")["data"])
    assert tab.run("window.rows") == 1 + len(bought) + 1  # with the header and the total
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 7
    assert len(column(tab, "Part")) == 20

    tab.send("Emulation.setEmulatedMedia", media="print")
    tab.send("Emulation.setDeviceMetricsOverride", width=688, height=1000, deviceScaleFactor=1, mobile=False)  # A4
    assert tab.run("[...document.querySelectorAll('input, .more')].every(control => !control.offsetHeight)")
    assert tab.run("document.documentElement.scrollWidth") <= 688
    tab.send("Emulation.setEmulatedMedia", media="")
    tab.send("Emulation.clearDeviceMetricsOverride")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext on PATH")
def test_each_printed_page_of_the_buy_list_has_its_header(tab, radar):
    tab.open(radar[0])
    pdf = base64.b64decode(tab.send("Page.printToPDF")["data"])
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True).stdout
    assert text.count(b"Unit price") >= 2


def test_names_are_shown_and_never_run(tab, tmp_path):
    best, path = stock.solve(awkward_depot(), budget=1e6), tmp_path / "plan.html"
    best.write(path)
    tab.open(path)
    assert sorted(column(tab, "Part")) == sorted(printable(row.part) for row in best.plan if row.added)
    assert tab.run("[window.ran ?? 0, document.scripts.length, document.images.length]") == [0, 1, 0]
    type_in(tab, "<img src")
    assert column(tab, "Part") == ['"><img src=x onerror="window.ran=1">']
    assert tab.run("document.images.length") == 0
    assert_quiet(tab, path)
