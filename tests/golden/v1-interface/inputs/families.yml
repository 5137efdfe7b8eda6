runs:
  - &first {circuit: qaoa, num_qubits: 4, shadow_size: 50, random_seed: 1, observables: [Z0 Z1], noise: readout_1e-3}
  - {<<: *first, circuit: hardware_efficient, noise: readout_1e-2}
  - {<<: *first, circuit: random_clifford, noise: depol_medium}
  - {<<: *first, circuit: qft, noise: readout_5e-2}
