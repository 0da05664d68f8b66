; yosys-smt2-stdt
; yosys-smt2-module ptr
(declare-datatype |ptr_s| ((|ptr_mk|
  (|ptr_is| Bool)
  (|ptr#0| Bool) ; \clk
  (|ptr#1| Bool) ; \inc
  (|ptr#2| (_ BitVec 3)) ; \p
)))
; yosys-smt2-input clk 1
; yosys-smt2-wire clk 1
; yosys-smt2-clock clk posedge
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "posedge", "width": 1}
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |ptr_n clk| ((state |ptr_s|)) Bool (|ptr#0| state))
; yosys-smt2-input inc 1
; yosys-smt2-wire inc 1
; yosys-smt2-witness {"offset": 0, "path": ["\\inc"], "smtname": "inc", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |ptr_n inc| ((state |ptr_s|)) Bool (|ptr#1| state))
; yosys-smt2-witness {"offset": 0, "path": ["\\p"], "smtname": 2, "smtoffset": 0, "type": "reg", "width": 3}
; yosys-smt2-output p 3
; yosys-smt2-register p 3
; yosys-smt2-wire p 3
(define-fun |ptr_n p| ((state |ptr_s|)) (_ BitVec 3) (|ptr#2| state))
(define-fun |ptr#3| ((state |ptr_s|)) (_ BitVec 3) (bvadd (|ptr#2| state) #b001)) ; $auto$wreduce.cc:514:run$47 [2:0]
(define-fun |ptr#4| ((state |ptr_s|)) (_ BitVec 3) (ite (|ptr#1| state) (|ptr#3| state) (|ptr#2| state))) ; $0\p[2:0]
(define-fun |ptr_a| ((state |ptr_s|)) Bool true)
(define-fun |ptr_u| ((state |ptr_s|)) Bool true)
(define-fun |ptr_i| ((state |ptr_s|)) Bool 
  (= (|ptr#2| state) #b000) ; p
)
(define-fun |ptr_h| ((state |ptr_s|)) Bool true)
(define-fun |ptr_t| ((state |ptr_s|) (next_state |ptr_s|)) Bool 
  (= (|ptr#4| state) (|ptr#2| next_state)) ; $procdff$45 \p
) ; end of module ptr
; yosys-smt2-module fifo
(declare-datatype |fifo_s| ((|fifo_mk|
  (|fifo_is| Bool)
  (|fifo#0| Bool) ; \clk
  (|fifo#1| (_ BitVec 3)) ; \w
  (|fifo_h pw| |ptr_s|)
  (|fifo#2| (_ BitVec 3)) ; \r
  (|fifo_h pr| |ptr_s|)
  (|fifo#4| (_ BitVec 8)) ; \din
  (|fifo#5#0| (Array (_ BitVec 2) (_ BitVec 8))) ; mem
  (|fifo#7| Bool) ; \rd
  (|fifo#8| (_ BitVec 3)) ; \n
  (|fifo#11| Bool) ; \wr
)))
; yosys-smt2-input clk 1
; yosys-smt2-wire clk 1
; yosys-smt2-clock clk posedge
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "posedge", "width": 1}
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |fifo_n clk| ((state |fifo_s|)) Bool (|fifo#0| state))
; yosys-smt2-cell ptr pw
; yosys-smt2-witness {"path": ["\\pw"], "smtname": "pw", "type": "cell"}
; yosys-smt2-cell ptr pr
; yosys-smt2-witness {"path": ["\\pr"], "smtname": "pr", "type": "cell"}
(define-fun |fifo#3| ((state |fifo_s|)) (_ BitVec 3) (bvsub (|fifo#1| state) (|fifo#2| state))) ; \diff
; yosys-smt2-wire diff 3
(define-fun |fifo_n diff| ((state |fifo_s|)) (_ BitVec 3) (|fifo#3| state))
; yosys-smt2-input din 8
; yosys-smt2-wire din 8
; yosys-smt2-witness {"offset": 0, "path": ["\\din"], "smtname": "din", "smtoffset": 0, "type": "input", "width": 8}
(define-fun |fifo_n din| ((state |fifo_s|)) (_ BitVec 8) (|fifo#4| state))
; yosys-smt2-memory mem 2 8 1 1 sync
; yosys-smt2-witness {"path": ["\\mem"], "rom": false, "size": 4, "smtname": "mem", "statebv": false, "type": "mem", "uninitialized": [{"offset": 0, "width": 32}], "width": 8}
(define-fun |fifo_m mem| ((state |fifo_s|)) (Array (_ BitVec 2) (_ BitVec 8)) (|fifo#5#0| state))
(define-fun |fifo_m:R0A mem| ((state |fifo_s|)) (_ BitVec 2) ((_ extract 1 0) (|fifo#2| state))) ; \r [1:0]
(define-fun |fifo#6| ((state |fifo_s|)) (_ BitVec 8) (select (|fifo#5#0| state) (|fifo_m:R0A mem| state))) ; \dout
(define-fun |fifo_m:R0D mem| ((state |fifo_s|)) (_ BitVec 8) (|fifo#6| state))
; yosys-smt2-output dout 8
; yosys-smt2-wire dout 8
(define-fun |fifo_n dout| ((state |fifo_s|)) (_ BitVec 8) (|fifo#6| state))
; yosys-smt2-witness {"offset": 0, "path": ["\\n"], "smtname": 8, "smtoffset": 0, "type": "reg", "width": 3}
(define-fun |fifo#9| ((state |fifo_s|)) Bool (distinct (|fifo#8| state) #b000)) ; $fifo.v:6$ne$7_Y
(define-fun |fifo#10| ((state |fifo_s|)) Bool (and (or  (|fifo#7| state) false) (or  (|fifo#9| state) false))) ; \dr
; yosys-smt2-wire dr 1
(define-fun |fifo_n dr| ((state |fifo_s|)) Bool (|fifo#10| state))
(define-fun |fifo#12| ((state |fifo_s|)) Bool (distinct (|fifo#8| state) #b100)) ; $fifo.v:6$ne$5_Y
(define-fun |fifo#13| ((state |fifo_s|)) Bool (and (or  (|fifo#11| state) false) (or  (|fifo#12| state) false))) ; \dw
; yosys-smt2-wire dw 1
(define-fun |fifo_n dw| ((state |fifo_s|)) Bool (|fifo#13| state))
; yosys-smt2-register n 3
; yosys-smt2-wire n 3
(define-fun |fifo_n n| ((state |fifo_s|)) (_ BitVec 3) (|fifo#8| state))
; yosys-smt2-wire r 3
(define-fun |fifo_n r| ((state |fifo_s|)) (_ BitVec 3) (|fifo#2| state))
; yosys-smt2-input rd 1
; yosys-smt2-wire rd 1
; yosys-smt2-witness {"offset": 0, "path": ["\\rd"], "smtname": "rd", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |fifo_n rd| ((state |fifo_s|)) Bool (|fifo#7| state))
; yosys-smt2-wire w 3
(define-fun |fifo_n w| ((state |fifo_s|)) (_ BitVec 3) (|fifo#1| state))
; yosys-smt2-input wr 1
; yosys-smt2-wire wr 1
; yosys-smt2-witness {"offset": 0, "path": ["\\wr"], "smtname": "wr", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |fifo_n wr| ((state |fifo_s|)) Bool (|fifo#11| state))
(define-fun |fifo#14| ((state |fifo_s|)) Bool (bvule (|fifo#8| state) #b100)) ; $fifo.v:11$le$22_Y
; yosys-smt2-assert 0 $fifo.v:11$assert$21 fifo.v:11.19-11.33
(define-fun |fifo_a 0| ((state |fifo_s|)) Bool (or (|fifo#14| state) (not true))) ; $fifo.v:11$assert$21
(define-fun |fifo#15| ((state |fifo_s|)) Bool (= (|fifo#3| state) (|fifo#8| state))) ; $fifo.v:11$eq$24_Y
; yosys-smt2-assert 1 $fifo.v:11$assert$23 fifo.v:11.35-11.52
(define-fun |fifo_a 1| ((state |fifo_s|)) Bool (or (|fifo#15| state) (not true))) ; $fifo.v:11$assert$23
(define-fun |fifo#16| ((state |fifo_s|)) Bool (= (|fifo#8| state) #b100)) ; $fifo.v:11$eq$26_Y
(define-fun |fifo#17| ((state |fifo_s|)) Bool (= (|fifo#6| state) #b01011010)) ; $fifo.v:11$eq$27_Y
(define-fun |fifo#18| ((state |fifo_s|)) Bool (and (or  (|fifo#16| state) false) (or  (|fifo#17| state) false))) ; $fifo.v:11$logic_and$28_Y
; yosys-smt2-cover 0 $fifo.v:11$cover$25 fifo.v:11.54-11.84
(define-fun |fifo_c 0| ((state |fifo_s|)) Bool (and (|fifo#18| state) true)) ; $fifo.v:11$cover$25
(define-fun |fifo#19| ((state |fifo_s|)) (_ BitVec 3) (bvadd (|fifo#8| state) (concat #b00 (ite (|fifo#13| state) #b1 #b0)))) ; $fifo.v:8$add$16_Y
(define-fun |fifo#20| ((state |fifo_s|)) (_ BitVec 3) (bvsub (|fifo#19| state) (concat #b00 (ite (|fifo#10| state) #b1 #b0)))) ; $0\n[2:0]
(define-fun |fifo#21| ((state |fifo_s|)) (_ BitVec 2) (ite (|fifo#13| state) ((_ extract 1 0) (|fifo#1| state)) #b00)) ; $0$memwr$\mem$fifo.v:8$4_ADDR[1:0]$10
(define-fun |fifo#22| ((state |fifo_s|)) (_ BitVec 8) (ite (|fifo#13| state) (|fifo#4| state) #b00000000)) ; $0$memwr$\mem$fifo.v:8$4_DATA[7:0]$11
(define-fun |fifo#23| ((state |fifo_s|)) (_ BitVec 1) (ite (|fifo#13| state) #b1 #b0)) ; $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0]
(define-fun |fifo_m:W0A mem| ((state |fifo_s|)) (_ BitVec 2) (|fifo#21| state)) ; $0$memwr$\mem$fifo.v:8$4_ADDR[1:0]$10
(define-fun |fifo_m:W0D mem| ((state |fifo_s|)) (_ BitVec 8) (|fifo#22| state)) ; $0$memwr$\mem$fifo.v:8$4_DATA[7:0]$11
(define-fun |fifo_m:W0M mem| ((state |fifo_s|)) (_ BitVec 8) (concat (|fifo#23| state) (concat (|fifo#23| state) (concat (|fifo#23| state) (concat (|fifo#23| state) (concat (|fifo#23| state) (concat (|fifo#23| state) (concat (|fifo#23| state) (|fifo#23| state))))))))) ; { $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] $0$memwr$\mem$fifo.v:8$4_EN[7:0]$12 [0] }
(define-fun |fifo#5#1| ((state |fifo_s|)) (Array (_ BitVec 2) (_ BitVec 8)) (ite (= (|fifo_m:W0M mem| state) #b00000000) (|fifo#5#0| state) (store (|fifo#5#0| state) (|fifo_m:W0A mem| state) (bvor (bvand (|fifo_m:W0D mem| state) (|fifo_m:W0M mem| state)) (bvand (select (|fifo#5#0| state) (|fifo_m:W0A mem| state)) (bvnot (|fifo_m:W0M mem| state))))))) ; mem
(define-fun |fifo_a| ((state |fifo_s|)) Bool (and
  (|fifo_a 0| state)
  (|fifo_a 1| state)
  (|ptr_a| (|fifo_h pw| state))
  (|ptr_a| (|fifo_h pr| state))
))
(define-fun |fifo_u| ((state |fifo_s|)) Bool (and
  (|ptr_u| (|fifo_h pw| state))
  (|ptr_u| (|fifo_h pr| state))
))
(define-fun |fifo_i| ((state |fifo_s|)) Bool (and
  (= (|fifo#8| state) #b000) ; n
  (|ptr_i| (|fifo_h pw| state))
  (|ptr_i| (|fifo_h pr| state))
))
(define-fun |fifo_h| ((state |fifo_s|)) Bool (and
  (= (|fifo_is| state) (|ptr_is| (|fifo_h pw| state)))
  (= (|fifo#0| state) (|ptr_n clk| (|fifo_h pw| state))) ; ptr.clk
  (= (|fifo#13| state) (|ptr_n inc| (|fifo_h pw| state))) ; ptr.inc
  (= (|fifo#1| state) (|ptr_n p| (|fifo_h pw| state))) ; ptr.p
  (= (|fifo_is| state) (|ptr_is| (|fifo_h pr| state)))
  (= (|fifo#0| state) (|ptr_n clk| (|fifo_h pr| state))) ; ptr.clk
  (= (|fifo#10| state) (|ptr_n inc| (|fifo_h pr| state))) ; ptr.inc
  (= (|fifo#2| state) (|ptr_n p| (|fifo_h pr| state))) ; ptr.p
  (|ptr_h| (|fifo_h pw| state))
  (|ptr_h| (|fifo_h pr| state))
))
(define-fun |fifo_t| ((state |fifo_s|) (next_state |fifo_s|)) Bool (and
  (= (|fifo#20| state) (|fifo#8| next_state)) ; $procdff$41 \n
  (= (|fifo#5#1| state) (|fifo#5#0| next_state)) ; mem
  (|ptr_t| (|fifo_h pw| state) (|fifo_h pw| next_state))
  (|ptr_t| (|fifo_h pr| state) (|fifo_h pr| next_state))
)) ; end of module fifo
; yosys-smt2-topmod fifo
; end of yosys output
