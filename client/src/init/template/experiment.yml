experiment_name: example
phase: pilot
runs:
  - circuit: circuits/ansatz.qasm
    sweep: params/grid.yml
    shots: 2000
    random_seed: 1
    observables: [ZI, ZZ, XX]
    assert: {qubits: 2, depth: {max: 4}}
    expect: {ZZ: 1}
