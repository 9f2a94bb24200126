"""A Sphinx extension for the `#|` lines that nbdev and Quarto read at the top of a cell.

It hides them, and turns `fig-cap` and `fig-alt` into a caption and alt text.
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


def apply_directives(_: Any, doctree: Any) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        block = next(cell.findall(nodes.literal_block), None)
        directives = {} if block is None else take_directives(block)
        if cell.get("hide_mode") == "all":  # only imports are hidden whole
            cell["prompt_show"] = f"The {'module' if directives else 'chapter'}'s imports"
        if "fig-cap" in directives:
            for image in cell.findall(nodes.image):
                image["alt"] = json.loads(directives["fig-alt"])
            caption = nodes.paragraph(text=json.loads(directives["fig-cap"]), classes=["finding"])
            cell.parent.insert(cell.parent.index(cell) + 1, caption)


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", apply_directives)
    return {"parallel_read_safe": True}
