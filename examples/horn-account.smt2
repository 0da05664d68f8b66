; An account whose balance never goes below zero, in Z3's commands.
(declare-datatype Account ((account (balance Int) (frozen Bool))))
(declare-rel reachable (Account))
(declare-var a Account)
(declare-var amount Int)
(rule (reachable (account 100 false)))
(rule (=> (and (reachable a) (not (frozen a)) (<= amount (balance a)))
          (reachable (account (- (balance a) amount) (= amount (balance a))))))
(query (and (reachable a) (< (balance a) 0)))
