// Passes over consecutive points in two and three dimensions, written once for both
// measures. A lane holds a point, so no sum crosses lanes. Both have the form
// func(c *Cloud, out, v []float64), for a multiple of four points.

#ifndef BEGIN
// BEGIN puts the first two coordinates of the origin in Y5, Y6 and of v in Y8, Y9.
#define BEGIN \
	MOVQ         c+0(FP), AX;               \
	MOVQ         Cloud_Coordinates(AX), SI; \
	MOVQ         Cloud_Origin(AX), BX;      \
	VBROADCASTSD Cloud_Scale(AX), Y11;      \
	MOVQ         out_base+8(FP), DI;        \
	MOVQ         out_len+16(FP), CX;        \
	MOVQ         v_base+32(FP), DX;         \
	VBROADCASTSD (BX), Y5;                  \
	VBROADCASTSD 8(BX), Y6;                 \
	VBROADCASTSD (DX), Y8;                  \
	VBROADCASTSD 8(DX), Y9

// HALVES loads two pairs of doubles into y, whose lower half is x.
#define HALVES(low, high, x, y) VMOVUPD low(SI), x; VINSERTF128 $1, high(SI), y, y
#endif

TEXT PLANE, NOSPLIT, $0-56
	BEGIN
	JMP test

group:
	PREFETCHT0 2048(SI)
	HALVES(0, 32, X0, Y0)  // x0 y0 x2 y2
	HALVES(16, 48, X1, Y1) // x1 y1 x3 y3
	VUNPCKLPD  Y1, Y0, Y2
	VUNPCKHPD  Y1, Y0, Y3
	VXORPD     X12, X12, X12
	TERM(Y2, Y5, Y8, Y12)
	TERM(Y3, Y6, Y9, Y12)
	VMOVUPD    Y12, (DI)
	ADDQ       $64, SI
	ADDQ       $32, DI

test:
	SUBQ $4, CX
	JGE  group
	VZEROUPPER
	RET

TEXT SPACE, NOSPLIT, $0-56
	BEGIN
	VBROADCASTSD 16(BX), Y7
	VBROADCASTSD 16(DX), Y10
	JMP          test

group:
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	HALVES(0, 48, X0, Y0)  // x0 y0 x2 y2
	HALVES(16, 64, X1, Y1) // z0 x1 z2 x3
	HALVES(32, 80, X2, Y2) // y1 z1 y3 z3
	VBLENDPD   $0x0a, Y1, Y0, Y3
	VSHUFPD    $0x05, Y2, Y0, Y4
	VBLENDPD   $0x0a, Y2, Y1, Y1
	VXORPD     X12, X12, X12
	TERM(Y3, Y5, Y8, Y12)
	TERM(Y4, Y6, Y9, Y12)
	TERM(Y1, Y7, Y10, Y12)
	VMOVUPD    Y12, (DI)
	ADDQ       $96, SI
	ADDQ       $32, DI

test:
	SUBQ $4, CX
	JGE  group
	VZEROUPPER
	RET
