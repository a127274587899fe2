import pytest

from analytics.importing.jobs.adding import import_files
from tests.analytics.importing.samples import saved


@pytest.fixture
def bring(workspace, tmp_path):
    """Save a table or some text as a file, and import it."""

    def bring(content, name="scada.csv", encoding="utf-8", **arguments):
        return import_files(
            workspace, "farm", saved(tmp_path, name, content, encoding), **arguments
        )

    return bring
