//go:build !purego

#include "textflag.h"

#define LESS_OR_EQUAL $0x12

// func skipBelowAVX2(x []float64, bound float64) int
// It stops at the first entry that reaches bound, or before the last len(x)%8.
TEXT ·skipBelowAVX2(SB), NOSPLIT, $0-40
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD bound+24(FP), Y0
	ANDQ         $-8, CX
	XORQ         AX, AX

eight:
	CMPQ      AX, CX
	JAE       done
	VCMPPD    LESS_OR_EQUAL, (SI)(AX*8), Y0, Y1
	VCMPPD    LESS_OR_EQUAL, 32(SI)(AX*8), Y0, Y2
	VORPD     Y1, Y2, Y3
	VMOVMSKPD Y3, BX
	TESTL     BX, BX
	JNZ       found
	ADDQ      $8, AX
	JMP       eight

found:
	VMOVMSKPD Y1, BX
	VMOVMSKPD Y2, DX
	SHLL      $4, DX
	ORL       DX, BX
	BSFL      BX, BX
	ADDQ      BX, AX

done:
	MOVQ AX, ret+32(FP)
	VZEROUPPER
	RET
