"""browse.py URL TOKEN [RUN]: uses the web pages in Chromium, or follows a run that has no worker.

With SCREENSHOTS set to a folder, each page that is looked at is saved there.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

URL, TOKEN, *RUN = sys.argv[1:]
MARKUP = "</script><img src=x onerror=alert(1)>"
# ORCID's own example of an iD.
ORCID = "https://orcid.org/0000-0002-1825-0097"
FITS = "it => it.scrollWidth <= it.clientWidth"
LOOKS = {"desk": (1200, 900, "light"), "dark": (1200, 900, "dark"), "phone": (375, 800, "light")}
expect.set_options(timeout=120_000)


def look(page, name):
    for device, (width, height, scheme) in LOOKS.items():
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=scheme)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, device)
        paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert (int(paper[4:].split(",")[0]) < 128) == (scheme == "dark")
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{name}-{device}.png", full_page=True)


def sign_in(page, token):
    page.goto(f"{URL}/sign-in")
    page.get_by_label("Your token").fill(token)
    page.keyboard.press("Enter")


def saved(page, link):
    with page.expect_download() as download:
        link.click()
    return Path(download.value.path()).read_bytes()


def catalogue(page):
    page.goto(f"{URL}/?batch=scan")
    expect(page.get_by_role("status")).to_have_text("21 datasets")
    page.get_by_role("link", name="Next").click()
    expect(page.locator(".card")).to_have_count(1)
    page.goto(URL)
    expect(page.get_by_role("status")).to_have_text("3 datasets")
    look(page, "catalogue")
    page.get_by_role("link", name="stabilizer").click()
    page.get_by_role("searchbox").fill("nothing like it")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Nothing matches")).to_be_visible()
    page.get_by_role("searchbox").fill("cat")
    page.keyboard.press("Enter")
    expect(page.locator(".card")).to_have_count(1)
    assert "backend=stabilizer" in page.url
    for key in ["Tab"] * 8 + ["Enter"]:
        page.keyboard.press(key)
    page.wait_for_url("**/datasets/cat@1")


def landing(page):
    page.get_by_label("Estimate any").fill("X0 Q1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Q1")
    page.get_by_label("Estimate any").fill("XYY")
    page.keyboard.press("Enter")
    assert abs(float(page.locator("#ask td").nth(1).inner_text()) + 1) < 0.25
    look(page, "dataset")
    about = json.loads(page.locator("script[type='application/ld+json']").text_content())
    assert about["@type"] == "Dataset" and about["creator"][0]["name"] == "Example Lab"
    shots = saved(page, page.locator("#files a").first)
    assert hashlib.sha256(shots).hexdigest() == page.locator("#files td code").first.inner_text()
    assert saved(page, page.get_by_text("Save SVG").first).startswith(b"<svg")
    page.locator("#cite button").first.click()
    expect(page.get_by_text("Copied")).to_be_visible()
    assert "cat state" in page.evaluate("navigator.clipboard.readText()")
    page.goto(f"{URL}/datasets/wide")
    look(page, "wide")
    page.goto(f"{URL}/?batch=scan")
    page.locator(".card a").first.click()
    expect(page.locator("#sweep")).to_contain_text("21 points")
    look(page, "sweep")


def study(page):
    page.locator(".notice a").click()
    expect(page.locator(".figures")).to_contain_text("Points21")
    expect(page.locator(".authors")).to_contain_text("Example University")
    expect(page.get_by_role("link", name="ORCID")).to_have_attribute("href", ORCID)
    assert saved(page, page.get_by_text("Download the package")).startswith(b"PK")
    page.get_by_label("Estimate any").fill("Y1 Z2")
    page.keyboard.press("Enter")
    expect(page.locator("#ask figure")).to_contain_text("Y1 Z2")
    page.locator("#results summary").click()
    look(page, "study")
    # It is a phone now. No letter of a figure is smaller than 10 pixels, and no table is cut off.
    heights = "[...document.querySelectorAll('#results svg text')].map(it => it.getScreenCTM())"
    scale = page.evaluate(f"Math.min(...{heights}.map(it => Math.hypot(it.a, it.b)))")
    size = page.locator("#results svg").evaluate("it => parseFloat(getComputedStyle(it).fontSize)")
    assert scale * size >= 10, (scale, size)
    assert page.locator("#results .estimates .scroll").evaluate(FITS)


def members(page):
    assert page.goto(f"{URL}/datasets/hidden").status == 404
    look(page, "missing")
    sign_in(page, "wrong")
    expect(page.get_by_role("alert")).to_contain_text("unknown")
    look(page, "sign-in")
    sign_in(page, TOKEN)
    page.get_by_role("searchbox").fill("onerror")
    page.keyboard.press("Enter")
    page.get_by_role("link", name=MARKUP, exact=True).click()
    expect(page.locator("h1")).to_have_text(MARKUP)
    about = json.loads(page.locator("script[type='application/ld+json']").text_content())
    assert about["name"] == MARKUP and page.locator("main img").count() == 0
    assert page.evaluate("document.cookie") == ""
    page.get_by_role("link", name="Activity").click()
    expect(page.locator(".card")).to_contain_text("0 of 2 approvals")
    look(page, "activity")
    page.locator(".card a").click()
    expect(page.locator("#changes")).to_contain_text("cx q[1], q[2]")
    expect(page.locator("pre").first).to_contain_text("shotbook approvals approve")
    look(page, "request")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("status")).to_have_text("3 datasets")


def report(page):
    page.goto(Path("cat.html").resolve().as_uri())
    expect(page.locator("figure svg")).to_have_count(5)
    look(page, "report")
    page.set_viewport_size({"width": 680, "height": 900})
    page.emulate_media(media="print")
    clipped = "[...document.querySelectorAll('.scroll')].some(e => e.scrollWidth > e.clientWidth)"
    assert not page.evaluate(clipped)


def live(page):
    sign_in(page, TOKEN)
    page.get_by_role("link", name="Activity").click()
    expect(page.locator("#live .card")).to_contain_text("0 of 40,000")
    look(page, "runs")
    submit = ["shotbook", "run", "long.yml", "--slug", "slip", "--detach", "--remote", URL]
    subprocess.run(submit, env=os.environ | {"SHOTBOOK_REMOTE_TOKEN": TOKEN}, check=True)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Cancel slip").click()
    expect(page.locator("#events")).to_contain_text("slip: run failed (the run was cancelled)")
    worker = subprocess.Popen(["shotbook", "serve", "simulator"], stderr=subprocess.DEVNULL)
    try:
        expect(page.locator("#live")).to_contain_text("Nothing is running")
    finally:
        worker.kill()
        worker.wait()


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
    page.set_default_timeout(120_000)
    console, complaints, requests = [], [], []
    page.on("console", lambda message: console.append(message))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    for step in [live] if RUN else [catalogue, landing, study, members, report]:
        step(page)
    # The other levels are hints, which differ from one build of Chromium to the next.
    complaints += [it.text for it in console if it.type in ("error", "warning")]
    assert not [it for it in complaints if "status of 40" not in it], complaints
    assert all(it.startswith((URL, "file:")) for it in requests), requests
