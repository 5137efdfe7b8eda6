metadata:
  title: A Bell pair
  description: Classical shadows of two maximally entangled qubits.
  authors: [{name: Example Lab, is_organization: true}]
  contact: data@example.org
  license: CC-BY-4.0
runs:
  - {reference_slug: bell, circuit: bell, shadow_size: 300, random_seed: 1, observables: [XX, YY]}
