"""The workspace: one folder that holds every farm."""

import os
from copy import copy
from pathlib import Path

from platformdirs import user_data_path

from analytics.errors import NotFoundError, WindwatchError
from analytics.store.database import DamagedDatabaseError, Database
from analytics.store.farms import FARMS, FarmDeletedError, FarmStore
from analytics.store.measurements.segments import FOLDER
from analytics.store.privacy import close_workspace
from analytics.store.upgrade import UNFINISHED, finish_upgrade

DATABASE = "windwatch.sqlite"


def workspace_folder(given: str | os.PathLike[str] | None) -> Path:
    chosen = given or os.environ.get("WINDWATCH_WORKSPACE")
    return Path(chosen or user_data_path("windwatch", False)).expanduser().resolve()


def holds_measurements(folder: Path) -> bool:
    return any(folder.glob(f"{FARMS}/*/{FOLDER}/*.parquet"))


class Workspace:
    """Opens `folder`, else `WINDWATCH_WORKSPACE`, else the user's data directory."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = workspace_folder(folder)
        self._followed: dict[str, str] = {}  # farms' ids, by the names that they had
        path = self.folder / DATABASE
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            close_workspace(self.folder)
            has_database = path.exists() and path.stat().st_size > 0
        except PermissionError as error:
            raise WindwatchError(
                f"Cannot use {self.folder} as a workspace: {error.strerror}. A workspace is its "
                "owner's alone. Run this as that user, or choose another folder with --workspace."
            ) from error
        except OSError as error:
            raise WindwatchError(
                f"Cannot use {self.folder} as a workspace: {error.strerror}. "
                "Choose another folder with --workspace."
            ) from error
        # SQLite takes an empty or missing file for a new database.
        if not has_database and holds_measurements(self.folder):
            raise DamagedDatabaseError(path, "it is empty or missing, though the folder has farms")
        self.database = Database(path)
        for farm_id, name in self.database.rows(UNFINISHED):
            finish_upgrade(self.store(farm_id, name))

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

    def stores(self) -> list[FarmStore]:
        """Every farm, read in one step: a name from `farm_names` may be gone when it is used."""
        rows = self.database.rows("SELECT id, name FROM farms ORDER BY name")
        return [self.store(*row) for row in rows]

    def simulated_farms(self) -> list[str]:
        return [row["name"] for row in self.database.rows("SELECT name FROM farms WHERE simulated")]

    def following(self, name: str, farm_id: str | None = None) -> "Workspace":
        """Give a view for long work, in which `name` goes on meaning the farm that has it now.

        That farm may be renamed, and another may take its name. Once it is deleted, looking for it
        raises `FarmDeletedError`. `farm_id` is the farm, if it was chosen earlier.
        """
        if not farm_id and (store := self.find(name)):
            farm_id = store.id
        view = copy(self)
        if farm_id:
            view._followed = {**self._followed, name: farm_id}
        return view

    def find(self, name: str) -> FarmStore | None:
        if farm_id := self._followed.get(name):
            rows = self.database.rows("SELECT id, name FROM farms WHERE id = ?", farm_id)
            if not rows:
                raise FarmDeletedError(name)
            return self.store(*rows[0])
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
        return FarmStore(self.database, farm_id, name, self.folder / FARMS / farm_id)
