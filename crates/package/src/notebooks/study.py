import pyarrow.csv
import pyarrow.parquet

rows = pyarrow.csv.read_csv("../processed/estimates.csv").to_pylist()
for row in rows[:20]:
    print({name: cell for name, cell in row.items() if name not in ("status", "digest")})

shots = pyarrow.parquet.read_table(f"../raw/{rows[0]['dataset']}/shots.parquet")
print(f"{rows[0]['dataset']} has {shots.num_rows} shots, such as", shots.slice(0, 1).to_pylist())
