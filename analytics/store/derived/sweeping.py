"""Removing the derived results that this version of the code will never read."""

import shutil
from pathlib import Path

from analytics.store.checksums import remove_outdated
from analytics.store.derived import value_file

# Where formats 2 to 5 kept theirs, within a farm's folder. A fit's folder has a digest as its name.
_EARLIER_PLACES = (
    "models/summaries",
    "models/production",
    "models/*/derived/*.safetensors*",
    "models/*/derived/*/*.parquet*",
    "models/[0-9a-f]*/derived/loads",
    "models/[0-9a-f]*/derived/survey",
    "life/trend-*",
    "research/probabilities*",
)


def sweep_derived(farm_folder: Path) -> None:
    """Remove other versions' files. One that is in use stays until the next time."""
    values = farm_folder.glob(f"**/derived/*{value_file.SUFFIX}")
    unused = [path for path in values if value_file.is_of_other_code(path)]
    unused += [path for place in _EARLIER_PLACES for path in farm_folder.glob(place)]
    for path in unused:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            remove_outdated(path)
