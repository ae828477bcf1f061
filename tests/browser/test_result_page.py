"""Reading a result: the fold, another question, and pointing at a test by mouse, keyboard and touch."""

import io
import os
from pathlib import Path

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

from campaigns.models import Run

LIVES = {450: [41_000, 66_000, 52_000], 400: [150_000, 98_000, 210_000], 360: [700_000, 390_000, 1_300_000]}


def finished_series(lab):
    campaign, lives = lab.campaign("sn"), {stress: iter(cycles) for stress, cycles in LIVES.items()}
    lives[320] = iter([None, 4_100_000, None])
    for _ in range(12):
        run = lab.start(campaign)
        cycles = next(lives[round(run.stress)])
        lab.log(run, "failure" if cycles else "runout", cycles)
    return campaign


def centre_of_ring(page):
    box = page.locator("#summary .ring").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def is_on_a_failure(page, x, y):
    pixel = imread(io.BytesIO(page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})))[0, 0, :3]
    return np.abs(255 * pixel - (31, 78, 121)).max() < 40


def test_a_reader_unfolds_asks_and_points(lab, site):
    campaign = finished_series(lab)
    shortest = Run.objects.get(results__cycles=41_000).specimen_code
    site.sign_in("auditor")
    page = site.open(campaign.get_absolute_url())
    expect(page.get_by_text("Evaluated on")).to_be_visible()
    expect(page.get_by_text("is being evaluated")).to_have_count(0)
    expect(page.locator(".methods h3").first).to_be_hidden()
    site.look("result")

    plot, pointed = page.locator("#summary .plot").first, page.locator("#summary .pointed").first
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function("n => document.querySelector('.plot img').naturalWidth == n", arg=min(760, width - 50))
        plot.scroll_into_view_if_needed()
        plot.press("End")
        expect(pointed.locator("p")).to_contain_text(["Run-out", "Run-out"])
        plot.press("Home")
        expect(pointed).to_have_text(f"{shortest} · Failure · Stress amplitude 450 MPa · 41 000 cycles")
        x, y = centre_of_ring(page)
        assert is_on_a_failure(page, x, y)
        plot.press("Escape")
        expect(pointed).to_be_empty()
        if width == 390:
            plot.dispatch_event("pointerdown", {"pointerType": "touch", "clientX": x - 30, "clientY": y})
        else:
            page.mouse.move(x - 5, y + 5)
        expect(pointed).to_contain_text(shortest)
        if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"result-pointed-{width}.png", full_page=width == 390)

    page.get_by_text("How it was found").click()
    expect(page.get_by_role("group", name="scrolls sideways").first).to_have_attribute("tabindex", "0")
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390

    page.get_by_text("Ask for another life or probability").click()
    page.get_by_label("Life, cycles").fill("200 000")
    page.get_by_label("Failure probability").fill("1")
    page.get_by_role("button", name="Show the answer").click()
    expect(page.locator("#summary h2")).to_contain_text("200 000 cycles")
    site.look("result-asked")
