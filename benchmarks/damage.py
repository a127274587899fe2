"""Damage each kind of stored file in turn, run each recovery command, and count what is lost.

The workspace has two farms and a backup, and then gets newer measurements. Run by `crashes`.
"""

import hashlib
import random
import shutil
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import windwatch as ww
from analytics.monitoring.jobs.restoring import restore_farm
from analytics.simulation import HALCYON, Scenario, simulate
from analytics.store.accounts import Accounts, UserRole
from analytics.store.backup import backups, checking, restoring, set_aside

FARMS = [Scenario(name, HALCYON, turbines=1, days=20, seed=7) for name in ("east", "west")]
SPLIT = pd.Timestamp("2024-01-16", tz="UTC")
REASON = "Entered before the backup"

KINDS = {
    "database": "windwatch.sqlite",
    "accounts": "accounts.sqlite",
    "measurements": "farms/*/measurements/*.parquet",
    "index": "farms/*/index.json",
    "model": "farms/*/models/*/model-*.json",
    "indicators": "farms/*/models/*/derived/bank-*",
    "residuals": "farms/*/models/*/derived/residuals/*.table",
    "checksum": "farms/*/models/*/model-*.crc",
}


def _flip_a_bit(path: Path, rng: random.Random) -> None:
    content = bytearray(path.read_bytes())
    content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
    path.write_bytes(content)


def _overwrite_a_page(path: Path, rng: random.Random) -> None:
    content = bytearray(path.read_bytes())
    start = rng.randrange(len(content)) // 4096 * 4096
    content[start : start + 4096] = rng.randbytes(len(content[start : start + 4096]))
    path.write_bytes(content)


HARMS: dict[str, Callable[[Path, random.Random], object]] = {
    "a flipped bit": _flip_a_bit,
    "a page overwritten": _overwrite_a_page,
    "cut in half": lambda path, _: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
    "emptied": lambda path, _: path.write_bytes(b""),
    "deleted": lambda path, _: path.unlink(),
}


def _import_a_new_farm(folder: Path) -> None:
    rows = [(name, rows.head(200)) for name, rows in simulate(FARMS[0])]
    ww.import_frames(ww.Workspace(folder), "new", rows, simulated=True)


def _restore(name: str) -> Callable[[Path], object]:
    return lambda folder: restoring.restore(folder, folder.with_name(name), replace=True)


COMMANDS: dict[str, Callable[[Path], object]] = {
    "check": checking.check,
    "import": _import_a_new_farm,
    "backup": lambda f: backups.back_up(ww.Workspace(f), f.with_name("good.zip")),
    "restore a missing file": _restore("no-such.zip"),
    "restore a cut-off file": _restore("cut.zip"),
    "restore --replace": _restore("good.zip"),
    "restore --farm": lambda f: restore_farm(f, f.with_name("good.zip"), "east"),
    "restore --damaged-files": lambda f: restoring.restore_damaged_files(
        f, f.with_name("good.zip")
    ),
    "recover": lambda folder: set_aside.recover(ww.Workspace(folder)),
    "recover --new-database": set_aside.start_new_database,
}


def prepare(root: Path) -> set[str]:
    """Makes `root/workspace`, good.zip and cut.zip. Returns the names of the newer files."""
    workspace = ww.Workspace(root / "workspace")
    for farm in FARMS:
        rows = [(name, rows[rows.index < SPLIT]) for name, rows in simulate(farm)]
        ww.import_frames(workspace, farm.name, rows, simulated=True)
        signal = ww.analyze(workspace, farm.name, train_end="2024-01-12").signals[0]
        ww.save_threshold(workspace, farm.name, signal, 4.5, reason=REASON)
    Accounts(workspace).add("operator", "a long test password", UserRole.OPERATOR)
    backups.back_up(workspace, root / "good.zip")
    (root / "cut.zip").write_bytes((root / "good.zip").read_bytes()[:-3000])
    older = {path.name for path in root.glob(f"workspace/{KINDS['measurements']}")}
    for farm in FARMS:
        ww.import_frames(workspace, farm.name, simulate(farm))
        ww.load_results(workspace, farm.name)
    return {path.name for path in root.glob(f"workspace/{KINDS['measurements']}")} - older


def _tables(folder: Path) -> list[pd.DataFrame]:
    workspace = ww.Workspace(folder)
    return [ww.export(workspace, f.name, table) for f in FARMS for table in ("data", "daily")]


def _measurements(folder: Path) -> set[bytes]:
    files = folder.rglob("measurements/*.parquet")
    return {hashlib.sha256(path.read_bytes()).digest() for path in files}


def count_losses(trials: Iterable[tuple[str, str, str]], seed: int = 0) -> Counter[str]:
    """Each trial is a kind of file, a kind of damage and a command.

    Afterwards the manual is followed: restore the backup, then recover what was set aside.
    Only files that the backup has are damaged, since nothing could bring back the others.
    """
    rng, counts = random.Random(seed), Counter[str]()
    with TemporaryDirectory() as scratch:
        template = Path(scratch, "template")
        newer = prepare(template)
        truth, files = _tables(template / "workspace"), _measurements(template)
        for number, (kind, harm, command) in enumerate(trials):
            root = shutil.copytree(template, Path(scratch, str(number)))
            folder = root / "workspace"
            choices = [path for path in sorted(folder.glob(KINDS[kind])) if path.name not in newer]
            HARMS[harm](rng.choice(choices), rng)
            whole = files & _measurements(folder)
            with suppress(ww.WindwatchError):
                COMMANDS[command](folder)
            counts["trials"] += 1
            counts["files deleted"] += len(whole - _measurements(folder))
            COMMANDS["restore --replace"](folder)
            set_aside.recover(workspace := ww.Workspace(folder))
            found = _tables(folder)
            counts["tables that differ"] += sum(map(lambda a, b: not a.equals(b), found, truth))
            reasons = (ww.export(workspace, farm.name, "thresholds")["reason"] for farm in FARMS)
            counts["entries lost"] += sum(REASON not in set(each) for each in reasons)
            counts["entries lost"] += not Accounts(workspace).users()
            shutil.rmtree(root)
    return counts


def every_trial() -> list[tuple[str, str, str]]:
    return list(product(KINDS, HARMS, COMMANDS))
