(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-const x List)
(assert (and (distinct x nil) (= (head x) 7) (= (tail x) nil)))
(check-sat)
