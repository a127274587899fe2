"""Closing a file or folder on Windows, where an access list takes the place of a mode.

Lists are handled as SDDL text, such as `D:AI(A;OICIID;FA;;;SY)`. An entry's fields are its type,
flags, rights, two that files do not use, and the account.
"""

import ctypes
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# Everyone, Authenticated Users, Users, Guests, Anonymous, Interactive, Network, Domain Users and
# Domain Guests. The last two are written in full on a machine outside their domain.
_CROWD = re.compile(r"WD|AU|BU|BG|AN|IU|NU|DU|DG|S-1-5-21-[\d-]+-51[34]")
_NO_LIST = "NO_ACCESS_CONTROL"  # which lets everybody do everything


def is_open(access_list: str) -> bool:
    return _NO_LIST in access_list or any(map(_admits_crowd, _entries(access_list)))


def closed(access_list: str, keepers: Iterable[str], is_folder: bool) -> str:
    """Give the list without its entries for all users, and with full rights for `keepers`.

    An account or group that somebody has named keeps its rights. Nothing is inherited any more.
    """
    kept = []
    for entry in _entries(access_list):
        if not _admits_crowd(entry):
            kind, flags, *rest = entry
            own_flags = "".join(flag for flag in re.findall("..", flags) if flag != "ID")
            kept.append([kind, own_flags, *rest])
    passed_on = "OICI" if is_folder else ""
    kept += [["A", passed_on, "FA", "", "", account] for account in keepers]
    kept.sort(key=lambda entry: entry[0] != "D")  # Windows wants refusals first
    return "D:P" + "".join(dict.fromkeys(f"({';'.join(entry)})" for entry in kept))


def _entries(access_list: str) -> list[list[str]]:
    """An entry with a condition is left out. It has brackets of its own."""
    plain = re.findall(r"\(([AD](?:;[^;()]*){5})\)", access_list)
    return [entry.split(";") for entry in plain]


def _admits_crowd(entry: list[str]) -> bool:
    return entry[0] == "A" and bool(_CROWD.fullmatch(entry[5]))


if sys.platform == "win32":
    from ctypes import byref, c_void_p, wintypes

    _api = ctypes.WinDLL("advapi32", use_last_error=True)
    _free = ctypes.WinDLL("kernel32").LocalFree
    _FILE_OBJECT, _SDDL_REVISION, _TOKEN_USER = 1, 1, 1
    _OWNER, _ACCESS_LIST, _PROTECTED = 0x1, 0x4, 0x80000000
    _OWN_PROCESS, _TOKEN_QUERY = wintypes.HANDLE(-1), 0x8

    def is_private(path: Path) -> bool:
        return not is_open(_read(path, _ACCESS_LIST))

    def close(path: Path) -> None:
        """Close `path`, and all in it that inherits its rights, unless it is another user's."""
        if not is_open(access_list := _read(path, _ACCESS_LIST)):
            return
        user, owner = _user(), _read(path, _OWNER).removeprefix("O:")
        if owner in (user, "BA", "LA"):  # the last two are the administrators
            _write(path, closed(access_list, (user, "SY", "BA"), path.is_dir()))

    def _read(path: Path, part: int) -> str:
        descriptor, text = c_void_p(), wintypes.LPWSTR()
        if code := _api.GetNamedSecurityInfoW(
            str(path), _FILE_OBJECT, part, None, None, None, None, byref(descriptor)
        ):
            raise ctypes.WinError(code)
        try:
            convert = _api.ConvertSecurityDescriptorToStringSecurityDescriptorW
            _require(convert(descriptor, _SDDL_REVISION, part, byref(text), None))
            return text.value or ""
        finally:
            _free(descriptor)
            _free(text)

    def _write(path: Path, access_list: str) -> None:
        descriptor, entries = c_void_p(), c_void_p()
        present, defaulted = wintypes.BOOL(), wintypes.BOOL()
        convert = _api.ConvertStringSecurityDescriptorToSecurityDescriptorW
        _require(convert(access_list, _SDDL_REVISION, byref(descriptor), None))
        try:
            find = _api.GetSecurityDescriptorDacl
            _require(find(descriptor, byref(present), byref(entries), byref(defaulted)))
            parts = wintypes.DWORD(_ACCESS_LIST | _PROTECTED)
            if code := _api.SetNamedSecurityInfoW(
                str(path), _FILE_OBJECT, parts, None, None, entries, None
            ):
                raise ctypes.WinError(code)
        finally:
            _free(descriptor)

    @cache
    def _user() -> str:
        """Give the security identifier of the account that runs this process."""
        token, size, text = wintypes.HANDLE(), wintypes.DWORD(), wintypes.LPWSTR()
        answer = (c_void_p * 32)()  # starts with the address of the identifier
        _require(_api.OpenProcessToken(_OWN_PROCESS, _TOKEN_QUERY, byref(token)))
        try:
            room = ctypes.sizeof(answer)
            _require(_api.GetTokenInformation(token, _TOKEN_USER, answer, room, byref(size)))
            _require(_api.ConvertSidToStringSidW(c_void_p(answer[0]), byref(text)))
            return text.value or ""
        finally:
            _free(text)
            ctypes.WinDLL("kernel32").CloseHandle(token)

    def _require(succeeded: int) -> None:
        if not succeeded:
            raise ctypes.WinError(ctypes.get_last_error())
