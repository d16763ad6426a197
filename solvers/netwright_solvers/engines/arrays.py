"""Array types beyond `Ints`, `Floats` and `Flags`. The last digit is the number of axes, which the compiler reads."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.tables import Flags, Floats, Ints

Bytes = NDArray[np.int8]
Shorts = NDArray[np.int32]

Bytes2 = Annotated[Bytes, 2]
Flags2 = Annotated[Flags, 2]
Floats2 = Annotated[Floats, 2]
Floats3 = Annotated[Floats, 3]
Ints2 = Annotated[Ints, 2]
Ints3 = Annotated[Ints, 3]
Shorts2 = Annotated[Shorts, 2]
