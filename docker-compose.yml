# docker compose up                      one server, the example, and cron
# docker compose --profile cluster up    three processes in place of the one server
#
# docs/deployment.md lists the variables.
name: klog

x-container: &container
  image: ${KLOG_IMAGE:-klog}
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-client: &client
  KLOG_TOKEN_FILE: /etc/klog/tokens
  KLOG_URL: http://server:7341
  # Docker may give every container a proxy, which could not reach the server.
  no_proxy: server

# A variable with no value here is passed on only if it is set.
x-settings: &settings
  KLOG_WORKERS:
  KLOG_LOG_LEVEL:
  KLOG_PEER_TIMEOUT:

x-server: &server
  <<: *container
  restart: unless-stopped
  # Requests in flight get 60 s.
  stop_grace_period: 70s
  ports: ["127.0.0.1:${KLOG_PORT:-7341}:7341"]
  volumes: ["store:/var/lib/klog", "tokens:/etc/klog:ro"]
  depends_on:
    token: {condition: service_completed_successfully}

x-cluster: &cluster
  <<: *settings
  KLOG_PEERS: process0:7342,process1:7342,process2:7342

x-peer: &peer
  <<: *container
  profiles: [cluster]
  restart: unless-stopped
  networks: [peers]

services:
  # Makes the tokens at the first start. `docker compose run --rm token admin` prints one.
  token:
    <<: *container
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args: [KLOG_BUILD_IMAGE, KLOG_BASE_IMAGE]
    entrypoint: [klog-token]
    environment: *client
    volumes: ["tokens:/etc/klog"]
    network_mode: none
    healthcheck: {disable: true}

  server:
    <<: *server
    # The empty name is the profile of a run that names none.
    profiles: ["", single]
    environment:
      <<: *settings
      KLOG_TOKEN_FILE: /etc/klog/tokens

  process0:
    <<: *server
    profiles: [cluster]
    environment:
      <<: *cluster
      KLOG_PROCESS: 0
      KLOG_TOKEN_FILE: /etc/klog/tokens
    networks:
      default: {aliases: [server]}
      peers:

  process1:
    <<: *peer
    environment: {<<: *cluster, KLOG_PROCESS: 1}

  process2:
    <<: *peer
    environment: {<<: *cluster, KLOG_PROCESS: 2}

  example:
    <<: *container
    entrypoint: [klog-example]
    environment: {<<: *client, KLOG_EXAMPLE: "${KLOG_EXAMPLE:-true}"}
    volumes: ["store:/var/lib/klog", "tokens:/etc/klog:ro"]
    healthcheck: {disable: true}
    depends_on:
      token: {condition: service_completed_successfully}

  cron:
    <<: *container
    entrypoint: [klog-cron]
    restart: unless-stopped
    init: true
    # The daemon needs these to run its jobs as the user klog.
    user: root
    cap_add: [SETUID, SETGID]
    working_dir: /
    environment:
      <<: *client
      KLOG_SCHEDULE: ${KLOG_SCHEDULE:-0 3 * * *}
      KLOG_RETRAIN: ${KLOG_RETRAIN:-restaurants thrives --window 5}
    volumes: ["tokens:/etc/klog:ro"]
    # The table is written once the schedule is known to be good.
    healthcheck: {test: [CMD, test, -e, /tmp/crontabs/klog], interval: 5s}
    depends_on:
      example: {condition: service_completed_successfully}

networks:
  # Port 7342 has no authentication: whoever reaches it can use that process. Never publish it,
  # and put nothing else on this network.
  peers:
    internal: true

volumes:
  store:
  tokens:
