# The runs behind ./data, in the order of their slugs.
runs:
  - {reference_slug: a-plain, circuit: qft, num_qubits: 3, shadow_size: 200}
  - reference_slug: b-full-matrix
    circuit: bell
    variant: v1
    shadow_size: 200
    noise: {readout: {flip_0_to_1: 0.02, flip_1_to_0: [0.08, 0.05]}}
    observables: [XX, {pauli: YY, coefficient: -0.5}]
  - reference_slug: c-per-qubit
    circuit: w
    num_qubits: 9
    variant: v1
    shadow_size: 200
    random_seed: 18446744073709551615
    estimator: median-of-means
    noise: {readout: {flip_0_to_1: 0.01, flip_1_to_0: 0.03}}
    observables: [Z0, X0 X8]
  - {reference_slug: d-dynamic, circuit: feedback.qasm, shadow_size: 200, initial_state: start.npy}
  - {reference_slug: e-counts, circuit: feedback.qasm, shadow_size: 200, scheme: counts}
  - {reference_slug: f-stabilizer, circuit: ghz, num_qubits: 70, shadow_size: 100, noise: depol_high, observables: [Z0]}
  - {reference_slug: g-density-matrix, circuit: w, num_qubits: 3, shadow_size: 200, noise: depol_high}
  - reference_slug: h-trajectories
    circuit: feedback.qasm
    shadow_size: 200
    backend: statevector
    noise:
      depolarizing: {one_qubit: 0.1, two_qubit: 0.2}
      pauli: {one_qubit: {Y: 0.05}}
      thermal: {t1_seconds: 1e-4, t2_seconds: 8e-5, one_qubit_gate_seconds: 2e-5}
  - reference_slug: i-tailored
    circuit: w
    num_qubits: 3
    shadow_size: 60
    tailoring: grouped
    hamiltonian: [-2 III, XXI, 0.5 IZZ]
  - reference_slug: j-twirled
    circuit: ghz
    num_qubits: 8
    shadow_size: 200
    shots_per_setting: 4
    mitigation: twirled
    mem_shots: 300
    observables: [Z0 Z1]
    noise: {readout: {flip_1_to_0: 0.02}, correlated_readout: [{qubits: [0, 7], flip: 0.1}]}
