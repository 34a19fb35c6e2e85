//go:build !purego

#include "textflag.h"

// ROWS loads the addresses of a tile's rows, from the slices at AX.
#define ROWS MOVQ (AX), R8; MOVQ 24(AX), R9; MOVQ 48(AX), R10; MOVQ 72(AX), R11

// ROW512 adds entry AX of a row times the panel's row in Z16–Z19 to the sums a–d.
#define ROW512(row, a, b, c, d) \
	VBROADCASTSD (row)(AX*8), Z20; \
	VFMADD231PD  Z16, Z20, a;      \
	VFMADD231PD  Z17, Z20, b;      \
	VFMADD231PD  Z18, Z20, c;      \
	VFMADD231PD  Z19, Z20, d

#define ZERO4(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d
#define STORE512(at, a, b, c, d) VMOVUPD a, (at)(DI); VMOVUPD b, (at+64)(DI); VMOVUPD c, (at+128)(DI); VMOVUPD d, (at+192)(DI)

// func multiplyAVX512(t *Tile, rows, upcoming *[TileRows][]float64, panel [][PanelWidth]float64)
TEXT ·multiplyAVX512(SB), NOSPLIT, $0-48
	MOVQ t+0(FP), DI
	MOVQ rows+8(FP), AX
	MOVQ upcoming+16(FP), R12
	MOVQ panel_base+24(FP), SI
	MOVQ panel_len+32(FP), CX
	ROWS
	ZERO4(X0, X1, X2, X3)
	ZERO4(X4, X5, X6, X7)
	ZERO4(X8, X9, X10, X11)
	ZERO4(X12, X13, X14, X15)
	XORQ AX, AX
	JMP  test

next:
	MOVQ       AX, BX // the upcoming rows take turns
	ANDQ       $3, BX
	LEAQ       (BX)(BX*2), BX
	MOVQ       (R12)(BX*8), BX
	PREFETCHT1 (BX)(AX*8)

	VMOVUPD (SI), Z16
	VMOVUPD 64(SI), Z17
	VMOVUPD 128(SI), Z18
	VMOVUPD 192(SI), Z19
	ROW512(R8, Z0, Z1, Z2, Z3)
	ROW512(R9, Z4, Z5, Z6, Z7)
	ROW512(R10, Z8, Z9, Z10, Z11)
	ROW512(R11, Z12, Z13, Z14, Z15)
	ADDQ    $256, SI
	INCQ    AX

test:
	CMPQ AX, CX
	JB   next
	STORE512(0, Z0, Z1, Z2, Z3)
	STORE512(256, Z4, Z5, Z6, Z7)
	STORE512(512, Z8, Z9, Z10, Z11)
	STORE512(768, Z12, Z13, Z14, Z15)
	VZEROUPPER
	RET

#define ROW256(row, a, b) VBROADCASTSD (row)(AX*8), Y10; VFMADD231PD Y8, Y10, a; VFMADD231PD Y9, Y10, b
#define STORE256(at, a, b) VMOVUPD a, (at)(DI)(BX*1); VMOVUPD b, (at+32)(DI)(BX*1)

// func multiplyAVX2(t *Tile, rows *[TileRows][]float64, panel [][PanelWidth]float64)
// Sixteen registers hold a strip of eight columns, which starts at byte BX of a row.
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-40
	MOVQ t+0(FP), DI
	MOVQ rows+8(FP), AX
	MOVQ panel_len+24(FP), CX
	ROWS
	XORQ BX, BX

strip:
	MOVQ panel_base+16(FP), SI
	ADDQ BX, SI
	ZERO4(X0, X1, X2, X3)
	ZERO4(X4, X5, X6, X7)
	XORQ AX, AX
	JMP  test

next:
	VMOVUPD (SI), Y8
	VMOVUPD 32(SI), Y9
	ROW256(R8, Y0, Y1)
	ROW256(R9, Y2, Y3)
	ROW256(R10, Y4, Y5)
	ROW256(R11, Y6, Y7)
	ADDQ    $256, SI
	INCQ    AX

test:
	CMPQ AX, CX
	JB   next
	STORE256(0, Y0, Y1)
	STORE256(256, Y2, Y3)
	STORE256(512, Y4, Y5)
	STORE256(768, Y6, Y7)
	ADDQ $64, BX
	CMPQ BX, $256
	JB   strip
	VZEROUPPER
	RET
