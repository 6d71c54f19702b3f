"""A client for klog, the incremental feature and prediction server for relational data."""

from klog._ask.answer import Answer
from klog._ask.call import ask
from klog._client import Client, Domain, Task
from klog._errors import AskError, KlogError, KlogWarning, ServerError, Unreachable
from klog._features import Features
from klog._server import local_server

__all__ = [
    "Answer",
    "AskError",
    "Client",
    "Domain",
    "Features",
    "KlogError",
    "KlogWarning",
    "ServerError",
    "Task",
    "Unreachable",
    "ask",
    "local_server",
]
