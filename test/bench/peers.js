import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { requireProgram } from "../../scripts/programs.js";
import { ASIDE, npm, ROOT } from "../../scripts/run.js";
import { startServer } from "./processes.js";

const CORS_ANYWHERE = "cors-anywhere@0.4.4";

/** Serves the `server` that a piece of CommonJS makes. */
function startNodeServer(server) {
  return startServer(process.execPath, (port) => ["--eval", `${server}.listen(${port}, "127.0.0.1")`]);
}

/** With its default settings. */
export function startCorsAnywhere() {
  const folder = join(ROOT, "node_modules", ".cache", CORS_ANYWHERE);
  const library = join(folder, "node_modules", "cors-anywhere");
  if (!existsSync(library)) {
    mkdirSync(folder, { recursive: true });
    npm(["install", "--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", CORS_ANYWHERE], ASIDE);
  }
  return startNodeServer(`require(${JSON.stringify(library)}).createServer()`);
}

/** Set up to be fast: a worker for each core, kept connections to both servers behind it, and no compression. */
export async function startNginx(wiki) {
  const yes = await startNodeServer(
    "http.createServer({ keepAliveTimeout: 0 }, (_, response) => response.writeHead(204).end())",
  );
  return startServer(requireProgram("nginx"), (port, folder) => {
    const file = join(folder, "nginx.conf");
    writeFileSync(file, nginxConfig({ port, folder, wiki, yes }));
    return ["-p", folder, "-e", "stderr", "-c", file];
  });
}

function nginxConfig({ port, folder, wiki, yes }) {
  const buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `
    daemon off;
    worker_processes auto;
    pid ${folder}/nginx.pid;
    events {}
    http {
      access_log ${folder}/access.log;
      ${buffers.map((name) => `${name}_temp_path ${folder}/${name};`).join("\n")}
      keepalive_requests 1000000;
      upstream wiki { server ${new URL(wiki.url).host}; keepalive 32; keepalive_timeout 4s; }
      upstream yes { server ${new URL(yes.url).host}; keepalive 32; }
      server {
        listen 127.0.0.1:${port};
        proxy_http_version 1.1;
        location / {
          auth_request /may-i;
          proxy_pass http://wiki;
          proxy_set_header Connection "";
          proxy_max_temp_file_size 0;
        }
        location = /may-i {
          internal;
          proxy_pass http://yes;
          proxy_pass_request_body off;
          proxy_set_header Connection "";
          proxy_set_header Content-Length "";
        }
      }
    }`;
}
