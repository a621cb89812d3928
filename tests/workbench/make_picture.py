"""Remakes docs/images/workbench.png from the example: `python -m tests.workbench.make_picture`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.report.chromium import chromium
from tests.workbench.gateway import Gateway
from tests.workbench.planner import Planner

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "workbench.png"
WIDTH, HEIGHT, GUTTER = 1040, 720, 14


def main():
    picture = Image.new("RGB", (2 * WIDTH + 3 * GUTTER, HEIGHT + 2 * GUTTER), "#dde3e9")
    with tempfile.TemporaryDirectory() as folder, Gateway(Path(folder)) as gateway, chromium() as browser:
        planner = Planner(page := browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}))
        page.goto(gateway.address)
        planner.click("The example")
        planner.click("Create")
        planner.screen("Network")
        page.locator("[data-site=Clermont-Ferrand]").click()
        planner.click("Closed")
        picture.paste(Image.open(io.BytesIO(page.screenshot())), (GUTTER, GUTTER))
        planner.run()
        page.locator(".glance .map").wait_for()
        picture.paste(Image.open(io.BytesIO(page.screenshot())), (WIDTH + 2 * GUTTER, GUTTER))
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=1).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
