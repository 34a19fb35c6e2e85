// The pass over points of any dimension, written once for both measures and both
// vector widths. TERM is the measure's term. Four points go side by side, to share
// the loads of the origin and v and the final sums across lanes.

// func(c *Cloud, out []float64, points []int32, v []float64, ahead int), for a
// multiple of four points. It prefetches what lies ahead bytes past each load.
TEXT MEASURE, NOSPLIT, $0-88
	MOVQ         c+0(FP), AX
	MOVQ         Cloud_Coordinates(AX), SI
	MOVQ         Cloud_Origin(AX), BX
	VBROADCASTSD Cloud_Scale(AX), V11
	MOVQ         out_base+8(FP), DI
	MOVQ         points_base+32(FP), R12
	MOVQ         points_len+40(FP), R13
	MOVQ         v_base+56(FP), DX
	MOVQ         v_len+64(FP), R14
	LEAQ         (R14*8), CX
	SPLIT
	LOADTAIL((BX)(R14*1), V12)
	LOADTAIL((DX)(R14*1), V13)

group:
	SUBQ   $4, R13
	JL     done
	LOCATE
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	XORQ   AX, AX
	MOVQ   ahead+80(FP), R15
	JMP    test

vector:
	VMOVUPD (BX)(AX*1), V8
	VMOVUPD (DX)(AX*1), V9
	LOAD4
	TERM(V4, V8, V9, V0)
	TERM(V5, V8, V9, V1)
	TERM(V6, V8, V9, V2)
	TERM(V7, V8, V9, V3)
	ADDQ    $WIDTH, AX
	ADDQ    $WIDTH, R15

test:
	PREFETCHT0 (R8)(R15*1)
	PREFETCHT0 (R9)(R15*1)
	PREFETCHT0 (R10)(R15*1)
	PREFETCHT0 (R11)(R15*1)
	CMPQ       AX, R14
	JB         vector
	CMPQ       AX, CX
	JE         sum
	LOADTAIL4
	TERM(V4, V12, V13, V0)
	TERM(V5, V12, V13, V1)
	TERM(V6, V12, V13, V2)
	TERM(V7, V12, V13, V3)

sum:
	HALVE(VADDPD, V0, Y0)
	HALVE(VADDPD, V1, Y1)
	HALVE(VADDPD, V2, Y2)
	HALVE(VADDPD, V3, Y3)
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $0x0c, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	VMOVUPD    Y0, (DI)
	ADDQ       $16, R12
	ADDQ       $32, DI
	JMP        group

done:
	VZEROUPPER
	RET
