// Two different lists of one size. Nine lists of colours have size 5.
\sorts {
  Colour { red; green; blue; };
  CList { nil; cons(Colour head, CList tail); };
}
\functions { CList x, y; }
\satisfiable { \size(x) = 5 & \size(y) = 5 & x != y & x.head = y.head }
