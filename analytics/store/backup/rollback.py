"""What a restore takes back, in words."""

from collections import Counter
from collections.abc import Collection

from analytics.store.farms import SYSTEM
from analytics.store.root import Workspace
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


def rolled_back(present: Workspace, backup: Workspace, only: Collection[str] = ()) -> list[str]:
    """A sentence for each farm that has work which the backup lacks. `only` holds farms' ids."""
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
