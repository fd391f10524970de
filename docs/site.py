"""Makes the site from the README: it is the first page, and its tables of pages are the navigation."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text()


def on_config(config):
    """Each heading of the README that has a table of pages below it is a section."""
    config.nav = [{"Start here": "index.md"}]
    for section in re.split(r"^#+ ", README, flags=re.MULTILINE):
        title = section.partition("\n")[0]
        if pages := re.findall(r"^\| \[([^]]+)\]\((?:docs/)?([^)#]+\.md)\) \|", section, re.MULTILINE):
            config.nav.append({title: [{name: page} for name, page in pages]})


def on_files(files, config):
    files.append(File.generated(config, "index.md", content=README.replace("](docs/", "](")))
    files.append(File.generated(config, "CHANGELOG.md", abs_src_path=str(ROOT / "CHANGELOG.md")))
