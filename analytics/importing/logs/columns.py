"""The names of the columns that only status logs and code lists have."""

import re

from analytics.farm.names.words import key
from analytics.importing.tables.columns import is_named

_STOP = "stop(s|ped|ping|page)?|shutdown|downtime|outage|trip|arret|stopp|stillstands?|parada|停机"
_FAULT = "fault|error|failure|defaut|panne|storung|fehler|fallo|averia|故障"
_FLAG = "flag|msg|message|event|alarm|bit|active|indicator|yn|yesno|turbine|wtg|标志"
_CATEGORY = (
    "cat(egory|egorie|egoria)?|class(e|ification)?|type?|tipo|kategorie|klasse|art|类型|类别"
)
_REASON = "reason|cause|causa|motif|motivo|grund|ursache|原因"
_EVENT = "event|alarme?|alarma|status|state|error|fault|fehler|storungs?|meldungs?|defaut|fallo|log"

_PATTERNS = {
    "stop flag": f"(is|has|causes?|caused|turbine|wtg|是否)*({_STOP})({_FLAG})*",
    "fault flag": f"(is|has|是否)?({_FAULT})({_FLAG})*",
    "stop category": f"({_STOP})({_CATEGORY}|{_REASON})|({_CATEGORY}|{_REASON})(of|de?)?({_STOP})",
    "category": f".*(category|categorie|categoria|kategorie)|({_EVENT})?({_CATEGORY})",
    "state": "(main|haupt)(status|state)",
    "number": f"({_EVENT})(code|id|no|nr|num(ber|mer)?)|(code|codigo)(de?)?({_EVENT})?"
    "|(报警|告警|事件)?(代码|编码)",
}
_NAMES = {kind: re.compile(pattern) for kind, pattern in _PATTERNS.items()}


def is_log_column(kind: str, name: str) -> bool:
    """As `is_named`, which it extends by the kinds above."""
    if kind not in _NAMES:
        return is_named(kind, name)
    return bool(_NAMES[kind].fullmatch(key(name.partition("(")[0])))
