# The test puts in new keys, and the path of its Python.
people:
  author: {key: KEY-OF-author, roles: [requester]}
  lead: {key: KEY-OF-lead, roles: [reviewer]}
  operator: {key: KEY-OF-operator, roles: [reviewer]}
requesters: [requester]
approvers: [reviewer]
required: 2
expiry: {request_hours: 168, approval_hours: 24}
triggers:
  first_run: true
  cost_above: 1
  operations: [reset, while]
  changed_prompt_or_model: true
  checks: true
  max_noise_distance: 0.2
devices:
  lab:mock: {adapter: [PYTHON, adapter.py], qubits: 5, cost_per_shot: 0.1, cost_per_circuit: 0.01, noise: depol_low}
