"""replay_messages.py URL FOLDER: sends stored requests to a cluster, in the order of their names.

Each reply must succeed, and have every field of the stored reply, with the same type.
"""

import asyncio
import sys
from pathlib import Path

import msgpack
import nats


def assert_covers(new, old, place):
    assert old is None or type(new) is type(old), (place, new, old)
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, (place, key, new)
            assert_covers(new[key], value, f"{place}.{key}")
    elif isinstance(old, list) and old:
        assert_covers(new[0], old[0], f"{place}[0]")


async def main(url, folder):
    connection = await nats.connect(url)
    requests = sorted(Path(folder).glob("*.request"))
    assert requests
    for path in requests:
        subject = path.stem.split("-", 1)[1]
        reply = await connection.request(subject, path.read_bytes(), timeout=120)
        stored = msgpack.unpackb(path.with_suffix(".reply").read_bytes())
        assert "ok" in stored["data"]
        assert_covers(msgpack.unpackb(reply.data), stored, subject)
    await connection.close()


asyncio.run(main(*sys.argv[1:]))
