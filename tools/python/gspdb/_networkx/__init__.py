"""The NetworkX backend. NetworkX loads this module, and looks up its functions here by name."""

from . import measures, paths, structure
from .choice import should_run
from .graphs import convert_from_nx, convert_to_nx
from .serving import SERVED

globals().update(SERVED)

__all__ = ["convert_from_nx", "convert_to_nx", "measures", "paths", "should_run", "structure"]
