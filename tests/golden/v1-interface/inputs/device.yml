provenance: {agent: drafter, model: model-1, prompt: Prepare a Bell pair.}
runs: [{reference_slug: pair, circuit: bell, shots: 20, shots_per_setting: 5, random_seed: 1, observables: [ZZ, XI, ZI], backend: 'lab:mock'}]
