"""What the Qiskit primitives and the PennyLane device share: many small runs, one after another.

Each run is a step, and has random streams of its own. Steps are simulated in this process and kept
nowhere, unless they are to be a study or somebody else is to run them.
"""

import hashlib
import json
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ._binary import Binary, Json, StrPath, native_errors, note
from ._dataset import held_shots
from ._entry import Entry, present
from ._errors import BadInput, require
from ._estimates import Estimate
from ._exported import Exported
from ._questions import Observable, Questions
from ._run import COMMAND_FLAGS, Run, submit, with_software
from ._scratch import in_users_words, without_flags
from ._store import open as open_stored

if TYPE_CHECKING:
    from ._native import Shots, Step, Template

Values = dict[str, float]
"""The value of each input of a circuit, by its name in the OpenQASM."""

KEPT_PROGRAMS = 64
# How many stored steps go into one experiment.
STEPS_AT_ONCE = 100
DEFAULT_SEED = 42
# Keys that a loop sets itself, or that make no sense for each of its steps.
OWN_KEYS = ("sweep", "parameters", "step", "loss", "observables", "hamiltonian", "sums", "slug")
CORRECTIONS = ("mitigation", "variant", "zne")


@dataclass
class Program:
    """A circuit and what is asked of it, ready for any values of its parameters."""

    entry: Entry
    questions: Questions
    template: "Template | None" = None


@dataclass(frozen=True)
class Answer:
    estimates: Sequence[Estimate]
    """In the order of the questions."""
    dataset: str | None = None
    """If the step was stored, its `slug@version`."""


class Loop:
    def __init__(
        self,
        library: str,
        *,
        seed: Any = None,
        backend: str | None = None,
        study: str | None = None,
        data_dir: StrPath | None = None,
        nats: str | None = None,
        remote: str | None = None,
        token: str | None = None,
        settings: Mapping[str, object] | None = None,
        **options: Any,
    ) -> None:
        if stray := [key for key in OWN_KEYS if key in options]:
            raise BadInput(f"`{stray[0]}` belongs to one run, and not to a loop of them")
        if not isinstance(backend, str | None):
            raise BadInput(
                f"`backend` is a name or a URL, and not a {type(backend).__name__}\n"
                '  = help: `noise=backend` imitates a device, and `backend="ibm:NAME"` runs on it'
            )
        if backend and backend.lower().startswith(("nats://", "tls://")):
            nats, backend = backend, None
        elif backend and backend.lower().startswith(("http://", "https://")):
            remote, backend = backend, None
        is_for_device = ":" in (backend or "")

        self.study = study
        self.is_stored = bool(study or nats or remote or is_for_device)
        self.seed = whole_seed(seed, self.is_stored)
        self.flags = {"remote": remote} | {name: options.pop(name, None) for name in COMMAND_FLAGS}
        self.options = present({**options, "backend": backend, "random_seed": self.seed})
        self._place: Json = {
            "data_dir": data_dir,
            "remote": remote,
            "token": token,
            "settings": settings,
        }
        binary = Binary.configured(data_dir, nats, token, settings)
        self._binary = with_software(binary.set({"remote_token": remote and token}), [library])
        self._next_step = 0
        self._programs: OrderedDict[Hashable, Program] = OrderedDict()
        self._lock = threading.RLock()

    def __getstate__(self) -> Json:
        return {**vars(self), "_programs": OrderedDict(), "_lock": None}

    def __setstate__(self, state: Json) -> None:
        vars(self).update(state, _lock=threading.RLock())

    @contextmanager
    def call(self) -> Iterator[None]:
        """One call of a primitive or a device. If it fails, its steps are taken again by the next.

        So a call that awaits approval asks for the very same runs when it is repeated.
        """
        with self._lock:
            first = self._next_step
            try:
                yield
            except BaseException:
                self._next_step = first
                raise

    def program(
        self,
        circuit: Exported,
        keys: Json,
        observables: Callable[[], Sequence[Observable]] = list,
        fingerprint: Hashable = None,
    ) -> Program:
        """The `fingerprint` tells these observables from others, without converting them."""
        key = (circuit.qasm, json.dumps(keys), fingerprint)
        if key not in self._programs:
            entry = Entry.of(circuit, self.options | keys)
            questions = entry.questions(observables())
            first, *further = questions.sums or [[]]
            entry.keys |= present(
                {
                    "observables": questions.singles or None,
                    "hamiltonian": first or None,
                    "sums": {f"sum {k}": terms for k, terms in enumerate(further, start=2)} or None,
                }
            )
            self._programs[key] = Program(entry, questions)
            if len(self._programs) > KEPT_PROGRAMS:
                self._programs.popitem(last=False)
        self._programs.move_to_end(key)
        return self._programs[key]

    def estimates(self, program: Program, rows: Sequence[Values]) -> list[Answer]:
        in_order = program.questions.in_order_of
        if self.is_stored:
            runs = self._store(program, rows)
            return [Answer(in_order(it.estimates), f"{it.slug}@{it.version}") for it in runs]
        with native_errors():
            found = self._template(program, rows).estimates(self._steps(rows))
        return [Answer(in_order([*map(Estimate._of, json.loads(it))])) for it in found]

    def exact(self, program: Program, rows: Sequence[Values]) -> list[Answer]:
        """As estimates from no shots, whose interval is what truncation may have cost."""
        self._check_exact()

        def estimate(it: Json) -> Estimate:
            reach = (it["value"] - it["error"], it["value"] + it["error"])
            warning = None if it["converged"] else "it has not converged"
            return Estimate(it["observable"], it["value"], 0.0, reach, 0, warning=warning)

        with native_errors():
            found = self._template(program, rows).exact([(0, values) for values in rows])
        in_order = program.questions.in_order_of
        return [Answer(in_order([*map(estimate, json.loads(it))])) for it in found]

    def state(self, program: Program, values: Values) -> Any:
        """Bit k of an index is qubit k."""
        self._check_exact()
        with native_errors():
            (amplitudes,) = self._template(program, [values]).states([(0, values)])
        return require("numpy", "numpy").frombuffer(amplitudes, dtype=complex)

    def shots(self, program: Program, rows: Sequence[Values]) -> "list[tuple[Shots, str | None]]":
        """Those of each step, with its dataset if it is stored."""
        # A stored calibration serves later estimates.
        for key in ("zne",) if self.is_stored else CORRECTIONS:
            if key in self.options:
                raise BadInput(
                    f"`{key}` corrects expectation values of Pauli strings, and not shots"
                )
        if not self.is_stored:
            with native_errors():
                drawn = self._template(program, rows).shots(self._steps(rows))
            return [(shots, None) for shots in drawn]
        if not self._binary.is_at_home:
            raise BadInput(
                "stored shots come back only to the process and the folder that made this loop\n"
                "  = help: make a new sampler or device here"
            )
        names = [f"{it.slug}@{it.version}" for it in self._store(program, rows)]
        return [(self._stored_shots(name), name) for name in names]

    def _check_exact(self) -> None:
        if self.is_stored:
            raise BadInput(
                "exact values have no shots, so they are neither kept in a study nor sent away\n"
                "  = help: ask for shots or a precision"
            )
        if used := [key for key in CORRECTIONS if key in self.options]:
            raise BadInput(
                f"`{used[0]}` corrects estimates from shots, and this asks for exact values"
            )

    def _steps(self, rows: Sequence[Values]) -> "list[Step]":
        steps = list(enumerate(rows, start=self._next_step))
        self._next_step += len(rows)
        return steps

    def _template(self, program: Program, rows: Sequence[Values]) -> "Template":
        if program.template is None:
            from ._native import Template

            first = {"name": "the circuit", "parameters": rows[0] if rows else {}}
            with program.entry.experiment([first]) as file, native_errors(file.parent):
                program.template = Template(str(file), dict(self._binary.variables))
                for text in program.template.notes:
                    if " shots for 95% intervals" not in text:
                        note(without_flags(in_users_words(text, file.parent)))
        return program.template

    def _store(self, program: Program, rows: Sequence[Values]) -> list[Run]:
        if self.study is None:
            digest = hashlib.sha256(f"{self.seed} {program.entry.circuit.qasm}".encode())
            self.study = f"loop-{digest.hexdigest()[:10]}"
            note(f"runs on a cluster or a device are always kept: these in the study {self.study}")
        steps, runs = self._steps(rows), list[Run]()
        for first in range(0, len(steps), STEPS_AT_ONCE):
            keys = (
                {"study": self.study, "step": step, "parameters": values}
                for step, values in steps[first : first + STEPS_AT_ONCE]
            )
            with program.entry.experiment(keys) as file:
                runs += submit(self._binary, file, self.flags, file.parent)
        return runs

    def _stored_shots(self, name: str) -> "Shots":
        binary = open_stored(name, **self._place)._binary if self._place["remote"] else self._binary
        return held_shots(binary, name, as_exported=False)


def whole_seed(seed: Any, is_stored: bool) -> int:
    """Without a seed, a loop is new each time. But one that is stored must find its steps again."""
    if seed is None:
        return DEFAULT_SEED if is_stored else secrets.randbits(53)
    if isinstance(seed, Integral) and 0 <= int(seed) < 2**64:
        return int(seed)
    if hasattr(seed, "integers"):
        return int(seed.integers(2**53))
    raise BadInput(f"`seed` is a whole number from 0, or NumPy's Generator, and not {seed!r:.40}")


def value_of(estimate: Estimate) -> float:
    """For a caller that takes only a number. Whatever that cannot say becomes a note."""
    if estimate.value is None:
        note(f"no shot has measured {estimate.observable}, so its value is NaN: ask for more shots")
        return float("nan")
    if estimate.warning:
        note(f"{estimate.observable}: {estimate.warning}")
    elif estimate.unmeasured_terms:
        note(f"no shot has measured {estimate.unmeasured_terms} terms of {estimate.observable}")
    return estimate.value
