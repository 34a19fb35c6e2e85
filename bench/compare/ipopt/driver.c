// Solves an AMPL .nl file with Ipopt, whose Debian package has the library only.
//
//     driver FILE.nl SECONDS
//
// The last line printed is "result STATUS OBJECTIVE ITERATIONS SECONDS". The time leaves
// out reading the file, and includes finding the pattern of the Hessian.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "IpStdCInterface.h"
#define NO_STDIO1
#include "asl_pfgh.h"

static ASL *asl;
static double sense = 1, *scratch;
static int iterations;

static Bool objective(Index n, Number *x, Bool moved, Number *value, UserDataPtr data) {
    fint failed = 0;
    *value = n_obj ? sense * objval(0, x, &failed) : 0;
    return !failed;
}

static Bool gradient(Index n, Number *x, Bool moved, Number *values, UserDataPtr data) {
    fint failed = 0;
    memset(values, 0, n * sizeof *values);
    if (n_obj) objgrd(0, x, values, &failed);
    for (int j = 0; j < n; j++) values[j] *= sense;
    return !failed;
}

static Bool constraints(Index n, Number *x, Bool moved, Index m, Number *values, UserDataPtr data) {
    fint failed = 0;
    if (m) conval(x, values, &failed);
    return !failed;
}

static Bool jacobian(Index n, Number *x, Bool moved, Index m, Index entries, Index *rows, Index *columns,
                     Number *values, UserDataPtr data) {
    fint failed = 0;
    if (values) {
        if (m) jacval(x, values, &failed);
        return !failed;
    }
    for (int i = 0; i < m; i++) {
        for (cgrad *entry = Cgrad[i]; entry; entry = entry->next) {
            rows[entry->goff] = i;
            columns[entry->goff] = entry->varno;
        }
    }
    return TRUE;
}

static Bool hessian(Index n, Number *x, Bool moved, Number weight, Index m, Number *y, Bool new_y, Index entries,
                    Index *rows, Index *columns, Number *values, UserDataPtr data) {
    if (!values) {
        for (int j = 0; j < n; j++) {
            for (int k = sputinfo->hcolstarts[j]; k < sputinfo->hcolstarts[j + 1]; k++) {
                rows[k] = j;
                columns[k] = sputinfo->hrownos[k];
            }
        }
        return TRUE;
    }
    // The library differentiates at the point where it last evaluated the functions.
    if (moved && !(objective(n, x, moved, scratch, data) && constraints(n, x, moved, m, scratch, data))) return FALSE;
    double *weights = memset(scratch, 0, n_obj * sizeof *scratch);
    weights[0] = sense * weight;
    sphes(values, -1, n_obj ? weights : NULL, m ? y : NULL);
    return TRUE;
}

static Bool count(Index mode, Index iteration, Number f, Number primal, Number dual, Number mu, Number length,
                  Number regularization, Number dual_step, Number step, Index trials, UserDataPtr data) {
    iterations = iteration;
    return TRUE;
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

static double *numbers(int n) { return calloc(n + 1, sizeof(double)); }

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: driver FILE.nl SECONDS\n", stderr);
        return 2;
    }
    asl = ASL_alloc(ASL_read_pfgh);
    FILE *file = jac0dim(argv[1], strlen(argv[1]));
    X0 = numbers(n_var), LUv = numbers(n_var), Uvx = numbers(n_var);
    LUrhs = numbers(n_con), Urhsx = numbers(n_con), scratch = numbers(n_con + n_obj);
    pfgh_read(file, ASL_findgroups);
    if (n_obj && objtype[0]) sense = -1;

    double began = now(), value = 0;
    int entries = sphsetup(-1, n_obj > 0, n_con > 0, 1);
    IpoptProblem problem = CreateIpoptProblem(n_var, LUv, Uvx, n_con, n_con ? LUrhs : NULL, n_con ? Urhsx : NULL, nzc,
                                              entries, 0, objective, constraints, gradient, jacobian, hessian);
    if (!problem) return 1;
    AddIpoptIntOption(problem, "print_level", 0);
    AddIpoptNumOption(problem, "max_cpu_time", atof(argv[2]));
    SetIntermediateCallback(problem, count);
    int status = IpoptSolve(problem, X0, NULL, &value, NULL, NULL, NULL, NULL);
    printf("\nresult %d %.17g %d %.9f\n", status, sense * value, iterations, now() - began);
    return 0;
}
