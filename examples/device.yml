# A run for a device, with the claims that `shotbook check` tests first. See docs/devices.md.
provenance:
  agent: example
  prompt: Prepare a three-qubit GHZ state, and measure two of its stabilizers.
runs:
  - circuit: ghz
    num_qubits: 3
    backend: ibm:fake_manila
    variant: v1
    random_seed: 42
    observables: [ZZI, XXX]
    assert:
      depth: {max: 3}
      allowed_gates: [h, cx]
    expect:
      ZZI: {min: 0.9}
