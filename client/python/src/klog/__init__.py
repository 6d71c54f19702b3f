"""A client for klog, the incremental feature and prediction server for relational data."""

from klog._client import Client, Domain, Task
from klog._errors import KlogError, KlogWarning, ServerError, Unreachable
from klog._features import Features
from klog._server import local_server

__all__ = [
    "Client",
    "Domain",
    "Features",
    "KlogError",
    "KlogWarning",
    "ServerError",
    "Task",
    "Unreachable",
    "local_server",
]
