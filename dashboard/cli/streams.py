"""Standard streams that carry the same bytes on every system."""

import codecs
import errno
import io
import sys


def use_utf_8() -> None:
    """Windows gives pipes and files a code page that lacks most letters. A console has all."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            # A file's name may hold bytes that are no text.
            errors = "backslashreplace" if stream.errors == "strict" else stream.errors
            stream.reconfigure(encoding="utf-8", errors=errors)
    if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
        code_page = sys.stdin.encoding

        def in_code_page(error: UnicodeError) -> tuple[str, int]:
            assert isinstance(error, UnicodeDecodeError)
            return error.object[error.start : error.end].decode(code_page, "replace"), error.end

        if not code_page.lower().startswith("utf"):
            codecs.register_error("code-page", in_code_page)
            sys.stdin.reconfigure(encoding="utf-8-sig", errors="code-page")


def is_closed_pipe(error: OSError) -> bool:
    """As after `windwatch export ... | head`. Windows calls that an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)
