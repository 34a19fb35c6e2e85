// Kernels on vectors, written once for both vector widths.

// func(x, y []float64) float64
TEXT DOT, NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD X0, X0, X0
	CMPQ   CX, $(4*LANES)
	JB     one
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

four:
	VMOVUPD     (SI), V4
	VMOVUPD     WIDTH(SI), V5
	VMOVUPD     (2*WIDTH)(SI), V6
	VMOVUPD     (3*WIDTH)(SI), V7
	VFMADD231PD (DI), V4, V0
	VFMADD231PD WIDTH(DI), V5, V1
	VFMADD231PD (2*WIDTH)(DI), V6, V2
	VFMADD231PD (3*WIDTH)(DI), V7, V3
	ADDQ        $(4*WIDTH), SI
	ADDQ        $(4*WIDTH), DI
	SUBQ        $(4*LANES), CX
	CMPQ        CX, $(4*LANES)
	JAE         four
	VADDPD      V1, V0, V0
	VADDPD      V3, V2, V2
	VADDPD      V2, V0, V0

one:
	CMPQ        CX, $LANES
	JB          tail
	VMOVUPD     (SI), V4
	VFMADD231PD (DI), V4, V0
	ADDQ        $WIDTH, SI
	ADDQ        $WIDTH, DI
	SUBQ        $LANES, CX
	JMP         one

tail:
	TESTQ       CX, CX
	JZ          sum
	SETTAIL(CX)
	LOADTAIL((SI), V4)
	LOADTAIL((DI), V5)
	VFMADD231PD V5, V4, V0

sum:
	HALVE(VADDPD, V0, Y0)
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, ret+48(FP)
	VZEROUPPER
	RET

// func(a float64, x, y []float64)
TEXT AXPY, NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), V0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI

two:
	CMPQ        CX, $(2*LANES)
	JB          one
	VMOVUPD     (DI), V1
	VMOVUPD     WIDTH(DI), V2
	VFMADD231PD (SI), V0, V1
	VFMADD231PD WIDTH(SI), V0, V2
	VMOVUPD     V1, (DI)
	VMOVUPD     V2, WIDTH(DI)
	ADDQ        $(2*WIDTH), SI
	ADDQ        $(2*WIDTH), DI
	SUBQ        $(2*LANES), CX
	JMP         two

one:
	CMPQ        CX, $LANES
	JB          tail
	VMOVUPD     (DI), V1
	VFMADD231PD (SI), V0, V1
	VMOVUPD     V1, (DI)
	ADDQ        $WIDTH, SI
	ADDQ        $WIDTH, DI
	SUBQ        $LANES, CX

tail:
	TESTQ       CX, CX
	JZ          done
	SETTAIL(CX)
	LOADTAIL((SI), V2)
	LOADTAIL((DI), V1)
	VFMADD231PD V2, V0, V1
	STORETAIL(V1, (DI))

done:
	VZEROUPPER
	RET

// WATCH takes the vector at from into a running maximum, and adds 0 times it to
// poison, which so turns NaN at an entry that is not finite. V8 holds zeros.
#define WATCH(from, best, poison) VMOVUPD from, V9; VMAXPD V9, best, best; VFMADD231PD V9, V8, poison

// func(x []float64) float64, for at least LANES entries
TEXT LARGEST, NOSPLIT, $0-32
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	VXORPD  X8, X8, X8
	VMOVUPD (-WIDTH)(SI)(CX*8), V0 // the last vector covers the tail
	VMOVAPD V0, V1
	VMULPD  V0, V8, V4
	VMOVAPD V4, V5
	VMOVAPD V4, V6
	VMOVAPD V4, V7

four:
	CMPQ CX, $(4*LANES)
	JB   one
	WATCH((SI), V0, V4)
	WATCH(WIDTH(SI), V1, V5)
	WATCH((2*WIDTH)(SI), V0, V6)
	WATCH((3*WIDTH)(SI), V1, V7)
	ADDQ $(4*WIDTH), SI
	SUBQ $(4*LANES), CX
	JMP  four

one:
	CMPQ CX, $LANES
	JB   fold
	WATCH((SI), V0, V4)
	ADDQ $WIDTH, SI
	SUBQ $LANES, CX
	JMP  one

fold:
	VMAXPD       V1, V0, V0
	VADDPD       V5, V4, V4
	VADDPD       V7, V6, V6
	VADDPD       V6, V4, V4
	HALVE(VMAXPD, V0, Y0)
	HALVE(VADDPD, V4, Y4)
	VEXTRACTF128 $1, Y0, X1
	VEXTRACTF128 $1, Y4, X5
	VMAXPD       X1, X0, X0
	VADDPD       X5, X4, X4
	VUNPCKHPD    X0, X0, X1
	VHADDPD      X4, X4, X4
	VMAXSD       X1, X0, X0
	VADDSD       X4, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET
