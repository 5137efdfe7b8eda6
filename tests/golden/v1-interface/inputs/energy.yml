runs:
  - {reference_slug: energy, circuit: ising, num_qubits: 3, hamiltonian: ising.txt, shadow_size: 200, random_seed: 1}
