"""python -m coppice: the command line, which the wheel carries beside the engine."""

import os
import sys

from ._errors import EngineError
from ._launch import find_engine, find_node

try:
    node, program = find_node(), os.path.join(os.path.dirname(find_engine()), "cli.js")
except EngineError as error:
    sys.exit(str(error))
os.execv(node, [node, program, *sys.argv[1:]])
