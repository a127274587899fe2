"""A table that is already in memory, as a CSV download."""

import pandas as pd
from flask import Response

from analytics.reports.formats import csv_text
from dashboard.downloads import attachment


def csv_response(table: pd.DataFrame, name: str) -> Response:
    text = "\ufeff" + "".join(csv_text(iter([table])))  # the mark tells Excel that this is UTF-8
    return Response(text, mimetype="text/csv", headers=attachment(f"{name}.csv"))
