# On top of docker-compose.yml: many small shards, and a short wait for a worker that is gone.
services:
  registry:
    environment: {SHOTBOOK_LEASE_SECONDS: "3"}
  planner:
    environment: {SHOTBOOK_SHARD_SIZE: "500"}
