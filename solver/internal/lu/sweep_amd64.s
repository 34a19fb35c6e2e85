//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Lines, entries and pairs all take 16 bytes. Registers:
//   R8 lines, R9 entries, R10 work, R11 marks, R12 index, R13 value, R14 count
//   BX 16 times the slot, SI and DI the bounds of its line, X0 its value
//   X12 zero, X13 tiny, X14 all bits but the sign

// The constant tiny of factor.go.
DATA tiny<>+0(SB)/8, $1.0e-14
GLOBL tiny<>(SB), RODATA|NOPTR, $8

#define BEGIN \
	MOVQ s+0(FP), AX; \
	MOVQ sweep_lines(AX), R8; \
	MOVQ sweep_entries(AX), R9; \
	MOVQ sweep_work(AX), R10; \
	MOVQ sweep_marks(AX), R11; \
	MOVQ sweep_index(AX), R12; \
	MOVQ sweep_value(AX), R13; \
	MOVQ sweep_count(AX), R14; \
	VPXOR X12, X12, X12; \
	VMOVDDUP tiny<>(SB), X13; \
	VPCMPEQQ X14, X14, X14; \
	VPSRLQ $1, X14, X14

#define END \
	MOVQ s+0(FP), AX; \
	MOVQ R14, sweep_count(AX)

#define BOUNDS \
	MOVL line_start(R8)(BX*1), SI; \
	MOVL line_end(R8)(BX*1), DI

// SCALE divides X0 by the pivot, and sets the zero flag if it is negligible.
#define SCALE \
	VMOVDDUP line_scale(R8)(BX*1), X1; \
	VMULPD X1, X0, X0; \
	VANDPD X14, X0, X1; \
	VCMPPD $0x1e, X13, X1, X1; \
	VTESTPD X1, X1

// EMIT adds the slot to the result, negates X0, and turns SI and DI into addresses.
#define EMIT \
	MOVQ BX, AX; \
	SHRQ $4, AX; \
	MOVL AX, (R12)(R14*4); \
	INCQ R14; \
	VMOVUPD X0, (R13); \
	ADDQ $16, R13; \
	VSUBPD X0, X12, X0; \
	SHLQ $4, SI; \
	SHLQ $4, DI; \
	ADDQ R9, SI; \
	ADDQ R9, DI

// APPLY adds X0 times the entry at SI to work, and leaves its index in AX.
#define APPLY \
	MOVL entry_index(SI), AX; \
	VMOVDDUP entry_value(SI), X1; \
	LEAQ (AX)(AX*1), CX; \
	VMULPD X0, X1, X1; \
	VADDPD (R10)(CX*8), X1, X1; \
	VMOVUPD X1, (R10)(CX*8)

#define MARK \
	XORL CX, CX; \
	BTSQ AX, CX; \
	SHRL $6, AX; \
	ORQ CX, (R11)(AX*8)

// SEEK_VALUE moves R13 past the result so far.
#define SEEK_VALUE \
	MOVQ R14, AX; \
	SHLQ $4, AX; \
	ADDQ AX, R13

// SPEND takes the length of the line and one more from the budget in R15.
#define SPEND \
	LEAQ -1(R15)(SI*1), R15; \
	SUBQ DI, R15

// func forwardMarkedAVX2(s *sweep, budget int) int
TEXT ·forwardMarkedAVX2(SB), NOSPLIT, $8-24
	BEGIN
	SEEK_VALUE
	MOVQ budget+8(FP), R15
	MOVQ s+0(FP), AX
	MOVQ (sweep_marks+8)(AX), DI
	MOVQ DI, words-8(SP)
	MOVQ $-1, DX                     // the word of marks

nextWord:
	MOVQ words-8(SP), DI

skip:
	INCQ DX
	CMPQ DX, DI
	JGE  done
	MOVQ (R11)(DX*8), AX
	TESTQ AX, AX
	JNZ  slot

// Long runs of empty words are skipped eight at a time.
leap:
	LEAQ 8(DX), CX
	CMPQ CX, DI
	JGE  skip
	VMOVDQU 8(R11)(DX*8), X1
	VPOR 24(R11)(DX*8), X1, X1
	VPOR 40(R11)(DX*8), X1, X1
	VPOR 56(R11)(DX*8), X1, X1
	VPTEST X1, X1
	JNZ  near
	MOVQ CX, DX
	JMP  leap

near:
	INCQ DX
	MOVQ (R11)(DX*8), AX
	TESTQ AX, AX
	JZ   near

slot:
	TZCNTQ AX, BX
	MOVQ DX, AX
	SHLQ $6, AX
	ADDQ AX, BX
	SHLQ $4, BX
	BOUNDS
	SPEND
	JL   spent
	VMOVUPD (R10)(BX*1), X0
	SCALE
	JZ   negligible
	VMOVUPD X0, (R10)(BX*1)
	EMIT
	CMPQ SI, DI
	JEQ  next

entry:
	APPLY
	MARK
	ADDQ $16, SI
	CMPQ SI, DI
	JNE  entry

next:
	SHRQ $4, BX
	MOVQ $-2, AX
	SHLXQ BX, AX, AX
	ANDQ (R11)(DX*8), AX
	JNZ  slot
	JMP  nextWord

negligible:
	VMOVUPD X12, (R10)(BX*1)
	JMP  next

spent:
	SHRQ $4, BX
	MOVQ BX, ret+16(FP)
	END
	RET

done:
	END
	MOVQ (sweep_lines+8)(AX), BX
	MOVQ BX, ret+16(FP)
	RET

// func backwardMarkedAVX2(s *sweep, budget int) int
TEXT ·backwardMarkedAVX2(SB), NOSPLIT, $0-24
	BEGIN
	SEEK_VALUE
	MOVQ budget+8(FP), R15
	MOVQ s+0(FP), AX
	MOVQ (sweep_marks+8)(AX), DX     // the word of marks

nextWord:
	CMPQ DX, $8
	JLT  near
	VMOVDQU -16(R11)(DX*8), X1
	VPOR -32(R11)(DX*8), X1, X1
	VPOR -48(R11)(DX*8), X1, X1
	VPOR -64(R11)(DX*8), X1, X1
	VPTEST X1, X1
	JNZ  near
	SUBQ $8, DX
	JMP  nextWord

near:
	DECQ DX
	JL   done
	CMPQ (R11)(DX*8), $0
	JEQ  near

word:
	MOVQ (R11)(DX*8), CX
	TESTQ CX, CX
	JZ   nextWord
	LZCNTQ CX, BX
	XORQ $63, BX
	BTRQ BX, CX
	MOVQ DX, AX
	SHLQ $6, AX
	ADDQ AX, BX
	SHLQ $4, BX
	BOUNDS
	SPEND
	JL   spent
	MOVQ CX, (R11)(DX*8)
	VMOVUPD (R10)(BX*1), X0
	VMOVUPD X12, (R10)(BX*1)
	SCALE
	JZ   word
	EMIT
	CMPQ SI, DI
	JEQ  word

entry:
	APPLY
	MARK
	ADDQ $16, SI
	CMPQ SI, DI
	JNE  entry
	JMP  word

spent:
	SHRQ $4, BX
	MOVQ BX, ret+16(FP)
	END
	RET

done:
	MOVQ $-1, ret+16(FP)
	END
	RET

// func forwardAllAVX2(s *sweep, from int)
TEXT ·forwardAllAVX2(SB), NOSPLIT, $0-16
	BEGIN
	SEEK_VALUE
	MOVQ s+0(FP), AX
	MOVQ (sweep_lines+8)(AX), DX
	SHLQ $4, DX
	MOVQ from+8(FP), BX
	SHLQ $4, BX
	SUBQ $16, BX

next:
	ADDQ $16, BX
	CMPQ BX, DX
	JGE  done
	VMOVUPD (R10)(BX*1), X0
	VPTEST X14, X0
	JZ   next
	BOUNDS
	SCALE
	JZ   negligible
	VMOVUPD X0, (R10)(BX*1)
	EMIT
	CMPQ SI, DI
	JEQ  next

entry:
	APPLY
	ADDQ $16, SI
	CMPQ SI, DI
	JNE  entry
	JMP  next

negligible:
	VMOVUPD X12, (R10)(BX*1)
	JMP  next

done:
	END
	RET

// func backwardAllAVX2(s *sweep, from int)
TEXT ·backwardAllAVX2(SB), NOSPLIT, $0-16
	BEGIN
	SEEK_VALUE
	MOVQ from+8(FP), BX
	INCQ BX
	SHLQ $4, BX
	MOVQ s+0(FP), AX
	MOVQ sweep_empty(AX), DX
	SHLQ $4, DX

next:
	SUBQ $16, BX
	CMPQ BX, DX
	JLT  empty
	VMOVUPD (R10)(BX*1), X0
	VPTEST X14, X0
	JZ   next
	VMOVUPD X12, (R10)(BX*1)
	BOUNDS
	SCALE
	JZ   next
	EMIT
	CMPQ SI, DI
	JEQ  next

entry:
	APPLY
	ADDQ $16, SI
	CMPQ SI, DI
	JNE  entry
	JMP  next

// The lines that remain are empty, so their slots need no branch.
empty:
	SARQ $4, BX
	JS   done
	MOVQ BX, DX
	SHLQ $4, BX
	XORL CX, CX
	MOVQ s+0(FP), AX
	MOVQ sweep_value(AX), SI

plain:
	VMOVUPD (R10)(BX*1), X0
	VMOVUPD X12, (R10)(BX*1)
	SCALE
	SETNE CX
	MOVL DX, (R12)(R14*4)
	LEAQ (R14)(R14*1), AX
	VMOVUPD X0, (SI)(AX*8)
	ADDQ CX, R14
	SUBQ $16, BX
	DECQ DX
	JGE  plain

done:
	END
	RET
