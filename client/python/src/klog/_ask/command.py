"""Running the command: options as its flags, and what it says as warnings or an exception."""

import json
import re
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from klog._errors import AskError, KlogError
from klog._transport import Json
from klog._values import interval, listed, parameter


def flags(options: Mapping[str, Any]) -> list[str]:
    given = {name.replace("_", "-"): x for name, x in options.items() if x is not None}
    return [f"--{name}={_spelt(value)}" for name, value in given.items()]


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{parameter(key)}={parameter(each)}" for key, each in value.items())
    return parameter([interval(each) for each in listed(value)])


def run(arguments: Sequence[str], as_given: Callable[[str], str]) -> tuple[Json, list[str]]:
    """The result and the warnings. `as_given` puts the user's names for tables into a message."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe)
    except OSError as cause:
        raise KlogError(f"cannot run {arguments[0]}: {cause.strerror}") from None
    with process:
        try:
            output, log = process.communicate()
        finally:
            # A notebook may interrupt Python alone.
            process.kill()
            process.wait()
    said = re.split(r"^(?=warning|error)", as_given(log.decode(errors="replace")), flags=re.M)
    notes = [note.strip() for note in said if note.strip()]
    if process.returncode != 0:
        raise _failure(process.returncode, output, notes, as_given)
    result: Json = json.loads(output)
    return result, list(dict.fromkeys(note.removeprefix("warning: ") for note in notes))


def _failure(
    status: int, output: bytes, notes: list[str], as_given: Callable[[str], str]
) -> Exception:
    # The error comes first, and then the warnings, which may explain it.
    message = "\n".join(sorted(notes, key=lambda note: note.startswith("warning")))
    if status < 0:
        advice = ", as happens when memory runs out" if status == -9 else ""
        return AskError(
            f"klog was ended by signal {-status}{advice}\n{message}".strip(), "killed", {}
        )
    if unknown := re.match(r"error: unexpected argument '--([\w-]+)", message):
        similar = re.search(r"similar argument exists: '--([\w-]+)", message)
        hint = f": did you mean {similar[1]!r}?" if similar else ""
        return TypeError(f"ask() has no option {unknown[1]!r}{hint}".replace("-", "_"))
    try:
        error = json.loads(output)["error"]
    except (ValueError, KeyError):
        # Flags that do not parse, or a crash.
        error = {"code": "usage" if status == 2 else "failed"}
        message = re.split(r"\n+(?:Usage:|For more information)", message)[0]
    message = message.removeprefix("error: ") or f"klog failed with status {status}"
    details = error.get("details") or {}
    details |= {"file": as_given(details["file"])} if "file" in details else {}
    return AskError(message, error["code"], details)
