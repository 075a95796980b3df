# From the top of the repository: docker build -f deploy/Dockerfile -t spindle-sim .
FROM node:20-bookworm-slim AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM node:20-bookworm-slim
# For --workers without --nats.
RUN apt-get update \
  && apt-get install -y --no-install-recommends nats-server \
  && rm -rf /var/lib/apt/lists/*
# The command is bundled, and needs other packages only to bundle users' programs.
COPY --from=build /src/node_modules/acorn /app/node_modules/acorn
COPY --from=build /src/node_modules/esbuild /app/node_modules/esbuild
COPY --from=build /src/node_modules/@esbuild /app/node_modules/@esbuild
COPY --from=build /src/package.json /app/package.json
COPY --from=build /src/dist /app/dist
COPY --from=build /src/examples /app/examples
# The base image's user "node", by number so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /home/node
ENTRYPOINT ["node", "/app/dist/bin/spindle.cjs"]
CMD ["--help"]
