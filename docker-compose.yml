# Orphansite for a team. docs/server.md explains the settings.

x-orphansite: &orphansite
  build: .
  restart: unless-stopped
  init: true
  environment:
    DATABASE_URL: postgres://orphansite@db:5432/orphansite
    DATABASE_PASSWORD_FILE: /secrets/database-password
    REDIS_URL: redis://redis:6379/0
    ORPHANSITE_URL: ${ORPHANSITE_URL:-}
    ORPHANSITE_TIME_ZONE: ${ORPHANSITE_TIME_ZONE:-UTC}
    ORPHANSITE_WORKERS: ${ORPHANSITE_WORKERS:-}
    ORPHANSITE_DRAWS: ${ORPHANSITE_DRAWS:-}
    ORPHANSITE_TEAM_QUEUE: ${ORPHANSITE_TEAM_QUEUE:-}
    ORPHANSITE_LEASE_SECONDS: ${ORPHANSITE_LEASE_SECONDS:-}
    ORPHANSITE_WORLD_BANK_API: ${ORPHANSITE_WORLD_BANK_API:-}
    SECRET_KEY: ${SECRET_KEY:-}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}

services:
  # Makes the database's password on the first start, so that there is no default one.
  secrets:
    image: postgres:17
    command:
      - sh
      - -c
      - test -s /secrets/database-password || head -c 33 /dev/urandom | base64 > /secrets/database-password
    volumes:
      - secrets:/secrets

  db:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: orphansite
      POSTGRES_DB: orphansite
      POSTGRES_PASSWORD_FILE: /secrets/database-password
    volumes:
      - database:/var/lib/postgresql/data
      - secrets:/secrets:ro
    depends_on:
      secrets: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, orphansite]
      interval: 5s
      retries: 24

  # It keeps nothing: runs are sent again from the database if it restarts.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 24

  # Applies migrations as it starts.
  web:
    <<: *orphansite
    command: [orphansite, serve, --host, 0.0.0.0, --port, "8000", --no-browser]
    ports:
      - ${ORPHANSITE_LISTEN:-8000}:8000
    volumes:
      - data:/data
      - secrets:/secrets:ro
    depends_on:
      db: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/health")
      interval: 10s
      start_period: 60s

  worker:
    <<: *orphansite
    command: [orphansite, worker]
    volumes:
      - secrets:/secrets:ro
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD, orphansite, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 60s

volumes:
  data:
  database:
  secrets:
