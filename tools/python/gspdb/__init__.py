"""gspdb: an embedded graph database for shortest-path queries on graphs that change."""

from ._core import (
    CompactReport,
    EdgeLifetime,
    FileReport,
    IndexInfo,
    Info,
    LoadReport,
    VersionInfo,
)
from ._core import release as __version__
from ._database import Batch, Database, create, open
from ._edges import EdgeInfo
from ._errors import Error
from ._load import load
from ._paths import FoundPath, PathOptions, Paths, Reach
from ._times import Diff, DistanceChange
from ._view import View

__all__ = [
    "Batch",
    "CompactReport",
    "Database",
    "Diff",
    "DistanceChange",
    "EdgeInfo",
    "EdgeLifetime",
    "Error",
    "FileReport",
    "FoundPath",
    "IndexInfo",
    "Info",
    "LoadReport",
    "PathOptions",
    "Paths",
    "Reach",
    "VersionInfo",
    "View",
    "__version__",
    "create",
    "load",
    "open",
]
