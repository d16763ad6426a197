# Put NEO4J_PASSWORD, NETWRIGHT_VIEW_TOKEN and NETWRIGHT_OPERATE_TOKEN in .env; see docs/production.md.
name: netwright

x-netwright: &netwright
  build: .
  restart: unless-stopped
  init: true

services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD in .env}
      NEO4J_server_memory_heap_max__size: 2g
      NEO4J_server_memory_pagecache_size: 512m
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
    ports:
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
    networks: [database]
    # Neo4j idles for 10 s before it writes its checkpoint, and Docker would kill it after 10.
    stop_grace_period: 120s
    healthcheck:
      test: ["CMD-SHELL", 'NEO4J_USERNAME=neo4j NEO4J_PASSWORD="$${NEO4J_AUTH#*/}" cypher-shell "RETURN 1"']
      interval: 30s
      timeout: 20s
      start_period: 90s

  app:
    <<: *netwright
    command: ["netwright", "serve", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set NEO4J_PASSWORD in .env}
      NETWRIGHT_DASK_SCHEDULER: tcp://scheduler:8786
      NETWRIGHT_VIEW_TOKEN: ${NETWRIGHT_VIEW_TOKEN:?set NETWRIGHT_VIEW_TOKEN in .env}
      NETWRIGHT_OPERATE_TOKEN: ${NETWRIGHT_OPERATE_TOKEN:?set NETWRIGHT_OPERATE_TOKEN in .env}
    ports:
      - 127.0.0.1:8000:8000
    networks: [database, cluster]
    depends_on:
      neo4j: {condition: service_healthy}
      scheduler: {condition: service_healthy}
    stop_grace_period: 45s
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/api/v1/health')"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  scheduler:
    <<: *netwright
    command: ["dask", "scheduler", "--port", "8786", "--no-dashboard", "--dashboard-address", "127.0.0.1:8787"]
    networks: [cluster]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8787/health')"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *netwright
    command: ["dask", "worker", "tcp://scheduler:8786", "--nthreads", "1", "--no-dashboard", "--dashboard-address", "127.0.0.1:8788"]
    deploy:
      replicas: 2
    networks: [cluster]
    depends_on:
      scheduler: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8788/health')"]
      interval: 15s
      timeout: 10s
      start_period: 30s

networks:
  database: {}
  # Whoever reaches the scheduler can run code on the workers, so this network leads nowhere else.
  cluster: {internal: true}

volumes:
  graph: {}
