"""The docs' examples run as they are written.

A page's `sh` and `python` blocks run in order, in one folder. A `yaml` block that starts with `# NAME.yaml`
is saved under that name. `console` blocks take long, need a cluster, or are tested elsewhere.
"""

import re
import sys
from pathlib import Path

import pytest

import support
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|yaml)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.ranks
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_examples(page, tmp_path):
    (tmp_path / "jobs").symlink_to(ROOT / "jobs")
    (tmp_path / "build").symlink_to(support.BUILD)
    env = {"PATH": f"{support.BUILD}:{Path(sys.executable).parent}:{support.environment()['PATH']}"}
    for language, text in blocks(page):
        if language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            (tmp_path / named.group(1)).write_text(text)
        elif language != "yaml":
            support.call(
                ["bash", "-euc", text] if language == "sh" else [sys.executable, "-c", text],
                cwd=tmp_path,
                env=env,
            )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    text = page.read_text()
    links = [page.parent / link for link in re.findall(r"\]\(([^)#:]+)[)#]", text)]
    paths = [ROOT / path for path in re.findall(r"[`\s]((?:src|jobs|tests|docs)/[\w./-]*\w)", text)]
    assert links + paths and not [path for path in links + paths if not path.exists()]


@pytest.mark.parametrize("model", sorted((ROOT / "jobs").rglob("*.yaml")), ids=lambda model: model.stem)
def test_shipped_models_are_valid(model):
    assert "Synapses" in support.poise("plan", model, "--no-timing").stdout
