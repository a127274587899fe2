"""Putting a backup in place: all of it, one farm, or only the files that are damaged.

The backup is checked whole first, and whatever it displaces is kept. The server may be running.
"""

import shutil
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from analytics.errors import NotFoundError, WindwatchError
from analytics.store import accounts, checksums
from analytics.store.backup import backups, checking, one_farm, set_aside
from analytics.store.backup.set_aside import never_reuse_ids
from analytics.store.database import DamagedDatabaseError
from analytics.store.farms import SYSTEM
from analytics.store.files import move, scratch_folder
from analytics.store.measurements import sweeping
from analytics.store.measurements.imports import import_lock
from analytics.store.measurements.index import write_index
from analytics.store.privacy import close_workspace
from analytics.store.workspace import DATABASE, Workspace
from analytics.words import counted

_CHANGES = """
    SELECT topic, actor, time FROM changes
    WHERE farm = ?1 AND topic NOT IN ('restore', 'segments')
    UNION ALL SELECT 'alerts', actor, time FROM alert_history JOIN alerts ON alerts.id = alert
    WHERE farm = ?1 AND actor != ?2
"""
_TOPICS = {
    "events": "the event log",
    "fits": "models",
    "life": "remaining life",
    "name": "the farm's name",
    "studies": "case studies",
}


@dataclass
class Restored:
    restored: list[str] = field(default_factory=list)  # farms, or files
    rolled_back: list[str] = field(default_factory=list)  # a sentence for each farm
    notices: list[str] = field(default_factory=list)
    backup_before: Path | None = None  # of the workspace as it was
    set_aside: Path | None = None  # displaced files, and a damaged database
    still_damaged: list[checking.Damage] = field(default_factory=list)


def restore(folder: Path, file: Path, replace: bool = False, with_tokens: bool = False) -> Restored:
    """Put the whole backup in place. For the accounts, see `Accounts.restore_from`."""
    with _restoring(folder, file) as (backup, aside, result):
        try:
            present = _whole(folder)
        except DamagedDatabaseError:
            if not replace:
                raise
            present = None
        if present and present.farm_names() and not replace:
            raise WindwatchError(
                f"{folder} has farms already. Add --replace to put the backup in their place, "
                "or --farm NAME for one farm, or choose an empty folder with --workspace."
            )
        if present:
            result.backup_before = _back_up_first(present)
            result.rolled_back = rolled_back(present, backup)
        else:
            result.rolled_back = ["Whatever was entered after the backup was made."]
        never_reuse_ids(backup.database, present.database if present else None)
        _put_in_place(backups.stored_files(backup), backup, folder, aside)
        if not present:
            set_aside.damaged_database(folder, aside)
        # The files are all in place, so this one step is the restore.
        backup.database.copy_to(folder / DATABASE)
        result.notices = _restore_accounts(Workspace(folder), backup, aside, with_tokens)
        result.restored = backup.farm_names()
    return result


def restore_one(folder: Path, file: Path, farm: str, copy: one_farm.Copier) -> Restored:
    """Put one farm back: its files, and then its rows by means of `copy`."""
    with _restoring(folder, file) as (backup, aside, result):
        present = _whole(folder)
        if not (store := backup.find(farm)):
            raise NotFoundError(
                f"{file} has no farm {farm!r}. Choose one of: {', '.join(backup.farm_names())}. "
                "Nothing was changed."
            )
        replaced = one_farm.counterpart(present, store)
        if replaced:
            result.backup_before = _back_up_first(present)
        result.rolled_back = rolled_back(present, backup, only={store.id, replaced or store.id})
        one_farm.drop_others(backup, store)
        _put_in_place(backups.stored_files(backup), backup, folder, aside)
        result.notices = one_farm.copy_farm(store, present, replaced, copy)
        result.restored = [store.name]
    return result


def restore_damaged_files(folder: Path, file: Path, with_tokens: bool = False) -> Restored:
    """Replace only the damaged files. Measurements never change, so any copy of them will do."""
    with _restoring(folder, file) as (backup, aside, result):
        present = _whole(folder)
        for damage in checking.find_damage(present):
            copy = backup.folder / damage.path.relative_to(folder)
            if damage.rebuilt:
                checksums.remove_outdated(damage.path)
            elif damage.path.name == accounts.FILE:
                result.notices = _restore_accounts(present, backup, aside, with_tokens)
            elif copy.exists() and damage.checksum in (None, checksums.checksum(copy)):
                _put_in_place([copy, checksums.checksum_file(copy)], backup, folder, aside)
            else:
                continue
            result.restored.append(str(damage.path))
    return result


@contextmanager
def _restoring(folder: Path, file: Path) -> Iterator[tuple[Workspace, Path, Restored]]:
    """Give the unpacked backup, a place for what is displaced, and the result to fill in."""
    folder.mkdir(parents=True, exist_ok=True)
    close_workspace(folder)
    aside, result = sweeping.new_place_aside(folder), Restored()
    with import_lock(folder):
        with scratch_folder(folder) as scratch:
            yield backups.unpack(file, scratch), aside, result
        workspace = Workspace(folder)
        sweeping.sweep(folder, workspace.database, aside)
        result.set_aside = aside if aside.exists() else None
        result.still_damaged = [d for d in checking.find_damage(workspace) if not d.rebuilt]


def _whole(folder: Path) -> Workspace:
    workspace = Workspace(folder)
    workspace.database.verify()
    return workspace


def _back_up_first(present: Workspace) -> Path | None:
    if not present.farm_names():
        return None
    for store in map(present.farm, present.farm_names()):
        write_index(store)  # it says what the files are that will be set aside
    file = present.folder / f"before-restore-{sweeping.stamp()}.zip"
    backups.write_archive(present, file, {each.path for each in checking.find_damage(present)})
    return file


def _put_in_place(files: Iterable[Path], backup: Workspace, folder: Path, aside: Path) -> None:
    """Move the backup's files into the workspace, and set aside those that they replace."""
    for path in [path for path in files if path.exists()]:
        name = path.relative_to(backup.folder)
        target, beside = folder / name, checksums.checksum_file(name)
        if target.exists():
            if checksums.checksum(target) == checksums.checksum(path):
                continue
            (aside / "replaced" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(target, aside / "replaced" / name)
        if not (backup.folder / beside).exists():  # a file of format 2
            (folder / beside).unlink(missing_ok=True)
        move(path, target)


def _restore_accounts(
    present: Workspace, backup: Workspace, aside: Path, with_tokens: bool
) -> list[str]:
    try:
        accounts.Accounts(present).database.verify()
    except DamagedDatabaseError:
        set_aside.database_files(present.folder / accounts.FILE, aside)
    return accounts.Accounts(present).restore_from(accounts.Accounts(backup), with_tokens)


def rolled_back(present: Workspace, backup: Workspace, only: Collection[str] = ()) -> list[str]:
    """Say of each farm what work the backup lacks. `only` holds farms' ids."""
    kept = {row[0] for row in backup.database.rows("SELECT id FROM farms")}
    sentences = []
    for farm, name in present.database.rows("SELECT id, name FROM farms ORDER BY name"):
        if only and farm not in only:
            continue
        if farm not in kept:
            sentences.append(f"{name}: the whole farm, which the backup does not have.")
        elif newer := _changes(present, farm) - _changes(backup, farm):
            topics = Counter(topic.partition("/")[0] for topic, _, _ in newer.elements())
            parts = ", ".join(_in_words(topic, count) for topic, count in topics.items())
            since = min(time for _, _, time in newer)[:16].replace("T", " ")
            sentences.append(f"{name}: {parts}, from {since} UTC on.")
    return sentences


def _changes(workspace: Workspace, farm: str) -> Counter[tuple[str, ...]]:
    return Counter(map(tuple, workspace.database.rows(_CHANGES, farm, SYSTEM)))


def _in_words(topic: str, count: int) -> str:
    if topic == "imports":
        return counted(count, "import")
    return f"{counted(count, 'change')} to {_TOPICS.get(topic, topic)}"
