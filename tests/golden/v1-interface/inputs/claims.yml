runs:
  - reference_slug: claims
    circuit: ansatz.qasm
    parameters: {theta: pi/2}
    shadow_size: 300
    random_seed: 1
    observables: [ZZ]
    noise: depol_low
    assert: {qubits: 2, depth: {max: 10}, gate_counts: {cx: [1, 4]}, allowed_gates: [ry, cx]}
    expect: {XX: {value: 1.0, tolerance: 0.05}}
