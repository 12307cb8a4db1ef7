"""How soon the live page's four plots follow a change of the 11-year example, in headless Chromium.

The time runs from the slider's event until the browser has painted. The target is 0.3 s. On a busy machine the
clock says little, so the processor time of the server and of the page are given too.

    python benchmarks/explore.py [SITE]
"""

import asyncio
import shutil
import statistics
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path
from queue import Queue
from threading import Thread

from playwright.sync_api import sync_playwright

import nutsfor_py
from nutsfor_py.explore.server import Session, serve
from nutsfor_py.explore.workbench import Workbench

CHANGES, WARMING = 20, 3
MOVE = """value => new Promise(done => {
    const slider = document.getElementById("slider"), start = performance.now();
    new MutationObserver((_, observer) => {
        if (document.body.dataset.state !== "ready") return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    }).observe(document.body, { attributes: true });
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
})"""


def main(folder: Path) -> None:
    addresses: Queue[str] = Queue()
    session = Session(Workbench(nutsfor_py.load(folder)), folder, Path(tempfile.gettempdir()))
    Thread(target=asyncio.run, args=(serve(session, 0, addresses.put),), daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 680})
        page.goto(addresses.get())
        page.wait_for_selector("body[data-state=ready]", timeout=300_000)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def used() -> tuple[float, float]:
            metrics = {metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]}
            return time.process_time(), metrics["ThreadTime"]

        for step in range(WARMING):
            page.evaluate(MOVE, 0.5 + step / 10)
        before = used()
        seconds = [page.evaluate(MOVE, 1.05 + step / 20) for step in range(CHANGES)]
        server, drawing = ((after - start) / CHANGES for start, after in zip(before, used(), strict=True))
    print(f"Clock: median {statistics.median(seconds):.3f} s, longest {max(seconds):.3f} s, of {CHANGES} changes")
    print(f"Processor, for each: server {server:.3f} s, page {drawing:.3f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else str(files("legacy_fixtures") / "sites" / "example")))
