runs:
  - reference_slug: a-stages
    circuit: bell
    hamiltonian: &energy [2 ZI, 2 IZ, 0.3 XX, 0.2 YY, 0.1 XZ]
    entangling: true
    precision: 0.2
    observables: [XX]
  - reference_slug: b-pilot
    circuit: bell
    hamiltonian: *energy
    prior: pilot
    shots: 300
    shots_per_setting: 3
    noise: {readout: {flip_1_to_0: 0.05}, after: [{gate: cx, pauli: {XI: 0.04}}]}
    variant: v1
    entropies: [[0]]
  - {reference_slug: c-repeats, circuit: ghz, num_qubits: 4, shots: 400, shots_per_setting: 10, entropies: [[0, 1, 2]], fidelity: ideal}
