import { QAOA } from "ketrace";
import { QubitOperator, Z } from "ketrace/operators";

// The Petersen graph. Its maximum cut has 12 of the 15 edges.
const edges = [0, 1, 2, 3, 4].flatMap((node) => [
  [node, (node + 1) % 5],
  [node, node + 5],
  [node + 5, ((node + 2) % 5) + 5],
]);

// Each edge that is cut lowers the cost by 1.
let cost = new QubitOperator();
for (const [from, to] of edges) cost = cost.add(Z(from).mul(Z(to)).sub(1).mul(0.5));

const { energy, distribution } = QAOA(cost, { depth: 4 });
const sides = distribution.mostLikely();
console.log(`mean cut: ${(-energy).toFixed(3)}`);
console.log(`likeliest: ${sides}, which cuts ${edges.filter(([from, to]) => sides[from] !== sides[to]).length} edges`);
