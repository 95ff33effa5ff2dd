# Serves the volume's tiddlygate.toml, or the demo while there is none. docs/install.md has the steps.
name: tiddlygate

services:
  tiddlygate:
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    restart: unless-stopped
    ports:
      # This machine only, until HTTPS stands in front.
      - "127.0.0.1:8080:8080"
    volumes:
      - state:/srv/tiddlygate
    init: true
    # Up to 30 s for the requests in flight, then up to 40 s for the wiki folders' writes.
    stop_grace_period: 80s
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

volumes:
  state:
