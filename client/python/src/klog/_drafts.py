"""The request for a draft: several tables in one body."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from klog import _frames
from klog._frames import Frame
from klog._transport import Request

Tables = Mapping[str, Frame] | os.PathLike[str] | Iterable[os.PathLike[str]]


def request(tables: Tables, options: Mapping[str, Any]) -> Request:
    boundary = secrets.token_hex(16)
    headers = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
    # A frame that cannot be sent must raise before the request begins.
    return Request("POST", "/v1/draft", options, _form(list(_files(tables)), boundary), headers)


def _files(tables: Tables) -> Iterator[tuple[str, Iterable[bytes]]]:
    if isinstance(tables, Mapping):
        for name, frame in tables.items():
            yield f"{name}.ndjson", _frames.encode(frame)
    elif isinstance(tables, str) or hasattr(tables, "columns"):
        raise TypeError("pass frames by name, as in {'orders': frame}, or files as a Path")
    else:
        for path in map(Path, [tables] if isinstance(tables, os.PathLike) else tables):
            if path.is_dir():
                raise TypeError(f"{path} is a folder: pass its files, as in folder.glob('*.csv')")
            yield path.as_posix(), [path.read_bytes()]


def _form(files: Iterable[tuple[str, Iterable[bytes]]], boundary: str) -> Iterator[bytes]:
    for name, content in files:
        plain = name.translate({ord(mark): "_" for mark in '"\r\n\\'})
        disposition = f'Content-Disposition: form-data; name="file"; filename="{plain}"'
        yield f"--{boundary}\r\n{disposition}\r\n\r\n".encode()
        yield from content
        yield b"\r\n"
    yield f"--{boundary}--\r\n".encode()
