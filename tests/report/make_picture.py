"""Remakes docs/images/report.png from the example campaign: `python -m tests.report.make_picture`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from hubweave.example import write_example
from hubweave.input.campaigns.file import read_campaign
from hubweave.output.report.page import write_report
from hubweave.running.direct import run_campaign
from tests.report.chromium import chromium

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "report.png"
WIDTH, GUTTER = 1200, 16


def two_sheets(report):
    """The page down to its maps, and as much again from there."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.goto(report.as_uri())
        height = int(page.locator("#maps").bounding_box()["y"]) - GUTTER
        clips = [{"x": 0, "y": top, "width": WIDTH, "height": height} for top in (0, height)]
        return [Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))) for clip in clips]


def main():
    with tempfile.TemporaryDirectory() as folder:
        campaign, _ = read_campaign([write_example(folder)])
        report = Path(folder) / "report.html"
        write_report(run_campaign(campaign), report)
        sheets = two_sheets(report)
    picture = Image.new("RGB", (2 * WIDTH + 3 * GUTTER, sheets[0].height + 2 * GUTTER), "#dde3e9")
    for index, sheet in enumerate(sheets):
        picture.paste(sheet, (GUTTER + index * (WIDTH + GUTTER), GUTTER))
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=1).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
