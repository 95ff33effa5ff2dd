// Cloudflare's limits, which local workerd does not all enforce.
import { AsyncLocalStorage } from "node:async_hooks";

const ROW_BYTES = 2_000_000;
const SQL_BYTES = 100_000;
const BOUND_VALUES = 100;
/** For one request, with its background work. Each statement of a batch counts as a query. */
const PLANS = { free: { queries: 50, subrequests: 50 }, paid: { queries: 1000, subrequests: 10_000 } };

const invocation = new AsyncLocalStorage();

/** Each limit that the gateway has broken while serving a request. */
export const breaches = [];

export function withAllowance(plan, serve) {
  return invocation.run({ allowed: PLANS[plan], used: { queries: 0, subrequests: 0 } }, serve);
}

function enforce(amount, limit, what) {
  if (amount <= limit) return;
  const message = `More than ${limit} ${what}.`;
  if (invocation.getStore()) breaches.push(message);
  throw new Error(message);
}

function spend(kind, amount) {
  const request = invocation.getStore();
  if (!request) return;
  request.used[kind] += amount;
  enforce(request.used[kind], request.allowed[kind], `${kind} in a request`);
}

export const countSubrequest = () => spend("subrequests", 1);

const bytesOf = (value) => (typeof value === "string" ? new TextEncoder().encode(value).length : 8);

/** A row is taken to be all the values of a statement, which errs on the strict side. */
export function limitD1(binding) {
  function bind(text, values) {
    const rowBytes = values.reduce((sum, value) => sum + bytesOf(value), 0);
    enforce(bytesOf(text), SQL_BYTES, "bytes of SQL");
    enforce(values.length, BOUND_VALUES, "bound values");
    enforce(rowBytes, ROW_BYTES, "bytes in a row");
    const statement = binding.prepare(text).bind(...values);
    return {
      statement,
      all() {
        spend("queries", 1);
        return statement.all();
      },
    };
  }
  return {
    prepare: (text) => ({ bind: (...values) => bind(text, values) }),
    batch(bound) {
      spend("queries", bound.length);
      return binding.batch(bound.map(({ statement }) => statement));
    },
  };
}
