"""The manual runs. Each page has a folder with the files of the demo and the examples.

Its blocks run in order: Python; jobs, which take the tables that they lack from the demo's; and
commands. A block with a title is saved under that name, or is held to the last command's output.
"""

import os
import re
import shlex
import shutil
import sys
import textwrap
import tomllib
from pathlib import Path

import pytest
import typer

import critplane as cp
from critplane.cli import app
from critplane.cli._demo import DEMO_FILES
from critplane.job._schema import Job, parse_job
from critplane.job._study import prepare
from critplane.job._table import Table
from job_files import critplane

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LOAD_TABLES = {"load", "history", "blocks", "event"}
FILES = ["road.csv", "resonance/response.frd"]
FILES += [f"shaker_bracket/{name}" for name in ("modes.frd", "modes.dat", "profile.csv")]
# What .ci/run does itself.
RUN_BY_CI = re.compile(r"make (demo|test|docs)$|(python -m )?pip install \.$")
FENCE = re.compile(r'^ *```(\w+)(?: title="(.*?)")?\n(.*?)^ *```', re.S | re.M)

each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for path in (DEMO_FILES / "shaft.frd", DEMO_FILES / "job.toml"):
        shutil.copy(path, tmp_path)
    for name in FILES:
        shutil.copy(ROOT / "examples" / name, tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(DEMO_FILES, tmp_path / "python/critplane/data/demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    yield tmp_path
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


def run_job(block):
    tables = tomllib.loads(block)
    if not tables.keys() & Job.model_fields.keys() - {"format_version"}:
        Path("material.toml").write_text(block, encoding="utf-8")
        assert cp.Material.load("material.toml") != cp.Material()
        return
    demo = tomllib.loads((DEMO_FILES / "job.toml").read_text(encoding="utf-8"))
    replaced = LOAD_TABLES if tables.keys() & LOAD_TABLES else set()
    job = parse_job({key: demo[key] for key in demo.keys() - replaced} | tables, Path())
    results = prepare(job).run()
    assert len(results) == len(job.analysis.criteria or results) > 0


def run_commands(block):
    """The output of the last one."""
    output = ""
    for line in [] if block.startswith("# Not run") else block.splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "cd":
            os.chdir(*words)
        elif program == "critplane":
            done, status = critplane(*words), re.search(r"# status (\d+)", line)
            assert done.exit_code == (int(status[1]) if status else 0), done.output
            output = done.output
        else:
            assert RUN_BY_CI.match(" ".join([program, *words])), f"mark it '# Not run': {line}"
    return output


def assert_part_of(part, whole):
    if isinstance(part, dict):
        for key, value in part.items():
            assert_part_of(value, whole[key])
    elif isinstance(part, list) and isinstance(part[0], dict):
        for own, other in zip(part, whole[: len(part)], strict=True):
            assert_part_of(own, other)
    else:
        assert part == whole


@each_page
def test_the_blocks_of_a_page_run_in_order(page, request):
    text = page.read_text(encoding="utf-8")
    found = list(FENCE.finditer(text))
    assert 2 * len(found) == len(re.findall("^ *```", text, re.M)), "each names its language"
    assert {each[1] for each in found} <= {"python", "toml", "sh", "text", "cpp"}
    if found:
        request.getfixturevalue("folder")
    namespace, output = {"__name__": "__main__"}, ""
    for each in found:
        language, title, block = each[1], each[2], textwrap.dedent(each[3])
        if title == "output":
            # Not the ids, as symmetric nodes tie.
            shown, real = ([*map(float, re.findall(r"\d+\.\d{3}", t))] for t in (block, output))
            assert shown
            assert [n for n in shown if pytest.approx(n, rel=2e-3) not in real] == [], output
        elif title:
            Path(title).write_text(block, encoding="utf-8")
        elif language == "python":
            lines_before = "\n" * text.count("\n", 0, each.start(3))
            exec(compile(lines_before + block, page, "exec"), namespace)
        elif language == "sh":
            output = run_commands(block)
        elif language == "toml" and page.name == "gallery.md":
            job = re.search(r"critplane run (\S+)", text[each.end() :])[1]
            assert_part_of(tomllib.loads(block), tomllib.loads(Path(job).read_text("utf-8")))
        elif language == "toml":
            run_job(block)


@each_page
def test_commands_in_the_prose_exist_and_so_do_their_options(page):
    commands = typer.main.get_command(app).commands
    for name, rest in re.findall(r"`critplane (\w+)([^`]*)`", page.read_text(encoding="utf-8")):
        known = {option for each in commands[name].params for option in each.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= known


@each_page
def test_links_within_the_project_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_key_of_a_job_is_in_the_manual():
    page = (ROOT / "docs/reference/jobs.md").read_text(encoding="utf-8")
    tables = [*Table.__subclasses__()]
    tables += [child for table in tables for child in table.__subclasses__()]
    keys = {key for table in tables for key in table.model_fields}
    assert {key for key in keys if not re.search(rf"`\[*{key}[`\]. ]", page)} == set()


def test_every_public_name_is_in_the_reference():
    pages = [(ROOT / f"docs/reference/{name}.md").read_text("utf-8") for name in ("api", "modules")]
    listed = re.findall(r"^::: critplane\.(\w+)$", "".join(pages), re.M)
    assert set(cp.__all__) - set(listed) == {"__version__"}


def test_every_example_is_in_the_gallery():
    page = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    examples = [*ROOT.glob("examples/**/*.toml"), *ROOT.glob("examples/*.py")]
    assert [path for path in examples if path.relative_to(ROOT).as_posix() not in page] == []
