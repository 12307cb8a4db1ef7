"""The tutorial's pictures, from the folder where its commands were run: `python docs/tutorial_pictures.py FOLDER`."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

CHARTS = {
    "site/Origins.html": ("priorities",),
    "site/Output data/report.html": ("acidity",),
    "harvest/study.html": ("yield", "pools"),
}

if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 820, "height": 900})
        for file, names in CHARTS.items():
            page.goto(Path(sys.argv[1], file).resolve().as_uri(), timeout=0)
            page.wait_for_selector("body[data-state=ready]", timeout=0)
            for name in names:
                picture = Path(__file__).with_name("tutorial") / f"{name}.png"
                page.locator(f'.chart[data-name="{name}"]').screenshot(path=picture, timeout=0)
