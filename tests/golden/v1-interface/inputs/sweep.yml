runs:
  - {reference_slug: scan, circuit: ansatz.qasm, shadow_size: 100, random_seed: 1, observables: [Z0], sweep: grid.yml}
