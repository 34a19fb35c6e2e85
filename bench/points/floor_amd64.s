//go:build !purego

#include "textflag.h"

#define TERM(at, sum) VMOVUPD at(SI), Y4; VFMADD231PD at(DI), Y4, sum

// func dotAVX2(x, y []float64) float64, for a multiple of 16 entries
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	VZEROALL
	JMP  test

sixteen:
	PREFETCHT0 4096(SI)
	PREFETCHT0 4160(SI)
	TERM(0, Y0)
	TERM(32, Y1)
	TERM(64, Y2)
	TERM(96, Y3)
	ADDQ       $128, SI
	ADDQ       $128, DI

test:
	SUBQ         $16, CX
	JGE          sixteen
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+48(FP)
	VZEROUPPER
	RET
