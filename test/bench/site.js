// An outside site with one 50 kB reply at every address.
import { createServer } from "node:http";
import { prose } from "./content.js";

const body = Buffer.from(JSON.stringify({ text: prose(50_000) }));
const headers = {
  "Content-Type": "application/json",
  "Content-Length": body.length,
  "Cache-Control": "max-age=300",
};

createServer({ keepAliveTimeout: 0 }, (_, response) => response.writeHead(200, headers).end(body)).listen(
  Number(process.argv[2]),
  "127.0.0.1",
);
