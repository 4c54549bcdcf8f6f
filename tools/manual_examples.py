"""A hook of MkDocs. The gallery links to examples/, so the site gets those files, as text."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in [*ROOT.glob("examples/**/*.toml"), *ROOT.glob("examples/**/*.py")]:
        name = f"{path.relative_to(ROOT).as_posix()}.txt"
        # With this mark, a browser takes the text as UTF-8.
        files.append(File.generated(config, name, content=b"\xef\xbb\xbf" + path.read_bytes()))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return re.sub(r"\]\(\.\./(examples/[^)]+)\)", r"](\1.txt)", markdown)
