runs:
  - reference_slug: scan
    circuit: qaoa
    num_qubits: 2
    shots: 40
    sweep: {gamma: [0.5, 1.5]}
    sums: {field: [X0, X1]}
    entropies: [[0]]
    fidelity: ideal
  - {reference_slug: folded, circuit: bell, shots: 300, noise: depol_high, variant: v1, observables: [XX, ZI], zne: [1, 3, 5]}
  - {study: loop, step: 0, loss: 0.5, circuit: bell, shots: 10}
  - {study: loop, step: 1, loss: 0.25, circuit: bell, shots: 10}
