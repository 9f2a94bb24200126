"""The shape of the project: its layers, its public names, its notebooks and its README."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import boxlit
from boxlit import book, null, plots
from boxlit.papers.errata import all_entries, tally

ROOT = Path(__file__).parent.parent
NBS = ROOT / "nbs"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
PUBLIC = {
    **{name: getattr(boxlit, name) for name in boxlit.__all__ if name != "null"},
    **{f"null.{name}": getattr(null, name) for name in null.__all__},
    **{f"plots.{name}": getattr(plots, name) for name in plots.__all__},
}
MAY_IMPORT = {
    "theory": {"theory"},
    "data": {"data"},
    "criteria": {"criteria", "theory", "data"},
    "papers": {"papers", "theory", "criteria"},
    "plots.py": {"theory", "data"},
}


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def text_of(path):
    return "\n".join("".join(cell["source"]) for cell in cells(path))


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    place = ROOT / "boxlit" / layer
    paths = list(place.glob("*.py")) if place.is_dir() else [place]
    assert len(paths) >= 1
    for path in paths:
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                same_folder = place.is_dir() and node.level == 1
                assert (layer if same_folder else node.module.split(".")[0]) in MAY_IMPORT[layer], (
                    path
                )


def test_a_test_needs_no_optional_package_and_no_plotting():
    program = "import sys, boxlit; boxlit.bartlett([1, 2, 4], [1, 5, 9]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {
        "pandas",
        "polars",
        "dask",
        "matplotlib",
        "mpmath",
        "fastcore",
        "scipy.stats",
    } & set(loaded)


def test_names_that_load_when_used():
    assert boxlit.__getattr__("plots") is plots
    assert f"version = {boxlit.__version__}" in (ROOT / "settings.ini").read_text()
    assert not hasattr(boxlit, "box")


def test_both_renderers_list_every_chapter_in_one_order():
    toc = yaml.safe_load((NBS / "_toc.yml").read_text())
    ours = [
        toc["root"],
        *(chapter["file"] for part in toc["parts"] for chapter in part["chapters"]),
    ]
    first, *sections = yaml.safe_load((ROOT / "_quarto.yml").read_text())["website"]["sidebar"][
        "contents"
    ]
    theirs = [
        ROOT / name for name in [first, *(name for part in sections for name in part["contents"])]
    ]
    assert [path.relative_to(NBS).with_suffix("").as_posix() for path in theirs] == ours
    assert sorted(theirs) == sorted([*NOTEBOOKS, *NBS.rglob("*.md")])


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_has_no_outputs_and_exports_to_its_own_path(path):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells(path))
    for cell in cells(path):
        if "#| default_exp:" in "".join(cell["source"]):
            assert cell["metadata"].get("tags") == ["remove-cell"]
    own = ".".join(path.relative_to(NBS).with_suffix("").parts)
    own = {"api": "__init__", "command": "__main__"}.get(
        own, own
    )  # nbdev skips names that start with _
    assert re.findall(r"^#\| default_exp: (.*)", text_of(path), re.M) in ([], [own])
    assert set(re.findall(r"^#\| exporti?\b(.*)", text_of(path), re.M)) <= {": true"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_entry_with_an_example_linked_both_ways(name):
    entries = dict(
        part.split("\n", 1) for part in text_of(NBS / "guide/reference.ipynb").split("\n### ")[1:]
    )
    entry = entries[f"`{name}`"]
    assert f'describe("{name}"' in entry and re.search(
        rf"^[^#\[]*boxlit\.{name}\b(?!\)\n)", entry.split("describe(")[1].split("\n", 1)[1], re.M
    )
    assert f"boxlit.{name}" in book.describe(name, PUBLIC[name]).markup
    chapter = re.search(r"\]\(\.\./(.*?\.ipynb)", entry)[1]
    assert f"reference.ipynb#{name.lower().replace('.', '')})" in text_of(NBS / chapter)


def test_the_readme_shows_what_its_example_prints(capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example, shown = (
        re.findall(rf"```{kind}\n(.*?)```", readme, re.S)[0] for kind in ("python", "text")
    )
    exec(example, {})
    assert capsys.readouterr().out == shown and "78.3008" in shown and "-18.10131" in shown


def test_the_readme_repeats_the_current_figures():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    total, agree, near, differ, unreadable = tally(all_entries())
    assert f"{total - unreadable:,} numbers" in readme and f"{agree:,} agree" in readme
    assert f"{near} are within" in readme and f"{differ} differ" in readme
    assert f"{max(max(row['worst']) for row in book.measured('accuracy')['rows']):.0e}" in readme
    for race in book.measured("bench")["races"][:2]:
        assert f"{race['ratio']:.2f} times" in readme
