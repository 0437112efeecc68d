# Apache Kafka, the bridge with a spool, and the example consumer, for trying out on one machine:
#   docker compose up --build --detach --wait
#   docker compose exec wabridge wabridge send
#   docker compose logs consumer
name: wabridge

x-locked-down: &locked-down
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # A client is sent on to the advertised address, which differs inside and outside the network.
      KAFKA_LISTENERS: NETWORK://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: NETWORK://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: NETWORK:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: NETWORK
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      # One node can hold only one replica.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 10s
      timeout: 20s
      start_period: 60s

  wabridge:
    <<: *locked-down
    build:
      context: .
      dockerfile: deploy/Dockerfile
      target: wabridge
    # Only for the order of stopping. Until Kafka answers, webhooks go to the spool.
    depends_on: [kafka]
    ports:
      - 127.0.0.1:8080:8080
      - 127.0.0.1:8081:8081
    # Any setting may be in .env. What follows under environment wins over it.
    env_file:
      - path: .env
        required: false
    environment:
      # These defaults are public. Set your own, in the shell or in .env, before you open a tunnel to port 8080.
      - WABRIDGE_META_APP_SECRET=${WABRIDGE_META_APP_SECRET:-dev-app-secret}
      - WABRIDGE_META_VERIFY_TOKEN=${WABRIDGE_META_VERIFY_TOKEN:-dev-verify-token}
      # These may be set in the shell too.
      - WABRIDGE_ENABLEX_USERNAME
      - WABRIDGE_ENABLEX_PASSWORD
      - WABRIDGE_YCLOUD_SECRET
      - WABRIDGE_YCLOUD_URL_TOKEN
      - WABRIDGE_RELAY_TOKEN
      - WABRIDGE_TWILIO_AUTH_TOKEN
      - WABRIDGE_PUBLIC_URL
      - WABRIDGE_INFOBIP_USERNAME
      - WABRIDGE_INFOBIP_PASSWORD
      - WABRIDGE_INFOBIP_URL_TOKEN
      - WABRIDGE_NUMBERS
      - WABRIDGE_TOPIC_PREFIX
      # The ports, the volume and the Kafka of this file decide the rest, even if .env was written for another place.
      - WABRIDGE_LISTEN=:8080
      - WABRIDGE_ADMIN_LISTEN=:8081
      - WABRIDGE_SPOOL_DIR=/var/lib/wabridge/spool
      - WABRIDGE_SHUTDOWN_DELAY=0s # there is no load balancer to wait for
      - WABRIDGE_TOPIC_REPLICAS=1
      - WABRIDGE_KAFKA_BROKERS=kafka:19092
      - WABRIDGE_KAFKA_BROKERS_FILE=
      - WABRIDGE_KAFKA_TLS=
      - WABRIDGE_KAFKA_TLS_CERT_FILE=
      - WABRIDGE_KAFKA_TLS_SERVER_NAME=
      - WABRIDGE_KAFKA_SASL_MECHANISM=
      - WABRIDGE_KAFKA_OAUTH_TOKEN_URL=
      - WABRIDGE_KAFKA_OAUTH_SCOPE=
      - WABRIDGE_KAFKA_OAUTH_AUDIENCE=
      - WABRIDGE_KAFKA_OAUTH_EXTENSIONS=
      - WABRIDGE_KAFKA_OAUTH_EXTENSIONS_FILE=
      # The bridge warns of an empty secret, so these are emptied only if they are set.
      - WABRIDGE_KAFKA_TLS_CA_FILE${WABRIDGE_KAFKA_TLS_CA_FILE:+=}
      - WABRIDGE_KAFKA_TLS_KEY_FILE${WABRIDGE_KAFKA_TLS_KEY_FILE:+=}
      - WABRIDGE_KAFKA_SASL_USERNAME${WABRIDGE_KAFKA_SASL_USERNAME:+=}
      - WABRIDGE_KAFKA_SASL_USERNAME_FILE${WABRIDGE_KAFKA_SASL_USERNAME_FILE:+=}
      - WABRIDGE_KAFKA_SASL_PASSWORD${WABRIDGE_KAFKA_SASL_PASSWORD:+=}
      - WABRIDGE_KAFKA_SASL_PASSWORD_FILE${WABRIDGE_KAFKA_SASL_PASSWORD_FILE:+=}
      - WABRIDGE_KAFKA_SASL_TOKEN${WABRIDGE_KAFKA_SASL_TOKEN:+=}
      - WABRIDGE_KAFKA_SASL_TOKEN_FILE${WABRIDGE_KAFKA_SASL_TOKEN_FILE:+=}
      - WABRIDGE_KAFKA_OAUTH_CLIENT_ID${WABRIDGE_KAFKA_OAUTH_CLIENT_ID:+=}
      - WABRIDGE_KAFKA_OAUTH_CLIENT_ID_FILE${WABRIDGE_KAFKA_OAUTH_CLIENT_ID_FILE:+=}
      - WABRIDGE_KAFKA_OAUTH_CLIENT_SECRET${WABRIDGE_KAFKA_OAUTH_CLIENT_SECRET:+=}
      - WABRIDGE_KAFKA_OAUTH_CLIENT_SECRET_FILE${WABRIDGE_KAFKA_OAUTH_CLIENT_SECRET_FILE:+=}
    tmpfs:
      - /tmp:mode=1777 # `wabridge find` sorts large results here
    volumes:
      - spool:/var/lib/wabridge
    # More than SHUTDOWN_DELAY + ACK_TIMEOUT + SHUTDOWN_DRAIN. Docker's own 10 s is not.
    stop_grace_period: 30s

  consumer:
    <<: *locked-down
    build:
      context: .
      dockerfile: deploy/Dockerfile
      target: example-consumer
    depends_on:
      kafka:
        condition: service_healthy
    environment:
      KAFKA_BROKERS: kafka:19092
      KAFKA_TOPIC: ${WABRIDGE_TOPIC_PREFIX:-whatsapp}.messages
      KAFKA_GROUP: example-consumer

volumes:
  kafka:
  spool:
