"""Makes the arrays that ship in scorify/. Nothing here is needed at run time."""

import os

from scorify.core.models import NO_TELEMETRY

os.environ[NO_TELEMETRY] = "1"  # The export imports ONNX Runtime by itself.
