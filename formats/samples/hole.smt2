; A square with a triangular hole.
(set-logic QF_LRA)
(declare-const x Real)
(declare-const y Real)
(assert (and (<= 0 x 2) (<= 0 y 2)))
(assert (not (and (> x 0.5) (> y 0.5) (< (+ x y) (/ 3 2)))))
