"""A file's bytes and text, within limits: archives unpacked, the encoding found."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from hppflow.core.errors import InputError, suggest

MAX_FILE_BYTES = 128_000_000
"""The limit on a table's file, and on what an archive or a workbook expands to."""
MAX_ARCHIVE_MEMBERS = 1000

ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError),
    UnicodeError,  # from a damaged name
    MemoryError,  # a damaged LZMA header asks for a dictionary of gigabytes
)
ARCHIVE_ERRORS = (*ZIP_ERRORS, ValueError)
PARSER_ERRORS = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
"""What comes of picking apart a document that does not have the expected shape."""
_SMALLER = "Keep only the columns and years that are needed."


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The bytes of a file that is neither empty nor over `limit`."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, but a file is needed", "Name the file.", path)
        size = path.stat().st_size
        if size <= limit:
            with path.open("rb") as handle:
                data = handle.read(limit + 1)  # a pipe or a device has no size
            size = len(data)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Check the path.", path) from None
    if size > limit:
        raise InputError(f"the file is over the limit of {limit / 1e6:g} MB", _SMALLER, path)
    if not size:
        raise InputError("the file is empty", "Save or export it again.", path)
    return data


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def unpack(data: bytes, source: str, member: str | None = None) -> bytes:
    """The one file in a gzip or zip archive, or its `member`. Other data is returned as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
            check_expansion(len(data), source)
        elif data.startswith(b"PK\x03\x04"):
            archive = open_archive(data, source)
            if not is_workbook(archive):
                with archive.open(_choose_member(archive, source, member)) as handle:
                    data = handle.read(MAX_FILE_BYTES)
    except InputError:
        raise
    except ARCHIVE_ERRORS as error:
        raise damaged("archive", error, source) from None
    return data


def open_archive(data: bytes, source: str) -> zipfile.ZipFile:
    """A zip within the limits. `zipfile` reads no more than the sizes that are checked here."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ARCHIVE_ERRORS as error:
        raise damaged("archive or workbook", error, source) from None
    if len(archive.infolist()) > MAX_ARCHIVE_MEMBERS:
        cause = f"the archive holds more than the limit of {MAX_ARCHIVE_MEMBERS} files"
        raise InputError(cause, "Unpack the one that is needed.", source)
    check_expansion(sum(info.file_size for info in archive.infolist()), source)
    return archive


def damaged(kind: str, error: Exception, source: str) -> InputError:
    cause = f"this {kind} cannot be read ({str(error)[:200] or type(error).__name__})"
    return InputError(cause, "Download or save it again.", source)


def check_expansion(size: int, source: str) -> None:
    if size > MAX_FILE_BYTES:
        cause = f"the file expands to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB"
        raise InputError(cause, _SMALLER, source)


def _choose_member(archive: zipfile.ZipFile, source: str, member: str | None) -> str:
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not re.search(r"(^|/)(\.[^/]|__MACOSX)", name)
    ]
    if "content.xml" in names and "mimetype" in names:
        raise InputError("this is an OpenDocument file", "Save it as xlsx or CSV.", source)
    chosen = [name for name in names if member in (name, PurePosixPath(name).name)]
    if len(chosen or names) == 1:
        return (chosen or names)[0]
    if member and names:
        raise InputError(f"the archive has no file '{member}'", suggest(member, names), source)
    cause = f"the archive holds {len(names)} files ({', '.join(names[:8])})"
    raise InputError(cause, "Unpack it, or name one with the key `sheet`.", source)


def decode(data: bytes, source: str | Path) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        cause = "this is not text, or it is damaged: it holds zero bytes"
        raise InputError(cause, "Check the path, or save the file again as UTF-8.", source)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    for name, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > 0.8 * len(high) and head.count(0) <= len(high):
            return name
    return "utf-8"


def without_fence(text: str) -> str:
    """Text without the code fence that it was copied with. Its lines keep their numbers."""
    return re.sub(r"(?m)^```\w* *$", "", text) if "```" in text else text
