; A stack machine that pushes its counter. It is claimed never to have 1 on top.
(set-logic HORN)
(declare-datatype Stack ((empty) (put (top Int) (below Stack))))
(declare-fun state (Int Stack) Bool)
(assert (state 0 empty))
(assert (forall ((n Int) (s Stack)) (=> (state n s) (state (+ n 1) (put n s)))))
(assert (forall ((n Int) (s Stack)) (not (state n (put 1 s)))))
(check-sat)
