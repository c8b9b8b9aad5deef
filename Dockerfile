FROM python:3.11.14-slim-bookworm AS build
COPY . /srv/source
RUN python -m venv /srv/nsrkc \
 && /srv/nsrkc/bin/pip install --quiet --no-cache-dir --no-compile --constraint /srv/source/requirements.lock /srv/source \
 && /srv/nsrkc/bin/pip uninstall --quiet --yes pip
# The libraries' tests, and the scripts that only debuggers and notebooks load, are never used.
RUN cd /srv/nsrkc/lib/python3*/site-packages \
 && find numba numpy pandas scipy -type d -name tests -prune -exec rm -r {} + \
 && find dash* \( -name '*.js.map' -o -name '*.dev.js' \) -delete \
 && rm -rf /srv/nsrkc/share plotly/labextension plotly/package_data/widgetbundle.js
# Importing leaves bytecode for just the modules in use, which the server's user could not write.
RUN /srv/nsrkc/bin/python -c "import app.server.factory, arviz_stats.base, joblib, openpyxl, pandas"

FROM python:3.11.14-slim-bookworm
COPY --from=build /srv/nsrkc /srv/nsrkc
RUN install -d -o 10001 -g 10001 /srv/data
USER 10001:10001
ENV NSRKC_DATA_DIR=/srv/data NSRKC_CACHE_DIR=/tmp/nsrkc-cache NSRKC_BIND=0.0.0.0:8050 PYTHONUNBUFFERED=1
VOLUME /srv/data
EXPOSE 8050
# The kernels are compiled for the host's own processor at start-up, before the port opens.
HEALTHCHECK --start-period=300s CMD ["/srv/nsrkc/bin/python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=5)"]
CMD ["/srv/nsrkc/bin/gunicorn", "-c", "python:app.server.gunicorn_config"]
