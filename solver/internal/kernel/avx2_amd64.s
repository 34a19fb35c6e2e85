//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This file compiles the kernels of the *_amd64.h files for AVX2 and FMA.

// A vector has LANES doubles in WIDTH bytes.
#define LANES 4
#define WIDTH 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14

// Four lanes of ones, then four of zeros: a window on them masks a vector's tail.
DATA tailMask<>+0(SB)/8, $-1
DATA tailMask<>+8(SB)/8, $-1
DATA tailMask<>+16(SB)/8, $-1
DATA tailMask<>+24(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $64

// SETTAIL makes LOADTAIL and STORETAIL touch only the first n lanes. It spoils AX.
#define SETTAIL(n) LEAQ tailMask<>+32(SB), AX; NEGQ n; VMOVDQU (AX)(n*8), Y15; NEGQ n
#define LOADTAIL(from, v) VMASKMOVPD from, Y15, v
#define STORETAIL(v, to) VMASKMOVPD v, Y15, to

// HALVE folds the vector v into its first four lanes, y, by op. It spoils V14.
#define HALVE(op, v, y)

#define DOT ·dotAVX2(SB)
#define AXPY ·axpyAVX2(SB)
#define LARGEST ·largestAVX2(SB)
#define ACCUMULATE ·accumulateAVX2(SB)
#define SHIFT ·shiftAVX2(SB)
#include "vector_amd64.h"
#include "cloud_amd64.h"

#define TERM(p, origin, v, sum) PRODUCT(p, origin, v, sum)
#define MEASURE ·productsAVX2(SB)
#define PLANE ·planeProductsAVX2(SB)
#define SPACE ·spaceProductsAVX2(SB)
#include "measure_amd64.h"
#include "lowdim_amd64.h"

#undef TERM
#undef MEASURE
#undef PLANE
#undef SPACE
#define TERM(p, origin, v, sum) DISTANCE(p, origin, v, sum)
#define MEASURE ·distancesAVX2(SB)
#define PLANE ·planeDistancesAVX2(SB)
#define SPACE ·spaceDistancesAVX2(SB)
#include "measure_amd64.h"
#include "lowdim_amd64.h"
