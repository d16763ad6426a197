# One image for the application, the Dask scheduler and the workers, so that they run the same code.
FROM python:3.11-slim AS build
COPY . /source
RUN pip wheel --no-deps --wheel-dir /wheels /source

FROM python:3.11-slim
COPY --from=build /wheels /wheels
RUN pip install --no-cache-dir /wheels/*.whl \
    && rm -rf /wheels \
    && useradd --create-home netwright \
    && install -d -o netwright /kernels
USER netwright
WORKDIR /home/netwright
# Code for any processor of this architecture, as the image may run on another than the one that built it.
ENV NUMBA_CACHE_DIR=/kernels NUMBA_CPU_NAME=generic
RUN netwright compile
EXPOSE 8000
CMD ["netwright", "serve", "--host", "0.0.0.0", "--port", "8000"]
