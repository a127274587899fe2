"""Tables as CSV downloads."""

from itertools import chain
from urllib.parse import quote

from flask import Response

from analytics.workflows.exporting import Source, csv_text, table_parts
from dashboard.callbacks import Callbacks
from dashboard.view import View


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def register(on: Callbacks) -> None:
    @on.route("read", "/farm/<farm>/export/<table>.csv")
    def download(view: View, table: str) -> Response:
        source = Source(view.workspace, view.store.name, view.query.get("model"), exact=True)
        text = csv_text(table_parts(source, table))
        # The mark tells Excel that this is UTF-8. Any error comes with the first part.
        body = chain(["\ufeff" + next(text)], text)
        return Response(
            body, mimetype="text/csv", headers=attachment(f"{view.store.name}-{table}.csv")
        )
