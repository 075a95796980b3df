# A NATS server and workers. docs/deployment.md says how to use it.
name: spindle

x-confined: &confined
  user: '1000:1000'
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  tmpfs: [/tmp]

x-spindle: &spindle
  <<: *confined
  image: spindle-sim
  pull_policy: never
  init: true
  depends_on: [nats]
  environment:
    SPINDLE_NATS_TOKEN: ${SPINDLE_NATS_TOKEN:?set it to a long random word}

services:
  nats:
    <<: *confined
    image: nats:2.10-alpine
    command: [--config, /etc/spindle/nats.conf]
    restart: unless-stopped
    environment:
      NATS_TOKEN: '"${SPINDLE_NATS_TOKEN:?set it to a long random word}"'
      NATS_STORE: /tmp/jetstream
    volumes: ['./nats.conf:/etc/spindle/nats.conf:ro']
    # There is no TLS here, so only this machine may connect.
    ports: ['127.0.0.1:4222:4222']

  worker:
    <<: *spindle
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: [worker, --nats, 'nats://nats:4222']
    restart: unless-stopped
    deploy: { replicas: 2 }

  # Started only by name: docker compose run --rm sweep
  sweep:
    <<: *spindle
    profiles: [example]
    command:
      - sweep
      - /app/examples/dual-port.yaml
      - --vary=workloads.batch.sectors=8,42,336
      - --seeds=3
      - --nats=nats://nats:4222
      - --remote=2
