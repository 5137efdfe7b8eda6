runs:
  - {reference_slug: refuted, circuit: bell, shadow_size: 300, random_seed: 1, observables: [ZZ], expect: {ZZ: -1}}
  - {reference_slug: misspelt, circuit: ghx, num_qubits: 3}
