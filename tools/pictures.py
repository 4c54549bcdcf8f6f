"""Remakes docs/pictures from the reports of the examples, the tutorial and the demo.

python tools/pictures.py [NAME ...] needs playwright, and chromium on the path.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parents[1]
DEMO = Path("python/critplane/data/demo")
HIDDEN = "header, #record, .spot ~ .spot, #part .aside"
DETAILS = ".notes, #verdict .scrolls, #hot-spots, .spot > :not(.charts), #part h2"
SHORT = f"{HIDDEN}, {DETAILS}"
# A picture's name, its job, and what it leaves out of the report.
PICTURES = [
    ("report", DEMO / "job.toml", f"#record, .spot ~ .spot, #part .aside, {DETAILS}"),
    ("tutorial-verdict", DEMO / "tutorial.toml", "#record, .spot, #hot-spots"),
    ("tutorial-hot-spot", DEMO / "tutorial.toml", f"{HIDDEN}, #verdict, #part"),
    ("notched_plate", Path("examples/notched_plate/gradient.toml"), SHORT),
    *((job.parent.name, job.relative_to(ROOT), SHORT) for job in ROOT.glob("examples/*/job.toml")),
]


def report_of(job: Path) -> Path:
    outputs = tomllib.loads(job.read_text("utf-8"))["output"]["files"]
    report = next(job.with_name(name) for name in outputs if name.endswith(".html"))
    subprocess.run([sys.executable, "-m", "critplane", "run", job], check=True)
    return report


def picture(page: Page, report: Path, hidden: str) -> Image.Image:
    """Without scripts, the page has its still picture, and one row of charts is kept."""
    style = f"{hidden}, .charts > :nth-child(n + 4 of :not([hidden])) {{ display: none; }}"
    style += "main { padding: 4px 14px 10px; }"
    page.set_content(report.read_text("utf-8").replace("</style>", style + "</style>", 1))
    shot = Image.open(io.BytesIO(page.locator("main").screenshot())).convert("RGB")
    return shot.quantize(256)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        for folder in ("examples", DEMO):
            shutil.copytree(ROOT / folder, Path(scratch, folder))
        tutorial = (ROOT / "docs/tutorial.md").read_text("utf-8")
        (text, *_) = re.findall(r"```toml[^\n]*\n(.*?)```", tutorial, re.S)
        Path(scratch, DEMO, "tutorial.toml").write_text(text, "utf-8")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(java_script_enabled=False, viewport={"width": 960, "height": 600})
        for name, job, hidden in PICTURES:
            if name in (sys.argv[1:] or [name]):
                made = picture(page, report_of(Path(scratch, job)), hidden)
                made.save(ROOT / "docs/pictures" / f"{name}.png", optimize=True)
