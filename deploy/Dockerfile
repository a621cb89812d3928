# One image for the four services, the gateway, the command and the NATS server. Build it from the repository's root:
#   docker build -f deploy/Dockerfile -t hubweave:0.3.0 .

# Any glibc image that has python3 (3.11 or later) with its venv module.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS base
# Kernels are cached by CPU. Code for the generic one is found, and runs, on every machine of the architecture.
ARG CPU=generic
ENV PATH=/opt/hubweave/bin:$PATH \
    NUMBA_CPU_NAME=${CPU} \
    NUMBA_CPU_FEATURES=""

FROM base AS build
ARG PIP_CERT
ARG PIP_INDEX_URL
WORKDIR /source
COPY deploy/requirements.txt ./
RUN python3 -m venv /opt/hubweave \
    && pip install --no-cache-dir --only-binary :all: --no-binary nkeys --no-deps -r requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && pip check \
    && hubweave warm-up

FROM base
LABEL org.opencontainers.image.title="Hubweave" org.opencontainers.image.licenses="MIT"
COPY --from=build /opt/hubweave /opt/hubweave
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -o 10001 -g 10001 /data /passwords/nats /passwords/grafana /passwords/gateway /studies
# Thread pools would size themselves by the host's cores, whatever the container's limit.
ENV OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    NUMBA_NUM_THREADS=1 \
    NUMBA_CACHE_DIR=/tmp/kernels \
    PYTHONDONTWRITEBYTECODE=1 \
    PYTHONUNBUFFERED=1 \
    HOME=/tmp \
    HUBWEAVE_METRICS_HOST=::
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["hubweave"]
CMD ["--help"]
