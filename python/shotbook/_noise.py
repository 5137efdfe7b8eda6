"""Qiskit's descriptions of a device's noise, as a calibration file or a model of ours."""

import json
from collections.abc import Mapping
from typing import Any

from . import _aer_noise
from ._binary import Json
from ._errors import BadInput
from ._exported import Exported, is_from
from ._objects import Files

# The gates whose errors stand for all of their width, by that width.
CALIBRATED_GATES = {1: {"sx", "x", "u2", "u3", "rx"}, 2: {"cx", "ecr", "cz"}}


def as_key(noise: Any, circuit: Exported, width: int | None, files: Files) -> object:
    """The value of a run's `noise`. A name or a model of ours stays as it is."""
    if isinstance(noise, Mapping) and is_device(noise.get("device")):
        content = json.dumps(calibration(noise["device"]), indent=1, default=str).encode()
        # Aer lowers such a T2 too.
        return {"clamp_t2": True, **noise, "device": files.add("noise", ".json", content)}
    if is_from(noise, "qiskit_aer"):
        options = getattr(noise, "options", None)
        model = noise if options is None else options.get("noise_model")
        if model is not None:
            return _aer_noise.as_model(model, circuit, width)
    return as_key({"device": noise}, circuit, width, files) if is_device(noise) else noise


def is_device(thing: object) -> bool:
    return is_from(thing, "qiskit") or is_from(thing, "qiskit_ibm_runtime")


def calibration(device: Any) -> Json:
    """A backend, its `properties()` or its `target`, in the form of IBM's backend properties."""
    properties = device.properties() if callable(getattr(device, "properties", None)) else device
    if hasattr(properties, "last_update_date"):
        saved = dict(properties.to_dict())
    elif hasattr(target := getattr(device, "target", device), "qubit_properties"):
        saved = of_target(target) | {"backend_name": getattr(device, "name", None)}
    else:
        raise BadInput(
            "`noise` takes a backend, its properties() or target, or Aer's NoiseModel, "
            f"and not a {type(device).__name__}"
        )
    saved["dt_seconds"] = getattr(device, "dt", None)
    return {key: value for key, value in saved.items() if value is not None}


def of_target(target: Any) -> Json:
    qubits: list[list[Json]] = [[] for _ in range(target.num_qubits or 0)]
    for own, qubit in zip(qubits, target.qubit_properties or (), strict=False):
        own += listed(T1=getattr(qubit, "t1", None), T2=getattr(qubit, "t2", None))
    gates, noisy = [], {width: set[str]() for width in CALIBRATED_GATES}
    for name in sorted(target.operation_names):
        for on, measured in target[name].items():
            if on is None or measured is None:
                continue
            if name == "measure":
                qubits[on[0]] += listed(
                    readout_error=measured.error, readout_length=measured.duration
                )
                continue
            figures = listed(gate_error=measured.error, gate_length=measured.duration)
            gates.append({"gate": name, "qubits": list(on), "parameters": figures})
            if measured.error and len(on) in noisy and name != "reset":
                noisy[len(on)].add(name)
    for width, names in noisy.items():
        if names and not names & CALIBRATED_GATES[width]:
            raise BadInput(
                f"the target gives the error of `{min(names)}`, but a calibration needs that of "
                f"one of {', '.join(sorted(CALIBRATED_GATES[width]))}\n"
                "  = help: pass `qiskit_aer.noise.NoiseModel.from_backend(backend)`"
            )
    return {"qubits": qubits, "gates": gates}


def listed(**figures: float | None) -> list[Json]:
    return [
        {"name": name, "unit": "" if name.endswith("error") else "s", "value": value}
        for name, value in figures.items()
        if value is not None
    ]
