"""The steps of the migration to format 5 that SQL cannot do.

The migration lists each farm in `unfinished_upgrades`, and the farm stays there until its steps are
done. So they run once, and again only if they were interrupted. A step describes the formats as
they were written, and calls no feature: the features go on changing.
"""

from analytics.store.farms import FarmStore
from analytics.store.measurements.index import add_checksums, read_index, write_index
from analytics.store.upgrade.fit_keys import renew_fit_keys
from analytics.store.upgrade.local_days import move_to_local_days
from analytics.store.upgrade.threshold_parts import record_threshold_parts

UNFINISHED = "SELECT id, name FROM farms JOIN unfinished_upgrades ON farm = id"


def finish_upgrade(store: FarmStore) -> None:
    """Bring one farm's rows and files to the present format."""
    add_checksums(store)
    if not read_index(store.folder):
        write_index(store)
    with store.database.transaction() as connection:
        query = "DELETE FROM unfinished_upgrades WHERE farm = ?"
        if not connection.execute(query, (store.id,)).rowcount:
            return  # another process has just done it
        record_threshold_parts(connection, store)
        renew_fit_keys(connection, store)
        move_to_local_days(connection, store)
