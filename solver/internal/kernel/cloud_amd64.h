// Kernels on the points of a Cloud, written once for both vector widths. V11 holds
// the scale.

// Each of these adds the term of the coordinates in p to a sum, and spoils p.
#define PRODUCT(p, origin, v, sum) VSUBPD origin, p, p; VMULPD V11, p, p; VFMADD231PD v, p, sum
#define DISTANCE(p, origin, v, sum) VSUBPD origin, p, p; VFMSUB213PD v, V11, p; VFMADD231PD p, p, sum

// LOCATE sets R8–R11 to the addresses of the four points listed at R12, in a cloud
// at SI with CX bytes from one point to the next.
#define ADDRESS(at, r) MOVLQZX at(R12), r; IMULQ CX, r; ADDQ SI, r
#define LOCATE ADDRESS(0, R8); ADDRESS(4, R9); ADDRESS(8, R10); ADDRESS(12, R11)

// These load the vectors at byte AX of those four points into V4–V7.
#define LOAD4 VMOVUPD (R8)(AX*1), V4; VMOVUPD (R9)(AX*1), V5; VMOVUPD (R10)(AX*1), V6; VMOVUPD (R11)(AX*1), V7
#define LOADTAIL4 LOADTAIL((R8)(AX*1), V4); LOADTAIL((R9)(AX*1), V5); LOADTAIL((R10)(AX*1), V6); LOADTAIL((R11)(AX*1), V7)

// SPLIT sets the tail for a length in R14, and leaves there the bytes before the tail.
#define SPLIT MOVQ R14, R8; ANDQ $(LANES-1), R8; SUBQ R8, R14; SHLQ $3, R14; SETTAIL(R8)

#define COMBINE4 PRODUCT(V4, V8, V0, V9); PRODUCT(V5, V8, V1, V9); PRODUCT(V6, V8, V2, V9); PRODUCT(V7, V8, V3, V9)

// func(c *Cloud, stride int, y []float64, points []int32, weights []float64), for a
// multiple of four points
TEXT ACCUMULATE, NOSPLIT, $0-88
	MOVQ         c+0(FP), AX
	MOVQ         Cloud_Coordinates(AX), SI
	MOVQ         Cloud_Origin(AX), BX
	VBROADCASTSD Cloud_Scale(AX), V11
	MOVQ         stride+8(FP), CX
	SHLQ         $3, CX
	MOVQ         y_base+16(FP), DI
	MOVQ         y_len+24(FP), R14
	MOVQ         points_base+40(FP), R12
	MOVQ         points_len+48(FP), R13
	MOVQ         weights_base+64(FP), DX
	SPLIT

group:
	SUBQ         $4, R13
	JL           done
	LOCATE
	VBROADCASTSD (DX), V0
	VBROADCASTSD 8(DX), V1
	VBROADCASTSD 16(DX), V2
	VBROADCASTSD 24(DX), V3
	XORQ         AX, AX
	JMP          test

vector:
	VMOVUPD (BX)(AX*1), V8
	VMOVUPD (DI)(AX*1), V9
	LOAD4
	COMBINE4
	VMOVUPD V9, (DI)(AX*1)
	ADDQ    $WIDTH, AX

test:
	CMPQ AX, R14
	JB   vector
	LOADTAIL((BX)(AX*1), V8)
	LOADTAIL((DI)(AX*1), V9)
	LOADTAIL4
	COMBINE4
	STORETAIL(V9, (DI)(AX*1))
	ADDQ $16, R12
	ADDQ $32, DX
	JMP  group

done:
	VZEROUPPER
	RET

// func(out, p, origin []float64, scale float64)
TEXT SHIFT, NOSPLIT, $0-80
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), R14
	MOVQ         p_base+24(FP), SI
	MOVQ         origin_base+48(FP), BX
	VBROADCASTSD scale+72(FP), V11
	SPLIT
	XORQ         AX, AX
	JMP          test

vector:
	VMOVUPD (SI)(AX*1), V0
	VSUBPD  (BX)(AX*1), V0, V0
	VMULPD  V11, V0, V0
	VMOVUPD V0, (DI)(AX*1)
	ADDQ    $WIDTH, AX

test:
	CMPQ   AX, R14
	JB     vector
	LOADTAIL((SI)(AX*1), V0)
	LOADTAIL((BX)(AX*1), V1)
	VSUBPD V1, V0, V0
	VMULPD V11, V0, V0
	STORETAIL(V0, (DI)(AX*1))
	VZEROUPPER
	RET
