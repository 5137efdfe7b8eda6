# A run that ./data does not hold, and whose calibration it does.
runs:
  - circuit: ghz
    num_qubits: 2
    variant: v1
    noise: {readout: {flip_0_to_1: 0.02, flip_1_to_0: [0.08, 0.05]}}
