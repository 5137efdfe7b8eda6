# An example of a policy for devices; docs/devices.md explains it. Nobody holds these keys: put in
# the line of each person's id_ed25519.pub.
people:
  ci:
    key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAILENfmNLiCfvwojdAyguzL2yPfcAcbw1irddJKthQ7m/
    roles: [requester]
  group-lead:
    key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOo1Eq2Ajr+D5shKKwwXli/eKgyt9q/dfRjJN+vf2Qqd
    roles: [requester, reviewer]
  lab-engineer:
    key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIEgnfNbjldZCcS5UYMBf/YM0VvGd7LOMI57Gq9Ly7+Hh
    roles: [requester, reviewer]
  operator:
    key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIJEd0Dgs4N8I2gPbf9g1WH6tFD6ChaKXNSC8Gslb3B+N
    roles: [reviewer]

requesters: [requester]
approvers: [reviewer]
required: 2

expiry:
  request_hours: 168
  approval_hours: 24

triggers:
  first_run: true
  cost_above: 50
  operations: [reset, while]
  changed_prompt_or_model: true
  checks: true
  max_noise_distance: 0.2

devices:
  ibm:fake_manila:
    adapter: [python3, ../python/shotbook/qiskit_adapter.py]
    qubits: 5
    cost_per_shot: 0.0004
    cost_per_circuit: 0.01
    # The device's own calibration file predicts better than a profile.
    noise: readout_5e-2
