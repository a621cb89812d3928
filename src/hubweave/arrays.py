"""Array types. A kernel's annotations are its signature, so for kernels they also state the number of axes."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]  # for a kernel, annotated with their dtype

Floats2D = Annotated[Floats, 2]
Floats3D = Annotated[Floats, 3]
Ints2D = Annotated[Ints, 2]
Flags2D = Annotated[Flags, 2]
