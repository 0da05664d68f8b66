; Reversing a list twice gives it back.
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec append ((a List) (b List)) List
  (match a ((nil b) ((cons h t) (cons h (append t b))))))
(define-fun-rec reverse ((a List)) List
  (match a ((nil nil) ((cons h t) (append (reverse t) (cons h nil))))))
(assert (not (forall ((xs List)) (= (reverse (reverse xs)) xs))))
(check-sat)
