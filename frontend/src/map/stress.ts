/**
 * A layout for a network without coordinates: distances on the screen follow hop counts.
 * Stress is lowered by stochastic gradient descent (Zheng, Pawar and Goodman 2019) on the links and on each node's
 * distances to some pivots. The random numbers are seeded, so a network always looks the same.
 */

const MOST_TERMS = 120_000;
const ROUNDS = 24;

function seededRandom() {
  let state = 1;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** What cannot be reached counts as a little further off than the furthest that can. */
function hopsFrom(start: number, neighbours: number[][]): Int32Array {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const other of neighbours[node]) {
      if (hops[other] < 0) {
        hops[other] = hops[node] + 1;
        queue.push(other);
      }
    }
  }
  const beyond = Math.max(hops[queue[queue.length - 1]] + 1, Math.ceil(Math.log2(neighbours.length) / 2));
  return hops.map((count) => (count < 0 ? beyond : count));
}

export function stressLayout(size: number, source: Int32Array, target: Int32Array): [Float64Array, Float64Array] {
  const random = seededRandom();
  const neighbours = Array.from({ length: size }, (): number[] => []);
  source.forEach((a, link) => {
    neighbours[a].push(target[link]);
    neighbours[target[link]].push(a);
  });
  const order = Array.from({ length: size }, (_, node) => ({ node, key: random() })).sort((a, b) => a.key - b.key);
  const pivots = order
    .slice(0, Math.max(20, Math.floor(MOST_TERMS / size)))
    .map(({ node }) => ({ node, hops: hopsFrom(node, neighbours) }));
  const furthest = pivots.reduce((far, { hops }) => hops.reduce((a, b) => Math.max(a, b), far), 1);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: size }, () => random() * furthest));

  const move = (node: number, other: number, wanted: number, share: number) => {
    const dx = x[node] - x[other],
      dy = y[node] - y[other];
    const excess = share * (1 - wanted / (Math.sqrt(dx * dx + dy * dy) || 1));
    x[node] -= excess * dx;
    y[node] -= excess * dy;
  };
  const pivotWeight = Math.sqrt(size / pivots.length); // Each pivot stands in for the nodes that are not pivots.
  for (let round = 0; round < ROUNDS; round++) {
    const step = furthest ** 2 * (0.02 / furthest ** 2) ** (round / (ROUNDS - 1));
    for (const { node } of order) {
      const first = Math.floor(random() * pivots.length);
      for (let index = 0; index < pivots.length; index++) {
        const pivot = pivots[(first + index) % pivots.length];
        const hops = pivot.hops[node];
        if (hops) move(node, pivot.node, hops, Math.min(0.8, (pivotWeight * step) / hops ** 2));
      }
      if (pivots.length < size) for (const other of neighbours[node]) move(node, other, 1, Math.min(0.5, step));
    }
  }
  return laidFlat(x, y);
}

/** Turned so that its long axis lies across the screen. */
function laidFlat(x: Float64Array, y: Float64Array): [Float64Array, Float64Array] {
  const [u, v] = [x, y].map((values) => {
    const mean = values.reduce((a, b) => a + b, 0) / values.length;
    return values.map((value) => value - mean);
  });
  const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, index) => sum + value * b[index], 0);
  const angle = Math.atan2(2 * dot(u, v), dot(u, u) - dot(v, v)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [u.map((value, node) => cos * value + sin * v[node]), v.map((value, node) => cos * value - sin * u[node])];
}
