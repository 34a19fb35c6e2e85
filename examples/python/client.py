"""Builds an LP and an NLP by hand, streams them, and stops a third solve early.

    python3 -m grpc_tools.protoc -I proto --python_out=STUBS --grpc_python_out=STUBS proto/optim/v1/*.proto
    PYTHONPATH=STUBS python3 examples/python/client.py 127.0.0.1:50051
"""

import sys

import grpc
from optim.v1 import problem_pb2 as problem
from optim.v1 import result_pb2, service_pb2, service_pb2_grpc

# maximize 3x + 2.5y with 2x + 0.5y <= 3, x + y <= 2 and x, y >= 0.
LP = problem.Problem(lp=problem.LinearProgram(
    maximize=True,
    costs=[3, 2.5],
    matrix=problem.SparseMatrix(rows=[0, 0, 1, 1], columns=[0, 1, 0, 1], values=[2, 0.5, 1, 1]),
    rows=problem.Rows(upper=[3, 2]),
    variables=problem.Variables(lower=[0, 0]),
))

NLP = problem.Problem(nlp=problem.NonlinearProgram(
    formulas=problem.Formulas(objective="x + y", constraints=["x^2 + y^2"]),
    rows=problem.Rows(upper=[1]),
    variables=problem.Variables(names=["x", "y"]),
))

# A narrow curved valley, along which gradient descent crawls.
SLOW = problem.Problem(nlp=problem.NonlinearProgram(model="minimize 1e6 (y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 1"))


def solve(solver: service_pb2_grpc.SolverServiceStub, name: str, what: problem.Problem,
          method: str = "auto", stop_at: int | None = None) -> None:
    request = service_pb2.SolveStreamRequest(problem=what, options=service_pb2.Options(method=method))
    result, solve_id = result_pb2.Result(), ""
    for event in solver.SolveStream(request):
        if event.HasField("started"):
            solve_id = event.started.solve_id
        for iterate in event.iterates.iterates:
            if iterate.iteration < 5:
                print(f"  {iterate.iteration}  objective {iterate.objective:.6g}  step {iterate.step:.3g}")
            if iterate.iteration == stop_at:
                solver.Stop(service_pb2.StopRequest(solve_id=solve_id))
        result.MergeFrom(event.result_part)  # only a result of several megabytes has parts
        result.MergeFrom(event.result)
    print(f"{name}: {result_pb2.Status.Name(result.status)} {result.objective:.4f} at {list(result.x)}")


def main() -> None:
    with grpc.insecure_channel(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051") as channel:
        solver = service_pb2_grpc.SolverServiceStub(channel)
        solve(solver, "lp", LP)
        solve(solver, "nlp", NLP)
        solve(solver, "slow", SLOW, method="gradient", stop_at=100)


if __name__ == "__main__":
    main()
