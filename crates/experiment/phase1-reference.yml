# The Phase 1 baseline, which `shotbook run` runs when it is given no file: a three-qubit GHZ state,
# first as measured and then with readout mitigation.
#
# No run names a `reference_slug`. Each takes {phase}-{circuit}-{variant}-n{qubits}-s{shots}, so
# another `--shadow-size` makes another dataset.

experiment_name: ghz-reference
phase: phase1
default_tags: [phase1, reference]

runs:
  - &baseline
    name: ghz-3q-baseline
    tags: [ghz]
    circuit: ghz
    num_qubits: 3
    backend: aer_simulator
    random_seed: 42
    shadow_size: 4096
    variant: v0
    # ZZI is exactly 1 in this state, and the other four are 0.
    observables: [ZII, IZI, IIZ, ZZI, ZZZ]

  - <<: *baseline
    name: ghz-3q-mem
    tags: [ghz, mem]
    variant: v1
    # For each of the 8 basis states: 4,096 calibration shots in all.
    mem_shots: 512
