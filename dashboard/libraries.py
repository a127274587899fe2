"""Styles and scripts served from installed packages, so that no page calls another host."""

from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from flask import Response, send_from_directory

from dashboard.callbacks import Callbacks
from dashboard.view import View

# Importing dash_ag_grid would make Dash add its 1.3 MB script to every page.
_GRID = f"/ag-grid/{version('dash-ag-grid')}"
GRID_SCRIPT = f"{_GRID}/dash_ag_grid.min.js"
_DAY = 86400  # seconds


def register(on: Callbacks) -> None:
    @on.route("public", "/bootstrap/<path:name>")
    def bootstrap(view: View, name: str) -> Response:
        folder = _folder("flask_bootstrap") / "static" / "bootstrap5" / "css"
        return send_from_directory(folder, name, max_age=_DAY)

    @on.route("read", f"{_GRID}/<name>.js")
    def grid(view: View, name: str) -> Response:
        # Windows may give .js another type, which the browser would refuse to run.
        folder = _folder("dash_ag_grid")
        return send_from_directory(folder, f"{name}.js", max_age=_DAY, mimetype="text/javascript")


def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent
