(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec append ((a List) (b List)) List
  (match a ((nil b) ((cons h t) (cons h (append t b))))))
(declare-const x List)
(assert (= (append x x) (cons 4 (cons 4 nil))))
(check-sat)
(get-value (x))
