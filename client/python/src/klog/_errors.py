"""What can go wrong."""

from typing import Any


class KlogError(Exception):
    """Any failure of klog."""


class ServerError(KlogError):
    """The server refused a request. `code` is a stable name, such as `unknown_task`."""

    def __init__(self, message: str, code: str, status: int, details: dict[str, Any]) -> None:
        super().__init__(message, code, status, details)
        self.message = message
        self.code = code
        self.status = status
        self.details = details

    def __str__(self) -> str:
        return self.message


class AskError(KlogError):
    """`ask` could not answer. `code` is a stable name, such as `invalid_question`."""

    def __init__(self, message: str, code: str, details: dict[str, Any]) -> None:
        super().__init__(message, code, details)
        self.message = message
        self.code = code
        self.details = details

    def __str__(self) -> str:
        return self.message


class Unreachable(KlogError, ConnectionError):
    """No klog server answered, or its answer broke off. A write may still have taken effect."""


class KlogWarning(UserWarning):
    """Something that klog skipped or guessed."""
