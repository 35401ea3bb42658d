"""TOML files: the case's settings, parameter sets and studies."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from belmodel.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file as Notepad may have saved it."""
    try:
        raw = path.read_bytes()
        is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return parse_toml(raw.decode("utf-16" if is_utf16 else "utf-8-sig"), path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the path of a TOML file.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write key = value, with text in quotes and a "
            "decimal point."
        ) from error


def check_format_version(table: Mapping[str, Any], place: str, newest: int) -> None:
    version = str(table.get("format_version"))
    if not version.isdecimal() or int(version) < 1:
        raise InputError(
            f"{place} has no valid format_version: add 'format_version = {newest}' as its first "
            "line."
        )
    if int(version) > newest:
        raise InputError(
            f"{place} has format_version {version}, and this belmodel reads up to {newest}. "
            "Upgrade belmodel."
        )
