"""The Dockerfile and the compose file, brought up on stand-in base images."""
