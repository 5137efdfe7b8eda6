"""Prints where a JSON or YAML file breaks one of the schemas in `proto/schemas`."""

import json
import sys
from pathlib import Path

import yaml
from jsonschema import Draft202012Validator

name, *files = sys.argv[1:]
schema = json.loads((Path(__file__).parents[2] / "proto/schemas" / f"{name}.json").read_bytes())
Draft202012Validator.check_schema(schema)
places = []
for path in map(Path, files):
    document = (json.loads if path.suffix == ".json" else yaml.safe_load)(path.read_bytes())
    places += [error.json_path for error in Draft202012Validator(schema).iter_errors(document)]
print(json.dumps(sorted(places)))
