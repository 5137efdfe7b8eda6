# Readout error pulls every estimate towards zero. Variant v1 measures that error and corrects it.
# In a W state of three qubits, <ZZZ> is -1 and <XXI> is 2/3.
experiment_name: readout
phase: example
runs:
  - &raw
    name: raw
    circuit: w
    num_qubits: 3
    shadow_size: 50000
    random_seed: 42
    observables: [ZZZ, XXI]
    noise:
      readout: {flip_0_to_1: 0.02, flip_1_to_0: [0.08, 0.05, 0.06]}

  - <<: *raw
    name: corrected
    variant: v1
    mem_shots: 4000
