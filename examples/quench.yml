# A study over two parameters. With this metadata it has all that `shotbook publish quench` asks for.
metadata:
  title: A quench of the transverse-field Ising chain
  description: Six spins after a sudden change of the field, as classical shadows at 33 points.
  authors: [{name: Example Lab, is_organization: true}]
  contact: data@example.org
  license: CC-BY-4.0
runs:
  - reference_slug: quench
    circuit: quench.qasm
    shots: 4000
    random_seed: 1
    sweep:
      h_field: [0.5, 1, 2]
      time: {from: 0, to: 2, count: 11}
    observables: [Z2, Z2 Z3]
    sums:
      magnetisation: [Z0, Z1, Z2, Z3, Z4, Z5]
    entropies: [[0, 1]]
