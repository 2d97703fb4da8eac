"""The HTML pages, in headless Chromium."""

import shutil

import pytest
from support.helpers import parser_for

from glrbool import Grammar, Parser, render


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda r: None if r.url.startswith("file:") else trouble.append(r.url))

    def load(value):
        (tmp_path / "page.html").write_text(render(value, "html"))
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield load
    page.close()
    assert trouble == []


def test_stepping_through_a_trace(show):
    page = show(Parser(Grammar.bundled("okhotin-6")).trace("aa"))
    assert page.locator(".column").count() == 3 and page.locator(".node").count() == 1
    page.click("#next")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    assert "round 3" in page.inner_text("#status")
    assert sorted(page.locator(".arc.reduce text").all_text_contents()) == ["+A", "+S"]
    assert page.locator(".arc.invalidate text").all_text_contents() == ["✕A"]
    dashes = "path => getComputedStyle(path).strokeDasharray"
    assert page.locator(".arc.invalidate path").evaluate(dashes) != "none"
    page.locator(".node").first.click()
    assert "S -> • A" in page.inner_text("#items")
    page.keyboard.press("ArrowLeft")
    assert page.locator(".arc.invalidate").count() == 0
    page.click("#last")
    assert page.inner_text("#status").endswith("rejected")


def test_text_in_a_page_stays_text(show):
    text = "</script><img src=x onerror=fail()><!--"
    parser = parser_for(f"S -> {text!r}")
    for value in parser.trace(text), parser.parse(text), parser.table:
        page = show(value)
        assert page.locator("img").count() == 0 and text in page.inner_text("body")


def test_pointing_at_a_node_marks_its_text(show):
    parser = parser_for("S -> first:W rest:W*\nW -> /\\S+/\n%ignore /\\s+/")
    page = show(parser.parse("  😀😀\r\n<b>x</b> \x1bz"))
    assert page.locator(".source b").count() == 0
    for line, marked in [(0, "😀😀"), (1, "<b>x</b>"), (2, "\ufffdz")]:
        page.locator(".tree div").nth(line).hover()
        assert page.locator(".source mark").all_text_contents() == [marked]
    assert page.locator(".tree div").first.inner_text() == 'first: W "😀😀"'
    tree, source = (page.locator(each).bounding_box() for each in (".tree", ".source"))
    assert source["x"] >= tree["x"] + tree["width"]


def test_a_notebook_shows_a_tree_and_keeps_its_own_style(browser):
    page = browser.new_page()
    tree = parser_for('S -> "<script>" /./*').parse("<script>" + "x" * 3000)
    page.set_content(f"<summary id=own>own</summary>{tree._repr_html_()}")
    assert page.locator("script").count() == 0 and '"<script>"' in page.inner_text(".glrbool")
    assert page.locator(".tree div").count() == 2000
    assert page.evaluate("getComputedStyle(own).fontWeight") == "400"
    page.close()


SURVEY = """() => {
    const boxes = (s) => [...document.querySelectorAll(s)].map((e) => e.getBoundingClientRect());
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const faults = [];
    for (let step = 1; step <= slider.max; step += 1 + (slider.max >> 7)) {
        slider.value = step;
        slider.dispatchEvent(new Event("input"));
        const labels = boxes(".arc text"), [view] = boxes("#canvas");
        if (labels.some((a, n) => labels.slice(0, n).some((b) => meet(a, b))))
            faults.push(["overlap", step]);
        const changed = boxes(".arc:is(.shift, .reduce, .invalidate) text");
        if (!changed.some((box) => meet(box, view))) faults.push(["off screen", step]);
    }
    return faults;
}"""


@pytest.mark.parametrize("size", [50, 300])
@pytest.mark.slow
def test_a_real_trace_follows_the_step_and_can_be_read(show, size):
    text = "local function f(a) return a.b + g(1, {2, 3}) end\n" * (size // 50)
    page = show(Parser(Grammar.bundled("lua")).trace(text))
    assert page.evaluate(SURVEY) == [] and "Step 0 " not in page.inner_text("#status")
    widths = []
    for button in "#fit", "#in", "#out", "#out", "#fit":
        page.click(button)
        widths.append(page.locator("#canvas svg").bounding_box()["width"])
    assert widths[3] < widths[0] == widths[4] < widths[1]
