// Metrics in Prometheus's text format. The usual client library runs only on Node.

export function createCounter(name: string, help: string, labels: readonly string[]) {
  const counts = new Map<string, number>();
  const labelsOf = (key: string) => key.split(" ").map((value, index) => `${labels[index]}="${value}"`);
  return {
    /** One value for each label. They are not escaped, so each must be a plain word from a bounded set. */
    add(...values: string[]) {
      const key = values.join(" ");
      counts.set(key, (counts.get(key) ?? 0) + 1);
    },
    lines: () => [
      ...heading(name, help, "counter"),
      ...[...counts].map(([key, count]) => `${name}{${labelsOf(key).join(",")}} ${count}`),
    ],
  };
}

export function createHistogram(name: string, help: string, label: string, bounds: number[]) {
  const emptySeries = () => ({ sum: 0, count: 0, buckets: bounds.map((bound) => ({ bound, count: 0 })) });
  const all = new Map<string, ReturnType<typeof emptySeries>>();
  return {
    observe(labelValue: string, amount: number) {
      const series = all.get(labelValue) ?? emptySeries();
      all.set(labelValue, series);
      series.sum += amount;
      series.count++;
      for (const bucket of series.buckets) if (amount <= bucket.bound) bucket.count++;
    },
    lines() {
      const lines = heading(name, help, "histogram");
      for (const [value, { sum, count, buckets }] of all) {
        const pair = `${label}="${value}"`;
        lines.push(
          ...buckets.map((bucket) => `${name}_bucket{${pair},le="${bucket.bound}"} ${bucket.count}`),
          `${name}_bucket{${pair},le="+Inf"} ${count}`,
          `${name}_sum{${pair}} ${sum}`,
          `${name}_count{${pair}} ${count}`,
        );
      }
      return lines;
    },
  };
}

function heading(name: string, help: string, type: string): string[] {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`];
}
