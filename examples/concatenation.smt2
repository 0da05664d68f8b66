; Checks a solution of the Horn clauses for list concatenation (Hojjat and Rümmer, Section III).
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun C ((x List) (y List) (r List)) Bool (or (= r y) (= (head r) (head x))))
(assert (not (and
  (forall ((y List)) (C nil y y))
  (forall ((c Int) (x List) (y List) (r List)) (=> (C x y r) (C (cons c x) y (cons c r))))
  (forall ((x List) (y List) (r List))
    (=> (distinct r nil) (C x y r) (or (= (head r) (head x)) (= (head r) (head y))))))))
(check-sat)
