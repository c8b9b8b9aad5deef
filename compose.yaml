services:
  nsrkc:
    build: .
    ports:
      - "${NSRKC_PUBLISH:-127.0.0.1:8050}:8050"
    environment:
      NSRKC_PASSWORD: ${NSRKC_PASSWORD:-}
      NSRKC_URL_PREFIX: ${NSRKC_URL_PREFIX:-}
      NSRKC_ALLOWED_HOSTS: ${NSRKC_ALLOWED_HOSTS:-}
      NSRKC_REDIS_URL: ${NSRKC_REDIS_URL:-}
      NSRKC_OPEN: ${NSRKC_OPEN:-}
      NSRKC_WORKERS: ${NSRKC_WORKERS:-4}
      NSRKC_CACHE_MB: ${NSRKC_CACHE_MB:-500}
    volumes:
      - stored-data:/srv/data
      # - ./models:/srv/models:ro  # with NSRKC_OPEN=/srv/models
    read_only: true
    tmpfs:
      - /tmp
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  stored-data:
