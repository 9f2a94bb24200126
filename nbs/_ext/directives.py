"""A Sphinx extension for the `#|` lines that nbdev and Quarto read at the top of a cell.

It hides them, makes a numbered figure from `fig-cap` and `fig-alt`, and names each folded cell.
"""

import json
from typing import Any

from docutils import nodes


def take_directives(block: Any) -> dict[str, str]:
    """Remove the directive lines from a block of code, and return them by name."""
    lines = block.astext().splitlines()
    code = "\n".join(line for line in lines if not line.startswith("#|"))
    block.rawsource, block[:] = code, [nodes.Text(code)]
    found = (line[2:].partition(":") for line in lines if line.startswith("#|"))
    return {name.strip(): value.strip() for name, _, value in found}


def name_fold(cell: Any, directives: dict[str, str]) -> None:
    """A cell that is folded whole holds the solution to an exercise, or else imports."""
    if "tag_solution" in cell["classes"]:
        cell["prompt_show"], cell["prompt_hide"] = "Solution", "Hide the solution"
    else:
        cell["prompt_show"] = f"The {'module' if 'export' in directives else 'chapter'}'s imports"


def make_figure(doctree: Any, cell: Any, directives: dict[str, str]) -> None:
    """Put a cell's last image in a figure with a caption, which Sphinx then numbers."""
    images = list(cell.findall(nodes.image))
    if not images:  # it was not run, or it failed
        return
    for image in images:
        image["alt"] = json.loads(directives["fig-alt"])
    figure = nodes.figure(classes=["finding"])
    images[-1].parent.replace(images[-1], figure)
    figure += [images[-1], nodes.caption(text=json.loads(directives["fig-cap"]))]
    doctree.set_id(figure)  # only a figure with an id gets a number


def apply_directives(_: Any, doctree: Any) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        block = next(cell.findall(nodes.literal_block), None)
        directives = {} if block is None else take_directives(block)
        if cell.get("hide_mode") == "all":
            name_fold(cell, directives)
        if "fig-cap" in directives:
            make_figure(doctree, cell, directives)


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", apply_directives)
    return {"parallel_read_safe": True}
