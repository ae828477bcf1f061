# One image for the site, the workers and beat. Build it from the checkout's root:
#     docker build --file deploy/Dockerfile --tag runout .
FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 OPENBLAS_NUM_THREADS=1 RUNOUT_HOME=/var/lib/runout
RUN useradd --system --uid 10001 --home-dir /var/lib/runout runout \
    && install -d -o runout -m 700 /var/lib/runout

COPY deploy/requirements.txt /src/deploy/requirements.txt
RUN pip install --no-cache-dir --no-deps --requirement /src/deploy/requirements.txt
COPY pyproject.toml README.md /src/
COPY analysis /src/analysis
COPY campaigns /src/campaigns
COPY templates /src/templates
RUN pip install --no-cache-dir --no-deps /src

USER runout
WORKDIR /var/lib/runout
VOLUME /var/lib/runout
EXPOSE 8000
CMD ["runout", "serve", "--host", "0.0.0.0", "--port", "8000"]
