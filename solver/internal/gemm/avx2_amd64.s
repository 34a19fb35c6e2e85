//go:build !purego

#include "textflag.h"

// func packRight256(depth int, b *float64, stride int, d, to *float64)
TEXT ·packRight256(SB), NOSPLIT, $0-40
	MOVQ depth+0(FP), CX
	MOVQ b+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ d+24(FP), BX
	MOVQ to+32(FP), DI

loop:
	VBROADCASTSD (BX), Y2
	VMULPD       (SI), Y2, Y0
	VMULPD       32(SI), Y2, Y1
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	LEAQ         (SI)(R8*8), SI
	ADDQ         $8, BX
	ADDQ         $64, DI
	DECQ         CX
	JNZ          loop
	VZEROUPPER
	RET

#define COPYLINE(at) \
	VMOVUPD    at(SI), Y0;      \
	VMOVUPD    (at+32)(SI), Y1; \
	VMOVUPD    Y0, at(DI);      \
	VMOVUPD    Y1, (at+32)(DI); \
	PREFETCHT1 (at+248)(SI)

// func packLeft256(depth int, a *float64, stride int, to *float64)
TEXT ·packLeft256(SB), NOSPLIT, $0-32
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ to+24(FP), DI

loop:
	COPYLINE(0)
	COPYLINE(64)
	COPYLINE(128)
	LEAQ (SI)(R8*8), SI
	ADDQ $192, DI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET

// COLUMNS applies a macro to each column of a quarter tile: its offset in a row of
// the packed B, and its three accumulators.
#define COLUMNS(DO) \
	DO(0, Y0, Y1, Y2);  \
	DO(8, Y3, Y4, Y5);  \
	DO(16, Y6, Y7, Y8); \
	DO(24, Y9, Y10, Y11)

#define BEGIN(at, top, middle, bottom) \
	VXORPD     top, top, top;          \
	VXORPD     middle, middle, middle; \
	VXORPD     bottom, bottom, bottom; \
	PREFETCHT0 (AX);                   \
	PREFETCHT0 88(AX);                 \
	ADDQ       R9, AX

#define STEP(at, top, middle, bottom) \
	VBROADCASTSD at(BX), Y15;      \
	VFNMADD231PD Y15, Y12, top;    \
	VFNMADD231PD Y15, Y13, middle; \
	VFNMADD231PD Y15, Y14, bottom

#define ADDOLD(at, top, middle, bottom) \
	VADDPD (AX), top, top;         \
	VADDPD 32(AX), middle, middle; \
	VADDPD 64(AX), bottom, bottom; \
	ADDQ   R9, AX

#define STORE(at, top, middle, bottom) \
	VMOVUPD top, (DI);      \
	VMOVUPD middle, 32(DI); \
	VMOVUPD bottom, 64(DI); \
	ADDQ    R9, DI

// func quarter256(depth int, a *float64, strideA int, b, c *float64, strideC int, keep bool)
TEXT ·quarter256(SB), NOSPLIT, $0-49
	MOVQ depth+0(FP), DX
	MOVQ a+8(FP), SI
	MOVQ strideA+16(FP), R8
	MOVQ b+24(FP), BX
	MOVQ c+32(FP), DI
	MOVQ strideC+40(FP), R9
	SHLQ $3, R8
	SHLQ $3, R9
	MOVQ DI, AX
	COLUMNS(BEGIN)
	PCALIGN $32

loop:
	VMOVUPD (SI), Y12
	VMOVUPD 32(SI), Y13
	VMOVUPD 64(SI), Y14
	COLUMNS(STEP)
	ADDQ    R8, SI
	ADDQ    $64, BX
	DECQ    DX
	JNZ     loop
	CMPB    keep+48(FP), $0
	JEQ     store
	MOVQ    DI, AX
	COLUMNS(ADDOLD)

store:
	COLUMNS(STORE)
	VZEROUPPER
	RET

// The products with a vector take four columns at a time, then one. Within them
// AX runs over the rows: by fours up to R12, then singly up to CX.
#define FOURCOLUMNS \
	LEAQ (SI)(R8*8), R9;   \
	LEAQ (R9)(R8*8), R10;  \
	LEAQ (R10)(R8*8), R11; \
	XORQ AX, AX

// func subMulVec256(rows, columns int, a *float64, stride int, x, y *float64)
TEXT ·subMulVec256(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), CX
	MOVQ columns+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ x+32(FP), BX
	MOVQ y+40(FP), DI
	MOVQ CX, R12
	ANDQ $-4, R12

four:
	CMPQ         DX, $4
	JLT          one
	FOURCOLUMNS
	VBROADCASTSD (BX), Y4
	VBROADCASTSD 8(BX), Y5
	VBROADCASTSD 16(BX), Y6
	VBROADCASTSD 24(BX), Y7
	JMP          fourtest

fourloop:
	VMOVUPD      (DI)(AX*8), Y0
	VFNMADD231PD (SI)(AX*8), Y4, Y0
	VFNMADD231PD (R9)(AX*8), Y5, Y0
	VFNMADD231PD (R10)(AX*8), Y6, Y0
	VFNMADD231PD (R11)(AX*8), Y7, Y0
	VMOVUPD      Y0, (DI)(AX*8)
	ADDQ         $4, AX

fourtest:
	CMPQ AX, R12
	JLT  fourloop
	JMP  fourtailtest

fourtail:
	VMOVSD       (DI)(AX*8), X0
	VFNMADD231SD (SI)(AX*8), X4, X0
	VFNMADD231SD (R9)(AX*8), X5, X0
	VFNMADD231SD (R10)(AX*8), X6, X0
	VFNMADD231SD (R11)(AX*8), X7, X0
	VMOVSD       X0, (DI)(AX*8)
	INCQ         AX

fourtailtest:
	CMPQ AX, CX
	JLT  fourtail
	LEAQ (R11)(R8*8), SI
	ADDQ $32, BX
	SUBQ $4, DX
	JMP  four

one:
	TESTQ        DX, DX
	JZ           done
	VBROADCASTSD (BX), Y4
	XORQ         AX, AX
	JMP          onetest

oneloop:
	VMOVUPD      (DI)(AX*8), Y0
	VFNMADD231PD (SI)(AX*8), Y4, Y0
	VMOVUPD      Y0, (DI)(AX*8)
	ADDQ         $4, AX

onetest:
	CMPQ AX, R12
	JLT  oneloop
	JMP  onetailtest

onetail:
	VMOVSD       (DI)(AX*8), X0
	VFNMADD231SD (SI)(AX*8), X4, X0
	VMOVSD       X0, (DI)(AX*8)
	INCQ         AX

onetailtest:
	CMPQ AX, CX
	JLT  onetail
	LEAQ (SI)(R8*8), SI
	ADDQ $8, BX
	DECQ DX
	JMP  one

done:
	VZEROUPPER
	RET

// func subMulVecT256(rows, columns int, a *float64, stride int, x, y *float64)
TEXT ·subMulVecT256(SB), NOSPLIT, $0-48
	MOVQ rows+0(FP), CX
	MOVQ columns+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ stride+24(FP), R8
	MOVQ x+32(FP), BX
	MOVQ y+40(FP), DI
	MOVQ CX, R12
	ANDQ $-4, R12

four:
	CMPQ   DX, $4
	JLT    one
	FOURCOLUMNS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    fourtest

fourloop:
	VMOVUPD     (BX)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	ADDQ        $4, AX

fourtest:
	CMPQ AX, R12
	JLT  fourloop

	// Gather the four sums in Y0.
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $0x0c, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	JMP        fourtailtest

fourtail:
	VMOVSD       (SI)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X2
	VMOVHPD      (R11)(AX*8), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (BX)(AX*8), Y4
	VFMADD231PD  Y1, Y4, Y0
	INCQ         AX

fourtailtest:
	CMPQ    AX, CX
	JLT     fourtail
	VMOVUPD (DI), Y1
	VSUBPD  Y0, Y1, Y1
	VMOVUPD Y1, (DI)
	LEAQ    (R11)(R8*8), SI
	ADDQ    $32, DI
	SUBQ    $4, DX
	JMP     four

one:
	TESTQ  DX, DX
	JZ     done
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX
	JMP    onetest

oneloop:
	VMOVUPD     (BX)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	ADDQ        $4, AX

onetest:
	CMPQ         AX, R12
	JLT          oneloop
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	JMP          onetailtest

onetail:
	VMOVSD      (BX)(AX*8), X4
	VFMADD231SD (SI)(AX*8), X4, X0
	INCQ        AX

onetailtest:
	CMPQ   AX, CX
	JLT    onetail
	VMOVSD (DI), X1
	VSUBSD X0, X1, X1
	VMOVSD X1, (DI)
	LEAQ   (SI)(R8*8), SI
	ADDQ   $8, DI
	DECQ   DX
	JMP    one

done:
	VZEROUPPER
	RET

// func scale256(n int, factor float64, x *float64)
TEXT ·scale256(SB), NOSPLIT, $0-24
	MOVQ         n+0(FP), CX
	VBROADCASTSD factor+8(FP), Y4
	MOVQ         x+16(FP), DI
	JMP          test

loop:
	VMULPD  (DI), Y4, Y0
	VMOVUPD Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $4, CX

test:
	CMPQ CX, $4
	JGE  loop
	JMP  tailtest

tail:
	VMULSD (DI), X4, X0
	VMOVSD X0, (DI)
	ADDQ   $8, DI
	DECQ   CX

tailtest:
	TESTQ CX, CX
	JNZ   tail
	VZEROUPPER
	RET
