"""The import's messages, for somebody who has a page in front of them and no command line."""

import re

_ON_THE_PAGE = {
    r" Say so with --.*": " Answer under “How to read the files”.",
    r" \(--mapping corrects\)": "",
    r"--describe explains names, --mapping corrects them": "add a description file, or correct "
    "the table of signals",
    r"with --mapping": "in the table of signals",
    r"give it with --failures": "say so beside its name",
    r"--timezone (?=UTC)": "",
    r"--timezone": "a time zone",
    r"--(date-order|turbine-column|time-column|encoding)": r"the \1 setting",
}


def on_the_page(message: str) -> str:
    for pattern, words in _ON_THE_PAGE.items():
        message = re.sub(pattern, words, message)
    return message
