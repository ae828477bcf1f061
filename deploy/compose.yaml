# A lab server. Copy env.example to .env in this folder, fill it in, and run:
#     docker compose up --build --detach
# The site then listens on this computer's port 8000, for a TLS proxy such as nginx.conf.
name: runout

x-runout: &runout
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  environment:
    DATABASE_URL: postgresql://runout@postgres/runout
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in deploy/.env}
    REDIS_URL: redis://redis:6379/0
    RUNOUT_URL: ${RUNOUT_URL:?Set RUNOUT_URL in deploy/.env}
    RUNOUT_LAB_NAME: ${RUNOUT_LAB_NAME:-}
    RUNOUT_TIME_ZONE: ${RUNOUT_TIME_ZONE:-UTC}
    RUNOUT_SMTP_URL: ${RUNOUT_SMTP_URL:-}
    RUNOUT_MAIL_FROM: ${RUNOUT_MAIL_FROM:-}
    RUNOUT_LEASE_SECONDS: ${RUNOUT_LEASE_SECONDS:-30}
    # The file that is mounted below if one is named, or else the image's own.
    SSL_CERT_FILE: /etc/ssl/certs/${SSL_CERT_FILE:+lab-}ca-certificates.crt
    # Docker's gateway has no fixed address, so any sender is taken for the proxy. From Docker 28 on, only this
    # computer reaches the port. Before it, neighbours on the same network can too: upgrade, or block them by firewall.
    RUNOUT_TRUSTED_PROXY: "*"
  volumes:
    - data:/var/lib/runout
    - type: bind
      source: ${SSL_CERT_FILE:-/dev/null}
      target: /etc/ssl/certs/lab-ca-certificates.crt
      read_only: true
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

services:
  web:
    <<: *runout
    command: runout serve --host 0.0.0.0 --port 8000
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/')"]
      start_period: 1m

  worker:
    <<: *runout
    command: celery --app campaigns worker --queues evaluations --concurrency 2 --without-gossip --without-mingle --without-heartbeat

  studies:
    <<: *runout
    command: celery --app campaigns worker --queues studies --concurrency 1 --without-gossip --without-mingle --without-heartbeat

  beat:
    <<: *runout
    command: celery --app campaigns beat

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: runout
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in deploy/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, runout]
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: every job is a row in PostgreSQL, and is sent again if its message is lost.
    command: [redis-server, --save, "", --appendonly, "no"]

volumes:
  data:
  postgres:
