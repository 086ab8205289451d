"""Write docs/images/report.png from the top of a sizing's report. It needs Chromium.

make demo && python scripts/write_picture.py runs/demo
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "images" / "report.png"
WIDTH, HEIGHT = 1280, 888


def main(run: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, offline=True)
        page.set_default_timeout(300_000)
        page.goto((run / "report.html").absolute().as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
