FROM python:3.11.14-slim-bookworm AS build
COPY . /srv/source
RUN python -m venv /srv/nsrkc && /srv/nsrkc/bin/pip install --quiet --no-cache-dir --constraint /srv/source/requirements.lock /srv/source

FROM python:3.11.14-slim-bookworm
COPY --from=build /srv/nsrkc /srv/nsrkc
RUN install -d -o 10001 -g 10001 /srv/data
USER 10001:10001
ENV NSRKC_DATA_DIR=/srv/data NSRKC_CACHE_DIR=/tmp/nsrkc-cache NSRKC_BIND=0.0.0.0:8050 PYTHONUNBUFFERED=1
VOLUME /srv/data
EXPOSE 8050
# The kernels are compiled for the host's own processor at start-up, before the port opens.
HEALTHCHECK --start-period=180s CMD ["/srv/nsrkc/bin/python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=5)"]
CMD ["/srv/nsrkc/bin/gunicorn", "-c", "python:app.server.gunicorn_config"]
