"""Explains a user's own module that Python would load in place of one of Windwatch's packages."""

from importlib.util import find_spec
from pathlib import Path

_INSTALLED_IN = Path(__file__).resolve().parent.parent


def require_own(package: str) -> None:
    """Raise an `ImportError` that says what to rename, if something else has the package's name."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:  # ours is missing, which Python's own error says
        return
    found = Path(spec.origin)
    if found.parent.resolve() == (_INSTALLED_IN / package).resolve():
        return
    kind, path = ("folder", found.parent) if found.stem == "__init__" else ("file", found)
    raise ImportError(
        f"Windwatch has a package named {package!r}, but Python finds the {kind} {path} first. "
        f"Rename that {kind}, for example to my_{path.name}, and start Python again.",
        name=package,
    )
