"""Where the klog program is."""

import csv
import importlib.metadata
import os
import shutil
from pathlib import Path

from klog._errors import KlogError


def find(binary: str | os.PathLike[str] | None) -> str:
    """`binary`, or KLOG_BIN, or the program that came with this package, or `klog` on the PATH."""
    name = os.fspath(binary or os.environ.get("KLOG_BIN") or _own() or "klog")
    found = shutil.which(name)
    if found is None:
        raise KlogError(
            f"cannot find the program {name}: install the wheel that brings it, "
            "or install klog with cargo, or set KLOG_BIN"
        )
    return found


def _own() -> Path | None:
    """The installer has recorded it among this package's files."""
    site = Path(__file__).parent.parent
    for distribution in importlib.metadata.distributions(name="klog-client", path=[str(site)]):
        # Unlike the record, `distribution.files` may leave out a file that has moved.
        for path, _, size in csv.reader((distribution.read_text("RECORD") or "").splitlines()):
            if Path(path).name not in ("klog", "klog.exe"):
                continue
            # `pip install --target` moves it, so another klog may be where the record says.
            for place in (site / "bin" / Path(path).name, site / path):
                if place.is_file() and size in ("", str(place.stat().st_size)):
                    return place
    return None
