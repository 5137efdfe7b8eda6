"""Prints the rows of a CSV or Parquet file as JSON."""

import json
import sys

import pyarrow.csv
import pyarrow.parquet

read = pyarrow.csv.read_csv if sys.argv[1].endswith(".csv") else pyarrow.parquet.read_table
print(json.dumps(read(sys.argv[1]).to_pylist()))
