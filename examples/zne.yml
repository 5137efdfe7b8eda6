# Zero-noise extrapolation: the circuit runs three times, with each gate as 1, 3 and 5 gates.
runs:
  - reference_slug: cat
    circuit: ghz
    num_qubits: 4
    noise: depol_medium
    scheme: tailored
    shots: 20000
    random_seed: 1
    observables: [XXXX, Z0 Z3]
    zne: {factors: [1, 3, 5]}
