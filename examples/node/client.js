// Builds an LP and an NLP by hand, streams them, and stops a third solve early.
//
//   cd examples/node && npm ci && node client.js 127.0.0.1:50051

import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const definition = protoLoader.loadSync("optim/v1/service.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  longs: Number,
  enums: String,
  defaults: true,
});
const Solver = grpc.makeClientConstructor(/** @type {grpc.ServiceDefinition} */ (definition["optim.v1.SolverService"]), "Solver");
const solver = new Solver(process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure());
const stop = promisify(solver.Stop.bind(solver));

// maximize 3x + 2.5y with 2x + 0.5y <= 3, x + y <= 2 and x, y >= 0.
const lp = {
  maximize: true,
  costs: [3, 2.5],
  matrix: { rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values: [2, 0.5, 1, 1] },
  rows: { upper: [3, 2] },
  variables: { lower: [0, 0] },
};

const nlp = {
  formulas: { objective: "x + y", constraints: ["x^2 + y^2"] },
  rows: { upper: [1] },
  variables: { names: ["x", "y"] },
};

// A narrow curved valley, along which gradient descent crawls.
const slow = { model: "minimize 1e6 (y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 1" };

/**
 * @param {string} name
 * @param {object} problem
 * @param {string} [method]
 * @param {number} [stopAt] the iteration at which to stop the solve
 * @returns {Promise<void>}
 */
async function solve(name, problem, method = "auto", stopAt = -1) {
  let solveId = "";
  for await (const { started, iterates, result } of solver.SolveStream({ problem, options: { method } })) {
    solveId = started?.solveId ?? solveId;
    for (const { iteration, objective, step } of iterates?.iterates ?? []) {
      if (iteration < 5) console.log(`  ${iteration}  objective ${objective.toPrecision(6)}  step ${step.toPrecision(3)}`);
      if (iteration === stopAt) await stop({ solveId });
    }
    if (result) console.log(`${name}: ${result.status} ${result.objective.toFixed(4)} at [${result.x}]`);
  }
}

await solve("lp", { lp });
await solve("nlp", { nlp });
await solve("slow", { nlp: slow }, "gradient", 100);
solver.close();
