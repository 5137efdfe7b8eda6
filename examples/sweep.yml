# A sweep: one dataset for each angle, and a table of them all in the data folder.
# Add points, and only those are run. `shotbook report` on any point draws the curve.
runs:
  - reference_slug: angle
    circuit: qaoa
    num_qubits: 4
    shadow_size: 2000
    random_seed: 1
    observables: [Z0 Z1, X0]
    sweep:
      gamma: {from: 0.1, to: 3, count: 15}
