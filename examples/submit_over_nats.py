"""Submit a run to a Shotbook cluster and await its event, with nats-py and msgpack alone.

    pip install 'nats-py[nkeys]' msgpack
    python submit_over_nats.py nats://127.0.0.1:4222 --nkey secrets/client/nkey

proto/README.md describes the messages. These are small, so none goes through the blob store.
"""

import argparse
import asyncio
import json
import sys
import uuid
from pathlib import Path
from typing import Any

import msgpack
import nats
from nats.aio.client import Client
from nats.errors import Error as NatsError

VERSION = 1
CALL_SECONDS, RUN_SECONDS = 10, 60

PLAN = {
    "circuit": {
        "num_qubits": 2,
        "qasm": 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; h q[0]; cx q[0], q[1];',
    },
    "shadow_size": 4096,
    "random_seed": 42,
}
RUN = {"slug": "bell-over-nats", "labels": {"run_name": "bell"}, "plan": PLAN}

# A Bell state has <XX> = 1, <YY> = -1 and <ZZ> = 1.
OBSERVABLES = [{"label": pauli, "pauli": pauli, "coefficient": 1.0} for pauli in ("XX", "YY", "ZZ")]


class Fault(Exception):
    """What a service says went wrong."""


def unpack(body: bytes) -> Any:
    envelope = msgpack.unpackb(body)
    if envelope["version"] != VERSION or "data" not in envelope:
        raise Fault(f"this example reads only inline messages of version {VERSION}")
    return envelope["data"]


async def call(client: Client, subject: str, request: dict[str, Any]) -> Any:
    body = msgpack.packb({"version": VERSION, "data": request})
    reply = unpack((await client.request(subject, body, timeout=CALL_SECONDS)).data)
    if "error" in reply:
        raise Fault(reply["error"]["message"])
    return reply["ok"]


async def run_to_its_end(client: Client) -> Any:
    """Submit the run, and return its `run.finished` or `run.failed` event."""
    run_id = str(uuid.uuid4())
    # Subscribing comes first, because a small run ends within milliseconds.
    events = await client.subscribe("shotbook.events.run.*")
    await call(client, "shotbook.planner.submit", {"id": run_id, "task": {"run": {"run": RUN}}})
    async for message in events.messages:
        event = unpack(message.data)
        if event["run_id"] == run_id:
            return event
    raise Fault("the connection was closed")


async def estimate(client: Client, event: Any) -> Any:
    summary = event["dataset"]["summary"]
    source = {"dataset": f"{summary['slug']}@{summary['version']}"}
    request = {"source": source, "observables": OBSERVABLES}
    return await call(client, "shotbook.estimator.estimate", request)


async def quiet(_: Exception) -> None:
    """Keeps nats-py from logging a traceback for each failed try."""


async def main(url: str, nkey: Path | None) -> dict[str, Any]:
    client = await nats.connect(
        url,
        # nats-py takes the file's final newline for a part of the seed.
        nkeys_seed_str=nkey.read_text().strip() if nkey else None,
        # The client role may subscribe to no other inbox.
        inbox_prefix="_INBOX_client",
        allow_reconnect=False,
        max_reconnect_attempts=1,
        error_cb=quiet,
    )
    async with client:
        event = await asyncio.wait_for(run_to_its_end(client), RUN_SECONDS)
        if event["error"]:
            raise Fault(event["error"]["message"])
        return {"event": event, "estimates": await estimate(client, event)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Submit a Bell run, and await its event.")
    parser.add_argument("url", help="the NATS server, such as nats://127.0.0.1:4222")
    parser.add_argument("--nkey", type=Path, metavar="FILE", help="the client role's nkey seed")
    arguments = parser.parse_args()
    try:
        print(json.dumps(asyncio.run(main(arguments.url, arguments.nkey))))
    except asyncio.TimeoutError:  # noqa: UP041 (a class of its own before Python 3.11)
        sys.exit("error: no answer came in time; see `shotbook status`")
    except (Fault, NatsError, OSError) as error:
        sys.exit(f"error: {error}")
