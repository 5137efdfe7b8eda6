# The energy of a state under a transverse-field Ising Hamiltonian, to within 0.05.
runs:
  - circuit: ising
    num_qubits: 3
    hamiltonian: ising.txt
    scheme: tailored
    precision: 0.05
    random_seed: 42
