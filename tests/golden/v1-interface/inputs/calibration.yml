calibration_timestamp: 2026-01-01T00:00:00Z
readout_error: {"0": 0.1, "1": 0.2}
