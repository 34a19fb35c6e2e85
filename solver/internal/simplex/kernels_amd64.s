//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func largestKeyAVX2(keys []uint32) uint32
// The length is a positive multiple of 32.
TEXT ·largestKeyAVX2(SB), NOSPLIT, $0-28
	MOVQ keys_base+0(FP), SI
	MOVQ keys_len+8(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1

loop:
	VMOVDQU (SI), Y2
	VMOVDQU 32(SI), Y3
	VPMAXUD 64(SI), Y2, Y2
	VPMAXUD 96(SI), Y3, Y3
	VPMAXUD Y2, Y0, Y0
	VPMAXUD Y3, Y1, Y1
	ADDQ $128, SI
	SUBQ $32, CX
	JG   loop
	VPMAXUD Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMAXUD X1, X0, X0
	VPSHUFD $0x4e, X0, X1
	VPMAXUD X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPMAXUD X1, X0, X0
	VMOVD X0, AX
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET

// ADD_ENTRY adds X0 times the entry k places after SI to the sum.
#define ADD_ENTRY(k) \
	MOVL (4*k)(R10)(SI*4), AX; \
	VMULSD (8*k)(R11)(SI*8), X0, X1; \
	VADDSD (R12)(AX*8), X1, X1; \
	VMOVSD X1, (R12)(AX*8)

// func addRowsAVX2(r *rowCopy, sum []float64, index []int32, value []lu.Pair, sign float64)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-88
	MOVQ r+0(FP), AX
	MOVQ rowCopy_start(AX), R8
	MOVQ rowCopy_end(AX), R9
	MOVQ rowCopy_column(AX), R10
	MOVQ rowCopy_value(AX), R11
	MOVQ sum_base+8(FP), R12
	MOVQ index_base+32(FP), R13
	MOVQ index_len+40(FP), CX
	MOVQ value_base+56(FP), DX
	VMOVSD sign+80(FP), X3

row:
	DECQ CX
	JL   done
	MOVL (R13), AX
	MOVQ (DX), BX
	VMULSD (DX), X3, X0
	ADDQ $4, R13
	ADDQ $16, DX
	ADDQ BX, BX
	JZ   row
	MOVL (R8)(AX*4), SI
	MOVL (R9)(AX*4), DI
	LEAQ -8(DI), BX
	CMPQ SI, BX
	JLE  four
	CMPQ SI, DI
	JEQ  row

one:
	ADD_ENTRY(0)
	INCQ SI
	CMPQ SI, DI
	JNE  one
	JMP  row

four:
	ADD_ENTRY(0)
	ADD_ENTRY(1)
	ADD_ENTRY(2)
	ADD_ENTRY(3)
	ADDQ $4, SI
	CMPQ SI, BX
	JLE  four
	JMP  one

done:
	RET

// func updateRowsAVX2(values []basicValue, r *ranking, index []int32, value []lu.Pair, step, square, cross, tolerance, floor float64)
TEXT ·updateRowsAVX2(SB), NOSPLIT, $0-120
	MOVQ values_base+0(FP), R8
	MOVQ r+24(FP), AX
	MOVQ ranking_keys(AX), R9
	MOVQ ranking_leaders(AX), R10
	MOVQ index_base+32(FP), R11
	MOVQ index_len+40(FP), CX
	MOVQ value_base+56(FP), DX
	VMOVSD step+80(FP), X8
	VMOVSD square+88(FP), X9
	VMOVSD cross+96(FP), X10
	VMOVSD tolerance+104(FP), X11
	VMOVSD floor+112(FP), X12
	TESTQ CX, CX
	JZ   done

loop:
	MOVL (R11), AX
	MOVQ AX, BX
	SHLQ $5, BX
	ADDQ R8, BX
	VMOVSD (DX), X0                      // α
	VMULSD X0, X8, X1
	VMOVSD basicValue_x(BX), X2
	VSUBSD X1, X2, X2
	VMOVSD X2, basicValue_x(BX)
	VMULSD X0, X9, X1
	VMULSD 8(DX), X10, X3
	VADDSD X3, X1, X1
	VMULSD X0, X1, X1
	VADDSD basicValue_weight(BX), X1, X1
	VMAXSD X12, X1, X1
	VMOVSD X1, basicValue_weight(BX)
	VMOVSD basicValue_lower(BX), X3
	VSUBSD X2, X3, X3
	VSUBSD basicValue_upper(BX), X2, X2
	VMAXSD X3, X2, X2                    // the violation, if positive
	VMULSD X2, X2, X3
	VDIVSD X1, X3, X3
	VPEXTRD $1, X3, SI
	MOVB AX, SI
	ORL  $const_blockSize, SI
	XORL DI, DI
	VUCOMISD X11, X2
	CMOVLLS DI, SI
	MOVL SI, (R9)(AX*4)
	SHRL $const_blockBits, AX
	MOVL $-1, (R10)(AX*4)
	ADDQ $4, R11
	ADDQ $16, DX
	DECQ CX
	JNZ  loop

done:
	RET

// func drainAVX2(d, alpha []float64, step float64)
// The length of d is a multiple of 8.
TEXT ·drainAVX2(SB), NOSPLIT, $0-56
	MOVQ d_base+0(FP), DI
	MOVQ d_len+8(FP), CX
	MOVQ alpha_base+24(FP), SI
	VBROADCASTSD step+48(FP), Y0
	VPXOR Y5, Y5, Y5
	VSUBPD Y0, Y5, Y0
	JMP  test

loop:
	VMULPD (SI), Y0, Y1
	VMULPD 32(SI), Y0, Y2
	VADDPD (DI), Y1, Y1
	VADDPD 32(DI), Y2, Y2
	VMOVUPD Y1, (DI)
	VMOVUPD Y2, 32(DI)
	VMOVUPD Y5, (SI)
	VMOVUPD Y5, 32(SI)
	ADDQ $64, SI
	ADDQ $64, DI

test:
	SUBQ $8, CX
	JGE  loop
	VZEROUPPER
	RET

// func followAVX2(w *watch, values []basicValue, slots []int32)
TEXT ·followAVX2(SB), NOSPLIT, $0-56
	MOVQ w+0(FP), DI
	MOVQ values_base+8(FP), R8
	MOVQ slots_base+32(FP), SI
	MOVQ slots_len+40(FP), CX
	MOVQ watch_shares(DI), R9
	MOVQ watch_x(DI), R10
	VMOVUPD (watch_sums+measures_objective)(DI), X8 // and squares
	VMOVUPD (watch_sums+measures_squares)(DI), X9   // and primal, which is the one kept
	VPXOR X10, X10, X10
	JMP  test

loop:
	MOVL (SI), AX
	ADDQ $4, SI
	IMUL3Q $share__size, AX, BX
	SHLQ $5, AX
	VMOVSD basicValue_x(R8)(AX*1), X0
	VMOVSD share_lower(R9)(BX*1), X1
	VSUBSD X0, X1, X1
	VSUBSD share_upper(R9)(BX*1), X0, X2
	VMAXSD X2, X1, X1
	VMAXSD X10, X1, X1
	VUNPCKLPD X1, X0, X0
	VMOVDDUP share_scale(R9)(BX*1), X1
	VMULPD X1, X0, X0                    // x and violation
	VMOVUPD share_x(R9)(BX*1), X3
	VMOVUPD X0, share_x(R9)(BX*1)
	MOVL share_variable(R9)(BX*1), DX
	VMOVSD X0, (R10)(DX*8)
	VSUBPD X3, X0, X1                    // their changes
	VADDPD X1, X9, X9
	VADDSD X3, X0, X2
	VMULSD X1, X2, X2
	VUNPCKLPD X2, X1, X1                 // the changes of x and x²
	VMULPD share_cost(R9)(BX*1), X1, X1  // times cost and counted
	VADDPD X1, X8, X8

test:
	DECQ CX
	JGE  loop
	VMOVUPD X8, (watch_sums+measures_objective)(DI)
	VMOVHPD X9, (watch_sums+measures_primal)(DI)
	RET

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
GLOBL lanes<>(SB), RODATA|NOPTR, $32

#define SCAN_ARGUMENTS \
	MOVQ found+0(FP), DI; \
	MOVQ alpha+8(FP), R8; \
	MOVQ d+16(FP), R9; \
	MOVQ move+24(FP), R10; \
	MOVQ from+32(FP), SI; \
	MOVQ to+40(FP), R11; \
	XORL DX, DX

// func scanRowAVX512(found *int32, alpha, d *float64, move *uint8, from, to int, tolerance, reach float64) int
TEXT ·scanRowAVX512(SB), NOSPLIT, $0-72
	SCAN_ARGUMENTS
	VBROADCASTSD tolerance+48(FP), Z8
	VBROADCASTSD reach+56(FP), Z9
	MOVQ $1, AX
	VPBROADCASTQ AX, Z10
	VPSLLQ $63, Z10, Z11                 // the sign bit
	VPBROADCASTD SI, Y12
	VPADDD lanes<>(SB), Y12, Y12         // the variables at hand
	MOVL $8, AX
	VPBROADCASTD AX, Y13
	JMP  test

loop:
	VMOVUPD (R8)(SI*8), Z0
	VPMOVZXBQ (R10)(SI*1), Z1
	VPSRLQ $63, Z0, Z2
	VPSRLVQ Z2, Z1, Z1                   // bit 0: whether it may move as α asks
	VANDPD Z11, Z0, Z2
	VANDNPD Z0, Z11, Z0                  // |α|
	VXORPD (R9)(SI*8), Z2, Z2
	VMULPD Z9, Z0, Z3
	VPTESTMQ Z10, Z1, K1
	VCMPPD $0x1e, Z8, Z0, K1, K2
	VCMPPD $0x1d, Z2, Z3, K2, K3
	VPCOMPRESSD.Z Y12, K3, Y4
	VMOVDQU Y4, (DI)(DX*4)
	KMOVB K3, AX
	POPCNTL AX, AX
	ADDQ AX, DX
	VPADDD Y13, Y12, Y12
	ADDQ $8, SI

test:
	CMPQ SI, R11
	JLT  loop
	MOVQ DX, ret+64(FP)
	VZEROUPPER
	RET

// func scanRowAVX2(found *int32, alpha, d *float64, move *uint8, from, to int, tolerance, reach float64) int
TEXT ·scanRowAVX2(SB), NOSPLIT, $0-72
	SCAN_ARGUMENTS
	VBROADCASTSD tolerance+48(FP), Y8
	VBROADCASTSD reach+56(FP), Y9
	VPCMPEQQ Y11, Y11, Y11
	VPSLLQ $63, Y11, Y11                 // the sign bit
	JMP  test

loop:
	VMOVUPD (R8)(SI*8), Y0
	VPMOVZXBQ (R10)(SI*1), Y1
	VPSRLQ $63, Y0, Y2
	VPSRLVQ Y2, Y1, Y1
	VPSLLQ $63, Y1, Y1                   // the sign bit: whether it may move as α asks
	VANDPD Y11, Y0, Y2
	VANDNPD Y0, Y11, Y0                  // |α|
	VXORPD (R9)(SI*8), Y2, Y2
	VMULPD Y9, Y0, Y3
	VCMPPD $0x1e, Y8, Y0, Y0
	VCMPPD $0x1d, Y2, Y3, Y3
	VANDPD Y0, Y1, Y1
	VANDPD Y3, Y1, Y1
	VMOVMSKPD Y1, AX
	TESTL AX, AX
	JZ   next

emit:
	BSFL AX, BX
	ADDL SI, BX
	MOVL BX, (DI)(DX*4)
	INCQ DX
	LEAL -1(AX), BX
	ANDL BX, AX
	JNZ  emit

next:
	ADDQ $4, SI

test:
	CMPQ SI, R11
	JLT  loop
	MOVQ DX, ret+64(FP)
	VZEROUPPER
	RET
