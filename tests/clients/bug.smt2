; yosys-smt2-stdt
; yosys-smt2-module bug
(declare-datatype |bug_s| ((|bug_mk|
  (|bug_is| Bool)
  (|bug#0| (_ BitVec 8)) ; \c
  (|bug#1| Bool) ; \clk
  (|bug#2| Bool) ; \en
  (|bug#3| (_ BitVec 4)) ; \x
)))
; yosys-smt2-witness {"offset": 0, "path": ["\\c"], "smtname": 0, "smtoffset": 0, "type": "reg", "width": 8}
; yosys-smt2-register c 8
; yosys-smt2-wire c 8
(define-fun |bug_n c| ((state |bug_s|)) (_ BitVec 8) (|bug#0| state))
; yosys-smt2-input clk 1
; yosys-smt2-wire clk 1
; yosys-smt2-clock clk posedge
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "posedge", "width": 1}
; yosys-smt2-witness {"offset": 0, "path": ["\\clk"], "smtname": "clk", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |bug_n clk| ((state |bug_s|)) Bool (|bug#1| state))
; yosys-smt2-input en 1
; yosys-smt2-wire en 1
; yosys-smt2-witness {"offset": 0, "path": ["\\en"], "smtname": "en", "smtoffset": 0, "type": "input", "width": 1}
(define-fun |bug_n en| ((state |bug_s|)) Bool (|bug#2| state))
; yosys-smt2-input x 4
; yosys-smt2-wire x 4
; yosys-smt2-witness {"offset": 0, "path": ["\\x"], "smtname": "x", "smtoffset": 0, "type": "input", "width": 4}
(define-fun |bug_n x| ((state |bug_s|)) (_ BitVec 4) (|bug#3| state))
(define-fun |bug#4| ((state |bug_s|)) Bool (distinct (|bug#0| state) #b01001101)) ; $bug.v:4$ne$5_Y
; yosys-smt2-assert 0 $bug.v:4$assert$4 bug.v:4.19-4.34
(define-fun |bug_a 0| ((state |bug_s|)) Bool (or (|bug#4| state) (not true))) ; $bug.v:4$assert$4
(define-fun |bug#5| ((state |bug_s|)) Bool (= (|bug#0| state) #b00011111)) ; $bug.v:4$eq$7_Y
; yosys-smt2-cover 0 $bug.v:4$cover$6 bug.v:4.36-4.50
(define-fun |bug_c 0| ((state |bug_s|)) Bool (and (|bug#5| state) true)) ; $bug.v:4$cover$6
(define-fun |bug#6| ((state |bug_s|)) (_ BitVec 8) (bvadd (|bug#0| state) (concat #b0000 (|bug#3| state)))) ; $bug.v:3$add$2_Y
(define-fun |bug#7| ((state |bug_s|)) (_ BitVec 8) (ite (|bug#2| state) (|bug#6| state) (|bug#0| state))) ; $0\c[7:0]
(define-fun |bug_a| ((state |bug_s|)) Bool 
  (|bug_a 0| state)
)
(define-fun |bug_u| ((state |bug_s|)) Bool true)
(define-fun |bug_i| ((state |bug_s|)) Bool 
  (= (|bug#0| state) #b00000000) ; c
)
(define-fun |bug_h| ((state |bug_s|)) Bool true)
(define-fun |bug_t| ((state |bug_s|) (next_state |bug_s|)) Bool 
  (= (|bug#7| state) (|bug#0| next_state)) ; $procdff$11 \c
) ; end of module bug
; yosys-smt2-topmod bug
; end of yosys output
