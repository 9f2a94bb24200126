"""A Sphinx extension that switches off two defaults of Jupyter Book that we have no use for."""

import os
from typing import Any

from jupyter_client.connect import ConnectionFileMixin


def drop_thebe(_app: Any, _name: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Thebe runs cells on a remote server. It is not enabled, yet its script is loaded twice."""
    context["script_files"] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", drop_thebe, priority=900)
    if os.name == "posix":  # talk to the kernels through files, and open no TCP ports
        ConnectionFileMixin.transport.default_value = "ipc"
    return {"parallel_read_safe": True}
