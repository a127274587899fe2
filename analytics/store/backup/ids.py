"""Caches and open pages know results by their ids, and must not take old results for new."""

import time

from analytics.store.database import Database, now


def never_reuse_ids(new: Database, replaced: Database | None) -> None:
    """Count on from the last ids of `replaced`. If that is lost, from a number above them all."""
    used = dict.fromkeys(("changes", "segments"), int(time.time()))
    if replaced:
        used = dict(map(tuple, replaced.rows("SELECT name, seq FROM sqlite_sequence")))
    with new.transaction() as connection:
        for table, last in used.items():
            query = "UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?"
            if not connection.execute(query, (last, table)).rowcount:
                connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))
        connection.execute(
            "INSERT INTO changes (farm, topic, actor, time) SELECT id, 'restore', 'local', ?"
            " FROM farms",
            (now(),),
        )
