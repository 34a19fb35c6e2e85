//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This file compiles the kernels of the *_amd64.h files for AVX-512. The macros mean
// what they do in avx2_amd64.s.

#define LANES 8
#define WIDTH 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14

#define SETTAIL(n) MOVQ $-1, AX; BZHIQ n, AX, AX; KMOVB AX, K1
#define LOADTAIL(from, v) VMOVUPD.Z from, K1, v
#define STORETAIL(v, to) VMOVUPD v, K1, to

#define HALVE(op, v, y) VEXTRACTF64X4 $1, v, Y14; op Y14, y, y

#define DOT ·dotAVX512(SB)
#define AXPY ·axpyAVX512(SB)
#define LARGEST ·largestAVX512(SB)
#define ACCUMULATE ·accumulateAVX512(SB)
#define SHIFT ·shiftAVX512(SB)
#include "vector_amd64.h"
#include "cloud_amd64.h"

#define TERM(p, origin, v, sum) PRODUCT(p, origin, v, sum)
#define MEASURE ·productsAVX512(SB)
#include "measure_amd64.h"

#undef TERM
#undef MEASURE
#define TERM(p, origin, v, sum) DISTANCE(p, origin, v, sum)
#define MEASURE ·distancesAVX512(SB)
#include "measure_amd64.h"
