//go:build !purego

#include "textflag.h"

// ROWMASKS sets K1, K2 and K3 to the first CX of 24 lanes.
#define ROWMASKS \
	MOVL  $1, AX; \
	SHLL  CX, AX; \
	DECL  AX;     \
	KMOVW AX, K1; \
	SHRL  $8, AX; \
	KMOVW AX, K2; \
	SHRL  $8, AX; \
	KMOVW AX, K3

// func packRight512(rows, depth int, b *float64, stride int, d, to *float64)
TEXT ·packRight512(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), CX
	ROWMASKS
	MOVQ depth+8(FP), CX
	MOVQ b+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ d+32(FP), BX
	MOVQ to+40(FP), DI

loop:
	VMOVUPD.Z   (SI), K1, Z0
	VMULPD.BCST (BX), Z0, Z0
	VMOVUPD     Z0, (DI)
	LEAQ        (SI)(R8*8), SI
	ADDQ        $8, BX
	ADDQ        $64, DI
	DECQ        CX
	JNZ         loop
	VZEROUPPER
	RET

// func packLeft512(rows, depth int, a *float64, stride int, to *float64)
TEXT ·packLeft512(SB), NOSPLIT, $0-40
	MOVQ rows+0(FP), CX
	ROWMASKS
	MOVQ depth+8(FP), CX
	MOVQ a+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ to+32(FP), DI

loop:
	VMOVUPD.Z (SI), K1, Z0
	VMOVUPD.Z 64(SI), K2, Z1
	VMOVUPD.Z 128(SI), K3, Z2
	VMOVUPD   Z0, (DI)
	VMOVUPD   Z1, 64(DI)
	VMOVUPD   Z2, 128(DI)

	// The next strip lies just below this one.
	PREFETCHT1 248(SI)
	PREFETCHT1 312(SI)
	PREFETCHT1 376(SI)
	LEAQ       (SI)(R8*8), SI
	ADDQ       $192, DI
	DECQ       CX
	JNZ        loop
	VZEROUPPER
	RET

// COLUMNS applies a macro to each column of the tile: its offset in a row of the
// packed B, and its three accumulators.
#define COLUMNS(DO) \
	DO(0, Z0, Z1, Z2);     \
	DO(8, Z3, Z4, Z5);     \
	DO(16, Z6, Z7, Z8);    \
	DO(24, Z9, Z10, Z11);  \
	DO(32, Z12, Z13, Z14); \
	DO(40, Z15, Z16, Z17); \
	DO(48, Z18, Z19, Z20); \
	DO(56, Z21, Z22, Z23)

#define BEGIN(at, top, middle, bottom) \
	VPXORQ     top, top, top;          \
	VPXORQ     middle, middle, middle; \
	VPXORQ     bottom, bottom, bottom; \
	PREFETCHT0 (AX);                   \
	PREFETCHT0 64(AX);                 \
	PREFETCHT0 128(AX);                \
	PREFETCHT0 184(AX);                \
	ADDQ       R9, AX

#define STEP1(at, top, middle, bottom) \
	VFNMADD231PD.BCST at(BX), Z24, top

#define STEP2(at, top, middle, bottom) \
	VBROADCASTSD at(BX), Z27;   \
	VFNMADD231PD Z27, Z24, top; \
	VFNMADD231PD Z27, Z25, middle

#define STEP3(at, top, middle, bottom) \
	STEP2(at, top, middle, bottom); \
	VFNMADD231PD Z27, Z26, bottom

#define NEXT(loop) \
	ADDQ R8, SI;  \
	ADDQ $64, BX; \
	DECQ DX;      \
	JNZ  loop

// STORE writes one column, and returns after the last.
#define STORE(at, top, middle, bottom) \
	VMOVUPD top, K1, (DI);       \
	VMOVUPD middle, K2, 64(DI);  \
	VMOVUPD bottom, K3, 128(DI); \
	ADDQ    R9, DI;              \
	DECQ    R10;                 \
	JZ      done

// ADDOLD adds one column of C. All are read before any is written, because a
// masked store delays the loads that overlap its idle lanes.
#define ADDOLD(at, top, middle, bottom) \
	VADDPD (AX), top, K1, top;          \
	VADDPD 64(AX), middle, K2, middle;  \
	VADDPD 128(AX), bottom, K3, bottom; \
	ADDQ   R9, AX;                      \
	DECQ   DX;                          \
	JZ     store

// func tile512(rows, columns, depth int, a *float64, strideA int, b, c *float64, strideC int, keep bool)
TEXT ·tile512(SB), NOSPLIT, $0-65
	MOVQ rows+0(FP), CX
	ROWMASKS
	MOVQ columns+8(FP), R10
	MOVQ depth+16(FP), DX
	MOVQ a+24(FP), SI
	MOVQ strideA+32(FP), R8
	MOVQ b+40(FP), BX
	MOVQ c+48(FP), DI
	MOVQ strideC+56(FP), R9
	SHLQ $3, R8
	SHLQ $3, R9
	MOVQ DI, AX
	COLUMNS(BEGIN)
	CMPQ CX, $8
	JLE  one
	CMPQ CX, $16
	JLE  two
	PCALIGN $32

three:
	VMOVUPD   (SI), Z24
	VMOVUPD   64(SI), Z25
	VMOVUPD.Z 128(SI), K3, Z26
	COLUMNS(STEP3)
	NEXT(three)
	JMP       finish

two:
	VMOVUPD   (SI), Z24
	VMOVUPD.Z 64(SI), K2, Z25
	COLUMNS(STEP2)
	NEXT(two)
	JMP       finish

one:
	VMOVUPD.Z (SI), K1, Z24
	COLUMNS(STEP1)
	NEXT(one)

finish:
	CMPB keep+64(FP), $0
	JEQ  store
	MOVQ DI, AX
	MOVQ R10, DX
	COLUMNS(ADDOLD)

store:
	COLUMNS(STORE)

done:
	VZEROUPPER
	RET
