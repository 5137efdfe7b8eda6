"""Mitiq's value at zero noise for each pair of factors and values on standard input.

It runs in an environment of its own, since Mitiq pins other versions than the other peers.
"""

import json
import sys
from importlib.metadata import version

from mitiq.zne.inference import ExpFactory, LinearFactory, PolyFactory, RichardsonFactory

samples = json.load(sys.stdin)
fits = {
    "linear": [LinearFactory.extrapolate(*it) for it in samples],
    "quadratic": [PolyFactory.extrapolate(*it, order=2) for it in samples],
    "polynomial": [RichardsonFactory.extrapolate(*it) for it in samples],
    "exponential": [ExpFactory.extrapolate(*it, asymptote=0, avoid_log=True) for it in samples],
}
print(json.dumps({"name": f"Mitiq {version('mitiq')}", "fits": fits}))
