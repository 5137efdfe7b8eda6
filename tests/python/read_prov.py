"""Loads PROV-JSON with the `prov` package, and prints what it found."""

import json
import sys
from collections import Counter

from prov.model import ProvDerivation, ProvDocument

document = ProvDocument.deserialize(sys.argv[1], format="json")
kinds = Counter(record.get_type().localpart for record in document.get_records())
derived = [[str(end) for end in it.args[:2]] for it in document.get_records(ProvDerivation)]
print(json.dumps({"kinds": kinds, "derived": derived, "provn": document.get_provn()}))
