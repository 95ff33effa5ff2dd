# From the root of a clone: docker build -f deploy/docker/Dockerfile -t tiddlygate .
FROM node:24-slim AS build
WORKDIR /opt/tiddlygate
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
# The program belongs to root, so the user that runs it cannot change it.
COPY --from=build /opt/tiddlygate/package.json /opt/tiddlygate/package.json
COPY --from=build /opt/tiddlygate/node_modules /opt/tiddlygate/node_modules
COPY --from=build /opt/tiddlygate/dist /opt/tiddlygate/dist
COPY --from=build /opt/tiddlygate/demo /opt/tiddlygate/demo
RUN ln -s /opt/tiddlygate/dist/deploy/node/main.js /usr/local/bin/tiddlygate \
  && install -d -o node -g node -m 700 /srv/tiddlygate

# The image's user "node", by number so that a runtime can tell that it is not root.
USER 1000:1000
WORKDIR /srv/tiddlygate
VOLUME /srv/tiddlygate
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/_gate/health').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["tiddlygate", "--listen", "0.0.0.0:8080"]
