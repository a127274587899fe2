"""The workspace: one folder that holds every farm."""

import os
from pathlib import Path

from platformdirs import user_data_path

from analytics.errors import NotFoundError, WindwatchError
from analytics.workspace.database import Database
from analytics.workspace.farms import FarmStore


def workspace_folder(given: str | os.PathLike[str] | None) -> Path:
    chosen = given or os.environ.get("WINDWATCH_WORKSPACE")
    return Path(chosen or user_data_path("windwatch", False)).expanduser().resolve()


class Workspace:
    """Opens `folder`, else `WINDWATCH_WORKSPACE`, else the user's data directory."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = workspace_folder(folder)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WindwatchError(
                f"Cannot use {self.folder} as a workspace: {error.strerror}. "
                "Choose another folder with --workspace."
            ) from error
        self.database = Database(self.folder / "windwatch.sqlite")

    @property
    def cache_folder(self) -> Path:
        """For anything that may be deleted at any time."""
        return self.folder / "cache"

    @property
    def revision(self) -> str:
        """Differs after any change to any farm."""
        return "-".join(map(str, self.database.rows("SELECT max(id), count(*) FROM changes")[0]))

    def farm_names(self) -> list[str]:
        return [row["name"] for row in self.database.rows("SELECT name FROM farms ORDER BY name")]

    def simulated_farms(self) -> list[str]:
        return [row["name"] for row in self.database.rows("SELECT name FROM farms WHERE simulated")]

    def find(self, name: str) -> FarmStore | None:
        rows = self.database.rows("SELECT id, name FROM farms WHERE name = ?", name)
        return self.store(*rows[0]) if rows else None

    def farm(self, name: str) -> FarmStore:
        if store := self.find(name):
            return store
        known = ", ".join(self.farm_names())
        raise NotFoundError(
            f"There is no farm {name!r} in {self.folder}. "
            + (f"Choose one of: {known}." if known else "Import one, or run `windwatch demo`.")
        )

    def store(self, farm_id: str, name: str) -> FarmStore:
        return FarmStore(self.database, farm_id, name, self.folder / "farms" / farm_id)
